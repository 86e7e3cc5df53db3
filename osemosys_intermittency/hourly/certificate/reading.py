"""The solvers' answers as schedules."""

from collections.abc import Iterator, Mapping

import numpy as np

from ...arrays import Floats
from ...conversions import GWH_PER_TWH, TWH_PER_GW_YEAR
from ...dispatch.bus import sum_activity
from ...dispatch.dispatch import BusDispatch
from ...joint_solver.problem import sum_series
from ...model.network.operating import OperatingLimits
from ...model.network.scope import HourlyScope
from ..totals import read_store_levels
from ..year_solution import YearSolution
from .schedule import Schedule, YearSchedule


class _Years(Mapping[int, YearSchedule]):
    """Each is formed when it is read. All of a national model's would fill a GB."""

    def __init__(self, years: Mapping[int, YearSolution], must_run: set[tuple[int, int]]) -> None:
        self._years, self._must_run = years, must_run

    def __getitem__(self, place: int) -> YearSchedule:
        year = self._years[place]
        hours, values = year.hours, year.solution.values
        rates = {key: rate for key, rate in year.rates.items() if rate.any()}
        end_uses = {
            key: rates.pop(key)
            for key in rates.keys() & hours.followers.keys()
            if key[:2] not in self._must_run
        }
        count = len(hours.scope.mapped.year_split)
        return YearSchedule(
            rates | {pool.modes[0]: year.shed[at] for at, pool in hours.shedding.items()},
            year.shed,
            dict(zip(hours.scope.stores, read_store_levels(year), strict=True)),
            end_uses,
            {key: sum_series(own, values, count) for key, own in hours.by_slice.items()},
            year.online,
            year.reserve,
            year.lacking,
            year.water_levels,
        )

    def __iter__(self) -> Iterator[int]:
        return iter(self._years)

    def __len__(self) -> int:
        return len(self._years)


def read_joint_schedule(
    scope: HourlyScope,
    years: Mapping[int, YearSolution],
    activity: Floats,
    limits: OperatingLimits | None,
    derated: Floats | None,
) -> Schedule:
    must_run = set(scope.must_run)
    plants = must_run | scope.plants.keys()
    return Schedule(_Years(years, must_run), activity, plants, scope.hourly_fuels, limits, derated)


def read_bus_schedule(scope: HourlyScope, found: BusDispatch) -> Schedule:
    """One bus is in GW and TWh. Its stores come after its generators, and unserved energy last."""
    rates = {
        (0, number, 0): rate for number, rate in enumerate([*found.output, *found.flow.clip(min=0)])
    }
    for number, (store, flow) in enumerate(zip(found.system.stores, found.flow, strict=True)):
        rates[0, len(found.output) + number, 1] = (-flow).clip(min=0) * store.efficiency
    activity = np.pad(sum_activity(found), ((0, 0), (0, 1), (0, 0), (0, 0)))
    activity[0, -1, 0, 0] = TWH_PER_GW_YEAR * found.unserved.mean()
    rates[0, activity.shape[1] - 1, 0] = found.unserved
    year = YearSchedule(
        {key: TWH_PER_GW_YEAR * rate for key, rate in rates.items()},
        {(0, 0): TWH_PER_GW_YEAR * found.unserved},
        {(0, number): level / GWH_PER_TWH for number, level in enumerate(found.level)},
    )
    return Schedule({0: year}, activity, scope.plants.keys(), {0})
