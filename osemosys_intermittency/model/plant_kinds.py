"""The kind of each plant, as a report names it and as tables of typical values tell it apart."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from ..guessing import names
from ..guessing.fuels import find_fuel
from ..guessing.guess import Guess
from .network.roles import Role, SystemLayout

SOLAR, WIND, OFFSHORE, HYDRO = "Solar", "Wind", "Offshore wind", "Hydro"
IMPORTS, BACKSTOP = "Imports", "Backstop"
STORE, GAS_TURBINE, WEATHER = "store", "gas turbine", "weather"
"""Tables of typical values have these kinds, gas, and in lower case those that follow."""
_TABULATED = ("Nuclear", "Coal", "Oil", "Biomass and waste", "Geothermal", HYDRO, IMPORTS)
_RESOURCES = {
    names.SOLAR: SOLAR, names.CSP: SOLAR, names.WIND: WIND, names.OFFSHORE: OFFSHORE,
    names.HYDRO: HYDRO,
}  # fmt: skip
_FROM_ABROAD = r"IMP|EXP|TRN"
_OPEN_CYCLE = r"OCG|SCG|(?<!CC)GT|PEAK|PWRNGS002"


@dataclass(frozen=True, eq=False)
class PlantKind:
    role: Role
    name: str
    """With its region, if the model has several."""
    kind: str
    is_known: bool
    """Whether its kind could be told. Otherwise it is taken for a gas turbine."""

    @property
    def place(self) -> tuple[int, int]:
        return self.role.mode.key[:2]


def find_plant_kinds(layout: SystemLayout) -> Iterator[PlantKind]:
    """Once for each plant, and for what draws on each store."""
    seen = set[tuple[int, int]]()
    for role in layout.roles:
        if role.kind in ("generator", "discharging") and role.mode.key[:2] not in seen:
            seen.add(role.mode.key[:2])
            name, kind = layout.technology_name(role.mode), _choose_typical(layout, role)
            yield PlantKind(role, name, kind or GAS_TURBINE, kind is not None)


def doubt_plants(key: str, plants: Iterable[PlantKind], doubt: str) -> list[Guess]:
    """A guess about the typical values that these plants get under a key, if there are any."""
    names = tuple(one.name for one in plants)
    return [Guess(key, names, "typical values", doubt)] if names else []


def name_plant(name: str, fuels: Iterable[str] = (), series: str = "") -> str | None:
    """A plant's kind: by what it burns, else by its name, else by what it takes or follows."""
    fuels = list(fuels)
    burnt = (find_fuel(fuel) for fuel in fuels)
    if kind := next(filter(None, burnt), None) or find_fuel(name):
        return kind
    said = (_RESOURCES.get(names.recognise_resource(one) or "") for one in (name, *fuels, series))
    if kind := next(filter(None, said), None):
        return kind
    if names.is_backstop(name):
        return BACKSTOP
    return IMPORTS if re.search(_FROM_ABROAD, name.upper()) else None


def name_kind(layout: SystemLayout, role: Role) -> str | None:
    """The kind of a model's plant, if it can be told."""
    sets, mode = layout.mapped.dataset.sets, role.mode
    if mode.key[:2] in layout.mapped.hydro:
        return HYDRO
    inputs = sorted(mode.inputs, key=lambda fuel: -mode.inputs[fuel].max())
    return name_plant(
        str(sets["TECHNOLOGY"][mode.technology]),
        (str(sets["FUEL"][fuel]) for fuel in inputs),
        layout.mapped.series_of_technology.get(mode.key[:2], ""),
    )


def _choose_typical(layout: SystemLayout, role: Role) -> str | None:
    kind = name_kind(layout, role)
    if role.kind == "discharging" and kind != HYDRO:
        return STORE
    if kind in ("Gas", "Hydrogen"):
        name = str(layout.mapped.dataset.sets["TECHNOLOGY"][role.mode.technology])
        return GAS_TURBINE if re.search(_OPEN_CYCLE, name.upper()) else "gas"
    if kind in (SOLAR, WIND, OFFSHORE):
        return WEATHER
    return kind.lower() if kind in _TABULATED else None
