"""How names and numbers are written, so that each is read back as it was."""

import re
from typing import Any

NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_WHOLE_NUMBER = re.compile(r"([+-]?[0-9]{1,15})([.,]0{0,2})?")


def spell_number(value: float) -> str:
    """The shortest digits that give the same number back."""
    return repr(float(value) + 0.0).removesuffix(".0")


def spell_symbol(value: Any) -> str:
    """A number or a name in MathProg. A name that could be taken for anything else is quoted."""
    if not isinstance(value, str):
        return spell_number(value)
    return value if NAME.fullmatch(value) else "'" + value.replace("'", "''") + "'"


def parse_whole_number(member: int | str) -> int | None:
    """The integer that a member spells, as 2020 and 2020.0 do."""
    match = _WHOLE_NUMBER.fullmatch(str(member))
    return int(match[1]) if match else None
