"""A data set made to fit a model file: all that the file declares, and nothing else."""

import re
from dataclasses import replace

import numpy as np

from ..dataset.dataset import VALUE, Dataset, Parameter
from ..dataset.index_sets import index_sets
from ..dataset.standard import known_definitions, says_something
from ..errors import listing
from .gaps import filled, reindexed
from .model import Model

NO_LIMIT = -1
HUGE_LIMIT = 1e10
_RATE_LIMITS = ("StorageMaxChargeRate", "StorageMaxDischargeRate")
_OUR_PARAMETERS = ("StorageHours", "CalendarStorage", "CutBound")
_SWITCHES = ("StorageHours", "CalendarStorage")
"""These need a default in a model file, for data that does not have them."""


def fitted(dataset: Dataset, model: Model) -> tuple[Dataset, list[str]]:
    """The data that the model declares, and notes on what it lacked and what it cannot use."""
    full, notes = filled(dataset.with_fuel_set(model.fuel_set), model)
    kept = full.without(*(name for name in full.names if name not in model.declared))
    return kept, [*notes, *_ignored(dataset, model)]


def in_effect(data: Dataset, model: Model) -> Dataset:
    """The parameters that the model really uses, for checks and results to be worked out from.

    The known ones have their standard indices here, or are left out if they cannot.
    """
    known = known_definitions(model.fuel_set)
    used = {
        name: reindexed(data, name, known[name].indices) if name in known else parameter
        for name, parameter in data.parameters.items()
        if name in model.used
    }
    return replace(data, parameters={name: one for name, one in used.items() if one is not None})


def for_datafile(data: Dataset, model: Model) -> Dataset:
    """Fitted data as GLPK must be given it for this model, with the index sets."""
    limits = {name: _with_huge_limits(data, name) for name in _limits_to_spell_out(data, model)}
    data = data.changed(parameters=limits, compound_sets=index_sets(data, model.declared))
    return data.changed(
        parameters={
            name: _without_default(data, name, model.declared[name].default)
            for name, parameter in data.parameters.items()
            if model.declared[name].default_in_model and parameter.indices
        }
    )


def text_for(data: Dataset, model: Model) -> str:
    """The model's text, such that it also takes the datafile that otoole writes from this data.

    otoole gives every parameter a default, and GLPK refuses one where the model has its own.
    """
    text = model.text
    for name in _SWITCHES:
        if name in data.parameters and not data.parameters[name].rows.empty:
            text = re.sub(rf"(param {name}{{[^;]*), default 0;", r"\1;", text, count=1)
    return text


def _without_default(data: Dataset, name: str, in_model: float | str | None) -> Parameter:
    """GLPK refuses a default in the data where the model has one, so another is written out."""
    parameter = data.parameters[name]
    is_implied = parameter.default == in_model and (name not in _SWITCHES or parameter.rows.empty)
    rows = parameter.rows if is_implied else data.every_row(name)
    return replace(parameter, default=None, rows=rows)


def _limits_to_spell_out(data: Dataset, model: Model) -> list[str]:
    """The upper limits in which the model would take -1 at its word.

    A store's rates are always among them: no public model file knows -1 there, and data written
    for the bundled model is to work with those too.
    """
    known = known_definitions()
    upper = [name for name in data.parameters if name in known and known[name].default == NO_LIMIT]
    literal = [name for name in upper if name != "UDCTag" and not _tests_sign(model, name)]
    return literal + [name for name in _RATE_LIMITS if name in data.parameters]


def _tests_sign(model: Model, name: str) -> bool:
    test = re.compile(rf"{name}\[[^]]*\](?:(?:<>|!=|>|==?)\(?-1|>=?0)")
    return any(
        test.search("".join(token.text for token in statement.rest))
        for statement in model.statements
        if name in statement.words and statement.kind != "check"
    )


def _with_huge_limits(data: Dataset, name: str) -> Parameter:
    """The parameter with a huge number for -1. Calendar stores keep -1, which spares rows."""
    parameter = data.parameters[name]
    is_rate = name in _RATE_LIMITS and "CalendarStorage" in data.parameters
    rows = data.every_row(name) if is_rate else parameter.rows
    unlimited = rows[VALUE].to_numpy() == NO_LIMIT
    if is_rate:
        unlimited &= data.parameters["CalendarStorage"].at(rows) != 1
    return Parameter(
        parameter.indices,
        HUGE_LIMIT if parameter.default == NO_LIMIT else parameter.default,
        rows.assign(**{VALUE: np.where(unlimited, HUGE_LIMIT, rows[VALUE])}),
    )


def _ignored(dataset: Dataset, model: Model) -> list[str]:
    names = [
        name
        for name in dataset.parameters
        if not (name in model.used and name in model.declared) and says_something(dataset, name)
    ]
    if not names:
        return []
    note = f"Data that {model.title} does not use, and that has no effect: {listing(names, 99)}."
    if set(names) & set(_OUR_PARAMETERS):
        note += " The inject command adds storage hours, calendar storage and cuts to a model file."
    elif model.path is None:
        note += " To keep its effect, solve with the model file that it was written for."
    return [note]
