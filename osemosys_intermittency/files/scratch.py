"""Hidden folders in which outputs are drafted, and what is done about those of a killed run."""

import logging
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from ..errors import InputError

DRAFT, EARLIER = "new", "old"
"""In a scratch folder: the draft, and the earlier output while the draft takes its place."""
_LOCK = "lock"

log = logging.getLogger(__name__)


@contextmanager
def open_scratch_beside(target: Path) -> Iterator[Path]:
    """A folder with an empty `DRAFT`, on the target's own disk, where renaming is a single step."""
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with (
            tempfile.TemporaryDirectory(
                prefix=f".{target.name}-", dir=target.parent, ignore_cleanup_errors=True
            ) as name,
            _try_lock(scratch := Path(name)),
        ):
            (scratch / DRAFT).mkdir()
            yield scratch
    except OSError as error:
        raise InputError(
            f"{target}: cannot be written ({error.strerror}). Close any of its files that are "
            "open in another program, or name another place."
        ) from None


def recover(target: Path) -> None:
    """Put back an output that a killed run had moved aside, and remove such runs' drafts."""
    for scratch in _find_scratch_folders(target):
        with _try_lock(scratch) as abandoned:
            removable = abandoned and _put_back(scratch, target)
        if removable:
            shutil.rmtree(scratch, ignore_errors=True)


def _find_scratch_folders(target: Path) -> list[Path]:
    """The scratch folders beside a target: named as ours are, and holding only what we put
    there."""
    name, found = re.compile(rf"\.{re.escape(target.name)}-[a-z0-9_]{{8}}"), []
    with suppress(OSError):
        for path in target.parent.iterdir():
            if name.fullmatch(path.name) and not path.is_symlink():
                with suppress(OSError):
                    inside = {inner.name for inner in path.iterdir()}
                    found += [path] if inside and inside <= {DRAFT, EARLIER, _LOCK} else []
    return found


@contextmanager
def _try_lock(scratch: Path) -> Iterator[bool]:
    """Try to lock a scratch folder, and yield whether that worked.

    The system frees the lock of a process that is killed, so a free lock means an abandoned folder.
    """
    with ExitStack() as stack:
        try:
            stack.enter_context(FileLock(scratch / _LOCK, timeout=0))
            held = True
        except (OSError, NotImplementedError):  # A live run has it, or the disk has no locks.
            held = False
        yield held


def _put_back(scratch: Path, target: Path) -> bool:
    """Undo a swap that stopped half way. False if the earlier output has to stay in `scratch`."""
    earlier = scratch / EARLIER
    if not (earlier.exists() and (scratch / DRAFT).exists()):
        return True
    try:
        if target.exists():
            target.rmdir()
        earlier.rename(target)
    except OSError:
        log.warning("Warning: a run that was killed left the earlier %s in %s.", target, earlier)
        return False
    log.warning("Warning: a run that was killed had moved %s aside. It is put back.", target)
    return True
