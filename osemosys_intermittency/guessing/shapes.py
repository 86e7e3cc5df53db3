"""A series given the yearly mean that a model has for it."""

import numpy as np

from ..arrays import Floats

STEADY = 1e-3
"""Values this near are the same: models give their shares of the year to four digits."""


def scale_to_mean(shape: Floats, mean: float, shares: Floats, most: float = 1.0) -> Floats | None:
    """The shape, scaled and cut off at `most`, whose mean over these shares of the year is `mean`.

    None if it is zero for too much of the year to reach that.
    """
    capped = np.zeros(len(shape), dtype=bool)
    while True:
        rest = mean - most * shares[capped].sum() if capped.any() else mean
        free = (shape * shares)[~capped].sum()
        if free <= 0:
            return np.where(capped, most, 0.0) if rest <= 1e-12 * max(mean, 1) else None
        scaled = shape * (rest / free)
        if not (scaled[~capped] > most).any():
            return np.minimum(scaled, most)
        capped |= scaled > most


def is_steady(values: Floats) -> bool:
    """Whether a value is the same in every slice."""
    return bool(np.ptp(values) <= STEADY * np.abs(values).max())
