"""Time zones by the names that people and publishers give them."""

import re
from collections.abc import Iterator
from datetime import timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, available_timezones

from ..errors import InputError, suggest_nearest
from ..files.cells import name_key

SUMMER_TIME_ZONES = {
    "WET": "Europe/Lisbon",
    "CET": "Europe/Brussels",
    "MEZ": "Europe/Brussels",
    "EET": "Europe/Athens",
    "WET/WEST": "Europe/Lisbon",
    "CET/CEST": "Europe/Brussels",
    "EET/EEST": "Europe/Athens",
    "EPT": "America/New_York",
    "CPT": "America/Chicago",
    "MPT": "America/Denver",
    "PPT": "America/Los_Angeles",
}
"""Names that publishers use for the clock with its summer time."""

_HOURS_AHEAD = {
    "Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "BST": 1, "CET": 1, "CEST": 2, "MEZ": 1,
    "MESZ": 2, "EET": 2, "EEST": 3, "EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7,
    "MDT": -6, "PST": -8, "PDT": -7, "AKST": -9, "AKDT": -8, "HST": -10, "AEST": 10, "AEDT": 11,
    "AWST": 8, "NZST": 12, "NZDT": 13, "JST": 9, "KST": 9, "HKT": 8, "SGT": 8, "PHT": 8, "MYT": 8,
    "ICT": 7, "WIB": 7, "PKT": 5, "MSK": 3, "EAT": 3, "CAT": 2, "SAST": 2, "WAT": 1, "BRT": -3,
    "ACST": 9.5, "ACDT": 10.5, "NPT": 5.75, "IRST": 3.5, "MMT": 6.5, "SLST": 5.5,
}  # fmt: skip
_OFFSET = re.compile(r"(?:UTC|GMT)?\s*([+-]?)\s?(\d\d?(?:\.\d+)?)(?::?([0-5]\d))?")
_IN_TEXT = re.compile(
    r"(?<![a-z])((?:africa|america|asia|atlantic|australia|europe|indian|pacific)/[\w/-]+"
    r"|(?:utc|gmt)(?:\s*[+-]\s?\d\d?(?::?\d\d|\.\d+)?)?|[wce]et|mez|[ecmp]st|aest"
    rf"|(?-i:{'|'.join([*SUMMER_TIME_ZONES, *list(_HOURS_AHEAD)[1:]])}))(?![a-z])",
    re.IGNORECASE,
)
_TIME_WORD = re.compile(r"time|hour|date|zeit|hora|heure|zone|[(\[]", re.IGNORECASE)
_IN_WORDS = {
    "(?:coordinated )?universal|greenwich mean": "UTC",
    "western european": "WET", "central european": "CET", "eastern european": "EET",
    "west african?": "WAT", "central african?": "CAT", "east african?": "EAT",
    "south african? standard": "SAST", "moscow": "MSK", "pakistan standard": "PKT",
    "indian? standard": "UTC+5:30", "nepal(?: standard)?": "NPT", "iran standard": "IRST",
    "myanmar(?: standard)?": "MMT", "sri lanka standard": "SLST",
    "afghanistan(?: standard)?": "UTC+4:30",
    "indochina": "ICT", "china standard|beijing": "UTC+8",
    "japan standard": "JST", "korean? standard": "KST", "new zealand standard": "NZST",
    "australian western standard": "AWST", "australian central standard": "UTC+9:30",
    "australian eastern standard": "AEST",
    "eastern standard": "EST", "central standard": "CST", "mountain standard": "MST",
    "pacific standard": "PST", "eastern prevailing": "EPT", "central prevailing": "CPT",
    "mountain prevailing": "MPT", "pacific prevailing": "PPT",
}  # fmt: skip
"""What stands before `Time` in the name of a zone."""

# Windows has its own names, such as `AUS Eastern Standard Time`, which are not the American zones.
_SPELT_OUT = re.compile(rf"\b(?<!AUS )(?<!\bSA )({'|'.join(_IN_WORDS)}) time\b", re.IGNORECASE)
_LIKE_A_ZONE = re.compile(
    r"(?i:(?:time|hour|stamp)s?(?: are)?(?: in | ?[(\[]))([A-Z]{2,4}T)\b"
    r"|((?:[A-Z][\w.]* )+(?:Standard|Daylight|Summer) Time)"
)
_ZONE_KEY = re.compile(
    r"(data)?(tz|timezone(offset)?|(utc|gmt|tz)offset|offset(from|to)(utc|gmt)|zeitzone"
    r"|zonahoraria|fus(o|eau)hor\w+)(hours)?([(\[].*[)\]])?"
)


def parse_fixed_offset(name: str) -> int | None:
    """Minutes ahead of UTC for a name such as EST, +01:00 or UTC-5, else None."""
    name = name.strip().upper()
    if name in _HOURS_AHEAD:
        return round(_HOURS_AHEAD[name] * 60)
    match = _OFFSET.fullmatch(name)
    if match is None or float(match[2]) > 24:
        return None
    return (round(float(match[2]) * 60) + int(match[3] or 0)) * (-1 if match[1] == "-" else 1)


def name_offset(minutes: int) -> str:
    """UTC, UTC-5 or UTC+5:30."""
    hours, rest = divmod(abs(minutes), 60)
    ahead = f"{'-' if minutes < 0 else '+'}{hours}{f':{rest:02}' if rest else ''}"
    return f"UTC{ahead if minutes else ''}"


def find_zone_in(text: str) -> str | None:
    """The zone that a header such as `Time (CET)` or `utc_timestamp` names."""
    match = _IN_TEXT.search(text)
    if match is None:
        return next(_find_spelt_out_zones(text), None)
    return match[1] if "/" in match[1] else match[1].upper()


def names_a_zone(key: str) -> bool:
    """Whether a field or a column, such as `Time Zone`, is there to hold a zone."""
    return _ZONE_KEY.fullmatch(name_key(key)) is not None


def find_words_like_a_zone(text: str) -> str | None:
    """What seems meant as a zone, though it may be none that we know, or several, as IST is."""
    match = _LIKE_A_ZONE.search(text)
    return match and (match[1] or match[2])


def find_zones_in_prose(line: str) -> Iterator[str]:
    """The zones that a title names. `wet`, `est` and `Asia/Pacific` are other words there."""
    line = line.replace("\N{MINUS SIGN}", "-")
    names = [match[1] for match in _IN_TEXT.finditer(line)]
    if offsets := [name for name in names if re.match(r"(?i)(utc|gmt)\s*[+-]", name)]:
        # In `CET (UTC+1)` or `UTC+1/UTC+2`, the offset may be that of the winter alone.
        names = [name for name in names if "/" in name or name in SUMMER_TIME_ZONES] or offsets
    for name in names:
        if "/" in name:
            yield from {name} & available_timezones()
        elif name[:3].upper() in ("UTC", "GMT") or (name.isupper() and _TIME_WORD.search(line)):
            yield name.upper()
    if not names:
        yield from _find_spelt_out_zones(line)


def _find_spelt_out_zones(text: str) -> Iterator[str]:
    for words in _SPELT_OUT.findall(text):
        yield next(zone for name, zone in _IN_WORDS.items() if re.fullmatch(name, words.lower()))


def find_zone(name: str, where: str) -> tzinfo:
    """The time zone with this name or offset. `where` opens the message if there is none."""
    full_name = SUMMER_TIME_ZONES.get(name.strip().upper(), name.strip())
    offset = parse_fixed_offset(full_name)
    if offset is not None and abs(offset) <= 14 * 60:
        return timezone(timedelta(minutes=offset))
    try:
        return ZoneInfo(full_name)
    except (KeyError, ValueError, OSError):
        known = {zone.lower(): zone for zone in sorted(available_timezones())}
    if full_name.lower() in known:
        return ZoneInfo(known[full_name.lower()])
    problem = f"{where}: '{name}' is not a time zone, such as Europe/Madrid, UTC or UTC-5."
    raise InputError(f"{problem} {suggest_nearest(name, known.values())}".rstrip())
