"""The discount rates of single technologies and stores, which are the region's unless given."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..arrays import Floats
from .dataset import VALUE, Dataset
from .standard import known_definitions

OWN_RATES = ("DiscountRateIdv", "DiscountRateStorage")


def fill_with_region_rate(data: Dataset, name: str) -> Dataset:
    """The data with the region's rate wherever this rate has neither a value nor a default."""
    has_source = {name, "DiscountRate"} <= data.parameters.keys()
    if not has_source or data.parameters[name].default is not None:
        return data
    if (places := find_gaps(data, name)).empty:
        return data
    return append_rows(data, name, places.assign(**{VALUE: look_up_region_rate(data, places)}))


def find_gaps(data: Dataset, name: str) -> pd.DataFrame:
    """The places without a row, of a parameter that has its standard indices."""
    parameter = data.parameters[name]
    if parameter.indices != known_definitions()[name].indices:
        return pd.DataFrame()
    if not data.sets.keys() >= set(parameter.indices):
        return pd.DataFrame()
    places = data.places(parameter.indices)
    return places[np.isnan(replace(parameter, default=None).at(places))]


def append_rows(data: Dataset, name: str, more: pd.DataFrame) -> Dataset:
    """The data with those of these rows added that have a value."""
    parameter = data.parameters[name]
    if not (tables := [table for table in (parameter.rows, more.dropna()) if not table.empty]):
        return data
    rows = pd.concat(tables, ignore_index=True)
    return data.changed(parameters={name: replace(parameter, rows=rows)})


def look_up_region_rate(data: Dataset, places: pd.DataFrame) -> Floats:
    """The region's discount rate for each row of `places`."""
    rate = data.parameters["DiscountRate"]
    if set(rate.indices) <= set(places.columns):
        return rate.at(places)
    by_region = data.every_row("DiscountRate").groupby("REGION")[VALUE].median()
    return places["REGION"].map(by_region).to_numpy(float)
