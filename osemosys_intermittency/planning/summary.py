"""The figures of summary.json."""

from __future__ import annotations

from dataclasses import asdict
from math import isnan
from typing import TYPE_CHECKING, Any

from ..dispatch.metrics import Replay
from ..model.results.figures import summarise_last_year
from .outcome import AssessedPlan, Outcome, WhatIf
from .years_replay import YearsReplay

if TYPE_CHECKING:
    from ..adequacy.adequacy import Adequacy

OF_ONE_HISTORY = ("longest_event", "deepest_event")
"""Figures of the replay that have no twin under outages."""


def summarise(outcome: Outcome) -> dict[str, Any]:
    summary: dict[str, Any] = {}
    if outcome.dataset:
        summary["time_method"] = outcome.structure.method if outcome.structure else "original"
        summary["slices"] = len(outcome.dataset.sets["TIMESLICE"])
    if outcome.plan:
        summary |= _summarise_plan(outcome.plan)
    if repair := outcome.repair:
        summary |= {"status": repair.ending.value, "years_missed": list(repair.missed)}
        if outcome.gap is not None:
            summary |= {"lower_bound": repair.lower_bound, "gap": outcome.gap}
        if outcome.gap is not None and not outcome.inputs.is_system:
            cost = repair.power_cost or summary["replayed_cost"]
            summary |= {"power_system_cost": cost, "power_system_gap": outcome.power_gap}
        before = {
            "objective": repair.objective_before,
            "capacity": repair.capacity_before,
            "unserved_share": repair.unserved_share_before,
        }
        summary |= {"iterations": repair.iterations, "cuts": repair.cuts}
        summary["steps"] = {
            step.against.value: {
                k: v for k, v in asdict(step).items() if k != "against" and v is not None
            }
            for step in outcome.steps
        }
        summary["before_repair"] = {key: one for key, one in before.items() if one is not None}
    if outcome.test_replay:
        summary["test_years"] = _summarise_years(outcome.test_replay)
    if outcome.original:
        summary["original"] = _summarise_plan(outcome.original)
    if outcome.original_test_replay:
        summary["test_years"]["original"] = _summarise_years(outcome.original_test_replay)
    if outcome.what_ifs:
        summary["what_if"] = {
            name: _summarise_what_if(outcome, one) for name, one in outcome.what_ifs.items()
        }
    return summary


def _summarise_what_if(outcome: Outcome, what_if: WhatIf) -> dict[str, Any]:
    figures: dict[str, Any] = {"holds": what_if.holds, "unserved_share": None}
    if replay := what_if.replay:
        missed = replay.find_failing_years(outcome.inputs.study.reliability)
        figures |= {"years_missed": missed, "added_cost": what_if.added_cost}
        figures["spares_other_sectors"] = what_if.spares_other_sectors
        figures |= _summarise_years(replay)
    return figures | {"notes": list(what_if.notes)}


def _summarise_plan(plan: AssessedPlan) -> dict[str, Any]:
    figures: dict[str, Any] = {} if plan.objective is None else {"objective": plan.objective}
    figures |= summarise_last_year(plan.sizes)
    if overview := plan.overview:
        figures["capacity"] = overview.costs["capacity_gw"].to_dict()
        figures["storage_capacity"] = overview.costs["storage_twh"].dropna().to_dict()
        figures["annual_cost"] = float(overview.costs["annual_cost_musd"].sum())
    if plan.replay:
        figures |= _summarise_years(plan.replay)
    if overview and overview.supply_shares is not None:
        figures["expected_supply_shares"] = dict(overview.supply_shares)
    return figures | ({} if plan.replayed_cost is None else {"replayed_cost": plan.replayed_cost})


def _summarise_years(replay: YearsReplay) -> dict[str, Any]:
    """The figures of the worst year, and the main ones of every year."""
    years = {str(year): row for year, row in replay.years.to_dict("index").items()}
    for year, row in replay.causes.shares.to_dict("index").items():
        years[str(year)]["unserved_share_without_limits"] = row["without_limits"]
    if operation := replay.operation:
        for year, row in operation.years.to_dict("index").items():
            years[str(year)] |= {key: None if isnan(value) else value for key, value in row.items()}
        for year, (share, limits) in operation.causes.items():
            years[str(year)] |= {"unserved_share_without_operation": share, "short_for": limits}
    worst = _summarise_hours(replay.worst)
    if replay.adequacy:
        worst = _add_outages(worst, replay.adequacy)
    if replay.credits is not None:
        worst["capacity_credit"] = {
            name: {key: None if isnan(value) else value for key, value in row.items()}
            for name, row in replay.credits.loc[replay.worst_year].to_dict("index").items()
        }
    by_node = replay.nodes.loc[replay.worst_year, "unserved_share"].to_dict()
    figures = {"worst_year": replay.worst_year, **worst, **years[str(replay.worst_year)]}
    figures |= {"unserved_share_by_node": by_node, "years": years}
    if unseen := replay.unseen:
        figures["unserved_share_unseen"] = unseen.share
        figures["unserved_share_unseen_range"] = list(unseen.range)
    figures["short_hours_are_arbitrary"] = replay.has_arbitrary_hours
    if checked := replay.checked:
        figures |= {
            "certified": checked.passes,
            "largest_violation": checked.largest_violation,
            "use_checked": dict(checked.use),
        }
        figures |= {
            "violations": dict(checked.failures),
            "guesses": [*checked.free, *checked.guesses],
        }
    return figures | {"left_out": list(replay.omissions)}


def _summarise_hours(replay: Replay) -> dict[str, Any]:
    by_year = replay.by["weather_year"]["unserved_share"]
    figures = {
        "unserved_share": replay.unserved_share,
        "wasted_share": replay.wasted_share,
        "lole_hours_per_year": replay.lole_hours_per_year,
        "eue_mwh_per_year": replay.eue_mwh_per_year,
        "unserved_share_by_weather_year": {str(year): share for year, share in by_year.items()},
        "supply_shares": dict(replay.supply_shares),
        "storage_cycles_per_year": dict(replay.storage_cycles_per_year),
    }
    if not replay.events.empty:
        for name, column in (("longest_event", "hours"), ("deepest_event", "deepest_gw")):
            event = replay.events.nlargest(1, column).to_dict("records")[0]
            dates = {key: f"{event[key]:%Y-%m-%d %H:%M}" for key in ("first_hour", "last_hour")}
            figures[name] = event | dates
    return figures


def _add_outages(figures: dict[str, Any], adequacy: Adequacy) -> dict[str, Any]:
    """Put in the figures of shortage under outages. The others go under `without_outages`."""
    found: dict[str, Any] = adequacy.summary()
    for twin in ("", "_se"):
        shares = adequacy.by_weather_year[f"unserved_share{twin}"]
        found[f"unserved_share_by_weather_year{twin}"] = {str(y): s for y, s in shares.items()}
    without = {key: one for key, one in figures.items() if key in found or key in OF_ONE_HISTORY}
    samples = adequacy.samples
    how = {"method": "sampled", "samples": samples} if samples else {"method": "exact"}
    return figures | found | {"outages": how, "without_outages": without}
