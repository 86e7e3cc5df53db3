"""Which fuels are electricity, which of them are demanded, and which zones they form."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from . import names
from .guess import Guess
from .placeholders import PLACEHOLDER_COST
from .shapes import is_steady
from .survey import Survey, Technology

LINE_EFFICIENCY = (0.8, 1.5)
"""The efficiencies of a power line. Those above 1 are energy savings, which models write as
lines."""

Line = tuple[int, int]


@dataclass(frozen=True)
class Electricity:
    """The `fuels` that are electricity, each by its position in the set FUEL."""

    fuels: set[int]
    sources: dict[int, set[int]]
    """For each of them, the fuels at the head of the grid that feeds it: one for each zone."""


def find_electricity(survey: Survey) -> Electricity:
    named = {fuel for fuel, name in enumerate(survey.fuels) if names.is_electricity(name)}
    fuels = named | _find_made_by_power_plants(survey, named)
    while further := {f for f in set(survey.makers) - fuels if _is_fed_by_lines(survey, f, fuels)}:
        fuels |= further
    return Electricity(fuels, _find_sources(survey, fuels))


def guess_demands(survey: Survey, electricity: Electricity) -> Iterator[tuple[int, int, Guess]]:
    """The region, the fuel and a guess for each specified demand that is for electricity."""
    grid = survey.grid
    amounts, profiles = grid.dense("SpecifiedAnnualDemand"), grid.dense("SpecifiedDemandProfile")
    places = [
        key for key in np.argwhere(amounts.any(axis=2)).tolist() if key[1] in electricity.fuels
    ]
    has_named = any(names.is_electricity(survey.fuels[fuel]) for _, fuel in places)
    for region, fuel in places:
        name = survey.fuels[fuel]
        if names.is_export(name) or (has_named and not names.is_electricity(name)):
            reason = "served by electricity, but " + (
                "an export" if names.is_export(name) else "not named like the other demands"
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
            survey.follows_nature(one) and (one.capital_cost > PLACEHOLDER_COST or fuel in thermal)
            for one in plants
        ):
            natural.add(fuel)
    found = natural or (set() if named else thermal)
    burnt = {
        fuel
        for made in found | named
        for one in survey.makers[made]
        for fuel in one.inputs
        if one.efficiency < 0.6
    }
    return found - burnt


def _is_line(technology: Technology, electric: set[int]) -> bool:
    least, most = LINE_EFFICIENCY
    return technology.inputs <= electric and least <= technology.efficiency <= most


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
        or (is_passed_on and survey.is_thermal(one))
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
    reached = {fuel}
    while further := {tail for tail, head in lines if head in reached} - reached:
        reached |= further
    return reached
