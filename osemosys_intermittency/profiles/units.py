"""Units of power, energy and shares, and the names of series without them."""

import re
from dataclasses import dataclass
from unicodedata import normalize

from ..errors import InputError, suggestion


@dataclass(frozen=True)
class Unit:
    """A value times `scale` is MW, MWh in a step, or a fraction."""

    name: str
    scale: float
    is_energy: bool = False
    is_share: bool = False


_PREFIXES = {"": 1e-6, "k": 1e-3, "M": 1.0, "G": 1e3, "T": 1e6}
_PERCENT = Unit("percent", 0.01, is_share=True)
_FRACTION = Unit("fraction", 1.0, is_share=True)
_UNITS = {
    **{f"{p}w".lower(): Unit(f"{p}W", scale) for p, scale in _PREFIXES.items()},
    **{f"{p}wh".lower(): Unit(f"{p}Wh", scale, is_energy=True) for p, scale in _PREFIXES.items()},
    **dict.fromkeys(("%", "percent", "pct"), _PERCENT),
    **dict.fromkeys(("fraction", "p.u.", "pu"), _FRACTION),
}
_BRACKETED = re.compile(r"[(\[]\s*([^()\[\]]*?)\s*[)\]]")
_SUFFIX = re.compile(r"[\s_]([kmgt]wh?|%|percent|pct)$", re.IGNORECASE)
_RATE = re.compile(r"(?<![a-z])(per|eur|usd|gbp|price|cost)(?![a-z])", re.IGNORECASE)


def known_unit(text: str) -> Unit | None:
    return _UNITS.get(text.strip("()[] ").lower())


def find_unit(name: str, where: str) -> Unit:
    unit = known_unit(name)
    if unit is None:
        choices = [unit.name for unit in _UNITS.values()]
        raise InputError(f"{where}: '{name}' is not a unit. {suggestion(name, choices)}")
    return unit


def split_header(header: str) -> tuple[str, Unit | None]:
    """The name of a series, in lower case with underscores, and the unit in its header.

    `Load [GW]` is `load`. `load_gw` is `load_mw`, as its values will be in MW.
    """
    header = normalize("NFKC", header)
    for match in _BRACKETED.finditer(header):
        if unit := known_unit(match[1]):
            return series_name(header.replace(match[0], " ")), unit
    if (suffix := _SUFFIX.search(header)) and not _RATE.search(header):
        unit = _UNITS[suffix[1].lower()]
        return series_name(header[: suffix.start()] + ("" if unit.is_share else "_mw")), unit
    return series_name(header), None


def series_name(text: str) -> str:
    return re.sub(r"[\W_]+", "_", normalize("NFKC", text).lower()).strip("_") or "series"
