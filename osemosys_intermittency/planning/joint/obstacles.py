"""Why no plan can repair a year: when it is short, and the limits that bar whatever would help."""

from collections.abc import Iterator

import numpy as np

from ...dispatch.events import find_runs, merge_periods
from ...guessing.modes import find_reachable
from ...hourly.limits import BINDING, LimitUse, find_limit_rows, measure_rows, name_limits
from ...hourly.year_solution import YearSolution
from ...model.network.scope import RegionMember
from ..outcome import Obstacles
from .hourly import HourlyModel, PlanDispatch

MOST_SPELLS = 3


def find_obstacles(
    model: HourlyModel, planned: YearSolution, dispatched: PlanDispatch
) -> Obstacles:
    """What keeps a year short. The prices of the `planned` year tell what would help."""
    place, scope = planned.hours.year, model.scope
    replayed = dispatched.years[place]
    unserved = sum([*replayed.unserved.values(), *replayed.missing.values()], 0 * scope.flat)
    spells = merge_periods([find_runs(unserved > 0)], unserved, model.inputs.record.time)[
        :MOST_SPELLS
    ]
    limits: dict[str, list[str]] = {}
    helpful = [plant for plant in scope.plants if _would_help(planned, plant)]
    for plant in helpful:
        if cap := next(_find_caps(model, dispatched, plant, place), None):
            limits.setdefault(cap[0], []).append(f"{scope.name('TECHNOLOGY', plant)} ({cap[1]:g})")
    for one in _find_supply_limits(model, dispatched, helpful, place):
        limits.setdefault(one.parameter, []).append(f"{one.member} ({one.allowed:.4g})".strip())
    for (name, store), row in planned.hours.rate_rows.items():
        if planned.prices[row].max() > planned.scarcity_price:
            size = scope.dense(name)[store]
            limits.setdefault(name, []).append(f"{scope.name('STORAGE', store)} ({size:g})")
    return Obstacles(list(zip(spells["first_hour"], spells["last_hour"], strict=True)), limits)


def _would_help(year: YearSolution, plant: RegionMember) -> bool:
    gain = np.max([year.gain(mode) for mode in year.hours.scope.plants[plant]], axis=0)
    can_run = year.hours.scope.mapped.hourly_factor(*plant, year.hours.year) > 0
    if rows := year.hours.operation:
        for node in rows.list_needs_met(plant):
            gain = np.maximum(gain, year.prices[node])
    return bool((gain[can_run] > year.scarcity_price).any())


def _find_caps(
    model: HourlyModel, dispatched: PlanDispatch, plant: RegionMember, year: int
) -> Iterator[tuple[str, float]]:
    term = dispatched.years[year].hours.capacity.get(plant)
    if term is None or term.column is None:
        return
    built = model.translated.columns("NewCapacity")[*plant, year]
    for name, column in (
        ("TotalAnnualMaxCapacity", term.column),
        ("TotalAnnualMaxCapacityInvestment", built),
    ):
        limit = float(model.scope.dense(name)[*plant, year])
        if 0 <= limit <= dispatched.values[column] * (1 + BINDING) + 1e-9:
            yield name, limit


def _find_supply_limits(
    model: HourlyModel, dispatched: PlanDispatch, plants: list[RegionMember], year: int
) -> Iterator[LimitUse]:
    """The binding limits on these plants, on the supply of their fuels, and on what those emit."""
    scope, sets = model.scope, model.scope.mapped.dataset.sets
    modes = [mode for plant in plants for mode in scope.plants[plant]]
    burnt = {fuel for mode in modes for fuel in mode.inputs} - scope.electricity
    steps = [(made, f) for m in scope.modes for made in m.outputs for f in m.inputs]
    fuels = find_reachable(burnt, [step for step in steps if step[1] not in scope.electricity])
    modes += [mode for mode in scope.modes if fuels & mode.outputs.keys()]
    members = {scope.name("TECHNOLOGY", mode.key[:2]) for mode in modes}
    members |= {scope.name("EMISSION", (m.region, e)) for m in modes for e in m.emissions}

    rows = find_limit_rows(model.translated, yearly := dispatched.formulation.problem.yearly)
    allowed, taken = measure_rows(yearly, rows, dispatched.values)
    binds = taken >= allowed - BINDING * np.abs(allowed) - 1e-9
    for one in name_limits(model.translated, rows[binds], allowed[binds], taken[binds]):
        # More capacity would lift an AvailabilityFactor, so that is not what is in the way.
        is_relevant = one.member in members and one.parameter != "AvailabilityFactor"
        is_own = one.kind == "constraint" and bool(plants)
        if one.year in (None, int(sets["YEAR"][year])) and (is_relevant or is_own):
            yield one
