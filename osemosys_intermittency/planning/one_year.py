"""One year of a model as a model of its own, which `replay` and `run` take like any other.

So a market and a pathway are checked by the very commands that check a plan.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..conversions import TWH_PER_GW_YEAR
from ..dataset.dataset import VALUE, Dataset
from ..dataset.formats.folder_writer import CONFIG, write_folder
from ..dataset.grid import DataGrid
from ..dataset.results import write_results
from ..dataset.standard import known_definitions, with_rows
from ..files.temporary import temporary_folder
from ..result import PlanResult

Keys = Mapping[str, Any]
_ALREADY_APPLIED = {
    "case_run",
    "changes",
    "add_storage",
    "storage_hours",
    "replay_years",
    "write_hours",
}
"""Keys of `model` that choose or change data, and have done so by the time a year is written."""


@dataclass(frozen=True)
class Commands:
    """The jobs of those names, which a layer above hands down."""

    replay: Callable[[Keys, Path], PlanResult]
    run: Callable[[Keys], PlanResult]


@dataclass(frozen=True)
class OneYear:
    keys: Keys
    """Those of a study of the whole model."""
    dataset: Dataset

    @classmethod
    def of(cls, keys: Keys, dataset: Dataset, year: int) -> Self:
        """Cut out one year, by its position in YEAR. `dataset` has the study's storage in it."""
        date = dataset.sets["YEAR"][year]
        parameters = {
            name: replace(old, rows=old.rows[old.rows["YEAR"] == date].reset_index(drop=True))
            for name, old in dataset.parameters.items()
            if "YEAR" in old.indices
        }
        by_year = [n for n, s in dataset.compound_sets.items() if "YEAR" in (*s.indices, *s.within)]
        return cls(keys, dataset.without(*by_year).changed({"YEAR": [date]}, parameters))

    def with_values(self, values: Mapping[str, Floats]) -> Self:
        """Whole parameters, each as an array over its indices other than YEAR."""
        rows = {}
        for name, array in values.items():
            members = [
                self.dataset.sets.get(index, ()) for index in known_definitions()[name].indices
            ]
            places = pd.MultiIndex.from_product(members)
            rows[name] = [
                (*place, value) for place, value in zip(places, array.ravel(), strict=True)
            ]
        return replace(self, dataset=with_rows(self.dataset, rows))

    def with_fleet(self, capacity: Floats, storage: Floats) -> Self:
        """The year with these capacities standing, by region and technology or store."""
        nothing = np.zeros_like(capacity)
        return self.with_values(
            {
                "ResidualCapacity": capacity,
                "ResidualStorageCapacity": storage,
                "TotalAnnualMinCapacity": nothing,
                "TotalAnnualMinCapacityInvestment": nothing,
            }
        )

    def replay(self, commands: Commands) -> PlanResult:
        """Replay the residual capacity, with nothing more built."""
        first = {name: self.dataset.sets[name][:1] for name in ("REGION", "TECHNOLOGY", "YEAR")}
        with self._write_out() as (keys, folder):
            write_results({"NewCapacity": pd.DataFrame(first | {VALUE: [0.0]})}, folder / "plan")
            return commands.replay(keys, folder / "plan")

    def run(self, commands: Commands) -> PlanResult:
        with self._write_out() as (keys, _):
            return commands.run(keys)

    @property
    def grid(self) -> DataGrid:
        return DataGrid(self.dataset)

    @contextmanager
    def _write_out(self) -> Iterator[tuple[Keys, Path]]:
        with temporary_folder() as folder:
            write_folder(self.dataset, data := folder / "data")
            keys = {key: value for key, value in self.keys.items() if value is not None}
            kept = keys["model"].model_fields_set - _ALREADY_APPLIED
            model = {key: value for key, value in keys["model"] if key in kept}
            model |= {"data": data, "config": data / CONFIG, "compare_original": False}
            yield keys | {"model": model}, folder


def sum_yearly_output(result: PlanResult) -> dict[str, float]:
    """The TWh of each generator in a replay."""
    hourly = result.replay["hourly"]
    return {
        name.removeprefix("output:"): float(hourly[name].mean()) * TWH_PER_GW_YEAR
        for name in hourly
        if name.startswith("output:")
    }
