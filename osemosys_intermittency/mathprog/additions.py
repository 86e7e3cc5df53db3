"""The blocks that are put into a model only when the data uses them."""

from dataclasses import replace

from ..dataset.dataset import Dataset
from ..errors import InputError, listing
from .fingerprint import write_fingerprint_block
from .injection import EquationBlock, append_block, insert_before_solving, read_bundled_text
from .model import Model
from .muio import add_muio_blocks

HELD_PLAN = EquationBlock("held_plan.txt", "a held plan", "HeldActivity")
LESSONS = EquationBlock("lessons.txt", "lessons from the hours", "LessonOfYear")
START_COSTS = EquationBlock("start_costs.txt", "start costs", "StartCostInVariableCost")


def add_needed_blocks(model: Model, data: Dataset) -> Model:
    """The model with what this data needs. A second call changes nothing."""
    model = add_muio_blocks(model, data)
    for block in (HELD_PLAN, LESSONS, START_COSTS):
        if block.mark in data.parameters and block.mark not in model.declared:
            if block is HELD_PLAN:
                fingerprints = write_fingerprint_block(model)
                model = replace(model, text=insert_before_solving(model.text, fingerprints))
            text, obstacles = append_block(model.text, read_bundled_text(block.file))
            if obstacles:
                raise InputError(f"{model.title} cannot take {block.title}: {listing(obstacles)}.")
            model = replace(model, text=text)
    return model
