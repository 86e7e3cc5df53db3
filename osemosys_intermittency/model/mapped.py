"""An existing model beside a record: which series shapes what, and what its slices stand for."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Bools, Floats
from ..dataset.dataset import Dataset
from ..dataset.grid import Grid
from ..errors import InputError
from ..profiles.record import Record
from ..study.model import ExistingModel
from ..study.patterns import unmatched, value_for
from .old_slices import Clues, OldSlices, old_slices
from .shapes import with_mean
from .units import Units


@dataclass(frozen=True)
class Mapped:
    """Arrays are indexed by places in the sets, in the order of their OSeMOSYS parameter."""

    grid: Grid
    model: ExistingModel
    record: Record
    units: Units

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
        return self.grid.dense("SpecifiedDemandProfile") / shares

    @cached_property
    def working_stores(self) -> Bools:
        """By region and store: whether anything can draw on it."""
        drawn = self.grid.dense("TechnologyFromStorage").sum(axis=(1, 3)) > 0
        if self.grid.has("StorageMaxDischargeRate"):
            drawn &= self.grid.dense("StorageMaxDischargeRate") != 0
        return drawn

    @cached_property
    def series_of_fuel(self) -> dict[int, str]:
        return self._series(self.model.demand, "FUEL")

    @cached_property
    def series_of_technology(self) -> dict[int, str]:
        return self._series(self.model.capacity_factor, "TECHNOLOGY")

    @cached_property
    def old(self) -> OldSlices:
        clues: Clues = []
        for values, mapping in (
            (self.capacity_factor, self.series_of_technology),
            (self.demand_rate, self.series_of_fuel),
        ):
            for place, series in mapping.items():
                clues += [(own, self.record[series]) for own in values[:, place, :, 0] if own.any()]
        return old_slices(self.grid, self.record, self.model.slices, clues)

    def own_yield(self, region: int, technology: int, year: int) -> float | None:
        """The mean capacity factor to keep. A model that gives none has its series' own."""
        own, shares = self.capacity_factor[region, technology, :, year], self.year_split[:, year]
        if not self.model.keep_yield or (own == 1).all():
            return None
        return float((own * shares).sum() / shares.sum())

    def factors(self, technology: int, mean: float | None, shape: Floats, shares: Floats) -> Floats:
        """A mapped technology's capacity factors, over hours or over slices."""
        fitted = shape if mean is None else with_mean(shape, mean, shares)
        if fitted is None:
            raise InputError(
                f"model.capacity_factor: {self.dataset.sets['TECHNOLOGY'][technology]} has a mean "
                f"of {mean:.3g} in the model, but '{self.series_of_technology[technology]}' is "
                f"above zero for only {shares[shape > 0].sum():.0%} of the year. Choose another "
                "series, or set `model.keep_yield: false`."
            )
        return fitted

    def _series(self, mapping: dict[str, str], members: str) -> dict[int, str]:
        found = (value_for(mapping, name) for name in self.dataset.sets[members])
        return {place: series for place, series in enumerate(found) if series}


def mapping_problems(grid: Grid, model: ExistingModel) -> list[str]:
    sets = grid.dataset.sets
    demanded = grid.dense("SpecifiedAnnualDemand").sum(axis=(0, 2))
    fuels = [name for name, has in zip(sets["FUEL"], demanded, strict=True) if has]
    problems = unmatched("model.demand", model.demand, fuels, "fuel with a SpecifiedAnnualDemand")
    problems += unmatched("model.electricity", model.electricity, sets["FUEL"], "fuel")
    for key in ("capacity_factor", "backstops", "treat_as"):
        problems += unmatched(f"model.{key}", getattr(model, key), sets["TECHNOLOGY"])
    return problems
