"""The data of a held plan, made so that an edit releases the plan and the lessons take over."""

from collections.abc import Sequence

from ..dataset.dataset import Dataset
from ..dataset.lessons import Lesson, add_lessons
from ..errors import InputError
from .additions import add_needed_blocks
from .fingerprint import add_fingerprints
from .model import Model


def make_editable(dataset: Dataset, lessons: Sequence[Lesson], model: Model) -> Dataset:
    """The plan stays held if the model file cannot take the lessons, or limit unserved energy."""
    if not lessons or "TotalTechnologyAnnualActivityUpperLimit" not in model.used:
        return dataset
    taught = add_lessons(dataset, lessons)
    try:
        return add_fingerprints(taught, add_needed_blocks(model, taught))
    except InputError:
        return dataset
