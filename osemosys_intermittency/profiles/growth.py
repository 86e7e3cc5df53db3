"""Steady growth in measured demand, which is history and not weather."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from .combine import NEARLY_A_YEAR
from .record import Record

LEAST_GROWTH = 0.02
"""In a year. Weather alone moves a year's demand by about as much."""
FEWEST_YEARS, STEADY = 3, 0.7
"""Growth is steady if its trend explains this share of the variance of so many years' means."""


def remove_growth(record: Record, demands: Iterable[str]) -> Record:
    """Divide each year by the trend. The mean, and what weather did to each year, stay."""
    years, of_hour, hours = np.unique(record.weather_year, return_inverse=True, return_counts=True)
    is_whole = hours >= NEARLY_A_YEAR
    for name in demands if is_whole.sum() >= FEWEST_YEARS else ():
        means = (np.bincount(of_hour, record[name]) / hours)[is_whole]
        if means.min() <= 0:
            continue
        slope = np.polyfit(years[is_whole] - years[0], np.log(means), 1)[0]
        explained = slope**2 * years[is_whole].var()
        if (
            abs(growth := np.expm1(slope)) > LEAST_GROWTH
            and explained > STEADY * np.log(means).var()
        ):
            level = record[name] * np.exp(-slope * (years - years[0]))[of_hour]
            table = record.table.assign(**{name: level * record[name].mean() / level.mean()})
            note = (
                f"{name}: a steady change of {growth:+.1%} a year is taken out, and the mean kept."
            )
            record = replace(record, table=table, notes=(*record.notes, note))
    return record
