"""`system.units`: a table of existing units, which become generators of fixed size."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from unicodedata import normalize

import numpy as np
import pandas as pd

from ..conversions import MW_PER_GW
from ..errors import InputError, listing
from ..files.tables import Table, read_table
from .outages import LONGEST_MAINTENANCE_WEEKS, USUAL_REPAIR_HOURS, Failure
from .system import MAX_NAME_BYTES, MAX_TECHNOLOGIES, UNSERVED, System, SystemGenerator

MOST_UNITS = 20_000
CAPACITY, RATE, MTTF, MTTR = "capacity_mw", "forced_outage_rate", "mttf_h", "mttr_h"
WEEKS, COST = "maintenance_weeks", "fuel_cost_usd_per_mwh"
HIGHEST_VALUES = {
    CAPACITY: 1e7,
    RATE: 0.999,
    MTTF: 1e12,
    MTTR: 1e6,
    WEEKS: LONGEST_MAINTENANCE_WEEKS,
    COST: 1e9,
}
"""The columns of numbers, and the most that each may hold."""
NOT_FIRM = re.compile(r"(?<![a-z])(wind|solar|(rt)?pv|csp|storage|battery|bess)(?![a-z])", re.I)
"""Kinds of unit that cannot give their capacity whenever it is wanted."""
TOTAL = re.compile(r"((grand |sub-?)?totale?s?|sum|summe|gesamt)\W*(mw\W*)?", re.I)
RATE_TOLERANCE = 0.05
"""How far a rate may be from that of its two mean times, as a share of it, with no remark."""


@dataclass(frozen=True)
class GeneratingUnit:
    name: str
    technology: str
    capacity: float
    """In GW."""
    failure: Failure


@dataclass(frozen=True)
class UnitList:
    """A table of units as it was read: each unit, their totals as generators, and notes."""

    units: tuple[GeneratingUnit, ...]
    generators: dict[str, SystemGenerator]
    """One for each kind of unit, with their total capacity and mean cost."""
    notes: tuple[str, ...]

    def added_to(self, system: System) -> System:
        return system.model_copy(update={"generators": self.generators | system.generators})


def read_units(path: Path, system: System) -> UnitList:
    """Read a table of units. Their technologies get names that the `system` does not use."""
    table = read_table(path, expect=HIGHEST_VALUES)
    if len(table) > MOST_UNITS:
        raise InputError(
            f"{table.where()}: {len(table):,} units are more than {MOST_UNITS:,}, which is the "
            "limit. Add up small units of the same kind."
        )
    is_total = table.cells.map(TOTAL.fullmatch).notna().any(axis=1)
    notes = [f"{table.where(line)}: left out, as a total." for line in is_total.index[is_total][:5]]
    table = replace(table, cells=table.cells[~is_total])
    rows = _read_numbers(table).assign(name=_read_names(table), kind=_read_kinds(table))
    rows = rows[rows[CAPACITY] > 0]
    not_firm = rows["kind"].map(NOT_FIRM.search).notna()
    notes += [
        *_note_left_out(table, rows[not_firm]),
        *_note_assumptions(table, rows := rows[~not_firm]),
    ]
    if rows.empty:
        raise InputError(f"{table.where()}: there is no dispatchable unit with a capacity.", *notes)

    names = {kind: _find_free_name(kind, system) for kind in rows["kind"].unique()}
    if len(names) > MAX_TECHNOLOGIES:
        raise InputError(
            f"{table.where()}: `type` and `fuel` make {len(names)} kinds of unit, and should make "
            f"at most {MAX_TECHNOLOGIES}."
        )
    rows = rows.assign(technology=rows["kind"].map(names), gw=rows[CAPACITY] / MW_PER_GW)
    units = map(
        GeneratingUnit, rows["name"], rows["technology"], rows["gw"], _read_failures(table, rows)
    )
    return UnitList(tuple(units), _build_generators(rows), tuple(notes))


def _find_free_name(kind: str, system: System) -> str:
    while kind in system.technologies or kind == UNSERVED:
        kind = f"existing_{kind}"
    return kind


def _build_generators(rows: pd.DataFrame) -> dict[str, SystemGenerator]:
    """The kinds with the largest units come first, and so run first if costs do not decide."""
    kinds = rows.assign(cost=rows[COST].fillna(0.0) * rows["gw"]).groupby("technology", sort=False)
    gw, cost = kinds["gw"].sum(), kinds["cost"].sum()
    return {
        name: SystemGenerator(capacity=round(gw[name], 12), variable_cost=cost[name] / gw[name])
        for name in kinds["gw"].mean().sort_values(ascending=False, kind="stable").index
    }


def _read_numbers(table: Table) -> pd.DataFrame:
    """Each column of `HIGHEST_VALUES`, by line. Only the capacity has to be there."""
    numbers = pd.DataFrame(np.nan, table.cells.index, list(HIGHEST_VALUES))
    problems: list[str] = []
    for name, highest in HIGHEST_VALUES.items():
        if name != CAPACITY and not table.find(name):
            continue
        try:
            column = table.column(name)
            numbers[name] = table.numbers(column, allow_missing=name != CAPACITY)
        except InputError as error:
            problems += error.problems
            continue
        problems += [
            f"{table.where(line)}: {column} is {text}, and should be from 0 to {highest:,.10g}"
            f"{' (5% is 0.05)' if name == RATE else ''}."
            for line, text in table.cells[column][numbers[name].lt(0) | numbers[name].gt(highest)]
            .head()
            .items()
        ]
    if problems:
        raise InputError(*problems)
    return numbers


def _read_names(table: Table) -> list[str]:
    column = table.find("name", "unit")
    given = table.cells[column] if column else pd.Series("", table.cells.index)
    return [name or f"unit {number}" for number, name in enumerate(given, start=1)]


def _read_kinds(table: Table) -> list[str]:
    """Type and fuel in lower case, such as `ct_oil`, each word once."""
    columns = [column for name in ("type", "fuel") if (column := table.find(name))]
    cells = (normalize("NFKC", " ".join(row)).casefold() for row in table.cells[columns].to_numpy())
    kinds = ("_".join(dict.fromkeys(re.findall(r"[^\W_]+", text))) for text in cells)
    room = MAX_NAME_BYTES - len("existing_")
    return [kind.encode()[:room].decode(errors="ignore") or "units" for kind in kinds]


def _read_failures(table: Table, rows: pd.DataFrame) -> list[Failure]:
    """How each unit fails. Any two of the rate and the two mean times give the third."""
    up, down = (rows[name].where(rows[name] > 0) for name in (MTTF, MTTR))
    rates = rows[RATE].fillna(down / (up + down)).fillna(0.0)
    repairs = down.fillna(up * rates / (1 - rates)).fillna(USUAL_REPAIR_HOURS)
    repairs = repairs.where(rates > 0, USUAL_REPAIR_HOURS)
    unsettled = rows[RATE].isna() & (up.isna() != down.isna())
    failures, problems = [], []
    for line, rate, repair in zip(rows.index, rates, repairs, strict=True):
        weeks = np.nan_to_num(rows.at[line, WEEKS])
        if unsettled[line]:
            problems.append(f"{table.where(line)}: give {RATE}, or both {MTTF} and {MTTR}.")
            continue
        try:
            failures.append(Failure(rate=rate, repair_hours=repair, maintenance_weeks=weeks))
        except ValueError:
            problems.append(
                f"{table.where(line)}: this unit runs for {repair * (1 - rate) / rate:.3g} hours "
                f"and is repaired in {repair:.3g}. Each should be from 1 hour to a million."
            )
    if problems:
        raise InputError(*problems)
    return failures


def _note_left_out(table: Table, rows: pd.DataFrame) -> Iterator[str]:
    if not rows.empty:
        totals = rows.groupby("kind", sort=False)[CAPACITY].sum()
        kinds = listing(f"{kind} ({mw:,g} MW)" for kind, mw in totals.items())
        yield (
            f"{table.path.name}: left out {kinds}, which depend on the weather or on stored "
            "energy. Give them under system.generators with a profile, or under system.storage."
        )


def _note_assumptions(table: Table, rows: pd.DataFrame) -> Iterator[str]:
    rate, up, down = rows[RATE], rows[MTTF], rows[MTTR]
    remarks = {
        f"have no {COST}, so their shares of supply mean little": rows[COST].isna(),
        f"have no {RATE}, and never fail": rate.isna() & ~up.gt(0) & ~down.gt(0),
        f"have no {MTTR}, and take {USUAL_REPAIR_HOURS:g} hours to repair": (
            rate.gt(0) & ~up.gt(0) & ~down.gt(0)
        ),
        f"have an {MTTF} that does not fit their {RATE} and {MTTR}, and it is ignored": (
            up.gt(0) & down.gt(0) & (down / (up + down) - rate).abs().gt(RATE_TOLERANCE * rate)
        ),
    }
    for remark, applies in remarks.items():
        if applies.any():
            yield f"{table.path.name}: these units {remark}: {listing(rows['name'][applies], 5)}."
