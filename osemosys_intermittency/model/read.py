"""Reading a study. Whichever kind it is, it is a model from here on."""

from dataclasses import replace

from ..errors import InputError
from ..study.load import Source, load_study, open_document
from ..study.schema import ModelStudy, Study
from ..study.sources import list_profile_files
from .inputs import Inputs
from .read_model import read_model
from .read_system import check_system_files, read_system
from .typical_outages import add_typical_outages


def read_inputs(source: Source) -> Inputs:
    """Read a study and its files. The faults of both are reported together."""
    document = open_document(source)
    if document.has_model and "system" in document.content:
        raise InputError(f"{document.where(('system',))}: give `system` or `model`, not both.")
    if document.has_model:
        inputs = read_model(load_study(document, ModelStudy, read_model))
    else:
        inputs = read_system(load_study(document, Study, check_system_files))
    study = inputs.study
    if study.outages and study.outages.typical:
        outages, guesses = add_typical_outages(study.outages, inputs.layout, inputs.listed.units)
        mapped = replace(inputs.mapped, guesses=(*inputs.mapped.guesses, *guesses))
        inputs = replace(inputs, study=study.model_copy(update={"outages": outages}), mapped=mapped)
    files = document.path, *inputs.files, getattr(study.time, "day_map", None)
    series = list_profile_files(study.profiles) if study.profiles else []
    name = document.path.stem if document.path else inputs.name
    return replace(inputs, name=name, files=(*filter(None, files), *series))
