"""The blocks that are put into a model only when the data uses them."""

from dataclasses import replace

from ..dataset.dataset import Dataset
from ..errors import InputError, listing
from .injection import Block, append_block, read_bundled_text
from .model import Model
from .muio import add_muio_blocks

HELD_PLAN = Block("held_plan.txt", "a held plan", "HeldActivity")


def add_needed_blocks(model: Model, data: Dataset) -> Model:
    """The model with what this data needs. A second call changes nothing."""
    model = add_muio_blocks(model, data)
    if HELD_PLAN.mark not in data.parameters or HELD_PLAN.mark in model.declared:
        return model
    text, obstacles = append_block(model.text, read_bundled_text(HELD_PLAN.file))
    if obstacles:
        raise InputError(f"{model.title} cannot take {HELD_PLAN.title}: {listing(obstacles)}.")
    return replace(model, text=text)
