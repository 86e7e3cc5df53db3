"""A dispatched year as an operator would see it: reserves, floors, starts and ramps, in GW."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...conversions import HOURS_PER_YEAR
from ...joint_solver.problem import sum_series
from ...model.network.operating import USUAL_INERTIA, Need, OperatingLimits, Service
from ...model.network.scope import RegionMember
from ..totals import find_spill, sum_net_power
from ..year_solution import YearSolution
from .rows import OperatingRows

NEGLIGIBLE = 1e-4
"""A plant whose reserve and starts never reach this share of mean demand gets no column."""
_OWN_LIMITS = ("min_output", "ramp", "start_cost")


@dataclass(frozen=True)
class OperatedYear:
    """A need of an area has the area's name after a colon, in every column and figure."""

    year: YearSolution
    rows: OperatingRows

    @cached_property
    def hourly(self) -> pd.DataFrame:
        limits, gw = self._limits, self._gw
        columns = {
            _title(name, need): values
            for need in self.rows.needs
            for name, values in self._describe_need(need)
        }
        for kind, by_plant in (("reserve_of", self._held), ("started", self.year.started)):
            columns |= {
                f"{kind}:{limits.scope.name('TECHNOLOGY', place)}": gw * own
                for place, own in by_plant.items()
                if own.max() > NEGLIGIBLE * self.year.mean_use
            }
        available = (self._find_available(place) for place in limits.weather)
        net_load = self.year.counted(self.year.demand) - sum(available, self._nothing)
        columns |= {
            "wind_and_solar_share": self._find_weather_share(),
            "net_load_ramp": gw * limits.find_changes(net_load),
            "ramp_at_hand": gw * sum(map(self._find_ramp, limits.dispatchable), self._nothing),
        }
        return pd.DataFrame(columns, limits.scope.mapped.record.time)

    def sum_up(self) -> dict[str, float]:
        """The year's figures. Shares that are missing are of the use of electricity."""
        year, hourly, figures = self.year, self.hourly, {"short_share": self.year.shares[0]}
        for service in Service:
            if own := [
                lacking for need, lacking in year.missing.items() if need.service is service
            ]:
                figures[f"{service}_missing_share"] = year.share_of_use(np.sum(own, axis=0))[0]
        for need in self.rows.needs:
            given = hourly[_title(need.service, need)]
            figures[_title(f"{need.service}_hours_short", need)] = HOURS_PER_YEAR * np.mean(
                self._find_missing(need) > 0
            )
            if need.service is Service.RESERVE:
                price = hourly[_title("reserve_price", need)]
                figures[_title("mean_reserve_gw", need)] = given.mean()
                figures[_title("mean_reserve_price", need)] = price[self._is_priced(need)].mean()
            elif need.service is Service.INERTIA:
                figures[_title("least_inertia_gws", need)] = given.min()
            else:
                demand = self._gw * year.counted(
                    {at: d for at, d in year.demand.items() if at in need.nodes}
                )
                figures[_title("least_synchronous_share", need)] = (given / demand)[
                    demand > 0
                ].min()
        steepest = hourly.iloc[int(hourly["net_load_ramp"].argmax())]
        figures |= {
            "highest_wind_and_solar_share": hourly["wind_and_solar_share"].max(),
            "steepest_ramp_gw": steepest["net_load_ramp"],
            "ramp_at_hand_gw": steepest["ramp_at_hand"],
            "started_gw": self.plants["started_gw"].sum(),
            "start_cost": self.plants["start_cost"].sum(),
        }
        return {name: float(value) for name, value in figures.items()}

    @cached_property
    def plants(self) -> pd.DataFrame:
        """For each plant that does any: its mean reserve, and its starts in a year."""
        year, rows = self.year, {}
        for place in sorted(self._held.keys() | year.started.keys()):
            held, started = (own.get(place, self._nothing) for own in (self._held, year.started))
            if max(held.max(), started.max()) > NEGLIGIBLE * year.mean_use:
                size, started_gw = self._find_size(place), HOURS_PER_YEAR * started.mean()
                rows[self._limits.scope.name("TECHNOLOGY", place)] = (
                    self._gw * held.mean(),
                    self._gw * started_gw,
                    started_gw / size if size else 0.0,
                    year.start_costs.get(place, 0.0),
                )
        columns = ["mean_reserve_gw", "started_gw", "starts", "start_cost"]
        return pd.DataFrame.from_dict(rows, "index", float, columns).rename_axis("technology")

    def name_binding(self) -> list[str]:
        """The limits that have the price of a shortage, the weightiest first.

        A shortage within the target has no such price. Then any limit of the study may be at fault.
        """
        year, rows, rents = self.year, self.rows, dict[str, float]()
        nodes = {need.key: node for need, node in rows.needs.items()}
        for cluster, node in rows.ramps.items():
            nodes[f"the ramp of {self._limits.scope.name('TECHNOLOGY', cluster.places[0])}"] = node
        for name, node in nodes.items():
            prices = np.abs(year.prices[node])
            rents[name] = float(prices[prices > year.scarcity_price].sum())
        if binding := sorted(filter(rents.get, rents), key=lambda name: -rents[name]):
            return binding
        plants = [one.limits for one in rows.clusters.values()]
        own = (key for key in _OWN_LIMITS if any(getattr(one, key) for one in plants))
        return [*(need.key for need in rows.needs), *own]

    @property
    def _limits(self) -> OperatingLimits:
        return self.rows.limits

    @property
    def _gw(self) -> float:
        return self._limits.scope.mapped.units.gw_per_rate

    @property
    def _nothing(self) -> Floats:
        return 0 * self.year.hours.flat

    def _describe_need(self, need: Need) -> Iterator[tuple[str, Floats]]:
        unit = self._gw * (USUAL_INERTIA if need.service is Service.INERTIA else 1.0)
        missing = self._find_missing(need)
        if need.service is Service.RESERVE:
            price = self.year.prices[self.rows.needs[need]].clip(min=0)
            yield "reserve", unit * (self._find_load(need) - missing).clip(min=0)
            yield "reserve_price", self._limits.scope.mapped.units.usd_per_mwh * price
        else:
            supplies = (self._find_supply(need, place) for place in self._limits.modes)
            yield need.service, unit * sum(supplies, self._nothing)
        yield f"{need.service}_missing", unit * missing

    def _find_missing(self, need: Need) -> Floats:
        return sum(
            (self.year.missing[one] for one in self._limits.list_within(need)), self._nothing
        )

    def _find_load(self, need: Need) -> Floats:
        load = tuple(self.year.hours.loads[self.rows.needs[need]])
        return sum_series(load, self.year.solution.values, len(self._nothing))

    def _find_supply(self, need: Need, place: RegionMember) -> Floats:
        year, own = self.year, self._limits.of(place)
        is_online = need.service is Service.INERTIA and own.min_output
        counts = own.inertia / USUAL_INERTIA if need.service is Service.INERTIA else own.synchronous
        by_mode = year.online if is_online else year.rates
        return (counts or 0) * self._limits.add_up(place, self.rows.year, by_mode, need.nodes)

    def _is_priced(self, need: Need) -> np.ndarray:
        return self.year.prices[self.rows.needs[need]] <= self.year.scarcity_price

    @cached_property
    def _held(self) -> dict[RegionMember, Floats]:
        """Where more is in hand than is needed, each plant holds its part of what is needed."""
        limits, when, held = self._limits, self.rows.year, dict[RegionMember, Floats]()
        for need in (need for need in self.rows.needs if need.service is Service.RESERVE):
            spare = {
                place: limits.add_up(place, when, self.year.reserve, need.nodes)
                for place in sorted(limits.dispatchable)
            }
            whole = sum(spare.values(), self._nothing)
            share = (self._find_load(need) / np.where(whole > 0, whole, np.inf)).clip(0, 1)
            held |= {
                p: np.maximum(share * own, held.get(p, 0.0))
                for p, own in spare.items()
                if own.any()
            }
        return held

    def _find_size(self, place: RegionMember) -> float:
        term = self.year.hours.capacity.get(place)
        return (
            self._limits.find_best_power(place, self.rows.year)
            * term.size(self.year.solution.values)
            if term
            else 0.0
        )

    def _find_available(self, place: RegionMember) -> Floats:
        if place in self.year.capacity:
            return self._limits.find_best_power(place, self.rows.year) * self.year.capacity[place]
        return self._limits.add_up(place, self.rows.year, self.year.rates)

    def _find_taken(self, place: RegionMember) -> Floats:
        """What a plant takes of electricity in other modes, as a store does to charge."""
        year, taken = self.year, self._nothing
        for mode in (m for m in self._limits.scope.plants.get(place, ()) if m.key in year.rates):
            taken = taken + max(-sum_net_power(year, mode), 0.0) * year.rates[mode.key]
        return taken

    def _find_weather_share(self) -> Floats:
        """Of all that is generated and used. What is spilt is taken from wind and solar first."""
        limits, spilt = self._limits, find_spill(self.year)
        given = {
            place: limits.add_up(place, self.rows.year, self.year.rates) - self._find_taken(place)
            for place in limits.modes
        }
        weather, whole = (
            sum((given[place].clip(min=0) for place in places), -spilt)
            for places in (limits.weather, limits.modes)
        )
        return weather.clip(min=0) / np.where(whole > 0, whole, np.inf)

    def _find_ramp(self, place: RegionMember) -> Floats:
        """How far a plant could have raised its output within the hour, and cut its charging."""
        year, limits, when = self.year, self._limits, self.rows.year

        def before(hourly: Floats) -> Floats:
            return hourly - limits.find_changes(hourly)

        modes = [mode for mode in limits.modes[place] if year.can_run(mode)]
        most = self._find_available(place) * bool(modes)
        for mode in modes:
            net = limits.power(mode, when)
            for store, ratio in mode.from_storage.items():
                if (at := (mode.region, store)) in limits.scope.stores and net > 0 and ratio[when]:
                    level = before(year.levels[limits.scope.stores.index(at)])
                    most = np.minimum(most, HOURS_PER_YEAR * level * net / ratio[when])
        ramp = limits.of(place).ramp
        rise = most - before(limits.add_up(place, when, year.rates))
        return rise.clip(max=ramp * self._find_size(place) if ramp else np.inf) + before(
            self._find_taken(place)
        )


def read_operation(year: YearSolution) -> OperatedYear | None:
    return OperatedYear(year, year.hours.operation) if year.hours.operation else None


def _title(name: str, need: Need) -> str:
    return f"{name}:{need.area}" if need.area else str(name)
