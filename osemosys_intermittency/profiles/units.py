"""Units of power, energy, shares and weather, and the names of series without them."""

import re
from dataclasses import dataclass
from typing import Literal
from unicodedata import normalize

from ..errors import InputError, suggestion

TargetUnit = Literal["MW", "a fraction", "W/m²", "m/s", "°C"]
"""The unit that values are turned into."""


@dataclass(frozen=True)
class FileUnit:
    """A unit that a file may use, and how to convert from it.

    A value times `scale`, plus `shift`, is in the unit `goal`: times an hour, for energy.
    """

    name: str
    scale: float
    goal: TargetUnit = "MW"
    is_energy: bool = False
    shift: float = 0.0

    @property
    def is_share(self) -> bool:
        return self.goal == "a fraction"


_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12, "p": 1e15}
_MULTIPLES = {"": 1.0, "百": 1e2, "千": 1e3, "万": 1e4, "百万": 1e6, "億": 1e8, "亿": 1e8}
_HOURS = {"s": 1 / 3600, "h": 1.0, "hr": 1.0, "hour": 1.0, "d": 24.0, "day": 24.0}
_RESPELT = {
    "千瓦": "kw", "兆瓦": "mw", "时": "h",
    "вт": "w", "к": "k", "м": "m", "\N{CYRILLIC SMALL LETTER GHE}": "g", "ч": "h",
    "kilo": "k", "mega": "m", "giga": "g", "watts": "w", "watt": "w", "per": "/",
    "\N{MINUS SIGN}": "-", "m-2": "/m2", "^": "",
}  # fmt: skip
_POWER = re.compile(
    r"(?:x?(?P<times>10{2,})|10(?P<exponent>[1-9])|(?P<multiple>百万|[百千万億亿]))?(?P<prefix>[kmgtp]?)"
    r"(?:(?P<joule>j)|w(?:-?(?P<hour>h(?:ours?|r)?)|el?|m[eé]d(?:ios?)?|ac|avg)?)"
    r"(?P<area>/m2)?(?:/(?P<per>s|hr?|hour|d|day))?(?P<area_last>/m2)?"
)
_NAMED = {
    **dict.fromkeys(("%", "percent", "pct"), FileUnit("percent", 0.01, "a fraction")),
    **dict.fromkeys(("fraction", "p.u.", "pu"), FileUnit("fraction", 1.0, "a fraction")),
    **dict.fromkeys(("m/s", "ms-1", "m/sec"), FileUnit("m/s", 1.0, "m/s")),
    **dict.fromkeys(("km/h", "kmh", "kph", "km/hr"), FileUnit("km/h", 1 / 3.6, "m/s")),
    **dict.fromkeys(("mph", "mp/h"), FileUnit("mph", 0.44704, "m/s")),
    **dict.fromkeys(("kn", "kt", "kts", "knots"), FileUnit("knots", 1852 / 3600, "m/s")),
    **dict.fromkeys(("°c", "oc", "c", "degc", "celsius"), FileUnit("°C", 1.0, "°C")),
    **dict.fromkeys(("°f", "of", "f", "degf"), FileUnit("°F", 5 / 9, "°C", shift=-160 / 9)),
    **dict.fromkeys(("k", "kelvin"), FileUnit("K", 1.0, "°C", shift=-273.15)),
}
_USUAL = ("W", "kW", "MW", "GW", "TW", "Wh", "kWh", "MWh", "GWh", "TWh", "GJ", "MJ/h", "W/m2")
_BRACKETED = re.compile(r"[(\[]\s*([^()\[\]]*?)\s*[)\]]")
_SUFFIX = re.compile(r"(?:[\s_,]+|(?=[万千]))([万千]?[kmgt]wh?|[mgtp]j|%|percent|pct)$", re.I)
_RATE = re.compile(r"(?<![a-z])(per|eur|usd|gbp|price|cost)(?![a-z])", re.IGNORECASE)
_LIKE_POWER = re.compile(
    r"[^/]{0,6}(?:[kmgt](?:w|va)\w{0,3}|btu|toe|tep|cal|therms?|hp|瓦)(?:/\w{1,5})?", re.IGNORECASE
)


def recognise_unit(text: str) -> FileUnit | None:
    """The unit that a text such as `kWh/m2` or `万kW` spells, or None."""
    name = normalize("NFKC", text).strip("()[] ")
    key = re.sub(r"[\s_·*⋅]", "", name.lower())
    if key in _NAMED:
        return _NAMED[key]
    for other, ours in _RESPELT.items():
        key = key.replace(other, ours)
    match = _POWER.fullmatch(key)
    if match is None or (match["per"] and not (match["joule"] or match["hour"])):
        return None
    watts = _PREFIXES[match["prefix"]] * _MULTIPLES[match["multiple"] or ""]
    watts *= float(match["times"] or 1) * 10 ** int(match["exponent"] or 0)
    watts /= (3600 if match["joule"] else 1) * _HOURS[match["per"] or "h"]
    is_energy = bool(match["joule"] or match["hour"]) and not match["per"]
    name = next((usual for usual in _USUAL if usual.lower() == key), name)
    if match["area"] or match["area_last"]:
        return FileUnit(name, watts, "W/m²", is_energy)
    return FileUnit(name, watts / 1e6, "MW", is_energy)


def make_per_square_metre(unit: FileUnit) -> FileUnit:
    """The unit of an irradiance whose file leaves out the area, as in MJ/hr."""
    if unit.goal != "MW":
        return unit
    return FileUnit(f"{unit.name} on a m²", unit.scale * 1e6, "W/m²", unit.is_energy)


def find_unit(name: str, where: str) -> FileUnit:
    """The unit that a user has named, or an InputError that offers the nearest."""
    unit = recognise_unit(name)
    if unit is None:
        choices = [*_USUAL, *(unit.name for unit in _NAMED.values())]
        raise InputError(f"{where}: '{name}' is not a unit. {suggestion(name, choices)}")
    return unit


def split_header(header: str) -> tuple[str, FileUnit | None]:
    """The name of a series, in lower case with underscores, and the unit in its header.

    `Load [GW]` is `load`. `load_gw` is `load_mw`, as its values will be in MW. The unit stays in
    the name of a series that is kept in it, as in `wind_speed_km_h`.
    """
    header = normalize("NFKC", header)
    for match in _BRACKETED.finditer(header):
        if unit := recognise_unit(match[1]):
            kept = unit.goal in ("m/s", "°C") or (unit.goal == "W/m²" and unit.scale == 1)
            return make_series_name(header if kept else header.replace(match[0], " ")), unit
    suffix = _SUFFIX.search(header)
    if suffix and not _RATE.search(header) and (unit := recognise_unit(suffix[1])):
        return make_series_name(header[: suffix.start()] + ("" if unit.is_share else "_mw")), unit
    return make_series_name(header), None


def find_bracketed(header: str) -> str | None:
    """What stands where a header's unit would. The letter of `G(h)` is no unit."""
    texts = _BRACKETED.findall(normalize("NFKC", header))
    return next((text for text in reversed(texts) if len(text) > 1), None)


def is_like_power(text: str) -> bool:
    """Whether a unit that is not known is probably one of power or energy, such as MVA."""
    return _LIKE_POWER.fullmatch(text) is not None and not _RATE.search(text)


def make_series_name(text: str) -> str:
    """A text as the name of a series: in lower case, with underscores between its words."""
    return re.sub(r"[\W_]+", "_", normalize("NFKC", text).lower()).strip("_") or "series"
