"""The hourly problem of a model: its own equations, with every hour of the weather in them.

To plan, capacities are free. To replay, they are fixed.
"""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..conversions import HOURS_PER_YEAR
from ..joint_solver.problem import (
    Block,
    Flow,
    HourlyProblem,
    Plant,
    Reservoir,
    Series,
    Term,
    Yearly,
)
from ..model.network.scope import RegionMember, Scope
from .translated import CAPACITY_VARIABLES, RowKind, Translated
from .year_hours import Choices, Pool, YearHours, average_term
from .yearly_part import YearlyPart

PLANNING_PENALTY = 2e4
"""The price of passing the budget of unserved energy, in usual prices for each weather year. A gas
turbine that is built for one hour of the year costs a tenth of that."""
REPLAY_PENALTY = 300.0
"""The price of unserved energy in a replay: above any saving of fuel, or of a limit's use."""
PRIORITY_FACTOR = 10.0
"""How many times dearer a shortage is that should be avoided before another."""
IDLE_CAPACITY = 1e-5
"""A cost on capacity, in usual prices, without which what costs nothing would grow without end."""
PLANNING_WEAR, REPLAY_WEAR = 1e-6, 2e-4
"""A cost on every flow, in usual prices, so that power does not go round in circles. A replay's
hours are shown, so they must be tidier than a plan's."""
WHOLE_YEAR = 0.95 * HOURS_PER_YEAR


@dataclass(frozen=True)
class Plan:
    """By region, technology or store, and year. `activity` is by mode too, if it is known."""

    built: Floats
    built_storage: Floats
    activity: Floats | None = None


@dataclass(frozen=True)
class Question:
    years: Collection[int]
    """The places of the model years that get hours. Others stay on their slices."""
    plan: Plan | None = None
    target: float | None = None
    each_year: bool = False
    margin: float = 0.0
    """How far inside the target to aim, as a share of demand."""
    thrifty: bool = False
    """Have a replay shed load within the target where that saves money, as a plan does."""
    let_go: bool = False
    """Drop the limits on activity, availability, fuel and emissions, and on stores' rates."""
    unlimited: Collection[RegionMember] = ()
    """Technologies whose capacity is to be no limit."""
    steering: float = 1.0
    """Scales the small costs that keep the solver from idle capacity and from power in circles."""
    derated: Floats | None = None
    """By region, technology and year, the share of capacity that can be counted on."""


@dataclass(frozen=True)
class YearBlocks:
    hours: YearHours
    blocks: list[int]
    flows: dict[Pool, list[Flow]]
    """One for each of its blocks."""
    excess: list[int]
    """The columns of what goes unserved beyond the budget."""


class Formulation:
    def __init__(self, scope: Scope, translated: Translated, question: Question) -> None:
        self.scope, self.translated, self.question = scope, translated, question
        self.part, self._penalties = YearlyPart(translated), dict[int, float]()
        self._blocks: list[Block] = []
        starts = scope.mapped.record.year_starts.tolist()
        ends = [*starts[1:], len(scope.mapped.record)]
        self.spans = [slice(*span) for span in zip(starts, ends, strict=True)]
        self._shares = (np.array(ends) - starts) / ends[-1]
        self._shapes: dict[tuple[int, int], Floats] = {}
        self.shed_price = max(
            REPLAY_PENALTY * scope.usual_price, PRIORITY_FACTOR * scope.dearest_price
        )
        if question.plan is None:
            price = PLANNING_PENALTY * len(self.spans) * scope.usual_price
            self.shed_price = max(self.shed_price, price)

        self.choices = choices = self._choose_rows()
        self.passed = self._fix_capacities(choices.unlimited)
        """The rows on capacities alone that the plan does not keep."""
        every = [YearHours(scope, self.part, choices, year) for year in range(self._count("YEAR"))]
        self.years = {
            one.year: self._add_year(one)
            for one in every
            if one.scale and one.year in question.years
        }
        self._replace_slices(every)
        yearly = self.part.finish()
        if question.let_go:
            yearly = replace(yearly, cost=self._without_revenue(yearly.cost))
        self.shortages = {
            pool.columns[0]: (*pool.modes[0], one.year)
            for one in every
            for pool in one.shedding.values()
            if pool.columns[0] in self._penalties
        }
        """The columns of unserved energy that have a penalty, with their modes and years."""
        self.problem = HourlyProblem(
            yearly,
            tuple(self._blocks),
            scope.usual_price,
            self._penalties,
            question.steering * (REPLAY_WEAR if question.plan else PLANNING_WEAR),
        )

    def price_shortages(self) -> Yearly:
        """The yearly part to settle once the hours are held. Years with none must not shed free."""
        cost = self.problem.yearly.cost.copy()
        for column, (*_, year) in self.shortages.items():
            cost[column] += self._penalties[column] * (year not in self.years)
        return replace(self.problem.yearly, cost=cost)

    def _count(self, index: str) -> int:
        return self.translated.grid.shape([index])[0]

    def _of_technologies(self, variable: str, chosen: Bools) -> Ints:
        """A variable's columns for the chosen regions and technologies."""
        columns = self.translated.columns(variable)
        return (columns.swapaxes(1, 2) if variable == "RateOfActivity" else columns)[chosen].ravel()

    def _marks(self, places: Collection[RegionMember]) -> Bools:
        marks = np.zeros((self._count("REGION"), self._count("TECHNOLOGY")), bool)
        for place in places:
            marks[place] = True
        return marks

    def _choose_rows(self) -> Choices:
        """Drop the rows that this question does not ask about."""
        scope, translated, part, question = self.scope, self.translated, self.part, self.question
        kinds, is_range = translated.kinds, part.row_lower < part.row_upper
        part.row_upper[is_range & (part.row_upper >= scope.no_limit)] = np.inf
        part.row_lower[is_range & (part.row_lower <= -scope.no_limit)] = -np.inf
        is_limit = np.isin(kinds, (RowKind.LIMIT, RowKind.LEAST_ACTIVITY))
        technology = translated.places(is_limit, "TECHNOLOGY")
        lifted = ("ignored", "dispatchable") if question.plan else ("ignored",)
        if scope.mapped.model.treat_as:
            own = [t for t in range(scope.costless.shape[1]) if scope.treatment(t) in lifted]
            part.drop(np.isin(technology, own))
        if question.plan:
            part.drop(kinds == RowKind.RESERVE)
        if question.let_go:
            part.drop(np.isin(kinds, (RowKind.LIMIT, RowKind.STORE_RATE)))
        is_kept = np.isfinite(part.row_lower) | np.isfinite(part.row_upper)

        unlimited = ~self._marks([])
        unlimited[:, : scope.costless.shape[1]] = scope.costless
        if question.plan:
            unlimited &= ~self._marks(scope.generators)
        shared = translated.columns_in(is_kept & is_limit & (technology < 0))
        for variable in CAPACITY_VARIABLES:
            unlimited &= ~shared[translated.columns(variable)].any(axis=2)
        unlimited |= self._marks(question.unlimited)
        idle = unlimited | self._marks(scope.switched_off)
        columns = np.concatenate([self._of_technologies(name, idle) for name in CAPACITY_VARIABLES])
        part.drop(is_range & translated.rows_with(columns) & (kinds != RowKind.RESERVE))
        if question.plan is None:
            part.fix(self._of_technologies("NewCapacity", idle), 0.0)

        is_kept = np.isfinite(part.row_lower) | np.isfinite(part.row_upper)
        read = translated.columns_in(is_kept & (is_limit | (kinds == RowKind.YEARLY_BALANCE)))
        is_read = read[translated.columns("TotalAnnualTechnologyActivityByMode")]
        is_read |= read[translated.columns("RateOfActivity")].any(axis=1)
        # Another model file may reach an activity through any chain of its own variables.
        is_read |= translated.model.path is not None or bool(scope.mapped.model.treat_as)
        return Choices(unlimited, is_read, not question.let_go)

    def _fix_capacities(self, unlimited: Bools) -> Ints:
        plan, part, columns = self.question.plan, self.part, self.translated.columns
        if plan is None:
            units = self.translated.grid.dense("CapacityToActivityUnit")
            prices = (
                self.question.steering * IDLE_CAPACITY * self.scope.usual_price * units * ~unlimited
            )
            for place in self.scope.plants:
                own = columns("NewCapacity")[place]
                self._penalties |= dict.fromkeys(own[own >= 0].tolist(), prices[place])
            return np.zeros(0, np.int64)
        built = np.zeros(columns("NewCapacity").shape)
        built[:, : plan.built.shape[1]] = plan.built
        part.fix(columns("NewCapacity").ravel(), built.ravel())
        part.fix(columns("NewStorageCapacity").ravel(), plan.built_storage.ravel())
        return part.settle_fixed()

    def _replace_slices(self, every: list[YearHours]) -> None:
        """Hours take the place of the slices' balances, unless a row by slice needs those."""
        scope, translated, part = self.scope, self.translated, self.part
        sheds = {mode[1] for one in every for pool in one.shedding.values() for mode in pool.modes}
        off = self._marks(scope.switched_off)
        off[:, scope.costless.shape[1] :] = True
        off[:, sorted(sheds)] = False
        part.fix(self._of_technologies("RateOfActivity", off), 0.0)
        for one in every:
            used = {pool.modes[0][:2] for pool in one.shedding.values()}
            for place in {(r, t) for r in range(len(off)) for t in sheds} - used:
                part.fix(
                    translated.columns("RateOfActivity")[place[0], :, place[1], 0, one.year], 0
                )
            if one.year not in self.years:
                self._penalties |= {
                    pool.columns[0]: self.shed_price for pool in one.shedding.values()
                }

        is_kept = np.isfinite(part.row_lower) | np.isfinite(part.row_upper)
        if not np.isin(translated.kinds[is_kept], (RowKind.RESERVE, RowKind.OWN_BY_SLICE)).any():
            balances = translated.kinds == RowKind.BALANCE
            is_hourly = np.isin(translated.places(balances, "FUEL"), list(scope.hourly_fuels))
            part.drop(is_hourly & np.isin(translated.places(is_hourly, "YEAR"), list(self.years)))

    def _add_year(self, hours: YearHours) -> YearBlocks:
        part, count = self.part, len(self.spans)
        flows = {pool: self._flows(hours, pool) for pools, _ in hours.plants for pool in pools}
        stores = [*hours.sizes, *(dam.size for dam in hours.dams.values())]
        levels = [[part.add_column() for _ in self.spans] for _ in stores]
        for n, span in enumerate(self.spans):
            reservoirs = [
                Reservoir(self._during((size,), span)[0], own[n], own[(n + 1) % count])
                for size, own in zip(stores, levels, strict=True)
            ]
            plants = [
                Plant(
                    tuple(flows[pool][n] for pool in pools),
                    capacity and self._during(self._derate(hours, pools, capacity), span),
                )
                for pools, capacity in hours.plants
            ]
            plants += [
                Plant((Flow({dam.row: 1.0}, (), linked=False),), self._during((dam.inflow,), span))
                for dam in hours.dams.values()
            ]
            loads = tuple(self._during(tuple(load), span) for load in hours.loads)
            length, share = span.stop - span.start, float(self._shares[n])
            sizes = hours.scale, share, float(self.scope.discounts[hours.year])
            self._blocks.append(Block(length, loads, tuple(reservoirs), tuple(plants), *sizes))
        blocks = list(range(len(self._blocks) - count, len(self._blocks)))
        return YearBlocks(hours, blocks, flows, self._add_budgets(hours, flows))

    def _derate(self, hours: YearHours, pools: list[Pool], capacity: Series) -> Series:
        if (shares := self.question.derated) is None or pools[0] in hours.shedding.values():
            return capacity
        return tuple(
            replace(term, scale=term.scale * shares[*mode[:2], hours.year])
            for mode, term in zip(pools[0].modes, capacity, strict=True)
        )

    def _flows(self, hours: YearHours, pool: Pool) -> list[Flow]:
        """A flow for each weather year. The yearly activity is their mean."""
        part, place, plan = self.part, pool.modes[0][:2], self.question.plan
        is_own = place in self.scope.plants
        if is_own and plan and self.scope.treatment(place[1]) == "energy-limited":
            planned = 0.0 if plan.activity is None else plan.activity[*pool.modes[0], hours.year]
            part.upper[pool.columns[0]] = min(part.upper[pool.columns[0]], float(planned))
        sheds = any(
            own is pool and at[1] in self.scope.counted for at, own in hours.shedding.items()
        )
        if len(self.spans) == 1 or not pool.linked:
            return [Flow(pool.gives, pool.columns, pool.linked, sheds) for _ in self.spans]
        columns = [part.add_column() for _ in self.spans]
        mean = dict(zip(columns, self._shares.tolist(), strict=True))
        part.add_row(mean | dict.fromkeys(pool.columns, -1.0), 0.0, 0.0)
        is_water = place in self.scope.water_powered and not self.question.let_go
        if is_water and min(span.stop - span.start for span in self.spans) > WHOLE_YEAR:
            # Water is limited in each weather year. What one does not need, it can spill.
            shape = self.scope.mapped.hourly_factor(*place, hours.year)
            first, *others = (float(shape[span].mean()) or 1.0 for span in self.spans)
            for column, factor in zip(columns[1:], others, strict=True):
                part.add_row({columns[0]: 1 / first, column: -1 / factor}, 0.0, 0.0)
        return [Flow(pool.gives, (column,), sheds=sheds) for column in columns]

    def _add_budgets(self, hours: YearHours, flows: dict[Pool, list[Flow]]) -> list[int]:
        """Price what goes unserved, and hold it within the target but for a dear excess."""
        question, counted = self.question, {}
        for place, pool in hours.shedding.items():
            if place[1] not in self.scope.counted:
                self._penalties[pool.columns[0]] = PRIORITY_FACTOR * self.shed_price
                continue
            counted[place] = pool
            if (question.plan and not question.thrifty) or question.target is None:
                self._penalties[pool.columns[0]] = self.shed_price
        if question.target is None:
            return []
        excess, whole = [], [(slice(None), [pool.columns[0] for pool in counted.values()], 1.0)]
        each = [
            (span, [flows[pool][n].activity[0] for pool in counted.values()], self._shares[n])
            for n, span in enumerate(self.spans)
        ]
        for span, shed, share in each if question.each_year else whole:
            excess.append(self.part.add_column())
            self._penalties[excess[-1]] = (
                share * self.shed_price * (PRIORITY_FACTOR if question.plan else 1)
            )
            weights: dict[int | None, float] = defaultdict(float)
            for term in (term for place in counted for term in hours.demand[place]):
                weights[term.column] -= question.target * float(average_term(term, span))
            budget = -weights.pop(None, 0.0) - question.margin * hours.mean_demand
            row = {j: w for j, w in weights.items() if j is not None} | dict.fromkeys(shed, 1.0)
            self.part.add_row(row | {excess[-1]: -1.0}, -np.inf, budget)
        return excess

    def _during(self, series: Series, span: slice) -> tuple[Term, ...]:
        """Terms that shared a shape still do."""
        return tuple(
            replace(t, shape=self._shapes.setdefault((id(t.shape), span.start), t.shape[span]))
            for t in series
        )

    def _without_revenue(self, cost: Floats) -> Floats:
        """With its limit gone, whatever earns money could run without end."""
        for variable in ("RateOfActivity", "TotalAnnualTechnologyActivityByMode"):
            columns = self.translated.columns(variable)
            cost[columns[columns >= 0]] = cost[columns[columns >= 0]].clip(min=0)
        return cost
