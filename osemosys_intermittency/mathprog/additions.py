"""The blocks that are put into a model only when the data uses them."""

from dataclasses import replace

from ..dataset.dataset import Dataset
from ..errors import InputError, listing
from .injection import Block, appended, bundled_text
from .model import Model
from .muio import with_muio_additions

HELD_PLAN = Block("held_plan.txt", "a held plan", "HeldActivity")


def with_additions(model: Model, data: Dataset) -> Model:
    """The model with what this data needs. A second call changes nothing."""
    model = with_muio_additions(model, data)
    if HELD_PLAN.mark not in data.parameters or HELD_PLAN.mark in model.declared:
        return model
    text, obstacles = appended(model.text, bundled_text(HELD_PLAN.file))
    if obstacles:
        raise InputError(f"{model.title} cannot take {HELD_PLAN.title}: {listing(obstacles)}.")
    return replace(model, text=text)
