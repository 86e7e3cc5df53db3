"""A simulated fleet put back into its model for one year, to be replayed and to be optimised."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Floats
from ...errors import IntermittencyError
from ...model.bus.bus import tabulate_costs
from ...model.results.sizes import Sizes
from ...model.units import MILLION
from ...planning.one_year import Commands, OneYear, sum_yearly_output
from ...result import PlanResult
from ..power_sector import PowerSector
from ..yearly_limits import OutputLimits
from .inputs import PathwayInputs
from .simulation import ScenarioRun
from .system_replay import Fleet, build_priced_system

OVERSIZING = 20.0
"""Technologies that investors do not size, such as lines, can carry final demand this many times.

That is enough that they do not bind, and little enough to keep the replay well scaled.
"""
REPLAY_FIGURES = ("unserved_share", "lole_hours_per_year", "wasted_share")


@dataclass(frozen=True)
class ModelYear:
    """One year of a simulation, as a model of that year alone."""

    inputs: PathwayInputs
    run: ScenarioRun
    limits: OutputLimits
    index: int
    """The year's index among the pathway's years."""

    def replay_fleets(self, commands: Commands) -> tuple[dict[str, Fleet], list[str]]:
        """The `simulated` fleet and the `optimised`, and a note on any that is missing."""
        date, capacity = self.run.sector.years[self.index], self._simulated_capacity
        try:
            replay = self._data.with_fleet(capacity, self._size_storage()).replay(commands)
        except IntermittencyError as failure:
            return {}, [f"Warning: the fleet of {date} could not be replayed. {failure}"]
        fleets, free = {"simulated": self._build_fleet(capacity, replay)}, self._allow_building()
        try:
            best = free.run(commands)
        except IntermittencyError as failure:
            return fleets, [f"The optimiser has no plan for {date}: {failure}"]
        if (status := best.summary.get("status")) != "target_met":
            return fleets, [f"The optimiser has no plan for {date}: its status is {status}."]
        chosen = Sizes(free.grid, best.results).capacity[..., 0]
        return fleets | {"optimised": self._build_fleet(chosen, best)}, []

    @property
    def _power(self) -> PowerSector:
        return self.limits.sector

    @property
    def _year(self) -> int:
        """The year's index among the model's years."""
        return int(self.run.sector.model_years[self.index])

    @cached_property
    def _data(self) -> OneYear:
        """The year's data, with the scenario's tax and its part of the limits for the whole
        period.
        """
        study, power = self.inputs.study, self._power
        keys = {key: getattr(study, key) for key in ("profiles", "weather_years", "model", "time")}
        keys["reliability"] = self.inputs.target
        stated = {"gwh_per_unit": power.mapped.units.gwh, "usd_per_unit": power.musd * MILLION}
        keys["model"] = keys["model"].model_copy(update=stated)
        data = OneYear.of(keys, power.mapped.dataset, self._year)
        taxed = np.isin(list(map(str, data.dataset.sets.get("EMISSION", ()))), power.carbon)
        tax = taxed * self.run.price_list.tax[self.index] * power.megatonnes / power.musd
        penalty = power.dense("EmissionsPenalty")[..., self._year] + tax
        values = self.limits.period_limits(self.run.years[self.index].bounds)
        return data.with_values(values | {"EmissionsPenalty": penalty})

    @cached_property
    def _simulated_capacity(self) -> Floats:
        """The simulated capacity by region and technology, in the model's units."""
        power, sector, year = self._power, self.run.sector, self._year
        capacity = power.committed[..., year].copy()
        per_year = power.dense("CapacityToActivityUnit").clip(min=1e-9)
        oversized = OVERSIZING * power.asked[..., year].sum() / per_year
        for key in set(np.ndindex(capacity.shape)) - self._storing:
            capacity[key] = np.clip(oversized[key], capacity[key], power.most_capacity(key)[year])
        built = dict(zip(sector.names, self.run.years[self.index].capacity, strict=True))
        sizes = [(role, built.get(name, 0.0)) for name, role in power.generators.items()]
        if sector.store:
            store = power.stores[sector.store.name]
            sizes += [(role, self._storage_gw) for role in (store.charging, store.discharging)]
        for role, gw in sizes:
            capacity[role.mode.key[:2]] = gw / power.gw_per_capacity(role)
        return capacity

    def _size_storage(self) -> Floats:
        """The simulated size of each region's stores, in the model's units."""
        power = self._power
        storage = power.dense("ResidualStorageCapacity")[..., self._year].copy()
        if used := self.run.sector.store:
            store = power.stores[used.name]
            size = self._storage_gw * used.hours / power.gwh_per_storage(store)[self._year]
            storage[store.place.region, store.place.member] = size
        return storage

    @property
    def _storage_gw(self) -> float:
        share = self.run.years[self.index].pre_dispatch.curve.storage
        return float(share * self.run.sector.mean_demand[self.index])

    @property
    def _storing(self) -> set[tuple[int, int]]:
        """The technologies that fill or empty a store."""
        stores = self._power.stores.values()
        return {role.mode.key[:2] for one in stores for role in (one.charging, one.discharging)}

    def _allow_building(self) -> OneYear:
        """The optimiser's data: it starts from committed plant, and may build all that is
        allowed.
        """
        power, standing = self._power, self._power.committed[..., self._year].copy()
        rates = power.dense("TotalAnnualMaxCapacityInvestment")
        # No limit is written as the model writes it: as -1, or as a large number.
        most = np.where((rates < 0).any(axis=-1), -1, rates.max(axis=-1))
        for key in np.ndindex(most.shape):
            if np.isfinite(room := power.most_capacity(key)[self._year] - standing[key]):
                most[key] = room
        for plant, may in zip(self.run.sector.plants, self.run.price_list.may_order, strict=True):
            key = power.generators[plant.name].mode.key[:2]
            most[key] = most[key] if may else 0.0
            standing[key] = self._simulated_capacity[key] if plant.exogenous else standing[key]
        for key in () if self.run.scenario.storage else self._storing:
            most[key] = 0.0
        return self._data.with_values(
            {
                "ResidualCapacity": standing,
                "TotalAnnualMinCapacityInvestment": np.zeros_like(most),
                "TotalAnnualMaxCapacityInvestment": most,
            }
        )

    def _build_fleet(self, capacity: Floats, result: PlanResult) -> Fleet:
        power = self._power
        system = build_priced_system(self.run, self.run.years[self.index], self.index)
        roles = power.generators | {name: store.discharging for name, store in power.stores.items()}
        sizes = {n: capacity[r.mode.key[:2]] * power.gw_per_capacity(r) for n, r in roles.items()}
        output = dict.fromkeys(roles, 0.0) | sum_yearly_output(result)
        plan = tabulate_costs(system, sizes, output)
        variable = sum(output[name] for name, one in system.generators.items() if one.profile)
        figures = {
            "annual_cost": float(plan["annual_cost_musd"].sum()),
            **{key: result.summary[key] for key in REPLAY_FIGURES},
            "variable_share": variable / (sum(output[name] for name in power.generators) or 1.0),
        }
        return Fleet(plan, figures)
