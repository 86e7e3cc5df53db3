"""A model's units, which OSeMOSYS leaves unsaid, told from CapacityToActivityUnit."""

from collections import Counter
from dataclasses import dataclass

from ..conversions import HOURS_PER_YEAR, MWH_PER_GWH
from ..dataset.grid import DataGrid
from ..study.model import ExistingModel

USD_PER_MUSD = 1e6
GWH_PER_PJ = 1e6 / 3600
_KNOWN = {
    31.536: ("GW", "PJ", GWH_PER_PJ),
    8.76: ("GW", "TWh", 1000.0),
    8760.0: ("GW", "GWh", 1.0),
    31536.0: ("GW", "TJ", GWH_PER_PJ / 1000),
    0.031536: ("MW", "PJ", GWH_PER_PJ),
    0.00876: ("MW", "TWh", 1000.0),
}
FACTOR_TOLERANCE = 0.01
"""Wide enough for 31.356, a slip that is in published models."""


@dataclass(frozen=True)
class Units:
    """The size of a model's units of energy and capacity."""

    gwh: float
    """In a unit of the model's energy."""
    gw: float = 1.0
    """In a unit of a power plant's capacity."""
    note: str = ""

    @property
    def gw_per_rate(self) -> float:
        """A rate of activity is energy a year."""
        return self.gwh / HOURS_PER_YEAR

    @property
    def usd_per_mwh(self) -> float:
        """In a unit of the model's prices, if its money is million USD."""
        return USD_PER_MUSD / (self.gwh * MWH_PER_GWH)

    @property
    def capacity_to_activity(self) -> float:
        return self.gw * HOURS_PER_YEAR / self.gwh


def find_units(grid: DataGrid, model: ExistingModel) -> Units:
    """The units that the study states, or else those of the commonest CapacityToActivityUnit."""
    factors = grid.dense("CapacityToActivityUnit").ravel().tolist()
    seen = Counter(
        known for known in _KNOWN for f in factors if abs(f / known - 1) < FACTOR_TOLERANCE
    )
    factor = seen.most_common(1)[0][0] if seen else None
    if gwh_per_unit := model.gwh_per_unit:
        return Units(gwh_per_unit, factor * gwh_per_unit / HOURS_PER_YEAR if factor else 1.0)
    power, energy, gwh = _KNOWN[factor or 31.536]
    why = f"as CapacityToActivityUnit is {factor:g}" if factor else "as nothing says otherwise"
    note = f"The model is taken to be in {power} and {energy}, {why}; model.gwh_per_unit overrides."
    return Units(gwh, 1.0 if power == "GW" else 1e-3, note)
