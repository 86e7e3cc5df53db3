"""What a shortage is due to, found by replaying the year again with one thing after another eased.

Any operating limits are relaxed first, then the yearly limits, then the lines too. What is still
unserved lacks plant.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import astuple, replace

import numpy as np
import pandas as pd

from ...errors import IntermittencyError, listing
from ...hourly.limits import BINDING, LimitUse, find_limit_rows, measure_rows, name_limits
from ...hourly.operation.reading import read_operation
from ...hourly.year_solution import YearSolution
from ...model.network.scope import RegionMember
from ..monitor import Monitor
from ..years_replay import CAUSES, EXCESSES, NOTICEABLE_CAUSE, Causes
from .hourly import HourlyModel, PlanDispatch

ROUGH_GAP = 1e-3


def find_operating_causes(
    model: HourlyModel, base: PlanDispatch, places: Collection[int], monitor: Monitor
) -> tuple[PlanDispatch, dict[int, tuple[float, str]]]:
    """These years without operating limits, and for each its share then and what was in the way."""
    names, found = model.inputs.years, {}
    if not places:
        return base, {}
    options = replace(base.options, years=places, operates=False, sheds_to_target=False)
    try:
        free = model.replay(
            options, monitor.replaying("with no operating limits"), None, base.activity, True
        )
    except IntermittencyError:
        return base, {}
    for place in places:
        operated, share = read_operation(base.years[place]), base.years[place].shares[0]
        without = min(float(free.years[place].shares[0]), share)
        binding = operated.name_binding() if operated else []
        is_cause = share - without > NOTICEABLE_CAUSE * share
        found[names[place]] = without, listing(binding * int(is_cause), 3)
    return free, found


def find_causes(
    model: HourlyModel, base: PlanDispatch, places: Collection[int], monitor: Monitor
) -> Causes:
    """The causes in these years, which are short. It is empty if an eased replay fails."""
    names, table = model.scope.mapped.dataset.sets["YEAR"], {}
    try:
        eased, exceeded = _lift_limits(model, base, places, monitor)
        lines = {place: _find_congested(model, eased.years[place]) for place in places}
        opened = _open_lines(model, eased, [p for p in places if lines[p]], monitor)
    except IntermittencyError:
        places, exceeded = [], {}
    for place in places:
        found = [own[place].shares[0] for own in (base.years, eased.years)]
        found.append(opened[place].shares[0] if place in opened else found[-1])
        shares = np.minimum.accumulate(found) * (np.array(found) > ROUGH_GAP * found[0])
        by_limits, by_lines = -np.diff(shares) > NOTICEABLE_CAUSE * shares[0]
        limits = [
            one for one, binds in exceeded.items() if binds and one.year in (None, names[place])
        ]
        titles = dict.fromkeys(one.title for one in sorted(limits, key=lambda one: one.kind))
        line_names = [model.scope.name("TECHNOLOGY", line) for line in lines[place]]
        in_the_way = listing(titles if by_limits else (), 4), listing(line_names * int(by_lines), 4)
        table[int(names[place])] = (*shares, *in_the_way)
    return Causes(
        pd.DataFrame.from_dict(table, "index", columns=CAUSES).rename_axis("year"),
        pd.DataFrame(map(astuple, exceeded), columns=EXCESSES).astype({"year": "Int64"}),
    )


def _lift_limits(
    model: HourlyModel, base: PlanDispatch, places: Collection[int], monitor: Monitor
) -> tuple[PlanDispatch, dict[LimitUse, bool]]:
    """Replay without yearly limits. Gives those that it exceeds, and whether each was binding."""
    rows = find_limit_rows(model.translated, yearly := base.formulation.problem.yearly)
    allowed, taken = measure_rows(yearly, rows, base.values)
    noise = 1e-6 * max(year.hours.scale for year in base.years.values())
    binds = taken >= allowed - BINDING * np.abs(allowed) - noise
    if not any(binds.any() or base.years[place].hours.rate_rows for place in places):
        return base, {}
    options = replace(base.options, years=places, relaxes_limits=True, target=None)
    free = model.replay(options, monitor.replaying("without the limits"), ROUGH_GAP, base.activity)
    allowed, taken = measure_rows(yearly, rows, free.values)
    # A small shortage may be ended by exceeding a binding limit by very little.
    over = taken > allowed + np.where(binds, 0.01, 1.0) * (BINDING * np.abs(allowed) + 100 * noise)
    limits = name_limits(model.translated, rows[over], allowed[over], taken[over])
    years = {int(model.scope.mapped.dataset.sets["YEAR"][place]) for place in places} | {None}
    exceeded = {one: b for one, b in zip(limits, binds[over], strict=True) if one.year in years}
    rates = (
        one
        for place in places
        for one in _find_exceeded_rates(base.years[place], free.years[place])
    )
    return free, exceeded | dict.fromkeys(rates, True)


def _open_lines(
    model: HourlyModel, eased: PlanDispatch, places: Collection[int], monitor: Monitor
) -> Mapping[int, YearSolution]:
    if not places:
        return {}
    options = replace(eased.options, years=places, unlimited=_find_lines(model), target=None)
    return model.replay(options, monitor.replaying("with lines of any size"), ROUGH_GAP).years


def _find_lines(model: HourlyModel) -> set[RegionMember]:
    return {role.mode.key[:2] for role in model.inputs.layout.roles if role.kind == "line"}


def _sum_rent(year: YearSolution, place: RegionMember) -> float:
    """What a unit more of capacity would earn in the hours of shortage."""
    modes = year.hours.scope.plants[place]
    margin = np.max([year.gain(mode) - year.marginal_cost(mode) for mode in modes], axis=0)
    return float((margin * year.hours.capacity[place].shape)[margin > year.scarcity_price].sum())


def _find_congested(model: HourlyModel, year: YearSolution) -> list[RegionMember]:
    """The lines that are full in hours of shortage, the most valuable first."""
    rents = {
        line: _sum_rent(year, line) for line in sorted(_find_lines(model) & year.capacity.keys())
    }
    return sorted(
        filter(rents.get, rents), key=lambda line: (not year.capacity[line].any(), -rents[line])
    )


def _find_exceeded_rates(base: YearSolution, free: YearSolution) -> Iterator[LimitUse]:
    scope = base.hours.scope
    modes = [mode for own in scope.plants.values() for mode in own if mode.key in free.rates]
    for (name, store), row in base.hours.rate_rows.items():
        rate = sum(-base.hours.gives(mode).get(row, 0.0) * free.rates[mode.key] for mode in modes)
        if np.max(rate) > (1 + BINDING) * (most := float(scope.dense(name)[store])):
            year = int(scope.mapped.dataset.sets["YEAR"][base.hours.year])
            yield LimitUse(
                year, "store", scope.name("STORAGE", store), name, most, float(np.max(rate))
            )
