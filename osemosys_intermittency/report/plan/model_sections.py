"""The parts of the page that one bus has no use for: years, fuels, zones and the model's slices."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from ...hourly.left_out import describe_simplifications
from ...planning.outcome import Outcome
from ...planning.years_replay import YearsReplay
from ..page import Section
from ..plots import INK, SHORT
from ..terminal import align_table, wrap_text
from ..words import percent, spans
from .dry_years import show_dry_years
from .panels import draw_shortage
from .price_sections import show_prices
from .schedule import show_schedule
from .system_sections import show_causes, show_system
from .tables import name_plans
from .totals import THIS_PLAN, Plans
from .trade_section import show_trade
from .units import PageUnits
from .yearly_sections import show_capacity, show_costs, show_emissions, show_generation

MOST_ROWS = 12


def show_years(outcome: Outcome, replay: YearsReplay, plans: Plans) -> Iterator[Section]:
    """What is built, made, emitted and spent in each year, and what the shortage is due to."""
    yield _draw_unserved(outcome, replay)
    unreplayed = outcome.accounts.costs.index.difference(replay.years.index)
    yield show_generation(plans, spans(unreplayed))
    yield show_schedule(plans)
    yield show_capacity(plans)
    yield from show_emissions(plans)
    yield show_costs(outcome, plans)
    yield from show_trade(plans)
    yield from show_prices(outcome, plans[THIS_PLAN].kinds, plans[THIS_PLAN].units)
    yield from show_causes(replay)
    yield from show_dry_years(outcome, replay, plans[THIS_PLAN].units.gwh)


def show_reading(outcome: Outcome, replay: YearsReplay, units: PageUnits) -> Iterator[Section]:
    """How the model was read, for its author to check."""
    left_out = list(describe_simplifications(outcome.inputs.scope))
    yield from show_system(replay, left_out, units)
    if not (slices := outcome.inputs.mapped.old.table()).empty:
        table = _tabulate_slices(slices)
        section = Section("The model's own slices", _explain_slices(outcome))
        if len(table) > MOST_ROWS:
            yield replace(section, folded={"Every slice": table})
        else:
            yield replace(section, tables=[table])


def write_own_slices(outcome: Outcome) -> str:
    """The model's own slices, for the terminal. It is empty if their hours are unknown."""
    if (slices := outcome.inputs.mapped.old.table()).empty:
        return ""
    more = f"\n... and {len(slices) - MOST_ROWS} more" if len(slices) > MOST_ROWS else ""
    shown = _tabulate_slices(slices.head(MOST_ROWS))
    return f"{wrap_text([_explain_slices(outcome)])}\n{align_table(shown)}{more}"


def _explain_slices(outcome: Outcome) -> str:
    return (
        f"The model's own slices stand for these hours, on the clock of the profiles, going by "
        f"{outcome.inputs.mapped.old.source}. If that is wrong, state them in `model.slices`."
    )


def _tabulate_slices(slices: pd.DataFrame) -> pd.DataFrame:
    shown = slices.assign(share_of_record=slices["share_of_record"].map(percent))
    return shown.set_axis(["Slice", "Months", "Hours", "Share"], axis=1)


def _draw_unserved(outcome: Outcome, replay: YearsReplay) -> Section:
    plans = zip(name_plans(outcome).items(), (INK, SHORT), strict=False)
    lines = [(name, one.replay.short_shares, colour) for (name, one), colour in plans if one.replay]
    title = "Short, with reserves" if replay.operation else "Demand unserved"
    plot = draw_shortage(lines, outcome.inputs.study.reliability, title)
    text = ""
    if replay.has_arbitrary_hours:
        text = (
            f"In {replay.worst_year} a yearly limit is a cause. It sets how much goes unserved but "
            "not when, so this page gives no count or dates of short hours."
        )
    return Section("Demand unserved", text, figures=[plot])
