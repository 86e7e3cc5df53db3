"""What a replay says about a plan: overall, and by year, season, day type, bracket and slice."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..conversions import MWH_PER_GWH
from ..profiles.record import Record
from ..slicing.structure import TimeStructure
from .dispatch import BusDispatch
from .events import describe_runs, find_runs, mark_short_hours

SYSTEM_COLUMNS = ["technology", "role", "from", "to", "efficiency", "gw", "gwh_a_year", "series"]
"""Of the table that describes the power system which was replayed."""


@dataclass(frozen=True)
class Replay:
    """A plan's hours, and the figures that sum them up.

    Shares are of demand, but `wasted_share` is of available wind and solar.
    """

    unserved_share: float
    wasted_share: float
    lole_hours_per_year: float
    eue_mwh_per_year: float
    supply_shares: Mapping[str, float]
    """What each generator and store gives to the grid, charging included."""
    storage_cycles_per_year: Mapping[str, float]
    hourly: pd.DataFrame
    """`demand`, `unserved`, `wasted`, `output:NAME` and `flow:NAME` in GW; `level:NAME` in GWh."""
    events: pd.DataFrame
    """Each run of hours short, in the order of time."""
    by: Mapping[str, pd.DataFrame]
    """Totals in GWh under `weather_year`, `season`, `day_type`, `bracket` and `slice`."""


def measure(
    dispatch: BusDispatch, record: Record, structure: TimeStructure | None = None
) -> Replay:
    """Sum up a dispatch. `structure`, by which it is broken down, must be of the same weather."""
    system, unserved = dispatch.system, dispatch.unserved
    short = mark_short_hours(unserved, system.demand)
    amounts = _list_amounts(dispatch) | {"hours_short": short}
    total = {name: float(hours.sum()) for name, hours in amounts.items()}

    years, year = np.unique(record.weather_year, return_inverse=True)
    by = {"weather_year": _add_shares(_sum_by_group(amounts, year, pd.Index(years)))}
    if structure is not None and structure.slice_of_hour is not None:
        totals = _sum_by_group(amounts, structure.slice_of_hour, structure.slices.index)
        for label in ("season", "day_type", "bracket"):
            by[label] = _add_shares(totals.groupby(structure.slices[label], observed=True).sum())
        by["slice"] = _add_shares(totals)

    return Replay(
        unserved_share=total["unserved"] / total["demand"],
        wasted_share=total["wasted"] / (total["wind_and_solar"] or 1.0),
        lole_hours_per_year=total["hours_short"] / record.years,
        eue_mwh_per_year=total["unserved"] * MWH_PER_GWH / record.years,
        supply_shares={n: total[f"output:{n}"] / total["demand"] for n in system.capacities},
        storage_cycles_per_year={
            store.name: total[f"output:{store.name}"] / (store.energy or 1.0) / record.years
            for store in system.stores
        },
        hourly=_tabulate_hours(dispatch, record),
        events=describe_runs(find_runs(short), unserved, record.time),
        by={name: table.rename_axis(name) for name, table in by.items()},
    )


def _list_amounts(dispatch: BusDispatch) -> dict[str, Floats]:
    system = dispatch.system
    weather = (g.available for g in system.generators if g.variable)
    amounts = {
        "hours": np.ones_like(system.demand),
        "demand": system.demand,
        "unserved": dispatch.unserved,
        "wind_and_solar": sum(weather, np.zeros_like(system.demand)),
        "wasted": dispatch.wasted,
    }
    for generator, output in zip(system.generators, dispatch.output, strict=True):
        amounts[f"output:{generator.name}"] = output
    for store, flow in zip(system.stores, dispatch.flow, strict=True):
        amounts[f"output:{store.name}"] = np.maximum(flow, 0)
        amounts[f"charging:{store.name}"] = np.maximum(-flow, 0)
    return amounts


def _sum_by_group(
    amounts: Mapping[str, np.ndarray], group: np.ndarray, names: pd.Index
) -> pd.DataFrame:
    sums = {name: np.bincount(group, hours, len(names)) for name, hours in amounts.items()}
    sums |= {name: sums[name].astype(int) for name in ("hours", "hours_short")}
    return pd.DataFrame(sums, index=names)


def _add_shares(totals: pd.DataFrame) -> pd.DataFrame:
    return totals.assign(
        unserved_share=(totals["unserved"] / totals["demand"]).fillna(0.0),
        wasted_share=(totals["wasted"] / totals["wind_and_solar"]).fillna(0.0),
    )


def _tabulate_hours(dispatch: BusDispatch, record: Record) -> pd.DataFrame:
    system = dispatch.system
    columns = {"demand": system.demand, "unserved": dispatch.unserved, "wasted": dispatch.wasted}
    if any(generator.must_run for generator in system.generators):
        columns["spilt"] = dispatch.spilt
    for generator, output in zip(system.generators, dispatch.output, strict=True):
        columns[f"output:{generator.name}"] = output
    for store, flow, level in zip(system.stores, dispatch.flow, dispatch.level, strict=True):
        columns |= {f"flow:{store.name}": flow, f"level:{store.name}": level}
    return pd.DataFrame(columns, index=record.time)
