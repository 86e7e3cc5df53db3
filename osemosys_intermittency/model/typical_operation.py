"""Published operating limits by kind of plant. docs/operation.md has the sources."""

from collections.abc import Collection

from ..guessing.guess import Guess
from ..study.operation import Operation, PlantLimits, Reserve
from ..study.patterns import escape_pattern, look_up_in_region
from .network.operating import OperatingLimits
from .network.roles import SystemLayout
from .plant_kinds import STORE, WEATHER, PlantKind, doubt_plants, find_plant_kinds

OPERATION = "operation"
TYPICAL_RESERVE = Reserve(demand=0.03, wind_and_solar=0.05)
TYPICAL = {
    "nuclear": (0.7, 130, 0.6, 5.0),
    "coal": (0.4, 129, 1.2, 3.0),
    "gas": (0.5, 79, 3.0, 5.0),
    "gas turbine": (0.6, 69, 4.8, 2.8),
    "oil": (0.6, 69, 3.6, 2.8),
    "biomass and waste": (0.4, 5.3, 8.4, 2.8),
    "geothermal": (0.5, 0, 2.1, 2.8),
    "hydro": (0, 0, 3.0, 3.5),
}
"""The minimum output, the start cost in USD/MW, the ramp in an hour, and the inertia in seconds."""
RESERVE_TIME = 10 / 60
"""A plant's reserve is what it can ramp in this part of an hour."""


def find_typical_limits(layout: SystemLayout) -> dict[PlantKind, PlantLimits]:
    """Stores need none. Start costs are left out if the model's money is not known in USD."""
    found, has_usd = {}, not layout.mapped.units.ask()
    plants = OperatingLimits(layout.scope, Operation())
    for one in find_plant_kinds(layout):
        place = one.place
        is_free = place in plants.dispatchable
        if place not in plants.modes or one.kind == STORE or not (is_free or one.kind == "hydro"):
            continue
        if one.kind in ("imports", WEATHER):
            found[one] = PlantLimits(reserve_share=0, synchronous=False)
        else:
            least, start, ramp, inertia = TYPICAL[one.kind]
            own = {"min_output": least, "start_cost": start * has_usd, "ramp": ramp}
            own["reserve_share"] = round(min(ramp * RESERVE_TIME, 1 - least), 2)
            given = {key: value for key, value in own.items() if value and is_free}
            found[one] = PlantLimits(**given, synchronous=True, inertia=inertia)
    return found


def add_typical_operation(given: Operation, layout: SystemLayout) -> tuple[Operation, list[Guess]]:
    """The study's own entries come first. Gives the guesses that the rest are, too."""
    sets = layout.mapped.dataset.sets
    added = {
        one: limits
        for one, limits in find_typical_limits(layout).items()
        if not look_up_in_region(
            given.plants, sets["TECHNOLOGY"][one.place[1]], sets["REGION"][one.place[0]]
        )
    }
    plants = given.plants | {escape_pattern(one.name): limits for one, limits in added.items()}
    whole = given.model_copy(update={"plants": plants, "reserve": given.reserve or TYPICAL_RESERVE})
    return whole, describe_typical_limits(added, layout)


def describe_typical_limits(plants: Collection[PlantKind], layout: SystemLayout) -> list[Guess]:
    doubt = "Its kind could not be told, so it is run as a gas turbine is."
    guesses = doubt_plants(OPERATION, (one for one in plants if not one.is_known), doubt)
    if layout.mapped.units.ask():
        doubt = "It starts for nothing, since the model's money is not known in USD."
        starting = (one for one in plants if TYPICAL.get(one.kind, (0, 0))[1])
        guesses += doubt_plants(OPERATION, starting, doubt)
    return guesses
