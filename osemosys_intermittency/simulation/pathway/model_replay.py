"""A simulated fleet put back into its model for one year, to be replayed and to be optimised."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Floats
from ...model.inputs import Inputs
from ..one_year import cut_year, with_fleet, with_values
from ..power_sector import PowerSector
from .inputs import PathwayInputs
from .simulation import ScenarioRun

OVERSIZING = 20.0
"""Technologies that investors do not size, such as lines, can carry final demand this many times.

That is enough that they do not bind, and little enough to keep the replay well scaled.
"""


@dataclass(frozen=True)
class ModelYear:
    """One year of a simulation, as a model of that year alone."""

    inputs: PathwayInputs
    run: ScenarioRun
    power: PowerSector
    index: int
    """The year's index among the pathway's years."""

    def fix_fleet(self) -> Inputs:
        """The replay's data: the simulated fleet stands, and nothing is built."""
        return with_fleet(self._data, self._simulated_capacity, self._size_storage())

    @property
    def _year(self) -> int:
        """The year's index among the model's years."""
        return int(self.run.sector.model_years[self.index])

    @cached_property
    def _data(self) -> Inputs:
        """With the scenario's tax, and the year's part of the limits for the whole period."""
        power, target = self.power, self.inputs.target.model_copy(update={"from_year": None})
        data = cut_year(power.inputs, self._year, time=self.inputs.study.time, reliability=target)
        tax = power.is_carbon * self.run.price_list.tax[self.index] * power.megatonnes / power.musd
        penalty = power.dense("EmissionsPenalty")[..., self._year] + tax
        limits, bounds = self.run.sector.limits[self._year], self.run.years[self.index].bounds
        return with_values(data, limits.share_period_limits(bounds) | {"EmissionsPenalty": penalty})

    @cached_property
    def _simulated_capacity(self) -> Floats:
        """The simulated capacity by region and technology, in the model's units."""
        power, sector, year = self.power, self.run.sector, self._year
        capacity = power.committed[..., year].copy()
        per_year = power.dense("CapacityToActivityUnit").clip(min=1e-9)
        oversized = OVERSIZING * power.asked[..., year].sum() / per_year
        is_ample = np.ones(capacity.shape, bool)
        for key in power.storing:
            is_ample[key] = False
        capacity[is_ample] = oversized.clip(capacity, power.most_capacity[..., year])[is_ample]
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
        power = self.power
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

    def allow_building(self) -> Inputs:
        """The optimiser's data: it starts from committed plant, and may build all that is
        allowed.
        """
        power, standing = self.power, self.power.committed[..., self._year].copy()
        rates = power.dense("TotalAnnualMaxCapacityInvestment")
        # No limit is written as the model writes it: as -1, or as a large number.
        most = np.where((rates < 0).any(axis=-1), -1, rates.max(axis=-1))
        room = power.most_capacity[..., self._year] - standing
        most = np.where(np.isfinite(room), room, most)
        for plant, may in zip(self.run.sector.plants, self.run.price_list.may_order, strict=True):
            key = power.generators[plant.name].mode.key[:2]
            most[key] = most[key] if may else 0.0
            standing[key] = self._simulated_capacity[key] if plant.exogenous else standing[key]
        for key in () if self.run.scenario.storage else power.storing:
            most[key] = 0.0
        return with_values(
            self._data,
            {
                "ResidualCapacity": standing,
                "TotalAnnualMinCapacityInvestment": np.zeros_like(most),
                "TotalAnnualMaxCapacityInvestment": most,
            },
        )
