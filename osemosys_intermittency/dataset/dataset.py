"""An OSeMOSYS data set in memory, whatever format it came in."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

Member = int | str
VALUE = "VALUE"


def column_names(indices: Sequence[str]) -> list[str]:
    """A column name for each index. A repeat gains an underscore, as in REGION, _REGION."""
    return ["_" * list(indices[:place]).count(name) + name for place, name in enumerate(indices)]


@dataclass(frozen=True)
class Parameter:
    """One parameter: the rows that were given, and the value of all others.

    `rows` is in otoole's long layout, with `column_names(indices)` and then VALUE.
    """

    indices: tuple[str, ...]
    default: float | str | None
    rows: pd.DataFrame


@dataclass(frozen=True)
class Dataset:
    """Sets and parameters by name. `notes` says what a reader assumed on the way."""

    sets: Mapping[str, tuple[Member, ...]]
    parameters: Mapping[str, Parameter]
    notes: tuple[str, ...] = field(default=(), compare=False)
