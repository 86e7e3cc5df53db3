"""Batteries that are written as two plain technologies, with no STORAGE between them.

One takes electricity and the other gives it from nothing, and a user-defined constraint or a
made-up emission holds the second to a share of the first over the year. That would move energy
between any two hours.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..study.patterns import look_up_by_pattern
from .guess import Guess
from .modes import Mode
from .names import is_battery
from .survey import Survey, Technology

USUAL_HOURS = 4.0
"""Of most batteries that are built for the grid. Few have more, so it is the cautious side."""


@dataclass(frozen=True)
class PairedBattery:
    charging: Mode
    discharging: Mode
    efficiency: float
    """The activity of the one that a unit of the other's allows."""
    hours: float
    guess: Guess


def _list_yearly_ties(survey: Survey) -> Iterator[tuple[int, Floats, bool]]:
    """Each one's region, its weights by technology and year, and whether it is an equation."""
    grid = survey.grid
    if grid.has("UDCMultiplierActivity"):
        weights, tags = grid.dense("UDCMultiplierActivity"), grid.dense("UDCTag")
        for region, constraint in np.argwhere(tags >= 0).tolist():
            yield region, weights[region, :, constraint], tags[region, constraint] == 1
    is_capped = (grid.dense("AnnualEmissionLimit") == 0).any(axis=2)
    is_capped |= grid.dense("ModelPeriodEmissionLimit") == 0
    for region, emission in np.argwhere(is_capped).tolist():
        ratios = np.zeros(grid.shape(["TECHNOLOGY", "YEAR"]))
        for mode in survey.modes:
            if mode.region == region and emission in mode.emissions:
                ratios[mode.technology] = mode.emissions[emission]
        yield region, ratios, False


def find_storeless_batteries(survey: Survey, electricity: set[int]) -> Iterator[Technology]:
    """What is named as a battery, and gives electricity that no store accounts for."""
    for one in survey.technologies:
        is_source = one.outputs & electricity and not (one.inputs or one.has_store)
        if is_source and is_battery(one.name) and not survey.is_as_written(one.name):
            yield one


def find_paired_batteries(survey: Survey, electricity: set[int]) -> Iterator[PairedBattery]:
    names = list(map(str, survey.sets["TECHNOLOGY"]))
    taken = {fuel for mode in survey.modes for fuel in mode.inputs}

    def find_only_mode(region: int, technology: int) -> Mode | None:
        own = [mode for mode in survey.modes if mode.key[:2] == (region, technology)]
        is_plain = len(own) == 1 and not (own[0].to_storage or own[0].from_storage)
        return own[0] if is_plain and not survey.is_as_written(names[technology]) else None

    for region, own, is_equation in _list_yearly_ties(survey):
        pair = [find_only_mode(region, t) for t in np.flatnonzero(own.any(axis=1)).tolist()]
        sinks = [
            m
            for m in pair
            if m and m.inputs.keys() & electricity and not m.outputs.keys() & (taken | electricity)
        ]
        sources = [m for m in pair if m and m.outputs.keys() & electricity and not m.inputs]
        if (len(pair), len(sinks), len(sources)) != (2, 1, 1):
            continue
        filling, drawing = own[sinks[0].technology], own[sources[0].technology]
        is_tie = (filling * drawing < 0) & ((drawing > 0) | is_equation)
        if is_tie.any():
            members = names[sources[0].technology], names[sinks[0].technology]
            stated = look_up_by_pattern(survey.stated.storage_hours, members[0])
            doubt = f"It is taken to hold {USUAL_HOURS:g} hours: set its `storage_hours`."
            reason = "a battery, written as two technologies that a constraint ties together"
            efficiency = float((-filling[is_tie] / drawing[is_tie]).min())
            guess = Guess("battery", members, reason, "" if stated else doubt)
            yield PairedBattery(sinks[0], sources[0], efficiency, stated or USUAL_HOURS, guess)
