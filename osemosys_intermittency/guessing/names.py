"""What names say: plain words, and the codes of the usual naming schemes.

The Starter Data Kits, CLEWs and OSeMOSYS Global string three-letter codes together, as in
PWRSPVTHACE01. OSeMBE and TEMBA begin with a country's two letters, as in SEWIONPH3.
"""

import re

from .osembe import build_name_pattern

SOLAR, WIND, OFFSHORE, HYDRO = "solar", "wind", "offshore wind", "hydro"
CSP, OTHER = "concentrating solar", "other"

_SURE_SIGNS = {
    CSP: r"CSP|SOL(AR)?.?THERM|^[A-Z]{2}SOC\d",
    SOLAR: rf"SOL(?!ID)|SPV|PHOTOV|{build_name_pattern('solar')}",
    WIND: rf"WIND|WND|WON|WOF|EOLI|{build_name_pattern('wind')}",
    HYDRO: rf"HYD(?!ROGEN)|HIDR|RIVER|{build_name_pattern('hydro')}",
    OTHER: r"GEO|WAV|TIDAL|OCEAN|NUC|URN|BIO|WAS|COA|GAS|OIL|DIESEL|DSL|[HL]FO|IMP|TRN|BAT|HYDROGEN"
    + f"|{build_name_pattern()}",
}
_WEAK_SIGNS = {SOLAR: r"PV|SUN", WIND: r"WIN(?!T)|EOL|^PPWN|WTG", HYDRO: r"DAM|ROR|WAT|HPP"}
_COUNTRY = r"^[A-Z][A-Z\d]"
_TWO_LETTERS = {SOLAR: _COUNTRY + "SO", WIND: _COUNTRY + "W[ID]", HYDRO: _COUNTRY + "HY"}
_AT_SEA = r"WOF|OFFSH|^[A-Z]{2}WIOF|WI?ND.?OFF|^PWRWND002$"


def recognise_resource(name: str) -> str | None:
    """The resource that a name mentions first, since a country's code may follow it."""
    for words in (_SURE_SIGNS, _WEAK_SIGNS, _TWO_LETTERS):
        found = [
            (match.start(), place, kind)
            for place, (kind, pattern) in enumerate(words.items())
            if (match := re.search(pattern, name.upper()))
        ]
        if found:
            kind = min(found)[2]
            return OFFSHORE if kind == WIND and _has(_AT_SEA, name) else kind
    return None


def is_electricity(fuel: str) -> bool:
    return _has(r"ELC|ELEC|ELÉC|POWER|STROM|(^|_)F?ELE?(_|\d|$)|^[A-Z]{2}(E[12]|EL\d[A-Z]?)$", fuel)


def is_another_carrier(fuel: str) -> bool:
    """Whether a fuel is named as heat, cooking, cooling, hydrogen or water."""
    return _has(r"HEAT|HET|HEH|HEL|STEAM|COO?K|CKN|COOL|H2|HYDROGEN|HDG|WAT", fuel)


def is_export(fuel: str) -> bool:
    return _has(r"EXP", fuel)


def has_battery(plant: str) -> bool:
    """Whether a plant is named as having a battery, as the Starter Data Kits' PWRSOL001S is."""
    return _has(r"\d{3}S$|BAT|STOR|BESS", plant)


def is_backstop(technology: str) -> bool:
    return _has(r"BACK|BSTOP|BCK|BKS|BST|UNMET|UNSERVED|VOLL|SLACK|SHED|DUMMY", technology)


def is_surely_backstop(technology: str) -> bool:
    return _has(r"BACK.?STOP|BSTOP|UNMET|UNSERVED", technology)


def is_electrolyser(technology: str, outputs: list[str]) -> bool:
    makes_hydrogen = any(_has(r"HYDROGEN|H2|HDG", fuel) for fuel in outputs)
    return makes_hydrogen or _has(r"ELECTROLY|ELYS", technology)


def _has(pattern: str, name: str) -> bool:
    return bool(re.search(pattern, name.upper()))
