"""Running a solver or a translator as a process of its own, in a folder of temporary files."""

import subprocess
from collections.abc import Sequence
from pathlib import Path


def run_child(
    command: Sequence[str], folder: Path | str, seconds: float | None = None
) -> subprocess.CompletedProcess[str]:
    """Run a command with no keyboard, and keep what it prints as text.

    The caller judges the exit code. After `seconds`, subprocess.TimeoutExpired is raised.
    """
    return subprocess.run(
        command,
        cwd=folder,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        timeout=seconds,
        encoding="utf-8",
        errors="replace",
    )
