"""A data set made to fit a model file: all that the file declares, and nothing else."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ..dataset.dataset import VALUE, Dataset, Parameter
from ..dataset.formats.muio.version import follow_model_file, is_older
from ..dataset.index_sets import OUR_SETS, build_index_sets
from ..dataset.standard import (
    NO_LIMIT,
    OUR_BLOCKS,
    STORAGE_RATE_LIMITS,
    known_definitions,
    says_something,
)
from ..errors import listing
from .additions import START_COSTS, add_needed_blocks
from .for_otoole import remove_defaults
from .gaps import fill_gaps, reindex_parameter
from .model import Model

HUGE_LIMIT = 1e10
"""Written for "no limit" where a model file would take -1 as a real limit."""
_OUR_PARAMETERS = ("StorageHours", "CalendarStorage", "CutBound")


def fit_to_model(dataset: Dataset, model: Model) -> tuple[Dataset, list[str]]:
    """The data that the model declares, and notes on what it lacked and what it cannot use."""
    full, notes = fill_gaps(dataset.with_fuel_set(model.fuel_set), model)
    kept = full.without(*(name for name in full.names if name not in model.declared))
    return kept, [*notes, *note_unused_data(dataset, model)]


def keep_effective_data(data: Dataset, model: Model) -> Dataset:
    """The parameters that the model really uses, for checks and results to be worked out from.

    The known ones have their standard indices here, or are left out if they cannot.
    """
    known = known_definitions(model.fuel_set)
    used = {
        name: reindex_parameter(data, name, known[name].indices) if name in known else parameter
        for name, parameter in data.parameters.items()
        if name in model.used
    }
    kept = replace(data, parameters={name: one for name, one in used.items() if one is not None})
    return follow_model_file(kept, model.declared)


def prepare_for_datafile(data: Dataset, model: Model) -> Dataset:
    """Fitted data as GLPK must be given it for this model, with the index sets."""
    data = _spell_out_limits(data, model, STORAGE_RATE_LIMITS)
    data = data.changed(compound_sets=build_index_sets(data, model.declared))
    own = [name for name in data.parameters if model.declared[name].default_in_model]
    given = {name: _write_out_default(data, name, model.declared[name].default) for name in own}
    empty = [name for name, one in given.items() if one.rows.empty and one.default is None]
    return data.changed(parameters=given).without(*empty)


def complete_for_model(dataset: Dataset, model: Model) -> Dataset:
    """All of a data set and what the model needs besides, for other tools to make a datafile of."""
    model = add_needed_blocks(model, dataset)
    full, _ = fill_gaps(dataset.with_fuel_set(model.fuel_set), model)
    if (bare := remove_defaults(model, dataset)).text != model.text:
        full, _ = fill_gaps(full, bare)
    if model.path is not None:
        full = _spell_out_limits(full, model, model.used.intersection(STORAGE_RATE_LIMITS))
    theirs = {name: one for name, one in model.declared.items() if name not in OUR_SETS}
    full = full.changed(compound_sets=build_index_sets(full, theirs))
    optional = [name for name, one in model.declared.items() if one.default_in_model]
    return full.without(*{*optional, *OUR_BLOCKS}.difference(dataset.names))


def _write_out_default(data: Dataset, name: str, in_model: float | str | None) -> Parameter:
    """GLPK refuses a default in the data where the model has one, so another is written out."""
    parameter = data.parameters[name]
    if not parameter.indices:
        return parameter
    rows = parameter.rows if parameter.default == in_model else data.every_row(name)
    return replace(parameter, default=None, rows=rows)


def _spell_out_limits(data: Dataset, model: Model, rates: Collection[str]) -> Dataset:
    """The data with a huge number in the upper limits where the model would take -1 at its word.

    `rates` are those of stores: no public model file knows -1 there, and a datafile written for the
    bundled model is to work with those files too.
    """
    known = known_definitions()
    upper = [name for name in data.parameters if name in known and known[name].default == NO_LIMIT]
    literal = [name for name in upper if name != "UDCTag" and not _tests_sign(model, name)]
    names = literal + [name for name in data.parameters if name in rates]
    return data.changed(parameters={name: _substitute_huge_limit(data, name) for name in names})


def _tests_sign(model: Model, name: str) -> bool:
    test = re.compile(rf"{name}\[[^]]*\](?:(?:<>|!=|>|==?)\(?-1|>=?0)")
    return any(
        test.search("".join(token.text for token in statement.rest))
        for statement in model.statements
        if name in statement.words and statement.kind != "check"
    )


def _substitute_huge_limit(data: Dataset, name: str) -> Parameter:
    """The parameter with a huge number for -1. Calendar stores keep -1, which spares rows."""
    parameter = data.parameters[name]
    is_rate = name in STORAGE_RATE_LIMITS and "CalendarStorage" in data.parameters
    rows = data.every_row(name) if is_rate else parameter.rows
    unlimited = rows[VALUE].to_numpy() == NO_LIMIT
    if is_rate:
        unlimited &= data.parameters["CalendarStorage"].at(rows) != 1
    return Parameter(
        parameter.indices,
        HUGE_LIMIT if parameter.default == NO_LIMIT else parameter.default,
        rows.assign(**{VALUE: np.where(unlimited, HUGE_LIMIT, rows[VALUE])}),
    )


def find_unused_data(dataset: Dataset, model: Model) -> list[str]:
    """The parameters that say something, and on which no equation depends."""
    model = add_needed_blocks(model, dataset)
    names = [
        name
        for name in dataset.parameters
        if not (name in model.used and name in model.declared) and says_something(dataset, name)
    ]
    names = [name for name in names if name != START_COSTS.mark]
    if "STORAGEINTRAYEAR" in model.declared:  # MUIO always gives a level, and never uses it.
        names = [name for name in names if name != "StorageLevelStart"]
    if is_older(model.declared):  # It states for the cost tables what the equations have built in.
        names = [name for name in names if name != "DepreciationMethod"]
    return names


def note_unused_data(dataset: Dataset, model: Model) -> list[str]:
    names = find_unused_data(dataset, model)
    if not names:
        return []
    note = f"Data that {model.title} does not use, and that has no effect: {listing(names, 99)}."
    if set(names) & set(_OUR_PARAMETERS):
        note += (
            " The inject command adds the equations for storage hours, calendar storage and "
            "adequacy cuts to a model file."
        )
    elif model.path is None:
        note += (
            " To keep its effect, solve with the model file that it was written for (`model_file`)."
        )
    return [note]
