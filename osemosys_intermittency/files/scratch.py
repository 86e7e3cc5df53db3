"""Hidden folders in which outputs are drafted, and what is done about those of a killed run."""

import errno
import logging
import random
import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from time import sleep, time

from filelock import FileLock

from .manifest import MANIFEST
from .swap import DRAFT, EARLIER, MADE, is_under_way, undo_swap

_LOCK = "lock"
_SECONDS_TO_LOCK = 600
_TRIES_FOR_A_TURN = 200
"""They take about ten seconds, and a swap takes a fraction of one."""

log = logging.getLogger(__name__)


@contextmanager
def open_scratch(target: Path) -> Iterator[Path]:
    """A folder with an empty `DRAFT`, from which a file reaches `target` by being renamed.

    It is in the target if that is a folder, and else beside it, so that what is drafted gets the
    permissions of its future place. A folder from `tempfile` would pass its own on, on Windows.
    """
    folder, prefix = _list_places(target)[0 if target.is_dir() else 1]
    folder.mkdir(parents=True, exist_ok=True)
    scratch = folder / f"{prefix}-{secrets.token_hex(4)}"
    try:
        scratch.mkdir()
        with _try_lock(scratch):
            (scratch / DRAFT).mkdir()
            yield scratch
    finally:
        if not is_under_way(scratch):
            shutil.rmtree(scratch, ignore_errors=True)


def recover(target: Path) -> None:
    """Put back what a killed run had moved aside, and remove such runs' drafts."""
    for scratch in find_scratch_folders(target):
        # Its own run may remove it at any moment.
        with suppress(FileNotFoundError), _try_lock(scratch) as abandoned:
            if abandoned and is_under_way(scratch):
                undo_swap(scratch, target)
                log.warning("Warning: a run was killed as it replaced %s. That is undone.", target)
        if abandoned and not is_under_way(scratch):
            shutil.rmtree(scratch, ignore_errors=True)


def take_turn(scratch: Path, target: Path) -> None:
    """Begin a swap once no other run is in one, so that the files of two runs never mix."""
    for _ in range(_TRIES_FOR_A_TURN):
        recover(target)
        (scratch / EARLIER).mkdir()
        others = [one for one in find_scratch_folders(target) if one != scratch]
        if not (busy := list(filter(is_under_way, others))):
            return
        (scratch / EARLIER).rmdir()
        sleep(random.SystemRandom().uniform(0, 0.1))
    raise OSError(errno.EBUSY, f"another run is replacing it, and has its files in {busy[0]}")


def find_scratch_folders(target: Path) -> list[Path]:
    """Those of a target: named as ours are, and holding only what we put there."""
    found = []
    for folder, prefix in _list_places(target):
        name = re.compile(rf"{re.escape(prefix)}-[a-z0-9_]{{8}}")
        with suppress(OSError):
            for path in folder.iterdir():
                if name.fullmatch(path.name) and not path.is_symlink():
                    with suppress(OSError):
                        found += [path] if _is_scratch(path) else []
    return found


def _is_scratch(folder: Path) -> bool:
    if inside := {inner.name for inner in folder.iterdir()} - {_LOCK}:
        return inside <= {DRAFT, EARLIER, MADE}
    # An empty one may be that of a run which has yet to lock it.
    return folder.name.startswith(MANIFEST) and time() - folder.stat().st_mtime > _SECONDS_TO_LOCK


def _list_places(target: Path) -> list[tuple[Path, str]]:
    """Where a target's scratch folder may be, with the start of its name: inside, or beside."""
    return [(target, MANIFEST), (target.parent, f".{target.name}")]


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
