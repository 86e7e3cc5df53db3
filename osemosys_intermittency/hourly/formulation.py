"""The hourly problem of a model: its own equations, with every hour of the weather in them.

To plan, capacities are free. To replay, they are fixed.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Ints
from ..joint_solver.presolve import find_read_columns
from ..joint_solver.problem import (
    Block,
    Flow,
    HourlyProblem,
    Lag,
    Plant,
    Reservoir,
    Series,
    Term,
    YearlyLp,
    sum_weights,
)
from ..model.network.end_uses import EndUses
from ..model.network.operating import OperatingLimits
from .budgets import Budget, add_budgets
from .must_run import require_output
from .options import FormulationOptions, Restored
from .own_rows import read_own_rows
from .planned_uses import limit_uses
from .pools import Point, Pool
from .power_cost import weigh_power_cost
from .row_kinds import RowKind
from .shortcuts import choose_rows, mark_technologies, select_columns
from .steady_sectors import merge_steady_sectors
from .translated import Translated
from .weather_years import limit_each_weather_year
from .year_hours import NEVER_BINDING, Setting, YearHours
from .yearly_part import YearlyBuilder

PLANNING_PENALTY = 2e4
"""The price of exceeding the budget of unserved energy, in cost scales for each weather year. A gas
turbine that is built for one hour of the year costs a tenth of that."""
REPLAY_PENALTY = 300.0
"""The price of unserved energy in a replay: above any saving of fuel, or of a limit's use."""
PRIORITY_FACTOR = 10.0
"""How many times dearer a shortage is that should be avoided before another."""
MISSING_DISCOUNT = 0.99
"""Reserve that is missing has this share of the price of unserved energy. So, of two dispatches
that fall as short, the one that sheds less load is taken."""
IDLE_CAPACITY = 1e-6
"""A cost on capacity, in cost scales, without which what costs nothing would grow without end."""
IDLE_STORAGE = 1e-4
"""The like on a store's energy, of which a plan has far less than a year's."""
PLANNING_TIE_BREAK, REPLAY_TIE_BREAK = 1e-6, 2e-4
"""A tie-breaking cost on every flow, in cost scales, so that power does not go round in circles.
A replay's hours are shown, so they must be tidier than a plan's."""


@dataclass(frozen=True)
class Basis:
    """What every formulation of one model starts from."""

    end_uses: EndUses
    translated: Translated
    groups: Ints
    """The slice of the yearly part for each of the model's own."""
    restored: Restored
    placeholders: Ints
    """The rows that seem to be no limit."""
    limits: OperatingLimits | None


@dataclass(frozen=True)
class YearBlocks:
    hours: YearHours
    blocks: list[int]
    flows: dict[Pool, list[Flow]]
    """One for each of its blocks. Under operating limits, it is that of the most output."""
    points: dict[Pool, list[dict[Point, Flow]]]
    """All the flows of those that have operating limits."""
    budgets: list[Budget]


class Formulation:
    def __init__(self, basis: Basis, options: FormulationOptions) -> None:
        scope, translated = basis.end_uses.scope, basis.translated
        self.scope, self.translated, self.options = scope, translated, options
        self.basis, self.restored = basis, basis.restored
        self.part, self._penalties = YearlyBuilder(translated), dict[int, float]()
        self._blocks: list[Block] = []
        starts = scope.mapped.record.year_starts.tolist()
        ends = [*starts[1:], len(scope.mapped.record)]
        self.spans = [slice(*span) for span in zip(starts, ends, strict=True)]
        self._shares = (np.array(ends) - starts) / ends[-1]
        self._shapes: dict[tuple[int, int], Floats] = {}
        self._by_weather: dict[tuple[int, ...], list[tuple[int, ...]]] = {}
        self.shed_price = self._price_shedding()

        self.choices = choices = choose_rows(scope, self.part, options, basis.placeholders)
        self._investments: dict[int, float] = {}
        self.exceeded = self._fix_capacities()
        """The rows on capacities alone that the plan does not keep."""
        self._limit_backstops()
        require_output(scope, self.part, options)
        own_rows = read_own_rows(scope, self.part) if options.years else {}
        setting = Setting(
            basis.end_uses,
            self.part,
            basis.groups,
            choices,
            basis.restored,
            own_rows,
            options,
            basis.limits if options.operates else None,
        )
        every = [YearHours(setting, y, y in options.years) for y in range(len(scope.discounts))]
        self._largest_scale = max(one.scale for one in every)
        self.years = {
            one.year: self._add_year(one)
            for one in every
            if one.scale and one.year in options.years
        }
        self.power_cost = weigh_power_cost(self.part, (one.hours for one in self.years.values()))
        self.other_shortages = [
            pool.columns[0]
            for one in every
            for place, pool in one.shedding.items()
            if place[1] not in scope.counted
        ]
        """The columns of what goes unserved of fuels other than domestic electricity."""
        self._replace_slices(every)
        read = (j for block in self._blocks for j in find_read_columns(block))
        pooled = scope.counted if options.plentiful else ()
        yearly = merge_steady_sectors(self.part.finish(), translated, scope, read, pooled)
        if options.relaxes_limits:
            yearly = replace(yearly, cost=self.remove_revenue(yearly.cost))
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
            scope.cost_scale,
            self._penalties,
            options.penalty_factor * (REPLAY_TIE_BREAK if options.plan else PLANNING_TIE_BREAK),
            self.power_cost,
            self._investments,
            options.margin or np.inf,
        )

    @property
    def is_relaxed(self) -> bool:
        """Whether plants share the rows of their starts, or steps leave those out."""
        every = [year.hours.operation for year in self.years.values() if year.hours.operation]
        return any(one.is_relaxed or (one.lags and self.problem.is_long) for one in every)

    def price_shortages(self) -> YearlyLp:
        """The yearly part to settle once the hours are held. Years with none must not shed free."""
        cost = self.problem.yearly.cost.copy()
        for column, (*_, year) in self.shortages.items():
            cost[column] += self._penalties[column] * (year not in self.years)
        return replace(self.problem.yearly, cost=cost)

    def sum_power_cost(self, values: Floats) -> float:
        return sum_weights(self.power_cost, values)

    def _price_shedding(self) -> float:
        prices, is_planning = self.scope.prices, self.options.plan is None
        price = max(REPLAY_PENALTY * prices.typical, PRIORITY_FACTOR * prices.dearest)
        if is_planning:
            price = max(price, PLANNING_PENALTY * len(self.spans) * prices.typical)
        if self.restored.dear_supply:
            price = max(price, 2 * len(self.spans) * prices.find_highest(is_planning))
        return price

    def _fix_capacities(self) -> Ints:
        plan, part, columns = self.options.plan, self.part, self.translated.columns
        if plan is None:
            self._penalise_capacities()
            return np.zeros(0, np.int64)
        built = np.zeros(columns("NewCapacity").shape)
        built[:, : plan.built.shape[1]] = plan.built
        part.fix(columns("NewCapacity").ravel(), built.ravel())
        part.fix(columns("NewStorageCapacity").ravel(), plan.built_storage.ravel())
        for place in self.options.extendable:
            for column in columns("NewCapacity")[place].tolist():
                part.upper[column] = np.inf if column >= 0 else part.upper[column]
        return part.settle_fixed()

    def _penalise_capacities(self) -> None:
        """Put a small cost on what is built for the hours, and list it for the solver to clean."""
        scope, columns = self.scope, self.translated.columns
        price, units = scope.cost_scale, scope.dense("CapacityToActivityUnit")
        rates = {
            place: units[place]
            * max(
                (
                    r.max()
                    for m in modes
                    for f, r in (m.inputs | m.outputs).items()
                    if f in scope.electricity
                ),
                default=1.0,
            )
            for place, modes in (scope.plants | scope.followers).items()
            if not self.choices.unlimited[place]
        }
        stores = dict.fromkeys(scope.stores, IDLE_STORAGE / IDLE_CAPACITY)
        for variable, sizes in (("NewCapacity", rates), ("NewStorageCapacity", stores)):
            for place, size in sizes.items():
                own = columns(variable)[place].tolist()
                for column, discount in zip(own, scope.discounts, strict=True):
                    if column >= 0:
                        worth = price * size * discount
                        self._penalties[column] = (
                            self.options.penalty_factor * IDLE_CAPACITY * worth
                        )
                        self._investments[column] = max(self.part.cost[column], worth)

    def _limit_backstops(self) -> None:
        if (allowed := self.options.reference) is None:
            return
        for mode in self.scope.other_backstops:
            for year, most in enumerate(allowed[mode.key].tolist()):
                if (column := self.part.activity(mode.key, year)) is not None:
                    self.part.upper[column] = min(self.part.upper[column], most)

    def _replace_slices(self, every: list[YearHours]) -> None:
        """Hours take the place of the slices' balances, unless a row by slice needs those."""
        scope, translated, part = self.scope, self.translated, self.part
        sheds = {mode[1] for one in every for pool in one.shedding.values() for mode in pool.modes}
        off = mark_technologies(translated, scope.switched_off)
        off[:, scope.costless.shape[1] :] = True
        off[:, sorted(sheds)] = False
        part.fix(select_columns(translated, "RateOfActivity", off), 0.0)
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

        if not np.isin(
            translated.kinds[part.is_kept], (RowKind.RESERVE, RowKind.OWN_BY_SLICE)
        ).any():
            balances = translated.kinds == RowKind.BALANCE
            is_hourly = np.isin(translated.places(balances, "FUEL"), list(scope.hourly_fuels))
            part.drop(is_hourly & np.isin(translated.places(is_hourly, "YEAR"), list(self.years)))

    def _add_year(self, hours: YearHours) -> YearBlocks:
        part, count = self.part, len(self.spans)
        flows = {pool: self._flows(hours, pool) for pools, _ in hours.plants for pool in pools}
        lagged, backed = (
            (hours.operation.lags, hours.operation.backed) if hours.operation else ({}, {})
        )
        points = {
            pool: [pool.spread(flow, lagged) for flow in own]
            for pool, own in flows.items()
            if pool.points
        }
        flows |= {pool: [next(iter(one.values())) for one in own] for pool, own in points.items()}
        stores = [*hours.sizes, *(dam.size for dam in hours.dams.values()), *hours.buffers]
        levels = [[part.add_column() for _ in self.spans] for _ in stores]
        lasting = {id(dam.size): dam.hours for dam in hours.dams.values()}
        for n, span in enumerate(self.spans):
            reservoirs = [
                Reservoir(
                    self._during((size,), span)[0],
                    own[n],
                    own[(n + 1) % count],
                    lasting.get(id(size), 0.0),
                    backed.get(number),
                )
                for number, (size, own) in enumerate(zip(stores, levels, strict=True))
            ]
            plants = [
                Plant(
                    tuple(
                        flow
                        for pool in pools
                        for flow in (points[pool][n].values() if pool.points else [flows[pool][n]])
                    ),
                    capacity and self._during(self._derate(hours, pools, capacity), span),
                )
                for pools, capacity in hours.plants
            ]
            loads = tuple(self._during(tuple(load), span) for load in hours.loads)
            length, share = span.stop - span.start, float(self._shares[n])
            sizes = hours.scale, share, float(self.scope.discounts[hours.year]), hours.year
            lags = tuple(Lag(node, part.add_column(), exact) for node, exact in lagged.items())
            block = Block(length, loads, tuple(reservoirs), tuple(plants), *sizes)
            self._blocks.append(replace(block, lags=lags))
        blocks = list(range(len(self._blocks) - count, len(self._blocks)))
        if not self.options.relaxes_limits:
            limit_each_weather_year(part, hours, flows, self.spans)
        limit_uses(part, hours, self.options.uses.get(hours.year, {}))
        if self.options.plan is None:
            self._bound_free_plant(hours)
        return YearBlocks(hours, blocks, flows, points, self._add_budgets(hours, flows))

    def _bound_free_plant(self, hours: YearHours) -> None:
        """Plant that is free and unlimited has no optimum: more sun always helps at dawn."""
        for place in self.scope.free_generators & hours.capacity.keys():
            if (term := hours.capacity[place]).column is not None:
                most = self.part.residual(place, hours.year, "TECHNOLOGY")
                most += NEVER_BINDING * self._largest_scale / term.scale
                self.part.upper[term.column] = min(self.part.upper[term.column], most)

    def _derate(self, hours: YearHours, pools: list[Pool], capacity: Series) -> Series:
        shares = self.options.derated
        if shares is None or not (pools and pools[0].modes):
            return capacity
        if pools[0].modes[0][:2] not in hours.capacity or any(pool.points for pool in pools):
            return capacity  # Corners have their share in service in them.
        return tuple(
            replace(term, scale=term.scale * shares[*mode[:2], hours.year])
            for mode, term in zip(pools[0].modes, capacity, strict=True)
        )

    def _flows(self, hours: YearHours, pool: Pool) -> list[Flow]:
        """A flow for each weather year. The yearly activity is their mean."""
        part, plan = self.part, self.options.plan
        place = pool.modes[0][:2] if pool.modes else (-1, -1)
        is_own = place in self.scope.plants
        is_limited = is_own and self.scope.treatment(place[1]) == "energy-limited"
        if is_limited and plan and plan.activity is not None:
            planned = plan.activity[*pool.modes[0], hours.year]
            part.upper[pool.columns[0]] = min(part.upper[pool.columns[0]], float(planned))
        sheds = not self.restored.nodes and any(
            own is pool and at[1] in self.scope.counted for at, own in hours.shedding.items()
        )
        activities = self._split(pool.columns) if pool.linked else [pool.columns] * len(self.spans)
        return [Flow(pool.gives, own, pool.linked, sheds, pool.weight) for own in activities]

    def _split(self, columns: tuple[int, ...]) -> list[tuple[int, ...]]:
        """A column for each weather year, whose mean is the sum of these."""
        if len(self.spans) == 1:
            return [columns]
        if columns not in self._by_weather:
            own = [self.part.add_column() for _ in self.spans]
            mean = dict(zip(own, self._shares.tolist(), strict=True))
            self.part.add_row(mean | dict.fromkeys(columns, -1.0), 0.0, 0.0)
            self._by_weather[columns] = [(column,) for column in own]
        return self._by_weather[columns]

    def _add_budgets(self, hours: YearHours, flows: dict[Pool, list[Flow]]) -> list[Budget]:
        """Price what goes unserved, and hold it within the target but for a dear excess."""
        options = self.options
        is_priced = (options.plan and not options.sheds_to_target) or options.target is None
        for pool in hours.operation.missing.values() if hours.operation and is_priced else ():
            self._penalties[pool.columns[0]] = MISSING_DISCOUNT * self.shed_price
        for place, pool in hours.shedding.items():
            if place[1] not in self.scope.counted:
                self._penalties[pool.columns[0]] = PRIORITY_FACTOR * self.shed_price
            elif is_priced:
                self._penalties[pool.columns[0]] = self.shed_price
        budgets = list(add_budgets(self.part, hours, flows, self.spans, options))
        for one in budgets:
            priority = PRIORITY_FACTOR if options.plan and not one.is_of_node else 1
            share = len(hours.flat[one.span]) / len(hours.flat)
            self._penalties[one.excess] = share * priority * self.shed_price
            if one.relief is not None:
                self._penalties[one.relief] = 2 * self._penalties[one.excess]
        return budgets

    def _during(self, series: Series, span: slice) -> tuple[Term, ...]:
        """Terms that shared a shape still do."""
        return tuple(
            replace(t, shape=self._shapes.setdefault((id(t.shape), span.start), t.shape[span]))
            for t in series
        )

    def remove_revenue(self, cost: Floats) -> Floats:
        """With its limit gone, whatever earns money could run without end."""
        for variable in ("RateOfActivity", "TotalAnnualTechnologyActivityByMode"):
            columns = self.translated.columns(variable)
            cost[columns[columns >= 0]] = cost[columns[columns >= 0]].clip(min=0)
        return cost
