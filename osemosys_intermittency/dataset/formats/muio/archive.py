"""The files of a case. A zip is read where it lies, and never unpacked onto the disk."""

import zipfile
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Any

from ....errors import InputError, listing
from ....files.clutter import is_clutter
from ....files.text import MEGABYTE, decode_aloud, format_megabytes, parse_json, read_bytes
from ....files.zips import write_zip
from .contents import ADVICE, ArchiveContents

GENERAL, RUNS = "genData.json", "view/resData.json"
MAX_CASE_BYTES = 1000 * MEGABYTE
_STORAGE = "WebAPP/DataStorage"  # where MUIO keeps its cases, and so the path inside a backup
_NO_RESULTS = (RUNS, "view/viewDefinitions.json")


@dataclass(frozen=True)
class CaseFiles:
    """All of a case but the results of its earlier runs, by the path inside the case."""

    path: Path
    name: str
    contents: Mapping[str, bytes]

    def where(self, file: str) -> str:
        return f"{self.path}, {file}"

    def load(self, file: str) -> dict[str, Any]:
        """A JSON file's content, which is empty if the case has no such file."""
        text = decode_aloud(self.contents.get(file, b"{}"), self.where(file))
        found = parse_json(text, self.where(file))
        if not isinstance(found, dict):
            raise _explain_foreign_file(self.where(file))
        return found

    @contextmanager
    def trusting(self, file: str) -> Iterator[None]:
        """Report the block's errors as a `file` that does not have MUIO's structure."""
        try:
            yield
        except KeyError as error:
            raise _explain_foreign_file(self.where(file), f", for it lacks {error}") from None
        except (AttributeError, OverflowError, TypeError, ValueError):
            raise _explain_foreign_file(self.where(file)) from None


def is_case(path: Path) -> bool:
    """Whether a path is to be taken for a case."""
    if path.is_dir():
        return bool(_find_case_folders(path))
    return path.suffix.lower() == ".zip" or path.name == GENERAL


def read_case_files(path: Path) -> CaseFiles:
    folder = path.parent if path.name == GENERAL else path
    return _read_folder(folder) if folder.is_dir() else _read_zip(path)


def write_backup(path: Path, name: str, files: Mapping[str, bytes], folders: Iterable[str]) -> None:
    """Write a zip that MUIO restores as the case `name`. The same files give the same bytes."""
    parts = {**{f"{folder}/": b"" for folder in folders}, **files}
    write_zip(path, ((f"{_STORAGE}/{name}/{file}", content) for file, content in parts.items()))


def stays_inside(name: str) -> bool:
    """Whether a relative path leads nowhere but down, on any system."""
    path = PureWindowsPath(name)
    return not path.anchor and ".." not in path.parts


def _find_case_folders(folder: Path) -> list[Path]:
    for pattern in (GENERAL, f"*/{GENERAL}", f"**/DataStorage/*/{GENERAL}"):
        if found := sorted(file.parent for file in folder.glob(pattern)):
            return found
    return []


def _read_folder(path: Path) -> CaseFiles:
    folder = path / _find_only_case(
        path, [one.relative_to(path) for one in _find_case_folders(path)]
    )
    names = sorted(one.relative_to(folder).as_posix() for one in folder.rglob("*") if one.is_file())
    files = {name: folder / name for name in names if _is_wanted(name)}
    _check_size(path, sum(file.stat().st_size for file in files.values()))
    contents = ((name, read_bytes(file, MAX_CASE_BYTES)) for name, file in files.items())
    return CaseFiles(path, folder.resolve().name, ArchiveContents(path, contents))


def _read_zip(path: Path) -> CaseFiles:
    if not path.is_file():
        read_bytes(path)  # for its message
    try:
        with zipfile.ZipFile(path) as archive:
            return _read_entries(path, archive)
    except (EOFError, OSError, RuntimeError, ValueError, zipfile.BadZipFile, zlib.error):
        raise InputError(
            f"{path}: not a zip that can be read. Name the backup that MUIO makes of a case, "
            f"without a password, or the folder that holds {GENERAL}."
        ) from None


def _read_entries(path: Path, archive: zipfile.ZipFile) -> CaseFiles:
    if outside := [name for name in archive.namelist() if not stays_inside(name)]:
        raise InputError(
            f"{path}: {outside[0]!r} would lie outside the zip's folder. Make a new backup in MUIO."
        )
    entries = {
        PurePosixPath(entry.filename.replace("\\", "/")): entry
        for entry in archive.infolist()
        if not entry.filename.endswith(("/", "\\"))
    }
    folders = [name.parent for name in entries if name.name == GENERAL]
    folder = _find_only_case(path, folders)
    inside = {str(k.relative_to(folder)): v for k, v in entries.items() if k.is_relative_to(folder)}
    wanted = {name: inside[name] for name in sorted(inside) if _is_wanted(name)}
    _check_size(path, sum(entry.file_size for entry in wanted.values()))

    def read(entry: zipfile.ZipInfo) -> bytes:
        with archive.open(entry) as file:
            return file.read(entry.file_size)  # An entry may understate its size.

    contents = ((name, read(entry)) for name, entry in wanted.items())
    return CaseFiles(path, folder.name or path.stem, ArchiveContents(path, contents))


def _find_only_case(path: Path, folders: Iterable[PurePosixPath | Path]) -> PurePosixPath:
    found = [PurePosixPath(folder.as_posix()) for folder in folders]
    if not found:
        raise InputError(
            f"{path}: not a MUIO case, for it has no {GENERAL}. Name the backup that MUIO makes of "
            f"a case, or the case's folder in {_STORAGE}. Unpack a zip of other data first."
        )
    if len(found) > 1:
        raise InputError(f"{path}: it holds the cases {listing(found)}. Name the folder of one.")
    return found[0]


def _is_wanted(name: str) -> bool:
    is_result = name.startswith(("res/", "view/")) and name not in _NO_RESULTS
    parts = PurePosixPath(name).parts
    return not (is_result or any(part[0] == "." or is_clutter(Path(part)) for part in parts))


def _check_size(path: Path, size: int) -> None:
    if size > MAX_CASE_BYTES:
        raise InputError(
            f"{path}: {format_megabytes(size)} when unpacked, without results, and the limit is "
            f"{format_megabytes(MAX_CASE_BYTES)}. {ADVICE}"
        )


def _explain_foreign_file(where: str, why: str = "") -> InputError:
    return InputError(f"{where}: not as MUIO 5 writes it{why}. Save the case again in MUIO.")
