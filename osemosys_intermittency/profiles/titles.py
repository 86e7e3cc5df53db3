"""What the lines above a file's header say: its zone, place, units and mark for missing values."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, takewhile
from typing import Self

from ..files.cells import is_value, name_key
from ..files.tables import Table
from .units import FileUnit, make_series_name, recognise_unit
from .zones import find_zone_in, find_zones_in_prose, name_offset, names_a_zone, parse_fixed_offset

_NUMBER = r"[+-]?\d+(?:[.,]\d+)?"
_WHEN_IT_WAS_MADE = re.compile(
    r"(creat|generated|download|export|updat|retriev|printed|erstellt)"
    r"[^;]{0,40}?(?<![\d+-])\d\d?:\d\d[^,;]*",
    re.IGNORECASE,
)
_MISSING = re.compile(
    r"missing|no.?data|fill.?value|not available|null value|fehl|manquant|faltan|ausente|sin dato",
    re.IGNORECASE,
)
_MARKER = re.compile(r"(?<![\w.,/-])(-\d+(?:[.,]\d+)?|9{3,}(?:[.,]\d+)?)(?![\w/%-])")
_WORD_MARKER = re.compile(r"[:=]\s*['\"]?([A-Za-z*#/]{1,4})['\"]?\.?$")
_ENDING = re.compile(
    r"(hour|period|interval)[ -]ending|end of (the |each )?(hour|period|interval)", re.IGNORECASE
)
_UNIT_PHRASE = re.compile(
    r"[(\[]([^()\[\]]+)[)\]]|(?:\b(?:in|en|em)\s|(?:units?|einheit|unidade?|unité|単位|单位)\b\W*)"
    r"([^\s,;()\[\]]+)",
    re.IGNORECASE,
)
_PAIR = re.compile(r"([^\W\d][\w ]*?(?: ?\([^()]*\))?)\s*[:=]\s*([^\s,;|]+(?:,\d+)?)")
_ZONE_AS_NUMBER = re.compile(
    r"(?<!local )(?<!site )\b(?:time ?zone|tz|utc offset)[\s:=\"]+"
    r"([+-]?\d\d?(?:[.,:]\d+)?)\b(?![-/])",
    re.IGNORECASE,
)
_OFFSET = re.compile(r"([+-]?\d+(?:[.,:]\d+)?)\s*(?:h|hrs?|hours?)?\.?")
_ELEVATION = re.compile(
    r"(?<!sun )(?<!solar )\b(?:elev(?:ation|aci[oó]n)?|alt(?:itude?)?|height ?above ?sea ?level)"
    r"(?P<before>\.? ?[(\[][^()\[\]]*[)\]]|_?(?:m|ft)\b)?[ \t:=\"]*"
    rf"(?P<height>{_NUMBER}) ?(?P<after>ft\b|feet)?",
    re.IGNORECASE,
)
_THOUSANDS = re.compile(r"(?<=\b\d)[, ](?=\d{3} ?(m|ft|feet)\b)")
_METRES_PER_FOOT = 0.3048
_MOST_FOOTNOTES = 30
_STATION_KEYS = ("station", "name", "state", "timezone", "latitude", "longitude", "elevation")


@dataclass(frozen=True)
class Titles:
    """What a file says above its header and below its data.

    `lines` are prose. `fields` are the values that have a name, by its `name_key`.

    A row of names with rows of values under it gives a record for each of the file's `sites`.
    `footnotes` are the lines of prose under the data.
    """

    lines: tuple[str, ...]
    fields: Mapping[str, str]
    sites: tuple[Mapping[str, str], ...] = ()
    footnotes: tuple[str, ...] = ()

    @classmethod
    def of(cls, table: Table) -> Self:
        rows = [_drop_padding(row) for row in table.titles]
        lines, sites, fields = [], list[Mapping[str, str]](), dict[str, str]()
        while rows:
            row = rows.pop(0)
            if records := _read_records(row, rows):
                sites, rows = sites or records, rows[len(records) :]
            elif _is_station(row):
                fields |= dict(zip(_STATION_KEYS, row, strict=True))
            elif row := [cell for cell in row if cell]:
                lines.append(" ".join(row))
                key, *value = row if len(row) == 2 else re.split("[:=]", lines[-1], maxsplit=1)
                fields.setdefault(name_key(key.strip("#: ")), "".join(value).strip())
                fields |= _read_pairs(row)
        fields |= sites[0] if sites else {}
        return cls(tuple(lines), fields, tuple(sites), _read_footnotes(table))

    def of_site(self, label: str) -> Self:
        """The titles as they hold for one of several sites, whose rows carry this label."""
        own = next((site for site in self.sites if site.get("locationid") == label), {})
        return replace(self, fields={**self.fields, **own})

    def number(self, *names: str) -> float | None:
        """The number that follows one of the names. South and west are negative."""
        texts = [f"{name} {self.fields[name]}" for name in names if name in self.fields]
        pattern = (
            rf"\b(?:{'|'.join(names)})\b(?:\s*\([^)]*\))?[\s:=\"]*({_NUMBER})\s*°?\s*([SW]\b)?"
        )
        for text in (*texts, *self.lines):
            if match := re.search(pattern, text, re.IGNORECASE):
                value = float(match[1].replace(",", "."))
                return -abs(value) if match[2] else value
        return None

    @property
    def latitude(self) -> float | None:
        return self.number("latitude", "lat", "latitud")

    @property
    def longitude(self) -> float | None:
        return self.number("longitude", "lon", "lng", "longitud")

    @property
    def elevation(self) -> float | None:
        match = re.search(rf"^elevation.*= *({_NUMBER}) ?m", "\n".join(self.lines), re.I | re.M)
        if match:
            return float(match[1].replace(",", "."))
        lines = [_THOUSANDS.sub("", line) for line in self.lines]
        lines += [f"{key} {value}" for key, value in self.fields.items()]
        text = "\n".join(lines)
        if (match := _ELEVATION.search(text)) is None:
            return None
        is_in_feet = re.search(r"ft|feet", f"{match['before']} {match['after']}", re.IGNORECASE)
        return float(match["height"].replace(",", ".")) * (_METRES_PER_FOOT if is_in_feet else 1)

    @property
    def stated_zone(self) -> str | None:
        """What a field such as `Time Zone` holds, whether or not it is a zone that we know."""
        stated = {key: value for key, value in self.fields.items() if value and names_a_zone(key)}
        in_prose = (match[1] for line in self.lines if (match := _ZONE_AS_NUMBER.search(line)))
        return stated.get("datatimezone") or next(chain(stated.values(), in_prose), None)

    @property
    def zone(self) -> str | None:
        # Open-Meteo names a zone with summer time, but keeps this one offset all year.
        if (seconds := self.number("utcoffsetseconds")) is not None:
            return name_offset(round(seconds / 60))
        stated = self.stated_zone or ""
        if offset := _OFFSET.fullmatch(stated.replace("\N{MINUS SIGN}", "-")):
            minutes = parse_fixed_offset(offset[1].replace(",", "."))
            if minutes is not None and abs(minutes) <= 14 * 60:
                return name_offset(minutes)
        if zone := next(find_zones_in_prose(f"time {stated}"), None) or find_zone_in(stated):
            return zone
        prose = [_WHEN_IT_WAS_MADE.sub("", line) for line in (*self.lines, *self.footnotes)]
        named = {zone for line in prose for zone in find_zones_in_prose(line)}
        return named.pop() if len(named) == 1 else None

    @property
    def ending(self) -> bool:
        return any(map(_ENDING.search, self.lines))

    @property
    def missing(self) -> str | None:
        """What stands for a missing value, such as -999."""
        named = (f"{key}: {value}" for site in self.sites[:1] for key, value in site.items())
        for line in (*self.lines, *filter(_MISSING.match, named), *self.footnotes):
            if _MISSING.search(line) and (
                found := _MARKER.search(line) or _WORD_MARKER.search(line)
            ):
                return found[1]
        return None

    def unit_of(self, header: str) -> str | None:
        """The unit that is given for one column, as it is written."""
        if stated := self.fields.get(name_key(f"{header} units")):
            return stated
        name = re.escape(header)
        pattern = rf"^\W*{name}[\s:].*[(\[]([^()\[\]]+)[)\]]\s*$|(?<!\w){name} in ([^\s,;]+)"
        match = re.search(pattern, "\n".join(self.lines), re.IGNORECASE | re.MULTILINE)
        return match and (match[1] or match[2])

    def common_unit(self, headers: Sequence[str]) -> FileUnit | None:
        """The one unit of power or energy in the titles, unless they give it for some columns."""
        names = {make_series_name(header) for header in headers}
        units = set()
        for line in self.lines:
            words = set(make_series_name(line).split("_"))
            if names & words and len(names) > 1:
                continue
            if not re.search(r"capacity|installed|nominal|rated|peak", line, re.IGNORECASE):
                units |= set(_find_units(line))
        return units.pop() if len(units) == 1 else None


def _find_units(line: str) -> Iterator[FileUnit]:
    for bracketed, worded in _UNIT_PHRASE.findall(line):
        bare = re.sub(r"^(in|units?|単位|单位)\W+", "", bracketed, flags=re.I)
        text = bare or worded.rstrip(".:")
        if len(text) > 1 and (unit := recognise_unit(text)) and unit.goal == "MW":
            yield unit


def _read_footnotes(table: Table) -> tuple[str, ...]:
    """The last rows, as far as each has only one cell."""
    rows = (list(filter(None, row)) for row in table.cells.tail(_MOST_FOOTNOTES).to_numpy()[::-1])
    return tuple(row[0] for row in takewhile(lambda row: len(row) == 1, rows))


def _drop_padding(row: Sequence[str]) -> list[str]:
    cells = list(row)
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _read_records(names: Sequence[str], below: Sequence[Sequence[str]]) -> list[Mapping[str, str]]:
    """The rows of values under a row of names, each by those names."""

    def has_values(row: Sequence[str]) -> bool:
        return sum(map(is_value, row)) >= 2 and len(row) <= len(names)

    if len(names) < 2 or any(is_value(name) or ":" in name for name in names):
        return []
    keys = list(map(name_key, names))
    return [dict(zip(keys, row, strict=False)) for row in takewhile(has_values, below)]


def _read_pairs(row: Sequence[str]) -> dict[str, str]:
    """The values of a line that has several, as `Lat,35.2,Time Zone,-6` or `lat=35.2; tz=-6`."""
    if len(row) > 2 and len(row) % 2 == 0 and not any(map(is_value, row[::2])):
        pairs = list(zip(row[::2], row[1::2], strict=True))
    else:
        pairs = _PAIR.findall(", ".join(row))
    return {name_key(key.strip("#:= ")): value for key, value in pairs if len(pairs) > 1}


def _is_station(row: Sequence[str]) -> bool:
    """Whether a row is the first line of a TMY3 file, which describes its station without names."""
    kinds = [is_value(cell) for cell in row]
    return kinds == [True, False, False, True, True, True, True]
