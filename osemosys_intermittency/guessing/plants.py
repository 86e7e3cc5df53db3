"""Which power plants are solar, wind or hydro: by what they take, their shapes and their names."""

from collections.abc import Iterator

from . import names
from .electricity import Electricity
from .guess import Guess
from .names import CSP, HYDRO, OFFSHORE, OTHER, SOLAR, WIND
from .shapes import is_steady
from .survey import Survey, Technology

MOST_YIELD = {SOLAR: 0.35, WIND: 0.6, OFFSHORE: 0.65}
"""A yearly capacity factor above this is more than the weather gives."""
LEAST_YIELD = 0.08
"""An unnamed plant with a yearly capacity factor below this is not suspected of being wind or
solar."""
UNKNOWN = "unknown plant"
UNCONFIRMED = "No name confirms it."


def guess_plants(survey: Survey, electricity: Electricity) -> Iterator[tuple[Technology, Guess]]:
    """A guess for each plant that burns nothing, unless it is plainly none of the three."""
    plants = [
        one
        for one in survey.technologies
        if one.outputs & electricity.fuels
        and not (one.main_inputs & electricity.fuels or survey.is_backstop(one))
        and (not survey.burns(one) or _only_pays_for_nature(survey, one))
    ]
    supplies = _find_weather_supplies(survey, electricity)
    shaped = {fuel for one in supplies for fuel in one.outputs}
    # A plant that has no limit of its own would otherwise suffer the weather twice.
    plants = supplies + [
        one
        for one in plants
        if _find_yield(survey, one) < 0.999 or shaped.isdisjoint(survey.trace_inputs(one))
    ]
    has_nights = any(map(survey.is_dark_at_night, plants))
    for plant in plants:
        if guess := _guess(survey, plant, has_nights):
            mean = _find_yield(survey, plant)
            if MOST_YIELD.get(guess.kind, 1) < mean < 0.999:
                guess = guess.doubting(
                    f"Its series is scaled to the model's yield of {mean:.2f}, which is high."
                )
            if guess.kind in MOST_YIELD and names.has_battery(plant.name) and not guess.doubt:
                guess = guess.doubting(
                    "It is named as if it had a battery, which its series lacks."
                )
            yield plant, guess


def _find_weather_supplies(survey: Survey, electricity: Electricity) -> list[Technology]:
    """Wind and solar that reach the grid through another fuel: sunlight itself, or hydrogen."""
    makers = (one for fuel in electricity.fuels for one in survey.makers[fuel])
    feeding = {
        fuel
        for one in makers
        if not (one.main_inputs & electricity.fuels or survey.follows_nature(one))
        for fuel in survey.trace_inputs(one)
    }
    return [
        one
        for one in survey.technologies
        if one.outputs & feeding and not one.outputs & electricity.fuels
        if not survey.burns(one)
        and 0 < _find_yield(survey, one) <= MOST_YIELD.get(_recognise(survey, one) or "", -1)
    ]


def _find_yield(survey: Survey, plant: Technology) -> float:
    return float(survey.shares @ plant.factors) * plant.availability


def _only_pays_for_nature(survey: Survey, plant: Technology) -> bool:
    """Whether a plant is named as wind or solar and yields as little, though what it takes has a
    price: land, or a resource with a royalty."""
    kind = names.spell_out_weather(plant.name) or names.recognise_resource(plant.name)
    fuels = {names.recognise_resource(survey.fuels[fuel]) for fuel in plant.main_inputs}
    return OTHER not in fuels and _find_yield(survey, plant) <= MOST_YIELD.get(kind or "", -1)


def _recognise(survey: Survey, plant: Technology) -> str | None:
    """The resource that its name tells or, failing that, the names of what it takes."""
    chain = [plant.name, *(survey.fuels[fuel] for fuel in survey.trace_inputs(plant))]
    first = next(filter(None, map(names.recognise_resource, chain)), None)
    plain = names.spell_out_weather(plant.name)
    if plain is None or first == CSP or _find_yield(survey, plant) > MOST_YIELD[plain]:
        return first
    # A dam may be named after a place, such as Windsor.
    return first if first == HYDRO and not survey.varies_within_seasons(plant) else plain


def _guess(survey: Survey, plant: Technology, has_nights: bool) -> Guess | None:
    def guess(kind: str, reason: str, doubt: str = "") -> Guess:
        return Guess(kind, (plant.name,), f"takes no fuel, {reason}", doubt)

    named, is_dark = _recognise(survey, plant), survey.is_dark_at_night(plant)
    if named == HYDRO:
        return guess(HYDRO, "and is named for water")
    if plant.has_store:
        doubt = "It draws on a store, so it keeps the model's own values."
        return None if named in (None, OTHER) else guess(UNKNOWN, f"and is named {named}", doubt)
    if named == CSP:
        if has_nights and not is_dark:
            doubt = "It seems to store heat, so it keeps the model's own values."
            return guess(CSP, "is named so, and runs at night", doubt)
        doubt = "It is given the shape of photovoltaics. Take it out if it stores heat."
        return guess(SOLAR, f"and is named {CSP}", doubt)
    if is_dark and named == SOLAR:
        return guess(SOLAR, "gives nothing at night, and is named so")
    if is_dark and survey.seasons is not None and named != OTHER:
        return guess(SOLAR, "and gives nothing at night", f"It is named {named}." if named else "")
    if named == SOLAR:
        doubt = "The model has it run at night. Take it out if it has a battery of its own."
        return guess(SOLAR, "and is named so", doubt if has_nights else "")
    if named in (WIND, OFFSHORE):
        return guess(named, "and is named so")
    if named or any(mode.emissions for mode in plant.modes) or not survey.follows_nature(plant):
        return None

    doubt = UNCONFIRMED
    if is_dark:
        return guess(SOLAR, "and gives nothing in some slices", doubt)
    mean = survey.shares @ plant.factors
    if survey.varies_within_seasons(plant) and mean <= MOST_YIELD[OFFSHORE]:
        return guess(WIND, "and varies through day and night", doubt)
    if survey.seasons is not None and not is_steady(plant.factors):
        return guess(HYDRO, "and varies by season", doubt)
    if LEAST_YIELD <= mean * plant.availability <= MOST_YIELD[WIND]:
        doubt = (
            "It keeps the model's own values. If it is wind or solar, add it under "
            "`capacity_factor`."
        )
        return guess(UNKNOWN, "and has a low yield", doubt)
    return None
