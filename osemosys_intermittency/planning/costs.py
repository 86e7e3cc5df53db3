"""A plan as a table of sizes and yearly costs."""

from collections.abc import Mapping

import pandas as pd

from ..conversions import GWH_PER_TWH
from ..study.system import Storage, System


def plan_table(
    system: System, capacities: Mapping[str, float], output_twh: Mapping[str, float]
) -> pd.DataFrame:
    """A row for each technology. Its annual cost is the paper's: capital / life + running costs."""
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
