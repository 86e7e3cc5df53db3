"""The `compare` key: which time structures to try, and what to hold them against."""

from pathlib import Path
from typing import Annotated, Any, Literal, get_args

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag

from ..errors import listing
from .base import Section, StudyPath
from .model import OriginalTime
from .system import Name
from .time import Time, by_shape

MOST_STRUCTURES = 100
OPTIMUM = "hourly optimum"

AnyTime = Annotated[Time | OriginalTime, Discriminator("method")]
_METHODS = [
    get_args(section.model_fields["method"].annotation)[0]
    for section in (*get_args(get_args(Time)[0]), OriginalTime)
]


def _spelt_out(value: Any) -> Any:
    """A method's name alone stands for that method with its defaults."""
    if isinstance(value, str) and not Path(value).suffix:
        value = {"method": value}
    if isinstance(value, dict) and value.get("method") not in _METHODS:
        raise ValueError(f"should be a study file, or have a `method` among {listing(_METHODS)}")
    return value


def _not_reserved(name: str) -> str:
    if name == OPTIMUM:
        raise ValueError("should be another name, as this one is the reference's")
    return name


Structure = Annotated[
    Annotated[AnyTime, Tag("<mapping>")] | Annotated[StudyPath, Tag("<value>")],
    Discriminator(by_shape),
    BeforeValidator(_spelt_out),
]
_SOME = Field(min_length=1, max_length=MOST_STRUCTURES)
Structures = Annotated[
    Annotated[list[Structure], _SOME, Tag("<list>")]
    | Annotated[
        dict[Annotated[Name, AfterValidator(_not_reserved)], Structure], _SOME, Tag("<mapping>")
    ],
    Discriminator(by_shape),
]


class Compare(Section):
    structures: Structures | None = None
    """A list, or names with a structure each. A structure is a method's name, what `time` would
    hold, or the file of another study. Default: the study's own and one or more of each method."""
    reference: Literal["loop", "hourly", "none"] | None = None
    """How the hourly optimum is found: by the loop, which is quick, or with a slice for each
    hour. With `none` there are no errors, and no structure is named. Default: `loop` for a
    `system`, and `none` for a `model`."""
    tolerance: Annotated[float, Field(gt=0, le=1)] = 0.05
    """The error in cost, and in capacities, that is good enough."""
    each_year: bool = False
    """Also plan on each weather year by itself."""
    each_start: bool = False
    """Also try fixed steps from every start hour."""
    repair: bool = False
    """Keep the study's `reliability` and `outages`. Without them, each structure stands alone."""
