"""Cuts as the data of model_files/adequacy_cuts.txt."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from .dataset import Dataset, Key
from .standard import parameter


@dataclass(frozen=True)
class CutRow:
    """A weighted sum of one year's total capacities and yearly activities must reach `bound`."""

    year: int
    bound: float
    capacity: Mapping[Key, float] = field(default_factory=dict)
    """By region and technology."""
    activity: Mapping[Key, float] = field(default_factory=dict)
    """By region, technology and mode."""


def with_cuts(dataset: Dataset, cuts: Sequence[CutRow]) -> Dataset:
    numbered = dict(enumerate(cuts, start=1))
    rows = {
        "CutYear": [(n, cut.year) for n, cut in numbered.items()],
        "CutBound": [(n, cut.bound) for n, cut in numbered.items()],
        "CutCapacityWeight": [
            (n, *key, w) for n, cut in numbered.items() for key, w in cut.capacity.items() if w
        ],
        "CutActivityWeight": [
            (n, *key, w) for n, cut in numbered.items() for key, w in cut.activity.items() if w
        ],
    }
    parameters = {name: parameter(name, given) for name, given in rows.items()}
    return dataset.changed({"CUT": list(numbered)}, parameters)
