"""The power system that is replayed: power in GW, energy in GWh, costs in USD/MWh."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..arrays import Floats
from ..profiles.record import Record
from ..study.system import System


@dataclass(frozen=True)
class Generator:
    name: str
    capacity: float
    availability: Floats
    """The share of its capacity that it can give, in each hour."""
    cost: float = 0.0
    variable: bool = False
    """It follows the weather, so what it could give and does not is curtailed."""
    must_run: bool = False
    series: str = ""

    @property
    def available(self) -> Floats:
        return self.capacity * self.availability


@dataclass(frozen=True)
class Store:
    """A store. It gives at most `capacity`, gains at most `capacity`, and loses on charging."""

    name: str
    capacity: float
    hours: float
    efficiency: float = 1.0
    cost: float = 0.0

    @property
    def energy(self) -> float:
        return self.capacity * self.hours


@dataclass(frozen=True)
class PowerSystem:
    """One bus with its hourly demand, its generators and its stores."""

    demand: Floats
    generators: tuple[Generator, ...]
    stores: tuple[Store, ...] = ()

    @property
    def capacities(self) -> dict[str, float]:
        return {g.name: g.capacity for g in self.generators} | {
            store.name: store.capacity for store in self.stores
        }

    @property
    def has_running_cost(self) -> bool:
        """Whether the cost of running it depends on how it is run."""
        plant = (g.cost for g in self.generators if not g.must_run)
        return any(plant) or any(store.cost for store in self.stores)

    def sized(self, capacities: Mapping[str, float]) -> Self:
        return replace(
            self,
            generators=tuple(replace(g, capacity=capacities[g.name]) for g in self.generators),
            stores=tuple(replace(s, capacity=capacities[s.name]) for s in self.stores),
        )

    def without_costs(self) -> Self:
        """The system for which only shortage counts: all plant runs in full, for nothing."""
        return replace(
            self,
            generators=tuple(replace(g, cost=0.0, must_run=True) for g in self.generators),
            stores=tuple(replace(store, cost=0.0) for store in self.stores),
        )


@dataclass(frozen=True)
class MeritOrder:
    """What is left for stores and plant to serve, and the plant from cheapest to dearest."""

    net_load: Floats
    plant: tuple[Generator, ...]
    available: Floats
    """A row of hours for each plant."""
    costs: Floats


def sort_by_merit(system: PowerSystem, weather_first: bool = False) -> MeritOrder:
    """Wind and solar that cost something to run count as plant, unless `weather_first`."""
    net_load, plant = system.demand.copy(), []
    for generator in system.generators:
        if generator.must_run or (generator.variable and (weather_first or not generator.cost)):
            net_load -= generator.available
        else:
            plant.append(generator)
    plant.sort(key=lambda generator: (generator.cost, not generator.variable))
    available = np.array([g.available for g in plant]).reshape(len(plant), len(net_load))
    return MeritOrder(net_load, tuple(plant), available, np.array([g.cost for g in plant], float))


def build_power_system(system: System, record: Record, gw_per_unit: float) -> PowerSystem:
    """A study's system on hourly series, with nothing built beyond its fixed and least sizes."""
    steady = np.ones(len(record))
    generators = tuple(
        Generator(
            name,
            given.least,
            (record[given.profile] if given.profile else steady) * given.availability,
            given.variable_cost,
            variable=given.profile is not None,
            must_run=given.must_run,
            series=given.profile or "",
        )
        for name, given in system.generators.items()
    )
    stores = tuple(
        Store(name, given.least, given.hours, given.efficiency, given.variable_cost)
        for name, given in system.storage.items()
    )
    return PowerSystem(record[system.demand.profile] * gw_per_unit, generators, stores)
