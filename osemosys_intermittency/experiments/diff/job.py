"""Runs brought to the same years and units. What cannot be brought there is kept apart."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pandas as pd

from ...errors import InputError, collect_problems, listing
from ...files.swap import SUMMARY
from ...model.units import MILLION
from .earlier import UNKNOWN_UNITS
from .inputs import compare_data, compare_studies
from .runs import FinishedRun, read_run

KEYS = ["measure", "unit", "name", "year"]
IN_MT = {"Mt": 1.0, "kt": 1e-3, "t": 1e-6}
_QUANTITIES = {
    "capacity": "capacity", "storage": "energy", "generation": "energy",
    "investment": "money", "costs": "money",
}  # fmt: skip


@dataclass(frozen=True)
class Diff:
    runs: Sequence[FinishedRun]
    """The others are measured against the first."""
    files: Sequence[Path]

    @property
    def names(self) -> list[str]:
        return [run.name for run in self.runs]

    @cached_property
    def years(self) -> list[int]:
        """Those that all the runs have."""
        return sorted(set.intersection(*(set(run.years) for run in self.runs)))

    @cached_property
    def figures(self) -> pd.DataFrame:
        """By `KEYS`, with a column for each run. It is NaN where it has nothing in that unit."""
        rows = [(run.name, *row) for run in self.runs for row in self._standardise(run)]
        long = pd.DataFrame(rows, columns=["run", *KEYS, "value"]).astype({"value": float})
        table = long.groupby([*KEYS, "run"])["value"].sum().unstack().reindex(columns=self.names)
        units = table.index.droplevel(["name", "year"])
        for run in self.runs:
            # A plant that a run lacks is not built. An emission that it lacks is not known.
            own = [(m, self.convert(run, q)[0]) for m, q in _QUANTITIES.items() if m in run.figures]
            table[run.name] = table[run.name].mask(table[run.name].isna() & units.isin(own), 0.0)
        return table.rename_axis(columns=None)

    @cached_property
    def studies(self) -> pd.DataFrame:
        return compare_studies(self.runs)

    @cached_property
    def data(self) -> pd.DataFrame:
        return compare_data(self.runs)

    def convert(self, run: FinishedRun, quantity: str) -> tuple[str, float]:
        """The name of the unit for a run's capacity, energy or money, and the factor into it.

        Units that no run states are taken to be the same, if the data leaves that possible.
        """
        units = run.units
        if quantity == "money" and units.money:
            return f"million {units.currency}", units.money / MILLION
        if quantity in ("capacity", "energy") and units.physical:
            return "GW" if quantity == "capacity" else "GWh", 1.0
        like = next(one for one in self.runs if one.units == units)
        whose = f" of {like.name}" * (like is not self.runs[0])
        if quantity == "energy" and units == UNKNOWN_UNITS:
            return f"hours of capacity units{whose}", 1.0
        return f"{quantity} units{whose}", 1 / units.gwh if quantity == "energy" else 1.0

    def _standardise(self, run: FinishedRun) -> Iterator[tuple[str, str, str, int, float]]:
        for measure, rows in run.figures.items():
            usual = self.convert(run, _QUANTITIES.get(measure, "emission"))
            for unit, name, year, value in rows[rows["year"].isin(self.years)].to_numpy():
                common, factor = ("Mt", IN_MT[unit]) if unit in IN_MT else usual
                yield measure, common, name, year, factor * value


def read_diff(folders: Sequence[Path]) -> Diff:
    if len(folders) < 2:
        raise InputError(
            "diff needs two or more folders that `run` or `replay` wrote, as in `diff base "
            'dear-gas --out compared`. In Python, give them as one list: ["base", "dear-gas"].'
        )
    places = [folder.resolve() for folder in folders]
    if twice := [one for one, at in zip(folders, places, strict=True) if places.count(at) > 1]:
        raise InputError(f"{twice[-1]}: this folder is named twice. Name each run once.")
    runs, problems = [], list[str]()
    for folder, name in zip(folders, _name_runs(places), strict=True):
        with collect_problems(problems):
            runs.append(read_run(folder, name))
    diff = Diff(runs, [folder / SUMMARY for folder in folders])
    if problems := problems or list(_find_nothing_in_common(diff)):
        raise InputError(*problems)
    return diff


def _name_runs(folders: Sequence[Path]) -> list[str]:
    """The names of the folders, or of those above them if they are all called `out`, say."""
    parts = [folder.parts for folder in folders]
    while len({own[-1] for own in parts}) == 1 and min(map(len, parts)) > 1:
        parts = [own[:-1] for own in parts]
    depth = 1
    while len({own[-depth:] for own in parts}) < len(parts):
        depth += 1
    return ["/".join(own[-depth:]) for own in parts]


def _find_nothing_in_common(diff: Diff) -> Iterator[str]:
    first, *others = diff.runs
    advice = "Compare runs of one model, such as a study and a copy of it with `model.changes`"
    for run in others:
        if not first.summary["capacity"].keys() & run.summary["capacity"].keys():
            own, other = (listing(one.summary["capacity"], 3) for one in (first, run))
            yield (
                f"{first.name} and {run.name} have no technology in common: one has {own}, and "
                f"the other {other}. {advice}, or give the technologies the same names."
            )
    if not diff.years:
        spans = (f"{run.name} has {listing(run.years, 3)}" for run in diff.runs)
        yield (
            f"These runs have no year in common: {'; '.join(spans)}. {advice}, or give each "
            "`system` the same `year`."
        )
