"""Where to start when the objective is nearly all something other than the hours.

A crop that is imported at a million times the usual price gives its sector prices that an iteration
from zero takes many short steps to reach. Without the hours, the yearly part is an easy LP,
and its optimum has those prices, and the sizes that go with them.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linprog

from ..arrays import Floats
from .standard_form import StandardForm

MOST_SECONDS = 60.0


@dataclass(frozen=True)
class Anchor:
    values: Floats
    duals: Floats


def find_anchor(form: StandardForm) -> Anchor | None:
    """The optimum of the yearly rows alone, if it is found soon."""
    own = len(form.row_factors)
    bounds = np.column_stack([form.lower, form.upper])
    options = {"time_limit": MOST_SECONDS}
    found = linprog(
        form.cost,
        None,
        None,
        form.matrix[:own],
        form.right[:own],
        bounds,
        "highs-ds",
        options=options,
    )
    if not found.success:
        return None
    duals = np.zeros(len(form.right))
    duals[:own] = found.eqlin.marginals
    return Anchor(found.x, duals)
