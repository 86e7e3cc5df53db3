"""Input files, packed so that a worker needs no disk in common with the user."""

import hashlib
import io
import zipfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from ...errors import InputError
from ...files.clutter import is_clutter
from ...files.text import MEGABYTE, format_megabytes

MAX_BYTES = 1000 * MEGABYTE
"""The inputs are held in memory here, on the scheduler and on each worker, so they are capped."""


@dataclass(frozen=True)
class FileRef:
    """Stands for a path in a case: the digest of its content, and its name, which readers go by."""

    digest: str
    name: str


class Parcels:
    """The input files of a sweep, each packed as a zip archive.

    Each is read once, so a file that changes during a sweep cannot mix two versions.
    """

    def __init__(self, outputs: Iterable[Path]) -> None:
        self.refs: dict[Path, FileRef] = {}
        self.archives: dict[str, bytes] = {}
        self._outputs = [folder.resolve() for folder in outputs]
        self._bytes = 0

    def add(self, path: Path, companions: Iterable[Path] = ()) -> FileRef:
        """Pack a file, with the `companions` that it names, or a folder."""
        if path not in self.refs:
            try:
                self.refs[path] = self._pack(path, companions)
            except FileNotFoundError as error:
                raise InputError(f"{error.filename}: there is no such file or folder.") from None
            except OSError as error:
                raise InputError(f"{path}: cannot be read ({error.strerror}).") from None
        return self.refs[path]

    def _pack(self, path: Path, companions: Iterable[Path]) -> FileRef:
        if path.is_dir():
            name = path.resolve().name
            files = {f"{name}/{f.relative_to(path).as_posix()}": f for f in self._list_files(path)}
        else:
            name = path.name
            files = {f.relative_to(path.parent).as_posix(): f for f in (path, *companions)}
        self._bytes += sum(file.stat().st_size for file in files.values())
        if self._bytes > MAX_BYTES:
            raise InputError(
                f"{path}: with this, the sweep's inputs are {format_megabytes(self._bytes)}, and "
                f"the limit is {format_megabytes(MAX_BYTES)}. Split the sweep, or name a smaller "
                "folder."
            )
        digest, packed = hashlib.sha256(), io.BytesIO()
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for inner, file in sorted(files.items()):
                content = file.read_bytes()
                digest.update(f"{inner!a} {len(content)} ".encode() + content)
                archive.writestr(inner, content)
        self.archives[digest.hexdigest()] = packed.getvalue()
        return FileRef(digest.hexdigest(), name)

    def _list_files(self, folder: Path) -> list[Path]:
        """The files of a folder, without hidden files, clutter and what the sweep itself writes."""
        return [
            file
            for file in folder.rglob("*")
            if file.is_file()
            and not is_clutter(file)
            and not any(part.startswith(".") for part in file.relative_to(folder).parts)
            and not any(map(file.resolve().is_relative_to, self._outputs))
        ]


def unpack(content: bytes, folder: Path) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        archive.extractall(folder)
