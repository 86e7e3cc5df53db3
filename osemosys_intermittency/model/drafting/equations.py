"""The model file that a user's data was written for, if it lies beside that data."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from ...dataset.dataset import Dataset
from ...errors import InputError, listing
from ...guessing.guess import Guess
from ...mathprog.fitting import find_unused_data, fit_to_model
from ...mathprog.model import MAX_MODEL_BYTES, Model, load_model

SUFFIXES = (".txt", ".mod", ".gmpl")
MOST_FILES = 30
"""A folder of more text files than this is searched only in part, the smallest first."""


def find_models_beside(data: Path) -> Iterator[Model]:
    """The model files in the data's folder or, for a folder of data, in it and beside it."""
    folders = [data, data.resolve().parent] if data.is_dir() else [data.parent]
    files = [
        path
        for folder in folders
        for path in sorted(folder.iterdir())
        if path.suffix.lower() in SUFFIXES and path.is_file() and not path.samefile(data)
        if path.stat().st_size < MAX_MODEL_BYTES
    ]
    for path in sorted(files, key=lambda path: path.stat().st_size)[:MOST_FILES]:
        with suppress(InputError):
            if "NewCapacity" in (model := load_model(path)).used:
                yield model


def choose_equations(data: Path, dataset: Dataset) -> tuple[Model, list[Guess]]:
    """Of the files that can take the data, the one that uses most of it. Else the bundled one."""
    fitting = []
    for model in find_models_beside(data):
        with suppress(InputError):
            fit_to_model(dataset, model)
            fitting.append(model)
    if not fitting:
        return load_model(None), []
    best = min(fitting, key=lambda model: len(find_unused_data(dataset, model)))
    doubt = "If the data was not written for it, take `model_file` out."
    if others := [model.title for model in fitting if model is not best]:
        doubt = f"{doubt} There is also {listing(others)}."
    return best, [
        Guess("equations", (best.title,), "a model file that lies beside the data", doubt)
    ]


def name_unused_data(dataset: Dataset, model: Model) -> list[Guess]:
    names = tuple(find_unused_data(dataset, model))
    doubt = "Without it the model may differ, or be infeasible: name its own `model_file`."
    return [Guess("unused data", names, f"{model.title} has no use for it", doubt)] * bool(names)
