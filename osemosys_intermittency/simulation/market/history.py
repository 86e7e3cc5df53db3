"""From a study and its hourly series to the market, and the conditions of each year."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...conversions import GW_PER_MW, TWH_PER_GW_YEAR
from ...errors import InputError, collect_problems, listing
from ...profiles.capacity import read_capacity_at
from ...profiles.record import HOURS_PER_DAY, Record
from ...study.market import DEMAND, MarketStudy, MarketSystem, Parameter, Supplier
from ...study.sources import DatedCapacity
from .calibration import RANGES
from .model import Conditions, Market, PriceResponse, average_by_day, scale_demand, simulate

MIDDLE_PRIORITY = 5.0
"""That of a supplier whose priority is neither given nor fitted: halfway from 0 to 10."""
SHORTEST_WHOLE_YEAR = 360 * HOURS_PER_DAY
"""A year may lack a few days without a warning, as one of 52 weeks does."""
PRIORITY_DRIFT, OUTPUT_SCATTER = 0.2, 0.05
"""In a generated history, the spread of priorities between years and of output between hours."""


def build_market(study: MarketStudy) -> Market:
    """Sort a study's technologies by the part that they play in the market."""
    generators = study.system.generators
    variable = tuple(name for name, g in generators.items() if g.profile and not g.must_run)
    plant = {name: g for name, g in generators.items() if g.competes}
    suppliers: dict[str, Supplier] = {**generators, **study.system.storage}
    renewable = frozenset(
        name
        for name, g in generators.items()
        if (name in variable or g.producible if g.renewable is None else g.renewable)
    )
    return Market(
        variable=variable,
        must_run=tuple(name for name, g in generators.items() if g.must_run),
        plant=tuple(plant),
        stores=tuple(study.system.storage),
        renewable=renewable,
        own_width={name: one.width for name, one in suppliers.items() if one.width},
        follow_reservoir=study.reservoir != "ignored",
        price_response=PriceResponse(
            {name: g.variable_cost + g.emissions * study.carbon_price for name, g in plant.items()},
            {name: g.emissions for name, g in plant.items()},
            study.cost_per_priority,
        ),
    )


def build_historical_market(study: MarketStudy) -> Market:
    """Make the market that is fitted to history, in which stores' sizes are ignored by default.

    Measured pumping has kept within the real reservoir already.
    """
    return replace(build_market(study), follow_reservoir=study.reservoir == "followed")


def collect_given_values(study: MarketStudy) -> dict[Parameter, float]:
    """Every parameter as the study gives it, except yearly demand, which comes from the series."""
    system = study.system
    values = {("losses", ""): system.demand.losses, ("trade", ""): 1.0, ("width", ""): study.width}
    values |= {("capacity", name): one.least for name, one in system.technologies.items()}
    values |= {("correction", name): 1.0 for name in (DEMAND, *system.generators)}
    plant = {name: g for name, g in system.generators.items() if g.competes}
    values |= {("flexibility", name): g.flexibility for name, g in plant.items()}
    values |= {("variable_cost", name): g.variable_cost for name, g in plant.items()}
    values["carbon_price", ""] = study.carbon_price
    for name, store in system.storage.items():
        values |= {("efficiency", name): store.efficiency, ("hours", name): store.hours}
    suppliers: dict[str, Supplier] = {**plant, **system.storage}
    for name, one in suppliers.items():
        values["priority", name] = MIDDLE_PRIORITY if one.priority is None else one.priority
    return values


def build_conditions(study: MarketStudy, record: Record) -> tuple[list[Conditions], list[str]]:
    """Split the hourly series into years, with notes on what was assumed about them."""
    system, capacities = study.system, _read_capacities(study, record)
    demand = record[system.demand.profile]
    years, notes = [], list[str]()
    for year in np.unique(record.weather_year).tolist():
        hours = record.weather_year == year
        if not demand[hours].any():
            raise InputError(
                f"system.demand.profile: demand is zero in every hour of {year}. Check the "
                "series, or leave that year out with `weather_years`."
            )
        annual_twh = demand[hours].mean() * GW_PER_MW * TWH_PER_GW_YEAR
        if system.demand.annual_twh:
            annual_twh = system.demand.annual_twh * demand[hours].mean() / demand.mean()
        values = collect_given_values(study) | {("annual_twh", ""): float(annual_twh)}
        values |= {("capacity", name): float(gw[year]) for name, gw in capacities.items()}
        years.append(_build_year(system, year, replace(record, table=record.table[hours]), values))
        if hours.sum() < SHORTEST_WHOLE_YEAR:
            notes.append(
                f"Warning: {year} has only {hours.sum():,} hours, and its figures are scaled to a "
                "whole year. To leave it out, list the other years under `weather_years`."
            )
    if record.generated and system.measured:
        years = [_generate_history(build_historical_market(study), system, year) for year in years]
        notes.append(
            "The history is generated, not measured. It is this model's own output at priorities "
            "near those of the study, with random noise added. So a close fit says nothing about "
            "any real market."
        )
    notes += _warn_of_capacities(system, years, capacities)
    if study.history.trade_from_balance:
        years = [replace(year, net_imports=_infer_net_imports(system, year)) for year in years]
        notes.append(
            "Net imports are worked out as demand less the measured output in each hour, so they "
            "also include any generation that is missing from the data."
        )
    return years, notes


def _read_capacities(study: MarketStudy, record: Record) -> pd.DataFrame:
    """Mean GW by year, for the measured technologies that have no `capacity` in the study."""
    system, table = study.system, study.history.capacities
    capacities, problems = {}, list[str]()
    for name in dict.fromkeys(name for _, name in system.measured):
        with collect_problems(problems):
            if (capacity := system.technologies[name].capacity) is not None:
                capacities[name] = np.full(len(record), capacity)
            elif table is None:
                raise InputError(
                    f"system: {name} has measured output but no capacity. Give it a `capacity` in "
                    "GW, or name a table of capacities as history.capacities."
                )
            else:
                source = DatedCapacity.model_construct(file=table, column=name)
                capacities[name] = read_capacity_at(source, record.time, name) * GW_PER_MW
                if (least := capacities[name].min() / GW_PER_MW) < 0:
                    raise InputError(
                        f"{table}: {name} has {least:g} MW, and should have 0 or more."
                    )
    if problems:
        raise InputError(*problems)
    return pd.DataFrame(capacities, index=record.weather_year).groupby(level=0).mean()


def _build_year(
    system: MarketSystem, year: int, record: Record, values: dict[Parameter, float]
) -> Conditions:
    def read_gw(series: str | None) -> Floats:
        return record[series] * GW_PER_MW if series else np.zeros(len(record))

    measured = {} if record.generated else {key: read_gw(s) for key, s in system.measured.items()}
    for (_, name), power in measured.items():
        values["capacity", name] = values["capacity", name] or float(power.max())
    availability = {}
    for name, generator in system.generators.items():
        shape = record[generator.profile] if generator.profile else np.ones(len(record))
        if measured and generator.profile and generator.profile == generator.output:
            shape = read_gw(generator.profile) / (values["capacity", name] or 1)
        availability[name] = shape * generator.availability
    day = pd.factorize(record.time.normalize())[0]
    demand = record[system.demand.profile]
    return Conditions(
        year,
        record.time,
        demand / demand.mean(),
        read_gw(system.imports) - read_gw(system.exports),
        availability,
        {
            n: average_by_day(read_gw(g.producible), day)
            for n, g in system.generators.items()
            if g.producible
        },
        measured,
        values,
    )


def _warn_of_capacities(
    system: MarketSystem, years: list[Conditions], capacities: pd.DataFrame
) -> list[str]:
    """Warn of each technology whose measured output is more than its capacity could give."""
    notes = []
    for name, listed in capacities.items():
        key = ("output", name) if ("output", name) in system.measured else ("pumping", name)
        if none := [y.year for y in years if y.measured[key].any() and not listed[y.year]]:
            notes.append(
                f"Warning: {name} has {key[0]} but no capacity in {listing(none)}. The highest "
                "value that it reached in each of those years is taken as its capacity."
            )
        if above := [y.year for y in years if 0 < listed[y.year] < y.measured[key].mean()]:
            notes.append(
                f"Warning: the mean {key[0]} of {name} is above its capacity in {listing(above)}. "
                "Check both, and their units."
            )
    return notes


def _infer_net_imports(system: MarketSystem, year: Conditions) -> Floats:
    """Find net imports as what the measured output leaves of demand in each hour.

    A store with no measured `output` is taken to give back what it pumps, in the peak of each day.
    """
    demand = scale_demand(year, year.values)
    balance = demand.copy()
    peak = np.maximum(demand - average_by_day(demand, year.day), 0)
    peak = peak / peak.mean() if peak.any() else np.ones_like(peak)
    for (kind, name), power in year.measured.items():
        balance += power if kind == "pumping" else -power
        if kind == "pumping" and not system.storage[name].output:
            balance -= peak * power.mean() * system.storage[name].efficiency
    return balance


def _generate_history(market: Market, system: MarketSystem, year: Conditions) -> Conditions:
    """Make up measured output for generated weather, so that there is something to calibrate on."""
    random = np.random.default_rng(year.year)
    drifted = {
        key: float(np.clip(random.normal(value, PRIORITY_DRIFT), *RANGES["priority"]))
        for key, value in year.values.items()
        if key[0] == "priority"
    }
    dispatched = simulate(market, year, {**year.values, **drifted})
    noise = random.normal(1, OUTPUT_SCATTER, (len(system.measured), len(year.time)))
    measured = {
        key: dispatched.series(*key) * n for key, n in zip(system.measured, noise, strict=True)
    }
    return replace(year, measured=measured)
