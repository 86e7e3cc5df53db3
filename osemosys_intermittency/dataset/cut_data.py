"""Benders cuts as the data of model_files/adequacy_cuts.txt."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from .dataset import Dataset, Key
from .standard import with_rows


@dataclass(frozen=True)
class CutRow:
    """One cut: a weighted sum of a year's total capacities and activities must reach `bound`."""

    year: int
    bound: float
    capacity: Mapping[Key, float] = field(default_factory=dict)
    """By region and technology."""
    activity: Mapping[Key, float] = field(default_factory=dict)
    """By region, technology and mode."""


def add_cuts(dataset: Dataset, cuts: Sequence[CutRow], demand: float) -> Dataset:
    """Add cuts that were made for this specified demand, numbered on from any that the data has."""
    old = dataset.sets.get("CUT", ())
    numbered = dict(enumerate(cuts, start=max(map(int, old), default=0) + 1))
    rows: dict[str, list[tuple[Any, ...]]] = {
        "CutYear": [(n, cut.year) for n, cut in numbered.items()],
        "CutBound": [(n, cut.bound) for n, cut in numbered.items()],
        "CutDemand": [(n, demand) for n in numbered],
        "CutStorageWeight": [],
        "CutRateWeight": [],
    }
    for table in ("capacity", "activity"):
        rows[f"Cut{table.title()}Weight"] = [
            (n, *key, weight)
            for n, cut in numbered.items()
            for key, weight in getattr(cut, table).items()
            if weight
        ]
    return with_rows(dataset.changed({"CUT": [*old, *numbered]}), rows)
