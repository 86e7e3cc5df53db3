"""An existing model on new slices, with its annual demands and yields kept."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import compress, product

import numpy as np
import pandas as pd

from ...arrays import Bools, Floats, Ints
from ...dataset.dataset import VALUE, Dataset, Member, Parameter, column_names
from ...dataset.standard import parameter, with_rows
from ...errors import InputError, listing
from ...guessing.shapes import is_steady
from ...slicing.grouping import average_by_group
from ...slicing.structure import TimeStructure
from ..hydro import Water
from ..mapped import Mapped
from .slice_data import TIME_DATA, are_shares, list_custom_parameters, pivot_by_slice
from .time_data import build_time_data

_TIME_SETS = {"TIMESLICE", "SEASON", "DAYTYPE", "DAILYTIMEBRACKET", "PERIOD", "PERIOD_TYPE", "CUT"}

BySlice = Callable[[int, int, int], Floats]
"""A value for each slice, given a region, a technology or fuel, and a year."""


def reslice(mapped: Mapped, structure: TimeStructure) -> Dataset:
    """The model's data on these slices, each of which has the means of its hours."""
    new = _NewSlices(mapped, structure)
    kept = set_availability(mapped, new.factors, lambda _: new.shares).without(*TIME_DATA)
    if stuck := find_data_by_season(kept):
        raise InputError(
            f"{listing(stuck)}: this data is given by season, day type, bracket or pairs of "
            "slices, and has no meaning on new slices. Give it by TIMESLICE, or take it out."
        )
    parameters = tabulate_shapes(mapped, new.names, new.factors, new.profile)
    notes = []
    for name in list_custom_parameters(kept):
        parameters[name], how = new.carry_parameter(name)
        notes.append(f"{name} is carried over to the new slices as {how}.")
    stores = list_working_stores(mapped)
    if structure.link != "cycle":
        notes += note_cyclic_stores(stores)
    time = build_time_data(structure, kept.sets["YEAR"], stores)
    result = kept.changed(time.sets, {**time.parameters, **parameters})
    return replace(result, notes=(*result.notes, *notes))


def list_working_stores(mapped: Mapped) -> list[Member]:
    """A store that nothing can draw on needs no calendar, which would be most of the model."""
    return list(compress(mapped.dataset.sets.get("STORAGE", ()), mapped.working_stores.sum(axis=0)))


def note_cyclic_stores(stores: Sequence[Member]) -> list[str]:
    return [
        f"{listing(stores)}: each model year now ends at the level at which it began, so "
        "StorageLevelStart has no effect and nothing is carried from year to year."
    ] * bool(stores)


def shape_own_slices(mapped: Mapped) -> Dataset:
    """The model's slices and storage cycle as they are, with mapped shapes from the weather."""
    if not (mapped.series_of_fuel or mapped.series_of_technology or mapped.hydro):
        return mapped.dataset
    of_hour, names = mapped.old.require_map("A mapped series"), mapped.dataset.sets["TIMESLICE"]
    means = _SliceMeans(of_hour, len(names))

    def factors(region: int, technology: int, year: int) -> Floats:
        if (region, technology) in mapped.hydro:
            return means.most_output(mapped.water(region, technology, year))
        if (region, technology) not in mapped.series_of_technology:
            return mapped.capacity_factor[region, technology, :, year]
        shape, shares = means(mapped.hourly_factor(region, technology, year)), mapped.year_split
        mean = mapped.own_yield(region, technology, year)
        return mapped.factors(technology, mean, shape, shares[:, year] / shares[:, year].sum())

    def profile(region: int, fuel: int, year: int) -> Floats:
        if (region, fuel) not in mapped.series_of_fuel:
            return mapped.demand_rate[region, fuel, :, year] * mapped.year_split[:, year]
        energy = means(mapped.hourly_demand(region, fuel, year)) * mapped.year_split[:, year]
        return energy * (mapped.yearly_demand(region, fuel, year) / energy.sum())

    data = set_availability(mapped, factors, lambda year: mapped.year_split[:, year])
    return data.changed(parameters=tabulate_shapes(mapped, names, factors, profile))


def set_availability(mapped: Mapped, factors: BySlice, shares: Callable[[int], Floats]) -> Dataset:
    """The data with an AvailabilityFactor of 1 where it has moved into the capacity factors.

    That of a plant with an inflow holds it to its water, of which each slice could take the most.
    """
    sets = mapped.dataset.sets
    values = {tuple(key): 1.0 for key in np.argwhere(mapped.yield_in_availability).tolist()}
    for place, year in product(mapped.hydro, range(len(sets["YEAR"]))):
        most = mapped.water(*place, year).most_output
        by_slices = float(factors(*place, year) @ shares(year))
        values[*place, year] = most / by_slices if by_slices > most * (1 + 1e-9) else 1.0
    rows = [
        (sets["REGION"][region], sets["TECHNOLOGY"][technology], sets["YEAR"][year], value)
        for (region, technology, year), value in values.items()
    ]
    return with_rows(mapped.dataset, {"AvailabilityFactor": rows}) if rows else mapped.dataset


def tabulate_shapes(
    mapped: Mapped, names: Sequence[Member], factors: BySlice, profile: BySlice
) -> dict[str, Parameter]:
    """CapacityFactor and SpecifiedDemandProfile on the slices of these names."""
    sets = mapped.dataset.sets

    def table(members: str, given: Bools, by_slice: BySlice) -> pd.DataFrame:
        places = np.argwhere(given)
        columns = {
            name: pd.Index(sets[name]).take(place.repeat(len(names)))
            for name, place in zip(("REGION", members, "YEAR"), places.T, strict=True)
        }
        slices = pd.Index(names).take(np.tile(np.arange(len(names)), len(places)))
        values = np.ravel([by_slice(*place) for place in places.tolist()])
        return pd.DataFrame({**columns, "TIMESLICE": slices, VALUE: values})

    varies = (mapped.capacity_factor != 1).any(axis=2)
    for key in (*mapped.series_of_technology, *mapped.hydro, *mapped.closed):
        varies[key] = True
    return {
        "CapacityFactor": parameter("CapacityFactor", table("TECHNOLOGY", varies, factors), 1.0),
        "SpecifiedDemandProfile": parameter(
            "SpecifiedDemandProfile", table("FUEL", mapped.demanded, profile), 0.0
        ),
    }


def find_data_by_season(dataset: Dataset) -> list[str]:
    """The model's own data by season, day type, bracket or pairs of slices."""

    def over_time(indices: tuple[str, ...]) -> list[str]:
        return [index for index in indices if index in _TIME_SETS]

    own = dataset.without(*TIME_DATA)
    return [
        name
        for name, given in own.parameters.items()
        if over_time(given.indices) not in ([], ["TIMESLICE"]) and not given.rows.empty
    ] + [
        name
        for name, given in own.compound_sets.items()
        if over_time(given.indices + given.within) and any(given.members.values())
    ]


class _SliceMeans:
    """The mean of an hourly array in each slice, worked out once for each of the shared arrays.

    A slice that has no hour in the weather takes the mean of all hours.
    """

    def __init__(self, of_hour: Ints, slices: int) -> None:
        self.of_hour, self.slices = of_hour, slices
        self._known: dict[int, Floats] = {}

    def __call__(self, hourly: Floats) -> Floats:
        if id(hourly) not in self._known:
            # Summed as differences, so that a steady value stays just what it is.
            means = hourly[0] + average_by_group(hourly - hourly[0], self.of_hour, self.slices)
            means = np.nan_to_num(means, nan=float(hourly.mean()))
            means[average_by_group(hourly != 0, self.of_hour, self.slices) == 0] = 0.0
            self._known[id(hourly)] = means.clip(hourly.min(), hourly.max())
        return self._known[id(hourly)]

    def most_output(self, water: Water) -> Floats:
        """A hydro plant's capacity factor in each slice.

        A reservoir can gather its water into a slice, which may then give more than its mean.
        """
        if id(water) not in self._known:
            self._known[id(water)] = water.most_by_slice(self.of_hour, self.slices)
        return self._known[id(water)]


class _NewSlices:
    """Values on new slices: the means over their hours, so that they allow all that hours do."""

    def __init__(self, mapped: Mapped, structure: TimeStructure) -> None:
        assert structure.slice_of_hour is not None, "a model is sliced on a record"
        self.mapped, self.structure, self.of_hour = mapped, structure, structure.slice_of_hour
        self.names: list[Member] = structure.slices.index.tolist()
        self.shares = structure.year_split
        self.means = _SliceMeans(self.of_hour, len(structure))
        # One slice for the whole year needs no map of the old ones.
        self.is_blind = len(structure) == 1 and mapped.old.of_hour is None

    def factors(self, region: int, technology: int, year: int) -> Floats:
        mapped = self.mapped
        if (region, technology) in mapped.hydro:
            return self.means.most_output(mapped.water(region, technology, year))
        series = mapped.series_of_technology.get((region, technology))
        if self.is_blind and not series:
            own = mapped.capacity_factor[region, technology, :, year]
            return np.array([mapped.yearly_mean(own, year)])
        if series and not self.structure.holds_means:
            mean, shape = mapped.own_yield(region, technology, year), self.structure.values[series]
            return mapped.factors(technology, mean, shape.to_numpy(), self.shares)
        return self.means(mapped.hourly_factor(region, technology, year))

    def profile(self, region: int, fuel: int, year: int) -> Floats:
        mapped = self.mapped
        series = mapped.series_of_fuel.get((region, fuel))
        if self.is_blind:
            return np.array([mapped.yearly_demand(region, fuel, year)])
        if series and not self.structure.holds_means:
            energy = self.structure.values[series].to_numpy() * self.shares
            return energy * (mapped.yearly_demand(region, fuel, year) / energy.sum())
        return self.means(mapped.hourly_demand(region, fuel, year)) * self.shares

    def carry_parameter(self, name: str) -> tuple[Parameter, str]:
        """One of the model's own parameters by slice, and how it was carried over."""
        given = self.mapped.dataset.parameters[name]
        if given.rows.empty:
            return given, "its default"
        wide = pivot_by_slice(self.mapped.dataset, name)
        old = wide.to_numpy(float)
        totals, is_share = old.sum(axis=1, keepdims=True), are_shares(old)
        if is_share:
            old = old / self.mapped.year_split[:, 0]
        distinct, inverse = np.unique(old, axis=0, return_inverse=True)
        new = np.array([self._carry_over(values, name) for values in distinct])[inverse.ravel()]
        if is_share:
            new *= self.shares
            new *= totals / np.where(totals, new.sum(axis=1, keepdims=True), 1)
        table = pd.DataFrame(new, wide.index, pd.Index(self.names, name="TIMESLICE"))
        rows = table.stack().rename(VALUE).reset_index()[[*column_names(given.indices), VALUE]]
        how = "shares that add up to 1" if is_share else "the mean over each slice's hours"
        return replace(given, rows=rows), how

    def _carry_over(self, old: Floats, name: str) -> Floats:
        """The mean, over each new slice's hours, of the old slices that they were in."""
        if is_steady(old) or self.is_blind:
            return np.full(len(self.names), self.mapped.yearly_mean(old, 0))
        return average_by_group(
            old[self.mapped.old.require_map(name)], self.of_hour, len(self.names)
        )
