"""The power sector that is simulated, in GW, USD/kW and USD/MWh, with arrays over its years."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...dispatch.cyclic import find_cyclic_levels
from ...profiles.record import Record
from ...study.pathway import Pathway, SolarThermal, Traits
from ..power_sector import PowerSector
from ..yearly_limits import OutputLimits

SPACE_HEATING = 0.5
"""The share of a heat-led plant's output that follows the cold."""


class DispatchRole(Enum):
    """The part that a plant plays, in the order of dispatch."""

    VARIABLE = auto()
    SOLAR_THERMAL = auto()
    MUST_RUN = auto()
    HYDRO = auto()
    DISPATCHABLE = auto()


@dataclass(frozen=True)
class PlantType:
    """A kind of power plant. Arrays have an entry for each year."""

    name: str
    capital_cost: Floats
    fixed_cost: Floats
    variable_cost: Floats
    emissions: Floats
    """Tonnes per MWh."""
    given: Floats
    """The capacity that stands whatever investors do."""
    least: Floats
    """The least capacity that must stand. `most` is the most that may."""
    most: Floats
    most_built: Floats
    """What investors may open in a year."""
    availability: Floats
    life: int
    traits: Traits
    exogenous: bool = False
    """Investors neither order nor retire it."""
    profile: str | None = None
    must_run: bool = False

    @cached_property
    def role(self) -> DispatchRole:
        if self.profile:
            return (
                DispatchRole.SOLAR_THERMAL if self.traits.solar_thermal else DispatchRole.VARIABLE
            )
        if self.traits.hydro:
            return DispatchRole.HYDRO
        heat_led = self.traits.heating_degree_days
        return DispatchRole.MUST_RUN if self.must_run or heat_led else DispatchRole.DISPATCHABLE

    @property
    def renewable(self) -> bool:
        usual = bool(self.profile or self.traits.hydro)
        return usual if self.traits.renewable is None else self.traits.renewable

    def site_quality(self, capacity: float) -> tuple[float, float]:
        """The share of its profile that all its sites give on average, and that the next gives."""
        if not self.traits.supply_curve:
            return 1.0, 1.0
        sizes, qualities = np.array(sorted(self.traits.supply_curve.items())).T
        used = np.concatenate([[0.0], sizes[sizes < capacity], [capacity]])
        along = np.interp(used, sizes, qualities)
        return float(np.trapezoid(along, used) / capacity if capacity else along[0]), along[-1]


@dataclass(frozen=True)
class StoreType:
    """A kind of store. `least` and `most` bound its power in each year."""

    name: str
    hours: float
    efficiency: float
    cost: float
    """USD/kW a year, with its energy capacity."""
    variable_cost: float
    least: Floats
    most: Floats


@dataclass(frozen=True)
class Sector:
    """The plants, stores, demand and weather of a pathway."""

    years: Ints
    mean_demand: Floats
    plants: tuple[PlantType, ...]
    stores: tuple[StoreType, ...]
    """The candidates, of which only the first is simulated."""
    record: Record
    demand_shape: Floats
    """In each hour of the record, with a mean of 1."""
    discount_rate: float
    settings: Pathway
    limits: tuple[OutputLimits, ...] = ()
    """Those of each of a model's years, with a column for each plant."""

    @property
    def power(self) -> PowerSector | None:
        """The model that it is read from, if any."""
        return self.limits[0].power if self.limits else None

    @property
    def store(self) -> StoreType | None:
        return self.stores[0] if self.stores else None

    @cached_property
    def model_years(self) -> Ints:
        """For each year, the index of the model's year that is nearest to it."""
        own = self.power.years if self.power else self.years
        return np.abs(self.years[:, None] - own).argmin(axis=1)

    @property
    def names(self) -> list[str]:
        return [plant.name for plant in self.plants]

    @cached_property
    def sources(self) -> list[str]:
        """The profiles of the variable plant, each once: the axes of the curves."""
        variable = (plant for plant in self.plants if plant.role is DispatchRole.VARIABLE)
        return list(dict.fromkeys(plant.profile for plant in variable if plant.profile))

    @cached_property
    def peak(self) -> float:
        """Peak demand as a multiple of mean demand."""
        return float(self.demand_shape.max())

    @cached_property
    def lives(self) -> Ints:
        return np.array([plant.life for plant in self.plants])

    @cached_property
    def renewable(self) -> Bools:
        return np.array([plant.renewable for plant in self.plants])

    def has_role(self, *roles: DispatchRole) -> Bools:
        return np.any([self._of_role[role] for role in roles], axis=0)

    @cached_property
    def _of_role(self) -> dict[DispatchRole, Bools]:
        return {
            role: np.array([plant.role is role for plant in self.plants]) for role in DispatchRole
        }

    def shapes(self, storage: bool) -> dict[int, Floats]:
        """What each solar thermal and heat-led plant gives in each hour, by its index."""
        shapes = {}
        for index, plant in enumerate(self.plants):
            if plant.profile and (thermal := plant.traits.solar_thermal):
                own = thermal if storage else SolarThermal(hours=0, solar_multiple=1)
                shapes[index] = run_solar_thermal(self.record[plant.profile], own)
            elif degree_days := plant.traits.heating_degree_days:
                shapes[index] = run_heat_led(np.array(degree_days))[self.record.time.month - 1]
        return shapes


def interpolate_years(values: float | Mapping[int, float], years: Ints) -> Floats:
    """One figure for all, or straight lines through some years' figures, held before and after."""
    if not isinstance(values, Mapping):
        return np.full(len(years), values, dtype=float)
    return np.interp(years, sorted(values), [values[year] for year in sorted(values)])


def run_solar_thermal(sun: Floats, plant: SolarThermal) -> Floats:
    """A solar thermal plant's hourly output, if its turbine runs as hard as field and store
    allow.
    """
    heat = sun * plant.solar_multiple
    return np.minimum(heat + find_cyclic_levels(heat - 1, plant.hours), 1.0)


def run_heat_led(degree_days: Floats) -> Floats:
    """A heat-led plant's output in each month, as a share of that in the coldest."""
    heat = 1 - SPACE_HEATING + SPACE_HEATING * degree_days / degree_days.mean()
    return heat / heat.max()
