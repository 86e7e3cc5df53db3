"""The kind of each plant, as published tables of typical values tell them apart."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from ..guessing import names
from ..guessing.fuels import find_fuel
from ..guessing.guess import Guess
from .network.roles import Role, SystemLayout

HYDRO, STORE, GAS_TURBINE, IMPORTS, WEATHER = "hydro", "store", "gas turbine", "imports", "weather"
_BY_FUEL = ("nuclear", "coal", "oil", "biomass and waste", "geothermal")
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
            name, kind = layout.technology_name(role.mode), _classify(layout, role)
            yield PlantKind(role, name, kind or GAS_TURBINE, kind is not None)


def doubt_plants(key: str, plants: Iterable[PlantKind], doubt: str) -> list[Guess]:
    """A guess about the typical values that these plants get under a key, if there are any."""
    names = tuple(one.name for one in plants)
    return [Guess(key, names, "typical values", doubt)] if names else []


def _classify(layout: SystemLayout, role: Role) -> str | None:
    sets, mode = layout.mapped.dataset.sets, role.mode
    name = str(sets["TECHNOLOGY"][mode.technology])
    inputs = [
        str(sets["FUEL"][fuel]) for fuel in sorted(mode.inputs, key=lambda f: -mode.inputs[f].max())
    ]
    resource = next(filter(None, map(names.recognise_resource, (name, *inputs))), None)
    fuel = (next(filter(None, map(find_fuel, (*inputs, name))), None) or "").lower()
    if mode.key[:2] in layout.mapped.hydro or (resource == names.HYDRO and not fuel):
        return HYDRO
    if role.kind == "discharging":
        return STORE
    if fuel in ("gas", "hydrogen"):
        return GAS_TURBINE if re.search(_OPEN_CYCLE, name.upper()) else "gas"
    if fuel in (*_BY_FUEL, HYDRO):
        return fuel
    if resource in (names.SOLAR, names.CSP, names.WIND, names.OFFSHORE):
        return WEATHER
    return IMPORTS if re.search("IMP|EXP|TRN", name.upper()) else None
