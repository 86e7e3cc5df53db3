"""Whether an operator could run the plan: its reserves, floors, starts and ramps."""

from collections.abc import Callable, Iterator
from functools import partial

import pandas as pd

from ...errors import listing
from ...model.network.operating import Service
from ...planning.outcome import Outcome
from ...planning.years_replay import NOTICEABLE_CAUSE, Operated, YearsReplay
from .. import plots
from ..page import Section
from ..words import amount, percent
from .kinds import Kinds
from .panels import year_axis
from .units import PageUnits

MOST_YEARS = 7
NOISE = 1e-4
"""A figure below this share of the largest in its row is the solver's distance from zero."""
_MISSING = {
    Service.RESERVE: "reserve",
    Service.SYNCHRONOUS: "synchronous output",
    Service.INERTIA: "inertia",
}


def describe_missing(replay: YearsReplay) -> str:
    """What the worst year lacks, to follow the words on its unserved demand."""
    if replay.operation is None:
        return ""
    worst = replay.operation.years.loc[replay.worst_year]
    parts = [
        f"{words} equal to {percent(share)}"
        for service, words in _MISSING.items()
        if (share := worst.get(f"{service}_missing_share", 0))
    ]
    when = "with nothing broken it " * bool(replay.adequacy)
    return f", and {when}lacks {' and '.join(parts)} of demand" * bool(parts)


def describe_limits(outcome: Outcome) -> Iterator[str]:
    if (given := outcome.inputs.study.operation) is None:
        return
    areas, plants = [given, *given.areas.values()], given.plants.values()
    kept = {
        "reserve": any(area.reserve for area in areas),
        "synchronous output": any(area.min_synchronous_share for area in areas),
        "inertia": any(area.min_inertia for area in areas),
        "minimum output": any(plant.min_output for plant in plants),
        "start costs": any(plant.start_cost for plant in plants),
        "ramps": any(plant.ramp for plant in plants),
    }
    if names := listing(name for name, is_kept in kept.items() if is_kept):
        yield f"Every hour was run within the study's operating limits: {names}."
    if any(list(kept.values())[:3]) and outcome.inputs.study.reliability:
        yield (
            "With nothing broken, what is missing of a reserve or a floor counts against the "
            "target too. When units fail, only load that is shed counts."
            if outcome.inputs.study.outages
            else "What is missing of a reserve or a floor counts against the target too."
        )


def explain_operating_cause(replay: YearsReplay) -> Iterator[str]:
    if replay.operation is None or replay.worst_year not in replay.operation.causes:
        return
    without, limits = replay.operation.causes[replay.worst_year]
    share = replay.operation.years.loc[replay.worst_year, "short_share"]
    if limits:
        how = (
            "wholly"
            if without <= NOTICEABLE_CAUSE * share
            else f"for {percent(1 - without / share)}"
        )
        yield (
            f"The shortage in {replay.worst_year} is {how} due to operating limits ({limits}). "
            f"Without them, it would leave {percent(without)} unserved."
        )


def show_operation(replay: YearsReplay, kinds: Kinds, units: PageUnits) -> Iterator[Section]:
    if (operation := replay.operation) is None:
        return
    years = operation.years
    table = _tabulate_years(years.assign(wasted_share=replay.years["wasted_share"]), units)
    step = -(-len(years) // MOST_YEARS)
    shown = sorted({*years.index[::-step], replay.worst_year})
    unbroken = " All is with nothing broken." * bool(replay.adequacy)
    yield Section(
        "Can it be operated?",
        "Net load is demand less what wind and solar could give. The ramp at hand is how far plant "
        f"and stores could have risen in that same hour.{unbroken} replay/hourly.csv has each hour "
        "of the worst year.",
        [table[["", *map(str, shown)]]],
        list(_draw_by_plant(kinds, operation, units)),
        folded={"Every year": table} if len(shown) < len(years) else {},
    )


def _tabulate_years(years: pd.DataFrame, units: PageUnits) -> pd.DataFrame:
    gw, money = units.gw, units.own_money

    count = partial(amount, digits=3)
    titles: dict[str, tuple[str, Callable[[float], str]]] = {
        "short_share": ("Short in all, against demand", percent),
        **{
            f"{service}_missing_share": (f"{words.capitalize()} missing, against demand", percent)
            for service, words in _MISSING.items()
        },
        **{
            f"{service}_hours_short": (f"Hours short of {words}", count)
            for service, words in _MISSING.items()
        },
        "mean_reserve_gw": (f"Mean reserve held, {gw.name}", gw.write),
        "mean_reserve_price": (f"Mean price of reserve, {units.price.name}", count),
        "least_synchronous_share": ("Least synchronous output, against demand", percent),
        "least_inertia_gws": ("Least inertia, GW s", count),
        "highest_wind_and_solar_share": ("Highest share of wind and solar in an hour", percent),
        "wasted_share": ("Wind and solar curtailed", lambda share: percent(round(share, 5))),
        "steepest_ramp_gw": (f"Steepest rise of net load, {gw.name} in an hour", gw.write),
        "ramp_at_hand_gw": (f"Ramp at hand then, {gw.name} in an hour", gw.write),
        "started_gw": (f"Capacity started, {gw.name} a year", gw.write),
        "start_cost": (f"Cost of starts, {money.name}", lambda cost: amount(cost, 3, scale=0)),
    }
    is_noise = (years.abs() < NOISE * years.abs().max()) & ~years.columns.str.contains("short|miss")
    years = years.mask(is_noise, 0.0)
    rows = [
        (f"{area}: " * bool(area) + title, *map(write, years[column]))
        for name, (title, write) in titles.items()
        for column in years
        for own, _, area in [column.partition(":")]
        if own == name
    ]
    return pd.DataFrame(rows, columns=["", *map(str, years.index)])


def _draw_by_plant(kinds: Kinds, operation: Operated, units: PageUnits) -> Iterator[plots.Figure]:
    plants = operation.plants.reset_index()
    plants["technology"] = [kinds.of.get(name, name) for name in plants["technology"]]
    for column, title in (
        ("mean_reserve_gw", f"Mean reserve held, {units.gw.name}"),
        ("started_gw", f"Started, {units.gw.name} a year"),
    ):
        sums = plants.groupby(["year", "technology"])[column].sum().unstack(fill_value=0.0)
        traces = [
            plots.bars(
                name, sums.index.tolist(), own / units.gw.size, kinds.colours.get(name, plots.GREY)
            )
            for name, own in sums.items()
            if own.any()
        ]
        if traces:
            axes = {"xaxis": year_axis(operation.years.index), "yaxis": plots.axis(title)}
            yield plots.figure(traces, 260, barmode="stack", showlegend=True, **axes)
