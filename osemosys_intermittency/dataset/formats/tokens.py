"""A datafile cut into tokens by GLPK's rules."""

import math
import re
from bisect import bisect_left
from pathlib import Path

import numpy as np
import pandas as pd

from ...arrays import Ints
from ...errors import InputError
from .spelling import NUMBER, spell_number

_TOKEN = re.compile(
    r"""[^\S\n]*(
        [A-Za-z0-9_+.\-]+ | \n | := | \#.* | /\*[\s\S]*?(?:\*/|\Z)
        | '(?:[^'\n]|'')*+' | "(?:[^"\n]|"")*+" | \S | \Z
    )""",
    re.VERBOSE,
)
_BARE = re.compile(r"[A-Za-z0-9_+.\-]+")
_END = "end of file"


class Tokens:
    """The tokens of a file, without its comments. A token is known by its place in the file.

    A symbol is a number or a name, and every other token is a mark. Each distinct token is looked
    at only once, which is what makes a table of many equal numbers quick to read.
    """

    def __init__(self, path: Path, text: str) -> None:
        self.path = path
        codes, distinct = pd.factorize(np.array([*_TOKEN.findall(text), _END], object))
        lines = 1 + np.array([token.count("\n") for token in distinct])[codes].cumsum()
        kept = np.array([not _is_blank(token) for token in distinct])[codes]
        self._codes, self.lines = codes[kept], lines[kept]
        self._texts = distinct
        names = [_parse_name(token) for token in distinct]
        self._numbers = np.array([_parse_number(token) for token in distinct])
        self._words = np.array(names, object)
        self._members = np.array(list(map(_parse_member, names, self._numbers.tolist())), object)
        is_mark = np.array([name is None for name in names])
        self._is_comma = distinct == ","
        self._is_dot = self._words == "."
        self._marks = np.flatnonzero(is_mark[self._codes]).tolist()
        self._stops = np.flatnonzero((is_mark & ~self._is_comma)[self._codes]).tolist()
        self.place = 0

    @property
    def text(self) -> str:
        """The present token, as it was written."""
        return self._texts[self._codes[self.place]]

    @property
    def at_end(self) -> bool:
        return self.place == len(self._codes) - 1

    def word(self, ahead: int = 0) -> str | None:
        """The text of a symbol without its quotes, or None for a mark."""
        return self._words[self._codes[min(self.place + ahead, len(self._codes) - 1)]]

    def is_next(self, mark: str) -> bool:
        return not self.at_end and self._texts[self._codes[self.place + 1]] == mark

    def skip(self, mark: str) -> bool:
        """Step over this mark, if it comes next."""
        found = self.text == mark
        self.place += found
        return found

    def expect(self, mark: str, purpose: str) -> None:
        if not self.skip(mark):
            raise self.unexpected(f"'{mark}' {purpose}")

    def symbol(self, what: str) -> int:
        """Step over one symbol, and give its place."""
        if self.word() is None:
            raise self.unexpected(what)
        self.place += 1
        return self.place - 1

    def run(self, commas: bool) -> Ints:
        """Step over the symbols up to the next mark, or the next but for commas."""
        marks = self._stops if commas else self._marks
        places = np.arange(self.place, marks[bisect_left(marks, self.place)])
        self.place += len(places)
        return places[~self._is_comma[self._codes[places]]] if commas else places

    def members(self, places: Ints) -> np.ndarray:
        """Integers for bare whole numbers, as GLPK takes 1, 01 and 1.0 for one, and else text."""
        return self._members[self._codes[places]]

    def numbers(self, places: Ints) -> np.ndarray:
        """NaN for a symbol that is not a number."""
        return self._numbers[self._codes[places]]

    def are_dots(self, places: Ints) -> np.ndarray:
        return self._is_dot[self._codes[places]]

    def where(self, line: int) -> str:
        return f"{self.path}, line {line}"

    def error(self, place: int, message: str) -> InputError:
        return InputError(f"{self.where(self.lines[place])}: {message}")

    def unexpected(self, expected: str) -> InputError:
        """The error for the present token."""
        found = f"'{self.text[:60]}'" if self.word() is None else repr(self.word())[:60]
        if self.at_end:
            return self.error(max(self.place - 1, 0), f"expected {expected}, but the file ends.")
        if self.text.startswith("/*"):
            line = self.lines[self.place] - self.text.count("\n")
            return InputError(f"{self.where(line)}: this comment is never closed by '*/'.")
        if self.text in ("'", '"'):
            return self.error(self.place, f"the quote {self.text} is not closed on its line.")
        hint = ""
        if self.text == ",":
            hint = " Part a table's cells with spaces, and write decimals with a point."
        elif self.word() is None and self.text not in ":=;()[]*":
            hint = " A name with this character needs quotes around it."
        return self.error(self.place, f"expected {expected}, and found {found}.{hint}")


def _is_blank(token: str) -> bool:
    is_closed_comment = token.startswith("/*") and token[2:].endswith("*/")
    return token in ("", "\n") or token.startswith("#") or is_closed_comment


def _parse_name(token: str) -> str | None:
    if len(token) > 1 and token[0] in "'\"":
        return token[1:-1].replace(token[0] * 2, token[0])
    return token if _BARE.fullmatch(token) else None


def _parse_number(token: str) -> float:
    return float(token) if NUMBER.fullmatch(token) else math.nan


def _parse_member(name: str | None, number: float) -> int | str | None:
    if not math.isfinite(number):
        return name
    return int(number) if number.is_integer() and abs(number) < 1e15 else spell_number(number)
