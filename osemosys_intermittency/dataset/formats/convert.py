"""The formats of OSeMOSYS data: otoole's four, under its names for them, and MUIO's cases."""

import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import pandas as pd

from ...errors import InputError, suggestion
from ...files.output import output_file, output_folder
from ...files.tables import WORKBOOK_SUFFIXES
from ...files.text import read_text, write_text
from ..dataset import Dataset, Parameter
from ..own_rates import OWN_RATES, fill_with_region_rate
from ..standard import Definition
from . import folder_reader, reading
from .config_reader import read_config
from .config_writer import CONFIG_HEADER, format_config_text
from .datafile_writer import format_datafile_text
from .folder_writer import CONFIG, DESCRIPTOR, write_folder
from .layout import lay_out
from .muio.archive import is_case
from .muio.reader import read_case
from .muio.version import add_depreciation_method, follow_model_file
from .workbook import check_replaceable, is_sheetless, write_workbook

MOST_ROWS_WRITTEN_OUT = 20_000_000
"""A guard on --write_defaults, whose rows must all fit in a laptop's memory."""

_READERS = {
    "csv": reading.read_from_folder,
    "datafile": reading.read_from_datafile,
    "datapackage": reading.read_from_package,
    "excel": reading.read_from_workbook,
}
MUIO = "muio"
FORMATS = (*_READERS, MUIO)


def detect_format(path: Path) -> str:
    """The format that a path's kind or suffix shows."""
    if not (path.is_dir() and folder_reader.holds_data(path)) and is_case(path):
        return MUIO
    if path.is_dir():
        is_package = (path / DESCRIPTOR).is_file() and not (path / CONFIG).is_file()
        return "datapackage" if is_package else "csv"
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        return "excel"
    return "datapackage" if path.suffix.lower() == ".json" else "datafile"


def read_dataset(
    format: str,
    path: Path,
    config: Path | None = None,
    declared: Mapping[str, Definition] | None = None,
    case_run: str | None = None,
) -> Dataset:
    """Read OSeMOSYS data in any of the `FORMATS`.

    `declared` is what the user's model file expects, and `case_run` names a run of a MUIO case.
    MUIO's data gets the salvage rule of its model file or, without one, that of its time.
    """
    dataset = _read_as_stored(format, path, config, declared, case_run)
    return follow_model_file(dataset, declared) if declared else add_depreciation_method(dataset)


def _read_as_stored(
    format: str,
    path: Path,
    config: Path | None,
    declared: Mapping[str, Definition] | None,
    case_run: str | None,
) -> Dataset:
    _check_format(format)
    if format == MUIO:
        if config:
            raise InputError(f"{config}: a MUIO case has no use for a config. Leave it out.")
        return read_case(path, case_run)
    if detect_format(path) == MUIO:
        raise InputError(
            f"{path}: this is not in the format {format}. If it is a MUIO case, give the format "
            f"{MUIO}. Unpack a zip of other data first."
        )
    if case_run is not None:
        raise InputError(f"{path}: only a MUIO case has runs. Leave out the run '{case_run}'.")
    return _READERS[format](path, read_config(config) if config else {}, declared or {})


def convert(
    from_format: str,
    to_format: str,
    from_path: Path,
    to_path: Path,
    config: Path | None = None,
    declared: Mapping[str, Definition] | None = None,
    *,
    write_defaults: bool = False,
    also_read: Path | None = None,
    case_run: str | None = None,
) -> tuple[str, ...]:
    """Write data in another format, and return notes on what was assumed.

    `also_read` is the model file, which like the other inputs must not be written over.
    """
    _check_format(to_format)
    if to_format == MUIO:
        raise InputError(
            f"Data cannot be converted to {MUIO}, only from it. `run` on a MUIO case writes a copy "
            "of that case with the repaired plan."
        )
    if to_format == "excel":
        check_workbook_name(to_path)
    if to_path.suffix.lower() in WORKBOOK_SUFFIXES:
        check_replaceable(to_path)
    dataset = _read_as_stored(from_format, from_path, config, declared, case_run)
    dataset = _fill_own_rates(dataset, declared or {})
    if write_defaults:
        dataset = write_out_defaults(dataset)
    inputs = [path for path in (from_path, config, also_read) if path]
    if to_format == "datafile":
        with output_file(to_path, inputs) as draft:
            write_text(draft, format_datafile_text(dataset))
        return dataset.notes
    if to_format == "excel":
        return (*dataset.notes, *_write_excel(dataset, to_path, inputs))
    with output_folder(to_path.parent if to_path.name == DESCRIPTOR else to_path, inputs) as draft:
        return (*dataset.notes, *write_folder(dataset, draft))


def check_workbook_name(path: Path) -> None:
    if path.suffix.lower() != ".xlsx":
        raise InputError(f"{path}: the name of a workbook must end in .xlsx.")


def _check_format(name: str) -> None:
    if name not in FORMATS:
        raise InputError(f"There is no format '{name}'. {suggestion(name, FORMATS)}")


def _fill_own_rates(dataset: Dataset, declared: Mapping[str, Definition]) -> Dataset:
    """The data with the region's discount rate for each technology and store that has none.

    otoole knows only constant defaults, so a rate that follows the region's is written out.
    """
    for name in OWN_RATES:
        has_constant = name in declared and declared[name].default is not None
        if not has_constant and (whole := fill_with_region_rate(dataset, name)) is not dataset:
            note = f"Where the data has no {name}, the region's DiscountRate is written in."
            dataset = replace(whole, notes=(*whole.notes, note))
    return dataset


def _write_excel(dataset: Dataset, path: Path, inputs: list[Path]) -> list[str]:
    layout, config = lay_out(dataset), reading.locate_config_beside(path)
    if config.exists() and not read_text(config).startswith(CONFIG_HEADER):
        raise InputError(
            f"{config}: this file is not ours to replace, and the workbook's config would be "
            "written there. Give the workbook another name."
        )
    with output_file(config, inputs) as config_draft, output_file(path, inputs) as draft:
        write_workbook(layout, draft)
        write_text(config_draft, format_config_text(layout.config))
    notes = [f"The config that otoole needs for this workbook is {config}.", *layout.notes]
    tables = [name for name in layout.beyond_otoole if name in layout.tables]
    if sheets := [name for name in tables if not is_sheetless(name, layout)]:
        notes.append(f"otoole has no place for {', '.join(sheets)}, and will refuse these sheets.")
    return notes


def write_out_defaults(dataset: Dataset) -> Dataset:
    """The data with a row for every combination of members."""
    sizes = {
        name: math.prod(len(dataset.sets[index]) for index in given.indices)
        for name, given in dataset.parameters.items()
        if given.default is not None and dataset.sets.keys() >= set(given.indices)
    }
    if (count := sum(sizes.values())) > MOST_ROWS_WRITTEN_OUT:
        raise InputError(
            f"Writing out every default would take {count:,} rows, past the limit of "
            f"{MOST_ROWS_WRITTEN_OUT:,}. Leave out --write_defaults."
        )
    return dataset.changed(parameters={name: _fill_parameter(dataset, name) for name in sizes})


def _fill_parameter(dataset: Dataset, name: str) -> Parameter:
    """A parameter with a row for every combination of members.

    Rows for members that are not in their sets are kept too.
    """
    given = dataset.parameters[name]
    rows = pd.concat([dataset.every_row(name), *([] if given.rows.empty else [given.rows])])
    return replace(given, rows=rows.drop_duplicates(ignore_index=True))
