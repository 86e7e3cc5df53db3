"""A plan with a margin keeps its end uses, by year or by slice:

    activity of what takes an hourly fuel <= that in the plan

A replay knows the record and no hazard. Left to choose, it would heat and cook with electricity
until the spare plant and lines were full, and so spend the margin, however wide that was.
"""

from collections.abc import Iterator

import numpy as np

from ..arrays import Floats
from ..joint_solver.problem import Series, Term, sum_series
from .loads import Loads
from .options import Uses
from .own_rows import ModeKey
from .yearly_part import YearlyBuilder

ROOM, LEAST_ROOM = 1e-3, 1e-4
"""The solver needs so much to spare: a share of the activity, and one of mean demand."""


def read_uses(loads: Loads, values: Floats) -> Uses:
    """Rates in the model's own slices, or else the year's, so that any grouping can keep them."""
    return {
        key: sum_series(series, values, len(series[0].shape)) for key, series in _list_uses(loads)
    }


def limit_uses(part: YearlyBuilder, loads: Loads, uses: Uses) -> None:
    for key, series in _list_uses(loads):
        for term in series if key in uses else ():
            shape = term.shape
            rates = np.divide(uses[key], shape, out=np.zeros(len(shape)), where=shape > 0)
            if term.column is not None and shape.any():
                most = (1 + ROOM) * rates.max() + LEAST_ROOM * loads.scale
                low, high = part.lower[term.column], part.upper[term.column]
                part.upper[term.column] = min(max(most, low), high)


def _list_uses(loads: Loads) -> Iterator[tuple[ModeKey, Series]]:
    for mode in (mode for modes in loads.scope.followers.values() for mode in modes):
        if (series := loads.followers.get(mode.key)) and max(loads.net(mode).values()) < 0:
            yearly = (Term(np.ones(1), 1.0, series[0].column),)
            yield mode.key, loads.by_slice.get(mode.key, yearly)
    for key, term in (item for own in loads.consumers.values() for item in own.items()):
        yield key, (Term(np.ones(1), 1.0, term.column),)
