"""What a planner should change: this plan's capacities and cost against the original plan's."""

from collections.abc import Iterator

import pandas as pd

from ...planning.outcome import Outcome
from ..page import Section
from ..words import amount, percent
from .kinds import COLOURS, INTERCONNECTORS
from .panels import draw_stacks
from .schedule import tabulate_periods
from .totals import NOTICEABLE, ORIGINAL, THIS_PLAN, Plans, subtract
from .units import DisplayUnit, choose_unit
from .verdict import holds

MINOR = 0.1
"""The opening sentence leaves out a change that is less than this share of the largest."""
MOST_NAMED = 4
"""What must be added comes first, but the last place is kept for what can be spared."""
ANEW = "Made anew, the plan"
ONLY_TESTED = "This run only tested the plan, and did not work out what to add."


def advise(outcome: Outcome, plans: Plans, original: Outcome | None) -> str:
    """What to add and when. Only a plan that was shown to hold is recommended."""
    is_sound, found = holds(outcome), _describe_changes(outcome, plans)
    if outcome.repair and not is_sound and not (original and holds(original)):
        nearest = f" The nearest differs from yours{found}." * bool(original and found)
        return f"No plan that holds was found.{nearest}"
    if original is None:
        if outcome.repair and found:
            return f"What {'it takes' if outcome.inputs.is_system else 'to build'}{found}."
        return "" if is_sound or outcome.repair else ONLY_TESTED
    needless = "Nothing need be added for that weather."
    if outcome.repair is None or holds(original):
        other = "The cheapest plan that holds" if outcome.repair and is_sound else ANEW
        how = f"differs{found}" if found else "builds much the same"
        return f"{needless if holds(original) else ONLY_TESTED} {other} {how}."
    return f"What to change{found or ': very little of any kind of plant'}."


def describe_cost(outcome: Outcome, plans: Plans) -> Iterator[str]:
    """Against the original, with all sectors. Backstops are in neither."""
    if ORIGINAL not in plans:
        return
    before, extra = _find_extra_cost(outcome, plans)
    change = "stays much the same"
    if abs(extra) > NOTICEABLE * abs(before):
        unit = choose_unit(plans[THIS_PLAN].units.money, extra)
        size = f"{unit.write(abs(extra))} {unit.name}"
        size = percent(abs(extra) / before) if before > NOTICEABLE * abs(extra) else size
        change = f"{'rises' if extra > 0 else 'falls'} by {size}"
    yield f"The discounted cost of all that the model covers, fuel included, {change}."


def show_changes(outcome: Outcome, plans: Plans) -> Iterator[Section]:
    if (table := tabulate_periods(plans)).empty:
        return
    if ORIGINAL not in plans:
        yield Section("What is built, and when", tables=[table])
        return
    changes, ours = _subtract(plans), plans[THIS_PLAN]
    unit = choose_unit(ours.units.power, changes)
    title = f"{unit.title} standing, against the original"
    is_advised = outcome.repair and holds(outcome)
    yield Section(
        "What to change, and when" if is_advised else "Against the original plan",
        "How much more (+) or less is built than in the original plan. Very small changes are "
        "left out.",
        [table],
        [draw_stacks({"": changes}, ours.kinds.colours, unit, title, 300)] if changes.size else [],
    )


def show_each_year(outcome: Outcome, plans: Plans) -> Section:
    """The reader picks the year."""
    units = plans[THIS_PLAN].units
    by_name = {title: plan.spread(plan.sizes, "technology", "gw") for title, plan in plans.items()}

    def gather(figure: str) -> dict[str, pd.DataFrame]:
        return {title: getattr(plan, figure) for title, plan in plans.items()}

    sizes, stores, made = map(gather, ("standing", "storage", "generation"))
    power = choose_unit(units.power, *sizes.values())
    stored = choose_unit(units.stored, *stores.values())
    energy = choose_unit(units.energy, *made.values())
    by_year = {
        year: Section(
            "",
            _describe_year(outcome, year),
            [
                _tabulate("Capacity", year, (sizes, power), (stores, stored)),
                _tabulate("Generation", year, (made, energy)),
            ],
            folded={f"By technology, in {year}": _tabulate("Name", year, (by_name, power))},
        )
        for year in plans[THIS_PLAN].years
    }
    first = _choose_year(outcome, plans)
    return Section("One year at a time", by_year=by_year, year=first)


def _describe_year(outcome: Outcome, year: int) -> str:
    replays = {
        "this plan": outcome.replay,
        "the original": getattr(outcome.original, "replay", None),
    }
    shares = [
        f"{percent(replay.years.loc[year, 'unserved_share'])} under {plan}"
        for plan, replay in replays.items()
        if replay and year in replay.years.index
    ]
    return f"Demand unserved is {', and '.join(shares)}." if shares else "It was not replayed."


def explain_comparison(plans: Plans) -> Iterator[str]:
    """What the two plans' costs are, and what the original saves by serving less."""
    if ORIGINAL not in plans:
        return
    yield "Both plans are costed as they run hour by hour, without backstops."
    yield from _describe_co2(plans)
    unserved = {title: plan.unserved for title, plan in plans.items()}
    if unserved[ORIGINAL] - unserved[THIS_PLAN] > NOTICEABLE * plans[THIS_PLAN].supplied:
        yield "The original pays and emits nothing for the demand that it leaves unserved."


def _find_extra_cost(outcome: Outcome, plans: Plans) -> tuple[float, float]:
    """The original plan's cost as replayed, and how much more this one's is, backstops aside."""
    assert outcome.plan and outcome.original, "there are two plans"
    before = (outcome.original.replayed_cost or 0.0) - plans[ORIGINAL].accounts.backstop_cost
    after = (outcome.plan.replayed_cost or 0.0) - plans[THIS_PLAN].accounts.backstop_cost
    return before, after - before


def _describe_co2(plans: Plans) -> Iterator[str]:
    """A sentence on the CO2 of both plans. An emission with a known unit is CO2."""
    before, after = (
        plans[title].accounts.emissions.groupby("unit")["emitted"].sum().drop("", errors="ignore")
        for title in (ORIGINAL, THIS_PLAN)
    )
    if len(after) != 1:
        return
    yield (
        f"Replayed hour by hour, this plan emits {amount(after.iloc[0], 3)} {after.index[0]} of "
        f"CO2 over all years, and the original {amount(before.iloc[0], 3)}."
    )


def _describe_changes(outcome: Outcome, plans: Plans) -> str:
    """Such as ' by 2035: 31 GW more battery (200 GWh more), from 2028; and 4 GW less wind'."""
    year, units, by_year = _choose_year(outcome, plans), plans[THIS_PLAN].units, _subtract(plans)
    is_change, is_dated = ORIGINAL in plans, len(by_year) > 1
    changes = by_year.loc[year]
    changes = changes[(changes != 0) & (changes.abs() >= MINOR * changes.abs().max())]
    less = changes[changes < 0].sort_values()
    more = changes[changes > 0].nlargest(MOST_NAMED - (not less.empty))
    named = pd.concat([more, less]).head(MOST_NAMED)
    stored = _subtract(plans, "storage", "built_storage")
    held = stored.loc[year][lambda gwh: gwh != 0]
    power, energy = choose_unit(units.power, named), choose_unit(units.stored, held)

    def write(change: float, unit: DisplayUnit) -> str:
        direction = (" more" if change > 0 else " less") * is_change
        size = unit.write(abs(change), 2 if abs(change) < 100 * unit.size else 3)
        return f"{size} {unit.name}{direction}"

    def name(kind: str, table: pd.DataFrame, unit: DisplayUnit) -> str:
        size = f" ({write(held[kind], energy)})" if kind in held and unit is power else ""
        is_added = is_dated and table.loc[year, kind] > 0
        start = f", starting in {(table[kind] > 0).idxmax()}" * bool(is_added)
        of = "" if is_change else " of"
        return f"{write(table.loc[year, kind], unit)}{of} {_lower(kind)}{size}{start}"

    parts = [name(kind, by_year, power) for kind in named.index]
    *others, last = parts or [name(kind, stored, energy) for kind in held.index] or [""]
    comma = "; " if is_dated else ", "
    listed = f"{comma.join(others)}{comma if is_dated else ' '}and " * bool(others) + last
    chiefly = "chiefly " * (len(changes) > len(named))
    return last and f"{f' by {year}' * is_dated}: {chiefly}{listed}"


def _lower(kind: str) -> str:
    """A kind of plant as it is written in a sentence. One of no known kind keeps its name."""
    return {INTERCONNECTORS: "interconnection"}.get(kind, kind.lower() if kind in COLOURS else kind)


def _subtract(plans: Plans, standing: str = "standing", built: str = "built") -> pd.DataFrame:
    """By year and kind: what stands beyond the original's or, without one, all built so far."""
    changes = subtract(plans, standing) if ORIGINAL in plans else subtract(plans, built).cumsum()
    whole = pd.concat([getattr(plan, standing).sum(axis=1) for plan in plans.values()], axis=1)
    changes = changes.where(changes.abs().gt(NOTICEABLE * whole.max(axis=1), axis=0), 0.0)
    return changes.loc[:, changes.any()]


def _choose_year(outcome: Outcome, plans: Plans) -> int:
    """The year to compare: the last, unless the plans are over twice as far apart in another."""
    assert outcome.plan and outcome.plan.replay, "only a replayed plan is compared"
    apart = _subtract(plans).abs().sum(axis=1)[outcome.plan.replay.years.index].sort_index()
    return int(apart.idxmax() if apart.max() > 2 * apart.iloc[-1] else apart.index[-1])


def _tabulate(
    heading: str, year: int, *parts: tuple[dict[str, pd.DataFrame], DisplayUnit]
) -> pd.DataFrame:
    """A year's figures for each plan, the largest first, with their change if there are two."""
    rows = []
    for tables, unit in parts:
        table = pd.DataFrame({title: own.loc[year] for title, own in reversed(tables.items())})
        least = NOTICEABLE * table[THIS_PLAN].sum()
        table = table.fillna(0.0).sort_values(THIS_PLAN, ascending=False, kind="stable")
        for name, own in table.to_dict("index").items():
            if (size := max(own.values())) <= least:
                continue
            row = {heading: name, "Unit": unit.name}
            row |= {plan: unit.write(one * (one > NOTICEABLE * size)) for plan, one in own.items()}
            if ORIGINAL in own:
                change = own[THIS_PLAN] - own[ORIGINAL]
                row["Change"] = unit.write_change(change * (abs(change) > NOTICEABLE * size))
            rows.append(row)
    return pd.DataFrame(rows)
