"""The yearly figures of a market's dispatch, scaled to a year of 8,760 hours."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...conversions import HOURS_PER_YEAR, TWH_PER_GW_YEAR
from .model import Market, MarketDispatch, Parameters

ROUNDING_SHARE = 1e-9
"""Less than this share of mean demand is rounding."""


def annualise_twh(power: Floats) -> float:
    """The TWh in a year of 8,760 hours, from GW in each of any number of hours."""
    return float(power.sum()) / len(power) * TWH_PER_GW_YEAR


def measure_renewable_share(market: Market, energy: Mapping[str, float]) -> float:
    """The renewable share as Parrado-Hernando et al. (2024) define it.

    It is a share of the output of all technologies, in which that of stores counts as not
    renewable.
    """
    return _divide(sum(e for n, e in energy.items() if n in market.renewable), sum(energy.values()))


def measure_primary_renewable_share(market: Market, energy: Mapping[str, float]) -> float:
    """The renewable share of generators' output, so that stored energy is counted only once."""
    return measure_renewable_share(
        market, {n: e for n, e in energy.items() if n not in market.stores}
    )


def measure_indicators(market: Market, dispatched: MarketDispatch) -> dict[str, float]:
    """The figures of one year, by their columns in pathways.csv."""
    energy = {name: annualise_twh(power) for name, power in dispatched.output.items()}
    demand, curtailed = annualise_twh(dispatched.demand), annualise_twh(dispatched.curtailed)
    rounding = ROUNDING_SHARE * demand / TWH_PER_GW_YEAR
    short, curtailing = dispatched.unserved > rounding, dispatched.curtailed > rounding
    unserved = annualise_twh(dispatched.unserved) if short.any() else 0.0
    plant = sum(
        (dispatched.output[name] for name in market.plant), np.zeros_like(dispatched.demand)
    )
    variable = sum(energy[name] for name in market.variable)
    return {
        "demand_twh": demand,
        "renewable_share": measure_renewable_share(market, energy),
        "curtailed_share": _divide(curtailed, curtailed + variable),
        "curtailed_twh": curtailed,
        "curtailed_hours": np.count_nonzero(curtailing) * HOURS_PER_YEAR / len(short),
        "spilt_twh": annualise_twh(dispatched.spilt),
        "unserved_share": _divide(unserved, demand),
        "unserved_twh": unserved,
        "unserved_hours": np.count_nonzero(short) * HOURS_PER_YEAR / len(short),
        "storage_output_twh": sum((energy[name] for name in market.stores), 0.0),
        **_measure_ramps(plant),
        "primary_renewable_share": measure_primary_renewable_share(market, energy),
    }


def tabulate_generation(
    market: Market, dispatched: MarketDispatch, values: Parameters
) -> list[dict[str, str | float]]:
    """A row for each technology, with its capacity, priority, yearly energy and largest ramps."""
    return [
        {
            "technology": name,
            "capacity_gw": values["capacity", name],
            "priority": np.nan
            if name in market.non_competing
            else market.price_response.priority(name, values),
            "output_twh": annualise_twh(power),
            "pumping_twh": annualise_twh(dispatched.series("pumping", name))
            if name in dispatched.stores
            else np.nan,
            **_measure_ramps(power),
        }
        for name, power in dispatched.output.items()
    ]


def tabulate_hours(dispatched: MarketDispatch, time: pd.DatetimeIndex) -> pd.DataFrame:
    """The dispatch as a table of hours: GW, and GWh for the level of a reservoir."""
    columns = {"demand": dispatched.demand, "net_imports": dispatched.net_imports}
    columns |= {f"output:{name}": power for name, power in dispatched.output.items()}
    columns |= {f"pumping:{name}": dispatched.series("pumping", name) for name in dispatched.stores}
    columns |= {f"level:{n}": s.level for n, s in dispatched.stores.items() if s.level is not None}
    columns |= {
        "curtailed": dispatched.curtailed,
        "spilt": dispatched.spilt,
        "unserved": dispatched.unserved,
    }
    return pd.DataFrame(columns, index=time)


def _measure_ramps(power: Floats) -> dict[str, float]:
    """The largest rise and the largest fall from one hour to the next."""
    change = np.diff(power)
    return {
        "ramp_up_gw": float(change.max(initial=0)),
        "ramp_down_gw": abs(float(change.min(initial=0))),
    }


def _divide(part: float, whole: float) -> float:
    return part / whole if whole else 0.0
