"""The `compare` key: which time structures to try, and what to hold them against."""

from pathlib import Path
from typing import Annotated, Any, Literal, get_args

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag

from ..errors import listing
from .base import StudyPath, StudySection
from .model import OriginalTime
from .system import Name
from .time import Time, tell_shape

MOST_STRUCTURES = 100
OPTIMUM = "hourly optimum"

AnyTime = Annotated[Time | OriginalTime, Discriminator("method")]
_METHODS = [
    get_args(section.model_fields["method"].annotation)[0]
    for section in (*get_args(get_args(Time)[0]), OriginalTime)
]


def _expand_method_name(value: Any) -> Any:
    """A method's name alone stands for that method with its defaults."""
    if isinstance(value, str) and not Path(value).suffix:
        value = {"method": value}
    if isinstance(value, dict) and value.get("method") not in _METHODS:
        raise ValueError(f"should be a study file, or have a `method` among {listing(_METHODS)}")
    return value


def _check_not_reserved(name: str) -> str:
    if name == OPTIMUM:
        raise ValueError("should be another name, as this one is the reference's")
    return name


Structure = Annotated[
    Annotated[AnyTime, Tag("<mapping>")] | Annotated[StudyPath, Tag("<value>")],
    Discriminator(tell_shape),
    BeforeValidator(_expand_method_name),
]
_HOW_MANY = Field(min_length=1, max_length=MOST_STRUCTURES)
Structures = Annotated[
    Annotated[list[Structure], _HOW_MANY, Tag("<list>")]
    | Annotated[
        dict[Annotated[Name, AfterValidator(_check_not_reserved)], Structure],
        _HOW_MANY,
        Tag("<mapping>"),
    ],
    Discriminator(tell_shape),
]


class Compare(StudySection):
    """The settings of the `compare` command, which plans on several sets of time slices and shows
    how far each plan is from the best one."""

    structures: Structures | None = None
    """The time structures (sets of time slices) to try: a list, or names of your choice with a
    structure each. A structure is a method's name, the keys that `time` would hold, or the file of
    another study. Default: the study's own, and one or more of each method."""
    reference: Literal["loop", "hourly", "none"] | None = None
    """How to find the hourly optimum, which is the least-cost plan when every hour counts. `loop`
    finds it as `run` does with `reliability`. `hourly` solves a model with a time slice for each
    hour, which is slow. With `none`, errors are not measured and no structure is recommended.
    `loop` works for any study, but takes as long as a run. So it is the default only for one bus,
    which is a `system`, or a `model` that has no more in it than a `system` could have. For any
    other model the default is `none`."""
    tolerance: Annotated[float, Field(gt=0, le=1)] = 0.05
    """The error in cost, and in capacities, that you accept, as a share: 0.05 is 5%."""
    each_year: bool = False
    """Also make a plan on each weather year by itself, to show how much the choice of year
    matters."""
    each_start: bool = False
    """Also try `fixed-steps` from every hour at which its steps could start."""
    repair: bool = False
    """Apply the study's `reliability` and `outages` to the plan of each structure. With `false`,
    each plan is judged just as its time slices give it."""
