"""Reading a study. Whichever kind it is, it is a model from here on."""

from dataclasses import replace

from ..errors import InputError, collect_problems
from ..study.load import Source, load_study, open_document
from ..study.patterns import find_unmatched
from ..study.schema import ModelStudy, Study
from ..study.sources import list_profile_files
from .changes import number_changes
from .inputs import Inputs
from .network.operating import read_limits
from .operation_checks import check_operation
from .read_model import read_model
from .read_system import check_system_files, read_system
from .typical_operation import add_typical_operation
from .typical_outages import add_typical_outages
from .what_if import check_effects, read_what_ifs


def read_inputs(source: Source) -> Inputs:
    """Read a study and its files. The faults of both are reported together."""
    document = open_document(source)
    if document.has_model and "system" in document.content:
        raise InputError(f"{document.where(('system',))}: give `system` or `model`, not both.")
    if document.has_model:
        inputs = read_model(load_study(document, ModelStudy, read_model))
    else:
        inputs = read_system(load_study(document, Study, check_system_files))
    inputs = _add_typical_values(inputs)
    if limits := read_limits(inputs.scope):
        check_operation(limits)
    study, technologies = inputs.study, inputs.mapped.dataset.sets["TECHNOLOGY"]
    problems = find_unmatched("report.names", study.report.by_pattern, technologies)
    changes = number_changes("model.changes", inputs.mapped.model.changes)
    with collect_problems(problems):
        check_effects(inputs, {key: one for key, one in changes.items() if one.unavailable})
    with collect_problems(problems):
        inputs = replace(inputs, what_ifs=read_what_ifs(inputs))
    if problems:
        raise InputError(*problems)
    files = document.path, *inputs.files, getattr(study.time, "day_map", None)
    series = list_profile_files(study.profiles) if study.profiles else []
    name = document.path.stem if document.path else inputs.name
    return replace(inputs, name=name, files=(*filter(None, files), *series))


def _add_typical_values(inputs: Inputs) -> Inputs:
    study, keys, guesses = inputs.study, dict[str, object](), list(inputs.mapped.guesses)
    if study.operation and study.operation.typical:
        keys["operation"], more = add_typical_operation(study.operation, inputs.layout)
        guesses += more
    if study.outages and study.outages.typical:
        keys["outages"], more = add_typical_outages(
            study.outages, inputs.layout, inputs.listed.units
        )
        guesses += more
    if not keys:
        return inputs
    mapped = replace(inputs.mapped, guesses=tuple(guesses))
    return replace(inputs, study=study.model_copy(update=keys), mapped=mapped)
