"""A model's replay as figures and tables, year by year."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...adequacy.adequacy import Adequacy, assess
from ...adequacy.credit import capacity_credits
from ...adequacy.model_network import build_network, node_name
from ...conversions import MWH_PER_GWH
from ...dispatch.metrics import Replay, measure
from ...dispatch.model.description import describe
from ...dispatch.model.solved_year import SolvedYear
from ...dispatch.model.totals import as_one_bus, node_prices, tabulate_hours, tabulate_nodes
from ...dispatch.model.water import reservoir_levels, tabulate_inflow
from ...errors import InputError
from ...model.left_out import find_omissions, find_unlisted_backstops
from ...model.limits import name_limits
from ...model.translated import Kind
from ...model.unserved import without_unserved
from ...study.patterns import unmatched
from .causes import find_causes
from .hourly import Dispatched, HourlyModel
from .inputs import ModelInputs
from .outcome import YearsReplay
from .pace import Pace
from .prices import sum_up_prices

FIGURES = ("unserved_share", "wasted_share", "lole_hours_per_year", "eue_mwh_per_year")
_BY_MODE = ("REGION", "TECHNOLOGY", "MODE_OF_OPERATION", "YEAR")


def assess_replay(
    model: HourlyModel, dispatched: Dispatched, pace: Pace, in_full: bool = True
) -> YearsReplay:
    """Causes, capacity credits and the hours that the study asks for come only `in_full`."""
    inputs, study = model.inputs, model.inputs.study
    names = [int(year) for year in inputs.mapped.dataset.sets["YEAR"]]
    figures, nodes, systems, weather, credits = {}, {}, {}, {}, {}
    worst: tuple[int, Replay, Adequacy | None] | None = None
    for place, solved in dispatched.years.items():
        year, replay, adequacy = names[place], measure(as_one_bus(solved), inputs.record), None
        figures[year] = {name: getattr(replay, name) for name in FIGURES}
        weather[year], nodes[year] = replay.by["weather_year"], tabulate_nodes(solved)
        if study.outages:
            adequacy = assess(build_network(solved), inputs.record, study.outages, fresh=True)
            figures[year] |= adequacy.summary()
            figures[year]["unserved_share_without_outages"] = replay.unserved_share
            weather[year] = adequacy.by_weather_year
            nodes[year] = _expected_by_node(solved, nodes[year], adequacy)
        weather[year] = weather[year].filter(like="unserved_share").join(tabulate_inflow(solved))
        figures[year]["worst_weather_year_share"] = weather[year]["unserved_share"].max()
        if study.capacity_credit and in_full:
            credits[year] = capacity_credits(
                build_network(solved), inputs.record, study.outages, study.capacity_credit
            )
        systems[year] = describe(inputs.layout, solved, dispatched.activity[..., place])
        if worst is None or figures[year]["unserved_share"] >= figures[worst[0]]["unserved_share"]:
            worst = (year, replay, adequacy)
    assert worst is not None, "some year has demand"

    worst_place = names.index(worst[0])
    prices = {f"price:{n}": own for n, own in node_prices(dispatched.years[worst_place]).items()}
    hourly = pd.concat([worst[1].hourly, pd.DataFrame(prices, worst[1].hourly.index)], axis=1)
    hourly = hourly.assign(**reservoir_levels(dispatched.years[worst_place]))
    target = study.reliability.max_unserved_share if study.reliability else 0.0
    short = [
        place
        for place, solved in dispatched.years.items()
        if solved.shares.max() > (0.0 if place == worst_place else target) and in_full
    ]
    activity = model.translated.grid.table(dispatched.activity, _BY_MODE)
    asked = study.model.write_hours if in_full else []
    return YearsReplay(
        years=pd.DataFrame.from_dict(figures, orient="index").rename_axis("year"),
        weather_years=pd.concat(weather, names=["year"]),
        nodes=pd.concat(nodes, names=["year"]),
        system=pd.concat(systems, names=["year"]).droplevel(1),
        activity=without_unserved({"": activity})[""],
        causes=find_causes(model, dispatched, short, pace),
        worst_year=worst[0],
        worst=replace(worst[1], hourly=hourly),
        adequacy=worst[2],
        credits=pd.concat(credits, names=["year"]) if credits else None,
        hours={
            names[p]: tabulate_hours(y) for p, y in dispatched.years.items() if names[p] in asked
        },
        other_demands=_other_demands(dispatched, names),
        passed=_passed_limits(model, dispatched),
        backstops=find_unlisted_backstops(model.scope, dispatched.activity),
        omissions=list(find_omissions(model.scope, model.problem.model)),
        prices=sum_up_prices(dispatched.years.values()),
    )


def check_names(inputs: ModelInputs) -> None:
    """Fail before the solve if the power system cannot be derived, or a pattern misses it."""
    study, layout = inputs.study, inputs.layout
    arcs = [role for role in layout.roles if role.head and role.kind != "backstop"]
    names = list(dict.fromkeys(layout.technology_name(role.mode) for role in arcs))
    failing = study.outages.technologies if study.outages else ()
    problems = unmatched("capacity_credit", study.capacity_credit, names)
    if problems := problems + unmatched("outages.technologies", failing, names):
        raise InputError(*problems)


def _expected_by_node(year: SolvedYear, nodes: pd.DataFrame, adequacy: Adequacy) -> pd.DataFrame:
    """Regions that trade freely have the same share unserved."""
    scope, shares = year.hours.scope, nodes["unserved_share"].copy()
    for place in year.demand:
        if (name := scope.name("FUEL", place)) in nodes.index and place[1] in scope.counted:
            shares[name] = adequacy.unserved_share.value
            if not adequacy.by_node.empty:
                shares[name] = adequacy.by_node["unserved_share"].get(node_name(year, place), 0.0)
    energy = shares * nodes["demand_gwh_per_year"] * MWH_PER_GWH
    return nodes.assign(eue_mwh_per_year=energy, unserved_share=shares)


def _other_demands(dispatched: Dispatched, names: list[int]) -> dict[str, list[int]]:
    found: dict[str, list[int]] = {}
    for place, year in dispatched.years.items():
        for fuel in year.other_shortages():
            found.setdefault(year.hours.scope.name("FUEL", fuel), []).append(names[place])
    return found


def _passed_limits(model: HourlyModel, dispatched: Dispatched) -> list[str]:
    """The limits on capacity that the plan does not keep, as results from elsewhere may not."""
    translated, rows = model.translated, dispatched.passed
    rows = rows[translated.kinds[rows] == Kind.LIMIT]
    limits = name_limits(translated, rows, np.zeros(len(rows)), np.zeros(len(rows)))
    return list(dict.fromkeys(limit.title for limit in limits))
