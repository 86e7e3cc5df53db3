"""The time and memory of a command, its child processes included."""

import os
import subprocess
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path

import psutil

LOOK_EVERY = 0.02
LOOKS_FOR_CHILDREN = 10
"""Finding them means going through every process, which would slow what is measured."""


@dataclass(frozen=True)
class Measured:
    seconds: float
    cpu_seconds: float
    megabytes: float
    output: str | None
    """None if the command was stopped at the time limit."""


def measure(
    command: list, time_limit: float = float("inf"), allowed: int = 0, errors: Path | None = None
) -> Measured:
    """`allowed` is an exit code that is no failure. The command's log goes to `errors`."""
    with (
        tempfile.TemporaryFile("w+", encoding="utf-8") as output,
        Path(errors or os.devnull).open("wb") as log,
    ):
        start = time.perf_counter()
        process = psutil.Popen(list(map(str, command)), stdout=output, stderr=log)
        cpu = peak = 0.0
        family, looks = [process], count()
        while process.poll() is None and time.perf_counter() - start < time_limit:
            with suppress(psutil.Error):
                if next(looks) % LOOKS_FOR_CHILDREN == 0:
                    family = [process, *process.children(recursive=True)]
                family = [member for member in family if member.is_running()]
                peak = max(peak, sum(member.memory_info().rss for member in family))
                cpu = max(cpu, sum(sum(member.cpu_times()[:4]) for member in family))
            time.sleep(LOOK_EVERY)
        seconds = time.perf_counter() - start
        if process.poll() is None:
            for member in [*process.children(recursive=True), process]:
                member.kill()
            return Measured(seconds, cpu, peak / 2**20, None)
        if process.returncode not in (0, allowed):
            raise subprocess.CalledProcessError(process.returncode, command)
        output.seek(0)
        return Measured(seconds, cpu, peak / 2**20, output.read())
