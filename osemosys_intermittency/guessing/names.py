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
    SOLAR: rf"SOL(?!ID)|SPV|PHOTOV|FOTOV|{build_name_pattern('solar')}",
    WIND: rf"WIND|WND|WON|WOF|EOLI|AEROGEN|{build_name_pattern('wind')}",
    HYDRO: rf"HYD(?!ROGEN)|HIDR|RIVER|{build_name_pattern('hydro')}",
    OTHER: r"GEO|WAV|TIDAL|OCEAN|NUC|URN|BIO|WAS|COA|GAS|OIL|DIESEL|DSL|[HL]FO|IMP|TRN|BAT|HYDROGEN"
    + f"|{build_name_pattern()}",
}
_WEAK_SIGNS = {SOLAR: r"PV|SUN", WIND: r"WIN(?!T)|EOL|^PPWN|WTG", HYDRO: r"DAM|ROR|WAT|HPP"}
_COUNTRY = r"^[A-Z][A-Z\d]"
_TWO_LETTERS = {SOLAR: _COUNTRY + "SO", WIND: _COUNTRY + "W[ID]", HYDRO: _COUNTRY + "HY"}
_PLAIN_SIGNS = {SOLAR: r"SOLAR|PWRSOL|SPV|PHOTOV", WIND: r"WIND|WND|PWRWO[NF]"}
_COUNTRYS_ELECTRICITY = r"^[A-Z]{2}(E[12]|EL\d\d?[A-Z]?)$"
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


def spell_out_weather(name: str) -> str | None:
    """Wind or solar, if a name plainly has just one of them, after whatever else: GEO_WIND."""
    kinds = [kind for kind, pattern in _PLAIN_SIGNS.items() if _has(pattern, name)]
    if len(kinds) != 1:
        return None
    return OFFSHORE if kinds == [WIND] and _has(_AT_SEA, name) else kinds[0]


def is_electricity(fuel: str) -> bool:
    return _has(rf"ELC|ELEC|ELÉC|POWER|STROM|(^|_)F?ELE?(_|\d|$)|{_COUNTRYS_ELECTRICITY}", fuel)


def is_another_carrier(fuel: str) -> bool:
    """Whether a fuel is named as heat, cooking, cooling, hydrogen or water.

    Ghana's electricity, GHEL01, is not: a country's code may run into the next.
    """
    carriers = r"HEAT|HET|HEH|HEL|STEAM|COO?K|CKN|COOL|H2|HYDROGEN|HDG|WAT"
    return _has(carriers, fuel) and not _has(_COUNTRYS_ELECTRICITY, fuel)


def is_export(fuel: str) -> bool:
    return _has(r"EXP", fuel)


def has_battery(plant: str) -> bool:
    """Whether a plant is named as having a battery, as the Starter Data Kits' PWRSOL001S is."""
    return _has(r"\d{3}S$|BAT|STOR|BESS", plant)


def is_battery(technology: str) -> bool:
    return _has(r"BATT|BESS|STOR|(^|_|PWR)BAT", technology)


def is_backstop(technology: str) -> bool:
    return _has(r"BACK|BSTOP|BCK|BKS|BST|UNMET|UNSERVED|VOLL|SLACK|SHED|DUMMY", technology)


def is_surely_backstop(technology: str) -> bool:
    return _has(r"BACK.?STOP|BSTOP|UNMET|UNSERVED", technology)


def is_electrolyser(technology: str, outputs: list[str]) -> bool:
    makes_hydrogen = any(_has(r"HYDROGEN|H2|HDG", fuel) for fuel in outputs)
    return makes_hydrogen or _has(r"ELECTROLY|ELYS", technology)


def _has(pattern: str, name: str) -> bool:
    return bool(re.search(pattern, name.upper()))
