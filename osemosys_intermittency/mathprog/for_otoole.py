"""A model file that also takes the datafiles that otoole and `convert` make of its data.

GLPK refuses data for a name that the model does not declare, and a default in the data where the
model has one. otoole writes every name in its config, and each parameter with a default.
"""

from collections.abc import Iterator
from dataclasses import replace

from ..dataset.dataset import Dataset, column_names
from ..dataset.standard import known_definitions
from .injection import insert_before_solving
from .model import Model
from .statements import Edit, Statement, apply_edits, find_outermost, parse

_AFTER_DEFAULT = {",", ";", "<", "<=", ">", ">=", "in", "integer", "binary", "symbolic"}


def remove_defaults(model: Model, data: Dataset) -> Model:
    """The model file without its own default for each parameter that this data gives one."""
    statements = [one for one in parse(model.text) if _is_default_replaced(one, model, data)]
    return replace(model, text=apply_edits(model.text, map(_remove_default, statements)))


def declare_all_names(model: Model, data: Dataset) -> str:
    """The model's text, with a declaration for each name that only the data has."""
    taken = {statement.name for statement in parse(model.text)}
    lines = list(_declare_unused_names(data.with_fuel_set(model.fuel_set), taken))
    heading = "# The data set has these too, and no equation uses them."
    return insert_before_solving(model.text, "\n".join([heading, *lines])) if lines else model.text


def _is_default_replaced(statement: Statement, model: Model, data: Dataset) -> bool:
    """Whether the model has a default here, and every datafile will have its own or all rows."""
    declared, given = model.declared.get(statement.name), data.parameters.get(statement.name)
    if not (declared and declared.default_in_model and given and given.indices):
        return False
    known = known_definitions().get(statement.name)
    return given.default is not None or bool(known and known.default_in_model)


def _remove_default(statement: Statement) -> Edit:
    tokens = [token for _, token in find_outermost(statement.rest)]
    place = [token.text for token in tokens].index("default")
    after = next(token for token in tokens[place + 1 :] if token.text in _AFTER_DEFAULT)
    before = tokens[place - 1]
    start = before.start if before.text == "," else before.end
    return Edit(start, after.start, "" if after.text in ",;" else " ")


def _declare_unused_names(data: Dataset, taken: set[str]) -> Iterator[str]:
    # otoole cannot repeat an index, so it is given a copy of the set, such as _REGION.
    copies = [
        column
        for given in data.parameters.values()
        for column in column_names(given.indices)
        if column not in given.indices and not given.rows.empty
    ]
    yield from (
        f"set {name};" for name in dict.fromkeys([*data.sets, *copies]) if name not in taken
    )
    for name, compound in data.compound_sets.items():
        if name not in taken and data.sets.keys() >= set(compound.indices):
            yield f"set {name}{_format_domain(compound.indices)} dimen {len(compound.within) or 1};"
    for name, given in data.parameters.items():
        if name not in taken and data.sets.keys() >= set(given.indices):
            yield f"param {name}{_format_domain(given.indices)}{' symbolic' * given.has_text};"


def _format_domain(indices: tuple[str, ...]) -> str:
    return f"{{{', '.join(indices)}}}" if indices else ""
