"""Which fuels are electricity, which of them are demanded, and which zones they form."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..errors import InputError, listing
from ..study.patterns import look_up_in_region, matches_any
from . import names
from .guess import Guess
from .modes import find_reachable
from .shapes import is_steady
from .survey import Survey, Technology

LINE_EFFICIENCY = (0.7, 1.5)
"""The efficiencies of a power line. Those above 1 are energy savings, which models write as
lines."""

Line = tuple[int, int]


@dataclass(frozen=True)
class Electricity:
    """The `fuels` that are electricity, each by its position in the set FUEL."""

    fuels: set[int]
    services: set[int]
    """Demands that only lines feed, and that no name calls electricity: lighting, perhaps."""
    exports: set[int]
    sources: dict[int, set[int]]
    """For each of them, the fuels at the head of the grid that feeds it: one for each zone."""
    doubtful: set[int]
    """What may be electricity, or else a power plant's fuel."""

    def require(self, survey: Survey) -> None:
        """Ask, if the data does not tell. There is no cautious side to this."""
        if self.fuels and not self.doubtful:
            return
        doubt, candidates = "It is not clear which fuels are electricity", survey.fuels
        if self.fuels:
            doubtful = listing(survey.fuels[fuel] for fuel in sorted(self.doubtful))
            doubt = f"{doubtful} may be electricity, or a power plant's fuel"
            candidates = [survey.fuels[fuel] for fuel in sorted(self.fuels | self.doubtful)]
        raise InputError(
            f"{doubt}. List the electricity fuels in `model.electricity`. The candidates are: "
            f"{listing(candidates, most=40)}."
        )


def find_electricity(survey: Survey) -> Electricity:
    """The fuels that the study lists, or else those that power plants make and lines pass on."""
    stated, every = survey.stated, dict(enumerate(survey.fuels))
    abroad = {fuel for fuel in every if _is_export(survey, fuel)}
    if stated.electricity:
        fuels = {fuel for fuel, name in every.items() if matches_any(stated.electricity, name)}
        return Electricity(fuels, set(), abroad & fuels, _find_sources(survey, fuels), set())

    named = {fuel for fuel, name in every.items() if names.is_electricity(name)}
    named -= {fuel for fuel in named if _is_end_use(survey, fuel, named)}
    made = _find_made_by_mapped_plants(survey, named) or _find_made_by_power_plants(survey, named)
    mapped = {
        fuel
        for fuel, name in every.items()
        if any(look_up_in_region(stated.demand, name, region) for region in survey.sets["REGION"])
    }
    lines = _list_lines(survey)
    downstream = find_reachable(made | named, lines)
    loads = {
        fuel
        for fuel in mapped
        if fuel in named
        or not made
        or (fuel in downstream and not names.is_another_carrier(every[fuel]))
    }
    between = downstream & find_reachable(loads, [(head, tail) for tail, head in lines])
    named -= _find_burnt(survey, made | named)
    demands = (survey.grid.dense(f"{kind}AnnualDemand") for kind in ("Specified", "Accumulated"))
    is_demanded = np.any([one.any(axis=(0, 2)) for one in demands], axis=0)
    sure = made | loads | between | {fuel for fuel in named if is_demanded[fuel] or not made}
    joined = [*lines, *((head, tail) for tail, head in lines)]
    sure = find_reachable(sure, [line for line in joined if line[1] in named])
    sure |= {fuel for fuel in named if any(map(survey.is_thermal, survey.makers[fuel]))}
    grid = set(sure)
    while further := {fuel for fuel in every.keys() - grid if _is_fed_by_lines(survey, fuel, grid)}:
        grid |= further

    taken = {fuel for mode in survey.modes for fuel in mode.inputs}
    moving = [one for one in survey.technologies if matches_any(stated.flexible, one.name)]
    products = {fuel for one in moving for fuel in one.outputs} - made - loads
    fuels = (sure | (grid & (taken | abroad))) - products
    feeding = {tail for tail, head in lines if head in fuels} - grid
    doubtful = {fuel for fuel in feeding if any(map(survey.is_thermal, survey.makers[fuel]))}
    sources = _find_sources(survey, grid)
    return Electricity(fuels, grid - fuels - products, abroad & fuels, sources, doubtful)


def guess_demands(survey: Survey, electricity: Electricity) -> Iterator[tuple[int, int, Guess]]:
    """The region, the fuel and a guess for each demand that is for electricity."""
    grid = survey.grid
    amounts, profiles = grid.dense("SpecifiedAnnualDemand"), grid.dense("SpecifiedDemandProfile")
    yearly, candidates = (
        grid.dense("AccumulatedAnnualDemand"),
        electricity.fuels | electricity.services,
    )
    places = [
        (region, fuel)
        for region, fuel in np.argwhere(amounts.any(axis=2) | yearly.any(axis=2)).tolist()
        if fuel in (candidates if amounts[region, fuel].any() else electricity.fuels)
        and not survey.is_as_written(survey.fuels[fuel])
    ]
    has_named = any(names.is_electricity(survey.fuels[fuel]) for _, fuel in places)
    for region, fuel in places:
        name = survey.fuels[fuel]
        is_export = fuel in electricity.exports
        if not (amounts[region, fuel].any() or is_export):
            yield region, fuel, Guess("demand", (name,), "a yearly demand for electricity")
            continue
        if is_export or (has_named and not names.is_electricity(name)):
            reason = "served by electricity, but " + (
                "an export" if is_export else "not named like the other demands"
            )
            doubt = (
                "It keeps the model's own profile. If it follows the country's load, add it under "
                "`demand`."
            )
            yield region, fuel, Guess("other demand", (name,), reason, doubt)
            continue
        guess = Guess("demand", (name,), "a specified demand that the grid serves")
        if names.is_electricity(name):
            guess = Guess("demand", (name,), "a specified demand for electricity, and named so")
        else:
            guess = guess.doubting(
                "It may be a service, such as lighting, with a shape of its own."
            )
        profile = profiles[region, fuel, :, amounts[region, fuel].argmax()]
        if (
            len(places) > 1
            and survey.seasons is not None
            and is_steady(_compute_rate(survey, profile))
        ):
            guess = guess.doubting("The model has it flat. To keep it so, remove it from `demand`.")
        yield region, fuel, guess


def guess_zones(survey: Survey, electricity: Electricity, demands: Iterable[Line]) -> Guess:
    regions = survey.sets["REGION"]
    zones = [
        survey.fuels[source] + (f" in {regions[region]}" if len(regions) > 1 else "")
        for region, fuel in demands
        for source in sorted(electricity.sources[fuel])
    ]
    return Guess("zone", tuple(dict.fromkeys(zones)), "where the grid that feeds a demand begins")


def _compute_rate(survey: Survey, profile: Floats) -> Floats:
    return profile[survey.shares > 0] / survey.shares[survey.shares > 0]


def _find_made_by_power_plants(survey: Survey, named: set[int]) -> set[int]:
    """The fuels that wind, solar or hydro plant makes or, failing that, that thermal plant makes.

    A river's water, a token that counts renewable output, and heat are not among them.
    """
    unit = survey.grid.dense("CapacityToActivityUnit")
    natural, thermal = set(), set()
    for fuel, makers in survey.makers.items():
        plants = [one for one in makers if one.outputs == {fuel}]
        is_end_use = any(one.inputs & named for one in makers)
        if is_end_use or names.is_another_carrier(survey.fuels[fuel]):
            continue
        if any(survey.is_thermal(one) and unit[one.region, one.place] != 1 for one in plants):
            thermal.add(fuel)
        if any(
            survey.follows_nature(one)
            and (not survey.is_token(one.capacity_cost) or fuel in thermal)
            for one in plants
        ):
            natural.add(fuel)
    found = natural or (set() if named else thermal)
    return found - _find_burnt(survey, found | named)


def _find_made_by_mapped_plants(survey: Survey, named: set[int]) -> set[int]:
    """A plant may also make a token, such as the RENTHA that counts towards a renewable target."""
    regions, series = survey.sets["REGION"], survey.stated.capacity_factor
    plants = (
        one
        for one in survey.technologies
        if look_up_in_region(series, one.name, regions[one.region])
    )
    return {fuel for one in plants for fuel in one.outputs & named or one.outputs}


def _find_burnt(survey: Survey, made: set[int]) -> set[int]:
    """What thermal plant burns to make these, unless it is a power plant's output itself."""
    burnt = {
        fuel
        for output in made
        for one in survey.makers[output]
        for fuel in one.main_inputs
        if one.efficiency < 0.6 and fuel != output
    }
    return {
        fuel
        for fuel in burnt
        if not any(survey.is_thermal(one) or one.inputs & made for one in survey.makers[fuel])
        or not names.is_electricity(survey.fuels[fuel])
    }


def _is_export(survey: Survey, fuel: int) -> bool:
    name, makers = survey.fuels[fuel], survey.makers[fuel]
    by_makers = bool(makers) and all(names.is_export(one.name) for one in makers)
    is_named = (names.is_export(name) or by_makers) and not survey.is_as_written(name)
    return is_named or matches_any(survey.stated.exports, name)


def _is_end_use(survey: Survey, fuel: int, named: set[int]) -> bool:
    """Whether a fuel with ELC in its name is what appliances make of electricity.

    Unlike a line, an appliance loses much, or has hours of use in its CapacityFactor.
    """
    makers = survey.makers[fuel]
    if any(fuel in mode.inputs for mode in survey.modes) or not makers:
        return False
    if not all(one.main_inputs and one.main_inputs <= named for one in makers):
        return False
    return any(one.efficiency < LINE_EFFICIENCY[0] or not is_steady(one.factors) for one in makers)


def _list_lines(survey: Survey) -> set[Line]:
    least, most = LINE_EFFICIENCY
    return {
        (tail, head)
        for mode in survey.modes
        for tail, takes in mode.inputs.items()
        for head, gives in mode.outputs.items()
        if least * takes.max() <= gives.max() <= most * takes.max() and tail != head
    }


def _is_line(technology: Technology, electric: set[int]) -> bool:
    least, most = LINE_EFFICIENCY
    return (
        technology.inputs <= electric
        and least <= technology.efficiency <= most
        and is_steady(technology.factors)
    )


def _is_fed_by_lines(survey: Survey, fuel: int, electric: set[int]) -> bool:
    """Whether a fuel is electricity further down the grid, as lines bring it from such fuels.

    Other makers may be interconnectors, stores, imports and, further up the grid, generators.
    """
    makers = survey.makers[fuel]
    others = [one for one in makers if not _is_line(one, electric)]
    if len(others) == len(makers) or names.is_another_carrier(survey.fuels[fuel]):
        return False
    is_passed_on = any(_is_line(one, {fuel}) for one in survey.technologies)
    return all(
        fuel in one.inputs
        or one.has_store
        or not survey.burns(one)
        or (is_passed_on and survey.is_thermal(one) and not one.main_inputs & electric)
        for one in others
    )


def _find_sources(survey: Survey, electric: set[int]) -> dict[int, set[int]]:
    """For each electric fuel, the fuels at the head of the grid that feeds it.

    Power flows one way down a zone's grid. Between zones it can flow back.
    """
    lines = {
        (tail, head)
        for head in electric
        for one in survey.makers[head]
        for mode in one.modes
        for tail in mode.inputs
        if head in mode.outputs and tail in electric and tail != head
    }
    plants = {f: sum(not one.inputs & electric for one in survey.makers[f]) for f in electric}
    within = {
        (tail, head)
        for tail, head in lines
        if head not in _find_upstream(tail, lines)
        or ((head, tail) not in lines and plants[head] <= plants[tail])
    }
    heads = electric - {head for _, head in within}
    return {fuel: (_find_upstream(fuel, within) & heads) or {fuel} for fuel in electric}


def _find_upstream(fuel: int, lines: set[Line]) -> set[int]:
    return find_reachable({fuel}, [(head, tail) for tail, head in lines])
