"""Outputs that appear whole or not at all, and never replace what is not ours."""

import errno
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import InputError
from .beside import locate_beside, set_aside
from .clutter import is_clutter
from .manifest import FORMAT_VERSION as FORMAT_VERSION
from .manifest import MANIFEST, list_files, list_own_files, read_manifest, write_manifest
from .scratch import open_scratch, recover, take_turn
from .stopping import unwinding_on_signals
from .swap import DRAFT, InTheWay, is_under_way, swap, undo_swap
from .temporary import NO_ROOM, check_room, explaining_lack_of_room

CASES = "cases"
"""The suffix of the folder in which a sweep keeps its finished cases."""
_STANDARD_OUTPUTS = (1, 2)


def check_output_folder(out: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse a folder that we must not or cannot write. Call it before long work, to fail early.

    What a killed run left of the folder is first put in order.
    """
    with _writing(out) as target:
        recover(target)
        for path in inputs:
            if path.resolve().is_relative_to(target):
                raise InputError(
                    f"{out}: this folder holds the input {path}, and inputs are kept apart from "
                    "outputs. Name another folder."
                )
        if target.exists():
            _check_ours(out, target)
        _try_writing(target)


@contextmanager
def output_folder(out: Path, inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """Yield an empty folder whose files replace ours in `out` if the block ends without error.

    Whatever else `out` holds is not touched.
    """
    check_output_folder(out, inputs)
    with checked_output_folder(out) as draft:
        yield draft


@contextmanager
def checked_output_folder(out: Path) -> Iterator[Path]:
    """`output_folder` for a place that was checked before the work.

    What the user has put there since then is no reason to throw the work away.
    """
    with _writing(out) as target, open_scratch(target) as scratch:
        draft = scratch / DRAFT
        yield draft
        write_manifest(draft)
        try:
            _put_in_place(scratch, target)
        except (InTheWay, OSError) as error:
            if is_under_way(scratch):  # The next run needs the draft to finish undoing.
                raise
            kept = f"The new results are in {set_aside(draft, target, 'new')}."
            raise InputError(f"{_explain_failure(out, error)} {kept}") from None


@contextmanager
def new_folder(out: Path) -> Iterator[Path]:
    """Yield an empty folder whose files go into `out`, where none of them may be yet."""
    with _writing(out) as target:
        recover(target)
        with open_scratch(target) as scratch:
            draft = scratch / DRAFT
            yield draft
            if taken := [name for name in list_files(draft) if os.path.lexists(out / name)]:
                raise InputError(
                    f"{out / taken[0]}: this file exists already. Name another folder."
                )
            out.mkdir(exist_ok=True)
            for path in sorted(draft.iterdir()):
                shutil.move(path, out / path.name)


@contextmanager
def output_file(out: Path, inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """Yield a path to write, which takes the place of `out` if the block ends without error."""
    with _writing(out) as target:
        if any(path.resolve() == target for path in inputs):
            raise InputError(f"{out}: this is also an input, and inputs are never changed.")
        if out.exists() and not out.is_file():
            kind = "a folder" if out.is_dir() else "a device or a pipe"
            raise InputError(f"{out}: this is {kind}, and a file name is needed.")
        recover(target)
        with open_scratch(target) as scratch:
            draft = scratch / DRAFT / target.name
            try:
                yield draft
            except OSError:
                check_room(draft.parent)
                with explaining_lack_of_room():  # A workbook is made of temporary files.
                    raise
            with suppress(OSError):  # There is no earlier file, or the disk has no modes.
                shutil.copymode(target, draft)
            draft.replace(target)


def _check_ours(out: Path, target: Path) -> None:
    if not target.is_dir():
        raise InputError(f"{out}: this is a file, and a folder is needed. Name another.")
    # The manifest is read last, since another run may be about to leave one.
    if any(map(_is_foreign, target.iterdir())) and read_manifest(target) is None:
        raise InputError(
            f"{out}: this folder was not written by otoole-intermittency, so it is left as it "
            "is. Name a new or empty folder."
        )


def _is_foreign(path: Path) -> bool:
    """Whether this keeps its folder from counting as empty. This run's own log does not."""
    for descriptor in _STANDARD_OUTPUTS:
        with suppress(OSError):
            if os.path.samestat(path.stat(), os.fstat(descriptor)):
                return False
    is_ours = path.name.startswith(f"{MANIFEST}-") or path == locate_beside(path.parent, CASES)
    return not (is_ours or is_clutter(path))


def _try_writing(target: Path) -> None:
    """Raise the OSError that writing the folder would, as far as that can be known."""
    nearest = next(path for path in (target, *target.parents) if path.parent.exists())
    with open_scratch(nearest) as scratch:
        write_manifest(scratch / DRAFT)
    for folder in {(target / name).parent for name in list_own_files(target)}:
        if not os.access(folder, os.W_OK):
            raise PermissionError(errno.EACCES, f"{folder} is read-only")


def _put_in_place(scratch: Path, target: Path) -> None:
    if not target.exists():
        with suppress(OSError):  # Another run has just made the folder.
            (scratch / DRAFT).rename(target)
            return
        target.mkdir(exist_ok=True)
    try:
        take_turn(scratch, target)
        swap(scratch, target)
    finally:
        undo_swap(scratch, target)


@contextmanager
def _writing(out: Path) -> Iterator[Path]:
    """Yield the full path of an output, and turn the system's refusals into messages."""
    try:
        with unwinding_on_signals():
            yield Path(os.path.realpath(out))
    except OSError as error:
        raise InputError(_explain_failure(out, error)) from None


def _explain_failure(out: Path, error: InTheWay | OSError) -> str:
    if isinstance(error, InTheWay):
        return (
            f"{error}: this is not ours to replace: it was not written by otoole-intermittency, "
            "and a new output has the same name. Move it away, or name another folder."
        )
    if error.errno in NO_ROOM:
        advice = "Make room on its disk, or name another place."
    elif error.filename2:  # Only renaming has two names.
        advice = "Close any of its files that are open in another program, or name another place."
    else:
        advice = "Name a place in which you may write."
    return f"{out}: cannot be written ({error.strerror}). {advice}"
