"""A model's data on its own slices, or on groups of them, with the weather in it.

What runs hour by hour has the means of its hours, so that the slices allow all that the hours do.
All else keeps the model's own values, and every slice its YearSplit.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...arrays import Floats, Ints
from ...dataset.dataset import VALUE, Dataset, Member, Parameter, column_names
from ...dataset.standard import otoole_definitions, parameter
from ...slicing.structure import TimeStructure
from ..mapped import Mapped
from ..network.scope import HourlyScope
from .own_slices import merge_levels
from .reslice import list_working_stores, note_cyclic_stores, set_availability, tabulate_shapes
from .slice_data import TIME_DATA, are_shares, list_custom_parameters, pivot_by_slice
from .time_data import build_time_data


def put_on_own_slices(scope: HourlyScope, structure: TimeStructure) -> Dataset:
    """Stores are balanced over the year. Their levels are left to the hours."""
    mapped, groups, names = scope.mapped, structure.own_groups, structure.slices.index.tolist()
    assert groups is not None, "these slices are the model's own"
    by_water: dict[int, Floats] = {}

    def factors(region: int, technology: int, year: int) -> Floats:
        place, weights = (region, technology), mapped.weigh_slices(year)
        own = mapped.capacity_factor[*place, :, year]
        if place in mapped.hydro:
            if id(water := mapped.water(*place, year)) not in by_water:
                most = water.most_by_slice(weights.of_hour, len(groups))
                by_water[id(water)] = most[weights.of_hour]
            own = weights.average_shared(by_water[id(water)])
        elif (
            place in scope.plants or place in mapped.series_of_technology or place in mapped.closed
        ):
            own = weights.average_shared(mapped.hourly_factor(*place, year))
        return merge_levels(own, groups, weights.year_split)

    def profile(region: int, fuel: int, year: int) -> Floats:
        own, weights = mapped.demand_profile[region, fuel, :, year], mapped.weigh_slices(year)
        if fuel in scope.hourly_fuels:
            rates = weights.average_shared(mapped.hourly_demand(region, fuel, year))
            own = rates * weights.year_split / weights.year_split.sum()
            own /= mapped.compare_demand(region, fuel)
        return np.bincount(groups, own).astype(float)

    def split_year(year: int) -> Floats:
        return np.bincount(groups, mapped.year_split[:, year]).astype(float)

    data, stores = set_availability(mapped, factors, split_year), list_working_stores(mapped)
    parameters = tabulate_shapes(mapped, names, factors, profile)
    if mapped.usual is not None:
        parameters["SpecifiedAnnualDemand"] = _scale_demand(scope)
    if len(names) == len(groups):
        data = data.without(*TIME_DATA - otoole_definitions().keys())
        if stores:
            parameters["CalendarStorage"] = parameter("CalendarStorage", [(s, 1) for s in stores])
    else:
        years = data.sets["YEAR"]
        time = build_time_data(structure, years, stores)
        shares = [
            (name, year, share)
            for number, year in enumerate(years)
            for name, share in zip(names, split_year(number), strict=True)
        ]
        data = data.without(*TIME_DATA).changed(time.sets, time.parameters)
        parameters["YearSplit"] = parameter("YearSplit", shares)
        parameters |= {n: _merge(mapped, n, groups, names) for n in list_custom_parameters(data)}
    return replace(
        data.changed(parameters=parameters), notes=(*data.notes, *note_cyclic_stores(stores))
    )


def _scale_demand(scope: HourlyScope) -> Parameter:
    """Test years may have more demand than the model's own year, but a profile sums to 1."""
    mapped, amounts = scope.mapped, scope.dense("SpecifiedAnnualDemand").copy()
    for place in (place for place in mapped.series_of_fuel if place[1] in scope.hourly_fuels):
        amounts[place] *= mapped.compare_demand(*place)
    return parameter(
        "SpecifiedAnnualDemand", mapped.grid.table(amounts, ("REGION", "FUEL", "YEAR"))
    )


def _merge(mapped: Mapped, name: str, groups: Ints, names: list[Member]) -> Parameter:
    """One of the model's own parameters by slice: shares are added up, and levels averaged."""
    given = mapped.dataset.parameters[name]
    if given.rows.empty:
        return given
    wide = pivot_by_slice(mapped.dataset, name)
    old, year_split = wide.to_numpy(float), mapped.year_split[:, 0]
    if are_shares(old):
        new = [np.bincount(groups, row).astype(float) for row in old]
    else:
        new = [merge_levels(row, groups, year_split) for row in old]
    table = pd.DataFrame(new, wide.index, pd.Index(names, name="TIMESLICE"))
    rows = table.stack().rename(VALUE).reset_index()[[*column_names(given.indices), VALUE]]
    return replace(given, rows=rows)
