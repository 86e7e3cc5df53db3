"""A scenario's capacity credits and mark-ups as OSeMOSYS parameters."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...conversions import MWH_PER_KW_YEAR
from ...dataset.dataset import Dataset, Member
from ...dataset.standard import with_rows
from ...model.bus.bus import Bus
from .costs import COMPONENTS, split_cost
from .model import ModelReading
from .sector import DispatchRole, Sector
from .simulation import ScenarioRun, SimulatedYear


class Address(NamedTuple):
    """Where a plant stands in OSeMOSYS data, and how its units convert."""

    region: Member
    technology: Member
    gw: float = 1.0
    """The GW in a unit of its capacity."""
    gives: float = 1.0
    """Electricity for a unit of its activity."""


@dataclass(frozen=True)
class Destination:
    """The data that the parameters are meant for."""

    dataset: Dataset
    plants: tuple[Address, ...]
    fuels: Mapping[tuple[Member, Member], bool]
    """Whether each region's electricity fuels count towards the peak."""
    peak_ratio: Mapping[int, float]
    """In each year: the hourly peak at the power stations, against that of those fuels' slices."""
    musd: float = 1.0
    """The million USD in a unit of its money."""


def address_system(sector: Sector) -> Destination:
    """The destination for a `system`. It has no slices yet, so they are taken to keep its peak."""
    plants = tuple(Address(Bus.region, name) for name in sector.names)
    years = dict.fromkeys(sector.years.tolist(), 1.0)
    return Destination(Dataset({}, {}), plants, {(Bus.region, Bus.fuel): True}, years)


def address_model(sector: Sector, model: ModelReading) -> Destination:
    """The destination for a model: its own data, with its names and units."""
    power, mapped, plants = model.power, model.power.mapped, []
    regions, names, fuels = (mapped.dataset.sets[s] for s in ("REGION", "TECHNOLOGY", "FUEL"))
    for role in (power.generators[name] for name in sector.names):
        where = regions[role.mode.region], names[role.mode.technology]
        plants.append(Address(*where, power.gw_per_capacity(role), role.gives.max()))
    rates = power.dense("SpecifiedAnnualDemand")[:, :, None] * mapped.demand_rate
    own = {(regions[p.region], fuels[p.member]): rates[p.region, p.member] for p in power.losses}
    sliced = np.sum(list(own.values()), axis=0).max(axis=0) * mapped.units.gw_per_rate
    ratios = model.demand * sector.peak / np.where(sliced > 0, sliced, model.demand)
    by_year = zip(power.years.tolist(), ratios, strict=True)
    return Destination(
        mapped.dataset,
        tuple(plants),
        {fuel: bool(rate.any()) for fuel, rate in own.items()},
        {year: ratio for year, ratio in by_year if year in sector.years},
        power.musd,
    )


def find_mark_ups(run: ScenarioRun, year: SimulatedYear) -> Floats:
    """The integration costs of wind and solar as additions to their fixed cost, in USD/kW a year.

    Backup is left out, since OSeMOSYS pays for that through its reserve margin.
    """
    marginal = year.pre_dispatch.marginal
    unbacked = replace(year.prices, may_back_up=np.zeros_like(year.prices.may_back_up))
    parts = split_cost(unbacked, marginal, marginal.load_factor)
    per_mwh = np.sum([parts[name] for name in COMPONENTS], axis=0).clip(min=0)
    return (
        run.sector.has_role(DispatchRole.VARIABLE)
        * per_mwh
        * marginal.load_factor
        * MWH_PER_KW_YEAR
    )


def export_parameters(run: ScenarioRun, destination: Destination) -> dict[str, pd.DataFrame]:
    """Write a run's capacity credits and mark-ups as whole tables in otoole's layout.

    The destination's other rows are kept.
    """
    rows = defaultdict[str, list[tuple[Any, ...]]](list)
    reserve = 1 + run.sector.settings.reserve_margin
    for date, ratio in destination.peak_ratio.items():
        year = run.years[date - run.sector.years[0]]
        credits = year.pre_dispatch.credit.clip(0, 1)
        costs = year.prices.fixed + find_mark_ups(run, year)
        for plant, credit, cost in zip(destination.plants, credits, costs, strict=True):
            place = (plant.region, plant.technology, date)
            rows["ReserveMarginTagTechnology"].append((*place, credit * plant.gives))
            rows["FixedCost"].append((*place, cost * plant.gw / destination.musd))
        for fuel, counts in destination.fuels.items():
            rows["ReserveMarginTagFuel"].append((*fuel, date, int(counts)))
        for region in dict.fromkeys(region for region, _ in destination.fuels):
            rows["ReserveMargin"].append((region, date, reserve * ratio))
    changed = with_rows(destination.dataset, rows)
    return {name: changed.parameters[name].rows for name in rows}
