"""What a model's rows hold its power plants to in one year: fuels, activity, emissions, targets.

The technologies outside the power sector, such as fuel supply and boilers, share these limits. They
take part with their yearly activity, and may build capacity at its annual cost.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum, auto

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, Ints
from ..dataset.standard import known_definitions
from ..hourly.row_kinds import RowKind
from ..model.network.roles import Role
from .model_rows import BALANCES, Ledger, ModelRows
from .yearly_programme import LimitsProgramme, Settlement

HIGHEST_TAX = 10_000.0
"""The price of exceeding a cap on CO2, in USD a tonne. No way of cutting CO2 costs more."""
ELECTRICITY_PRICE = 100.0
"""USD/MWh. Other sectors choose how much electricity to take at this price."""
LEAST_FUEL_DEMAND = 1e-6
"""So many TWh of each fuel are always asked for, so that a fuel has a price even if unused."""
NEGLIGIBLE = 1e-4
"""In TWh, or in what the heaviest user takes of a limit for as many."""
MOST_ACTIVITY = 1e7
"""The most TWh of any activity. It keeps one that earns money from growing without end."""
ROUNDING = 1e-5
"""The share of its terms by which a row may be off, since result files may have six digits."""


class LimitKind(IntEnum):
    FUEL = auto()
    """A balance, or the capacity of a technology outside the power sector."""
    RESOURCE = auto()
    CARBON = auto()
    TARGET = auto()
    """It asks for more of something, as a least activity or a share does."""


PENALTIES = {LimitKind.FUEL: 1e6, LimitKind.RESOURCE: 2e5, LimitKind.TARGET: 1e3}
"""USD/MWh. Load is lost before a fuel or a resource is overdrawn, but not for a target's sake."""


@dataclass(frozen=True)
class Breach:
    """A limit that was exceeded, in the model's own units."""

    parameter: str
    member: str
    limit: float
    reached: float


class OutputLimits:
    """The rows of one year, by its position, as a programme over the output of these plants.

    A column is in TWh, and a row is scaled by its largest coefficient.
    """

    def __init__(self, model: ModelRows, plants: Sequence[Role], year: int, ledger: Ledger) -> None:
        self.model, self.power, self.plants, self.year = model, model.power, plants, year
        self.rows = np.flatnonzero(model.years[:, year] & model.is_kept)
        self.whole_period, self._entries = model.whole_period[self.rows], model.entries[self.rows]
        self._columns, figures = self._list_columns(ledger)
        self._own_costs, self._carbon, self._takes, least, most = figures
        uses, own = self._entries @ self._columns, len(plants)
        self.scale = abs(uses).max(axis=1).toarray().ravel()
        self.scale[self.scale == 0] = 1.0
        uses = sparse.csr_array(uses / self.scale[:, None])
        self.plant_uses = uses[:, :own].toarray()

        self.rates = np.array(
            [(self.power.running_cost(r)[year], self.power.emissions(r)[year]) for r in plants]
        )
        """Each plant's USD and tonnes of CO2 a MWh, with its fuel at the cheapest."""
        self.kinds = self._classify()
        self.tonnes = (self.kinds == LimitKind.CARBON) * self.scale * self.power.megatonnes
        """The Mt of CO2 in a unit of each row that is a cap on it."""
        self.direct = (self.kinds == LimitKind.RESOURCE) & self.plant_uses.any(axis=1)
        """The limits on resources that plants draw on themselves, such as water and sites."""
        self.direct &= self._entries.minimum(0).sum(axis=1) == 0
        penalties = np.array([PENALTIES.get(kind, 0.0) for kind in self.kinds.tolist()])
        self.programme = LimitsProgramme(
            self.plant_uses,
            uses[:, own:],
            self._own_costs[own:],
            least[own:],
            most[own:],
            self.find_bounds(ledger),
            penalties + HIGHEST_TAX * self.tonnes,
        )
        self._settle_electricity(ledger)

    def find_bounds(self, ledger: Ledger) -> Floats:
        """What each row allows: the year's use in the ledger, and its part of what is left.

        A row that ties this year to another has no bound unless that one is known.
        """
        model, values = self.model, ledger.values
        used = self._entries @ (values * (model.year_of == self.year))
        left = model.bounds[self.rows] - self._entries @ values
        left += (left < 0) * np.minimum(-left, ROUNDING * (abs(self._entries) @ np.abs(values)))
        bounds = (used + left / np.where(self.whole_period, ledger.sharers, 1)) / self.scale
        is_burnt = np.isin(model.kinds[self.rows], BALANCES) & (self.plant_uses > 0).any(axis=1)
        bounds -= LEAST_FUEL_DEMAND * is_burnt
        # A cap of zero must leave room for the emissions of those trickles.
        bounds[(self.kinds == LimitKind.CARBON) & (np.abs(bounds) < NEGLIGIBLE)] = NEGLIGIBLE
        unknown = ~ledger.known & (np.arange(len(ledger.known)) != self.year)
        is_shared = self.whole_period & (self.direct | ledger.shares_all)
        is_open = model.years[self.rows][:, unknown].any(axis=1) & ~is_shared
        return np.where(is_open, np.inf, bounds)

    def taxed(self, tax: float) -> LimitsProgramme:
        """The programme under a carbon tax in USD a tonne."""
        costs = self._own_costs + tax * self._carbon
        return replace(self.programme, other_costs=costs[len(self.plants) :])

    def fuel_costs(self, tax: float) -> Floats:
        """The part of each plant's running cost, in USD/MWh, that the programme prices itself."""
        whole = self.rates @ [1.0, tax]
        return whole - (self._own_costs + tax * self._carbon)[: len(self.plants)]

    @property
    def other_demand(self) -> float:
        """The TWh of electricity that other sectors take, at the power stations."""
        return float(self.programme.other_most @ self._takes[len(self.plants) :])

    def enter(self, values: Floats, settled: Settlement) -> Floats:
        """The values of the model's columns, with this year as it was settled."""
        found = self._columns @ np.append(settled.output, settled.others)
        return found + values * (self.model.year_of != self.year)

    def find_breaches(self, values: Floats, among: Bools) -> Iterator[Breach]:
        """Those of these rows that the values of the model's columns do not keep."""
        model, entries = self.model, self._entries
        excess = entries @ values - model.bounds[self.rows]
        room = 2 * NEGLIGIBLE * self.scale + 2 * ROUNDING * (abs(entries) @ np.abs(values))
        reached = np.where(
            model.has_activity[self.rows],
            entries @ (values * (model.year_of >= 0)),
            entries @ values,
        )
        for row in np.flatnonzero(among & (excess > room)):
            sign = model.signs[self.rows[row]]
            figures = (
                float(sign * one) + 0.0 for one in (reached[row] - excess[row], reached[row])
            )
            yield Breach(*model.name(self.rows[row]), *figures)

    def share_period_limits(self, bounds: Floats) -> dict[str, Floats]:
        """The parameters for the whole period that give a model of this year alone these bounds.

        A least activity that has no bound is dropped.
        """
        model, sets, values = self.model, self.power.mapped.dataset.sets, dict[str, Floats]()
        for row in np.flatnonzero(self.whole_period):
            own, sign = self.rows[row], model.signs[self.rows[row]]
            name, members = model.name(own)[0], model.translated.subscripts(model.sources[own])
            if name in known_definitions() and (np.isfinite(bounds[row]) or sign < 0):
                at = tuple(list(map(str, sets[s])).index(str(m)) for s, m in members.items())
                given = values.setdefault(name, self.power.dense(name).copy())
                moved = sign * (bounds[row] * self.scale[row] - model.bounds[own])
                given[at] = max(given[at] + moved, 0.0)
        return values

    def _list_columns(self, ledger: Ledger) -> tuple[sparse.csr_array, Floats]:
        """The programme's columns in terms of the model's, and five figures for each.

        They are the plants, the other activities, the capacity that those may build, and whatever
        else the rows have, such as trade. The figures are those of `per_activity`, then the bounds.
        """
        model, power, year, matrix = self.model, self.power, self.year, self.model.translated.matrix
        rates, shares = model.rates[..., year], model.translated.grid.dense("YearSplit")[:, year]
        size, twh = len(model.year_of), power.twh
        columns, figures = list[dict[int, float]](), list[tuple[float, ...]]()

        def add(column: dict[int, float], costs: Floats, least: float, most: float) -> None:
            columns.append(column)
            figures.append((*costs, max(least, -MOST_ACTIVITY), min(most, MOST_ACTIVITY)))

        for role in self.plants:
            (r, t, m), activity = role.mode.key, 1 / power.twh_per_activity(role)[year]
            level = dict.fromkeys(rates[r, :, t, m].tolist(), activity / shares.sum())
            add(level, power.per_activity[:, r, t, m, year] * activity, 0.0, np.inf)
        is_other = (rates >= 0) & power.is_outside[:, None] & (shares > 0)[:, None, None]
        for r, s, t, m in np.argwhere(is_other).tolist():
            rate = {int(rates[r, s, t, m]): 1 / (twh * shares[s])}
            add(rate, power.per_activity[:, r, t, m, year] / twh, 0.0, np.inf)
        room = power.most_capacity[..., year] - model.find_standing(ledger.values, year)
        for r, t in np.argwhere(is_other.any(axis=(1, 3)) & (room > 0)).tolist():
            unit = 1 / (twh * (power.dense("CapacityToActivityUnit")[r, t] or 1.0))
            cost = np.array([power.capacity_costs[r, t, year] * unit, 0.0, 0.0])
            add({int(model.builds[r, t, year]): unit}, cost, 0.0, room[r, t] / unit)
        for j in np.setdiff1d(self._entries.indices, np.append(model.rates, model.builds)).tolist():
            bounds = matrix.column_lower[j] * twh, matrix.column_upper[j] * twh
            add({j: 1 / twh}, np.zeros(3), *bounds)

        entries = [(v, j % size, n) for n, one in enumerate(columns) for j, v in one.items()]
        values, *places = zip(*entries, strict=True)
        return sparse.csr_array((values, places), (size, len(columns))), np.array(figures).T

    def _classify(self) -> Ints:
        model, rows = self.model, self.rows
        is_limit = np.isin(
            model.kinds[rows], (RowKind.LIMIT, RowKind.LEAST_ACTIVITY, RowKind.OWN_BY_SLICE)
        )
        asks_more = self._entries.minimum(0) @ (model.year_of == self.year) < 0
        emission, is_cap = model.emissions[rows], (model.emissions >= 0) & (model.signs > 0)
        return np.select(
            [
                ~is_limit,
                is_cap[rows] & np.isin(emission, self.power.carbon),
                is_cap[rows],
                asks_more,
            ],
            [LimitKind.FUEL, LimitKind.CARBON, LimitKind.RESOURCE, LimitKind.TARGET],
            LimitKind.RESOURCE,
        )

    def _settle_electricity(self, ledger: Ledger) -> None:
        """Other sectors take no more electricity than in the ledger or, failing that, than they
        choose with no regard to the fleet."""
        programme, own = self.programme, len(self.plants)
        if not (takes := self._takes[own:]).any():
            return
        if ledger.known[self.year]:
            planned = (ledger.values @ self._columns) / self._columns.power(2).sum(axis=0)
            chosen = planned[own:] * (1 + ROUNDING)
        else:
            buying = replace(
                programme,
                other_costs=programme.other_costs + ELECTRICITY_PRICE * takes,
                penalties=programme.penalties * (self.kinds != LimitKind.TARGET),
            )
            chosen = buying.around(np.zeros(own)).others.clip(min=0)
        most = np.where(takes > 0, chosen, programme.other_most)
        self.programme = replace(programme, other_most=most)
