"""Tables with a row for each day and a column for each hour, unfolded into a row for each hour."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from ..files.numbers import parse_number
from ..files.tables import Table
from .record import HOURS_PER_DAY
from .units import find_bracketed, make_series_name

HOUR_COLUMN = "hour"

_RANGE_END = re.compile(r"(?<=[\dh]) ?(-|\N{EN DASH}|to) ?\d\d?(:\d\d)?h?(?=\D*$)")
_TWELVE_HOURS = re.compile(r"(\d\d?)(:\d\d)?(?::00)?\s*([ap])\.?m\b\.?", re.IGNORECASE)
_NUMBERED = re.compile(r"(.*?)(?<![\d:])(\d\d?(?::\d\d)?|[012]\d[0-5]\d)(?::00)?(?![\d:])(\D*)")
_HOUR_WORD = re.compile(r"(^|_)(h|he|hr|hour|hour_ending|hora|heure|stunde|period|values?)(?=_|$)")
_A_THING = re.compile(r"plant|unit|zone|bus|node|site|station|region|area|dam|turbine|farm|gen_?$")
_SUMMARY = re.compile(r"total|sum|mean|av|max|min|peak", re.IGNORECASE)
_STEPS_A_DAY = (24, 25, 48, 50, 96, 100)
"""How many columns a day may have, with or without the hour that repeats when clocks go back."""


def unfold_hours(table: Table) -> Table | None:
    """Turn a row for each day into a row for each hour.

    None unless some columns are numbered through a day. A lone series takes the file's name.
    """
    families = _find_numbered_columns(table)
    if not families:
        return None
    hours = next(iter(families.values()))
    families = {name: alike for name, alike in families.items() if list(alike) == list(hours)}
    folded = {column for alike in families.values() for column in alike.values()}
    table.refuse_split(folded)
    kept = [c for c in table.columns if c not in folded and not _SUMMARY.match(c)]
    cells = table.cells[kept].take(np.repeat(np.arange(len(table)), len(hours)))
    cells[HOUR_COLUMN] = pd.Series(np.tile(list(hours), len(table)), cells.index, object)
    filled = np.zeros(len(cells), bool)
    for words, alike in families.items():
        values = table.cells[list(alike.values())].to_numpy().ravel()
        header = _make_header(table, words, is_alone=len(families) == 1)
        cells[header] = pd.Series(values, cells.index, object)
        filled |= ~cells[header].str.fullmatch(r"[0.,-]*").to_numpy(bool)
    spare = np.tile(np.arange(len(hours)) >= len(hours) // 24 * 24, len(table))
    cells = cells[filled | ~spare]
    return replace(table, header=tuple(cells.columns), cells=cells)


def _find_numbered_columns(table: Table) -> dict[str, dict[str, str]]:
    """The columns by the words around their number, and then by that number, in order."""
    families: dict[str, dict[str, str]] = {}
    for column in table.columns:
        number = parse_number(column)
        text = f"{number:g}" if number is not None and "." in column else column
        unit = f" ({find_bracketed(text)})" if find_bracketed(text) else ""
        text = _TWELVE_HOURS.sub(_convert_to_24_hours, re.sub(r"\s*[(\[].*[)\]]", "", text))
        text = _RANGE_END.sub("", text)
        if match := _NUMBERED.fullmatch(text):
            family = families.setdefault(f"{match[1]} {match[3]}".lower() + unit, {})
            hour = re.sub(r"^(\d\d)(\d\d)$", r"\1:\2", match[2])
            if len(family) >= HOURS_PER_DAY - 1 and not hour.strip("0:") and hour not in family:
                hour = "24" + hour.lstrip("0")  # The midnight that ends the day.
            family[hour] = column
    return {
        words: dict(sorted(family.items(), key=lambda item: int(item[0].replace(":", ""))))
        for words, family in families.items()
        if _runs_through_a_day(list(family)) and not _names_things(words)
    }


def _convert_to_24_hours(match: re.Match[str]) -> str:
    return f"{int(match[1]) % 12 + 12 * (match[3].lower() == 'p')}{match[2] or ':00'}"


def _runs_through_a_day(hours: list[str]) -> bool:
    if len(hours) not in _STEPS_A_DAY:
        return False
    if any(":" in hour for hour in hours):
        return True
    numbers = sorted(map(int, hours))
    return numbers[0] <= 1 and numbers == list(range(numbers[0], numbers[0] + len(numbers)))


def _names_things(words: str) -> bool:
    """Whether the numbers count plants or places, of which there happen to be 24."""
    name = make_series_name(words)
    return bool(_A_THING.search(name)) and not _HOUR_WORD.search(name)


def _make_header(table: Table, words: str, is_alone: bool) -> str:
    bare, _, unit = words.partition(" (")
    name = make_series_name(
        table.path.stem if is_alone else _HOUR_WORD.sub("", make_series_name(bare))
    )
    name = f"{name}_series" if table.find(name) or name == HOUR_COLUMN else name
    return f"{name} ({unit}" if unit else name
