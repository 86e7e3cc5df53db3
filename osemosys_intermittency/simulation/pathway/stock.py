"""Capacity by vintage: when each kW opens, and when it closes."""

import numpy as np

from ...arrays import Floats, Ints


class Stock:
    """The capacity of each plant that opens and closes in each year, and what is paid for it.

    Arrays have a row for each plant and a column for each year, with a last one for all later
    years.
    """

    def __init__(self, given: Floats, lives: Ints, years_ahead: int, capital: Floats) -> None:
        """`capital` is the yearly payment on each kW of the given capacity."""
        held = np.pad(given, ((0, 0), (0, years_ahead)), mode="edge")
        change = np.diff(held, prepend=0.0, append=0.0)
        self.lives = lives
        self.opened, self.expired = change.clip(min=0), (-change).clip(min=0)
        self.retired_early = np.zeros_like(change)
        self.payments = np.pad(held, ((0, 0), (0, 1))) * capital[:, None]
        """In MUSD. They go on for a plant that is retired early."""

    def standing(self, year: int) -> Floats:
        return self.from_year(year)[:, 0]

    def from_year(self, year: int) -> Floats:
        """What stands in that year and in each later one, if nothing more is ordered."""
        return (
            (self.opened - self.expired - self.retired_early).cumsum(axis=1)[:, year:].clip(min=0)
        )

    def add(self, capacity: Floats, year: int, capital: Floats) -> None:
        """Open this capacity in a year, with `capital` to pay on each kW in every year of its
        life.
        """
        years = np.arange(self.opened.shape[1])
        closing = np.minimum(year + self.lives, years[-1])
        self.opened[:, year] += capacity
        self.expired[np.arange(len(capacity)), closing] += capacity
        alive = (year <= years) & (years < closing[:, None])
        self.payments += alive * (capacity * capital)[:, None]

    def retire(self, capacity: Floats, year: int) -> None:
        """Close this capacity early, the oldest first. No more closes than stands in that year."""
        later = self.expired[:, year + 1 :]
        taken = (capacity[:, None] - (later.cumsum(axis=1) - later)).clip(0, later)
        later -= taken
        self.retired_early[:, year] += taken.sum(axis=1)
