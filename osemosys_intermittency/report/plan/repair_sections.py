"""The page on the loop: what changed, what it cost, the critical periods, and other targets."""

from collections.abc import Iterator, Mapping
from functools import partial
from math import nan

import pandas as pd

from ...planning.outcome import Outcome, Overview, Repair
from .. import plots
from ..page import Section
from ..plots import GREY, INK, axis, bars, figure, labels, line, numbers
from ..words import amount, count, percent
from .local_time import find_local_time
from .tables import tabulate_events
from .units import PageUnits, choose_unit

PERIODS_SHOWN = 10


def show_repair(outcome: Outcome, units: PageUnits) -> Iterator[Section]:
    repair, plan = outcome.repair, outcome.plan
    if repair is None or plan is None:
        return
    if plan.overview and repair.capacity_before and plan.replayed_cost is not None:
        yield _show_cost(repair, repair.capacity_before, plan.overview, plan.replayed_cost, units)
    if not (periods := repair.critical_periods.head(PERIODS_SHOWN)).empty:
        local = find_local_time(outcome.inputs.record)
        yield Section(
            "The critical periods that size the plan",
            "These spells of weather decide how much must be built: more demand in them would cost "
            "the most. The most important is first, and all are in replay/droughts.csv.",
            [tabulate_events(local.convert_spells(periods), "Dates", units)],
        )
    if len(repair.targets) > 1:
        yield _show_targets(repair.targets, units)


def _show_cost(
    repair: Repair, before: Mapping[str, float], after: Overview, cost: float, units: PageUnits
) -> Section:
    names, sizes = labels(before), {"texttemplate": "%{y:,.4~r}"}
    traces = [
        bars("before", names, list(before.values()), GREY, **sizes),
        bars("after", names, after.costs["capacity_gw"], plots.PALETTE[0], **sizes),
    ]
    assert repair.objective_before is not None, "one bus is always solved on its slices first"
    extra, write = cost - repair.objective_before, partial(amount, scale=abs(cost))
    return Section(
        "What reliability cost",
        f"On the time slices alone, the objective was {write(repair.objective_before)} "
        f"{units.own_money.name}. The repair added {count(repair.cuts, 'constraint')} (Benders "
        f"cuts), and the plan now costs {write(cost, 7)} as replayed, which is {write(extra)} more "
        f"({percent(extra / (repair.objective_before or nan))}). That includes any running cost "
        "that the slices understate, which the first plan would have met too. The lower bound, "
        f"which the proof of its cost rests on, is {write(repair.lower_bound or 0, 7)}.",
        figures=[figure(traces, 280, xaxis=axis(type="category"), yaxis=axis(units.gw.title))],
    )


def _show_targets(targets: pd.DataFrame, units: PageUnits) -> Section:
    table = pd.DataFrame({"Unserved at most": [percent(share, 4) for share in targets.index]})
    title = f"Objective, {units.own_money.name}"
    table[title] = [cost or "no plan found" for cost in units.own_money.write_all(targets["cost"])]
    power = choose_unit([units.gw], targets.drop(columns="cost"))
    for column in targets.columns.drop("cost"):
        table[f"{column.partition(':')[2]}, {power.name}"] = power.write_all(targets[column])
    drawn = targets[targets.index > 0].dropna()
    ticks = {"tickvals": drawn.index.tolist(), "ticktext": [percent(s, 4) for s in drawn.index]}
    curve = line("cost", numbers(drawn.index), drawn["cost"], INK, mode="lines+markers")
    x = axis("Demand unserved at most", type="log", autorange="reversed", **ticks)
    return Section(
        "Cost against target",
        "The other targets are planned more roughly, and may be missed by a little. Capacities are "
        "those of the last model year.",
        [table],
        [figure([curve], 280, xaxis=x, yaxis=axis(title, tickformat=",~r"))],
    )
