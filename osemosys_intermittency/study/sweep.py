"""The `sweep` key: which keys of a study vary, and over what."""

from math import prod
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from .base import StudyPath, StudySection, as_list

MOST_CASES = 100_000


class Range(StudySection):
    """The range from which a key's value is drawn at random."""

    low: float
    """The least value."""
    high: float
    """The greatest value."""
    distribution: Literal["uniform", "log-uniform", "whole"] = "uniform"
    """`uniform` gives every value the same chance. `log-uniform` gives the same chance to 1 to 10
    as to 10 to 100. `whole` draws whole numbers."""

    @model_validator(mode="after")
    def _check_can_be_drawn(self) -> Self:
        if self.low > self.high:
            raise ValueError("has `low` above `high`: swap them")
        if self.distribution == "log-uniform" and self.low <= 0:
            raise ValueError("is log-uniform, so `low` should be more than 0")
        if self.distribution == "whole" and (self.low % 1 or self.high % 1):
            raise ValueError("draws whole numbers, so `low` and `high` should be whole")
        return self


Values = Annotated[list[Any], Field(min_length=1)]
Drawn = Annotated[
    Annotated[Range, Tag("<range>")] | Annotated[Values, Tag("<list>")],
    Discriminator(lambda value: "<range>" if isinstance(value, dict | Range) else "<list>"),
]


class Sweep(StudySection):
    """Runs a study many times, each time with other values for some of its keys. Each such run is a
    case."""

    command: Literal["run", "replay", "market", "pathway"] = "run"
    """The command that is run on each case."""
    grid: dict[str, Values] = {}
    """Keys of the study, written with dots, and the values to try for each, as in `{system.year:
    [2040, 2050]}`. Every combination of values is a case."""
    random: dict[str, Drawn] = {}
    """Keys of the study, and for each the range or the list from which its value is drawn at
    random, independently of the others."""
    samples: Annotated[int, Field(ge=1, le=MOST_CASES)] = 100
    """How many times the `random` keys are drawn. Each combination in `grid` gets the same
    draws."""
    seed: Annotated[int, Field(ge=0)] = 0
    """The number from which the random draws start. The same seed gives the same draws, and raising
    `samples` keeps the earlier ones."""
    results: StudyPath | None = None
    """For `command: replay`: the folder of result files that holds the plan, in place of capacities
    fixed in the study."""
    plot: Annotated[list[str], Field(max_length=20), BeforeValidator(as_list)] = []
    """The columns of the sweep's table that the report plots, with * and ? as wildcards. Default:
    the command's main figures."""

    @property
    def size(self) -> int:
        return prod(map(len, self.grid.values())) * (self.samples if self.random else 1)

    @model_validator(mode="after")
    def _check_cases(self) -> Self:
        if not self.grid and not self.random:
            raise ValueError("needs `grid` or `random`, as in `grid: {system.year: [2040, 2050]}`")
        if both := sorted(self.grid.keys() & self.random.keys()):
            raise ValueError(f"has {both[0]} in both `grid` and `random`: keep one")
        if "samples" in self.model_fields_set and not self.random:
            raise ValueError("has `samples`, but no `random` keys to draw: remove it, or add some")
        if self.results and self.command != "replay":
            raise ValueError("has `results`, which are for `command: replay`")
        if self.size > MOST_CASES:
            raise ValueError(f"has {self.size:,} cases, and the limit is {MOST_CASES:,}: split it")
        return self


class SweepKey(StudySection):
    """What a sweep adds to a study of any kind."""

    sweep: Sweep
    """What the `sweep` command varies."""
