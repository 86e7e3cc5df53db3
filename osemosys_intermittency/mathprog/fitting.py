"""A data set made to fit a model file: all that the file declares, and nothing else."""

from dataclasses import replace

from ..dataset.dataset import VALUE, Dataset, Parameter
from ..dataset.standard import Definition, complete, known_definitions
from ..errors import listing
from .index_sets import SOURCES, index_sets
from .model import Model


def fitted(dataset: Dataset, model: Model) -> tuple[Dataset, list[str]]:
    """The data as the model must be given it, and notes on what the model cannot use."""
    full = complete(dataset).with_fuel_set(model.fuel_set)
    declared = model.declared
    kept = full.without(*(name for name in full.names if name not in declared))
    parameters = {
        name: _without_default(full, name, declared[name])
        for name in kept.parameters
        if declared[name].default_in_model
    }
    ready = kept.changed(parameters=parameters, compound_sets=index_sets(full, declared))
    return ready, _ignored(dataset, model)


def _without_default(dataset: Dataset, name: str, declared: Definition) -> Parameter:
    """GLPK refuses a default in the data where the model has one, so ours is written out."""
    parameter = dataset.parameters[name]
    if not parameter.indices:
        return parameter
    rows = parameter.rows if parameter.default == declared.default else dataset.every_row(name)
    return replace(parameter, default=None, rows=rows)


def _ignored(dataset: Dataset, model: Model) -> list[str]:
    names = [
        name
        for name, parameter in dataset.parameters.items()
        if name not in model.used and name not in SOURCES and _says_something(name, parameter)
    ]
    if not names:
        return []
    return [f"Data that {model.title} does not use, and that has no effect: {listing(names, 99)}."]


def _says_something(name: str, parameter: Parameter) -> bool:
    """Whether any value differs from the one that stands for no data."""
    known = known_definitions().get(name)
    if known and known.dtype == "str":
        return False
    neutral = known.default if known else 0
    return parameter.default not in (None, neutral) or bool(
        (parameter.rows[VALUE] != neutral).any()
    )
