"""What a model file expects of its data."""

from collections.abc import Iterable, Mapping
from itertools import takewhile

from ..dataset.standard import Definition, known_definitions
from .statements import Statement

_ATTRIBUTES = {",", "default", "within", "in", "dimen", "binary", "integer", "symbolic", "<=", ">="}


def read_declarations(statements: Iterable[Statement]) -> Mapping[str, Definition]:
    """Each set and parameter that is not computed by the model itself."""
    given = [one for one in statements if one.kind in ("set", "param") and ":=" not in one.body]
    names = {statement.name for statement in given}
    known = known_definitions("FUEL" if "FUEL" in names else "COMMODITY")
    declared: dict[str, Definition] = {}
    for statement in given:
        usual = known.get(statement.name, Definition("set", dtype="str"))
        declared[statement.name] = (
            _define_set(statement, usual)
            if statement.kind == "set"
            else _define_parameter(statement)
        )
    return declared


def _define_set(statement: Statement, usual: Definition) -> Definition:
    within = tuple(
        word for word in _read_attribute(statement, "within") if word not in ("(", "cross", ")")
    )
    size = int(next(iter(_read_attribute(statement, "dimen")), len(within) or 1))
    if len(within) != size:
        within = usual.within if len(usual.within) == size else ("",) * size
    return Definition(
        "set",
        statement.indices,
        dtype=usual.dtype,
        within=within if statement.indices or size > 1 else (),
        default_in_model="default" in statement.body,
    )


def _define_parameter(statement: Statement) -> Definition:
    return Definition(
        "param",
        statement.indices,
        _parse_constant("".join(_read_attribute(statement, "default"))),
        "str" if "symbolic" in statement.body else "float",
        default_in_model="default" in statement.body,
    )


def _read_attribute(statement: Statement, keyword: str) -> list[str]:
    """The words from a keyword up to the next attribute."""
    if keyword not in statement.body:
        return []
    after = statement.body[statement.body.index(keyword) + 1 :]
    return list(takewhile(lambda word: word not in _ATTRIBUTES, after))


def _parse_constant(text: str) -> float | None:
    """The number that an expression is, if it is no more than that."""
    try:
        return float(text)
    except ValueError:
        return None
