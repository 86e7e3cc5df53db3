"""A dispatch as figures and tables, whichever method found it, with its risks."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import pandas as pd

from ..adequacy.adequacy import Adequacy
from ..adequacy.credit import capacity_credits
from ..adequacy.network import Network
from ..arrays import Floats
from ..dataset.costs import discount_running_costs, price_activity
from ..dispatch.metrics import Replay
from ..model.bus.bus import tabulate_costs
from ..model.inputs import Inputs
from ..model.results.sizes import Sizes
from ..stopwatch import Stopwatch
from ..study.system import System
from .exposure import Exposure
from .outcome import AssessedPlan, Overview
from .weeks import find_weeks
from .years_replay import Unseen, YearsReplay

FIGURES = ("unserved_share", "wasted_share", "lole_hours_per_year", "eue_mwh_per_year")


@dataclass(frozen=True)
class YearOutcome:
    """What a method tells of one model year."""

    year: int
    replay: Replay
    system: pd.DataFrame
    tabulate_nodes: Callable[[Adequacy | None], pd.DataFrame]
    """Demand and unserved energy at each node: under outages, as expected."""
    build_network: Callable[[], Network]
    """For capacity credits."""
    inflow: pd.DataFrame | None = None
    short_shares: Floats | None = None
    """Under operating limits: with what is missing of them, over the weather and in each year."""


def assess_years(
    inputs: Inputs,
    years: Iterable[YearOutcome],
    activity: Floats,
    exposure: Exposure,
    watch: Stopwatch,
    in_full: bool,
) -> YearsReplay:
    """Gather the years of a replay. Capacity credits and unseen weather come only `in_full`."""
    figures, nodes, systems, weather, credits, weeks = {}, {}, {}, {}, {}, {}
    worst: tuple[YearOutcome, Adequacy | None] | None = None
    most, dark = 0.0, dict[str, dict[int, float]]()
    for one in years:
        year, adequacy = one.year, None
        if inputs.study.outages:
            with watch.stage("outages", f"Working out the risk from outages in {year}"):
                adequacy = exposure.sample_outages(inputs.years.index(year), fresh=True)
        figures[year] = {name: getattr(one.replay, name) for name in FIGURES}
        if adequacy:
            figures[year] |= adequacy.summary()
            figures[year]["unserved_share_without_outages"] = one.replay.unserved_share
            for name, share in adequacy.dark_nodes.items():
                dark.setdefault(name, {})[year] = share
        by_weather = adequacy.by_weather_year if adequacy else one.replay.by["weather_year"]
        weather[year] = by_weather.filter(like="unserved_share")
        if one.inflow is not None:
            weather[year] = weather[year].join(one.inflow)
        if one.short_shares is not None:
            figures[year]["short_share"] = one.short_shares[0]
            weather[year] = weather[year].assign(short_share=one.short_shares[1:])
        figures[year]["worst_weather_year_share"] = by_weather["unserved_share"].max()
        figures[year]["peak_demand_gw"] = one.replay.hourly["demand"].max()
        if in_full:
            weeks[year] = find_weeks(one.replay)
        nodes[year], systems[year] = one.tabulate_nodes(adequacy), one.system
        if inputs.study.capacity_credit and in_full:
            credits[year] = _find_credits(inputs, one, watch)
        if (
            short := max(figures[year]["unserved_share"], figures[year].get("short_share", 0))
        ) >= most:
            worst, most = (one, adequacy), short
    assert worst is not None, "some year has demand"
    table, unseen = pd.DataFrame.from_dict(figures, orient="index").rename_axis("year"), None
    if in_full:
        with watch.stage("unseen weather", "Trying the plan on unseen weather"):
            shares = {inputs.years[place]: share for place, share in exposure.unseen.items()}
        table["unserved_share_unseen"] = pd.Series(shares) if shares else table["unserved_share"]
        made = len(exposure.hazards.unseen.weather)
        unseen = Unseen(table["unserved_share_unseen"], inputs.record.years, made)
    return YearsReplay(
        years=table,
        unseen=unseen,
        weeks=weeks,
        weather_years=pd.concat(weather, names=["year"]),
        nodes=pd.concat(nodes, names=["year"]),
        system=pd.concat(systems, names=["year"]).droplevel(1),
        activity=activity[:, : len(inputs.mapped.dataset.sets["TECHNOLOGY"])],
        worst_year=worst[0].year,
        worst=worst[0].replay,
        adequacy=worst[1],
        dark_nodes=dark,
        credits=pd.concat(credits, names=["year"]) if credits else None,
    )


def cost_replay(sizes: Sizes, objective: float, replay: YearsReplay) -> AssessedPlan:
    """A solved plan, with its cost at the replay's activities in place of the slices'."""
    more = price_activity(sizes.grid, replay.activity - sizes.activity)
    if replay.operation:
        more += discount_running_costs(sizes.grid, replay.operation.start_costs).sum()
    return AssessedPlan(sizes, objective, replay, objective + more)


def show_whole(system: System, sizes: Sizes, replay: YearsReplay) -> Overview:
    """The size, output and annual cost of each of a system's technologies, as it was replayed."""
    gw, twh = (
        dict(zip(system.technologies, own.tolist(), strict=True))
        for own in (sizes.built[0, :, 0], replay.activity[0, :, 0, 0])
    )
    costs = tabulate_costs(system, gw, twh)
    if replay.operation:
        costs["annual_cost_musd"] += replay.operation.start_costs[0, :, 0]
    return Overview(costs)


def _find_credits(inputs: Inputs, one: YearOutcome, watch: Stopwatch) -> pd.DataFrame:
    asked = inputs.record, inputs.study.outages, inputs.study.capacity_credit
    units, start = inputs.listed.units, inputs.replay_settings.start
    with watch.stage("capacity credit", f"Working out capacity credits in {one.year}"):
        return capacity_credits(one.build_network(), *asked, units=units, start=start)
