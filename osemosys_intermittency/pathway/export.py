"""A scenario's capacity credits and mark-ups as OSeMOSYS parameters."""

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..dataset.build import FUEL, REGION
from ..dataset.build import TWH_PER_GW_YEAR as MWH_PER_KW_YEAR
from ..dataset.standard import parameter
from .costs import COMPONENTS, cost_parts
from .sector import Role
from .simulation import Run, Year


def mark_ups(run: Run) -> Floats:
    """In USD/kW a year, by year and plant. Backup is left to the reserve margin."""
    variable = run.sector.are(Role.VARIABLE)

    def of(year: Year) -> Floats:
        factor = year.position.margin.load_factor.clip(min=1e-9)
        parts = cost_parts(year.prices, year.position.margin, factor)
        per_mwh = np.sum([parts[name] for name in COMPONENTS if name != "backup"], axis=0)
        return variable * per_mwh.clip(min=0) * factor * MWH_PER_KW_YEAR

    return np.array([of(year) for year in run.years])


def osemosys_parameters(run: Run) -> dict[str, pd.DataFrame]:
    """Tables in otoole's layout, for the data that `slice` makes of a system."""
    sector, years = run.sector, run.sector.years.tolist()

    def by_plant(values: Floats) -> list[tuple[str, str, int, float]]:
        return [
            (REGION, name, year, value)
            for name, column in zip(sector.names, values.T, strict=True)
            for year, value in zip(years, column, strict=True)
        ]

    credits = np.array([year.position.credit for year in run.years]).clip(0, 1)
    fixed = np.array([year.prices.fixed for year in run.years])
    rows = {
        "ReserveMarginTagTechnology": by_plant(credits),
        "ReserveMarginTagFuel": [(REGION, FUEL, year, 1) for year in years],
        "ReserveMargin": [(REGION, year, 1 + sector.settings.reserve_margin) for year in years],
        "FixedCost": by_plant(fixed + mark_ups(run)),
    }
    return {name: parameter(name, given).rows for name, given in rows.items()}
