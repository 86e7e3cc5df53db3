"""A folder of otoole's CSV files, or a Frictionless data package of them."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path, PureWindowsPath

from ...errors import InputError
from ...files.tables import Table, read_table
from ...files.text import MEGABYTE, read_text
from .config_reader import Overrides, check_version, is_config, read_overrides
from .folder_writer import CONFIG, DESCRIPTOR, EXTRA

MAX_DESCRIPTOR_BYTES = 10 * MEGABYTE
DEFAULTS = "default_values"


def data_folder(path: Path) -> Path:
    """The folder with the CSV files: the one named or, as in many projects, `data` inside it."""
    for folder in (path, path / "data"):
        if folder.is_dir() and _csv_files(folder):
            return folder
    what = "there is no such folder" if not path.exists() else "not a folder of CSV files"
    raise InputError(f"{path}: {what}. Name the folder that holds YEAR.csv and the others.")


def holds_data(path: Path) -> bool:
    """Whether a folder is one of otoole's, or a package, whatever else is in it."""
    files = (file for one in (path, path / "data") if one.is_dir() for file in _csv_files(one))
    return (path / DESCRIPTOR).is_file() or any(file.stem.upper() == "YEAR" for file in files)


def folder_files(folder: Path) -> list[Path]:
    has_extra = (folder / EXTRA / CONFIG).is_file()
    return _csv_files(folder) + (_csv_files(folder / EXTRA) if has_extra else [])


def descriptor_path(path: Path) -> Path:
    return path / DESCRIPTOR if path.is_dir() else path


def package_files(descriptor: Path) -> list[Path]:
    """The files that a package lists, all of which must lie in its folder."""
    try:
        content = json.loads(read_text(descriptor, MAX_DESCRIPTOR_BYTES))
        paths = [resource.get("path") for resource in content["resources"]]
    except json.JSONDecodeError as error:
        raise InputError(
            f"{descriptor}, line {error.lineno}: not valid JSON ({error.msg})."
        ) from None
    except (AttributeError, KeyError, RecursionError, TypeError, ValueError):
        raise InputError(f"{descriptor}: not a data package, which lists `resources`.") from None
    if "format_version" in content:
        check_version(descriptor, content["format_version"])
    if problems := [
        f"{descriptor}: resource {number} has the path {path!r}, and needs that of one file inside "
        "the package's folder, such as 'data/YEAR.csv'."
        for number, path in enumerate(paths, start=1)
        if not _is_inside(descriptor.parent, path)
    ]:
        raise InputError(*problems)
    return [descriptor.parent / path.replace("\\", "/") for path in paths]


def config_near(folder: Path) -> Path | None:
    """The otoole config in a folder of data, or in the project above a folder called `data`."""
    places = [folder, *([folder.resolve().parent] if folder.resolve().name == "data" else [])]
    paths = (place / name for place in places for name in (CONFIG, "config.yml"))
    return next((path for path in paths if path.is_file() and is_config(path)), None)


def overrides_in(folder: Path) -> Overrides:
    path = folder / EXTRA / CONFIG
    return read_overrides(path) if path.is_file() else {}


def read_files(paths: Iterable[Path], header_names: list[str]) -> dict[str, Table]:
    """Each file as a table, by its name."""
    tables: dict[str, Table] = {}
    problems: list[str] = []
    for path in paths:
        if path.stem in tables:
            problems.append(f"{path}: {tables[path.stem].path} has the same name. Keep one.")
        try:
            tables[path.stem] = read_table(
                path, ["default_value"] if path.stem == DEFAULTS else header_names
            )
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    return tables


def old_defaults(table: Table) -> Mapping[str, float]:
    """The `default_values.csv` of the packages that otoole wrote before it had a config."""
    values = table.numbers(table.column("default_value")).tolist()
    return dict(zip(table.cells[table.column("name")], values, strict=True))


def _csv_files(folder: Path) -> list[Path]:
    """All but the hidden files and lock files that Excel and macOS leave."""
    files = (path for path in folder.iterdir() if path.suffix.lower() == ".csv")
    return sorted(path for path in files if not path.name.startswith((".", "~$")))


def _is_inside(folder: Path, path: object) -> bool:
    if not isinstance(path, str) or ":" in path or "\0" in path or PureWindowsPath(path).anchor:
        return False
    return (folder / path.replace("\\", "/")).resolve().is_relative_to(folder.resolve())
