"""Where the hourly demand is from, and how its peak differs from the one that is replayed."""

from collections.abc import Iterator, Mapping

import pandas as pd

from ...conversions import GW_PER_MW
from ...errors import listing
from ...model.inputs import Inputs
from ...planning.years_replay import YearsReplay
from .units import PageUnits, choose_unit

SAME_PEAK = 1e-3


def describe_demand(inputs: Inputs, replay: YearsReplay) -> Iterator[str]:
    """For the first screen. Several measured demands have their peaks in `list_peaks`."""
    record, series = inputs.record, _list_series(inputs)
    if built := [name for name in series if name in record.built]:
        which = f" ({listing(built, 4)})" * (len(built) < len(series))
        yield f"Hourly demand{which} was built from typical days, and not measured."
    if len(series) == 1 and series[0] in _get_peaks(inputs):
        peaks = _compare_peaks(inputs, series[0], replay.years["peak_demand_gw"])
        yield f"The demand file {peaks}."


def list_peaks(inputs: Inputs, replay: YearsReplay) -> Iterator[str]:
    """Each of several measured demands, beside the specified demand that it shapes."""
    mapped, series = inputs.mapped, _list_series(inputs)
    measured = [name for name in series if name in _get_peaks(inputs)]
    amounts = mapped.dense("SpecifiedAnnualDemand") * mapped.units.gw_per_rate
    for name in measured * (len(series) > 1):
        places = [
            place
            for place, own in mapped.series_of_fuel.items()
            if own == name and place[1] in inputs.scope.electricity
        ]
        peaks = {
            year: sum(amounts[*at, n] * mapped.hourly_demand(*at, n).max() for at in places)
            for n, year in enumerate(inputs.years)
            if year in replay.years.index
        }
        if any(peaks.values()):
            yield f"The series {name} {_compare_peaks(inputs, name, pd.Series(peaks))}."


def _list_series(inputs: Inputs) -> list[str]:
    return list(dict.fromkeys(inputs.mapped.series_of_fuel.values()))


def _get_peaks(inputs: Inputs) -> Mapping[str, float]:
    """They cannot be set beside a model whose units are unknown."""
    return inputs.record.measured_peaks if inputs.mapped.units.physical else {}


def _compare_peaks(inputs: Inputs, series: str, by_year: pd.Series) -> str:
    measured, ends = _get_peaks(inputs)[series] * GW_PER_MW, by_year.sort_index().iloc[[0, -1]]
    power = PageUnits.of(inputs.mapped.units).power
    own, unit = choose_unit(power, measured), choose_unit(power, ends)
    found = f"peaks at {own.write(measured)} {own.name}"
    if ((by_year - measured).abs() <= SAME_PEAK * measured).all():
        return f"{found}, and is replayed with that peak"
    texts = ends.map(lambda gw: f"{unit.write(gw)} {unit.name}")
    replayed = " and ".join(f"{text} in {year}" for year, text in texts.items())
    return f"{found}. Scaled to the model's demand, it is replayed with a peak of " + (
        replayed if texts.nunique() > 1 else texts.iloc[0]
    )
