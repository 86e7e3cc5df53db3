"""Numbers as people write them: decimal commas, thousands marks, per cent signs and `n/e`."""

import math
import re
from collections.abc import Iterable
from typing import Literal

DecimalMark = Literal[".", ","]

NO_VALUE = frozenset(
    {"", "-", "--", "..", "...", ":", "?", "\N{EN DASH}", "\N{EM DASH}"}
    | {"na", "n/a", "n.a.", "n/e", "n/d", "nd", "n.d.", "nan", "null", "none", "missing"}
    | {"#n/a", "#na", "#nv", "#n/d"}
)
"""What stands for a missing number, in lower case."""

_GROUP_SPACE = re.compile(r"(?<=\d)[\s'\N{RIGHT SINGLE QUOTATION MARK}](?=\d{3}(?!\d))")
_SIGNS = str.maketrans("\N{MINUS SIGN}\N{FULLWIDTH HYPHEN-MINUS}\N{FULLWIDTH FULL STOP}", "--.")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_SPELLINGS: dict[DecimalMark, re.Pattern[str]] = {
    ".": re.compile(r"[+-]?((\d+|[1-9]\d{0,2}(,\d{2,3})*,\d{3})(\.\d*)?|\.\d+)([eE][+-]?\d+)?"),
    ",": re.compile(r"[+-]?((\d+|[1-9]\d{0,2}(\.\d{3})+)(,\d*)?|,\d+)([eE][+-]?\d+)?"),
}
_PREFERRED: dict[DecimalMark, tuple[DecimalMark, ...]] = {".": (".", ","), ",": (",", ".")}


def reads_either_way(text: str) -> bool:
    """Whether the mark may be a decimal or a thousands mark, as in 1.234 and 1,234."""
    return _EITHER_WAY.fullmatch(text) is not None


def find_decimal_mark(texts: Iterable[str]) -> DecimalMark | None:
    """The decimal mark of the first number that can be read in one way only."""
    for text in texts:
        if "." in text or "," in text:
            bare = _strip_number(text)
            marks = [mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(bare)]
            if len(marks) == 1:
                return marks[0]
    return None


def parse_number(text: str, decimal: DecimalMark = ".") -> float | None:
    """Read a number. The result is NaN for a mark of no value, and None for any other text.

    `decimal` settles what can be read in two ways, such as 1.234.
    """
    if text.lower() in NO_VALUE:
        return math.nan
    bare = text if text.replace(decimal, "").isdecimal() else _strip_number(text)
    for mark in _PREFERRED[decimal]:
        if _SPELLINGS[mark].fullmatch(bare):
            plain = bare.replace(",", "") if mark == "." else bare.replace(".", "")
            value = float(plain.replace(",", ".")) / (100 if text.endswith("%") else 1)
            return value if math.isfinite(value) else None
    return None


def _strip_number(text: str) -> str:
    return _GROUP_SPACE.sub("", text.removesuffix("%").rstrip()).translate(_SIGNS)
