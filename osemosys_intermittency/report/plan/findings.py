"""What a replay found, as phrases: how much goes unserved, when, and in which weather."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ...planning.years_replay import YearsReplay
from ...profiles.record import Record
from ...slicing.days import DAYTIME_HOURS, find_solar_series, split_days
from ...slicing.seasons import MONTH_NAMES
from ..words import count, percent
from .operation_sections import describe_missing

if TYPE_CHECKING:
    from ...adequacy.adequacy import Adequacy

MOSTLY = 0.5
CLEARLY = 2 / 3


def describe_outages(adequacy: Adequacy, planned: bool) -> str:
    if adequacy.samples is None:
        return "Every combination of broken units was counted, so the figures are exact."
    if adequacy.samples == 1:
        return "No unit in it fails at random."
    fresh = ", none of which the plan was made for" if planned else ""
    text = f"Units failed at random in {adequacy.samples:,} samples{fresh}."
    share, se = adequacy.unserved_share
    if not share:
        return f"{text} More samples may find a rare shortage."
    if adequacy.is_limited and not se:
        return f"{text} The shortage is for lack of fuel or water, which is estimated more roughly."
    return f"{text} The energy unserved is uncertain by {percent(se / share)} (one standard error)."


def describe_shortage(years: YearsReplay, record: Record, is_dated: bool = True) -> str:
    """The worst year's shortage, and when it falls unless a yearly limit leaves that open."""
    is_dated = is_dated and not years.has_arbitrary_hours
    return _describe_unserved(years, record, is_dated) + describe_missing(years)


def _describe_unserved(years: YearsReplay, record: Record, is_dated: bool) -> str:
    replay, adequacy = years.worst, years.adequacy

    def when(hourly: pd.DataFrame) -> str:
        return f", {_say_when(hourly['unserved'], record)}" if is_dated else ""

    if adequacy and (share := adequacy.unserved_share.value):
        return (
            f"can be expected to leave {percent(share)} of demand unserved{when(adequacy.hourly)}"
        )
    if adequacy and (adequacy.samples or 0) > 1:
        return f"serves all demand in every hour of {adequacy.samples:,} samples of outages"
    if adequacy:
        return "serves all demand in every hour, even as units fail"
    if replay.events.empty:
        return "serves all demand in every hour"
    return f"leaves {percent(replay.unserved_share)} of demand unserved{when(replay.hourly)}"


def _say_when(unserved: pd.Series, record: Record) -> str:
    """The fewest months, up to three, that hold most of the shortage, and the time of day."""
    shares = unserved.groupby(record.time.month).sum().nlargest(3) / unserved.sum()
    enough = np.flatnonzero(shares.cumsum() > MOSTLY)
    months = sorted(shares.index[: enough[0] + 1 if len(enough) else 1])
    *others, last = (MONTH_NAMES[month - 1] for month in months)
    names = f"{', '.join(others)} and {last}" if others else last
    how = "mostly" if len(enough) else "most of all"

    in_months = unserved.to_numpy() * record.time.month.isin(months)
    at_night = in_months[split_days(record).hour_in_day >= DAYTIME_HOURS].sum()
    holds_most = at_night > MOSTLY * unserved.sum() or not len(enough)
    if find_solar_series(record) and holds_most and at_night > CLEARLY * in_months.sum():
        return f"{how} on {names} nights"
    return f"{how} in {names}"


def describe_weather(record: Record) -> str:
    years = np.unique(record.weather_year).tolist()
    if record.stand_in:
        return f"{count(len(years), 'year')} of stand-in weather"
    if record.generated:
        return f"{count(len(years), 'year')} of generated weather"
    sample = f"a sample of {len(record):,} hours from " * record.is_sample
    if len(years) > 2 and years[-1] - years[0] == len(years) - 1:
        return f"{sample}the weather of {years[0]} to {years[-1]}"
    return f"{sample}the weather of {', '.join(map(str, years))}"
