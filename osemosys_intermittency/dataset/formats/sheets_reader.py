"""The tables of a CSV folder or a workbook, as sets and parameters."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from ...errors import InputError, collect_problems, listing, suggest_nearest
from ...files.cells import name_key
from ...files.tables import Table
from ..dataset import UNKNOWN_SET, VALUE
from ..standard import Definition, known_definitions
from .entries import Entry
from .layout import LONGEST_SHEET_NAME
from .spelling import NAME, parse_whole_number
from .table_reader import (
    drop_remarks,
    make_empty_entry,
    read_header_indices,
    read_parameter_entry,
    read_set_entry,
)

# Indices that a standard parameter has in otoole's config, or had in its earlier releases.
_OTHER_INDICES = {
    "TradeRoute": ("REGION", "FUEL", "YEAR"),
    "DiscountRate": ("REGION", "TECHNOLOGY"),
}


def list_header_names(stated: Mapping[str, Definition]) -> list[str]:
    """The names by which a header is told from a title above it."""
    definitions = {**known_definitions(), **stated}
    return [VALUE, *(name for name, known in definitions.items() if known.kind == "set")]


def read_tables(
    tables: Mapping[str, Table], stated: Mapping[str, Definition]
) -> tuple[dict[str, Entry], list[str]]:
    """The entries of tables, by the name of their file or sheet, and notes."""
    named, notes = _name_tables(tables, stated)
    fuel_set = "COMMODITY" if "COMMODITY" in named and "FUEL" not in named else "FUEL"
    definitions = {**known_definitions(fuel_set), **stated}
    sets = {name for name, known in definitions.items() if known.kind == "set"}
    sets |= {name for name in named if name not in definitions and len(named[name].columns) == 1}
    sets -= {"COMMODITY", "FUEL"} - {fuel_set, *named}
    entries = {}
    problems: list[str] = []
    for name, table in named.items():
        with collect_problems(problems):
            if definition := definitions.get(name):
                own, remarks = drop_remarks(name, table, definition, sets)
                entries[name] = _read_entry(name, own, definition, sets, name in stated)
                notes += (
                    remarks if table.columns else [f"{table.where()}: blank, so taken as empty."]
                )
            elif definition := _define_by_header(name, table, sets):
                entries[name] = _read_entry(name, table, definition, sets, is_stated=False)
                notes.append(_note_undefined(name, table, definition, definitions))
            else:
                notes.append(f"{table.where()}: left out, as it is no set or parameter.")
    if problems:
        raise InputError(*problems)
    return entries, notes


def _name_tables(
    tables: Mapping[str, Table], stated: Mapping[str, Definition]
) -> tuple[dict[str, Table], list[str]]:
    """Each table under the full name that it stands for, whatever its letter case."""
    definitions = {**known_definitions(), **stated}
    # Later spellings win: a name cut to fit a sheet, then a short name, then the name itself.
    spellings = [
        *((name[:LONGEST_SHEET_NAME], name) for name in definitions),
        *((known.short_name, name) for name, known in known_definitions().items()),
        *((known.short_name, name) for name, known in stated.items()),
        *((name, name) for name in definitions),
    ]
    full_names = {name_key(spelling): name for spelling, name in spellings if spelling}
    named: dict[str, Table] = {}
    results = []
    for label, table in tables.items():
        name = label if label in definitions else full_names.get(name_key(label), label)
        if name in named:
            raise InputError(f"{table.where()}: this is {name}, and so is {named[name].where()}.")
        if name in definitions and definitions[name].kind == "result":
            results.append(name)
        else:
            named[name] = table
    notes = [f"Left out, as results and not data: {listing(results)}."] if results else []
    return named, notes


def _define_by_header(name: str, table: Table, sets: Collection[str]) -> Definition | None:
    """What a table without a definition is, if its header names only sets and values."""
    if not NAME.fullmatch(name) or not table.columns:
        return None
    if len(table.columns) == 1:
        return Definition("set", dtype="any") if table.find(VALUE, name) else None
    indices = read_header_indices(table, sets)
    has_values = table.find(VALUE) or (len(indices) <= len(table.columns) and indices[-1] == "YEAR")
    return Definition("param", indices) if has_values and set(indices) <= set(sets) else None


def _note_undefined(
    name: str, table: Table, definition: Definition, definitions: Mapping[str, Definition]
) -> str:
    what = "a set" if definition.kind == "set" else "a parameter without a default"
    note = f"{table.where()}: no config defines {name}, so it is read as {what}."
    return f"{note} {suggest_nearest(name, definitions)}".rstrip()


def _read_entry(
    name: str, table: Table, definition: Definition, sets: Collection[str], is_stated: bool
) -> Entry:
    definition = replace(
        definition,
        indices=_adapt_indices(definition.indices, sets),
        within=_adapt_indices(definition.within, sets),
    )
    if definition.kind == "set":
        entry = read_set_entry(name, table, definition)
        return _settle_member_type(name, entry, is_stated) if entry.is_plain_set else entry
    is_bare = not len(table) and (table.sheet or not table.find(VALUE))
    if is_bare and set(read_header_indices(table, sets)) <= set(sets):
        # Older otoole releases leave out an empty sheet's years, and some had other indices.
        return make_empty_entry(definition, table)
    if name in _OTHER_INDICES:
        found = read_header_indices(table, sets)
        usual = _adapt_indices(known_definitions()[name].indices, sets)
        if found in (usual, _adapt_indices(_OTHER_INDICES[name], sets)):
            definition = replace(definition, indices=found)
    return read_parameter_entry(name, table, definition)


def _adapt_indices(indices: tuple[str, ...], sets: Collection[str]) -> tuple[str, ...]:
    other = {"FUEL": "COMMODITY", "COMMODITY": "FUEL", "": UNKNOWN_SET}
    return tuple(index if index in sets else other.get(index, index) for index in indices)


def _settle_member_type(name: str, entry: Entry, is_stated: bool) -> Entry:
    """The set with the type of its members settled.

    Where no config says, a set of nothing but integers is a set of integers.
    """
    dtype, known = entry.definition.dtype, known_definitions().get(name)
    if dtype == "any" or (is_stated and known and known.dtype == "int" and dtype != "int"):
        members = entry.members[0]
        whole = len(members) and all(
            str(parse_whole_number(member)) == member for member in members
        )
        dtype = "int" if whole else "str"
    return replace(entry, definition=Definition("set", dtype=dtype))
