"""OSeMOSYS data for a `system`, in GW, TWh and MUSD."""

import numpy as np

from ..arrays import Floats
from ..conversions import GWH_PER_TWH, TWH_PER_GW_YEAR
from ..dataset.dataset import Dataset, Member
from ..dataset.standard import complete, parameter
from ..slicing.structure import TimeStructure
from ..study.system import UNSERVED, Generator, Storage, System, Technology
from .technology_rows import TechnologyRows
from .time_data import by_slice, time_data
from .units import Units

REGION = "REGION1"
FUEL = "electricity"
GENERATE, CHARGE = 1, 2
"""Modes of operation. A store's activity is what it gives, or what it gains."""
UNITS = Units(gwh=GWH_PER_TWH)


def build_dataset(
    system: System, structure: TimeStructure, mean_demand: float, may_shed: bool = False
) -> Dataset:
    """`mean_demand` is in GW. With `may_shed`, a free technology can leave demand unserved."""
    year = system.year
    new = TechnologyRows(REGION, FUEL, [year], UNITS, GENERATE, CHARGE)
    rows = new.rows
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
        if isinstance(technology, Storage):
            new.add_store(name, technology, system.discount_rate)
        else:
            new.add_technology(name, technology)
    for name, generator in system.generators.items():
        if generator.profile or generator.availability < 1:
            factor = capacity_factor(generator, structure)
            rows["CapacityFactor"] += by_slice(structure, factor, (REGION, name), year)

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
