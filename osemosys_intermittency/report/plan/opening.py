"""The first screen, for a reader who knows neither the study nor the solver.

It says whether their plan holds, what to add and when, and what that does to investment. Then it
says how far that was checked. The reasons and the study's keys follow under `CHECKS`.
"""

from collections.abc import Iterator
from dataclasses import replace

from ...planning.outcome import Outcome
from ...planning.stages import ROUGHLY_COMPARED
from ...planning.years_replay import YearsReplay
from ..page import Page, Tone
from ..words import count, percent, spans
from .changes import advise, describe_cost
from .checks import CHECKS
from .demand import describe_demand
from .dry_years import name_weather
from .schedule import add_up_investment, describe_investment
from .steps import is_fitted
from .tables import list_key_figures
from .totals import ORIGINAL, THIS_PLAN, Plans
from .units import PageUnits, choose_unit, explain_own_units
from .verdict import describe_other_weather, describe_test_years, holds, write_verdict


def write_opening(outcome: Outcome, plans: Plans, units: PageUnits) -> Page:
    """A page with no sections. Their plan is the original if it was replayed, else the only one."""
    assert outcome.plan is not None, "only a plan has an opening"
    inputs, report = outcome.inputs, outcome.inputs.study.report
    page = Page(
        report.title or f"Study: {inputs.name}",
        write_verdict(outcome),
        sections=(),
        key_figures=list_key_figures(outcome, outcome.plan, units),
        notes=outcome.all_notes,
        date=report.date or "",
    )
    if (replay := outcome.replay) is None:
        return replace(page, lead=explain_own_units(inputs.mapped.units))
    theirs = _as_original(outcome, replay)
    paragraphs = [[*describe_investment(plans), *describe_cost(outcome, plans)]]
    if theirs:
        is_advised = outcome.repair and holds(outcome) and not holds(theirs)
        subject = f"{THIS_PLAN}, {'with those changes' if is_advised else 'made anew'},"
        paragraphs.append([write_verdict(outcome, subject)])
    else:
        paragraphs.append(describe_other_weather(outcome, replay))
    paragraphs.append([*describe_test_years(outcome), *_describe_basis(outcome, replay)])
    subject = "Your original plan" if theirs else THIS_PLAN
    return replace(
        page,
        verdict=write_verdict(theirs or outcome, subject, is_brief=not theirs),
        advice=advise(outcome, plans, theirs),
        lead=[" ".join(sentences) for sentences in paragraphs if sentences],
        tone=_choose_tone(theirs or outcome),
        key_figures=_compare_plans(outcome, plans) if theirs else page.key_figures,
    )


def _as_original(outcome: Outcome, ours: YearsReplay) -> Outcome | None:
    """The original plan as if it had been given to replay.

    It has no certificate of its own, so what leaves this plan in doubt leaves it in doubt too.
    """
    if not (outcome.original and (replay := outcome.original.replay)):
        return None
    replay = replace(replay, omissions=())
    if replay.holds(outcome.inputs.study.reliability):
        doubts = (
            ROUGHLY_COMPARED in outcome.notes,
            ours.checked and not ours.checked.passes,
            outcome.repair and outcome.repair.beyond_repair,
        )
        replay = replace(replay, is_in_doubt=any(doubts))
    return Outcome(outcome.inputs, plan=replace(outcome.original, replay=replay))


def _describe_basis(outcome: Outcome, replay: YearsReplay) -> Iterator[str]:
    inputs, goal = outcome.inputs, outcome.inputs.study.reliability
    if goal:
        where = " in each weather year" * goal.each_year
        if len(replay.weather_years) > len(replay.years) and not goal.each_year:
            where = " on the mean of the weather years"
        yield f"The target is at most {percent(goal.max_unserved_share, 4)} unserved{where}."
    subject = "Each year" if len(inputs.years) > 1 else "The year"
    weather = name_weather(inputs.record, inputs.mapped.pairing)
    broken = "plant breaking down at random" if replay.adequacy else "no breakdowns"
    yield f"{subject} was run hour by hour on {weather}, with {broken}."
    if aside := sorted({*inputs.years} - {*replay.years.index}):
        yield f"Nothing is claimed for {spans(aside)}, which the replay did not cover."
    yield from describe_demand(inputs, replay)
    yield from explain_own_units(inputs.mapped.units)
    if changes := inputs.mapped.model.changes:
        yield f"The study made {count(len(changes), 'change')} to the model's data first."
    if replay.checked and (guesses := replay.checked.guesses):
        yield f"All this rests on {count(len(guesses), 'assumption')}, listed under '{CHECKS}'."


def _compare_plans(outcome: Outcome, plans: Plans) -> dict[str, str]:
    assert outcome.original and outcome.original.replay and outcome.replay, "both were replayed"
    replays = {ORIGINAL: outcome.original.replay, THIS_PLAN: outcome.replay}
    words = "short at worst, with reserves" if outcome.replay.operation else "unserved at worst"
    figures = {
        f"{title}: {words}": percent(own.short_shares.max()) for title, own in replays.items()
    }
    spent = add_up_investment(plans)
    unit = choose_unit(plans[THIS_PLAN].units.money, spent)
    for title in replays if unit.scale else ():
        figures[f"{title}: investment in power, {unit.name}"] = unit.write_share(spent[title])
    return figures


def _choose_tone(outcome: Outcome) -> Tone:
    """The verdict's colour. A plan that holds only on its own weather is neither good nor bad,
    and nor is a risk from outages with no target."""
    replay = outcome.replay
    if replay is None or (replay.adequacy and not outcome.inputs.study.reliability):
        return "plain"
    if not holds(outcome):
        return "bad"
    return "plain" if is_fitted(outcome) or replay.unseen is None else "good"
