"""A year of weather for a model that comes with none, fitted to the model's own means."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...arrays import Floats, Ints
from ...guessing.shapes import scale_to_mean
from ...guessing.slice_layout import find_slice_layout
from ...profiles.record import Record
from ...profiles.weather import generate_weather
from ...profiles.weather_file import read_parameters
from ...slicing.days import DAYBREAK_WITHOUT_SOLAR, find_daybreak
from ..mapped import Mapped

STAND_IN_FILE = "stand_in_weather.csv"
SERIES = ("demand", "wind", "solar")
RANDOM_SEED = 1
"""The seed of the random weather. It is fixed, so that the same model gives the same study."""


def generate_generic_weather() -> Record:
    """The bundled model's weather, with the sun highest at noon and the wind of one country.

    A continent's wind is steadier than a country's. Squaring it takes its hourly spread from a
    third of its mean to about 0.6, and France's is 0.54.
    """
    record = generate_weather(read_parameters(None), 1, RANDOM_SEED)
    later = DAYBREAK_WITHOUT_SOLAR - find_daybreak(record)
    table = pd.DataFrame({name: np.roll(record[name], later) for name in SERIES}, record.time)
    shares = np.full(len(table), 1 / len(table))
    wind = scale_to_mean(table["wind"].to_numpy() ** 2, table["wind"].mean(), shares)
    return replace(record, table=table.assign(wind=wind))


def fit_weather_to_model(mapped: Mapped) -> pd.DataFrame:
    """The generated weather, scaled in each of the model's slices to the model's own mean.

    Solar is fitted by season only, so that its days keep the shape that the sun gives them.
    """
    table, of_hour = mapped.record.table.copy(), mapped.old.of_hour
    if of_hour is None:
        return table
    year, layout = len(mapped.dataset.sets["YEAR"]) // 2, find_slice_layout(mapped.grid)
    shares, slices = mapped.year_split[:, year], np.arange(len(mapped.old.names))
    seasons = (
        layout[0]["season"].to_numpy() if layout else pd.factorize(mapped.old.table()["months"])[0]
    )
    amounts = mapped.grid.dense("SpecifiedAnnualDemand")[..., year]
    demand = sum(amounts[k] * mapped.demand_rate[k][:, year] for k in mapped.series_of_fuel)
    if np.any(demand):
        relative = demand / (demand @ shares)
        table["demand"] = 1000 * _scale_to_means(mapped.record["demand"], of_hour, relative, np.inf)
    for name, groups in (("wind", slices), ("solar", seasons)):
        keys = [key for key, series in mapped.series_of_technology.items() if series == name]
        factors = [mapped.capacity_factor[key][:, year] for key in keys]
        if given := [own for own in factors if own.any() and (own != 1).any()]:
            weights = np.bincount(groups, shares)
            means = np.bincount(groups, np.mean(given, axis=0) * shares) / weights.clip(1e-12)
            table[name] = _scale_to_means(mapped.record[name], groups[of_hour], means, 1.0)
    return table


def _scale_to_means(series: Floats, group: Ints, means: Floats, most: float) -> Floats:
    """The series with these means in its groups of hours, wherever it can reach them."""
    scaled = series.copy()
    for number, rows in pd.Series(group).groupby(group).indices.items():
        own = scale_to_mean(series[rows], means[number], np.full(len(rows), 1 / len(rows)), most)
        scaled[rows] = series[rows] if own is None else own
    return scaled
