"""OSeMOSYS data for one bus, in GW, TWh and MUSD."""

import numpy as np

from ...arrays import Floats
from ...conversions import GWH_PER_TWH, TWH_PER_GW_YEAR
from ...dataset.cut_data import CutRow
from ...dataset.dataset import VALUE, Dataset, Key, Member
from ...dataset.standard import complete, parameter
from ...slicing.structure import TimeStructure
from ...study.system import UNSERVED, Storage, SystemGenerator, SystemTechnology
from ..reslicing.time_data import build_time_data, list_slice_rows
from ..technology_rows import TechnologyRows
from ..units import Units
from .bus import Bus

GENERATE, CHARGE = 1, 2
"""Modes of operation. A store's activity is what it gives, or what it gains."""
PER_MILLION = 1e6
"""Adequacy is stated in millionths of demand, which keeps it well clear of solvers' tolerances."""
UNITS = Units(gwh=GWH_PER_TWH)


def build_dataset(bus: Bus, structure: TimeStructure, may_shed: bool = False) -> Dataset:
    """The bus on these slices. With `may_shed`, a free technology can leave demand unserved."""
    system, region, fuel, year = bus.system, bus.region, bus.fuel, bus.system.year
    new = TechnologyRows(region, fuel, [year], UNITS, GENERATE, CHARGE)
    rows = new.rows
    shape = structure.values[system.demand.profile].to_numpy()
    profile = shape * structure.year_split / (shape @ structure.year_split)
    mean_profile = float((shape * structure.year_split).sum())
    mean_demand = mean_profile * bus.gw_per_unit(mean_profile)
    rows["DiscountRate"].append((region, system.discount_rate))
    rows["SpecifiedAnnualDemand"].append((region, fuel, year, mean_demand * TWH_PER_GW_YEAR))
    rows["SpecifiedDemandProfile"] += list_slice_rows(structure, profile, (region, fuel), year)

    technologies = system.technologies | {
        name: _fix_running_cost(generator, structure)
        for name, generator in system.generators.items()
        if generator.must_run
    }
    if may_shed:
        peak = mean_demand * (profile / structure.year_split).max()
        technologies[UNSERVED] = SystemTechnology(capacity=peak)
    for name, technology in technologies.items():
        if isinstance(technology, Storage):
            new.add_store(name, technology, system.discount_rate)
        else:
            new.add_technology(name, technology)
    for name, generator in system.generators.items():
        if generator.profile or generator.availability < 1:
            factor = find_capacity_factor(generator, structure)
            rows["CapacityFactor"] += list_slice_rows(structure, factor, (region, name), year)

    sets: dict[str, tuple[Member, ...]] = {
        "REGION": (region,),
        "YEAR": (year,),
        "FUEL": (fuel,),
        "TECHNOLOGY": tuple(technologies),
        "STORAGE": tuple(system.storage),
        "MODE_OF_OPERATION": (GENERATE, CHARGE) if system.storage else (GENERATE,),
    }
    parameters = {name: parameter(name, given) for name, given in rows.items()}
    time = build_time_data(structure, [year], list(system.storage))
    return complete(time.changed(sets, parameters))


def find_capacity_factor(generator: SystemGenerator, structure: TimeStructure) -> Floats:
    """The share of its capacity that a generator can give in each slice."""
    factor = structure.values[generator.profile] if generator.profile else np.ones(len(structure))
    return np.asarray(factor) * generator.availability


def _fix_running_cost(generator: SystemGenerator, structure: TimeStructure) -> SystemGenerator:
    """A must-run generator as OSeMOSYS is to cost it.

    Must-run plant pays for all that it can make, so its running cost is a fixed cost.
    """
    output = TWH_PER_GW_YEAR * find_capacity_factor(generator, structure) @ structure.year_split
    fixed_cost = generator.fixed_cost + generator.variable_cost * output
    return generator.model_copy(update={"fixed_cost": fixed_cost, "variable_cost": 0.0})


def write_budget_row(dataset: Dataset, share: float) -> CutRow:
    """The unserved-energy budget as a row of the sliced model.

    It lets the slices leave as much unserved as the hours may. Otherwise they would overbuild.
    """
    (region,), (year,) = dataset.sets["REGION"], dataset.sets["YEAR"]
    weights: dict[Key, float] = {
        (region, UNSERVED, GENERATE): -PER_MILLION / sum_annual_demand(dataset)
    }
    return CutRow(int(year), -max(share, 0) * PER_MILLION, activity=weights)


def sum_annual_demand(dataset: Dataset) -> float:
    """The demand of one bus, in TWh a year."""
    return float(dataset.parameters["SpecifiedAnnualDemand"].rows[VALUE].sum())
