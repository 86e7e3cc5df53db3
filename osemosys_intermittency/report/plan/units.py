"""The units in which a page writes its figures: physical ones only where they are established."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self, TypeAlias

import numpy as np
import pandas as pd

from ...model.units import MILLION, USD, Units
from ..words import amount

OWN_POWER, OWN_ENERGY, OWN_MONEY = "capacity units", "energy units", "money units"

Figures: TypeAlias = pd.DataFrame | pd.Series | float


@dataclass(frozen=True)
class DisplayUnit:
    name: str
    size: float
    """In the unit of the figures that it is for: GW, GWh, MWh or the model's money."""
    scale: float = 0.0
    """The largest figure that it is for. What is negligible beside that is written as 0."""

    @property
    def title(self) -> str:
        """Its name at the start of a heading."""
        return self.name[0].upper() + self.name[1:]

    def write(self, value: float, digits: int = 3) -> str:
        """Rounded to so many significant digits."""
        return amount(float(f"{value / self.size:.{digits}g}"), digits, self.scale / self.size)

    def write_share(self, value: float) -> str:
        """Beside the largest figure, less than a ten-thousandth of it is written as 0."""
        return self.write(value if abs(value) > 1e-4 * self.scale else 0.0)

    def write_change(self, value: float) -> str:
        text = self.write(value)
        return f"+{text}" if value > 0 and text != "0" else text

    def write_all(self, values: pd.Series, digits: int = 4) -> list[str]:
        """A column with at least so many significant digits, in which no whole unit is lost."""
        scale = max(self.scale, find_largest(values)) / self.size
        return [amount(value / self.size, digits, scale) for value in values]


@dataclass(frozen=True)
class PageUnits:
    """A sequence has the units to choose from, the largest first."""

    power: Sequence[DisplayUnit]
    energy: Sequence[DisplayUnit]
    stored: Sequence[DisplayUnit]
    money: Sequence[DisplayUnit]
    gw: DisplayUnit
    gwh: DisplayUnit
    mwh: DisplayUnit
    """For figures that are named `_mwh`."""
    own_money: DisplayUnit
    """For the objective, which is written as the solver gives it."""
    price: DisplayUnit
    priced: str
    """The unit of energy that a price is for."""

    @classmethod
    def of(cls, units: Units) -> Self:
        power = [DisplayUnit("GW", 1.0), DisplayUnit("MW", 1e-3)]
        stored = [DisplayUnit("GWh", 1.0), DisplayUnit("MWh", 1e-3)]
        energy, mwh = [DisplayUnit("TWh", 1e3), *stored], DisplayUnit("MWh", 1.0)
        if not units.physical:
            power, mwh = [DisplayUnit(OWN_POWER, 1.0)], DisplayUnit(OWN_ENERGY, 1e3 * units.gwh)
            energy = stored = [DisplayUnit(OWN_ENERGY, units.gwh)]
        money, own = [DisplayUnit(OWN_MONEY, 1.0)], units.money_name
        if units.money:
            sizes = {"billion": 1e9 / units.money, "million": MILLION / units.money}
            money = [DisplayUnit(f"{name} {units.currency}", size) for name, size in sizes.items()]
        if (units.money, units.currency) == (MILLION, USD):
            own = "MUSD"
        price, priced = DisplayUnit("money/energy unit", 1.0), "energy unit"
        if units.money and units.physical:
            price, priced = DisplayUnit(f"{units.currency}/MWh", 1.0), "MWh"
        own_money = DisplayUnit(f"units of {own}" if own[:1].isdigit() else own or OWN_MONEY, 1.0)
        return cls(power, energy, stored, money, power[0], stored[0], mwh, own_money, price, priced)


def choose_unit(units: Sequence[DisplayUnit], *figures: Figures) -> DisplayUnit:
    """The largest of which the largest figure, when rounded, is at least one."""
    largest = find_largest(*figures)
    chosen = next((unit for unit in units if largest >= 0.995 * unit.size), units[-1])
    return replace(chosen, scale=largest)


def find_largest(*figures: Figures) -> float:
    """The largest size of a finite figure."""
    sizes = np.abs(np.concatenate([np.asarray(own, float).ravel() for own in figures]))
    return float(sizes[np.isfinite(sizes)].max(initial=0))


def explain_own_units(units: Units) -> list[str]:
    """A sentence for the top of the page, if any figures are in the model's own units."""
    sentence = f"Figures of {units.unknown} are in the model's own units, which it does not state."
    return [sentence] * bool(units.unknown)
