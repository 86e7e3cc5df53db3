"""The verdict on a model's plan, in plain words. It claims no more than the replay checked."""

from collections.abc import Iterator

from ...dispatch.events import dates_of
from ...errors import listing
from ...planning.loop import Ending
from ...planning.model.causes import NOTICEABLE
from ...planning.model.outcome import ModelOutcome, ModelRepair, YearsReplay
from ...planning.model.reliable import judge_years
from ...planning.model.repair import GAP
from ..words import amount, count, percent, spans
from .dry_years import describe_export, describe_weather_years, name_weather, name_worst_weather
from .verdict import describe_outages, finding, unfinished


def holds(outcome: ModelOutcome) -> bool:
    assert outcome.plan and outcome.plan.replay, "only a replayed plan is judged"
    replay, goal = outcome.plan.replay, outcome.inputs.study.reliability
    is_short = judge_years(replay, goal) if goal else replay.years["unserved_share"].max()
    return not (is_short or replay.other_demands or replay.passed or replay.backstops)


def model_verdict(outcome: ModelOutcome) -> str:
    if outcome.plan is None or (replay := outcome.plan.replay) is None:
        slices = len(outcome.dataset.sets["TIMESLICE"]) if outcome.dataset else 0
        return " ".join(
            [f"The model is now on {count(slices, 'slice')}.", *describe_export(outcome)]
        )
    record, repair = outcome.inputs.record, outcome.repair
    found = f"it {finding(replay.worst, record, replay.adequacy)}"
    if replay.years["unserved_share"].max() and len(replay.years) > 1:
        found = f"in its worst year, {replay.worst_year}, {found}"
    elif replay.other_demands:
        found = found.replace("all demand", "all demand for electricity")
    all_years = len(outcome.inputs.mapped.dataset.sets["YEAR"])
    years = count(len(replay.years), "year")
    every = (
        f"all {years}" if len(replay.years) == all_years else f"{spans(list(replay.years.index))}"
    )
    if all_years <= 2:
        every = " and ".join(map(str, replay.years.index))
    plan = "On stand-in weather, this plan" if record.stand_in else "This plan"
    if repair is None:
        headline = f"{plan} was replayed in {every}: {found}."
    elif repair.missed:
        headline = f"{plan} misses its target in {spans(repair.missed)}: {found}."
    elif holds(outcome):
        headline = f"{plan} meets its target in {every}: {found}."
    else:
        headline = f"{plan} is not shown to hold, although {found}."
    is_cut_short = repair and repair.ending not in (Ending.MET, Ending.MISSED)
    stopped = [unfinished(repair.ending)] if repair and is_cut_short else []
    return " ".join([*stopped, headline, *name_worst_weather(replay), *_reservations(replay)])


def model_lead(outcome: ModelOutcome) -> Iterator[str]:
    """The sentences under the verdict."""
    if outcome.plan is None or (replay := outcome.plan.replay) is None:
        return
    inputs, repair = outcome.inputs, outcome.repair
    if repair and repair.beyond_repair:
        yield from _obstacles(repair, replay)
    if repair and repair.least_share is not None:
        yield (
            "It sheds load within the target where serving it would be very dear. At any price, "
            f"it could leave as little as {percent(repair.least_share)} unserved."
        )
    else:
        yield from _causes(replay)
    yield from describe_weather_years(replay)
    has_many_weathers = len(replay.weather_years) > len(replay.years)
    if goal := inputs.study.reliability:
        where = " in each weather year" * goal.each_year
        if has_many_weathers and not goal.each_year:
            where = " on the mean of the weather years; `reliability.each_year` holds each to it"
        yield f"The target is at most {percent(goal.max_unserved_share, 4)} unserved{where}."
    yield from _proof(outcome)
    weather = name_weather(inputs.record, inputs.mapped.pairing)
    on_the_mean = ", which hold on the mean of the weather years" * has_many_weathers
    yield (
        f"Each year was replayed hour by hour on {weather}, within the model's limits on "
        f"activity, fuel and emissions{on_the_mean}."
    )
    yield from describe_export(outcome)
    if aside := sorted({*map(int, inputs.mapped.dataset.sets["YEAR"])} - {*replay.years.index}):
        yield f"Nothing is claimed for {spans(aside)}, which had no hours."
    if replay.adequacy:
        yield describe_outages(replay.adequacy, planned=repair is not None)
        yield (
            "When a unit fails, plant whose fuel or water is scarce keeps to its replayed hours. "
            "Other plant makes up the loss, and that energy is not counted against yearly limits."
        )
    if (tested := outcome.test_replay) and (record := inputs.test_record):
        found = finding(tested.worst, record, tested.adequacy)
        weather = name_weather(record, inputs.test_pairing)
        yield f"On {weather} that it has not met, in {tested.worst_year} it {found}."
        yield from name_worst_weather(tested)
    if outcome.original and (before := outcome.original.replay):
        slices = count(len(outcome.original.sizes.year_split), "slice")
        worst = percent(before.years["unserved_share"].max())
        yield f"The original plan, on {slices}, leaves up to {worst} unserved."


def _reservations(replay: YearsReplay) -> Iterator[str]:
    for fuel, years in replay.other_demands.items():
        yield f"The demand for {fuel} is not met in {spans(years)}."
    if replay.passed:
        yield f"Its capacities do not keep {listing(replay.passed, 4)}."
    if replay.backstops:
        yield (
            f"It relies on {listing(replay.backstops, 6)}: list what stands for unserved demand "
            "in `model.backstops`."
        )
    if replay.omissions:
        yield f"The replay leaves out {'; and '.join(replay.omissions)}."


def _causes(replay: YearsReplay) -> Iterator[str]:
    if replay.worst_year not in replay.causes.shares.index:
        return
    share, let_go, plant, limits, lines = replay.causes.shares.loc[replay.worst_year]
    parts = {
        f"the model's limits ({limits or 'on activity, fuel or emissions'})": share - let_go,
        f"too small a line ({lines})": let_go - plant,
        "too little plant": plant,
    }
    parts = {words: part / share for words, part in parts.items() if part > NOTICEABLE * share}
    texts = [f"{percent(part)} to {words}" for words, part in parts.items()]
    due = f"to {next(iter(parts))}" if len(parts) == 1 else " and ".join(texts)
    without = " with no unit broken" * bool(replay.adequacy)
    yield f"The shortage in {replay.worst_year}{without} is due {due}."
    if share - let_go > NOTICEABLE * share:
        passed = replay.causes.excesses
        passed = passed[passed["year"].fillna(replay.worst_year) == replay.worst_year]
        figures = [
            f"{one.limit} of {one.name} ({amount(one.replayed)} against {amount(one.allowed)})"
            for one in passed.itertuples()
            if f"{one.limit} of {one.name}" in limits
        ]
        passing = f", passing {listing(figures, 2)}" * bool(figures)
        yield f"If the limits were let go, it would leave {percent(let_go)} unserved{passing}."


def _obstacles(repair: ModelRepair, replay: YearsReplay) -> Iterator[str]:
    years = sorted(repair.beyond_repair)
    worst = max(years, key=replay.years["unserved_share"].get)
    obstacles = repair.beyond_repair[worst]
    yield (
        f"No plan can meet the target in {spans(years)}, so this one falls as little short there "
        "as it can."
    )
    dates = listing(dates_of(*spell) for spell in obstacles.dates)
    caps = [f"{name} of {listing(own, 4)}" for name, own in obstacles.limits.items()]
    if dates:
        yield f"In {worst} it is short most of all in the weather of {dates}."
    if caps:
        yield f"Whatever would help is held back by {'; and '.join(caps)}."
    if years[-1] < replay.years.index.max():
        yield f"If those years are past, `reliability.from_year: {years[-1] + 1}` sets them aside."


def _advice(outcome: ModelOutcome, repair: ModelRepair) -> str:
    if repair.ending is Ending.INTERRUPTED:
        return "let the run finish"
    if repair.ending is not Ending.MISSED:
        key = "time_limit" if repair.ending is Ending.TIME_LIMIT else "max_iterations"
        return f"raise `reliability.{key}`"
    if outcome.inputs.study.outages:
        return "raise `outages.samples`, or let the model build smaller or surer units"
    return "the solver met numerical trouble, so write -1 for 'no limit' and 0 for 'no cost'"


def _proof(outcome: ModelOutcome) -> Iterator[str]:
    if (repair := outcome.repair) is None:
        return
    if set(repair.missed) - repair.beyond_repair.keys():
        yield f"Do not rely on this plan. One that holds may exist: {_advice(outcome, repair)}."
        return
    if (gap := outcome.gap) is None:
        return
    rival = "falls no further short" if repair.missed else "meets the target"
    yield f"It costs at most {percent(max(gap, 1e-6))} more than the cheapest plan that {rival}."
    study, asked = outcome.inputs.study, repair.gap_asked or 0.0
    assert study.reliability is not None, "a repair has a target"
    if study.reliability.gap is None and asked > GAP:
        yield f"As the model is large, the aim was {percent(asked)}; `reliability.gap` sets it."
    if gap > asked and repair.ending in (Ending.MET, Ending.MISSED):
        reasons = {
            "the bound is for a world in which no unit fails": study.outages,
            "the bound allows fractions of a unit": outcome.inputs.mapped.grid.dense(
                "CapacityOfOneTechnologyUnit"
            ).any(),
            "the study's own slices may need more capacity than the hours do": study.time,
            "the solver could get no nearer with this model's numbers": True,
        }
        reason = next(words for words, applies in reasons.items() if applies)
        yield f"That is wider than the {percent(asked)} aimed for: {reason}."
