"""An existing model beside a record: which series shapes what, and what its slices stand for."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Bools, Floats
from ..dataset.dataset import Dataset
from ..dataset.grid import Grid
from ..errors import InputError
from ..profiles.record import Record
from ..study.model import ExistingModel
from ..study.patterns import unmatched, unmatched_in_regions, value_in_region
from .old_slices import Clues, OldSlices, old_slices
from .shapes import is_steady, with_mean
from .units import Units


@dataclass(frozen=True)
class Mapped:
    """Arrays are indexed by places in the sets, in the order of their OSeMOSYS parameter."""

    grid: Grid
    model: ExistingModel
    record: Record
    units: Units
    usual: Record | None = None
    """The weather that the model's means stand for, if that is not `record`."""

    @property
    def dataset(self) -> Dataset:
        return self.grid.dataset

    @cached_property
    def year_split(self) -> Floats:
        return self.grid.dense("YearSplit")

    @cached_property
    def capacity_factor(self) -> Floats:
        return self.grid.dense("CapacityFactor")

    @cached_property
    def demand_rate(self) -> Floats:
        """SpecifiedDemandProfile over YearSplit: demand in each slice against its mean."""
        shares = np.where(self.year_split > 0, self.year_split, np.inf)
        return self._profile / shares

    @cached_property
    def demanded(self) -> Bools:
        """By region, fuel and year: whether there is a SpecifiedAnnualDemand."""
        return self.grid.dense("SpecifiedAnnualDemand") != 0

    @cached_property
    def working_stores(self) -> Bools:
        """By region and store: whether anything can draw on it."""
        drawn = self.grid.dense("TechnologyFromStorage").sum(axis=(1, 3)) > 0
        if self.grid.has("StorageMaxDischargeRate"):
            drawn &= self.grid.dense("StorageMaxDischargeRate") != 0
        return drawn

    @cached_property
    def series_of_fuel(self) -> dict[tuple[int, int], str]:
        """By region and fuel."""
        return self._series(self.model.demand, "FUEL")

    @cached_property
    def series_of_technology(self) -> dict[tuple[int, int], str]:
        """By region and technology."""
        return self._series(self.model.capacity_factor, "TECHNOLOGY")

    @cached_property
    def old(self) -> OldSlices:
        clues: Clues = []
        for values, mapping in (
            (self.capacity_factor, self.series_of_technology),
            (self.demand_rate, self.series_of_fuel),
        ):
            firsts = ((values[key][:, 0], series) for key, series in mapping.items())
            clues += [(own, self.record[series]) for own, series in firsts if own.any()]
        return old_slices(self.grid, self.record, self.model.slices, clues)

    @cached_property
    def availability(self) -> Floats:
        """The AvailabilityFactor in effect: 1 where it has become a mapped technology's yield."""
        return np.where(self.yield_in_availability, 1.0, self._own_availability)

    @cached_property
    def yield_in_availability(self) -> Bools:
        """By region, technology and year: whether AvailabilityFactor gives the yield to keep."""
        kept = np.zeros(self._own_availability.shape, bool)
        for key in self.series_of_technology:
            kept[key] = self.model.keep_yield
        return kept & (self.capacity_factor == 1).all(axis=2) & (self._own_availability < 1)

    def own_yield(self, region: int, technology: int, year: int) -> float | None:
        """The mean capacity factor to keep. A model that gives none has its series' own."""
        own = self.capacity_factor[region, technology, :, year]
        if self.yield_in_availability[region, technology, year]:
            mean = float(self._own_availability[region, technology, year])
        elif not self.model.keep_yield or (own == 1).all():
            return None
        else:
            mean = self.yearly_mean(own, year)
        return min(mean * self._against_usual(self.series_of_technology, region, technology), 1.0)

    def yearly_mean(self, by_slice: Floats, year: int) -> float:
        """The mean of a level, which does not suffer if YearSplit adds up to a little off 1."""
        if not np.ptp(by_slice):
            return float(by_slice[0])
        return float(np.average(by_slice, weights=self.year_split[:, year]))

    def yearly_demand(self, region: int, fuel: int, year: int) -> float:
        """The sum of SpecifiedDemandProfile. A series, or a year with no demand, needs none."""
        total = float(self._profile[region, fuel, :, year].sum())
        needs_none = (region, fuel) in self.series_of_fuel or not self.demanded[region, fuel, year]
        return (total or float(needs_none)) * self._against_usual(self.series_of_fuel, region, fuel)

    def hourly_factor(self, region: int, technology: int, year: int) -> Floats:
        """The capacity factor in every hour of the record, as a shared, read-only array."""
        if series := self.series_of_technology.get((region, technology)):
            mean, even = self.own_yield(region, technology, year), self._even_shares
            return self._shared(
                ("factor", series, mean),
                lambda: self.factors(technology, mean, self.record[series], even),
            )
        own = self.capacity_factor[region, technology, :, year]
        name = f"The CapacityFactor of {self.dataset.sets['TECHNOLOGY'][technology]}"
        return self._from_slices(own, self.yearly_mean(own, year), max(own.max(), 1.0), name)

    def hourly_demand(self, region: int, fuel: int, year: int) -> Floats:
        """The rate of specified demand in every hour, as a multiple of SpecifiedAnnualDemand.

        The array is shared and read-only.
        """
        mean = self.yearly_demand(region, fuel, year)
        if series := self.series_of_fuel.get((region, fuel)):
            return self._shared(
                ("demand", series, mean),
                lambda: self.record[series] * (mean / self.record[series].mean()),
            )
        own = self.demand_rate[region, fuel, :, year]
        if not self.demanded[region, fuel, year] and self.old.of_hour is None:
            own = np.ones_like(own)  # No demand is no reason to ask which hours the slices are.
        name = f"The SpecifiedDemandProfile of {self.dataset.sets['FUEL'][fuel]}"
        return self._from_slices(own, mean, np.inf, name)

    def factors(self, technology: int, mean: float | None, shape: Floats, shares: Floats) -> Floats:
        """A mapped technology's capacity factors, over hours or over slices."""
        fitted = shape if mean is None else with_mean(shape, mean, shares)
        if fitted is None:
            raise InputError(
                f"model.capacity_factor: {self.dataset.sets['TECHNOLOGY'][technology]} has a mean "
                f"of {mean:.3g} in the model, but its series is above zero for only "
                f"{shares[shape > 0].sum():.0%} of the year. Choose another series, or set "
                "`model.keep_yield: false`."
            )
        return fitted

    def _against_usual(self, mapping: dict[tuple[int, int], str], *place: int) -> float:
        if self.usual is None or (series := mapping.get((place[0], place[1]))) is None:
            return 1.0
        return float(self.record[series].mean() / (self.usual[series].mean() or 1.0))

    def _from_slices(self, own: Floats, mean: float, most: float, name: str) -> Floats:
        """Each hour has its slice's value, scaled to keep the yearly mean if `most` allows.

        Scaling is needed since the record's hours fall into the slices not quite by YearSplit.
        """
        if is_steady(own):
            return self._shared(mean, lambda: np.full(len(self.record), mean))

        def spread() -> Floats:
            shape = own[self.old.known(name)]
            fitted = with_mean(shape, mean, self._even_shares, most)
            return shape if fitted is None else fitted

        return self._shared((own.tobytes(), mean, most), spread)

    def _shared(self, key: Hashable, make: Callable[[], Floats]) -> Floats:
        if key not in self._hourly:
            self._hourly[key] = np.array(make())
            self._hourly[key].flags.writeable = False
        return self._hourly[key]

    @cached_property
    def _hourly(self) -> dict[Hashable, Floats]:
        return {}

    @cached_property
    def _even_shares(self) -> Floats:
        return np.full(len(self.record), 1 / len(self.record))

    @cached_property
    def _own_availability(self) -> Floats:
        return self.grid.dense("AvailabilityFactor")

    @cached_property
    def _profile(self) -> Floats:
        return self.grid.dense("SpecifiedDemandProfile")

    def _series(self, mapping: dict[str, str], members: str) -> dict[tuple[int, int], str]:
        sets = self.dataset.sets
        return {
            (region, member): series
            for region, region_name in enumerate(sets["REGION"])
            for member, name in enumerate(sets[members])
            if (series := value_in_region(mapping, name, region_name))
        }


def mapping_problems(grid: Grid, model: ExistingModel) -> list[str]:
    sets = grid.dataset.sets
    demanded = grid.dense("SpecifiedAnnualDemand").sum(axis=(0, 2))
    fuels = [name for name, has in zip(sets["FUEL"], demanded, strict=True) if has]
    regions, kind = sets["REGION"], "fuel with a SpecifiedAnnualDemand"
    problems = unmatched_in_regions("model.demand", model.demand, fuels, regions, kind)
    problems += unmatched_in_regions(
        "model.capacity_factor", model.capacity_factor, sets["TECHNOLOGY"], regions
    )
    problems += unmatched("model.electricity", model.electricity, sets["FUEL"], "fuel")
    for key in ("backstops", "treat_as"):
        problems += unmatched(f"model.{key}", getattr(model, key), sets["TECHNOLOGY"])
    return problems
