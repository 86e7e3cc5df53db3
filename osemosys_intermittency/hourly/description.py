"""The power system as a table for the user to check. Roles are labels, and decide nothing."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..dispatch.events import NEGLIGIBLE
from ..dispatch.metrics import SYSTEM_COLUMNS
from ..model.network.roles import SCARCE_ENERGY, Role, SystemLayout
from .year_solution import YearSolution


def describe_system(layout: SystemLayout, year: YearSolution, activity: Floats) -> pd.DataFrame:
    """A row for each plant, line and demand. `gwh_a_year` is a limit, a demand or an inflow.

    `activity` is by region, technology and mode.
    """
    rows = [row for role in layout.roles for row in _describe_role(layout, role, year, activity)]
    routes = year.hours.scope.dense("TradeRoute")[..., year.hours.year]
    for source, target, fuel in np.argwhere(routes + routes.transpose(1, 0, 2)).tolist():
        if source != target and fuel in year.hours.scope.electricity:
            ends = [year.hours.scope.name("FUEL", (region, fuel)) for region in (source, target)]
            name = "trade: " + " and ".join(sorted(ends))
            rows.append((name, "trade route", *ends, 1.0, np.inf, np.nan, ""))
    return pd.DataFrame(rows, columns=SYSTEM_COLUMNS)


def _describe_role(
    layout: SystemLayout, role: Role, year: YearSolution, activity: Floats
) -> Iterator[tuple[Any, ...]]:
    when, place, units = year.hours.year, role.mode.key[:2], layout.mapped.units
    takes, gives = float(role.takes[when]), float(role.gives[when])
    name, energy = layout.technology_name(role.mode), activity[role.mode.key] * units.gwh
    ends = [layout.name_node(end) if end else "" for end in (role.tail, role.head)]
    if role.kind == "demand" and activity[role.mode.key] * takes > NEGLIGIBLE * year.mean_use:
        yield name, "demand of another sector", *ends, np.nan, np.nan, energy * takes, ""
    if role.kind in ("demand", "backstop") or not takes * gives > 0:
        return
    term, rate = year.hours.capacity.get(place), np.inf
    if term is not None and term.column is not None:
        rate = term.scale * float(year.solution.values[term.column])
    label, limit = str(role.kind), energy if role.kind == "inflow" else np.nan
    if role.kind == "generator":
        label, limit = _label_plant(layout, role, year)
    efficiency = gives / takes if role.tail else np.nan
    series = layout.mapped.series_of_technology.get(place, "")
    yield name, label, *ends, efficiency, rate * gives * units.gw_per_rate, limit * gives, series


def _label_plant(layout: SystemLayout, role: Role, year: YearSolution) -> tuple[str, float]:
    """Its label, and the GWh of activity that its own limits allow, if those are what bounds it."""
    place, mapped = role.mode.key[:2], layout.mapped
    if layout.treatment(role.mode) == "must-run":
        return "must-run plant", np.nan
    if place in mapped.series_of_technology:
        return "variable plant", np.nan
    key = (*place, year.hours.year)
    if place in mapped.hydro and (term := year.hours.capacity[place]).column is not None:
        water, rate = mapped.water(*key), term.size(year.solution.values)
        label = "hydro plant with a reservoir" if water.reservoir_hours else "run-of-river plant"
        return label, min(rate * water.most_output, water.limit) * mapped.units.gwh
    possible = float(year.capacity[place].mean()) if place in year.capacity else np.inf
    limit, share = year.hours.scope.dense("TotalTechnologyAnnualActivityUpperLimit")[key], 1.0
    if mapped.availability[key] < SCARCE_ENERGY:
        share = mapped.availability[key]
    most = min(limit if limit >= 0 else np.inf, share * possible if share else 0.0)
    if most < possible and layout.treatment(role.mode) != "dispatchable":
        return "energy-limited plant", most * mapped.units.gwh
    return "dispatchable plant", np.nan
