"""Our blocks, put into a model file of any dialect. The file's own text stays as it was."""

import re
from collections.abc import Iterator, Sequence

from ..files.bundled import bundled
from ..files.text import read_text
from .statements import Edit, Statement, edited, parse

# Each block is known to be in a file by one name that it declares.
BLOCKS = {
    "index_sets": "MODES_ON_FUEL",
    "storage_hours": "StorageHours",
    "calendar_storage": "CalendarStorage",
    "adequacy_cuts": "CutBound",
}
_DIVIDER = "# ---- the declarations above go before the model's own storage equations ----\n"
_WITHIN_YEAR = {"TIMESLICE", "SEASON", "DAYTYPE", "DAILYTIMEBRACKET"}


def injected(text: str, title: str) -> tuple[str, tuple[str, ...]]:
    """The text with the blocks that it lacks, and notes on what was done."""
    statements = parse(text)
    last = next((one for one in statements if one.kind in ("solve", "data", "end")), None)
    own = [one for one in statements if last is None or one.start < last.start]
    names = {statement.name for statement in statements}
    place = len(text) if last is None else last.start
    edits, notes = [], []
    for block, mark in BLOCKS.items():
        if mark in names:
            continue
        addition = read_text(bundled("model_files") / f"{block}.txt")
        if "FUEL" not in names:
            addition = re.sub(r"\bFUEL\b", "COMMODITY", addition)
        if block == "calendar_storage":
            head, _, addition = addition.partition(_DIVIDER)
            operating = list(_storage_operation(own))
            first = operating[0].start if operating else place
            edits += [
                Edit(first, first, f"\n{head}\n"),
                *(e for s in operating for e in _restrict(s)),
            ]
            notes.append(
                f"In {title}, these now hold only for stores with CalendarStorage = 0: "
                + ", ".join(statement.name for statement in operating)
            )
        edits.append(Edit(place, place, f"\n{addition}\n"))
    return edited(text, edits), tuple(notes)


def _storage_operation(statements: Sequence[Statement]) -> Iterator[Statement]:
    """The constraints on how a store is run, as against how large it is and what it costs."""
    operating = {
        one.name
        for one in statements
        if one.kind == "var"
        and (one.name.startswith("StorageLevel") or _WITHIN_YEAR.intersection(one.indices))
    }
    for one in statements:
        if one.kind == "constraint" and "STORAGE" in one.indices and one.words & operating:
            yield one


def _restrict(constraint: Statement) -> list[Edit]:
    store = next(dummy for dummy, name in constraint.indexing if name == "STORAGE")
    test, closing = f"CalendarStorage[{store}] = 0", constraint.domain[-2].end
    if constraint.condition is None:
        return [Edit(closing, closing, f": {test}")]
    opening = next(t.start for t in constraint.domain if t.start >= constraint.condition.end)
    return [Edit(opening, opening, f"{test} and ("), Edit(closing, closing, ")")]
