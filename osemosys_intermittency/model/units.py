"""A model's units of power, energy and money, which OSeMOSYS leaves unsaid.

A unit is established if the study or a MUIO case states it, or if the data fits no other. The one
convention is that data which fits GW, PJ or TWh, and million USD is taken to be in those.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from math import isclose

from ..conversions import HOURS_PER_YEAR, MWH_PER_GWH
from ..dataset.formats.convert import MUIO, detect_format
from ..dataset.formats.muio.units import CaseUnits, read_case_units
from ..dataset.grid import DataGrid
from ..errors import InputError
from ..guessing.guess import Guess
from ..study.model import ExistingModel
from .unit_evidence import UnitEvidence, find_commonest, gather_unit_evidence

USD, MILLION = "USD", 1e6
GWH_PER_PJ = 1e6 / 3600
POWER_UNITS = {"GW": 1.0, "MW": 1e-3, "kW": 1e-6}
"""In GW."""
ENERGY_UNITS = {
    "PJ": GWH_PER_PJ, "TJ": GWH_PER_PJ / 1e3, "GJ": GWH_PER_PJ / 1e6,
    "TWh": 1e3, "GWh": 1.0, "MWh": 1e-3, "kWh": 1e-6, "Mtoe": 11_630.0, "ktoe": 11.63,
}  # fmt: skip
"""In GWh."""
MONEY_UNITS = {"million": MILLION, "billion": 1e9, "thousand": 1e3, "": 1.0}
TOLERANCE = 0.01
"""Wide enough for a CapacityToActivityUnit of 31.356, a slip that is in published models."""
PLAUSIBLE_DEMAND = 1e-3, 2e4
"""Mean GW, from a small island's to several times the world's."""
MOST_CUSTOMARY_DEMAND = 2e3
"""A mean demand above so many GW is as likely to be in MW, so the convention does not decide."""
_STATED = "as its MUIO case says"
_ASK_ENERGY = "`model.gwh_per_unit`"
_ASK_MONEY = "`model.usd_per_unit`"


@dataclass(frozen=True)
class Units:
    """The sizes of a model's units.

    If power and energy are not `physical`, the model's unit of capacity stands in for the GW, and
    an hour of it for the GWh.
    """

    gwh: float
    """In a unit of the model's energy."""
    gw: float = 1.0
    """In a unit of a power plant's capacity."""
    physical: bool = True
    """Whether `gwh` and `gw` are established."""
    money: float | None = MILLION
    """How much of the `currency` a unit of the model's money is, if that is established."""
    currency: str = USD
    reason: str = field(default="", compare=False)
    """Why the established units are taken to be so. It is empty if the study states them."""
    doubt: str = field(default="", compare=False)
    """What the data fits, if some unit is not established."""

    @property
    def gw_per_rate(self) -> float:
        """A rate of activity is energy a year."""
        return self.gwh / HOURS_PER_YEAR

    @property
    def capacity_to_activity(self) -> float:
        return self.gw * HOURS_PER_YEAR / self.gwh

    @property
    def usd_per_mwh(self) -> float:
        """What a price of the model is multiplied by to be written, in its currency for a MWh.

        It is 1 unless both units are established: the price then stays in the model's own.
        """
        return self.money / (self.gwh * MWH_PER_GWH) if self.money and self.physical else 1.0

    @property
    def musd(self) -> float:
        """The million USD in a unit of the model's money. `require` that first."""
        assert self.money and self.currency == USD, "the unit of money was required"
        return self.money / MILLION

    @property
    def are_standard(self) -> bool:
        """Whether they are those of a `system`: GW, TWh and million USD."""
        return self == Units(ENERGY_UNITS["TWh"])

    @property
    def money_name(self) -> str:
        """Such as 'million USD'. It is empty if the unit is not established."""
        if not self.money:
            return ""
        scale = next((name for name, size in MONEY_UNITS.items() if size == self.money), None)
        return f"{f'{self.money:,.10g}' if scale is None else scale} {self.currency}".strip()

    @property
    def names(self) -> list[str]:
        """Of the units that are established."""
        power = _name(self.gw, POWER_UNITS) or f"units of {self.gw:.6g} GW"
        energy = _name(self.gwh, ENERGY_UNITS) or f"units of {self.gwh:.6g} GWh"
        return [power, energy] * self.physical + [self.money_name] * bool(self.money)

    @property
    def unknown(self) -> str:
        """What has no established unit, such as 'power, energy and money'."""
        return _join(["power", "energy"] * (not self.physical) + ["money"] * (not self.money))

    @property
    def note(self) -> str:
        """What was taken and what is unknown. It names no unit that is not established."""
        taken = f"The model is taken to be in {_join(self.names)}, {self.reason}."
        sentences = [taken] * bool(self.reason and self.names)
        if self.unknown:
            keys = [_ASK_ENERGY] * (not self.physical) + [_ASK_MONEY] * (not self.money)
            sentences.append(
                f"The data does not tell the units of {self.unknown}, so those figures are in the "
                f"model's own units. State them with {_join(keys)}."
            )
        elif self.reason:
            sentences.append(f"{_ASK_ENERGY} and {_ASK_MONEY} override that.")
        return " ".join(sentences)

    def require(self, need: str, money: bool = True) -> None:
        """Refuse, and ask for the keys, if what is needed is unknown. `need` says who needs it."""
        if question := self.ask(money):
            raise InputError(f"{need}, so the model's units must be known. {question}")

    def ask(self, money: bool = True) -> str:
        """The keys that would convert GW, GWh and perhaps USD, unless those are established."""
        keys = []
        if not self.physical:
            keys.append(
                f"{_ASK_ENERGY} to the GWh in its unit of energy (277.78 for PJ, 1000 for TWh, 1 "
                "for GWh, 0.001 for MWh)"
            )
        if money and not (self.money and self.currency == USD):
            keys.append(f"{_ASK_MONEY} to the USD in its unit of money (1000000 for million USD)")
        return f"{self.doubt} Set {', and '.join(keys)}.".strip() if keys else ""


def find_units(grid: DataGrid, model: ExistingModel) -> Units:
    """The units that the study states, else those of a MUIO case, else those that the data fits."""
    evidence = gather_unit_evidence(grid, model)
    case = read_case_units(model.data) if detect_format(model.data) == MUIO else None
    if gwh := model.gwh_per_unit:
        gw = evidence.factor * gwh / HOURS_PER_YEAR if evidence.factor != 1 else 1.0
        units = Units(gwh, POWER_UNITS.get(_name(gw, POWER_UNITS), gw))
    else:
        stated = _read_case(case, evidence) if case else None
        units = stated or _infer_sizes(evidence, model.usd_per_unit)
    if model.usd_per_unit:
        return replace(units, money=model.usd_per_unit)
    return _add_money(units, evidence, case.currency if case else "")


def guess_units(units: Units) -> Guess:
    """What `init` says of a model's units. It asks for those that are not established."""
    doubt = units.ask() if units.unknown else ""
    if not units.names:
        return Guess("units", ("unknown",), "figures will be in the model's own units", doubt)
    return Guess("units", tuple(units.names), units.reason or "as the study says", doubt)


def _read_case(case: CaseUnits, evidence: UnitEvidence) -> Units | None:
    """The units of a case's power plants, if CapacityToActivityUnit agrees with them.

    Labels that do not agree are likely to be MUIO's defaults, which nobody changed.
    """

    def commonest(labels: Mapping[str, str], members: tuple[str, ...]) -> str:
        return find_commonest(filter(None, map(labels.get, members))) or ""

    power = commonest(case.capacity, evidence.plants)
    energy = commonest(case.activity, evidence.plants)
    if energy not in ENERGY_UNITS or commonest(case.fuel, evidence.fuels) not in (energy, ""):
        return None
    gwh = ENERGY_UNITS[energy]
    gw = gwh / HOURS_PER_YEAR if power == f"{energy}/yr" else POWER_UNITS.get(power)
    units = Units(gwh, gw, reason=_STATED) if gw else None
    return units if units and _fits_factor(units, evidence.factor) else None


def _infer_sizes(evidence: UnitEvidence, usd: float | None) -> Units:
    """The units of power and energy, if the data fits only one pair or the customary one."""
    sizes = list(_list_sizes(evidence))
    fitting = [
        replace(one, money=money)
        for one in sizes
        for money in ([usd] if usd else MONEY_UNITS.values())
        if evidence.has_usual_costs(one.gwh, money)
    ]
    readings = fitting or [replace(one, money=None) for one in sizes]
    if fitting or not evidence.has_costs:
        readings = [one for one in readings if _is_customary(one, evidence)] or readings
    if len({(one.gw, one.gwh) for one in readings}) == 1:
        fitted = f"its CapacityToActivityUnit of {evidence.factor:g} and its demand"
        return replace(readings[0], reason=f"as that fits {fitted}")
    options = ", or ".join(_join(one.names) for one in readings) or "no usual units"
    return Units(
        HOURS_PER_YEAR / evidence.factor, physical=False, doubt=f"Its data fits {options}."
    )


def _add_money(units: Units, evidence: UnitEvidence, currency: str) -> Units:
    """The units with their money. `currency` is that of a MUIO case, whose costs are millions."""
    scales = MONEY_UNITS.values() if units.physical else ()
    fitting = [money for money in scales if evidence.has_usual_costs(units.gwh, money)]
    if currency and currency != USD:
        doubt = f"{units.doubt} Its money is million {currency}.".strip()
        return replace(
            units, money=MILLION, currency=currency, doubt=doubt, reason=units.reason or _STATED
        )
    if currency and (MILLION in fitting or not fitting):
        return replace(units, money=MILLION, reason=units.reason or _STATED)
    if not currency and (MILLION in fitting or len(fitting) == 1):
        return replace(units, money=fitting[0], reason=units.reason or "as that fits its costs")
    doubt = units.doubt or "The costs of its power plants do not tell its money."
    return replace(units, money=None, doubt=doubt)


def _list_sizes(evidence: UnitEvidence) -> Iterator[Units]:
    """The pairs of power and energy that fit CapacityToActivityUnit and the size of demand.

    Nobody pairs the kW with a unit of energy above the MWh.
    """
    least, most = PLAUSIBLE_DEMAND
    for units in (Units(gwh, gw) for gw in POWER_UNITS.values() for gwh in ENERGY_UNITS.values()):
        demand = evidence.demand * units.gw_per_rate
        is_usual = units.gw > POWER_UNITS["kW"] or units.gwh <= ENERGY_UNITS["MWh"]
        is_plausible = least <= demand <= most or not demand
        if is_usual and is_plausible and _fits_factor(units, evidence.factor):
            yield units


def _is_customary(units: Units, evidence: UnitEvidence) -> bool:
    return (
        units.gw == 1
        and _name(units.gwh, ENERGY_UNITS) in ("PJ", "TWh")
        and units.money in (MILLION, None)
        and evidence.demand * units.gw_per_rate <= MOST_CUSTOMARY_DEMAND
    )


def _fits_factor(units: Units, factor: float) -> bool:
    return isclose(units.capacity_to_activity, factor, rel_tol=TOLERANCE)


def _name(size: float, sizes: Mapping[str, float]) -> str:
    return next((name for name, own in sizes.items() if isclose(size, own, rel_tol=TOLERANCE)), "")


def _join(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
