"""A MathProg model cut into statements: enough to see what it declares, and where to edit it."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import takewhile
from typing import NamedTuple

_TOKEN = re.compile(
    r"""\#[^\n]* | /\*.*?\*/
    | (?P<token> '(?:[^'\n]|'')*' | "(?:[^"\n]|"")*" | s\.t\. | [A-Za-z_]\w*
        | (?:\d+(?:\.(?!\.)\d*)?|\.\d+)(?:[eE][+-]?\d+)? | := | \.\. | <> | != | <= | >= | \S)""",
    re.VERBOSE | re.DOTALL,
)
_NESTING = {"{": 1, "(": 1, "[": 1, "}": -1, ")": -1, "]": -1}
_NAMED = {"set", "param", "var", "minimize", "maximize", "table"}
_UNNAMED = {"check", "display", "printf", "for", "solve", "end", "data"}
# The words that may come before a constraint's name, and how many tokens each takes.
_CONSTRAINT_WORDS = {"s.t.": 1, "subject": 2, "subj": 2}


class Token(NamedTuple):
    text: str
    start: int
    end: int


class Edit(NamedTuple):
    """Text that takes the place of the characters from `start` up to `end`."""

    start: int
    end: int
    text: str


@dataclass(frozen=True)
class Statement:
    """One statement of a model file, and where it stands in the text.

    `kind` is the opening keyword, or "constraint". `rest` is all that follows the name.
    """

    kind: str
    name: str
    rest: tuple[Token, ...]
    start: int
    end: int

    @cached_property
    def words(self) -> frozenset[str]:
        """Every name, number and sign after the statement's own name."""
        return frozenset(token.text for token in self.rest)

    @cached_property
    def domain(self) -> tuple[Token, ...]:
        """The indexing expression with its braces, or nothing."""
        has_alias = bool(self.rest) and self.rest[0].text[0] in "'\""
        tokens = self.rest[has_alias:]
        if not tokens or tokens[0].text != "{":
            return ()
        closing = next((place for place, _ in find_outermost(tokens) if place), len(tokens))
        return tokens[: closing + 1]

    @cached_property
    def body(self) -> tuple[str, ...]:
        """The words after the domain, without the closing semicolon."""
        begin = self.domain[-1].end if self.domain else 0
        return tuple(token.text for token in self.rest[:-1] if token.start >= begin)

    @cached_property
    def condition(self) -> Token | None:
        """The colon that opens the domain's condition."""
        return next(
            (token for _, token in find_outermost(self.domain[1:-1]) if token.text == ":"), None
        )

    @cached_property
    def indexing(self) -> tuple[tuple[str, str], ...]:
        """The dummy index and the set of each subscript. Either is "" if it has no plain name."""
        inside = [
            token
            for token in self.domain[1:-1]
            if self.condition is None or token.start < self.condition.start
        ]
        commas = [place for place, token in find_outermost(inside) if token.text == ","]
        entries = zip([-1, *commas], [*commas, len(inside)], strict=True)
        return tuple(
            index
            for before, after in entries
            for index in _parse_indices([token.text for token in inside[before + 1 : after]])
        )

    @property
    def indices(self) -> tuple[str, ...]:
        """The set of each subscript."""
        return tuple(name for _, name in self.indexing)


@lru_cache(maxsize=16)
def parse(text: str) -> tuple[Statement, ...]:
    """The statements of the model section. Text that is not valid MathProg is left to GLPK."""
    statements = []
    tokens: list[Token] = []
    braces = 0
    for match in _TOKEN.finditer(text):
        if not match["token"]:
            continue
        word = match["token"]
        tokens.append(Token(word, match.start(), match.end()))
        braces += (word == "{") - (word == "}")
        if braces <= 0 and (word == ";" or (word == "}" and _closes_loop(tokens))):
            statements.append(_build_statement(tokens))
            tokens, braces = [], 0
            if statements[-1].kind in ("end", "data"):
                break
    return tuple(statements)


def take_before_solve(statements: Sequence[Statement]) -> Sequence[Statement]:
    """The statements that make the problem, as against those that report on its solution."""
    return list(takewhile(lambda one: one.kind not in ("solve", "data", "end"), statements))


def find_outermost(tokens: Sequence[Token]) -> Iterator[tuple[int, Token]]:
    """The tokens that no bracket encloses, with their places."""
    depth = 0
    for place, token in enumerate(tokens):
        step = _NESTING.get(token.text, 0)
        if min(depth, depth + step) == 0:
            yield place, token
        depth += step


def apply_edits(text: str, edits: Iterable[Edit]) -> str:
    """The text with these edits, which must not overlap. Those at one place keep their order."""
    parts, done = [], 0
    for edit in sorted(edits, key=lambda edit: edit.start):
        parts += [text[done : edit.start], edit.text]
        done = edit.end
    return "".join([*parts, text[done:]])


def _closes_loop(tokens: Sequence[Token]) -> bool:
    """Whether the last brace ends the block of a `for`, which needs no semicolon."""
    return tokens[0].text == "for" and any(token.text == ";" for token in tokens)


def _build_statement(tokens: Sequence[Token]) -> Statement:
    word, start, end = tokens[0].text, tokens[0].start, tokens[-1].end
    if word in _UNNAMED:
        return Statement(word, "", tuple(tokens[1:]), start, end)
    kind, place = (word, 1) if word in _NAMED else ("constraint", _CONSTRAINT_WORDS.get(word, 0))
    name = tokens[min(place, len(tokens) - 1)].text
    return Statement(kind, name, tuple(tokens[place + 1 :]), start, end)


def _parse_indices(words: list[str]) -> list[tuple[str, str]]:
    """The subscripts of one entry of a domain: `SET`, `i in SET` or `(i,j) in SET`."""
    if "in" not in words:
        return [("", words[0])] if words else []
    place = words.index("in")
    dummies = [word for word in words[:place] if word.isidentifier()]
    if place == 1:
        return [(words[0], "".join(words[place + 1 : place + 2]))]
    return [(dummy, "") for dummy in dummies]
