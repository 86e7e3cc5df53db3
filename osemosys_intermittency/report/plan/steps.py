"""Unseen weather in words, and what each step towards a plan that holds has cost."""

from collections.abc import Iterator
from itertools import pairwise
from math import inf, nan

import pandas as pd

from ...planning.outcome import Outcome
from ...planning.steps import Against, list_steps
from ...planning.years_replay import YearsReplay
from ..page import Section
from ..words import SMALLEST_SHARE, amount, count, percent
from .units import DisplayUnit, PageUnits

_TITLES = {
    Against.HOURS: "With real hours",
    Against.OPERATION: "With operating limits",
    Against.OUTAGES: "With outages",
    Against.UNSEEN: "With unseen weather",
}
_FOR = {
    Against.OPERATION: "operating limits",
    Against.OUTAGES: "outages",
    Against.UNSEEN: "unseen weather",
}


def is_fitted(outcome: Outcome) -> bool:
    """Whether the plan can be expected to fall short of its target, or of all demand, elsewhere."""
    replay, goal = outcome.replay, outcome.inputs.study.reliability
    unseen = replay.unseen if replay else None
    return bool(unseen and unseen.find_years_above(goal.max_unserved_share if goal else 0.0))


def describe_unseen(outcome: Outcome, replay: YearsReplay) -> Iterator[str]:
    if (unseen := replay.unseen) is None or not unseen.made_years:
        return
    record = outcome.inputs.record
    known = f"{len(record):,} hours" if record.is_sample else count(round(record.years), "year")
    if not unseen.share:
        made = "variations" if record.is_sample else "unseen years"
        yield f"It is short in none of {unseen.made_years} {made}, made from its {known}."
        return
    when = f" in {unseen.worst_year}" * (len(unseen.shares) > 1)
    low, high = (percent(share, 1) for share in unseen.range)
    between = (
        f"between {low} and {high}" if unseen.range[0] >= SMALLEST_SHARE else f"at most {high}"
    )
    if record.is_sample:
        yield (
            f"In other weather like that of its {known}, it can be expected to leave "
            f"{percent(unseen.share)} unserved{when}, or {between}. The rest of the "
            "year may be far worse."
        )
        return
    yield (
        f"In a year of weather that it has not seen, it can be expected to leave "
        f"{percent(unseen.share)} unserved{when}. From {known} of weather, that is uncertain: it "
        f"is likely to be {between}."
    )


def describe_steps(outcome: Outcome) -> Iterator[str]:
    goal = outcome.inputs.study.reliability
    money = PageUnits.of(outcome.inputs.mapped.units).own_money
    power_cost = outcome.repair.power_cost if outcome.repair else None
    for before, step in pairwise(outcome.steps):
        more, whole = max(step.cost - before.cost, 0.0), abs(before.cost)
        cost = (
            f"{amount(more, 3, 1e3 * min(whole, power_cost or whole))} {money.name}"
            if more
            else "nothing more"
        )
        if more and power_cost and power_cost < whole / 2:
            cost += f", or {percent(more / power_cost)} of the power system's cost"
        elif 0 < more < 100 * whole:
            cost += f", or {percent(more / whole)} more"
        yield f"Planning for {_FOR[step.against]} costs {cost}."
    if goal and outcome.repair and not goal.unseen_weather and is_fitted(outcome):
        yield "`reliability.unseen_weather: true` plans for weather that it has not seen."


def show_steps(outcome: Outcome, money: DisplayUnit) -> Iterator[Section]:
    if not (outcome.repair and (steps := outcome.steps)):
        return
    first, share = outcome.repair.objective_before, steps[0].unserved_share_before
    title, unbroken, has_more = "On the slices alone", nan if share is None else share, False
    if (original := outcome.original) and original.replay:
        title, first = "The original plan", original.replayed_cost
        years, share = original.replay.years, original.replay.short_shares.max()
        unbroken = years.get("unserved_share_without_outages", years["unserved_share"]).max()
        unbroken = nan if original.replay.operation else unbroken
        if more := [
            _FOR[one] for one in list_steps(outcome.inputs.study)[1:] if one is not Against.UNSEEN
        ]:
            title, has_more = f"{title}, with {' and '.join(more)}", True
    rows = [(title, nan if first is None else first, nan, nan if share is None else share)]
    for step in steps:
        before = unbroken if step.unserved_share_before is None else step.unserved_share_before
        rows.append((_TITLES[step.against], step.cost, before, step.unserved_share))
    titles, costs, befores, afters = zip(*rows, strict=True)
    scale = min(abs(costs[-1]), outcome.repair.power_cost or inf)
    added = [amount(b - a, 3, 1e3 * scale) for a, b in pairwise(costs)]
    columns = {
        "Plan": titles,
        f"Cost, {money.name}": [amount(cost, 6, scale=0) for cost in costs],
        f"Added, {money.name}": ["", "" if has_more else added[0], *added[1:]],
        "Unserved without this step": list(map(percent, befores)),
        "Unserved": list(map(percent, afters)),
    }
    yield Section(
        "What each step costs",
        "Each plan is made for one more thing than the plan above it. Its two shares unserved are "
        "those of the plan above and its own, in the worst year, with all that it was made for."
        + " With operating limits, they include reserves that are missing."
        * bool(outcome.inputs.study.operation),
        [pd.DataFrame(columns)],
    )
