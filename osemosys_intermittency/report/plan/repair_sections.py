"""The page on the loop: what changed, what it cost, which droughts bind, and other targets."""

from collections.abc import Iterator

import pandas as pd

from ...planning.outcome import Outcome
from .. import plots
from ..page import Section
from ..plots import GREY, INK, axis, bars, figure, labels, line, numbers
from ..words import amount, count, percent
from .local_time import find_local_time
from .tables import events_table

DROUGHTS_SHOWN = 10


def repair_sections(outcome: Outcome) -> Iterator[Section]:
    repair, plan, cost = outcome.repair, outcome.plan, outcome.replayed_cost
    if repair is None or plan is None or cost is None:
        return
    names, before = labels(plan.index), [repair.capacities_before[name] for name in plan.index]
    traces = [
        bars("before", names, before, GREY, texttemplate="%{y:,.4~r}"),
        bars("after", names, plan["capacity_gw"], plots.PALETTE[0], texttemplate="%{y:,.4~r}"),
    ]
    extra = cost - repair.objective_before
    yield Section(
        "What reliability cost",
        f"The slices alone promised an objective of {amount(repair.objective_before)} MUSD. After "
        f"{count(repair.cuts, 'cut')} the plan's replayed cost is {amount(cost, 7)}, which is "
        f"{amount(extra)} more ({percent(extra / (repair.objective_before or float('nan')))}). No "
        f"plan that meets the target can cost less than {amount(repair.lower_bound, 7)}"
        f"{', as far as the samples of outages can tell' if outcome.risk.adequacy else ''}.",
        figures=[figure(traces, 280, xaxis=axis(type="category"), yaxis=axis("GW"))],
    )
    if not repair.droughts.empty and (record := outcome.inputs.record):
        droughts = find_local_time(record).convert_spells(repair.droughts.head(DROUGHTS_SHOWN))
        yield Section(
            "The droughts that size the plan",
            "More energy in these hours, and in no others, would let a cheaper plan meet the "
            "target. All of them are in replay/droughts.csv.",
            [events_table(droughts, "Dates")],
        )
    if len(repair.targets) > 1:
        text = "The other targets are planned more roughly, to within 5% of what each allows."
        yield targets_section(repair.targets, text)


def targets_section(targets: pd.DataFrame, text: str) -> Section:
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
        text,
        [table],
        [figure([curve], 280, xaxis=x, yaxis=axis("Objective, MUSD", tickformat=",~r"))],
    )
