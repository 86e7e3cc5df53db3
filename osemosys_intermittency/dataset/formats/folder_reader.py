"""A folder of otoole's CSV files."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from ...errors import InputError, collect_problems
from ...files.tables import Table
from .config_reader import Overrides, is_config, read_overrides
from .folder_writer import CONFIG, DESCRIPTOR, EXTRA
from .package import Resource

DEFAULTS = "default_values"


def find_data_folder(path: Path) -> Path:
    """The folder with the CSV files: the one named or, as in many projects, `data` inside it."""
    for folder in (path, path / "data"):
        if folder.is_dir() and _list_csv_files(folder):
            return folder
    what = "there is no such folder" if not path.exists() else "not a folder of CSV files"
    raise InputError(f"{path}: {what}. Name the folder that holds YEAR.csv and the others.")


def holds_data(path: Path) -> bool:
    """Whether a folder is one of otoole's, or a package, whatever else is in it."""
    files = (file for one in (path, path / "data") if one.is_dir() for file in _list_csv_files(one))
    return (path / DESCRIPTOR).is_file() or any(file.stem.upper() == "YEAR" for file in files)


def list_folder_files(folder: Path) -> list[Path]:
    has_extra = (folder / EXTRA / CONFIG).is_file()
    return _list_csv_files(folder) + (_list_csv_files(folder / EXTRA) if has_extra else [])


def find_descriptor_path(path: Path) -> Path:
    return path / DESCRIPTOR if path.is_dir() else path


def find_config_near(folder: Path) -> Path | None:
    """The otoole config in a folder of data, or in the project above a folder called `data`."""
    places = [folder, *([folder.resolve().parent] if folder.resolve().name == "data" else [])]
    paths = (place / name for place in places for name in (CONFIG, "config.yml"))
    return next((path for path in paths if path.is_file() and is_config(path)), None)


def find_overrides(folder: Path) -> Overrides:
    path = folder / EXTRA / CONFIG
    return read_overrides(path) if path.is_file() else {}


def read_files(
    resources: Iterable[Resource], header_names: list[str]
) -> tuple[dict[str, Table], list[str]]:
    """Each file as a table, by its name, and notes."""
    tables: dict[str, Table] = {}
    notes: list[str] = []
    problems: list[str] = []
    for resource in resources:
        path, name = resource.path, resource.path.stem
        if name in tables:
            problems.append(f"{path}: {tables[name].path} has the same name. Keep one.")
        with collect_problems(problems):
            tables[name], more = resource.read(
                ["default_value"] if name == DEFAULTS else header_names
            )
            notes += more
    if problems:
        raise InputError(*problems)
    return tables, notes


def read_old_defaults(table: Table) -> Mapping[str, float]:
    """The `default_values.csv` of the packages that otoole wrote before it had a config."""
    values = table.numbers(table.column("default_value")).tolist()
    return dict(zip(table.cells[table.column("name")], values, strict=True))


def _list_csv_files(folder: Path) -> list[Path]:
    """A folder's CSV files, without the hidden files and lock files that Excel and macOS leave."""
    files = (path for path in folder.iterdir() if path.suffix.lower() == ".csv")
    return sorted(path for path in files if not path.name.startswith((".", "~$")))
