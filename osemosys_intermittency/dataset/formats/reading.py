"""From each format to a data set, with definitions taken from wherever they can be had.

A model file's indices come before a config's, and a config's before those we know by name. A
datafile's own default comes before a config's, and a config's before the standard one.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from ...errors import InputError, listing
from ...files.tables import Table, read_sheets
from ..dataset import VALUE, Dataset, Parameter
from ..grid import no_rows
from ..standard import Definition, known_definitions
from . import folder_reader
from .config_reader import Config, Overrides, apply_overrides, read_config
from .datafile_reader import read_datafile
from .entries import Entry, assemble
from .package import Resource, read_resources
from .sheets_reader import list_header_names, read_tables
from .table_reader import make_empty_entry
from .workbook import add_stored_sets, read_stored_definitions


def locate_config_beside(workbook: Path) -> Path:
    """Where the config of a workbook is written, and looked for."""
    return workbook.with_suffix(".config.yaml")


def read_from_datafile(path: Path, config: Config, declared: Config) -> Dataset:
    stated = _merge_definitions(config, declared)
    entries, notes = read_datafile(path, stated)
    for name, entry in entries.items():
        known = known_definitions().get(name)
        usual = config.get(name) or (known if known and known.default_in_model else None)
        if usual and entry.definition.default is None:
            entries[name] = _set_default(entry, usual.default)
    return _build_dataset(entries, config, declared, notes)


def read_from_folder(path: Path, config: Config, declared: Config) -> Dataset:
    folder = folder_reader.find_data_folder(path)
    return _read_from_files(
        folder, map(Resource, folder_reader.list_folder_files(folder)), config, declared
    )


def read_from_package(path: Path, config: Config, declared: Config) -> Dataset:
    descriptor = folder_reader.find_descriptor_path(path)
    if path.is_dir() and not descriptor.exists():
        return read_from_folder(path, config, declared)  # This is all that otoole now means by it.
    return _read_from_files(descriptor.parent, read_resources(descriptor), config, declared)


def read_from_workbook(path: Path, config: Config, declared: Config) -> Dataset:
    stored, overrides = read_stored_definitions(path)
    beside = locate_config_beside(path)
    config, notes = _choose_config(config, beside if beside.is_file() else None)
    own = apply_overrides({**stored, **config}, overrides)
    tables = read_sheets(path, list_header_names(_merge_definitions(own, declared)))
    return add_stored_sets(_read_from_tables(path, tables, own, overrides, declared, notes), path)


def _read_from_files(
    folder: Path, files: Iterable[Resource], config: Config, declared: Config
) -> Dataset:
    overrides = folder_reader.find_overrides(folder)
    config, notes = _choose_config(
        config, None if config else folder_reader.find_config_near(folder)
    )
    own = apply_overrides(config, overrides)
    tables, remarks = folder_reader.read_files(
        files, list_header_names(_merge_definitions(own, declared))
    )
    return _read_from_tables(folder, tables, own, overrides, declared, notes + remarks)


def _choose_config(given: Config, found: Path | None) -> tuple[Config, list[str]]:
    if given or found is None:
        return given, []
    return read_config(found), [f"Definitions and defaults are those of {found}."]


def _read_from_tables(
    path: Path,
    tables: Mapping[str, Table],
    config: Config,
    overrides: Overrides,
    declared: Config,
    notes: list[str],
) -> Dataset:
    left_out = {folder_reader.DEFAULTS, *(name for name in overrides if overrides[name] is None)}
    data = {name: table for name, table in tables.items() if name not in left_out}
    entries, remarks = read_tables(data, _merge_definitions(config, declared))
    if not entries:
        raise InputError(f"{path}: there is no OSeMOSYS set or parameter in it, such as YEAR.")
    if folder_reader.DEFAULTS in tables:
        defaults = folder_reader.read_old_defaults(tables[folder_reader.DEFAULTS])
        for name, default in defaults.items():
            if name in entries and name not in config:
                entries[name] = _set_default(entries[name], default)
    elif not config:
        remarks.append(f"{path}: there is no config, so the defaults are otoole's standard ones.")
    if absent := [name for name in config if name not in entries and name not in overrides]:
        remarks.append(f"{path}: absent, and so taken as empty: {listing(absent)}.")
    return _build_dataset(entries, config, declared, notes + remarks)


def _merge_definitions(config: Config, declared: Config) -> dict[str, Definition]:
    """The definitions that a config and a model file give together.

    A model file has its own defaults, and no types for its sets.
    """
    stated = dict(config)
    if "TradeRoute" in config and len(config["TradeRoute"].indices) == 3:
        routes = known_definitions()["TradeRoute"]
        stated["TradeRoute"] = replace(routes, default=config["TradeRoute"].default)
    for name, definition in declared.items():
        usual = config.get(name) or known_definitions().get(name)
        if usual is None or usual.kind != definition.kind:
            usual = Definition(definition.kind, dtype="any")
        leaves_default = definition.default_in_model and name not in config
        stated[name] = replace(
            definition,
            default=None if leaves_default else usual.default,
            dtype=usual.dtype if definition.kind == "set" else definition.dtype,
            short_name=usual.short_name,
        )
    return stated


def _set_default(entry: Entry, default: float | str | None) -> Entry:
    return replace(entry, definition=replace(entry.definition, default=default))


def _build_dataset(
    entries: Mapping[str, Entry], config: Config, declared: Config, notes: Iterable[str]
) -> Dataset:
    """Put the entries together, and bring those of older layouts up to date.

    Names that the config has and the data lacks are empty, as they are to otoole.
    """
    given = assemble(entries, notes)
    absent = [name for name in config if name not in entries and name != "FUEL"]
    empty = assemble({name: make_empty_entry(config[name]) for name in absent}, ())
    empty = empty.with_fuel_set(given.fuel_set)
    dataset = given.changed(empty.sets, empty.parameters, empty.compound_sets)
    if "DiscountRate" not in declared or len(declared["DiscountRate"].indices) == 1:
        dataset = _make_discount_rate_regional(dataset)
    if "TradeRoute" not in declared or len(declared["TradeRoute"].indices) == 4:
        dataset = _make_routes_two_ended(dataset)
    return dataset


def _make_discount_rate_regional(dataset: Dataset) -> Dataset:
    """The data with DiscountRate by region alone.

    Old packages give a rate for each technology. If they agree, it is the region's.
    """
    old = dataset.parameters.get("DiscountRate")
    if old is None or old.indices != ("REGION", "TECHNOLOGY"):
        return dataset
    rates = dataset.every_row("DiscountRate")[["REGION", VALUE]].drop_duplicates()
    if rates["REGION"].duplicated().any():
        return _add_note(
            dataset,
            "DiscountRate differs between technologies, and most model files take one rate for "
            "a region. For those, give one, and move these to DiscountRateIdv.",
        )
    rates = rates[rates[VALUE] != old.default].reset_index(drop=True)
    regional = dataset.changed(
        parameters={"DiscountRate": Parameter(("REGION",), old.default, rates)}
    )
    return _add_note(regional, "DiscountRate, alike for all technologies, is read by region alone.")


def _make_routes_two_ended(dataset: Dataset) -> Dataset:
    """The data with an empty TradeRoute indexed by both of its regions, as model files need."""
    old = dataset.parameters.get("TradeRoute")
    if old is None or len(old.indices) != 3:
        return dataset
    if not old.rows.empty:
        return _add_note(
            dataset,
            "TradeRoute names one region, and model files need both ends of a route. Give it the "
            f"header REGION, _REGION, {dataset.fuel_set}, YEAR, VALUE.",
        )
    indices = ("REGION", *old.indices)
    routes = Parameter(indices, old.default, no_rows(indices))
    return dataset.changed(parameters={"TradeRoute": routes})


def _add_note(dataset: Dataset, note: str) -> Dataset:
    return replace(dataset, notes=(*dataset.notes, note))
