"""Which fuel a name mentions."""

import re

from . import names
from .osembe import build_name_pattern

_FUELS = {
    "Nuclear": ("NUC|URN|URAN", ["nuclear"]),
    "Coal": ("COA|LIGN|PEAT", ["coal"]),
    "Oil": ("OIL|DIESEL|DSL|[HL]FO|PET|OHC|FOB|GASOL|KER|CRU", ["oil"]),
    "Gas": ("GAS|NGS|NGCC|LNG|[CO]CG", ["gas"]),
    "Biomass and waste": ("BIO|WAS|MSW|WOOD|BAGAS", ["biomass", "waste"]),
    "Geothermal": ("GEO", ["geothermal"]),
    "Marine": ("WAV|TIDAL|OCEAN", ["marine"]),
}
"""The words and three-letter codes by which each is named, and its sources in OSeMBE."""
_PATTERNS = {"Hydrogen": "HYDROGEN|(?<![A-Z]{6})H2"} | {
    kind: f"{words}|{build_name_pattern(*sources, or_fuel=True)}"
    for kind, (words, sources) in _FUELS.items()
}
_WEATHER = names.SOLAR, names.CSP, names.WIND, names.OFFSHORE, names.HYDRO


def find_fuel(name: str) -> str | None:
    """The fuel that a name mentions first, since a country's code may follow it."""
    found = [
        (match.start(), place, kind)
        for place, (kind, pattern) in enumerate(_PATTERNS.items())
        if (match := re.search(pattern, name.upper()))
    ]
    if not found:
        return None
    start, _, kind = min(found)
    return None if names.recognise_resource(name[:start]) in _WEATHER else kind


def looks_renewable(plant: str) -> bool:
    """Whether a plant is named after the weather or a renewable fuel, which waste is not."""
    if (fuel := find_fuel(plant)) is None:
        return names.recognise_resource(plant) in _WEATHER
    is_waste = re.search(f"WAS|MSW|{build_name_pattern('waste')}", plant.upper())
    return fuel in ("Biomass and waste", "Geothermal", "Marine") and not is_waste
