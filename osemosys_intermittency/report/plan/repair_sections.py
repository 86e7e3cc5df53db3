"""The page on the loop: what changed, what it cost, which droughts bind, and other targets."""

from collections.abc import Iterator, Mapping
from math import nan

import pandas as pd

from ...planning.outcome import Outcome, Overview, Repair
from .. import plots
from ..page import Section
from ..plots import GREY, INK, axis, bars, figure, labels, line, numbers
from ..words import amount, count, percent
from .local_time import find_local_time
from .tables import tabulate_events

DROUGHTS_SHOWN = 10


def show_repair(outcome: Outcome) -> Iterator[Section]:
    repair, plan = outcome.repair, outcome.plan
    if repair is None or plan is None:
        return
    if plan.overview and repair.capacity_before and plan.replayed_cost is not None:
        yield _show_cost(repair, repair.capacity_before, plan.overview, plan.replayed_cost)
    if not (droughts := repair.droughts.head(DROUGHTS_SHOWN)).empty:
        local = find_local_time(outcome.inputs.record)
        yield Section(
            "The droughts that size the plan",
            "These spells of weather decide how much must be built: more demand in them would cost "
            "the most. The most important is first, and all are in replay/droughts.csv.",
            [tabulate_events(local.convert_spells(droughts), "Dates")],
        )
    if len(repair.targets) > 1:
        yield _show_targets(repair.targets)


def _show_cost(
    repair: Repair, before: Mapping[str, float], after: Overview, cost: float
) -> Section:
    names, sizes = labels(before), {"texttemplate": "%{y:,.4~r}"}
    traces = [
        bars("before", names, list(before.values()), GREY, **sizes),
        bars("after", names, after.costs["capacity_gw"], plots.PALETTE[0], **sizes),
    ]
    extra = cost - repair.objective_before
    return Section(
        "What reliability cost",
        f"On the time slices alone, the objective was {amount(repair.objective_before)} MUSD. The "
        f"repair added {count(repair.cuts, 'constraint')} (Benders cuts), and the plan now costs "
        f"{amount(cost, 7)} as replayed, which is {amount(extra)} more "
        f"({percent(extra / (repair.objective_before or nan))}). The lower bound, which the gap at "
        f"the top of this page rests on, is {amount(repair.lower_bound or 0, 7)}.",
        figures=[figure(traces, 280, xaxis=axis(type="category"), yaxis=axis("GW"))],
    )


def _show_targets(targets: pd.DataFrame) -> Section:
    table = pd.DataFrame({"Unserved at most": [percent(share, 4) for share in targets.index]})
    table["Objective, MUSD"] = [amount(cost) or "no plan found" for cost in targets["cost"]]
    for column in targets.columns.drop("cost"):
        table[f"{column.partition(':')[2]}, GW"] = [amount(gw) for gw in targets[column]]
    drawn = targets[targets.index > 0].dropna()
    ticks = {"tickvals": drawn.index.tolist(), "ticktext": [percent(s, 4) for s in drawn.index]}
    curve = line("cost", numbers(drawn.index), drawn["cost"], INK, mode="lines+markers")
    x = axis("Demand unserved at most", type="log", autorange="reversed", **ticks)
    return Section(
        "Cost against target",
        "The other targets are planned more roughly, and may be missed by a little. Capacities are "
        "those of the last model year.",
        [table],
        [figure([curve], 280, xaxis=x, yaxis=axis("Objective, MUSD", tickformat=",~r"))],
    )
