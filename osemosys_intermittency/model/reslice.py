"""An existing model on new slices, with its annual demands and yields kept."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import compress

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from ..dataset.dataset import VALUE, Dataset, Member, Parameter, column_names
from ..dataset.standard import parameter
from ..errors import InputError, listing
from ..slicing.structure import TimeStructure, group_means
from .mapped import Mapped
from .shapes import is_steady, with_mean
from .time_data import time_data

_TIME_SETS = {"TIMESLICE", "SEASON", "DAYTYPE", "DAILYTIMEBRACKET", "PERIOD", "PERIOD_TYPE", "CUT"}
_REPLACED = {
    "YearSplit", "DaySplit", "DaysInDayType", "Conversionls", "Conversionld", "Conversionlh",
    "CalendarStorage", "TypeOfPeriod", "PeriodTypeOfSlice", "PlaceInPeriod", "HoursInPeriod",
    "CAL_SLICE", "PERIOD", "PERIOD_TYPE", "CUT", "CutYear", "CutBound", "CutCapacityWeight",
    "CutActivityWeight", "CutStorageWeight", "CutRateWeight",
}  # fmt: skip
_SHAPED = ("CapacityFactor", "SpecifiedDemandProfile")


def reslice(mapped: Mapped, structure: TimeStructure) -> Dataset:
    kept = mapped.dataset.without(*_REPLACED)
    _refuse_what_cannot_follow(kept)
    assert structure.slice_of_hour is not None, "a model is sliced on a record"
    new = _NewSlices(mapped, list(structure.slices.index), structure.slice_of_hour)
    shares = np.repeat(structure.year_split[:, None], len(kept.sets["YEAR"]), axis=1)
    parameters = new.shaped(structure.values, shares)
    notes = []
    for name, given in kept.parameters.items():
        if "TIMESLICE" in given.indices and name not in _SHAPED:
            parameters[name], how = new.custom(name, structure.year_split)
            notes.append(f"{name} is carried over to the new slices as {how}.")
    # A store that nothing can draw on needs no calendar, which would be most of the model.
    works = mapped.working_stores.sum(axis=0)
    stores = list(compress(kept.sets.get("STORAGE", ()), works))
    if stores and structure.link != "cycle":
        notes.append(
            f"{listing(stores)}: each model year now ends at the level at which it began, so "
            "StorageLevelStart has no effect and nothing is carried from year to year."
        )
    time = time_data(structure, kept.sets["YEAR"], stores)
    result = kept.changed(time.sets, {**time.parameters, **parameters})
    return replace(result, notes=(*result.notes, *notes))


def on_own_slices(mapped: Mapped) -> Dataset:
    """The model's slices and storage cycle as they are, with mapped shapes from the record."""
    if not mapped.series_of_fuel and not mapped.series_of_technology:
        return mapped.dataset
    of_hour, names = mapped.old.known("A mapped series"), mapped.dataset.sets["TIMESLICE"]
    record = mapped.record
    means = pd.DataFrame({s: group_means(record[s], of_hour, len(names)) for s in record.table})
    new = _NewSlices(mapped, list(names), None)
    shaped = new.shaped(means.fillna(record.table.mean()), mapped.year_split)
    return mapped.dataset.changed(parameters=shaped)


def _refuse_what_cannot_follow(dataset: Dataset) -> None:
    def over_time(indices: tuple[str, ...]) -> list[str]:
        return [index for index in indices if index in _TIME_SETS]

    stuck = [
        name
        for name, given in dataset.parameters.items()
        if over_time(given.indices) not in ([], ["TIMESLICE"]) and not given.rows.empty
    ] + [
        name
        for name, given in dataset.compound_sets.items()
        if over_time(given.indices + given.within) and any(given.members.values())
    ]
    if stuck:
        raise InputError(
            f"{listing(stuck)}: this data is given by season, day type, bracket or pairs of "
            "slices, and has no meaning on new slices. Give it by TIMESLICE, or take it out."
        )


class _NewSlices:
    """Values on the new slices. Without `of_hour`, those are the old ones."""

    def __init__(self, mapped: Mapped, names: list[Member], of_hour: Ints | None) -> None:
        self.mapped, self.names, self.of_hour = mapped, names, of_hour
        self._overlap: Floats | None = None

    def shaped(self, means: pd.DataFrame, shares: Floats) -> dict[str, Parameter]:
        """CapacityFactor and SpecifiedDemandProfile."""
        factors, profiles = self._factors(means, shares), self._profiles(means, shares)
        return {
            "CapacityFactor": self._parameter("CapacityFactor", "TECHNOLOGY", factors, 1.0),
            "SpecifiedDemandProfile": self._parameter(
                "SpecifiedDemandProfile", "FUEL", profiles, 0.0
            ),
        }

    def custom(self, name: str, shares: Floats) -> tuple[Parameter, str]:
        """Values that add up to 1 over the slices are shares of the year. Others are levels."""
        dataset = self.mapped.dataset
        given = dataset.parameters[name]
        others = [column for column in column_names(given.indices) if column != "TIMESLICE"]
        rows = dataset.every_row(name) if given.default else given.rows
        if rows.empty:
            return given, "its default"
        wide = rows.assign(key=0).set_index([*others, "key", "TIMESLICE"])[VALUE].unstack()
        old = wide.reindex(columns=dataset.sets["TIMESLICE"]).fillna(0.0).to_numpy(float)
        totals = old.sum(axis=1, keepdims=True)
        is_share = old.shape[1] > 1 and np.allclose(totals[totals != 0], 1, atol=0.01)
        if is_share:
            old = old / self.mapped.year_split[:, 0]
        new = np.array([self._carried(values, name) for values in old]) * (
            shares if is_share else 1
        )
        if is_share:
            new *= totals / np.where(totals, new.sum(axis=1, keepdims=True), 1)
        table = pd.DataFrame(new, wide.index, pd.Index(self.names, name="TIMESLICE"))
        rows = table.stack().rename(VALUE).reset_index()[[*column_names(given.indices), VALUE]]
        how = "shares that add up to 1" if is_share else "the mean over each slice's hours"
        return replace(given, rows=rows), how

    def _factors(
        self, means: pd.DataFrame, shares: Floats
    ) -> Iterator[tuple[int, int, int, Floats]]:
        mapped, old = self.mapped, self.mapped.capacity_factor
        given = (old != 1).any(axis=2)
        given[:, list(mapped.series_of_technology)] = True
        for region, technology, year in np.argwhere(given).tolist():
            own = old[region, technology, :, year]
            if series := mapped.series_of_technology.get(technology):
                mean = mapped.own_yield(region, technology, year)
                share = shares[:, year] / shares[:, year].sum()
                new = mapped.factors(technology, mean, means[series].to_numpy(), share)
            else:
                name = f"The CapacityFactor of {mapped.dataset.sets['TECHNOLOGY'][technology]}"
                new = self._same_mean(own, year, shares[:, year], name, max(own.max(), 1.0))
            yield region, technology, year, new

    def _profiles(
        self, means: pd.DataFrame, shares: Floats
    ) -> Iterator[tuple[int, int, int, Floats]]:
        mapped = self.mapped
        for region, fuel, year in np.argwhere(mapped.grid.dense("SpecifiedAnnualDemand")).tolist():
            own, share = mapped.demand_rate[region, fuel, :, year], shares[:, year]
            total = (own * mapped.year_split[:, year]).sum()
            if series := mapped.series_of_fuel.get(fuel):
                rate = means[series].to_numpy()
                rate = rate * (total or 1.0) / (rate * share).sum()
            else:
                name = f"The SpecifiedDemandProfile of {mapped.dataset.sets['FUEL'][fuel]}"
                rate = self._same_mean(own, year, share, name, np.inf)
            yield region, fuel, year, rate * share

    def _same_mean(self, old: Floats, year: int, shares: Floats, name: str, most: float) -> Floats:
        if self.of_hour is None:
            return old
        mean = float((old * self.mapped.year_split[:, year]).sum())
        if most < np.inf:  # A level, which must not suffer if YearSplit is a little off 1.
            mean /= self.mapped.year_split[:, year].sum()
        new = with_mean(self._carried(old, name), mean, shares, most)
        return np.full(len(shares), mean) if new is None else new

    def _carried(self, old: Floats, name: str) -> Floats:
        """The mean, over each new slice's hours, of the old slices that they were in."""
        if is_steady(old):
            return np.full(len(self.names), old[0])
        if self._overlap is None:
            assert self.of_hour is not None, "the old slices need no carrying"
            hours = np.zeros((len(self.names), len(old)))
            np.add.at(hours, (self.of_hour, self.mapped.old.known(name)), 1)
            self._overlap = hours / hours.sum(axis=1, keepdims=True)
        return (self._overlap * old).sum(axis=1)

    def _parameter(
        self, name: str, of: str, values: Iterator[tuple[int, int, int, Floats]], default: float
    ) -> Parameter:
        sets = self.mapped.dataset.sets
        rows = [
            (sets["REGION"][region], sets[of][member], label, sets["YEAR"][year], value)
            for region, member, year, by_slice in values
            for label, value in zip(self.names, by_slice.tolist(), strict=True)
        ]
        return parameter(name, rows, default)
