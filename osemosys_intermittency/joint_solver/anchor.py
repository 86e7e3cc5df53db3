"""Where to start when the yearly part is large.

Other sectors have prices that an iteration from zero takes many short steps to reach. Without the
hours, the yearly part is an easy LP, and its optimum has those prices, and the sizes that go with
them.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..solvers.highs import find_vertex
from .problem import Yearly, convert_to_matrix
from .standard_form import StandardForm

MANY_ROWS, MOST_SECONDS = 5000, 60.0


@dataclass(frozen=True)
class Anchor:
    values: Floats
    duals: Floats


def find_anchor(form: StandardForm) -> Anchor | None:
    """The optimum of the yearly rows alone, if there are many and it is found soon."""
    if (own := len(form.row_factors)) < MANY_ROWS:
        return None
    right = form.right[:own]
    alone = Yearly(form.matrix[:own], right, right, form.lower, form.upper, form.cost)
    if (found := find_vertex(convert_to_matrix(alone), MOST_SECONDS)) is None:
        return None
    return Anchor(found[0], np.pad(found[1], (0, len(form.right) - own)))
