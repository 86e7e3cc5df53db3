"""The system's temporary folder, and what is said when it is full."""

import errno
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import IntermittencyError
from .stopping import unwinding_on_signals

NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_BLOCK_BYTES = 4096


@contextmanager
def temporary_folder() -> Iterator[Path]:
    """A folder that is removed however the block ends."""
    with (
        unwinding_on_signals(),
        explaining_lack_of_room(),
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name,
    ):
        yield Path(name)


@contextmanager
def explaining_lack_of_room() -> Iterator[None]:
    """For work that writes nothing but temporary files."""
    advice = "Make room there, or set the environment variable TMPDIR to a folder that has room."
    try:
        yield
    except OSError as error:
        try:
            folder = tempfile.gettempdir()
        except FileNotFoundError as none:  # It names the folders that were tried.
            raise IntermittencyError(f"{none.strerror}. {advice}") from None
        if error.errno not in NO_ROOM:
            raise
        raise IntermittencyError(
            f"The temporary folder {folder} has no room for this run's files ({error.strerror}). "
            f"{advice}"
        ) from None


def check_room(folder: Path) -> None:
    """Raise OSError if the largest file in a folder cannot grow, and so may have been cut short."""
    files = [(file.stat().st_size, file) for file in folder.iterdir() if file.is_file()]
    size, largest = max(files, default=(0, folder / "empty"))
    with largest.open("ab") as file:
        file.write(bytes(_BLOCK_BYTES))
    os.truncate(largest, size)
