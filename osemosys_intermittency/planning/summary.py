"""The figures of a `system`'s summary.json."""

from typing import Any

from ..dispatch.metrics import Replay
from .outcome import Outcome


def summarise(outcome: Outcome) -> dict[str, Any]:
    summary: dict[str, Any] = {}
    if outcome.dataset is not None:
        summary |= {"time_method": outcome.structure.method, "slices": len(outcome.structure)}
    if outcome.solved:
        summary["objective"] = outcome.solved.objective
    if (plan := outcome.plan) is not None:
        summary["capacity"] = plan["capacity_gw"].to_dict()
        summary["storage_capacity"] = plan["storage_twh"].dropna().to_dict()
        summary["annual_cost"] = float(plan["annual_cost_musd"].sum())
    if outcome.replay:
        summary |= replay_figures(outcome.replay)
    if outcome.solved:
        summary["expected_supply_shares"] = dict(outcome.solved.supply_shares)
    if outcome.replayed_cost is not None:
        summary["replayed_cost"] = outcome.replayed_cost
    if repair := outcome.repair:
        summary |= {
            "status": repair.ending.value,
            "lower_bound": repair.lower_bound,
            "gap": outcome.gap,
            "iterations": repair.iterations,
            "cuts": repair.cuts,
            "before_repair": {
                "objective": repair.objective_before,
                "capacity": dict(repair.capacities_before),
                "unserved_share": repair.unserved_share_before,
            },
        }
    if outcome.test_replay:
        summary["test_years"] = replay_figures(outcome.test_replay)
    return outcome.risk.summarised(summary)


def replay_figures(replay: Replay) -> dict[str, Any]:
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
