"""What a planner should change: this plan's capacities and cost against the original plan's."""

from collections.abc import Iterator

import pandas as pd

from ...errors import listing
from ...planning.outcome import Outcome
from ..page import Section
from ..plots import INK
from ..words import amount, percent
from .kinds import COLOURS
from .panels import draw_stacks
from .totals import INTERCONNECTORS, ORIGINAL, THIS_PLAN, Plans
from .units import Unit, choose_unit
from .verdict import holds

NOTICEABLE = 1e-3
"""A smaller change, as a share of all capacity or of the cost, is within the solver's gap."""
MINOR = 0.1
"""The opening sentence leaves out a change that is less than this share of the largest."""
MOST_NAMED = 4
"""What must be added comes first, but the last place is kept for what can be spared."""


def advise(outcome: Outcome, plans: Plans) -> str:
    """The sentence under the verdict. Only a plan that was shown to hold is recommended."""
    if outcome.replay is None:
        return ""
    is_sound, goal = holds(outcome), outcome.inputs.study.reliability
    hint = ""
    if not is_sound and outcome.repair is None:
        step = "use the command `run`" if goal else "`run` the study with a `reliability` target"
        hint = f"To learn what to change, {step}."
    if ORIGINAL not in plans:
        return hint
    built, cost = _describe_changes(outcome, plans), _describe_cost(outcome, plans)
    before = outcome.original and outcome.original.replay
    is_valid = before and not before.passed
    if goal and before and is_valid and not before.find_missed_years(goal):
        how = " on its own weather" if goal.unseen_weather else " too" * is_sound
        return (
            f"The original plan meets the target{how}. This one has "
            f"{built or 'much the same capacity'}, for {cost}."
        )
    if not built:
        return f"It builds much the same as the original plan, for {cost}. {hint}".strip()
    if is_sound and outcome.repair:
        return f"What to change: {built}, for {cost}."
    return f"Against the original plan it has {built}, for {cost}. {hint}".strip()


def show_changes(outcome: Outcome, plans: Plans) -> Iterator[Section]:
    if ORIGINAL not in plans:
        return
    changes, year, units = _subtract(plans), _choose_year(outcome, plans), plans[THIS_PLAN].units
    sizes = {
        title: plan.spread(plan.sizes, "kind", "gw").loc[year] for title, plan in plans.items()
    }
    stores = {title: plan.storage.loc[year] for title, plan in plans.items()}
    by_name = {
        title: plan.spread(plan.sizes, "technology", "gw").loc[year]
        for title, plan in plans.items()
    }
    power, energy = (
        choose_unit(units.power, *sizes.values()),
        choose_unit(units.stored, *stores.values()),
    )
    colours = {**plans[THIS_PLAN].kinds.colours, INTERCONNECTORS: INK}
    table = pd.concat([_compare(sizes, power), _compare(stores, energy)])
    unit = choose_unit(units.power, changes)
    drawn = draw_stacks({"": changes}, colours, unit, f"{unit.title} more than the original", 300)
    yield Section(
        "What to change" if outcome.repair and holds(outcome) else "Against the original plan",
        f"The table has the capacity that stands in {year}, the largest change first. The plot has "
        f"every year. A change of less than {percent(NOTICEABLE)} of all capacity is left out."
        + _describe_co2(plans),
        [table.reset_index(names="Kind")],
        [drawn] if changes.size else [],
        folded={f"By technology, in {year}": _compare(by_name, power).reset_index(names="Name")},
    )


def explain_comparison(plans: Plans) -> Iterator[str]:
    """What the two plans' costs are, and what the original saves by serving less."""
    if ORIGINAL not in plans:
        return
    yield "Both plans are costed as they run hour by hour, without backstops."
    unserved = {title: plan.unserved for title, plan in plans.items()}
    if unserved[ORIGINAL] - unserved[THIS_PLAN] > NOTICEABLE * plans[THIS_PLAN].supplied:
        yield "The original pays and emits nothing for the demand that it leaves unserved."


def _find_extra_cost(outcome: Outcome, plans: Plans) -> tuple[float, float]:
    """The original plan's cost as replayed, and how much more this one's is, backstops aside."""
    assert outcome.plan and outcome.original, "there are two plans"
    before = (outcome.original.replayed_cost or 0.0) - plans[ORIGINAL].accounts.backstop_cost
    after = (outcome.plan.replayed_cost or 0.0) - plans[THIS_PLAN].accounts.backstop_cost
    return before, after - before


def _describe_co2(plans: Plans) -> str:
    """A sentence on the CO2 of both plans. An emission with a known unit is CO2."""
    before, after = (
        plans[title].accounts.emissions.groupby("unit")["emitted"].sum().drop("", errors="ignore")
        for title in (ORIGINAL, THIS_PLAN)
    )
    if len(after) != 1:
        return ""
    return (
        f" Replayed hour by hour, this plan emits {amount(after.iloc[0], 3)} {after.index[0]} of "
        f"CO2 over all years, and the original {amount(before.iloc[0], 3)}."
    )


def _describe_cost(outcome: Outcome, plans: Plans) -> str:
    before, extra = _find_extra_cost(outcome, plans)
    if abs(extra) <= NOTICEABLE * abs(before):
        return "much the same cost"
    direction = "more" if extra > 0 else "less"
    if before <= NOTICEABLE * abs(extra):
        return f"{amount(abs(extra), 3, scale=0)} {direction} in the objective"
    return f"{percent(abs(extra) / before)} {direction} cost"


def _describe_changes(outcome: Outcome, plans: Plans) -> str:
    """The changes in words, such as '31 GW more battery (200 GWh) and 4 GW less wind by 2035'."""
    year, units = _choose_year(outcome, plans), plans[THIS_PLAN].units
    changes = _subtract(plans).loc[year]
    changes = changes[(changes != 0) & (changes.abs() >= MINOR * changes.abs().max())]
    more, less = changes[changes > 0].nlargest(MOST_NAMED - 1), changes[changes < 0].sort_values()
    named = pd.concat([more, less]).head(MOST_NAMED)
    before, after = (plans[title].storage.loc[year] for title in (ORIGINAL, THIS_PLAN))
    held = after.sub(before, fill_value=0.0)
    held = held[held.abs() > NOTICEABLE * max(before.sum(), after.sum())]
    parts, power, energy = [], choose_unit(units.power, named), choose_unit(units.stored, held)
    for kind, gw in named.items():
        size = f" ({_write_change(held[kind], energy)})" if kind in held else ""
        parts.append(f"{_write_change(gw, power)} {_lower(kind)}{size}")
    if not parts:
        parts = [f"{_write_change(gwh, energy)} {_lower(kind)}" for kind, gwh in held.items()]
    *others, last = parts or [""]
    chiefly = "chiefly " * (len(changes) > len(named))
    return last and f"{chiefly}{listing(others)}{' and ' if others else ''}{last} by {year}"


def _write_change(change: float, unit: Unit) -> str:
    digits = 2 if abs(change) < 100 * unit.size else 3
    return f"{unit.write(abs(change), digits)} {unit.name} {'more' if change > 0 else 'less'}"


def _lower(kind: str) -> str:
    """A kind of plant as it is written in a sentence. One of no known kind keeps its name."""
    return {INTERCONNECTORS: "interconnection"}.get(kind, kind.lower() if kind in COLOURS else kind)


def _subtract(plans: Plans) -> pd.DataFrame:
    """GW more than the original, by year and kind."""
    before, after = (
        plans[title].spread(plans[title].sizes, "kind", "gw") for title in (ORIGINAL, THIS_PLAN)
    )
    changes = after.sub(before, fill_value=0.0)
    changes = changes.where(changes.abs().gt(NOTICEABLE * after.sum(axis=1), axis=0), 0.0)
    return changes.loc[:, changes.any()]


def _choose_year(outcome: Outcome, plans: Plans) -> int:
    """The year to compare: the last, unless the plans are over twice as far apart in another."""
    assert outcome.plan and outcome.plan.replay, "only a replayed plan is compared"
    apart = _subtract(plans).abs().sum(axis=1)[outcome.plan.replay.years.index].sort_index()
    return int(apart.idxmax() if apart.max() > 2 * apart.iloc[-1] else apart.index[-1])


def _compare(sizes: dict[str, pd.Series], unit: Unit) -> pd.DataFrame:
    table = pd.DataFrame(sizes)[[ORIGINAL, THIS_PLAN]].fillna(0.0)
    table = table[table.max(axis=1) > NOTICEABLE * table[THIS_PLAN].sum()]
    change = table[THIS_PLAN] - table[ORIGINAL]
    change = change.where(change.abs() > NOTICEABLE * table.max(axis=1), 0.0)
    signed = [f"{'+' * (one > 0)}{unit.write(one)}" for one in change]
    shown = table.map(unit.write).assign(Change=signed, Unit=unit.name)
    return shown.loc[change.abs().sort_values(ascending=False, kind="stable").index]
