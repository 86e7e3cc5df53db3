"""The joint solver's dispatch as figures and tables, year by year."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from ...adequacy.adequacy import Adequacy
from ...adequacy.model_network import build_network, name_node
from ...arrays import Floats
from ...conversions import MWH_PER_GWH
from ...dispatch.metrics import measure
from ...hourly.availability import find_overcounted
from ...hourly.description import describe_system
from ...hourly.left_out import find_omissions
from ...hourly.limits import name_limits
from ...hourly.operation.reading import read_operation
from ...hourly.row_kinds import RowKind
from ...hourly.totals import pool_nodes, read_node_prices, tabulate_hours, tabulate_nodes
from ...hourly.water import read_reservoirs, tabulate_inflow
from ...hourly.year_solution import YearSolution
from ...model.inputs import Inputs
from ...stopwatch import Stopwatch
from ..assess import YearOutcome, assess_years
from ..exposure import Exposure
from ..monitor import Monitor
from ..years_replay import Operated, YearsReplay
from .causes import find_causes, find_operating_causes
from .hourly import HourlyModel, PlanDispatch
from .prices import sum_up_prices


def assess_dispatch(
    model: HourlyModel,
    dispatched: PlanDispatch,
    exposure: Exposure,
    watch: Stopwatch,
    monitor: Monitor,
    in_full: bool,
) -> YearsReplay:
    """Sum up a replay. Causes, capacity credits and hourly tables come only `in_full`.

    Under outages, activities are those that make up the mean loss. The hours that are drawn, and
    their causes, are of another replay with nothing broken.
    """
    inputs, names, unbroken = model.inputs, model.inputs.years, dispatched
    if dispatched.options.derated is not None:
        options, watcher = (
            replace(dispatched.options, derated=None),
            monitor.replaying("with nothing broken"),
        )
        unbroken = model.replay(options, watcher, roughly=True)
    solved = unbroken.years
    years = (_describe_year(inputs, one, dispatched.activity) for one in solved.values())
    replay = assess_years(inputs, years, dispatched.activity, exposure, watch, in_full)
    worst = solved[names.index(replay.worst_year)]
    columns = {f"price:{n}": own for n, own in read_node_prices(worst).items()} | read_reservoirs(
        worst
    )
    hourly = pd.concat([replay.worst.hourly, pd.DataFrame(columns, inputs.record.time)], axis=1)
    if operated := read_operation(worst):
        hourly = pd.concat([hourly, operated.hourly], axis=1)
    goal, asked = inputs.study.reliability, inputs.mapped.model.write_hours if in_full else []
    target = goal.max_unserved_share if goal else 0.0
    judged = slice(None if goal and goal.each_year else 1)
    short = [p for p, one in solved.items() if one.shares[judged].max() > target]
    if worst.hours.year not in short and worst.is_short_beside_idle_plant():
        short.append(worst.hours.year)
    short, operation, free = short if in_full else [], None, unbroken
    if dispatched.options.operates:
        free, causes = find_operating_causes(model, unbroken, short, monitor)
        operation = _sum_up_operation(dispatched, unbroken, names, causes)
    assert dispatched.options.plan is not None, "a dispatch is of a plan"
    overcounted = find_overcounted(model.scope, inputs.study.outages, dispatched.options.plan.built)
    return replace(
        replay,
        operation=operation,
        overcounted=[model.scope.name("TECHNOLOGY", place) for place in overcounted],
        worst=replace(replay.worst, hourly=hourly),
        causes=find_causes(
            model,
            free,
            [p for p in short if free.years[p].shares[0]] if operation else short,
            monitor,
        ),
        hours={names[p]: _tabulate_hours(dispatched.years[p]) for p in solved if names[p] in asked},
        other_demands=_find_unmet_fuels(dispatched, names),
        exceeded=_name_broken_limits(model, dispatched),
        dark_nodes=_add_dark_nodes(replay, dispatched, names, target) if goal else {},
        omissions=list(find_omissions(model.scope, model.problem.model)),
        prices=sum_up_prices(solved.values()) if in_full else None,
    )


def _describe_year(inputs: Inputs, solved: YearSolution, activity: Floats) -> YearOutcome:
    place = solved.hours.year
    return YearOutcome(
        inputs.years[place],
        measure(pool_nodes(solved, "" if inputs.is_system else " (store)"), inputs.record),
        describe_system(inputs.layout, solved, activity[..., place]),
        partial(_tabulate_expected, solved),
        partial(build_network, solved, inputs.study.outages, keeps_limits=True),
        tabulate_inflow(solved),
        solved.shares if solved.hours.operation else None,
    )


def _tabulate_hours(year: YearSolution) -> pd.DataFrame:
    operated = read_operation(year)
    return pd.concat([tabulate_hours(year), *([operated.hourly] if operated else [])], axis=1)


def _sum_up_operation(
    dispatched: PlanDispatch,
    unbroken: PlanDispatch,
    names: list[int],
    causes: Mapping[int, tuple[float, str]],
) -> Operated:
    figures, plants = {}, {}
    for place, year in unbroken.years.items():
        if operated := read_operation(year):
            figures[names[place]], plants[names[place]] = operated.sum_up(), operated.plants
    years = pd.DataFrame.from_dict(figures, orient="index").rename_axis("year")
    return Operated(years, pd.concat(plants, names=["year"]), dispatched.start_costs, causes)


def _tabulate_expected(year: YearSolution, adequacy: Adequacy | None) -> pd.DataFrame:
    """The unserved energy of each node. Under outages, regions that trade freely share it."""
    nodes = tabulate_nodes(year)
    if adequacy is None:
        return nodes
    scope, shares = year.hours.scope, nodes["unserved_share"].copy()
    for place in year.demand:
        if (name := scope.name("FUEL", place)) in nodes.index and place[1] in scope.counted:
            shares[name] = adequacy.unserved_share.value
            if not adequacy.by_node.empty:
                shares[name] = adequacy.by_node["unserved_share"].get(name_node(year, place), 0.0)
    energy = shares * nodes["demand_gwh_per_year"] * MWH_PER_GWH
    return nodes.assign(eue_mwh_per_year=energy, unserved_share=shares)


def _find_unmet_fuels(dispatched: PlanDispatch, names: list[int]) -> dict[str, list[int]]:
    found: dict[str, list[int]] = {}
    for place, year in dispatched.years.items():
        for fuel in year.other_shortages():
            found.setdefault(year.hours.scope.name("FUEL", fuel), []).append(names[place])
    return found


def _add_dark_nodes(
    replay: YearsReplay, dispatched: PlanDispatch, names: list[int], target: float
) -> dict[str, dict[int, float]]:
    """Those of the dispatch, beside those of its outages."""
    found = {name: dict(years) for name, years in replay.dark_nodes.items()}
    for place, year in dispatched.years.items():
        for node in year.find_dark_nodes(target):
            share = float(year.unserved[node].sum() / (year.use[node].sum() or 1.0))
            found.setdefault(year.hours.scope.name("FUEL", node), {}).setdefault(
                names[place], share
            )
    return found


def _name_broken_limits(model: HourlyModel, dispatched: PlanDispatch) -> list[str]:
    """The limits on capacity that the plan does not keep, as results from elsewhere may not."""
    translated, rows = model.translated, dispatched.exceeded
    rows = rows[translated.kinds[rows] == RowKind.LIMIT]
    limits = name_limits(translated, rows, np.zeros(len(rows)), np.zeros(len(rows)))
    return list(dict.fromkeys(limit.title for limit in limits))
