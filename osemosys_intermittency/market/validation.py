"""The model against history: on the year that it was fitted to, and on one that it was not."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..dispatch.dispatch import dispatch
from ..dispatch.system import Generator, PowerSystem
from .calibration import Fit
from .indicators import renewable_share, twh
from .inputs import MarketInputs
from .model import Conditions, Market, Parameters, available, demand_of, simulate, store_of
from .saved import mean_values

FITTED, HELD_OUT, MERIT_ORDER = "fitted", "held_out", "merit_order"


@dataclass(frozen=True)
class Validation:
    errors: pd.DataFrame
    """A row for each year, method and measured series: annual error and hourly residuals."""
    scores: pd.DataFrame
    """A row for each year and method."""
    hourly: pd.DataFrame
    """Each measured series, and the model's beside it."""


def validate(
    inputs: MarketInputs, years: Sequence[Conditions], fits: Mapping[int, Fit]
) -> Validation:
    """`years` have their fitted values. A year is held out by taking the mean of the others'."""
    market, errors, scores, hourly = inputs.market, [], [], []
    costs = {name: inputs.study.system.generators[name].variable_cost for name in market.plant}
    for bare, year in zip(inputs.years, years, strict=True):
        others = [fit for of, fit in fits.items() if of != year.year]
        unseen = {**bare.values, **mean_values(others)}
        trials = {FITTED: year.values} if year.year in fits else {}
        trials |= {HELD_OUT: unseen} if others else {}
        modelled = {}
        for method, values in trials.items():
            hours = simulate(market, year, values)
            modelled[method] = {key: hours.series(*key) for key in year.measured}
        if any(costs.values()):
            modelled[MERIT_ORDER] = _merit_order(market, year, unseen, costs)
        for method, series in modelled.items():
            label = {"year": year.year, "method": method}
            rows = [label | _errors(*key, year.measured[key], series[key]) for key in year.measured]
            errors += rows
            scores.append(label | _scores(market, pd.DataFrame(rows)))
        hourly.append(_side_by_side(year, next(iter(modelled.values()))))
    return Validation(pd.DataFrame(errors), pd.DataFrame(scores), pd.concat(hourly))


def _merit_order(
    market: Market, year: Conditions, values: Parameters, costs: Mapping[str, float]
) -> dict[tuple[str, str], Floats]:
    """The replay, cheapest plant first, on the same demand, weather, water and trade."""
    generators = tuple(
        Generator(
            name,
            1.0,
            available(name, year, values),
            costs.get(name, 0.0),
            variable=name in market.variable,
            must_run=name in market.must_run,
        )
        for name in market.generators
    )
    stores = tuple(store_of(name, values) for name in market.stores)
    system = PowerSystem(demand_of(year, values) - year.net_imports, generators, stores)
    hours = dispatch(system, rule="paper")
    series = {("output", n): gw for n, gw in zip(market.generators, hours.output, strict=True)}
    for name, flow in zip(market.stores, hours.flow, strict=True):
        series |= {("output", name): flow.clip(min=0), ("pumping", name): (-flow).clip(min=0)}
    return series


def _errors(kind: str, name: str, measured: Floats, model: Floats) -> dict[str, str | float]:
    residual = measured - model
    varies = np.ptp(measured) > 0 and np.ptp(model) > 0
    return {
        "technology": name,
        "series": kind,
        "measured_twh": twh(measured),
        "model_twh": twh(model),
        "error": residual.sum() / measured.sum() if measured.any() else np.nan,  # eq. 6
        "residual_mean_gw": residual.mean(),
        "residual_std_gw": residual.std(),
        "residual_kurtosis": pd.Series(residual.round(9)).kurt(),
        "correlation": np.corrcoef(measured, model)[0, 1] if varies else np.nan,
    }


def _scores(market: Market, errors: pd.DataFrame) -> dict[str, str | float]:
    output = errors[errors["series"] == "output"].set_index("technology")
    plant = output[output.index.isin(market.plant)]
    plant_twh = plant["measured_twh"].sum()
    missed_twh = (plant["measured_twh"] - plant["model_twh"]).abs().sum()
    worst = errors.loc[errors["error"].abs().fillna(0).idxmax()]
    return {
        "worst_technology": worst["technology"],
        "worst_error": worst["error"],
        "plant_error": missed_twh / plant_twh if plant_twh else np.nan,
        "measured_renewable_share": renewable_share(market, output["measured_twh"].to_dict()),
        "renewable_share": renewable_share(market, output["model_twh"].to_dict()),
    }


def _side_by_side(year: Conditions, model: Mapping[tuple[str, str], Floats]) -> pd.DataFrame:
    columns = {}
    for (kind, name), power in year.measured.items():
        columns[f"measured:{kind}:{name}"] = power
        columns[f"model:{kind}:{name}"] = model[kind, name]
    return pd.DataFrame(columns, index=year.time)
