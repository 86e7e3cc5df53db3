"""The hidden file that lists what we wrote in a folder, and so what we may replace."""

import json
from pathlib import Path

from .text import write_text

FORMAT_VERSION = 1
MANIFEST = ".osemosys-intermittency"


def write_manifest(folder: Path) -> None:
    """Mark all that a folder now holds as ours."""
    manifest = {"format_version": FORMAT_VERSION, "files": list_files(folder)}
    write_text(folder / MANIFEST, json.dumps(manifest, indent=1) + "\n")


def read_manifest(folder: Path) -> list[str] | None:
    """The files we wrote in a folder, or None if it is not one of ours."""
    try:
        return list(map(str, json.loads((folder / MANIFEST).read_bytes())["files"]))
    except (OSError, ValueError, KeyError, TypeError):
        return None


def list_own_files(folder: Path) -> list[str]:
    """The listed files that are still there. What a link or `..` leads to is not in the folder."""
    home = folder.resolve()
    paths = {name: home / name for name in read_manifest(home) or ()}
    return [
        name
        for name, path in paths.items()
        if _is_file(path) and path.is_relative_to(home) and path.parent.resolve() == path.parent
    ]


def list_files(folder: Path) -> list[str]:
    paths = filter(_is_file, folder.rglob("*"))
    return sorted(path.relative_to(folder).as_posix() for path in paths)


def _is_file(path: Path) -> bool:
    return path.is_symlink() or path.is_file()
