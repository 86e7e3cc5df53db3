"""What a verdict on a model rests on, beyond the study and the data. Each is a sentence."""

from collections.abc import Iterator, Mapping

import numpy as np

from ..arrays import Floats
from ..dataset.costs import in_service
from ..errors import listing
from ..guessing.batteries import find_storeless_batteries
from ..guessing.flexibility import YEARLY_USE, guess_flexibility
from ..guessing.guess import Guess
from ..guessing.modes import Mode
from ..guessing.names import is_backstop
from ..model.network.operating import Service, read_limits
from ..model.network.scope import HourlyScope, RegionMember
from ..study.patterns import matches_any
from .year_hours import NEVER_BINDING
from .year_solution import YearSolution

IN_USE = 1e-4
"""Something counts if it is more than this share of the whole that it is part of."""
HOURLY, BY_SLICE, MOVING = "hourly", "by_slice", "flexible"


def list_guesses(scope: HourlyScope, activity: Floats) -> Iterator[str]:
    """`activity` is by region, technology, mode and year."""
    mapped, names = scope.mapped, list(map(str, scope.mapped.dataset.sets["TECHNOLOGY"]))
    yield from (guess.describe() for guess in mapped.guesses)
    running = {names[t] for r, t in scope.followers if activity[r, t].any()}
    found = guess_flexibility(mapped.survey, scope.electricity) if running else ()
    if fixed := tuple(name for one in found for name in one.members if name in running):
        doubt = "It follows the hourly demand. If it can move in time, list it in `model.flexible`."
        yield Guess(
            YEARLY_USE, fixed, "takes electricity for a demand that has no hours", doubt
        ).describe()
    exports = [mapped.survey.fuels[fuel] for fuel in sorted(mapped.electricity.exports)]
    if guessed := tuple(name for name in exports if not matches_any(mapped.model.exports, name)):
        yield Guess(
            "exports", guessed, "named so", "The share unserved is not of these."
        ).describe()
    yield from _name_unnamed_backstops(scope)
    yield from _name_free_without_reserve(scope)
    if storeless := tuple(
        one.name
        for one in find_storeless_batteries(mapped.survey, scope.electricity)
        if activity[one.region, one.place].any()
        and (one.region, one.place) not in mapped.series_of_technology
    ):
        doubt = (
            "It may give power in any hour, for as long as the model's own limits allow. To "
            "check it as a battery, give it a STORAGE."
        )
        yield Guess("battery", storeless, "named so, but with no store", doubt).describe()
    if relied := _name(scope, [m.key[:2] for m in scope.other_backstops if activity[m.key].any()]):
        yield (
            f"The model meets some demand of other sectors by the backstop {relied}, as it would "
            "with any amount of electricity. It may do no more than that."
        )
    if daily := [scope.name("STORAGE", at) for at in scope.stores if mapped.daily_stores[at[1]]]:
        yield f"{listing(daily, 6)}: a daily store is empty as each day begins, as in MUIO."
    if mapped.old.doubt and _needs_seasons(scope):
        yield f"{mapped.old.doubt} `model.slices` can state them."


def _name_unnamed_backstops(scope: HourlyScope) -> Iterator[str]:
    """`init` may have listed real plant as a backstop, and only the verdict shows the effect."""
    mapped, names = scope.mapped, scope.mapped.dataset.sets["TECHNOLOGY"]
    told = {name for guess in mapped.guesses for name in guess.members}
    off = sorted({str(names[t]) for _, t in scope.switched_off if not scope.treatment(t)} - told)
    if unnamed := tuple(name for name in off if not is_backstop(name)):
        doubt = "It gives no electricity. If it is real, list it in `model.as_written` instead."
        yield Guess("backstop", unnamed, "listed in `model.backstops`", doubt).describe()


def _name_free_without_reserve(scope: HourlyScope) -> Iterator[str]:
    """Any amount of reserve for nothing is seldom meant, so the study has to say so."""
    limits = read_limits(scope)
    if limits is None or all(need.service is not Service.RESERVE for need in limits.needs):
        return
    free = (at for at in sorted(limits.dispatchable) if scope.costless[at])
    if names := _name(scope, [at for at in free if scope.limits_of(at).reserve_share]):
        yield (
            f"{names}: capacity with no cost and no limit is taken to hold no reserve. If it can, "
            "give it a `reserve_share` in `operation.plants`."
        )


def name_free_plant(scope: HourlyScope, built: Floats, built_storage: Floats) -> Iterator[str]:
    """A plan has as much of these as it likes, which is seldom what the model's author meant."""
    plants = [at for at in sorted(scope.free_generators) if built[at].any()]
    costs, hours = scope.dense("CapitalCostStorage"), scope.dense("StorageHours")
    is_paid = costs.max(axis=2) > IN_USE * scope.cost_scale

    def is_tied(mode: Mode) -> bool:
        """Whether its power comes only with a store that has to be paid for."""
        drawn = ((mode.region, store) for store in mode.from_storage)
        return any(is_paid[at] and hours[*at, mode.technology] for at in drawn)

    batteries = [
        at
        for at, modes in sorted(scope.plants.items())
        if scope.is_free[at] and built[at].any()
        if any(mode.from_storage and not is_tied(mode) for mode in modes)
    ]
    stores = [
        scope.name("STORAGE", at)
        for at in scope.stores
        if built_storage[at].any() and not hours[at].any() and not is_paid[at]
    ]
    if names := _name(scope, plants):
        yield (
            f"{names} can be built for free and without limit, so the plan takes what it likes, up "
            f"to {NEVER_BINDING:g} times mean demand. Check the CapitalCost."
        )
    if names := _name(scope, batteries):
        yield f"{names} can draw on its store at any rate, for free. Check the CapitalCost."
    if stores:
        yield (
            f"The store {listing(stores, 6)} can hold any energy for free, without limit. Give it "
            "a CapitalCostStorage, or set `model.storage_hours`."
        )


def name_enlarged(scope: HourlyScope, given: Floats, taken: Floats) -> Iterator[str]:
    """Of a replay: what is free and unlimited, and was taken to be larger than the plan has it."""
    life, residual = scope.dense("OperationalLife"), scope.dense("ResidualCapacity")
    before, after = (residual + in_service(scope.mapped.grid, one, life) for one in (given, taken))
    is_larger = (after - before > IN_USE * after.max(axis=2, keepdims=True)).any(axis=2)
    if names := _name(scope, [(r, t) for r, t in np.argwhere(is_larger & scope.costless).tolist()]):
        yield f"{names}: capacity with no cost and no limit is taken to be as large as its use."


def find_unweathered(scope: HourlyScope, activity: Floats) -> list[str]:
    """The wind and solar plants that run, and whose bad days no series tells."""
    places = scope.mapped.without_weather
    return [scope.name("TECHNOLOGY", place) for place in places if activity[place].any()]


def share_out_use(years: Mapping[int, YearSolution]) -> dict[str, float]:
    """The shares of domestic use that follow an hourly series, the slices, or their own choice."""
    shares = dict.fromkeys((HOURLY, BY_SLICE, MOVING), 0.0)
    for year in years.values():
        hours, scope, values = year.hours, year.hours.scope, year.solution.values
        sliced = {term.column for key in hours.by_slice for term in hours.followers[key]}
        for place in (place for place in year.use if place[1] in scope.counted):
            for term in hours.demand.get(place, ()):
                is_specified = term.column is None and scope.mapped.demanded[*place, hours.year]
                has_series = (
                    place in scope.mapped.series_of_fuel
                    if is_specified
                    else scope.mapped.series_of_fuel
                )
                kind = HOURLY if has_series and term.column not in sliced else BY_SLICE
                shares[kind] += term.size(values) * float(term.shape.mean())
            shares[MOVING] += sum(
                term.size(values) for term in hours.consumers.get(place, {}).values()
            )
    return {kind: share / (sum(shares.values()) or 1.0) for kind, share in shares.items()}


def _needs_seasons(scope: HourlyScope) -> bool:
    """Whether any hour takes a value from the slice that it is placed in."""
    mapped = scope.mapped
    plants = (
        (scope.plants | scope.followers).keys()
        - mapped.series_of_technology.keys()
        - mapped.hydro.keys()
    )
    places = np.argwhere(mapped.demanded.any(axis=2)).tolist()
    demands = [mapped.demand_rate[r, f] for r, f in places if (r, f) not in mapped.series_of_fuel]
    return any(
        np.ptp(own, axis=0).any()
        for own in [*demands, *(mapped.capacity_factor[at] for at in plants)]
    )


def _name(scope: HourlyScope, places: list[RegionMember]) -> str:
    return listing(dict.fromkeys(scope.name("TECHNOLOGY", place) for place in places), 6)
