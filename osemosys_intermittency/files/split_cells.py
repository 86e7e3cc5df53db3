"""Rows with more cells than the header has names, because a separator in a cell has no quotes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from .numbers import NO_VALUE, parse_number

_WHOLE = re.compile(r"[+-]?\d+")
_GROUPED = re.compile(r"[+-]?\d{1,3}(,\d{3})+(\.\d+)?")
_COMPARED_ROWS = 200

Row = Sequence[str]


@dataclass(frozen=True)
class Rejoined:
    """The long rows, cut to the header's width, and the columns that cannot be trusted in them."""

    rows: list[list[str]]
    doubtful: range


def rejoin_cells(long: Sequence[Row], whole: Sequence[Row], width: int, mark: str) -> Rejoined:
    """Find the column in which the `long` rows were split, by comparison with the `whole` ones.

    Where several columns could be it, all from the first to the last of them are doubtful.
    """
    has_points = [any(_has_point(row[c]) for row in _sample(whole)) for c in range(width)]

    def can_join(pieces: Row, column: int) -> bool:
        if _is_word(pieces[0]) or (_is_word(pieces[-1]) and not is_numeric[column]):
            return any(map(str.isalpha, pieces[0] + pieces[-1]))
        is_decimal = len(pieces) == 2 and _WHOLE.fullmatch(pieces[0]) and pieces[1].isdecimal()
        is_decimal = is_decimal and not has_points[column]
        return mark == "," and bool(is_decimal or _GROUPED.fullmatch(",".join(pieces)))

    usual = _read_numbers(_sample(whole), width)
    is_numeric = [not whole or np.isfinite(column).any() for column in usual.T]
    places = [
        column
        for column in range(width)
        if all(can_join(row[column : column + len(row) - width + 1], column) for row in long)
    ]
    if not places:  # Several columns are split, or the header lacks a name.
        first = (c for c in range(width) if any(can_join(row[c : c + 2], c) for row in long))
        return Rejoined([list(row[:width]) for row in long], range(next(first, 0), width))
    if whole:
        tried = ([_join(row, place, width, mark) for row in _sample(long)] for place in places)
        misfits = np.array([_count_misfits(_read_numbers(rows, width), usual) for rows in tried])
        places = np.array(places)[misfits <= misfits.min() + 0.5].tolist()
    rows = [_join(row, places[0], width, mark) for row in long]
    return Rejoined(rows, range(places[0], places[-1] + 1 if whole else width))


def _join(row: Row, column: int, width: int, mark: str) -> list[str]:
    end = column + len(row) - width + 1
    return [*row[:column], mark.join(row[column:end]), *row[end:]]


def _count_misfits(numbers: Floats, usual: Floats) -> float:
    """How many cells of a row, on average, are unlike all that their columns hold in whole rows."""
    low, high = np.fmin.reduce(usual), np.fmax.reduce(usual)
    room = np.fmax(high - low, np.fmax(np.abs(low), np.abs(high)) / 4) + 1
    outside = (numbers < low - room) | (numbers > high + room)
    other_kind = np.isnan(numbers) != np.isnan(low)
    return float((outside | other_kind).sum(axis=1).mean())


def _read_numbers(rows: Sequence[Row], width: int) -> Floats:
    """NaN stands for any cell that is no number."""
    return np.array([list(map(parse_number, row)) for row in rows], float).reshape(-1, width)


def _sample(rows: Sequence[Row]) -> Sequence[Row]:
    return rows[:: len(rows) // _COMPARED_ROWS + 1]


def _has_point(text: str) -> bool:
    return "." in text and parse_number(text) is not None


def _is_word(text: str) -> bool:
    """Whether a cell is prose, and no number, date or mark of a missing value."""
    return text[:1].isalpha() and text.lower() not in NO_VALUE
