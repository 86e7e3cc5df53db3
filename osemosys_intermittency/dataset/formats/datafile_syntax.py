"""The statements of a MathProg data section, as blocks of symbols not yet cut into rows.

How a plain list is cut depends on the number of indices, which a datafile does not state. So
`parse_statements` only finds the blocks, and `datafile_rows` cuts them once that number is known.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from ...arrays import Ints
from .spelling import NAME
from .tokens import Tokens

FREE = -1
"""The star in a slice, in place of a token's place."""

Slice = tuple[int, ...] | None


@dataclass(frozen=True)
class DataBlock:
    """A list of symbols or, with `columns`, a table, under the slice that is in force.

    One list can serve several parameters. Each row then has `values` values, and this block's own
    is number `own`, which is None for the set that the rows define.
    """

    start: int
    slice: Slice
    symbols: Ints
    values: int
    own: int | None
    columns: Ints | None = None
    transposed: bool = False
    dots_are_gaps: bool = False


@dataclass
class DataStatement:
    """One set or parameter. All numbers here are the places of tokens."""

    kind: Literal["set", "param"]
    name: str
    start: int
    default: int | None = None
    subscripts: tuple[int, ...] = ()
    blocks: list[DataBlock] = field(default_factory=list)


def parse_statements(tokens: Tokens) -> Iterator[DataStatement]:
    """Every statement up to `end`. GLPK ignores what follows that, and so do we."""
    if tokens.word() == "data":
        tokens.place += 1
        tokens.expect(";", "after 'data'")
    while not tokens.at_end and tokens.word() != "end":
        keyword = tokens.word()
        if keyword not in ("set", "param"):
            raise tokens.unexpected("'set', 'param' or 'end'")
        tokens.place += 1
        if keyword == "set":
            yield _parse_set(tokens)
        elif tokens.word() == "default" or tokens.text == ":":
            yield from _parse_side_by_side(tokens)
        else:
            statement = _parse_name(tokens, "param")
            statement.default = _parse_default(tokens)
            yield _parse_blocks(tokens, statement)


def _parse_name(tokens: Tokens, kind: Literal["set", "param"]) -> DataStatement:
    name = tokens.word() or ""
    if not NAME.fullmatch(name):
        raise tokens.unexpected(f"the name of a {'set' if kind == 'set' else 'parameter'}")
    return DataStatement(kind, name, tokens.symbol("a name"))


def _parse_default(tokens: Tokens) -> int | None:
    if tokens.word() != "default":
        return None
    tokens.place += 1
    return tokens.symbol("a value after 'default'")


def _parse_set(tokens: Tokens) -> DataStatement:
    statement = _parse_name(tokens, "set")
    if tokens.skip("["):
        statement.subscripts = _parse_slice(tokens, "]", stars=False)
    return _parse_blocks(tokens, statement)


def _parse_slice(tokens: Tokens, close: str, stars: bool = True) -> tuple[int, ...]:
    parts = []
    while True:
        parts.append(FREE if stars and tokens.skip("*") else tokens.symbol("a member of a set"))
        if not tokens.skip(","):
            tokens.expect(close, "or ',' in this list of members")
            return tuple(parts)


def _parse_blocks(tokens: Tokens, statement: DataStatement) -> DataStatement:
    is_set = statement.kind == "set"
    opening, closing = "()" if is_set else "[]"
    values, own = (0, None) if is_set else (1, 0)
    in_force: Slice = None
    transposed = False
    while not tokens.skip(";"):
        start = tokens.place
        if tokens.skip(",") or tokens.skip(":="):
            continue
        if tokens.word() is not None:
            block = DataBlock(start, in_force, tokens.run(commas=True), values, own)
            _refuse_missing_semicolon(tokens, statement, block)
        elif (turns := _skip_transposition(tokens)) or tokens.skip(":"):
            transposed |= turns
            columns = tokens.run(commas=False)
            tokens.expect(":=", f"after the column names of {statement.name}")
            block = DataBlock(
                start, in_force, tokens.run(commas=False), 1, 0, columns, transposed, True
            )
            _refuse_missing_semicolon(tokens, statement, block)
            if tokens.text == "," and len(block.symbols) % (len(columns) + 1):
                raise tokens.unexpected(f"the rest of this row of {statement.name}")
        elif tokens.skip(opening):
            in_force, transposed = _parse_slice(tokens, closing), False
            block = DataBlock(start, in_force, np.empty(0, int), values, own)
        else:
            raise tokens.unexpected(f"data for {statement.name}, or ';' to end it")
        statement.blocks.append(block)
    return statement


def _skip_transposition(tokens: Tokens) -> bool:
    if tokens.text != "(" or tokens.word(1) != "tr":
        return False
    tokens.place += 2
    tokens.expect(")", "after '(tr'")
    tokens.skip(":")
    return True


def _refuse_missing_semicolon(tokens: Tokens, statement: DataStatement, block: DataBlock) -> None:
    """Without its semicolon, a statement would take the next one in as members."""
    if tokens.text not in (":=", ":"):
        return
    last = block.symbols[-4 : -1 if tokens.text == ":=" else None]
    for place, word in zip(last, tokens.members(last), strict=True):
        if word in ("set", "param") and tokens.lines[place] > tokens.lines[place - 1]:
            raise tokens.error(place, f"the ';' that ends {statement.name} is missing before this.")


def _parse_side_by_side(tokens: Tokens) -> list[DataStatement]:
    """`param default 0 : A B := ...`, the form that otoole writes, with one name or several."""
    default = _parse_default(tokens)
    tokens.expect(":", "after the default")
    tokens.skip(",")
    sets = []
    if tokens.word() is not None and tokens.is_next(":"):
        sets.append(_parse_name(tokens, "set"))
        tokens.skip(":")
    parameters: list[DataStatement] = []
    while not (parameters and tokens.skip(":=")):
        parameters.append(_parse_name(tokens, "param"))
        tokens.skip(",")
    start, symbols = tokens.place, tokens.run(commas=True)
    for own, statement in [*enumerate(parameters), *((None, one) for one in sets)]:
        statement.default = None if own is None else default
        statement.blocks = [
            DataBlock(start, None, symbols, len(parameters), own, dots_are_gaps=True)
        ]
    _refuse_missing_semicolon(tokens, parameters[0], parameters[0].blocks[0])
    tokens.expect(";", f"to end {parameters[0].name}")
    return sets + parameters
