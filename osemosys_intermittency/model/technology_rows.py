"""A generator or a store, as a study describes it, turned into rows of OSeMOSYS parameters."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from ..dataset.dataset import Member
from ..dataset.standard import NO_LIMIT
from ..study.system import Storage, SystemTechnology
from .units import Units


@dataclass(frozen=True)
class TechnologyRows:
    """Collects the rows of parameters for new technologies.

    USD/kW, USD/kWh and USD/MWh become the model's money for each of its units.
    """

    region: Member
    fuel: Member
    years: Sequence[Member]
    units: Units
    generate: Member = 1
    charge: Member = 2
    """Modes of operation. A store's activity is what it gives, or what it gains."""
    rows: defaultdict[str, list[tuple[Any, ...]]] = field(default_factory=lambda: defaultdict(list))

    def add_technology(self, name: str, technology: SystemTechnology) -> None:
        gw, musd, most = self.units.gw, self.units.musd, technology.most
        self._add_row("CapacityToActivityUnit", name, self.units.capacity_to_activity)
        self._add_row("OperationalLife", name, technology.life or 1)
        self._add_yearly("OutputActivityRatio", name, self.fuel, self.generate, 1.0)
        self._add_yearly("CapitalCost", name, technology.capital_cost * gw / musd)
        self._add_yearly("FixedCost", name, technology.fixed_cost * gw / musd)
        variable_cost = technology.variable_cost * (self.units.gwh / 1000) / musd
        self._add_yearly("VariableCost", name, self.generate, variable_cost)
        self._add_yearly("TotalAnnualMinCapacity", name, technology.least / gw)
        self._add_yearly("TotalAnnualMaxCapacity", name, NO_LIMIT if most is None else most / gw)

    def add_store(self, name: str, store: Storage, discount_rate: float) -> None:
        """One technology charges and discharges a store of the same name."""
        self.units.require(f"model.add_storage.{name} is in GW and USD")
        self.add_technology(name, store)
        self._add_yearly("InputActivityRatio", name, self.fuel, self.charge, 1 / store.efficiency)
        energy_cost = store.energy_cost * self.units.gwh / self.units.musd
        self._add_yearly("CapitalCostStorage", name, energy_cost)
        self._add_yearly("ResidualStorageCapacity", name, 0)
        self._add_row("TechnologyToStorage", name, name, self.charge, 1)
        self._add_row("TechnologyFromStorage", name, name, self.generate, 1)
        self._add_row("StorageHours", name, name, store.hours)
        self._add_row("OperationalLifeStorage", name, store.life or 1)
        self._add_row("DiscountRateStorage", name, discount_rate)
        self._add_row("StorageMaxChargeRate", name, NO_LIMIT)
        self._add_row("StorageMaxDischargeRate", name, NO_LIMIT)

    def _add_row(self, parameter: str, *row: Any) -> None:
        self.rows[parameter].append((self.region, *row))

    def _add_yearly(self, parameter: str, *row: Any) -> None:
        self.rows[parameter] += [(self.region, *row[:-1], year, row[-1]) for year in self.years]
