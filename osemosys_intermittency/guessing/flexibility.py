"""When electricity is drawn for a demand that the model gives only as a yearly total."""

from collections.abc import Iterator

from . import names
from .guess import Guess
from .modes import find_reachable
from .survey import Survey

FLEXIBLE, YEARLY_USE = "flexible", "yearly use"


def guess_flexibility(survey: Survey, electricity: set[int]) -> Iterator[Guess]:
    """Electrolysers are built to run when power is cheap. All else is taken not to move."""
    yearly = survey.grid.dense("AccumulatedAnnualDemand").sum(axis=(0, 2))
    steps = {
        (f, made) for m in survey.modes for f in m.inputs for made in m.outputs.keys() - electricity
    }
    moving, fixed = [], []
    for one in survey.technologies:
        is_end_use = one.inputs & electricity and not (one.outputs & electricity or one.has_store)
        if not is_end_use:
            continue
        if names.is_electrolyser(one.name, [survey.fuels[fuel] for fuel in one.outputs]):
            moving += [one.name] * bool(one.main_inputs & electricity)
        elif yearly[list(find_reachable(one.outputs, steps))].any():
            fixed.append(one.name)
    if moving:
        doubt = (
            "It may run in any hour of the year, as if its hydrogen could be stored for nothing."
        )
        yield Guess(FLEXIBLE, tuple(dict.fromkeys(moving)), "makes hydrogen", doubt)
    if fixed:
        doubt = "It follows the hourly demand. If it can move in time, list it under `flexible`."
        reason = "takes electricity for a demand that has no hours"
        yield Guess(YEARLY_USE, tuple(dict.fromkeys(fixed)), reason, doubt)
