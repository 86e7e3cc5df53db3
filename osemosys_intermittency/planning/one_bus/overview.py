"""What OSeMOSYS expects of a plan: the power in each slice, to set beside the replay."""

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...conversions import TWH_PER_GW_YEAR
from ...dataset.dataset import VALUE
from ...model.bus.build import CHARGE, GENERATE, find_capacity_factor
from ...model.bus.bus import tabulate_costs
from ...solvers.counted_costs import Results
from ...study.system import UNSERVED
from ..outcome import Overview
from .master import Master, MasterPlan


def describe_slices(master: Master, plan: MasterPlan, results: Results) -> Overview:
    """The plan's costs, and the power of each technology in each slice."""
    system, structure = master.system, master.sliced.structure
    assert structure is not None, "one bus has slices that are made anew"
    rates = results["RateOfActivity"].set_index(["TECHNOLOGY", "MODE_OF_OPERATION", "TIMESLICE"])
    gw = (rates[VALUE] / TWH_PER_GW_YEAR).to_dict()

    def activity(name: str, mode: int = GENERATE) -> Floats:
        return np.array([gw.get((name, mode, label), 0.0) for label in structure.slices.index])

    def mean(values: Floats) -> float:
        return float((values * structure.year_split).sum())

    shape = structure.values[system.demand.profile].to_numpy()
    demand = shape * master.annual_demand / TWH_PER_GW_YEAR / mean(shape)
    output, charging = {name: activity(name) for name in system.generators}, {}
    for name, store in system.storage.items():
        net = activity(name) - activity(name, CHARGE)
        output[name], charging[name] = net.clip(min=0), -net.clip(max=0) / store.efficiency

    # A solver runs what is free as it pleases. Here, as in the replay, it meets what is left.
    free = {}
    for name, generator in system.generators.items():
        available = plan.capacities[name] * find_capacity_factor(generator, structure)
        if generator.must_run:
            output[name] = available
        elif not generator.variable_cost:
            free[name], output[name] = available, 0 * available
    left = demand + sum(charging.values()) - sum(output.values()) - activity(UNSERVED)
    for follows_weather in (True, False):
        names = [n for n in free if bool(system.generators[n].profile) == follows_weather]
        available = sum((free[name] for name in names), 0 * demand)
        used = np.clip(left, 0, available)
        output |= {name: free[name] * used / np.where(available, available, 1) for name in names}
        left = left - used

    by_slice = {"demand": demand} | {f"output:{name}": values for name, values in output.items()}
    by_slice |= {f"charging:{name}": values for name, values in charging.items()}
    shares = {name: mean(values) / mean(demand) for name, values in output.items()}
    table = pd.DataFrame(by_slice, structure.slices.index)
    twh = {name: share * master.annual_demand for name, share in shares.items()}
    return Overview(tabulate_costs(system, plan.capacities, twh), table, shares)
