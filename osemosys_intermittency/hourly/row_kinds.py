"""What each row of a translated model is for.

The hours take the place of two kinds of row, so those two are recognised by their arithmetic: at
random activities and capacities, the row's slack must be the one that standard OSeMOSYS has. No
name is trusted for that, and a row that is not recognised is kept.
"""

from enum import IntEnum

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..dataset.costs import in_service
from ..dataset.standard import STORAGE_RATE_LIMITS
from ..guessing.modes import Mode, read_modes
from ..mathprog.index_letters import sets_of
from ..mathprog.statements import Statement
from .lookup import MatrixLookup

PROBES, AGREEMENT = 3, 1e-7


class RowKind(IntEnum):
    OTHER = 0
    """A definition, or a constraint on a store or on trade."""
    BALANCE = 1
    """A fuel's balance in a slice."""
    YEARLY_BALANCE = 2
    RESERVE = 3
    LIMIT = 4
    """Any other constraint on years or on the whole period."""
    LEAST_ACTIVITY = 5
    OWN_BY_SLICE = 6
    """A constraint that tells slices apart, and that standard OSeMOSYS does not have."""
    STORE_RATE = 7
    CAPACITY = 8
    """A technology's activity in a slice, against its capacity."""


_BUNDLED = {"ActivityWithinCapacity": RowKind.CAPACITY, "BalanceInSlice": RowKind.BALANCE}


def classify_rows(lookup: MatrixLookup) -> Ints:
    matrix, kinds = lookup.matrix, np.zeros(len(lookup.matrix.row_lower), np.int64)
    is_equation = matrix.row_lower == matrix.row_upper
    is_sliced = np.zeros(len(kinds), bool)
    for statement, rows in lookup.statements:
        kinds[rows] = _classify_by_words(statement, is_equation[rows[0]])
        is_sliced[rows] = "TIMESLICE" in sets_of(statement)
        if lookup.model.path is None and statement.name in _BUNDLED:
            kinds[rows] = _BUNDLED[statement.name]
    if lookup.model.path is None:
        return kinds

    probes = _Probes(lookup)
    is_open = ~lookup.definitions.is_definition & ~np.isin(
        kinds, (RowKind.RESERVE, RowKind.STORE_RATE)
    )
    for statement, rows in lookup.statements:
        is_open[rows] &= "STORAGE" not in sets_of(statement)
    kinds[is_open & is_equation & probes.reads_activity] = RowKind.LIMIT
    kinds[is_open & (probes.tells_slices_apart | (is_sliced & probes.reads_activity))] = (
        RowKind.OWN_BY_SLICE
    )
    for kind, index, slacks in (
        (RowKind.CAPACITY, "TECHNOLOGY", probes.find_spare_capacity()),
        (RowKind.BALANCE, "FUEL", probes.find_surplus()),
    ):
        kinds[probes.match(is_open & is_sliced & ~is_equation, index, slacks)] = kind
    return kinds


def _classify_by_words(statement: Statement, is_equation: bool) -> RowKind:
    """These kinds are all kept. They differ in how a shortage is put down to them."""
    sets, words = set(sets_of(statement)), statement.words
    if words.intersection(STORAGE_RATE_LIMITS):
        return RowKind.STORE_RATE
    if "STORAGE" in sets or (is_equation and "UDCConstant" not in words):
        return RowKind.OTHER
    if "ReserveMargin" in words:
        return RowKind.RESERVE
    if "TIMESLICE" in sets:
        return RowKind.OTHER
    if "AccumulatedAnnualDemand" in words:
        return RowKind.YEARLY_BALANCE
    is_least = any(word.endswith("LowerLimit") for word in words)
    return RowKind.LEAST_ACTIVITY if is_least else RowKind.LIMIT


class _Probes:
    """A few random plans, with no trade, and the value of every row at each."""

    def __init__(self, lookup: MatrixLookup) -> None:
        self.lookup, self.dense = lookup, lookup.grid.dense
        self.modes: list[Mode] = read_modes(lookup.grid)
        random, rates = np.random.default_rng(0), lookup.columns("RateOfActivity")
        is_working = np.zeros(rates.shape, bool)
        for mode in self.modes:
            is_working[mode.region, :, mode.technology, mode.mode] = True
        typical = lookup.matrix.sizes[1]
        self.rates, self.built = (
            lookup.read(name, typical) * random.uniform(1, 2, (PROBES, *lookup.columns(name).shape))
            for name in ("RateOfActivity", "NewCapacity")
        )
        self.rates *= is_working
        self.sums = np.array(list(map(self._sum_rows, self.rates, self.built)))

        first, built, shares = self.rates[0], self.built[0], self.dense("YearSplit")
        levelled = np.einsum("rltmy,ly->rtmy", first, shares / shares.sum(axis=0))[:, None]
        size = abs(lookup.entries) @ np.abs(self._derive(first, built))
        self.reads_activity, self.tells_slices_apart = (
            np.abs(self._sum_rows(other, built) - self.sums[0]) > AGREEMENT * size
            for other in (self.rates[1], levelled + 0 * first)
        )

    def find_spare_capacity(self) -> Floats:
        """By probe, region, slice, technology and year."""
        standing = in_service(self.lookup.grid, self.built, self.dense("OperationalLife"))
        most = (standing + self.dense("ResidualCapacity")) * self.dense("CapacityToActivityUnit")[
            ..., None
        ]
        return most[:, :, None] * self.dense("CapacityFactor").swapaxes(1, 2) - self.rates.sum(
            axis=4
        )

    def find_surplus(self) -> Floats:
        """By probe, region, slice, fuel and year."""
        demand = self.dense("SpecifiedAnnualDemand")[:, :, None] * self.dense(
            "SpecifiedDemandProfile"
        )
        shares = np.where(self.dense("YearSplit") > 0, self.dense("YearSplit"), np.inf)
        surplus = np.zeros((PROBES, 1, 1, 1, 1)) - (demand / shares).swapaxes(1, 2)
        for mode in self.modes:
            rates = self.rates[:, mode.region, :, mode.technology, mode.mode]
            for sign, ratios in ((1, mode.outputs), (-1, mode.inputs)):
                for fuel, ratio in ratios.items():
                    surplus[:, mode.region, :, fuel] += sign * ratio * rates
        return surplus

    def match(self, among: Bools, index: str, slacks: Floats) -> Ints:
        """The rows whose slack is a multiple of the standard one at their own subscripts."""
        lookup, matrix = self.lookup, self.lookup.matrix
        among = among & (lookup.places(among, index) >= 0)
        places = np.array(
            [lookup.places(among, name) for name in ("REGION", "TIMESLICE", index, "YEAR")]
        )
        rows = np.flatnonzero((places >= 0).all(axis=0))
        lower, upper, sums = matrix.row_lower[rows], matrix.row_upper[rows], self.sums[:, rows]
        own = np.where(np.isfinite(upper), upper - sums, sums - lower)
        both = (own, slacks[:, *places[:, rows]])
        own, standard = (one / np.abs(one).max(axis=0).clip(min=1e-300) for one in both)
        is_alike = np.abs(own - standard).max(axis=0, initial=0) < AGREEMENT
        return rows[is_alike & np.isinf(upper - lower)]

    def _derive(self, rates: Floats, built: Floats) -> Floats:
        values = self.lookup.place_values({"RateOfActivity": rates, "NewCapacity": built})
        return self.lookup.definitions.derive(values)

    def _sum_rows(self, rates: Floats, built: Floats) -> Floats:
        return self.lookup.entries @ self._derive(rates, built)
