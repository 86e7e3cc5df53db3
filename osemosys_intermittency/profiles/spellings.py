"""Dates in rarer spellings, or without a year, rewritten in the forms that `stamps` reads."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from unicodedata import normalize

import numpy as np
import pandas as pd

from ..files.tables import Table
from .stamps import MINUTES_PER_HOUR, STAMP, parse_clock, parse_month_number
from .yearless import LEAP_YEAR

_WORD = r"[^\W\d_]{3,}\.?"
_CLOCK = r"\d\d?:\d\d(?::\d\d)?(?: ?[ap]\.?m\.?)?"
_REWRITES = tuple(
    (re.compile(pattern, re.IGNORECASE), better)
    for pattern, better in (
        (r"(?<=\d)(st|nd|rd|th|er|o)\b|\b(of|del?|at|um|à)\s", ""),
        (r"\s+", " "),
        (rf"^({_CLOCK}),? (.+)", r"\2 \1"),
        (r"^(\d{4}) ?[年년] ?(\d\d?) ?[月월] ?(\d\d?) ?[日일] ?", r"\1-\2-\3 "),
        (r"^(\d\d?) ?[月월] ?(\d\d?) ?[日일] ?", rf"{LEAP_YEAR}-\1-\2 "),
        (r"(?<=\d)[時时시点]$", ":00"),
        (r"^(\d\d)(\d\d)((?:19|20)?\d\d)(?=[ _T]\d)", r"\1/\2/\3"),
        # The day of the week
        (rf"^{_WORD},? (?=\d\d?\.?[ /-]?{_WORD}|{_WORD} \d|\d{{1,4}}[-/.]\d\d?\b)", ""),
        (rf"^({_WORD}) (\d\d?) ({_CLOCK})(.*) (\d{{4}})$", r"\2 \1 \5 \3\4"),
        (rf"^(\d{{4}})[ /-]({_WORD})[ /-](\d\d?)\b", r"\3 \2 \1"),
        (rf"^({_WORD})[/-](\d\d?)[/-](\d{{4}}|\d\d)\b", r"\2-\1-\3"),
        (rf"^(\d\d? {_WORD}), (?=\d{{4}})", r"\1 "),
        (r"^(\d{1,4})\.?[ _](\d\d?)\.?[ _](\d{1,4})\b\.?", r"\1-\2-\3"),
    )
)
_YEARLESS = tuple(
    (re.compile(rf"{pattern}(?:(?:[\sT,:_-]+|(?<!\d))(?P<clock>\d.*))?"), better)
    for pattern, better in (
        (rf"(?P<day>\d\d?)\.?[ /-]?(?P<month>{_WORD})", r"\g<day> \g<month> {} \g<clock>"),
        (rf"(?P<month>{_WORD})[ /-]?(?P<day>\d\d?)", r"\g<day> \g<month> {} \g<clock>"),
        (r"(\d\d?)([/-])(\d\d?)(?![-/])", r"\1\2\3\g<2>{} \g<clock>"),
        (r"(\d\d?)\.(\d\d?)(?:\.|(?= \d))", r"\1.\2.{} \g<clock>"),
    )
)


def respell_dates(table: Table, has_hours: bool) -> tuple[Table, str | None]:
    """The table with a column of dates rewritten, and that column's name if they have no year.

    Those are put in a leap year. `has_hours` is whether other columns give the time of day: Jan-20
    is otherwise a month.
    """
    for column in table.columns:
        texts = table.cells[column].to_numpy()
        sample = [text for text in texts[:: len(texts) // 40 + 1] if text]
        tidied = list(map(_tidy, sample))
        if _most(tidied, _has_year) and not has_hours_for_years(texts):
            is_yearless = _most(sample, re.compile(r"[^年년]*[月월]").match)
            return _rewrite(table, column, _tidy), column if is_yearless else None
        dates = {found for text in tidied if (found := _add_year(text, needs_clock=not has_hours))}
        is_dated = _most(tidied, lambda text: _add_year(text, needs_clock=not has_hours))
        if is_dated and (len(dates) > 1 or len(texts) <= 96) and not _are_hour_ranges(tidied):
            return _rewrite(table, column, lambda text: _add_year(_tidy(text)) or text), column
    return table, None


def _most(sample: list[str], test: Callable[[str], object]) -> bool:
    return 2 * sum(bool(test(text)) for text in sample) > len(sample)


def _has_year(text: str) -> bool:
    match = None if text.isdecimal() else STAMP.match(text)
    return match is not None and all(map(parse_month_number, re.findall(_WORD, match[1])))


def _tidy(text: str) -> str:
    text = normalize("NFKC", text)
    for pattern, better in _REWRITES:
        text = pattern.sub(better, text)
    return text.strip()


def _match_yearless(text: str) -> tuple[re.Match[str], str] | None:
    for pattern, better in _YEARLESS:
        if (match := pattern.fullmatch(text)) and parse_month_number(
            match.groupdict().get("month", "1")
        ):
            return match, better
    return None


def _add_year(text: str, needs_clock: bool = False) -> str | None:
    """`1 Jul 13:00` as `1 Jul 2004 13:00`. None if the text is no day and month."""
    found = _match_yearless(text)
    if found is None or (needs_clock and not found[0]["clock"]):
        return None
    return found[0].expand(found[1].format(LEAP_YEAR)).strip()


def has_hours_for_years(texts: np.ndarray) -> bool:
    """Whether the 13 of `1 Jul 13`, or the 1300, runs through a day as the rows go on."""
    middle = _match_yearless(_tidy(texts[len(texts) // 2]))
    if middle is None or "month" not in middle[0].re.groupindex:
        return False
    found = [one[0] for text in pd.unique(texts[:2000]) if (one := _match_yearless(_tidy(text)))]
    if not all("day" in match.re.groupindex and match["clock"] for match in found):
        return False
    hours = [parse_clock(match["clock"])[0] // MINUTES_PER_HOUR for match in found]
    same_day = sum(a.group("day", "month") == b.group("day", "month") for a, b in pairwise(found))
    return len(set(hours)) > 2 and min(hours) >= 0 and 2 * same_day > len(found)


def _are_hour_ranges(texts: list[str]) -> bool:
    """Whether these are 0-1, 1-2 and so on."""
    pairs = [re.fullmatch(r"(\d\d?)-(\d\d?)", text) for text in texts]
    return all(pair and (int(pair[2]) - int(pair[1])) % 24 == 1 for pair in pairs)


def _rewrite(table: Table, column: str, respell: Callable[[str], str]) -> Table:
    codes, distinct = pd.factorize(table.cells[column].to_numpy())
    texts = np.array([text if text == column else respell(text) for text in distinct], object)
    cells = table.cells.copy()
    cells[column] = pd.Series(texts[codes], cells.index, object)
    return replace(table, cells=cells)
