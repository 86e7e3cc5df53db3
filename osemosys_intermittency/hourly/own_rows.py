"""A model file's own constraints by slice, as rows of every hour.

Such a row, with its defined variables written out, reads in slice l

    sum of a x(l) + sum of b(l) capacity + sum of c(l) z + constant(l) >= 0

for the rates x of the plants, and any other yearly columns z. In each hour of the slice, x is that
hour's. If the constraint names the demand, the constant rises and falls with the hourly demand, and
if it names CapacityFactor, each b does so with the hourly factor. A row that spans several slices
has no such reading. It stays on the slices, and the certificate checks it there.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Floats
from ..joint_solver.problem import Term
from ..mathprog.statements import Statement
from ..model.network.scope import HourlyScope, RegionMember
from .yearly_part import YearlyBuilder

ModeKey = tuple[int, int, int]

OUT_OF_REACH = 100.0
"""In hours in which a row does not hold, its load is this many times mean demand, below zero."""
ROOM = 1e-7
"""A row has this share of mean demand to spare, so that an equation has an interior."""
_DEMANDS = {"SpecifiedAnnualDemand", "SpecifiedDemandProfile", "Demand", "RateOfDemand"}


@dataclass
class OwnRow:
    """One constraint in one year, over the slices in which its plants have the same weights."""

    statement: Statement
    region: int
    fuel: int
    gives: dict[ModeKey, float]
    constants: dict[int, float] = field(default_factory=dict)
    """By slice, as are the values of the next two."""
    capacities: dict[RegionMember, dict[int, float]] = field(
        default_factory=lambda: defaultdict(dict)
    )
    others: dict[int, dict[int, float]] = field(default_factory=lambda: defaultdict(dict))


def read_own_rows(scope: HourlyScope, part: YearlyBuilder) -> dict[int, list[OwnRow]]:
    """By model year."""
    translated = part.translated
    is_own = np.zeros(len(part.row_lower), bool)
    is_own[translated.own_rows] = True
    if not len(rows := np.flatnonzero(is_own & part.is_kept)):
        return {}
    entries, constants = translated.definitions.expand(rows)
    rates, builds = (
        {
            int(columns[*at]): tuple(at)
            for at in np.argwhere(np.isin(columns, entries.indices)).tolist()
        }
        for columns in map(translated.columns, ("RateOfActivity", "NewCapacity"))
    )
    plants = {mode.key for modes in scope.plants.values() for mode in modes}
    plants |= {(r, t, m) for r, _, t, m, _ in rates.values() if t >= scope.costless.shape[1]}
    fuels, found = translated.places(is_own, "FUEL"), dict[Hashable, tuple[int, OwnRow]]()
    for number, row in enumerate(rows.tolist()):
        own = entries[[number]]
        weights = dict(zip(own.indices.tolist(), own.data.tolist(), strict=True))
        hourly = {
            rates[j]: weights.pop(j)
            for j in [*weights]
            if j in rates and _get_mode(rates[j]) in plants
        }
        if len(when := {(at[1], at[4]) for at in hourly}) != 1:
            continue
        ((place, year),), constant = when, constants[number]
        capacities = {}
        for at in {
            (builds[j][0], builds[j][1]) for j in weights if j in builds and builds[j][2] == year
        }:
            capacities[at] = weight = weights[int(translated.columns("NewCapacity")[*at, year])]
            for column in part.list_builds(at, year):
                weights[column] = weights.get(column, 0.0) - weight
            constant -= weight * part.residual(at, year, "TECHNOLOGY")
        largest, statement = max(map(abs, hourly.values())), translated.statement_of(row)
        for sign, side in ((1, part.row_lower[row]), (-1, part.row_upper[row])):
            if np.isinf(side):
                continue
            factor, members = sign / largest, translated.subscripts(row) | {"TIMESLICE": 0}
            gives = {_get_mode(at): round(factor * weight, 9) for at, weight in hourly.items()}
            key = statement.name, *members.values(), year, *sorted(gives.items())
            if key in found and place in found[key][1].constants:
                key = (*key, row)
            one = found.setdefault(
                key, (year, OwnRow(statement, min(gives)[0], fuels[row], gives))
            )[1]
            one.constants[place] = factor * (constant - side)
            for at, weight in capacities.items():
                one.capacities[at][place] = factor * weight
            for column, weight in weights.items():
                if abs(weight) > 1e-12 * largest:
                    one.others[column][place] = factor * weight
    by_year = defaultdict(list)
    for year, one in found.values():
        by_year[year].append(one)
    return by_year


def list_load(
    row: OwnRow, scope: HourlyScope, part: YearlyBuilder, year: int, scale: float
) -> Iterator[Term]:
    """The load of the node that stands for a row, which its plants must cover."""
    mapped, weights = scope.mapped, scope.mapped.weigh_slices(year)
    of_hour = mapped.old.require_map(f"The constraint {row.statement.name}")

    def spread(by_slice: dict[int, float], follows: Floats | None = None) -> Floats:
        values = np.zeros(len(weights.placed))
        values[list(by_slice)] = list(by_slice.values())
        if follows is None:
            return values[of_hour]
        means = weights.average(follows)
        return (values / np.where(means > 0, means, np.inf))[of_hour] * follows

    def as_term(shape: Floats, column: int | None = None) -> Term:
        size = shape[np.abs(shape).argmax()] or 1.0
        return Term(shape / size, -size, column)

    fuels = {row.fuel} & scope.hourly_fuels if row.fuel >= 0 else scope.counted
    amounts = scope.dense("SpecifiedAnnualDemand")[row.region, :, year]
    demands = [amounts[f] * mapped.hourly_demand(row.region, f, year) for f in fuels if amounts[f]]
    follows = np.sum(demands, axis=0) if demands and row.statement.words & _DEMANDS else None
    yield as_term(spread(row.constants, follows))
    for place, by_slice in row.capacities.items():
        is_weather = "CapacityFactor" in row.statement.words and place in scope.plants
        factor = mapped.hourly_factor(*place, year) if is_weather else None
        yield as_term(spread(by_slice, factor), part.capacity(place, year))
    masks: dict[tuple[int, ...], Floats] = {}
    for column, by_slice in row.others.items():
        if len(set(by_slice.values())) > 1:
            yield as_term(spread(by_slice), column)
        else:
            mask = masks.setdefault(tuple(by_slice), spread(dict.fromkeys(by_slice, 1.0)))
            yield Term(mask, -next(iter(by_slice.values())), column)
    is_free = 1 - spread(dict.fromkeys(row.constants, 1.0))
    yield Term(OUT_OF_REACH * is_free + ROOM, -scale)


def _get_mode(at: tuple[int, ...]) -> ModeKey:
    return at[0], at[2], at[3]
