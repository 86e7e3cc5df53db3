"""The verdict on a plan, in plain words."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ...dispatch.metrics import Replay
from ...planning.loop import Ending
from ...planning.outages.risk import exceeds
from ...planning.outcome import Outcome
from ...profiles.record import Record
from ...slicing.days import DAYTIME_HOURS, solar_series, split_days
from ...slicing.seasons import MONTHS
from ..words import amount, count, percent

if TYPE_CHECKING:
    from ...adequacy.adequacy import Adequacy

MOSTLY = 0.5
CLEARLY = 2 / 3


def verdict(outcome: Outcome) -> str:
    replay, record = outcome.replay, outcome.inputs.record
    if outcome.plan is None:
        return f"The year is cut into {count(len(outcome.structure), 'slice')}."
    if replay is None or record is None:
        return "This plan has not been replayed, because the study has no hourly profiles."
    adequacy, reliability = outcome.risk.adequacy, outcome.inputs.study.reliability
    found = finding(replay, record, adequacy) + ", on stand-in weather" * record.stand_in
    if outcome.repair is None:
        return f"This plan {found}."
    if outcome.repair.ending is Ending.MISSED:
        return f"This plan misses its target on fresh samples of outages: it {found}."
    if outcome.repair.ending is Ending.MET:
        if adequacy and reliability and exceeds(adequacy, reliability):
            return f"This plan is above its target, but within sampling error: it {found}."
        return f"This plan meets its target: it {found}."
    return f"{unfinished(outcome.repair.ending)} The last plan {found}."


def unfinished(ending: Ending) -> str:
    if ending is Ending.INTERRUPTED:
        return "The repair was interrupted, unfinished."
    limit = "time" if ending is Ending.TIME_LIMIT else "iteration"
    return f"The repair stopped at its {limit} limit, unfinished."


def lead(outcome: Outcome) -> list[str]:
    """The sentences under the verdict."""
    inputs, lines = outcome.inputs, []
    if (repair := outcome.repair) and (reliability := inputs.study.reliability):
        where = "in each weather year" if reliability.each_year else "over the whole record"
        lines.append(
            f"The target is at most {percent(reliability.max_unserved_share, 4)} {where}. Before "
            f"the repair, the plan left {percent(repair.unserved_share_before)} unserved."
        )
        if repair.ending is Ending.MISSED:
            lines.append("Do not rely on this plan. Raise outages.samples and run it again.")
        elif repair.ending is not Ending.MET:
            key = "time_limit" if repair.ending is Ending.TIME_LIMIT else "max_iterations"
            lines.append(f"Do not rely on this plan. Raise reliability.{key} and run it again.")
    if outcome.replay and inputs.record:
        lines.append(f"It was replayed hour by hour on {weather_of(inputs.record)}.")
    if adequacy := outcome.risk.adequacy:
        lines.append(describe_outages(adequacy, planned=outcome.repair is not None))
    if outcome.test_replay and inputs.test_record:
        found = finding(outcome.test_replay, inputs.test_record, outcome.risk.test_adequacy)
        lines.append(f"On {weather_of(inputs.test_record)} that it has not met, it {found}.")
    return lines


def key_figures(outcome: Outcome) -> dict[str, str]:
    figures = {}
    if replay := outcome.replay:
        figures["Demand unserved"] = percent(replay.unserved_share, 3)
        figures["Hours short a year"] = amount(replay.lole_hours_per_year, 3)
        if any(generator.profile for generator in outcome.inputs.study.system.generators.values()):
            figures["Wind and solar wasted"] = percent(replay.wasted_share, 3)
    if adequacy := outcome.risk.adequacy:
        figures["Demand unserved"] = percent(adequacy.unserved_share.value, 3)
        figures["Hours short a year"] = amount(adequacy.figures["lole_hours_per_year"].value, 3)
        figures["MWh unserved a year"] = amount(adequacy.figures["eue_mwh_per_year"].value)
    if (credits := outcome.risk.credits) is not None:
        for name, elcc in credits["elcc"].dropna().items():
            figures[f"Capacity credit of {name}"] = percent(elcc, 3)
    if outcome.plan is not None and (cost := outcome.plan["annual_cost_musd"].sum()):
        figures["Cost, MUSD a year"] = amount(cost)
    if outcome.solved:
        figures["Objective, MUSD"] = amount(outcome.solved.objective)
    if outcome.gap is not None and outcome.repair and outcome.repair.ending is Ending.MET:
        figures["Above the optimum, at most"] = percent(max(outcome.gap, 0), 1)
    return figures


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
    return f"{text} The energy unserved has a standard error of {percent(se / share)} of itself."


def finding(replay: Replay, record: Record, adequacy: Adequacy | None) -> str:
    if adequacy and (share := adequacy.unserved_share.value):
        when = _when(adequacy.hourly["unserved"], record)
        return f"can be expected to leave {percent(share)} of demand unserved, {when}"
    if adequacy:
        return "serves all demand in every hour, even as units fail"
    if replay.events.empty:
        return "serves all demand in every hour"
    when = _when(replay.hourly["unserved"], record)
    return f"leaves {percent(replay.unserved_share)} of demand unserved, {when}"


def _when(unserved: pd.Series, record: Record) -> str:
    """The fewest months, up to three, that hold most of the shortage, and the time of day."""
    shares = unserved.groupby(record.time.month).sum().nlargest(3) / unserved.sum()
    enough = np.flatnonzero(shares.cumsum() > MOSTLY)
    months = sorted(shares.index[: enough[0] + 1 if len(enough) else 1])
    *others, last = (MONTHS[month - 1] for month in months)
    names = f"{', '.join(others)} and {last}" if others else last
    how = "mostly" if len(enough) else "most of all"

    in_months = unserved.to_numpy() * record.time.month.isin(months)
    at_night = in_months[split_days(record).hour_in_day >= DAYTIME_HOURS].sum()
    holds_most = at_night > MOSTLY * unserved.sum() or not len(enough)
    if solar_series(record) and holds_most and at_night > CLEARLY * in_months.sum():
        return f"{how} on {names} nights"
    return f"{how} in {names}"


def weather_of(record: Record) -> str:
    years = np.unique(record.weather_year).tolist()
    if record.stand_in:
        return f"{count(len(years), 'year')} of stand-in weather"
    if record.generated:
        return f"{count(len(years), 'year')} of generated weather"
    if len(years) > 2 and years[-1] - years[0] == len(years) - 1:
        return f"the weather of {years[0]} to {years[-1]}"
    return f"the weather of {', '.join(map(str, years))}"
