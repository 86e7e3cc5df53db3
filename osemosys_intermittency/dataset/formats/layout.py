"""A data set as the tables of a CSV folder or a workbook, and what otoole can take of it."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import product
from string import ascii_uppercase

import pandas as pd

from ...errors import InputError, listing
from ..dataset import VALUE, CompoundSet, Dataset, Parameter, column_names
from ..standard import Definition, known_definitions, otoole_definitions

LONGEST_SHEET_NAME = 31
_OTOOLE_NAME = re.compile(r"[A-Za-z_]+")


@dataclass(frozen=True)
class DataTables:
    """A data set as tables, with the definitions that describe them.

    `config` is what otoole is told. `extra` is what it cannot be told, and overrides it.

    An `extra` entry of None marks a set that is there for otoole's sake alone. Every name has a
    table, but for a parameter without indices: its value stands as its default.
    """

    tables: Mapping[str, pd.DataFrame]
    config: Mapping[str, Definition]
    extra: Mapping[str, Definition | None]

    @property
    def beyond_otoole(self) -> list[str]:
        """The names that otoole will not see. ResultsPath is no loss, as it has no use for it."""
        return [name for name in self.extra if name not in self.config and name != "ResultsPath"]

    @property
    def notes(self) -> list[str]:
        """Names that a table cannot give back as they are."""
        return [
            f"{name} has the member {member!r}, but a table does not keep spaces around a name."
            for name, known in self.config.items()
            if known.kind == "set" and known.dtype == "str"
            for member in self.tables[name][VALUE]
            if member != member.strip() or not member
        ]


def lay_out(dataset: Dataset) -> DataTables:
    """The tables of a data set, and the definitions that describe them."""
    _refuse_names_that_differ_by_case(dataset)
    definitions = _define_all(dataset)
    tables = {name: pd.DataFrame({VALUE: list(members)}) for name, members in dataset.sets.items()}
    tables |= {
        name: _list_member_rows(compound) for name, compound in dataset.compound_sets.items()
    }
    tables |= {name: given.rows for name, given in dataset.parameters.items() if given.indices}
    if "TradeRoute" in tables and tables["TradeRoute"].empty:
        indices = tuple(dict.fromkeys(definitions["TradeRoute"].indices))
        definitions["TradeRoute"] = replace(definitions["TradeRoute"], indices=indices)
        tables["TradeRoute"] = tables["TradeRoute"][[*indices, VALUE]]

    sets = {name for name in dataset.sets if _OTOOLE_NAME.fullmatch(name)}
    config: dict[str, Definition] = {}
    extra: dict[str, Definition | None] = {}
    for name, definition in definitions.items():
        if not (name in sets or _is_otoole_parameter(name, definition, sets)):
            extra[name] = definition
            continue
        # otoole cannot repeat an index, so a repeat becomes a copy of its set, such as _REGION.
        columns = tuple(column_names(definition.indices))
        config[name] = replace(definition, indices=columns)
        for index, column in zip(definition.indices, columns, strict=True):
            if column not in definitions:
                config[column], tables[column] = definitions[index], tables[index]
                extra[column] = None
        if definition.kind == "param" and definition.default is None:
            config[name] = replace(config[name], default=choose_stand_in_default(name))
            extra[name] = definition
    return DataTables(tables, config | _define_results(dataset, sets), extra)


def lay_out_results(
    tables: Mapping[str, pd.DataFrame], config: Mapping[str, Definition]
) -> DataTables:
    """Result tables, each with a name that a sheet can have."""
    return DataTables(tables, _add_short_names(dict(config)), {})


def choose_stand_in_default(name: str) -> float | str:
    """What otoole, which insists on a default, is told for a parameter that has none."""
    known = known_definitions().get(name)
    return known.default if known and known.default else 0.0


def _is_otoole_parameter(name: str, definition: Definition, sets: set[str]) -> bool:
    is_table = definition.kind == "param" and definition.dtype != "str" and definition.indices
    return bool(is_table and _OTOOLE_NAME.fullmatch(name) and sets.issuperset(definition.indices))


def _define_all(dataset: Dataset) -> dict[str, Definition]:
    definitions = {}
    for name, members in dataset.sets.items():
        known = known_definitions().get(name, Definition("set"))
        whole = not isinstance(members[0], str) if members else known.dtype == "int"
        definitions[name] = Definition("set", dtype="int" if whole else "str")
    for name, compound in dataset.compound_sets.items():
        definitions[name] = Definition("set", compound.indices, dtype="str", within=compound.within)
    definitions |= {name: _define_parameter(given) for name, given in dataset.parameters.items()}
    return _add_short_names(definitions)


def _add_short_names(definitions: dict[str, Definition]) -> dict[str, Definition]:
    taken = {name.lower() for name in definitions}
    for name in definitions:
        if len(name) > LONGEST_SHEET_NAME and not definitions[name].short_name:
            short_name = _choose_short_name(name, taken)
            taken.add(short_name.lower())
            definitions[name] = replace(definitions[name], short_name=short_name)
    return definitions


def _define_parameter(parameter: Parameter) -> Definition:
    values, default = parameter.rows[VALUE], parameter.default
    if not parameter.indices and not values.empty:
        default = values.iloc[0]
    return Definition("param", parameter.indices, default, "str" if parameter.has_text else "float")


def _choose_short_name(name: str, taken: set[str]) -> str:
    """otoole's own short name, or else the name cut short, with letters to tell it from others."""
    known = known_definitions().get(name)
    if known and known.short_name:
        return known.short_name
    endings = ("", *map("".join, product(ascii_uppercase, repeat=3)))
    cuts = (name[: LONGEST_SHEET_NAME - len(ending)] + ending for ending in endings)
    return next(cut for cut in cuts if cut.lower() not in taken)


def _list_member_rows(compound: CompoundSet) -> pd.DataFrame:
    """A row for each member. A subscript without members has a row with those cells empty."""
    nothing = [(None,) * len(compound.within)] if compound.indices else []
    rows = [
        key + member for key, members in compound.members.items() for member in members or nothing
    ]
    return pd.DataFrame(
        rows, columns=column_names(compound.indices + compound.within), dtype=object
    )


def _define_results(dataset: Dataset, sets: set[str]) -> dict[str, Definition]:
    known = known_definitions(dataset.fuel_set)
    return {
        name: known[name]
        for name, standard in otoole_definitions().items()
        if standard.kind == "result"
        and name not in dataset.parameters
        and sets.issuperset(known[name].indices)
    }


def _refuse_names_that_differ_by_case(dataset: Dataset) -> None:
    counts = Counter(name.lower() for name in dataset.names)
    if alike := [name for name in dataset.names if counts[name.lower()] > 1]:
        raise InputError(
            f"The names {listing(alike)} differ only by letter case, which file and sheet names "
            "cannot do. Rename one, or keep this data as a datafile."
        )
