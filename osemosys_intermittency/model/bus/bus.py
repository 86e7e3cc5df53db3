"""The simplest shape of model: one year, and one node with its plants and stores.

Every `system` has this shape, and some models do. Its hours are dispatched by a kernel that takes a
millisecond, where any other shape needs the joint solver.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from ...conversions import GW_PER_MW, GWH_PER_TWH, TWH_PER_GW_YEAR
from ...dataset.dataset import Member
from ...errors import InputError
from ...study.system import Storage, System


@dataclass(frozen=True)
class Bus:
    """A power system of one node, with the names that OSeMOSYS data has for that node."""

    system: System
    region: Member = "REGION1"
    fuel: Member = "electricity"

    def gw_per_unit(self, mean_profile: float) -> float:
        """What turns a demand profile with this mean into GW."""
        demand = self.system.demand
        if mean_profile <= 0:
            raise InputError(f"system.demand.profile: '{demand.profile}' is zero in every hour.")
        if demand.annual_twh is None:
            return GW_PER_MW
        return demand.annual_twh / TWH_PER_GW_YEAR / mean_profile


def tabulate_costs(
    system: System, capacities: Mapping[str, float], output_twh: Mapping[str, float]
) -> pd.DataFrame:
    """A row for each technology. Its annual cost is capital / life + fixed and running costs."""
    rows = {}
    for name, technology in system.technologies.items():
        capacity = capacities[name]
        hours = technology.hours if isinstance(technology, Storage) else float("nan")
        per_gw = technology.investment / (technology.life or 1) + technology.fixed_cost
        rows[name] = {
            "capacity_gw": capacity,
            "storage_twh": capacity * hours / GWH_PER_TWH,
            "output_twh": output_twh[name],
            "annual_cost_musd": capacity * per_gw + output_twh[name] * technology.variable_cost,
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("technology")
