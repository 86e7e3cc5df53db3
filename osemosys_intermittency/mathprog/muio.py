"""MUIO's additions to OSeMOSYS, put into a model when the data uses them."""

import re
from dataclasses import dataclass, replace
from functools import cache

from ..dataset.costs import STRAIGHT_LINE
from ..dataset.dataset import VALUE, Dataset
from ..dataset.standard import says_something
from ..errors import listing
from .declarations import read_declarations
from .injection import EquationBlock, append_block, read_bundled_text
from .model import Model, inject
from .statements import Edit, apply_edits, parse

ADDITIONS = (
    EquationBlock("muio/user_constraints.txt", "user-defined constraints", "UDCTag"),
    EquationBlock("muio/mode_limits.txt", "limits by mode", "TechnologyActivityByModeUpperLimit"),
    EquationBlock("muio/capacity_inputs.txt", "inputs to capacity", "InputToNewCapacityRatio"),
)
_ONLY_IN_MUIO = {"STORAGEINTRAYEAR", "PvAnnuity"}
# What totals.txt calls the bundled model's names.
_TOTALS = {
    "MODES": "MUIO_MODES",
    "TotalCapacityAnnual": "MuioCapacity",
    "TotalAnnualTechnologyActivityByMode": "MuioActivity",
}


@dataclass(frozen=True)
class Version:
    """The files that make the bundled model follow some releases of MUIO, and what to tell."""

    conventions: tuple[str, ...]
    note: str


_NEWER = Version(
    ("muio/conventions.txt", "muio/sinking_fund.txt"),
    "The equations are those of MUIO 5.4 and later, in which technologies are written off by a "
    "sinking fund. MUIO 5.0 to 5.3 use a straight line: for their results, give their model file "
    "with --model-file or, in a study, with model.model_file.",
)
_OLDER = Version(
    ("muio/conventions.txt",),
    "The equations are those of MUIO 5.0 to 5.3, in which technologies are written off in a "
    "straight line. MUIO 5.4 and later use a sinking fund: for their results, give their model "
    "file with --model-file or, in a study, with model.model_file.",
)


def add_muio_blocks(model: Model, data: Dataset) -> Model:
    """The model with each of MUIO's additions that the data uses. A second call changes nothing.

    For data from MUIO, the bundled model takes on MUIO's conventions too. A user's file keeps its
    own.
    """
    used = tuple(block for block in ADDITIONS if _is_used(block, data))
    if model.path is not None:
        lacking = [block for block in used if block.mark not in model.declared]
        return _extend_model(model, lacking) if lacking else model
    if not is_from_muio(data):
        return _build_bundled_model(used, None) if used else model
    return _build_bundled_model(used, _OLDER if _is_straight_line(data) else _NEWER)


def is_from_muio(data: Dataset) -> bool:
    """Whether the data has anything that only MUIO writes."""
    has_changes = says_something(data, "EmissionToActivityChangeRatio")
    return has_changes or not _ONLY_IN_MUIO.isdisjoint(data.names)


def _is_straight_line(data: Dataset) -> bool:
    if "DepreciationMethod" not in data.parameters:
        return False
    methods = data.every_row("DepreciationMethod")[VALUE]
    return len(methods) > 0 and bool((methods == STRAIGHT_LINE).all())


def _is_used(block: EquationBlock, data: Dataset) -> bool:
    """Whether the data gives any parameter of this block a value that has an effect."""
    # MUIO takes its default upper limit at its word, so even that has an effect.
    is_bounded = block.mark.endswith("Limit") and block.mark in data.names and is_from_muio(data)
    names = read_declarations(parse(read_bundled_text(block.file)))
    return is_bounded or any(says_something(data, name) for name in names)


@cache
def _build_bundled_model(blocks: tuple[EquationBlock, ...], version: Version | None) -> Model:
    text = read_bundled_text("osemosys.txt")
    for file in version.conventions if version else ():
        text = _overlay_statements(text, read_bundled_text(file))
    text, _ = append_block(text, "\n".join(read_bundled_text(block.file) for block in blocks))
    return Model(inject(Model(text)).text, notes=(version.note,) if version else ())


def _overlay_statements(text: str, paragraphs: str) -> str:
    """The text with each paragraph in place of the statement that has the name of its last."""
    old = {statement.name: statement for statement in parse(text)}
    new = {parse(one)[-1].name: one.strip() for one in paragraphs.split("\n\n") if parse(one)}
    return apply_edits(
        text, [Edit(old[name].start, old[name].end, one) for name, one in new.items()]
    )


def _extend_model(model: Model, blocks: list[EquationBlock]) -> Model:
    addition = "\n".join(read_bundled_text(block.file) for block in blocks)
    addition = re.sub(rf"\b({'|'.join(_TOTALS)})\b", lambda name: _TOTALS[name[0]], addition)
    text, obstacles = append_block(
        model.text, read_bundled_text("muio/totals.txt") + "\n" + addition
    )
    titles = listing(block.title for block in blocks)
    note = (
        f"Warning: {model.title} cannot take MUIO's {titles}: {listing(obstacles)}."
        if obstacles
        else f"The data has MUIO's {titles}, so their equations were added to {model.title}."
    )
    return replace(model, text=text, notes=tuple(dict.fromkeys([*model.notes, note])))
