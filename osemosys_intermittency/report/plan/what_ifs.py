"""How the plan fares under each of the study's what-ifs."""

from collections.abc import Iterator

import pandas as pd

from ...planning.outcome import Outcome, WhatIf
from ...planning.years_replay import YearsReplay
from .. import plots
from ..page import Section
from ..plots import INK
from ..words import name_failing_years, percent
from .checks import CHECKS
from .panels import draw_shortage
from .totals import NOTICEABLE, THIS_PLAN
from .units import PageUnits, choose_unit
from .verdict import list_reservations, list_reservations_in_full

AS_PLANNED = "As planned"


def show_what_ifs(outcome: Outcome, units: PageUnits) -> Iterator[Section]:
    if not ((what_ifs := outcome.what_ifs) and (replay := outcome.replay)):
        return
    costs = pd.Series({name: one.added_cost for name, one in what_ifs.items()}, dtype=float)
    whole = abs(outcome.accounts.costs["discounted_less_salvage"].sum())
    costs = costs.mask(costs.abs() < NOTICEABLE**2 * whole, 0.0)
    money = choose_unit(units.money, costs)
    colours, goal = plots.colours(what_ifs), outcome.inputs.study.reliability
    lines = [(AS_PLANNED, replay.short_shares, INK)]
    lines += [(n, one.replay.short_shares, colours[n]) for n, one in what_ifs.items() if one.replay]
    rows = [
        {
            "What if": name,
            THIS_PLAN: _judge(outcome, one),
            "Unserved at worst": percent(one.replay.short_shares.max()) if one.replay else "",
            f"Added cost, {money.name}": money.write_change(costs[name]),
        }
        for name, one in what_ifs.items()
    ]
    points = [" ".join(_describe(name, one, replay)) for name, one in what_ifs.items()]
    yield Section(
        "What if",
        f"{THIS_PLAN} is replayed under each list of changes, on its own weather and with nothing "
        "more built. Costs are discounted, and demand that goes unserved costs nothing.",
        [pd.DataFrame(rows)],
        [draw_shortage(lines, goal, "Demand unserved")] if len(replay.years) > 1 else [],
        points,
    )


def explain_what_ifs(outcome: Outcome) -> Iterator[str]:
    """What names a parameter or an equation, unless it is said of the plan as it is too."""
    known = set(list_reservations_in_full(outcome.replay)) if outcome.replay else set()
    for name, one in outcome.what_ifs.items():
        found = list_reservations_in_full(one.replay) if one.replay else ()
        if texts := [*one.notes, *(text for text in found if text not in known)]:
            yield f"What if '{name}': {' '.join(texts)}"


def _describe(name: str, what_if: WhatIf, as_planned: YearsReplay) -> Iterator[str]:
    yield f"{name}: {'; '.join(change.describe() for change in what_if.changes)}."
    if what_if.spares_other_sectors:
        yield "Other sectors cannot meet that, so the figures leave their demands as they were."
    if replay := what_if.replay:
        known = set(list_reservations(as_planned))
        yield from (text for text in list_reservations(replay) if text not in known)
    if what_if.notes:
        yield f"'{CHECKS}' says more."


def _judge(outcome: Outcome, what_if: WhatIf) -> str:
    goal = outcome.inputs.study.reliability
    if (replay := what_if.replay) is None:
        return "could not be run"
    if what_if.holds:
        return "holds"
    if not (years := replay.find_failing_years(goal)):
        return "fails in other sectors" if what_if.spares_other_sectors else "is not shown to hold"
    when = name_failing_years(years, outcome.inputs.years)
    return f"{'does not hold' if goal else 'falls short'}{when}"
