"""A model file: the bundled one or a user's own, what it declares, and our blocks put into it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from functools import cache, cached_property
from pathlib import Path

from ..dataset.standard import Definition
from ..errors import InputError
from ..files.text import MEGABYTE
from .declarations import read_declarations
from .faults import find_faults
from .injection import inject_blocks, read_bundled_text
from .source import read_source
from .statements import Statement, parse, take_before_solve
from .translate import check_syntax

MAX_MODEL_BYTES = 20 * MEGABYTE
CHECKSUM = "Checksum"
"""How the names of the sums in `fingerprint` end. They read all data, and put none to use."""


@dataclass(frozen=True)
class Model:
    """The text of a model, and `notes` for its user.

    `path` is the user's file, or None for the bundled model. `original` is the text of that file,
    and `encoding` the one to save it in.
    """

    text: str
    notes: tuple[str, ...] = ()
    path: Path | None = None
    original: str = ""
    encoding: str = "utf-8"

    @cached_property
    def statements(self) -> Sequence[Statement]:
        """The statements that make the problem: those before `solve`."""
        return take_before_solve(parse(self.text))

    @cached_property
    def declared(self) -> Mapping[str, Definition]:
        """The sets and parameters that a datafile may give."""
        return read_declarations(parse(self.text))

    @cached_property
    def used(self) -> frozenset[str]:
        """The names that the objective or a constraint depends on."""
        used: set[str] = set()
        for statement in (one for one in self.statements[::-1] if not one.name.endswith(CHECKSUM)):
            if statement.kind in ("constraint", "minimize", "maximize") or statement.name in used:
                used |= statement.words
        return frozenset(used)

    @property
    def fuel_set(self) -> str:
        """FUEL, or COMMODITY in the dialects that call it so."""
        return "FUEL" if "FUEL" in self.declared else "COMMODITY"

    @property
    def title(self) -> str:
        """What to call the model in a message."""
        return "the bundled model" if self.path is None else self.path.name

    def original_line(self, line: int) -> int | None:
        """Where a line of `text` is in the user's file. None if we added or changed it."""
        lines = SequenceMatcher(None, self.text.split("\n"), self.original.split("\n"), False)
        for ours, theirs, size in lines.get_matching_blocks():
            if ours < line <= ours + size:
                return line - ours + theirs
        return None


def load_model(path: Path | None) -> Model:
    """The user's model file as it is or, given None, the bundled model with all our blocks."""
    if path is None:
        return _load_default_model()
    text, encoding = read_source(path, MAX_MODEL_BYTES)
    statements = take_before_solve(parse(text))
    if not any(statement.kind in ("minimize", "maximize") for statement in statements):
        if any(statement.kind == "var" for statement in statements):
            check_syntax(text, path)
        raise InputError(
            f"{path}: this is not a model file, for it has no objective. A model file holds the "
            "equations, as osemosys.txt does, and a datafile holds the numbers."
        )
    check_syntax(text, path)
    return Model(text, find_faults(statements, path.name), path, text, encoding)


def inject(model: Model) -> Model:
    """The model with each of our blocks that it lacks. The notes say what was done."""
    text, notes = inject_blocks(model.text, model.title)
    return replace(model, text=text, notes=tuple(dict.fromkeys(model.notes + notes)))


@cache
def _load_default_model() -> Model:
    return Model(inject(Model(read_bundled_text("osemosys.txt"))).text)
