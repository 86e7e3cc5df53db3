"""One model year as it was dispatched, by technology and mode, in the model's own units."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TypeVar

import numpy as np

from ..arrays import Floats
from ..dispatch.events import NEGLIGIBLE
from ..guessing.modes import Mode
from ..joint_solver.block import BlockSolution
from ..joint_solver.problem import sum_series
from ..joint_solver.solve import Solution
from ..model.network.operating import Need
from ..model.network.scope import RegionMember
from ..study.schema import NODE_FACTOR
from .formulation import Formulation, YearBlocks
from .operation.rows import Quantity
from .operation.starts import has_starts
from .own_rows import ModeKey
from .pools import Pool
from .year_hours import YearHours

SCARCITY_SHARE = 0.3
"""A price above this share of that of unserved energy is due to a shortage, not to a fuel bill."""
SHED_TOLERANCE = 1e-6
"""The share of demand that an interior point may leave unserved where the optimum leaves none."""


Key = TypeVar("Key")
_Factors = tuple[Floats, float, Floats | float]
IDLE = 1e-2
"""Unused capacity below this share of mean demand may be the solver's rounding."""


class _Products(Mapping[Key, Floats]):
    """Hourly series, each formed when it is read. All of a national model's would fill a GB."""

    def __init__(self, factors: dict[Key, _Factors]) -> None:
        self._factors = factors

    def __getitem__(self, key: Key) -> Floats:
        shape, size, use = self._factors[key]
        return shape * size * use

    def __contains__(self, key: object) -> bool:
        return key in self._factors

    def __iter__(self) -> Iterator[Key]:
        return iter(self._factors)

    def __len__(self) -> int:
        return len(self._factors)


@dataclass(frozen=True, eq=False)
class YearSolution:
    """The solver's answer for one model year.

    Arrays run over all hours. Prices are in the money of their year.
    """

    formulation: Formulation
    blocks: YearBlocks
    solution: Solution

    @property
    def hours(self) -> YearHours:
        return self.blocks.hours

    @cached_property
    def capacity(self) -> Mapping[RegionMember, Floats]:
        """What each technology could do in each hour, where that is limited."""
        terms, values = self.hours.capacity.items(), self.solution.values
        return _Products({place: (term.shape, term.size(values), 1.0) for place, term in terms})

    @cached_property
    def rates(self) -> Mapping[ModeKey, Floats]:
        """The hourly activity of each mode. That of a pool is shared out by capacity."""
        values = self.solution.values
        factors: dict[ModeKey, _Factors] = {
            key: (own[0].shape, own[0].size(values), 1.0)
            if len(own) == 1
            else (sum_series(own, values, len(self.hours.flat)), 1.0, 1.0)
            for key, own in self.hours.followers.items()
        }
        return _Products(factors | self._share_out(self._list_pools(), Quantity.OUTPUT))

    @cached_property
    def online(self) -> Mapping[ModeKey, Floats]:
        """Under operating limits, the capacity that is online for each mode, in its activity."""
        return _Products(self._share_out(self.blocks.points, Quantity.ONLINE))

    @cached_property
    def reserve(self) -> Mapping[ModeKey, Floats]:
        """Likewise, the reserve that is in hand. It may be more than is needed.

        What a plant holds while it runs in another mode is put under its first that gives power.
        """
        held = self._share_out(self.blocks.points, Quantity.RESERVE)
        for place, cluster in self.hours.operation.clusters.items() if self.hours.operation else ():
            own = [mode.key for mode in cluster.modes]
            for key in [key for key in held if key[:2] == place and key not in own]:
                held[own[0]] = held[own[0]][0] + held.pop(key)[0], 1.0, 1.0
        return _Products(held)

    @cached_property
    def lacking(self) -> dict[Need, Floats]:
        """What is missing of each reserve and floor, as the solver left it."""
        pools = self.hours.operation.missing if self.hours.operation else {}
        return {need: self._read_flow(pool) for need, pool in pools.items()}

    @cached_property
    def missing(self) -> dict[Need, Floats]:
        """The same, without the solver's rounding."""
        return {need: own * (own > self._noise) for need, own in self.lacking.items()}

    @cached_property
    def started(self) -> dict[RegionMember, Floats]:
        """The electric capacity that each plant with a start cost brings online in each hour."""
        if (rows := self.hours.operation) is None:
            return {}
        limits, clusters = rows.limits, filter(has_starts, rows.clusters.values())
        return {
            place: limits.find_starts(place, rows.year, self.online)
            for cluster in clusters
            for place in cluster.places
        }

    @cached_property
    def start_costs(self) -> dict[RegionMember, float]:
        """What the starts of each plant cost in the year, in the model's money."""
        limits = self.hours.operation.limits if self.hours.operation else None
        return {
            place: limits.price_start(limits.scope.limits_of(place)) * float(started.mean())
            for place, started in self.started.items()
            if limits
        }

    @cached_property
    def demand(self) -> dict[RegionMember, Floats]:
        """The hourly demand by region and fuel."""
        values, count = self.solution.values, len(self.hours.flat)
        return {
            at: sum_series(tuple(terms), values, count) for at, terms in self.hours.demand.items()
        }

    @cached_property
    def use(self) -> dict[RegionMember, Floats]:
        """The demand, with what plants took for other sectors in the hours that they chose."""
        use = dict(self.demand)
        for place, own in self.hours.consumers.items():
            taken = sum(
                (term.scale * self.rates[key] for key, term in own.items()), 0 * self.hours.flat
            )
            use[place] = use.get(place, 0.0) + taken
        return use

    @cached_property
    def mean_use(self) -> float:
        """Of domestic electricity. It is the scale of every tolerance of the verdict."""
        return float(self.counted(self.use).mean())

    @cached_property
    def shed(self) -> dict[RegionMember, Floats]:
        """The unserved demand as the solver left it, which is never quite zero."""
        return {place: self._read_flow(pool) for place, pool in self.hours.shedding.items()}

    @cached_property
    def unserved(self) -> dict[RegionMember, Floats]:
        """The unserved demand, without the solver's rounding."""
        values, count, noise = self.solution.values, len(self.hours.flat), self._noise
        return {
            at: (self.shed[at] * (self.shed[at] > noise)).clip(max=sum_series(terms, values, count))
            for at, terms in self.hours.list_sheddable()
        }

    @cached_property
    def shares(self) -> Floats:
        """What counts against the target: demand unserved, and reserves and floors missing."""
        return self.share_of_use(sum(self.missing.values(), self.counted(self.unserved)))

    def share_of_use(self, hourly: Floats) -> Floats:
        """Against the use of electricity: over the weather, and then in each weather year."""
        demand, spans = self.counted(self.use), [slice(None), *self.formulation.spans]
        return np.array([hourly[span].sum() / (demand[span].sum() or 1.0) for span in spans])

    @cached_property
    def levels(self) -> Floats:
        """[store, hour]: the energy above the least charge, at the end of the hour."""
        return self._join(lambda block, _: block.levels[: len(self.hours.sizes)])

    @cached_property
    def water_levels(self) -> dict[RegionMember, Floats]:
        """Likewise for the reservoir of each hydro plant that has a water balance."""
        levels = self._join(lambda block, _: block.levels[len(self.hours.sizes) :])
        return dict(zip(self.hours.dams, levels, strict=False))

    @cached_property
    def prices(self) -> Floats:
        """The marginal cost of each row in each hour."""
        return self._join(lambda block, n: block.prices[:, :-1] / self._weigh_block(n))

    @property
    def scarcity_price(self) -> float:
        discount = self.formulation.scope.discounts[self.hours.year]
        return float(SCARCITY_SHARE * self.formulation.shed_price / discount)

    def meets(self, target: float, each_year: bool, roughly: bool = False) -> bool:
        """Whether the year meets a target. `roughly` allows for a solve that was cut short."""
        shares, blur = self.shares[1:] if each_year else self.shares[:1], SHED_TOLERANCE * roughly
        is_short = self.other_shortages() or self.find_dark_nodes(target + blur)
        return bool(shares.max() <= target + blur + 1e-12) and not is_short

    def find_dark_nodes(self, target: float) -> list[RegionMember]:
        """The nodes that are short by more than ten times a target."""
        return [
            place
            for place, unserved in self.unserved.items()
            if place[1] in self.hours.scope.counted
            and unserved.mean()
            > NODE_FACTOR * target * self.use[place].mean() + 1e-9 * self.mean_use
        ]

    def other_shortages(self) -> list[RegionMember]:
        """The demands besides electricity, such as heat, that are not met in some hours."""
        return [
            place
            for place, unserved in self.unserved.items()
            if place[1] not in self.hours.scope.counted
            and unserved.mean() > SHED_TOLERANCE * max(self.mean_use, self.use[place].mean())
        ]

    def is_short_beside_idle_plant(self) -> bool:
        """Whether most of the shortage comes while a generator stands by, as if it lacked fuel."""
        scope, idle = self.hours.scope, 0 * self.hours.flat
        for place in scope.generators & self.capacity.keys():
            modes = scope.plants[place]
            if not any(mode.from_storage for mode in modes):
                idle += self.capacity[place] - sum(self.rates.get(mode.key, 0.0) for mode in modes)
        unserved = self.counted(self.unserved)
        return bool(unserved @ (idle > IDLE * self.mean_use) > unserved.sum() / 2)

    def counted(self, by_place: dict[RegionMember, Floats]) -> Floats:
        """The sum over the fuels that the share unserved is of."""
        own = (hours for (_, fuel), hours in by_place.items() if fuel in self.hours.scope.counted)
        return sum(own, 0 * self.hours.flat)

    def marginal_cost(self, mode: Mode) -> Floats:
        """The cost of a unit of activity, with its use of yearly limits but no hourly fuel."""
        pool = next((pool for pool in self._list_pools() if mode.key in pool.modes), None)
        if pool is None:
            return 0 * self.hours.flat

        def cost(block: BlockSolution, n: int) -> Floats:
            flow = self.blocks.flows[pool][n]
            own = block.costs.get(flow, 0.0) / flow.weight / self._weigh_block(n)
            return np.full(block.prices.shape[1] - 1, own)

        return self._join(cost)

    def can_run(self, mode: Mode) -> bool:
        """Whether a mode can run: it is built, no limit on it is zero, and it can be fed."""
        first = self._solutions[0]
        pools = (pool for pool in self._list_pools() if mode.key in pool.modes)
        return any(self.blocks.flows[pool][0] in first.flows for pool in pools)

    def gain(self, mode: Mode) -> Floats:
        """The value of a unit of activity's hourly outputs, less that of its hourly inputs."""
        gives = self.hours.gives(mode).items()
        return sum((value * self.prices[row] for row, value in gives), 0 * self.hours.flat)

    def activities(self) -> Iterator[tuple[ModeKey, float]]:
        """The yearly activity of everything that runs hour by hour, unserved energy included."""
        yield from ((key, float(rate.mean())) for key, rate in self.rates.items())
        for place, pool in self.hours.shedding.items():
            yield pool.modes[0], float(self.shed[place].mean())

    @cached_property
    def _solutions(self) -> list[BlockSolution]:
        return [self.solution.blocks[number] for number in self.blocks.blocks]

    @property
    def _noise(self) -> float:
        share = max(NEGLIGIBLE, 0.05 * min(self.solution.gap, 1e-3))
        return share * min(self.hours.scale, self.mean_use)

    def _share_out(self, pools: Iterable[Pool], quantity: Quantity) -> dict[ModeKey, _Factors]:
        factors, values = dict[ModeKey, _Factors](), self.solution.values
        for pool in pools:
            if len(pool.modes) == 1:
                factors[pool.modes[0]] = self._read_flow(pool, quantity), 1.0, 1.0
                continue
            terms = {key: self.hours.capacity[key[:2]] for key in pool.modes}
            sizes = {key: max(term.size(values), 0.0) for key, term in terms.items()}
            whole = sum(term.shape * sizes[key] for key, term in terms.items())
            use = self._read_flow(pool, quantity) / np.where(whole, whole, 1.0)
            factors |= {key: (term.shape, sizes[key], use) for key, term in terms.items()}
        return factors

    def _list_pools(self) -> list[Pool]:
        shedding = set(self.hours.shedding.values())
        return [pool for pool in self.blocks.flows if pool.modes and pool not in shedding]

    def _read_flow(self, pool: Pool, quantity: Quantity = Quantity.OUTPUT) -> Floats:
        def read(block: BlockSolution, n: int) -> Floats:
            nothing = np.zeros(block.prices.shape[1] - 1)
            if not pool.points:
                return block.flows.get(self.blocks.flows[pool][n], nothing)
            points = self.blocks.points[pool][n].items()
            return sum(
                (p[quantity] * block.flows[f] for p, f in points if f in block.flows), nothing
            )

        return self._join(read)

    def _join(self, of_block: Callable[[BlockSolution, int], Floats]) -> Floats:
        parts = [of_block(block, n) for n, block in enumerate(self._solutions)]
        return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=-1)

    def _weigh_block(self, number: int) -> float:
        block = self.formulation.problem.blocks[self.blocks.blocks[number]]
        return block.share * block.discount


class YearSolutions(Mapping[int, YearSolution]):
    """By their places in YEAR. Of a long problem, only the one last read stays in memory."""

    def __init__(self, formulation: Formulation, solution: Solution) -> None:
        self._years, self.solution = formulation.years, solution
        self._read = lru_cache(1 if formulation.problem.is_long else None)(
            lambda place: YearSolution(formulation, formulation.years[place], solution)
        )

    def __getitem__(self, place: int) -> YearSolution:
        return self._read(place)

    def __iter__(self) -> Iterator[int]:
        return iter(self._years)

    def __len__(self) -> int:
        return len(self._years)
