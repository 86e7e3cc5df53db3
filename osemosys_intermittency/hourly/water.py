"""How wet each weather year was for a plan's hydro plants, and how their reservoirs fared."""

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..model.hydro import DRY
from .year_solution import YearSolution


def tabulate_inflow(year: YearSolution) -> pd.DataFrame:
    """For each weather year: what it pairs, its inflow against the mean, and whether it is dry.

    Rivers count by the mean yield of their plants, or alike if the plan has none of those.
    """
    mapped, hours = year.hours.scope.mapped, year.hours
    if mapped.pairing is None:
        return pd.DataFrame(index=pd.Index([], int, name="weather_year"))
    shares, weights = [], []
    for place in mapped.hydro:
        water, term = mapped.water(*place, hours.year), hours.capacity.get(place)
        years = mapped.pairing.years["inflow_year"]
        shares.append([water.river.by_year[one].mean() for one in years])
        capacity = 0.0
        if term is not None and term.column is not None:
            capacity = term.size(year.solution.values)
        weights.append(min(capacity * water.mean_yield, water.limit))
    share = np.average(shares, axis=0, weights=weights if sum(weights) > 0 else None)
    return mapped.pairing.years.assign(inflow_share=share, dry=share < DRY)


def read_reservoirs(year: YearSolution) -> dict[str, Floats]:
    """`reservoir:NAME` for each that holds water, in GWh of output at the end of each hour."""
    scope, columns = year.hours.scope, {}
    for place, level in year.water_levels.items():
        size = year.hours.dams[place].size.at(year.solution.values)[0]
        if size > 1e-6 * year.hours.scale:
            columns[f"reservoir:{scope.name('TECHNOLOGY', place)}"] = level * scope.mapped.units.gwh
    return columns
