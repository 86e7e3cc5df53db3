"""The verdict on a plan, in plain words. It claims no more than the replay checked."""

from collections.abc import Iterator, Mapping
from math import inf

from ...dispatch.events import format_dates
from ...errors import listing
from ...planning.loop import GAP
from ...planning.monitor import Ending
from ...planning.outcome import Outcome, Repair
from ...planning.years_replay import NOTICEABLE_CAUSE, YearsReplay
from ..words import amount, count, name_failing_years, percent, spans
from .checks import describe_check, explain_doubts, list_doubts
from .dry_years import describe_export, describe_weather_years, name_weather, name_worst_weather
from .findings import describe_outages, describe_shortage
from .operation_sections import describe_limits, explain_operating_cause
from .steps import describe_steps, describe_unseen, is_fitted
from .totals import THIS_PLAN

STOPPED = {
    Ending.INTERRUPTED: "The search for a plan was interrupted, unfinished.",
    Ending.TIME_LIMIT: "The search for a plan stopped at its time limit, unfinished.",
    Ending.ITERATION_LIMIT: "The search for a plan stopped after its last round, unfinished.",
}


def holds(outcome: Outcome) -> bool:
    """Whether the plan was shown to meet its target or, if there is none, to serve all demand."""
    assert outcome.replay is not None, "only a replayed plan is judged"
    return outcome.replay.holds(outcome.inputs.study.reliability)


def write_verdict(outcome: Outcome, subject: str = THIS_PLAN, is_brief: bool = False) -> str:
    """Whether the outcome's plan holds, with no study key and no solver's term.

    One that `is_brief` is to be followed by `describe_other_weather`.
    """
    if outcome.plan is None:
        slices = len(outcome.dataset.sets["TIMESLICE"]) if outcome.dataset else 0
        return " ".join(
            [f"The year is cut into {count(slices, 'slice')}.", *describe_export(outcome)]
        )
    if (replay := outcome.replay) is None:
        return "This plan has not been replayed, because the study has no hourly profiles."
    stopped = STOPPED.get(outcome.repair.ending) if outcome.repair else None
    sentences = (
        stopped,
        _write_headline(outcome, replay, subject),
        *(() if is_brief else describe_other_weather(outcome, replay)),
        *list_reservations(replay),
    )
    return " ".join(filter(None, sentences))


def describe_other_weather(outcome: Outcome, replay: YearsReplay) -> list[str]:
    return [*name_worst_weather(replay), *describe_unseen(outcome, replay)]


def write_details(outcome: Outcome) -> Iterator[str]:
    """The verdict's reasons, and the keys that bear on it, for the study's author."""
    if (replay := outcome.replay) is None:
        return
    repair, goal = outcome.repair, outcome.inputs.study.reliability
    yield from list_reservations_in_full(replay)
    if repair and repair.beyond_repair:
        yield from _explain_obstacles(repair, replay)
    if repair and repair.least_share is not None:
        yield (
            "Within the target, it leaves demand unserved where serving it would cost very much. "
            f"If cost did not matter, it could leave as little as {percent(repair.least_share)}."
        )
    elif not holds(outcome):
        yield from explain_operating_cause(replay)
        yield from _explain_causes(replay)
    if not (repair or holds(outcome)):
        step = "use the command `run`" if goal else "`run` the study with a `reliability` target"
        yield f"To learn what to change, {step}."
    yield from describe_weather_years(replay)
    if goal and len(replay.weather_years) > len(replay.years) and not goal.each_year:
        yield "`reliability.each_year` holds each weather year to the target, and not their mean."
    yield from _describe_gap(outcome)
    yield from describe_steps(outcome)
    yield from _describe_method(outcome, replay)
    if repair and repair.unserved_share_before is not None:
        yield f"Before the repair, the plan left {percent(repair.unserved_share_before)} unserved."
    if outcome.original and (before := outcome.original.replay):
        slices = count(len(outcome.original.sizes.year_split), "slice")
        yield f"The original plan, on {slices}, {_describe_worst(before)}."
        if before.exceeded:
            yield f"The original's capacities do not keep {listing(before.exceeded, 4)}."


def describe_test_years(outcome: Outcome) -> Iterator[str]:
    inputs = outcome.inputs
    if (tested := outcome.test_replay) and (record := inputs.test_record):
        found = describe_shortage(tested, record)
        weather, when = name_weather(record, inputs.test_pairing), f" in {tested.worst_year}"
        yield f"On {weather} that it has not met,{when * (len(inputs.years) > 1)} it {found}."
        yield from name_worst_weather(tested)
    if tested := outcome.original_test_replay:
        yield f"On that weather the original plan {_describe_worst(tested)}."


def _describe_worst(replay: YearsReplay) -> str:
    unserved, short = (
        percent(replay.years["unserved_share"].max()),
        percent(replay.short_shares.max()),
    )
    more = f", or {short} with the reserves and floors that it lacks" * (short != unserved)
    return f"leaves up to {unserved} unserved{more}"


def _write_headline(outcome: Outcome, replay: YearsReplay, plan: str) -> str:
    inputs, repair, goal = outcome.inputs, outcome.repair, outcome.inputs.study.reliability
    # Without an estimate for unseen weather no causes were sought, and a yearly limit may be one.
    found = describe_shortage(replay, inputs.record, is_dated=replay.unseen is not None)
    is_doubted = replay.is_in_doubt or (replay.checked and not replay.checked.passes)
    if replay.other_demands or is_doubted:
        found = found.replace("serves all demand in every hour", "leaves no electricity unserved")
    if inputs.record.stand_in:
        plan = f"On stand-in weather, {plan[0].lower()}{plan[1:]}"
    if is_doubted and not (repair and repair.missed):
        return f"{plan} is not shown to hold, although as replayed it {found}."
    own = _name_own_weather(outcome, replay) * holds(outcome)
    if len(inputs.years) == 1 and goal is None:
        return f"{plan} {found}{own}."
    is_worst = replay.short_shares.max() and len(replay.years) > 1
    found = f"in its worst year, {replay.worst_year}, " * bool(is_worst) + f"it {found}"
    every = _name_years(list(replay.years.index), inputs.years)
    missed = repair.missed if repair else replay.find_failing_years(goal)
    when = name_failing_years(missed, inputs.years)
    if goal is None:
        is_short = missed and not replay.adequacy  # With outages, every plan has some risk.
        return (
            f"{plan} {f'falls short{when}' if is_short else f'was replayed{every}'}: {found}{own}."
        )
    if missed:
        is_chance = repair and repair.ending is Ending.MISSED and not repair.beyond_repair
        is_sampled = replay.adequacy and replay.adequacy.samples
        how = " on fresh samples of outages" * bool(is_sampled and is_chance)
        if not replay.find_missed_years(goal.model_copy(update={"unseen_weather": False})):
            return f"{plan} misses its target{when} in unseen weather. On its own weather, {found}."
        return f"{plan} misses its target{when}{how}: {found}."
    if not holds(outcome):
        return f"{plan} is not shown to hold, although {found}."
    if above := replay.find_missed_years(goal, errors=0.0):
        when = f" in {spans(above)}" * (len(inputs.years) > 1)
        return f"{plan} is above its target{when}, but within sampling error: {found}{own}."
    if goal.unseen_weather and replay.unseen and replay.unseen.made_years:
        own = ", and is expected to in unseen weather too"
        if inputs.record.is_sample:
            own = f" on a sample of {len(inputs.record):,} hours, and in weather like that"
    return f"{plan} meets its target{every}{own}: {found}."


def _name_own_weather(outcome: Outcome, replay: YearsReplay) -> str:
    """The limit of a claim that a plan holds."""
    record = outcome.inputs.record
    if replay.unseen is None:
        return f", as far as {name_weather(record, outcome.inputs.mapped.pairing)} can show"
    own = f"sample of {len(record):,} hours" if record.is_sample else "weather"
    return f", but only on its own {own}" * is_fitted(outcome)


def _name_years(replayed: list[int], of_model: list[int]) -> str:
    """The years replayed, such as " in all 30 years". A model of one year needs nothing."""
    if len(of_model) <= 2:
        return f" in {' and '.join(map(str, replayed))}" * (len(of_model) - 1)
    if len(replayed) == len(of_model):
        return f" in all {len(replayed)} years"
    return f" in {spans(replayed)}"


def _describe_method(outcome: Outcome, replay: YearsReplay) -> Iterator[str]:
    inputs = outcome.inputs
    weather = name_weather(inputs.record, inputs.mapped.pairing)
    limits = ", within the model's limits on activity, fuel and emissions"
    if len(replay.weather_years) > len(replay.years):
        limits += ", which hold on the mean of the weather years"
    is_within = not (inputs.bus or inputs.is_system) and not (
        replay.checked and replay.checked.failures
    )
    subject = "Each year" if len(inputs.years) > 1 else "It"
    yield f"{subject} was replayed hour by hour on {weather}{limits * is_within}."
    if replay.checked:
        yield from describe_check(replay.checked, len(inputs.record) * len(replay.years))
    yield from describe_limits(outcome)
    yield from describe_export(outcome)
    if replay.adequacy:
        yield describe_outages(replay.adequacy, planned=outcome.repair is not None)
    if replay.adequacy and not inputs.bus:
        yield "What failed units lose is made up within those limits, and counts in the cost."
    if replay.overcounted:
        yield (
            f"But the lower limit on the activity of {listing(replay.overcounted, 4)} asks for "
            "more than its outages leave. Cost and output keep that limit; the shortage does not."
        )


def list_reservations(replay: YearsReplay) -> Iterator[str]:
    for fuel, years in replay.other_demands.items():
        yield f"The demand for {fuel} is not met in {spans(years)}."
    if replay.exceeded:
        yield "Its capacities are outside the model's own limits."
    if (
        replay.dark_nodes
        and replay.years["unserved_share"].max()
        < max(map(_find_worst, replay.dark_nodes.values())) / 2
    ):
        nodes = sorted(replay.dark_nodes.items(), key=lambda node: -_find_worst(node[1]))
        shares = (f"{name} ({percent(_find_worst(years))})" for name, years in nodes)
        yield f"The shortage is more than ten times the target at {listing(shares, 4)}."
    if replay.checked:
        yield from list_doubts(replay.checked)
    if replay.omissions:
        yield f"The replay leaves out {count(len(replay.omissions), 'part')} of the model."


def list_reservations_in_full(replay: YearsReplay) -> Iterator[str]:
    """Those that name a parameter, an equation or a key."""
    if replay.exceeded:
        yield f"Its capacities do not keep {listing(replay.exceeded, 4)}."
    if replay.checked:
        yield from explain_doubts(replay.checked)
    if replay.omissions:
        yield f"The replay leaves out {'; and '.join(replay.omissions)}."


def _find_worst(by_year: Mapping[int, float]) -> float:
    return max(by_year.values())


def _explain_causes(replay: YearsReplay) -> Iterator[str]:
    if replay.worst_year not in replay.causes.shares.index:
        return
    share, relaxed, plant, limits, lines = replay.causes.shares.loc[replay.worst_year]
    parts = {
        f"the model's limits ({limits or 'on activity, fuel or emissions'})": share - relaxed,
        f"too small a line ({lines})": relaxed - plant,
        "too little plant": plant,
    }
    parts = {
        words: part / share for words, part in parts.items() if part > NOTICEABLE_CAUSE * share
    }
    texts = [f"{percent(part)} to {words}" for words, part in parts.items()]
    due = f"to {next(iter(parts))}" if len(parts) == 1 else " and ".join(texts)
    without = " with no unit broken" * bool(replay.adequacy)
    is_rest = replay.operation and replay.operation.causes.get(replay.worst_year, (0, ""))[1]
    subject = "That" if is_rest else f"The shortage in {replay.worst_year}{without}"
    yield f"{subject} is due {due}."
    if share - relaxed > NOTICEABLE_CAUSE * share:
        exceeded = replay.causes.excesses
        exceeded = exceeded[exceeded["year"].fillna(replay.worst_year) == replay.worst_year]
        figures = [
            f"{one.limit} of {one.name} "
            f"({amount(one.replayed, scale=0)} against {amount(one.allowed, scale=0)})"
            for one in exceeded.itertuples()
            if f"{one.limit} of {one.name}" in limits
        ]
        passing = f", exceeding {listing(figures, 2)}" * bool(figures)
        yield f"Without the limits, it would leave {percent(relaxed)} unserved{passing}."


def _explain_obstacles(repair: Repair, replay: YearsReplay) -> Iterator[str]:
    years = sorted(repair.beyond_repair)
    worst = max(years, key=replay.short_shares.get)
    obstacles = repair.beyond_repair[worst]
    yield (
        f"No plan can meet the target in {spans(years)}, so this one falls as little short there "
        "as it can."
    )
    dates = listing(format_dates(*spell) for spell in obstacles.dates)
    caps = [f"{name} of {listing(own, 4)}" for name, own in obstacles.limits.items()]
    if dates and not replay.has_arbitrary_hours:
        yield f"In {worst} it is short most of all in the weather of {dates}."
    if caps:
        yield f"Whatever would help is held back by {'; and '.join(caps)}."
    if years[-1] < replay.years.index.max():
        yield f"If those years are past, `reliability.from_year: {years[-1] + 1}` sets them aside."


def _advise(outcome: Outcome, repair: Repair) -> str:
    if repair.ending is Ending.INTERRUPTED:
        return "let the run finish"
    if repair.ending is not Ending.MISSED:
        key = "time_limit" if repair.ending is Ending.TIME_LIMIT else "max_iterations"
        return f"raise `reliability.{key}`"
    goal = outcome.inputs.study.reliability
    if goal and goal.unseen_weather and is_fitted(outcome):
        return "let the model build more firm plant, or give it more years of weather"
    if outcome.inputs.study.outages:
        return "raise `outages.samples`, or let the model build smaller or more reliable units"
    return "the solver met numerical trouble, so write -1 for 'no limit' and 0 for 'no cost'"


def _describe_gap(outcome: Outcome) -> Iterator[str]:
    if (repair := outcome.repair) is None:
        return
    if set(repair.missed) - repair.beyond_repair.keys():
        yield f"Do not rely on this plan. One that holds may exist: {_advise(outcome, repair)}."
        return
    if (gap := outcome.gap) is None or (power_gap := outcome.power_gap) is None:
        return
    rival = "falls no further short" if repair.missed else "meets the target"
    if outcome.inputs.bus and outcome.inputs.study.outages:
        rival += ", as far as the samples of outages can tell"
    if repair.for_margin:
        rival += " with the same margins"
    yield f"It costs at most {percent(max(gap, 1e-6))} more than the cheapest plan that {rival}."
    if power_gap > 2 * max(gap, 1e-6):
        yield f"That difference is {percent(power_gap)} of what the power system itself costs."
    goal, asked = outcome.inputs.study.reliability, repair.gap_asked
    if goal and goal.gap is None and GAP < asked < inf:
        yield f"As the model is large, the aim was {percent(asked)}; `reliability.gap` sets it."
    if power_gap > asked and repair.ending not in STOPPED:
        yield f"That is wider than the {percent(asked)} aimed for: {repair.why_wider}."
