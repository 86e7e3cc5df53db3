"""The model against history: on the year that it was fitted to, and on one that it was not."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...dispatch.dispatch import dispatch
from ...dispatch.system import Generator, PowerSystem
from ...study.market import Parameter
from .calibration import Fit
from .history import build_historical_market
from .indicators import annualise_twh, measure_renewable_share
from .inputs import MarketInputs
from .model import (
    Conditions,
    Market,
    Parameters,
    build_store,
    find_available,
    scale_demand,
    simulate,
)
from .saved import average_fits

FITTED, HELD_OUT, MEAN_SHARES, MERIT_ORDER = "fitted", "held_out", "mean_shares", "merit_order"

Series = Mapping[Parameter, Floats]
"""GW in each hour, for each measured `output` and `pumping`."""


@dataclass(frozen=True)
class Validation:
    """How far the model and its baselines are from what was measured."""

    errors: pd.DataFrame
    """A row for each year, method and measured series: annual error and hourly residuals."""
    scores: pd.DataFrame
    """A row for each year and method."""
    hourly: pd.DataFrame
    """Each measured series, and the model's beside it."""


def validate(
    inputs: MarketInputs, years: Sequence[Conditions], fits: Mapping[int, Fit]
) -> Validation:
    """Compare each year's measurements with the fitted model, a held-out fit and two baselines.

    `years` have their fitted values. A year is held out by using the mean of the other years' fits.
    """
    market, errors, scores, hourly = build_historical_market(inputs.study), [], [], []
    costs = market.price_response.base_costs
    for unfitted, year in zip(inputs.years, years, strict=True):
        others = [fit for of, fit in fits.items() if of != year.year]
        held_out = {**unfitted.values, **average_fits(others)}
        trials = {FITTED: year.values} if year.year in fits else {}
        trials |= {HELD_OUT: held_out} if others else {}
        modelled: dict[str, Series] = {}
        for method, values in trials.items():
            dispatched = simulate(market, year, values)
            modelled[method] = {key: dispatched.series(*key) for key in year.measured}
        if others and (shares := _average_shares(market, [y for y in years if y is not year])):
            modelled[MEAN_SHARES] = _split_by_shares(modelled[HELD_OUT], shares)
        if any(costs.values()):
            modelled[MERIT_ORDER] = _dispatch_by_merit_order(market, year, held_out, costs)
        for method, series in modelled.items():
            label = {"year": year.year, "method": method}
            rows = [
                label | _measure_errors(*key, year.measured[key], series[key])
                for key in year.measured
            ]
            errors += rows
            scores.append(label | _score_errors(market, pd.DataFrame(rows)))
        hourly.append(_tabulate_hours(year, next(iter(modelled.values()))))
    return Validation(pd.DataFrame(errors), pd.DataFrame(scores), pd.concat(hourly))


def _average_shares(market: Market, years: Sequence[Conditions]) -> dict[Parameter, float]:
    """Each thermal plant's share of their measured output, as a mean of these years."""
    thermal = [
        {
            (kind, name): power.sum()
            for (kind, name), power in year.measured.items()
            if name in market.plant and name not in year.producible
        }
        for year in years
    ]
    energy = pd.DataFrame(thermal)
    shares = energy.div(energy.sum(axis=1), axis=0).mean().dropna()
    return shares.to_dict() if len(shares) > 1 else {}


def _split_by_shares(model: Series, shares: Mapping[Parameter, float]) -> Series:
    """The naive baseline: the model's own thermal total in each hour, split in fixed shares."""
    total = np.sum([model[key] for key in shares], axis=0)
    return {**model, **{key: share * total for key, share in shares.items()}}


def _dispatch_by_merit_order(
    market: Market, year: Conditions, values: Parameters, costs: Mapping[str, float]
) -> Series:
    """The replay, cheapest plant first, on the same demand, weather, water and trade."""
    generators = tuple(
        Generator(
            name,
            1.0,
            find_available(name, year, values),
            costs.get(name, 0.0),
            variable=name in market.variable,
            must_run=name in market.must_run,
        )
        for name in market.generators
    )
    stores = tuple(build_store(name, values) for name in market.stores)
    system = PowerSystem(scale_demand(year, values) - year.net_imports, generators, stores)
    dispatched = dispatch(system, rule="paper")
    series = {("output", n): gw for n, gw in zip(market.generators, dispatched.output, strict=True)}
    for name, flow in zip(market.stores, dispatched.flow, strict=True):
        series |= {("output", name): flow.clip(min=0), ("pumping", name): (-flow).clip(min=0)}
    return series


def _measure_errors(
    kind: str, name: str, measured: Floats, model: Floats
) -> dict[str, str | float]:
    residual = measured - model
    varies = np.ptp(measured) > 0 and np.ptp(model) > 0
    return {
        "technology": name,
        "series": kind,
        "measured_twh": annualise_twh(measured),
        "model_twh": annualise_twh(model),
        "error": residual.sum() / measured.sum() if measured.any() else np.nan,  # eq. 6
        "residual_mean_gw": residual.mean(),
        "residual_std_gw": residual.std(),
        "residual_kurtosis": pd.Series(residual.round(9)).kurt(),
        "correlation": np.corrcoef(measured, model)[0, 1] if varies else np.nan,
        "shape_error": _measure_shape_error(measured, model),
    }


def _measure_shape_error(measured: Floats, model: Floats) -> float:
    """The hourly errors without sign, as a share of output, once the yearly energy is put right."""
    if not measured.any():
        return np.nan
    shape = model / model.mean() if model.mean() > 0 else np.ones_like(model)
    return float(np.abs(measured / measured.mean() - shape).mean())


def _score_errors(market: Market, errors: pd.DataFrame) -> dict[str, str | float]:
    """Sum up the errors of one year and method."""
    output = errors[errors["series"] == "output"].set_index("technology")
    plant = output[output.index.isin(market.plant)]
    plant_twh = plant["measured_twh"].sum()
    missed_twh = (plant["measured_twh"] - plant["model_twh"]).abs().sum()
    misplaced_twh = (plant["measured_twh"] * plant["shape_error"]).sum()
    worst = errors.loc[errors["error"].abs().fillna(0).idxmax()]
    return {
        "worst_technology": worst["technology"],
        "worst_error": worst["error"],
        "plant_error": missed_twh / plant_twh if plant_twh else np.nan,
        "measured_renewable_share": measure_renewable_share(
            market, output["measured_twh"].to_dict()
        ),
        "renewable_share": measure_renewable_share(market, output["model_twh"].to_dict()),
        "shape_error": misplaced_twh / plant_twh if plant_twh else np.nan,
    }


def _tabulate_hours(year: Conditions, model: Series) -> pd.DataFrame:
    columns = {}
    for (kind, name), power in year.measured.items():
        columns[f"measured:{kind}:{name}"] = power
        columns[f"model:{kind}:{name}"] = model[kind, name]
    return pd.DataFrame(columns, index=year.time)
