"""A model beside its hourly series: which series shapes what, and what its slices stand for."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from math import prod

import numpy as np

from ..arrays import Bools, Floats
from ..dataset.dataset import Dataset
from ..dataset.grid import DataGrid
from ..errors import InputError
from ..guessing.electricity import Electricity, find_electricity
from ..guessing.guess import Guess
from ..guessing.placeholders import PLACEHOLDER_LIMIT
from ..guessing.shapes import is_steady, scale_to_mean
from ..guessing.survey import Survey
from ..profiles.inflow import Pairing
from ..profiles.record import Record
from ..study.changes import YIELDS
from ..study.model import ExistingModel
from ..study.patterns import (
    find_unmatched,
    find_unmatched_in_regions,
    look_up_by_pattern,
    look_up_in_region,
)
from ..study.system import UNSERVED
from .hydro import Water, find_gross_inflow
from .reslicing.old_slices import Clues, OldSlices, map_old_slices
from .reslicing.weights import SliceWeights
from .units import Units

DEMANDS_IN_A_LIMIT = 20
"""A limit may be real up to so many times the largest demand, as in a model that is in GWh."""


@dataclass(frozen=True, eq=False)
class Closure:
    """Days, as month and day, on which some technologies cannot run."""

    places: Bools
    """By region, technology and year."""
    first_day: str
    last_day: str

    def find_hours(self, record: Record) -> Bools:
        """Which hours they are, on the clock of the user's files, in every weather year."""
        first, last = (int(day.replace("-", "")) for day in (self.first_day, self.last_day))
        days = np.asarray(100 * record.local_time.month + record.local_time.day)
        has_begun, has_not_ended = days >= first, days <= last
        return has_begun & has_not_ended if first <= last else has_begun | has_not_ended


@dataclass(frozen=True)
class Mapped:
    """A model's data together with the hourly series that the study maps to it.

    Arrays are indexed by positions in the sets, in the order of their OSeMOSYS parameter.
    """

    grid: DataGrid
    model: ExistingModel
    record: Record
    units: Units
    usual: Record | None = None
    """The weather that the model's means stand for, if that is not `record`."""
    pairing: Pairing | None = None
    """The inflow in the weather's hours, if the study has any."""
    guesses: tuple[Guess, ...] = ()
    """What the survey added to `model`, where the study was silent."""
    without_weather: tuple[tuple[int, int], ...] = ()
    """The regions and technologies of wind and solar plant for which there is no series."""
    yield_scales: Mapping[tuple[str, int, int, int], float] = field(default_factory=dict)
    """By parameter, region, technology and year: the factor by which changes scale a series."""
    closures: tuple[Closure, ...] = ()
    sized: frozenset[tuple[int, int]] = frozenset()
    """The regions and technologies whose capacity is a limit, whatever it costs."""

    @property
    def dataset(self) -> Dataset:
        return self.grid.dataset

    def name(self, of: str, place: tuple[int, int]) -> str:
        """The name of a region's member of a set, with the region's if the model has several."""
        sets, (region, member) = self.dataset.sets, place
        where = f" in {sets['REGION'][region]}" if len(sets["REGION"]) > 1 else ""
        return f"{sets[of][member]}{where}"

    def get_treatment(self, technology: int) -> str | None:
        """What `model.treat_as` says of a technology, if anything."""
        return look_up_by_pattern(self.model.treat_as, self.dataset.sets["TECHNOLOGY"][technology])

    @cached_property
    def dense(self) -> Callable[[str], Floats]:
        return cache(self.grid.dense)

    @cached_property
    def survey(self) -> Survey:
        return Survey(self.grid, self.model)

    @cached_property
    def electricity(self) -> Electricity:
        (found := find_electricity(self.survey)).require(self.survey)
        return found

    @cached_property
    def year_split(self) -> Floats:
        return self.dense("YearSplit")

    @cached_property
    def capacity_factor(self) -> Floats:
        return self.dense("CapacityFactor")

    @cached_property
    def demand_rate(self) -> Floats:
        """SpecifiedDemandProfile over YearSplit: demand in each slice against its mean."""
        shares = np.where(self.year_split > 0, self.year_split, np.inf)
        return self.demand_profile / shares

    @cached_property
    def demanded(self) -> Bools:
        """By region, fuel and year: whether there is a SpecifiedAnnualDemand."""
        return self.dense("SpecifiedAnnualDemand") != 0

    @cached_property
    def working_stores(self) -> Bools:
        """By region and store: whether anything can draw on it."""
        drawn = self.grid.dense("TechnologyFromStorage").sum(axis=(1, 3)) > 0
        if self.grid.has("StorageMaxDischargeRate"):
            drawn &= self.grid.dense("StorageMaxDischargeRate") != 0
        return drawn

    @cached_property
    def daily_stores(self) -> Bools:
        """By store: whether MUIO has it end each day as it began it."""
        sets = self.dataset.sets
        daily = set(map(str, sets.get("STORAGEINTRADAY", ())))
        return np.array([str(store) in daily for store in sets.get("STORAGE", ())], bool)

    @cached_property
    def series_of_fuel(self) -> dict[tuple[int, int], str]:
        """The name of the series that shapes each demand, by region and fuel."""
        return self._match_series(self.model.demand, "FUEL")

    @cached_property
    def series_of_technology(self) -> dict[tuple[int, int], str]:
        """The name of the series of each capacity factor, by region and technology."""
        return self._match_series(self.model.capacity_factor, "TECHNOLOGY")

    @cached_property
    def hydro(self) -> dict[tuple[int, int], str]:
        """The key in `model.hydro` of each region and technology that makes or stores anything."""
        keys = self._match_series({key: key for key in self.model.hydro}, "TECHNOLOGY")
        made = map(self.grid.sparse, ("OutputActivityRatio", "TechnologyToStorage") if keys else ())
        working = {
            at for rows in made for at in zip(rows["REGION"], rows["TECHNOLOGY"], strict=True)
        }
        return {place: key for place, key in keys.items() if place in working}

    @cached_property
    def closed(self) -> set[tuple[int, int]]:
        """The regions and technologies that are unavailable on any day."""
        found = (np.argwhere(one.places.any(axis=2)).tolist() for one in self.closures)
        return {(region, technology) for own in found for region, technology in own}

    @cached_property
    def no_limit(self) -> float:
        """A limit of this or more is a placeholder, unless the model's own figures are as large."""
        demands = self.dense("SpecifiedAnnualDemand"), self.dense("AccumulatedAnnualDemand")
        return max(PLACEHOLDER_LIMIT, DEMANDS_IN_A_LIMIT * float(np.max(demands)))

    @cached_property
    def old(self) -> OldSlices:
        """Which hours the model's own slices stand for."""
        clues: Clues = []
        for values, mapping in (
            (self.capacity_factor, self.series_of_technology),
            (self.demand_rate, self.series_of_fuel),
        ):
            firsts = ((values[key][:, 0], series) for key, series in mapping.items())
            clues += [(own, self.record[series]) for own, series in firsts if own.any()]
        return map_old_slices(self.grid, self.record, self.model.slices, clues)

    @cached_property
    def empty_slices(self) -> list[str]:
        """The model's own slices in which no hour lies, since the record is only part of a year."""
        if not len(self.record) or not self.record.is_sample:
            return []
        lacking = self.old.find_lacking() & self.year_split.any(axis=1)
        return [self.old.names[n] for n in np.flatnonzero(lacking)]

    def weigh_slices(self, year: int) -> SliceWeights:
        """How the hours count for the model's own slices. Years of one YearSplit share it."""
        shares, old = self.year_split[:, year], self.old
        if (key := shares.tobytes()) not in self._weights:
            of_hour = np.zeros(len(self.record), np.int64) if old.of_hour is None else old.of_hour
            self._weights[key] = SliceWeights(of_hour, shares, old.levels["bracket"].to_numpy())
        return self._weights[key]

    @cached_property
    def _weights(self) -> dict[bytes, SliceWeights]:
        return {}

    @cached_property
    def availability(self) -> Floats:
        """The AvailabilityFactor in effect: 1 where it has become a mapped technology's yield."""
        return np.where(self.yield_in_availability, 1.0, self._own_availability)

    @cached_property
    def yield_in_availability(self) -> Bools:
        """By region, technology and year: whether AvailabilityFactor is part of the yield."""
        kept = np.zeros(self._own_availability.shape, bool)
        for key in self.series_of_technology:
            kept[key] = self.model.keep_yield
        return kept & (self._own_availability < 1)

    def own_yield(self, region: int, technology: int, year: int) -> float | None:
        """The mean capacity factor to keep. A model that gives none has its series' own."""
        at = region, technology, year
        scale = prod(self.yield_scales.get((name, *at), 1.0) for name in YIELDS)
        return self._find_yield(*at) if scale == 1 else min(self.given_yield(*at) * scale, 1.0)

    def given_yield(self, region: int, technology: int, year: int) -> float:
        """The mean capacity factor of a plant that follows a series, before any change."""
        if (mean := self._find_yield(region, technology, year)) is not None:
            return mean
        return float(self.record[self.series_of_technology[region, technology]].mean())

    def _find_yield(self, region: int, technology: int, year: int) -> float | None:
        own = self.capacity_factor[region, technology, :, year]
        if self.yield_in_availability[region, technology, year]:
            mean = self.yearly_mean(own, year) * self._own_availability[region, technology, year]
        elif not self.model.keep_yield or (own == 1).all():
            return None
        else:
            mean = self.yearly_mean(own, year)
        return min(
            mean * self._compare_with_usual(self.series_of_technology, region, technology), 1.0
        )

    def yearly_mean(self, by_slice: Floats, year: int) -> float:
        """The mean of a level, which does not suffer if YearSplit adds up to a little off 1."""
        if not np.ptp(by_slice):
            return float(by_slice[0])
        return float(np.average(by_slice, weights=self.year_split[:, year]))

    def yearly_demand(self, region: int, fuel: int, year: int) -> float:
        """The sum of SpecifiedDemandProfile. A series, or a year with no demand, needs none."""
        total = float(self.demand_profile[region, fuel, :, year].sum())
        needs_none = (region, fuel) in self.series_of_fuel or not self.demanded[region, fuel, year]
        return (total or float(needs_none)) * self.compare_demand(region, fuel)

    def compare_demand(self, region: int, fuel: int) -> float:
        """A demand on this weather, against that on the usual weather."""
        return self._compare_with_usual(self.series_of_fuel, region, fuel)

    def hourly_factor(self, region: int, technology: int, year: int) -> Floats:
        """The capacity factor in every hour of the weather, as a shared, read-only array."""
        if (key := ("by place", region, technology, year)) not in self._hourly:
            factor = self._find_hourly_factor(region, technology, year)
            self._hourly[key] = self.close(factor, region, technology, year)
        return self._hourly[key]

    def close(self, factor: Floats, *at: int) -> Floats:
        """A plant's hourly factor in a year, with 0 on the days on which it is unavailable."""
        if not (own := tuple(one for one in self.closures if one.places[at])):
            return factor
        hours = [one.find_hours(self.record) for one in own]
        return self._share((factor.tobytes(), own), lambda: factor * ~np.any(hours, axis=0))

    def _find_hourly_factor(self, region: int, technology: int, year: int) -> Floats:
        if (region, technology) in self.hydro:
            water = self.water(region, technology, year)
            return self._share(water, lambda: water.factor)
        if series := self.series_of_technology.get((region, technology)):
            mean, even = self.own_yield(region, technology, year), self._even_shares
            return self._share(
                ("factor", series, mean),
                lambda: self.factors(technology, mean, self.record[series], even),
            )
        own = self.capacity_factor[region, technology, :, year]
        name = f"The CapacityFactor of {self.dataset.sets['TECHNOLOGY'][technology]}"
        return self._spread_over_hours(own, self.yearly_mean(own, year), max(own.max(), 1.0), name)

    def water(self, region: int, technology: int, year: int) -> Water:
        """A hydro plant's water. Years with the same figures share one.

        Its CapacityFactor is taken for water, and the turbines then run at full capacity. Where its
        AvailabilityFactor or its limit on activity is lower, that is the water instead.
        """
        place, key = (region, technology), self.hydro[region, technology]
        own, stated = self.capacity_factor[*place, :, year], self.model.hydro[key]
        factor, available = self.yearly_mean(own, year), self._own_availability[*place, year]
        mean_yield = stated.mean_capacity_factor or float(factor * available)
        limit = float(self.dense("TotalTechnologyAnnualActivityUpperLimit")[*place, year])
        standing = self.dense("ResidualCapacity")[*place, year]
        standing = float(standing * self.dense("CapacityToActivityUnit")[place])
        limit = limit if 0 <= limit < self.no_limit else np.inf
        allowed = limit / standing if standing else np.inf
        is_water = factor <= min(stated.mean_capacity_factor or available, allowed)
        turbines = 1.0 if is_water else float(own.max())
        return self._water(key, mean_yield, min(mean_yield, allowed), turbines, limit)

    def hourly_demand(self, region: int, fuel: int, year: int) -> Floats:
        """The rate of specified demand in every hour, as a multiple of SpecifiedAnnualDemand.

        The array is shared and read-only.
        """
        mean = self.yearly_demand(region, fuel, year)
        if series := self.series_of_fuel.get((region, fuel)):
            return self._share(
                ("demand", series, mean),
                lambda: self.record[series] * (mean / self.record[series].mean()),
            )
        own = self.demand_rate[region, fuel, :, year]
        if not self.demanded[region, fuel, year] and self.old.of_hour is None:
            own = np.ones_like(own)  # No demand is no reason to ask which hours the slices are.
        name = f"The SpecifiedDemandProfile of {self.dataset.sets['FUEL'][fuel]}"
        return self._spread_over_hours(own, mean, np.inf, name)

    def factors(self, technology: int, mean: float | None, shape: Floats, shares: Floats) -> Floats:
        """A mapped technology's capacity factors, over hours or over slices."""
        fitted = shape if mean is None else scale_to_mean(shape, mean, shares)
        if fitted is None:
            raise InputError(
                f"model.capacity_factor: {self.dataset.sets['TECHNOLOGY'][technology]} has a mean "
                f"of {mean:.3g} in the model, but its series is above zero for only "
                f"{shares[shape > 0].sum():.0%} of the year. Choose another series, or set "
                "`model.keep_yield: false`."
            )
        return fitted

    def _compare_with_usual(self, mapping: dict[tuple[int, int], str], *place: int) -> float:
        if self.usual is None or (series := mapping.get((place[0], place[1]))) is None:
            return 1.0
        return float(self.record[series].mean() / (self.usual[series].mean() or 1.0))

    def _spread_over_hours(self, own: Floats, mean: float, most: float, name: str) -> Floats:
        """Each hour has its slice's value, scaled to keep the yearly mean if `most` allows.

        Scaling is needed since the weather's hours fall into the slices not quite by YearSplit.
        """
        if is_steady(own):
            return self._share(mean, lambda: np.full(len(self.record), mean))

        def spread() -> Floats:
            shape = own[self.old.require_map(name)]
            fitted = scale_to_mean(shape, mean, self._even_shares, most)
            return shape if fitted is None else fitted

        return self._share((own.tobytes(), mean, most), spread)

    def _share(self, key: Hashable, make: Callable[[], Floats]) -> Floats:
        if key not in self._hourly:
            self._hourly[key] = np.array(make())
            self._hourly[key].flags.writeable = False
        return self._hourly[key]

    @cached_property
    def _water(self) -> Callable[[str, float, float, float, float], Water]:
        gross_of = cache(find_gross_inflow)

        @cache
        def make(key: str, mean_yield: float, usual: float, turbines: float, limit: float) -> Water:
            assert self.pairing is not None, "hydro comes with its inflow"
            river, hours = self.pairing.rivers[key], self.model.hydro[key].reservoir_hours
            if (gross := gross_of(river, usual, turbines, hours)) is None:
                raise InputError(
                    f"model.hydro.{key}: the plant has a mean capacity factor of {usual:.3g}, but "
                    f"its river is dry for too long to give that with {hours:g} hours of "
                    "reservoir. Raise `reservoir_hours`, or set a lower `mean_capacity_factor`."
                )
            shape = self.pairing.hourly[river]
            return Water(river, shape, mean_yield, gross, turbines, hours, limit)

        return make

    @cached_property
    def _hourly(self) -> dict[Hashable, Floats]:
        return {}

    @cached_property
    def _even_shares(self) -> Floats:
        return np.full(len(self.record), 1 / len(self.record))

    @cached_property
    def _own_availability(self) -> Floats:
        return self.dense("AvailabilityFactor")

    @cached_property
    def demand_profile(self) -> Floats:
        return self.dense("SpecifiedDemandProfile")

    def _match_series(self, mapping: dict[str, str], members: str) -> dict[tuple[int, int], str]:
        sets = self.dataset.sets
        return {
            (region, member): series
            for region, region_name in enumerate(sets["REGION"])
            for member, name in enumerate(sets[members])
            if (series := look_up_in_region(mapping, name, region_name))
        }


def find_mapping_problems(grid: DataGrid, model: ExistingModel) -> list[str]:
    """A message for each name or pattern under `model` that matches nothing in the data."""
    sets = grid.dataset.sets
    wanted = grid.dense("SpecifiedAnnualDemand") + grid.dense("AccumulatedAnnualDemand")
    is_used = wanted.sum(axis=(0, 2)) > 0
    is_used[grid.sparse("InputActivityRatio")["FUEL"]] = True
    fuels = [name for name, has in zip(sets["FUEL"], is_used, strict=True) if has]
    regions, kind = sets["REGION"], "fuel that is demanded or used"
    problems = find_unmatched_in_regions("model.demand", model.demand, fuels, regions, kind)
    problems += find_unmatched_in_regions(
        "model.capacity_factor", model.capacity_factor, sets["TECHNOLOGY"], regions
    )
    problems += find_unmatched_in_regions("model.hydro", model.hydro, sets["TECHNOLOGY"], regions)
    problems += find_unmatched("model.electricity", model.electricity, sets["FUEL"], "fuel")
    problems += find_unmatched("model.exports", model.exports, sets["FUEL"], "fuel")
    problems += find_unmatched("model.flexible", model.flexible, sets["TECHNOLOGY"])
    either = (*sets["TECHNOLOGY"], *sets["FUEL"])
    problems += find_unmatched("model.as_written", model.as_written, either, "technology or fuel")
    # An earlier repair's unserved energy has been taken out, and the study may still name it.
    backstops = [
        pattern
        for pattern in model.backstops
        if pattern != UNSERVED or UNSERVED in sets["TECHNOLOGY"]
    ]
    problems += find_unmatched("model.backstops", backstops, sets["TECHNOLOGY"])
    return problems + find_unmatched("model.treat_as", model.treat_as, sets["TECHNOLOGY"])
