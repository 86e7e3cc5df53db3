"""A model's own constraints over whole years, as its equations have them.

The model is translated on one slice, and each row is written out in its decisions, as
`entries @ values <= bounds`. A simulation replaces only the rows that are recognised here: the
balance of electricity at the power stations, the capacities and stores that it runs itself, and the
reserve margin. Every other row is kept, whichever model file it comes from.
"""

from collections.abc import Iterator, Set
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, Ints
from ..errors import listing
from ..hourly.row_kinds import RowKind
from ..hourly.translated import look_up
from ..model.reslicing.own_data import put_on_own_slices
from ..model.reslicing.own_slices import merge_slices
from ..model.reslicing.reslice import find_data_by_season
from ..solvers.problem import SolverChoice
from .power_sector import PowerSector

BALANCES = (RowKind.BALANCE, RowKind.YEARLY_BALANCE)
_ON_CAPACITY = {f"TotalAnnual{e}Capacity{of}" for e in ("Min", "Max") for of in ("", "Investment")}
"""What may be built is held to these directly."""


@dataclass(frozen=True)
class Ledger:
    """What a year is set against: the capacities, and the activities of the other years."""

    values: Floats
    """Of each of the model's columns. One more at the end stands for those that it lacks."""
    known: Bools
    """The years whose activities are among them."""
    sharers: int
    """How many years share what these leave of a limit for the whole period."""
    shares_all: bool = True
    """If not, they share only the limits on what plants draw on themselves."""


class ModelRows:
    """An equation is two rows. A `year` is a position among the model's."""

    def __init__(self, power: PowerSector, rations: Set[tuple[int, int]] = frozenset()) -> None:
        """A simulation derates plant by its AvailabilityFactor, but not those that it `rations`."""
        self.power, inputs = power, power.inputs
        data = put_on_own_slices(inputs.scope, merge_slices(power.mapped, _group_slices(power)))
        problem = SolverChoice().translate(
            data.with_fuel_set(inputs.original.fuel_set), inputs.equations
        )
        self.translated = translated = look_up(problem)
        matrix, self.rates = translated.matrix, translated.columns("RateOfActivity")
        self.builds = translated.columns("NewCapacity")

        own = np.flatnonzero(~translated.definitions.is_definition)
        entries, constants = translated.definitions.expand(own)
        entries.resize(len(own), len(matrix.cost) + 1)
        entries = sparse.vstack([entries, -entries], format="csr")
        bounds = np.append(matrix.row_upper[own] - constants, constants - matrix.row_lower[own])
        is_real = np.isfinite(bounds)
        self.entries, self.bounds = entries[is_real], bounds[is_real]
        self.sources, self.signs = np.tile(own, 2)[is_real], np.repeat([1, -1], len(own))[is_real]
        """The model's row for each of these, and -1 where its figure is a least value."""
        self.kinds, self.emissions = translated.kinds[self.sources], self._find_places("EMISSION")

        self.year_of = np.full(len(matrix.cost) + 1, -1)
        """That of each column which is an activity."""
        self.year_of[self.rates], self.year_of[-1] = np.arange(len(power.years)), -1
        by_year = sparse.csr_array(self.year_of[:, None] == np.arange(len(power.years)))
        self.years = (abs(self.entries) @ by_year).toarray() > 0
        """By row and year: whether it has that year's activities. If it has none, it is of its own
        year, or else of the last."""
        stated, self.has_activity = self._find_places("YEAR"), self.years.any(axis=1)
        self.years[~self.has_activity, stated[~self.has_activity]] = True
        self.whole_period = (stated < 0) & (self.years.sum(axis=1) > 1)
        self.is_kept = ~self._find_replaced(rations)

    def open_ledger(self, built: Floats | float = 0.0, activity: Floats | None = None) -> Ledger:
        """For a plan that builds this and all that it must. Its activities may not be known."""
        least = self.power.dense("TotalAnnualMinCapacityInvestment").clip(min=0)
        values, years = np.zeros(len(self.year_of)), len(self.power.years)
        values[self.builds] = np.maximum(built, least)
        if activity is not None:
            values[self.rates] = activity[:, None] / self.power.mapped.year_split.sum(axis=0)
        values[-1] = 0.0
        return Ledger(values, np.full(years, activity is not None), years)

    def find_standing(self, values: Floats, year: int) -> Floats:
        """The capacity by region and technology, from the values of the model's columns."""
        age = self.power.years[year] - self.power.years
        is_alive = (age >= 0) & (age < self.power.dense("OperationalLife")[..., None])
        built = (values[self.builds] * is_alive).sum(axis=2)
        return self.power.dense("ResidualCapacity")[..., year] + built

    def name(self, row: int) -> tuple[str, str]:
        """The parameter that sets a row, or else its constraint, and what it is of."""
        source, kind = self.sources[row], self.kinds[row]
        place = self.translated.subscripts(source)
        region, regions = place.pop("REGION", None), self.power.mapped.dataset.sets["REGION"]
        members = (str(one) for index, one in place.items() if index not in ("YEAR", "TIMESLICE"))
        member = " mode ".join(members)
        if region is not None and (len(regions) > 1 or not member):
            member = f"{member} in {region}" if member else str(region)
        (parameter,) = self.translated.parameters_in(np.array([source]))
        plain = {**dict.fromkeys(BALANCES, "the balance"), RowKind.CAPACITY: "the capacity"}
        return plain.get(kind, parameter), member or "the model"

    def list_names(self, rows: Ints) -> str:
        return listing(list(dict.fromkeys(" of ".join(self.name(row)) for row in rows)), 4)

    def left_out(self) -> Iterator[str]:
        """What this model has, and one bus with yearly limits lacks."""
        power = self.power
        activity = power.limit("TotalTechnologyAnnualActivityUpperLimit")
        either = np.minimum(activity, power.most_capacity)
        limited = {
            power.name(role): None
            for role in power.layout.roles
            if role.kind == "charging" or (role.kind == "line" and role.head in power.buses)
            if np.isfinite((either if role.kind == "line" else activity)[role.mode.key[:2]]).any()
        }
        if limited:
            yield f"the limits on {listing(limited, 4)}"
        if len(power.mapped.dataset.sets["REGION"]) > 1:
            yield "the borders between its regions"
        own = self.sources[self.kinds == RowKind.OWN_BY_SLICE]
        if names := [one.name for one, rows in self.translated.statements if rows[0] in own]:
            yield f"{listing(names, 4)} in each hour"

    def _find_places(self, index: str) -> Ints:
        """For each row, the position of its member of a set, or -1 if it has none."""
        translated = self.translated
        return translated.places(~translated.definitions.is_definition, index)[self.sources]

    def _find_replaced(self, rations: Set[tuple[int, int]]) -> Bools:
        power, translated = self.power, self.translated
        region, technology, fuel, store = map(
            self._find_places, ("REGION", "TECHNOLOGY", "FUEL", "STORAGE")
        )

        def among(members: Ints, places: Set[tuple[int, int]]) -> Bools:
            return np.array([at in places for at in zip(region, members, strict=True)], bool)

        def naming(words: set[str]) -> Bools:
            spans = [rows for one, rows in translated.statements if one.words & words]
            return np.isin(self.sources, [row for rows in spans for row in rows])

        needs_capacity = self.entries.minimum(0)[:, self.builds.ravel()].sum(axis=1) < 0
        is_capacity = needs_capacity & naming({"AvailabilityFactor"}) & ~among(technology, rations)
        is_capacity |= self.kinds == RowKind.CAPACITY
        stores = {(one.place.region, one.place.member) for one in power.stores.values()}
        buses = {(node.region, node.member) for node in power.buses}
        return (
            (np.isin(self.kinds, BALANCES) & among(fuel, buses))
            | (is_capacity & among(technology, power.technologies))
            | (naming(_ON_CAPACITY) & ~self.has_activity)
            | among(technology, power.storing | power.inputs.scope.switched_off)
            | among(store, stores)
            | (self.kinds == RowKind.RESERVE)
            # A plant's output is known only for the year, and not by slice.
            | ((self.kinds == RowKind.OWN_BY_SLICE) & (self.rates.shape[1] > 1))
        )


def _group_slices(power: PowerSector) -> Ints:
    """All in one, unless the model file names a slice, or its own data is by season."""
    names, text = power.mapped.old.names, power.inputs.equations.text
    is_named = any(f"{quote}{name}{quote}" in text for name in names for quote in "'\"")
    return np.arange(len(names)) * bool(is_named or find_data_by_season(power.mapped.dataset))
