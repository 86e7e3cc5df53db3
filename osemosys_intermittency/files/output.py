"""Outputs that appear whole or not at all, and never replace what is not ours."""

import json
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import InputError
from .clutter import is_clutter
from .scratch import DRAFT, EARLIER, open_scratch_beside, recover
from .text import write_text

FORMAT_VERSION = 1
MANIFEST = ".osemosys-intermittency"
"""The hidden file that lists what we wrote in a folder, and so what we may replace."""


def check_output_folder(out: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse a folder that we must not replace. Call it before long work, to fail early.

    What a killed run left of the folder is first put in order.
    """
    target = out.resolve()
    recover(target)
    if Path.cwd().resolve().is_relative_to(target):
        raise InputError(
            f"{out}: you are working in this folder, and an output folder is replaced as a whole. "
            "Name a new one, such as 'out'."
        )
    for path in inputs:
        if path.resolve().is_relative_to(target):
            raise InputError(
                f"{out}: this folder holds the input {path}, and inputs are kept apart from "
                "outputs. Name another folder."
            )
    if not target.exists():
        return
    if not target.is_dir():
        raise InputError(f"{out}: this is a file, and a folder is needed. Name another.")
    if _read_manifest(target) is None and not all(map(is_clutter, target.iterdir())):
        raise InputError(
            f"{out}: this folder was not written by otoole-intermittency, so it is left as it "
            "is. Name a new or empty folder."
        )


@contextmanager
def output_folder(out: Path, inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """Yield an empty folder that takes the place of `out` if the block ends without error.

    Files that the user added to an earlier output are kept.
    """
    check_output_folder(out, inputs)
    target = out.resolve()
    with open_scratch_beside(target) as scratch:
        draft = scratch / DRAFT
        yield draft
        manifest = {"format_version": FORMAT_VERSION, "files": _list_files(draft)}
        write_text(draft / MANIFEST, json.dumps(manifest, indent=1) + "\n")
        if target.exists():
            _keep_added_files(target, draft)
        _swap(draft, target, aside=scratch / EARLIER)


@contextmanager
def new_folder(out: Path) -> Iterator[Path]:
    """Yield an empty folder whose files go into `out`, where none of them may be yet."""
    recover(out.resolve())
    with open_scratch_beside(out.resolve()) as scratch:
        draft = scratch / DRAFT
        yield draft
        if taken := [name for name in _list_files(draft) if (out / name).exists()]:
            raise InputError(f"{out / taken[0]}: this file exists already. Name another folder.")
        out.mkdir(exist_ok=True)
        for path in sorted(draft.iterdir()):
            shutil.move(path, out / path.name)


@contextmanager
def output_file(out: Path, inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """Yield a path to write, which takes the place of `out` if the block ends without error."""
    target = out.resolve()
    if any(path.resolve() == target for path in inputs):
        raise InputError(f"{out}: this is also an input, and inputs are never changed.")
    if target.is_dir():
        raise InputError(f"{out}: this is a folder, and a file name is needed.")
    recover(target)
    with open_scratch_beside(target) as scratch:
        draft = scratch / DRAFT / target.name
        yield draft
        draft.replace(target)


def _swap(draft: Path, target: Path, aside: Path) -> None:
    try:
        if target.exists():
            target.rename(aside)
        draft.rename(target)
    finally:
        if aside.exists() and not target.exists():
            aside.rename(target)


def _keep_added_files(earlier: Path, draft: Path) -> None:
    ours = {MANIFEST, *(_read_manifest(earlier) or ())}
    for name in _list_files(earlier):
        if name in ours:
            continue
        if (draft / name).exists():
            raise InputError(
                f"{earlier / name}: this file is not ours to replace: it was not written by "
                "otoole-intermittency, and a new output has the same name. Move it away, or name "
                "another folder."
            )
        (draft / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(earlier / name, draft / name, follow_symlinks=False)


def _list_files(folder: Path) -> list[str]:
    files = (path for path in folder.rglob("*") if path.is_symlink() or not path.is_dir())
    return sorted(path.relative_to(folder).as_posix() for path in files)


def _read_manifest(folder: Path) -> list[str] | None:
    """The files we wrote in a folder, or None if it is not one of ours."""
    try:
        return list(json.loads((folder / MANIFEST).read_text(encoding="utf-8"))["files"])
    except (OSError, ValueError, KeyError, TypeError):
        return None
