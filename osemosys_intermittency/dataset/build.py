"""OSeMOSYS data for a `system`, in GW, TWh and MUSD."""

from collections import defaultdict
from typing import Any

import numpy as np

from ..arrays import Floats
from ..slicing.structure import TimeStructure
from ..study.system import UNSERVED, Generator, Storage, System, Technology
from .dataset import Dataset, Member
from .standard import complete, parameter
from .time_data import by_slice, time_data

REGION = "REGION1"
FUEL = "electricity"
GENERATE, CHARGE = 1, 2
"""Modes of operation. A store's activity is what it gives, or what it gains."""
TWH_PER_GW_YEAR = 8.76
MUSD_PER_TWH = 1000.0
"""What 1 USD/kWh comes to. USD/kW and USD/MWh already equal MUSD/GW and MUSD/TWh."""
NO_RATE_LIMIT = 1e7
"""TWh a year, 300 times the world's. Upstream has no value for "no limit" on a store's rates."""

Rows = defaultdict[str, list[tuple[Any, ...]]]


def build_dataset(
    system: System, structure: TimeStructure, mean_demand: float, may_shed: bool = False
) -> Dataset:
    """`mean_demand` is in GW. With `may_shed`, a free technology can leave demand unserved."""
    year, rows = system.year, Rows(list)
    shape = structure.values[system.demand.profile].to_numpy()
    profile = shape * structure.year_split / (shape @ structure.year_split)
    rows["DiscountRate"].append((REGION, system.discount_rate))
    rows["SpecifiedAnnualDemand"].append((REGION, FUEL, year, mean_demand * TWH_PER_GW_YEAR))
    rows["SpecifiedDemandProfile"] += by_slice(structure, profile, (REGION, FUEL), year)

    technologies = system.technologies | {
        name: _paying_in_full(generator, structure)
        for name, generator in system.generators.items()
        if generator.must_run
    }
    if may_shed:
        peak = mean_demand * (profile / structure.year_split).max()
        technologies[UNSERVED] = Technology(capacity=peak)
    for name, technology in technologies.items():
        _add_technology(rows, name, technology, year)
    for name, generator in system.generators.items():
        if generator.profile or generator.availability < 1:
            factor = capacity_factor(generator, structure)
            rows["CapacityFactor"] += by_slice(structure, factor, (REGION, name), year)
    for name, store in system.storage.items():
        _add_store(rows, name, store, system)

    sets: dict[str, tuple[Member, ...]] = {
        "REGION": (REGION,),
        "YEAR": (year,),
        "FUEL": (FUEL,),
        "TECHNOLOGY": tuple(technologies),
        "STORAGE": tuple(system.storage),
        "MODE_OF_OPERATION": (GENERATE, CHARGE) if system.storage else (GENERATE,),
    }
    parameters = {name: parameter(name, given) for name, given in rows.items()}
    time = time_data(structure, [year], list(system.storage))
    return complete(time.changed(sets, parameters))


def capacity_factor(generator: Generator, structure: TimeStructure) -> Floats:
    factor = structure.values[generator.profile] if generator.profile else np.ones(len(structure))
    return np.asarray(factor) * generator.availability


def _paying_in_full(generator: Generator, structure: TimeStructure) -> Generator:
    """Must-run plant pays for all that it can make, so its running cost is a fixed cost."""
    output = TWH_PER_GW_YEAR * capacity_factor(generator, structure) @ structure.year_split
    fixed_cost = generator.fixed_cost + generator.variable_cost * output
    return generator.model_copy(update={"fixed_cost": fixed_cost, "variable_cost": 0.0})


def _add_technology(rows: Rows, name: str, technology: Technology, year: int) -> None:
    rows["CapacityToActivityUnit"].append((REGION, name, TWH_PER_GW_YEAR))
    rows["OutputActivityRatio"].append((REGION, name, FUEL, GENERATE, year, 1.0))
    rows["OperationalLife"].append((REGION, name, technology.life or 1))
    rows["CapitalCost"].append((REGION, name, year, technology.capital_cost))
    rows["FixedCost"].append((REGION, name, year, technology.fixed_cost))
    rows["VariableCost"].append((REGION, name, GENERATE, year, technology.variable_cost))
    if technology.least:
        rows["TotalAnnualMinCapacity"].append((REGION, name, year, technology.least))
    if technology.most is not None:
        rows["TotalAnnualMaxCapacity"].append((REGION, name, year, technology.most))


def _add_store(rows: Rows, name: str, store: Storage, system: System) -> None:
    """One technology charges and discharges a store of the same name."""
    year = system.year
    rows["InputActivityRatio"].append((REGION, name, FUEL, CHARGE, year, 1 / store.efficiency))
    rows["TechnologyToStorage"].append((REGION, name, name, CHARGE, 1))
    rows["TechnologyFromStorage"].append((REGION, name, name, GENERATE, 1))
    rows["StorageHours"].append((REGION, name, name, store.hours))
    rows["CapitalCostStorage"].append((REGION, name, year, store.energy_cost * MUSD_PER_TWH))
    rows["OperationalLifeStorage"].append((REGION, name, store.life or 1))
    rows["DiscountRateStorage"].append((REGION, name, system.discount_rate))
    rows["ResidualStorageCapacity"].append((REGION, name, year, 0))
    rows["StorageMaxChargeRate"].append((REGION, name, NO_RATE_LIMIT))
    rows["StorageMaxDischargeRate"].append((REGION, name, NO_RATE_LIMIT))
