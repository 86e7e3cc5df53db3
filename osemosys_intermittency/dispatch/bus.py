"""A study's one bus on its weather, ready for the kernel, and what the kernel makes of it."""

from collections.abc import Mapping
from dataclasses import replace
from math import nan
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..conversions import TWH_PER_GW_YEAR
from ..model.bus.bus import Bus
from ..model.inputs import Inputs
from ..profiles.record import Record
from ..study.schema import Reliability
from .budget import UnservedBudget, make_budget
from .dispatch import BusDispatch, dispatch
from .metrics import SYSTEM_COLUMNS
from .system import PowerSystem, build_power_system


def build_bus_system(inputs: Inputs, record: Record) -> PowerSystem:
    """The bus on this weather. Demand has the scale that the planning years give it."""
    assert inputs.bus is not None, "the model is one bus"
    system = inputs.bus.system
    scale = inputs.bus.gw_per_unit(float(inputs.record[system.demand.profile].mean()))
    power = build_power_system(system, inputs.as_replayed(record), scale)
    generators = (
        replace(one, availability=inputs.mapped.close(one.availability, 0, place, 0))
        for place, one in enumerate(power.generators)
    )
    return replace(power, generators=tuple(generators))


def find_budget(goal: Reliability | None, power: PowerSystem, record: Record) -> UnservedBudget:
    """How much may go unserved. Without a target, that is nothing."""
    years = record.weather_year if goal and goal.each_year else None
    return make_budget(goal.max_unserved_share if goal else 0.0, power.demand, years)


def dispatch_plan(inputs: Inputs, record: Record, capacities: Mapping[str, float]) -> BusDispatch:
    """Dispatch these GW on this weather, by the study's rule."""
    power, settings = build_bus_system(inputs, record).sized(capacities), inputs.replay_settings
    return dispatch(
        power, settings.rule, settings.start, find_budget(inputs.study.reliability, power, record)
    )


def sum_activity(found: BusDispatch) -> Floats:
    """TWh a year by region, technology, mode and year, as OSeMOSYS counts activity."""
    stores = found.system.stores
    given = np.concatenate([found.output.mean(axis=1), found.flow.clip(min=0).mean(axis=1)])
    gained = -found.flow.clip(max=0).mean(axis=1) * [store.efficiency for store in stores]
    modes = [given, np.pad(gained, (len(found.output), 0))] if stores else [given]
    return TWH_PER_GW_YEAR * np.transpose(modes)[None, :, :, None]


def describe_bus(bus: Bus, power: PowerSystem) -> pd.DataFrame:
    """A row for each plant, and two for each store, with `SYSTEM_COLUMNS`."""
    node, rows = str(bus.fuel), list[tuple[Any, ...]]()
    for one, given in zip(power.generators, bus.system.generators.values(), strict=True):
        role = "must-run" if one.must_run else "variable" if one.variable else "dispatchable"
        rows.append(
            (one.name, f"{role} plant", "", node, nan, one.capacity, nan, given.profile or "")
        )
    for store in power.stores:
        name, gw, inside = store.name, store.capacity, f"{store.name} (store)"
        rows.append((name, "discharging", inside, node, 1.0, gw, nan, ""))
        rows.append((name, "charging", node, inside, store.efficiency, gw, nan, ""))
    return pd.DataFrame(rows, columns=SYSTEM_COLUMNS)
