"""Exchanging our files in a folder for those of a draft, in a way that can be undone.

The folder itself stays, and so does everything in it that is not ours. That keeps its permissions,
a mount point, a repository and a file that is being written, none of which survives being copied.

A swap is under way while its scratch folder has `EARLIER` and its draft still has a manifest. How
far it got can be read from the scratch folder, so another run can undo it after a kill.
"""

import logging
import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path, PurePosixPath

from .beside import set_aside
from .manifest import MANIFEST, list_files, list_own_files, read_manifest

DRAFT, EARLIER, MADE = "new", "old", "made"
"""In a scratch folder: the draft, the earlier files while the draft's take their place, and an
empty twin of each folder that is made for them."""
SUMMARY = "summary.json"
"""It leaves first and arrives last, so a folder that has one is whole."""

log = logging.getLogger(__name__)


class InTheWay(Exception):
    """Something that is not ours has the name of a new file or folder. Its path is the message."""


def swap(scratch: Path, target: Path) -> None:
    """Put a draft's files in the place of ours. After any error, the caller must `undo_swap`."""
    draft, earlier = scratch / DRAFT, scratch / EARLIER
    old, new = list_own_files(target), read_manifest(draft) or []
    for name in sorted(old, key=lambda name: name != SUMMARY):
        _move(target / name, earlier / name)
    for folder in _list_folders(new):
        if not os.path.lexists(path := target / folder):
            (scratch / MADE / folder).mkdir(parents=True)
        elif not path.is_dir() or path.resolve() != path:
            raise InTheWay(path)
    for name in sorted(new, key=lambda name: name == SUMMARY):
        if os.path.lexists(target / name):
            raise InTheWay(target / name)
        _move(draft / name, target / name)
    (draft / MANIFEST).replace(target / MANIFEST)
    _remove_empty(target, _list_folders(old))


def is_under_way(scratch: Path) -> bool:
    return (scratch / EARLIER).exists() and (scratch / DRAFT / MANIFEST).exists()


def undo_swap(scratch: Path, target: Path) -> None:
    """Take the new files back and put the earlier ones in place, if a swap stopped half way."""
    if not is_under_way(scratch):
        return
    draft, earlier = scratch / DRAFT, scratch / EARLIER
    new = read_manifest(draft) or []
    for name in sorted(new, key=lambda name: name != SUMMARY):
        if not (draft / name).exists() and (target / name).is_file():
            _move(target / name, draft / name)
    _remove_empty(target, [name for name in _list_folders(new) if (scratch / MADE / name).exists()])
    for name in sorted(list_files(earlier), key=lambda name: name == SUMMARY):
        if not os.path.lexists(target / name):
            _move(earlier / name, target / name)
    if list_files(earlier):
        place = set_aside(earlier, target, "earlier")
        log.warning("Warning: some earlier files of %s cannot go back. See %s.", target, place)
    else:
        _remove_empty(earlier, [path.relative_to(earlier) for path in sorted(earlier.rglob("*"))])
        earlier.rmdir()


def _move(source: Path, destination: Path) -> None:
    destination.parent.mkdir(parents=True, exist_ok=True)
    source.rename(destination)


def _list_folders(files: Iterable[str]) -> list[PurePosixPath]:
    """The folders that these files are in, each after its parent."""
    return sorted({folder for name in files for folder in PurePosixPath(name).parents[:-1]})


def _remove_empty(root: Path, folders: Iterable[PurePosixPath | Path]) -> None:
    for name in reversed(list(folders)):
        with suppress(OSError):
            (root / name).rmdir()
