"""Our blocks of equations, put into a model file of any dialect, whose own text stays as it was."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache

from ..dataset.standard import STORAGE_RATE_LIMITS
from ..errors import InputError, listing
from ..files.bundled import find_bundled
from ..files.text import read_text
from .statements import Edit, Statement, apply_edits, parse, take_before_solve


@dataclass(frozen=True)
class EquationBlock:
    """Some equations that can be added to a model, from a `file` in model_files.

    A model that declares the name `mark` has them already.
    """

    file: str
    title: str
    mark: str


CALENDAR = EquationBlock("calendar_storage.txt", "calendar-linked storage", "CalendarStorage")
CUTS = EquationBlock("adequacy_cuts.txt", "adequacy cuts", "CutBound")
INDEX_SETS = EquationBlock("index_sets.txt", "the bundled model's index sets", "MODES_ON_FUEL")
BLOCKS = (
    EquationBlock("storage_hours.txt", "storage hours", "StorageHours"),
    CALENDAR,
    CUTS,
    INDEX_SETS,
)
_DIVIDER = "# ---- the declarations above go before the model's own storage equations ----\n"
_WITHIN_YEAR = {"TIMESLICE", "SEASON", "DAYTYPE", "DAILYTIMEBRACKET"}
_STORE_SIZE = ("STORAGE", "NewStorageCapacity", "OperationalLifeStorage")
_SHARED = {"DataIsEdited", "PlanIsHeld"}
"""What one of our blocks works out for the next."""
_SAME_SET = {"COMMODITY": "FUEL", "MODEperTECHNOLOGY": "MODE_OF_OPERATION"}


@cache
def read_bundled_text(file: str) -> str:
    return read_text(find_bundled("model_files") / file)


def inject_blocks(text: str, title: str) -> tuple[str, tuple[str, ...]]:
    """The text with the blocks that it lacks, and notes on what was done.

    A block that the file cannot take is left out. A file that cannot take the cuts is refused.
    """
    statements = parse(text)
    own = take_before_solve(statements)
    end = _find_end_of_problem(text)
    names = {statement.name for statement in statements}
    edits: list[Edit] = []
    added, notes = [], []
    for block in BLOCKS:
        if block.mark in names:
            continue
        addition = _adapt_to_dialect(read_bundled_text(block.file), own)
        if obstacles := _find_obstacles(parse(addition), statements):
            if block is CUTS:
                raise InputError(f"{title} cannot take our constraints: {listing(obstacles)}.")
            if block is not INDEX_SETS:
                notes.append(f"{title} cannot take {block.title}: {listing(obstacles)}.")
            continue
        if block is CALENDAR:
            declarations, _, addition = addition.partition(_DIVIDER)
            replaced = _find_storage_operation(own)
            first = replaced[0].start if replaced else end
            edits.append(Edit(first, first, f"\n{declarations}\n"))
            edits += [edit for constraint in replaced for edit in _restrict_constraint(constraint)]
            notes += [_note_replacement(replaced)] if replaced else []
        edits.append(Edit(end, end, f"\n{addition}\n"))
        added.append(block.title)
    headline = [f"Added to {title}: {listing(added)}."] if added else []
    return _edit_keeping_line_endings(text, edits), (*headline, *notes)


def append_block(text: str, block: str) -> tuple[str, list[str]]:
    """The text with a block after its last constraint; or as it was, and what is in the way."""
    statements = parse(text)
    addition = _adapt_to_dialect(block, take_before_solve(statements))
    if obstacles := _find_obstacles(parse(addition), statements):
        return text, obstacles
    return insert_before_solving(text, addition), []


def insert_before_solving(text: str, addition: str) -> str:
    """The text with an addition after its last constraint."""
    end = _find_end_of_problem(text)
    return _edit_keeping_line_endings(text, [Edit(end, end, f"\n{addition}\n")])


def _find_end_of_problem(text: str) -> int:
    reports = parse(text)[len(take_before_solve(parse(text))) :]
    return reports[0].start if reports else len(text)


def _edit_keeping_line_endings(text: str, edits: Sequence[Edit]) -> str:
    if "\r\n" in text:
        edits = [edit._replace(text=edit.text.replace("\n", "\r\n")) for edit in edits]
    return apply_edits(text, edits)


def _adapt_to_dialect(block: str, own: Sequence[Statement]) -> str:
    """The block with the file's name for fuels, and no rate limit that the file does not have."""
    if not any(statement.name == "FUEL" for statement in own):
        block = re.sub(r"\bFUEL\b", "COMMODITY", block)
    block = _drop_storage_terms(block, {statement.name for statement in own})
    constrained = {word for one in own if one.kind == "constraint" for word in one.words}
    absent = set(STORAGE_RATE_LIMITS) - constrained
    unwanted = [one for one in parse(block) if one.words & absent]
    return apply_edits(block, [Edit(one.start, one.end, "") for one in unwanted]).rstrip() + "\n"


def _drop_storage_terms(block: str, declared: set[str]) -> str:
    """The cuts, the held plan or the lessons, for a file that lacks all or part of storage."""
    if "CutBound" in block and not declared >= {*_STORE_SIZE, "ResidualStorageCapacity"}:
        block = re.sub(r"(?s)\+ sum\{r in REGION, s in STORAGE: Cut.*?yy\]\)\s+", "", block)
    elif "LessonOfYear" in block and not declared >= {*_STORE_SIZE, "ResidualStorageCapacity"}:
        return re.sub(r".*(Storage|STORAGE).*\n", "", block)
    elif "HeldNewCapacity" not in block or declared >= {"STORAGE", "NewStorageCapacity"}:
        return block
    lacking = {"STORAGE", "NewStorageCapacity"} - declared
    unwanted = [one for one in parse(block) if one.words & lacking]
    return apply_edits(block, [Edit(one.start, one.end, "") for one in unwanted])


def _find_obstacles(block: Sequence[Statement], statements: Sequence[Statement]) -> list[str]:
    """What the block needs and the file lacks, and the names that both want."""
    own = {statement.name: statement for statement in take_before_solve(statements)}
    ours = {statement.name for statement in block}
    words = sorted({word for statement in block for word in statement.words} - ours - _SHARED)
    obstacles = []
    for word in words:
        standard = _read_standard_indices().get(_SAME_SET.get(word, word))
        if standard is None:
            continue
        if word not in own:
            obstacles.append(f"it does not declare {word}")
        elif tuple(_SAME_SET.get(name, name) for name in own[word].indices) != standard:
            obstacles.append(f"its {word} is not indexed by {' x '.join(standard) or 'nothing'}")
    dummies = {
        word for word in words if word not in _read_standard_indices() and word not in _SAME_SET
    }
    taken = (ours & {one.name for one in statements}) | (dummies & own.keys())
    return obstacles + [f"it has its own use for the name {name}" for name in sorted(taken)]


@cache
def _read_standard_indices() -> Mapping[str, tuple[str, ...]]:
    """The indices of each set, parameter and variable in the bundled model."""
    statements = parse(read_bundled_text("osemosys.txt"))
    return {one.name: one.indices for one in statements if one.kind in ("set", "param", "var")}


def _find_storage_operation(own: Sequence[Statement]) -> list[Statement]:
    """The constraints on how a store is run, as against how large it is and what it costs."""
    variables = [one for one in own if one.kind == "var"]
    costs = {one.name for one in variables if "Cost" in one.name}
    operating = {
        one.name
        for one in variables
        if one.name.startswith("StorageLevel") or _WITHIN_YEAR.intersection(one.indices)
    }
    return [
        one
        for one in own
        if one.kind == "constraint" and _find_store_index(one) and one.words & operating
        if not one.words & costs
    ]


def _find_store_index(constraint: Statement) -> str:
    """The dummy index that runs over stores. MUIO has subsets, such as STORAGEINTRADAY."""
    return next((dummy for dummy, name in constraint.indexing if name.startswith("STORAGE")), "")


def _restrict_constraint(constraint: Statement) -> list[Edit]:
    """The edits that make a constraint hold only for stores that do not follow the calendar."""
    test, end = f"CalendarStorage[{_find_store_index(constraint)}] = 0", constraint.domain[-2].end
    if constraint.condition is None:
        return [Edit(end, end, f": {test}")]
    start = constraint.domain[constraint.domain.index(constraint.condition) + 1].start
    return [Edit(start, start, f"{test} and ("), Edit(end, end, ")")]


def _note_replacement(replaced: Sequence[Statement]) -> str:
    return (
        "Calendar-linked storage takes the place of these constraints, which now hold only for "
        f"stores with CalendarStorage = 0: {', '.join(one.name for one in replaced)}."
    )
