"""Running a solver, a translator or otoole as a process of its own."""

import signal
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from math import inf
from pathlib import Path
from time import monotonic
from typing import Any

from ..threads import POLL_SECONDS, raise_if_cancelled
from .temporary import check_room


def run_child(
    command: Sequence[str], folder: Path, seconds: float | None = None
) -> subprocess.CompletedProcess[str]:
    """Run a command in a folder of temporary files, with no keyboard, and keep what it prints.

    The caller judges the exit code. After `seconds`, subprocess.TimeoutExpired is raised.
    """
    done = run_process(
        command,
        seconds,
        cwd=folder,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
    )
    # On a full disk, a solver may leave half of its answer and say nothing.
    check_room(folder)
    return done


def run_process(
    command: Sequence[str | Path], seconds: float | None = None, **options: Any
) -> subprocess.CompletedProcess[str]:
    """Like `subprocess.run`, but whatever ends the wait ends the process and all it started."""
    deadline = monotonic() + (inf if seconds is None else seconds)
    with ExitStack() as stack:
        with _shielding_from_ctrl_c() as shield:
            process = stack.enter_context(subprocess.Popen(command, **options, **shield))
            stack.callback(_kill_tree, process)
        while True:
            raise_if_cancelled()
            try:
                printed = process.communicate(timeout=min(POLL_SECONDS, deadline - monotonic()))
                return subprocess.CompletedProcess(command, process.returncode, *printed)
            except subprocess.TimeoutExpired:
                if monotonic() >= deadline:
                    raise


def _kill_tree(process: subprocess.Popen[str]) -> None:
    """Kill a process that is still running and all that it has started, such as PuLP's solver."""
    if process.poll() is not None:
        return
    import psutil

    with suppress(psutil.Error):
        root = psutil.Process(process.pid)
        for member in (root, *root.children(recursive=True)):
            with suppress(psutil.Error):
                member.kill()
    process.wait()


@contextmanager
def _shielding_from_ctrl_c() -> Iterator[dict[str, Any]]:
    """A process that is started in this block, with these options, does not hear Ctrl-C.

    A terminal sends it to every process, and after the first one a repair still needs its solver.
    """
    if sys.platform == "win32":
        yield {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield {}
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
