"""What the hours have taught, as the data of model_files/lessons.txt."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from .dataset import Dataset, Key, Member
from .standard import LEARNT_KINDS, with_rows

Item = tuple[str, Key]
"""One of `LEARNT_KINDS`, and its members."""


@dataclass(frozen=True)
class Lesson:
    """A plan for one year that holds in the hours, and the weights of its Benders cut."""

    amounts: Mapping[Item, float]
    weights: Mapping[Item, float]
    """What one more unit gives the hours or, below zero, asks of them."""
    years: Collection[Member]
    """Those to which it applies."""
    plan_of: Member | None = None
    """The year whose own plan it is."""


def add_lessons(dataset: Dataset, lessons: Sequence[Lesson]) -> Dataset:
    numbered = dict(enumerate(lessons, 1))
    rows: dict[str, list[tuple[Any, ...]]] = {
        "LessonApplies": [(n, year, 1) for n, one in numbered.items() for year in one.years],
        "LessonOfYear": [(one.plan_of, n) for n, one in numbered.items() if one.plan_of],
    }
    weighed = {item for one in lessons for item in one.weights}
    for kind in LEARNT_KINDS:
        for field, suffix in (("amounts", ""), ("weights", "Weight")):
            rows[f"Learnt{kind}{suffix}"] = [
                (n, *key, float(f"{value:.6g}"))
                for n, one in numbered.items()
                for (own, key), value in getattr(one, field).items()
                if own == kind and (own, key) in weighed
            ]
    data = dataset.with_fuel_set("FUEL").changed({"LESSON": list(numbered)})
    return with_rows(data, rows).with_fuel_set(dataset.fuel_set)
