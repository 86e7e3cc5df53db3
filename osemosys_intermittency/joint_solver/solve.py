"""Solving an hourly problem: presolve, split it where years are independent, and iterate."""

import logging
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy.linalg  # noqa: F401 (its BLAS must be loaded before threads are limited)

from ..arrays import Floats, Ints
from ..errors import InputError, SolverError
from ..files.memory import find_memory_limit
from ..threads import ThreadPool, is_cancelled
from .block import BlockSolution, BlockState
from .cleaning import find_unwanted, price_out
from .interior_point import InteriorPoint, Iterate, Map, Tuning
from .layout import BlockLayout
from .merging import MergedBlock
from .parts import Part, find_parts, separate_years
from .presolve import presolve
from .problem import Flow, HourlyProblem, YearlyLp
from .progress import Headway, Progress, Status
from .spool import OnDemand, Spool
from .standard_form import make_standard_form
from .warm_start import HALF_WAY, WarmStart, Waypoint

log = logging.getLogger(__name__)

TUNINGS = (
    Tuning(caution=30.0),
    Tuning(total_weight=10.0, overshoot=3.0, first_size=30, first_product=1e6),
    Tuning(
        total_weight=100.0,
        damping=1e-8,
        overshoot=1.0,
        centring=(0.2, 0.8),
        first_size=100,
        first_product=1e6,
    ),
)
"""Each is slower and surer than the last, and is tried if that one stalls."""
FOR_A_REPLAY, IF_QUICK = Tuning(caution=0.01, regularisation=0.0), Tuning(caution=0.1)
"""A start nearer the bounds saves iterations, but may jam. It is tried before those where the
capacities are fixed, and where the problem is so small that a second attempt costs little.
Fixed capacities leave some prices very high, and a replay must reach those to end."""
QUICK = 1e7
"""The most hourly variables of such a problem."""
ACCEPTABLE_GAP = 1e-3
"""An attempt that stalls within this gap, or three times the one asked for, is not repeated."""
ENDGAME, SHARPEST = 10.0, 0.05
"""Within this factor of the gap, the barrier weight of the yearly variables is reduced, to as
little as this share of itself."""
LEAST_GAP = 0.2
"""As a share of the gap that is asked for."""
NOTICEABLE_MISS = 1e-5
"""As a share of mean demand."""
MISS_PRICE = 30.0
"""How many times dearer than the highest penalty it is to miss a yearly activity."""
LEAST_WEIGHT = 1e-3
LEAST_COST, MOST_COST = 1e-3, 30.0
"""The range of the cost that the gap is a share of, against the reference cost."""


@dataclass(frozen=True)
class Solution:
    values: Floats
    """Of the yearly columns. Only those that a block reads, or that have a penalty, are kept."""
    blocks: Sequence[BlockSolution]
    misses: dict[Flow, float]
    """How far the hours are from a yearly activity that the model insists on, where they are."""
    status: Status
    gap: float
    """As the solver sees it. It is no proof."""
    is_feasible: bool
    iterations: int
    yearly: YearlyLp
    """As presolve left it."""
    priced: Sequence[BlockSolution]
    """The blocks' prices at the optimum, if unwanted investments were then priced out."""


Watcher = Callable[[float], bool]
"""Is told after each iteration how far the solve is, from 0 to 1, and answers whether to go on."""


def solve_jointly(
    problem: HourlyProblem,
    gap: float,
    watcher: Watcher = lambda _: True,
    split: bool = False,
    guess: Callable[[], Floats] | None = None,
    warm: WarmStart | None = None,
) -> Solution:
    """Solve to within `gap`, a share of the cost or, with `split`, of the reference cost.

    With `split`, years that share no constraint are solved apart, which is quicker and needs less
    memory. Where a long problem has years that do, they share it out as the feasible yearly values
    of a `guess` do. The result does not depend on the number of threads.

    A problem that is not `split` can start `warm`, from the last that was solved with that object.
    """
    import numba
    from threadpoolctl import threadpool_limits

    presolved, running = presolve(problem)
    yearly, is_long = presolved, split and problem.is_long
    parts = find_parts(problem, yearly) if split else []
    if is_long and guess and any(len(own) > problem.weather_years for _, own in parts):
        parts = find_parts(problem, yearly := separate_years(problem, yearly, guess()))
    parts = parts or [(np.arange(yearly.matrix.shape[0]), list(range(len(problem.blocks))))]
    values = np.where(np.isfinite(yearly.lower), yearly.lower, 0.0)
    blocks: Spool | dict[int, BlockSolution] = Spool() if is_long else {}
    priced, misses = dict[int, BlockSolution](), dict[Flow, float]()

    done = np.zeros(len(problem.blocks))

    def solve_part(part: Part, each: Map = map) -> Solution:
        def watch(now: float) -> bool:
            done[part[1]] = headway.measure(now)
            return watcher(done.mean()) and not is_cancelled()

        headway = Headway(gap)
        merged = {n: MergedBlock(problem.blocks[n], running[n]) for n in part[1]}
        layouts = [BlockLayout(one.block, yearly) for one in merged.values()]
        solver = _Part(problem, yearly, part[0], layouts, is_whole=not split, warm=warm)
        columns, one = solver.solve(gap, watch, each)
        values[columns], done[part[1]] = one.values, 1.0
        for (number, own), found in zip(merged.items(), one.blocks, strict=True):
            blocks[number] = own.restore(found, values)
            misses.update((own.name_flow(f), one.misses[f]) for f in found.flows if f in one.misses)
        for (number, own), earlier in zip(merged.items(), one.priced, strict=False):
            priced[number] = own.restore_prices(earlier)
        return replace(one, blocks=[], priced=[])

    threads = numba.config.NUMBA_NUM_THREADS
    with threadpool_limits(1), ThreadPool(threads) as pool:
        if len(parts) >= max(threads, 2) and not is_long:
            solved = list(pool.map(solve_part, parts))
        else:
            solved = [solve_part(part, pool.map if part[1][1:] else map) for part in parts]
    return Solution(
        values,
        OnDemand(len(problem.blocks), blocks.__getitem__),
        misses,
        max((one.status for one in solved), key=list(Status).index),
        max(one.gap for one in solved),
        all(one.is_feasible for one in solved),
        max(one.iterations for one in solved),
        presolved,
        OnDemand(len(priced), priced.__getitem__),
    )


class _Part:
    """Costs are scaled so that the cost scale is 1 for an hour of the largest mean demand."""

    def __init__(
        self,
        problem: HourlyProblem,
        yearly: YearlyLp,
        rows: Ints,
        layouts: list[BlockLayout],
        is_whole: bool,
        warm: WarmStart | None,
    ) -> None:
        self.tolerance, self.warm = problem.tolerance, warm
        self.yearly, blocks = yearly, [layout.block for layout in layouts]
        sizes = np.array(
            [block.demand * block.discount * block.share / block.hours for block in blocks]
        )
        self.scale = 1 / (problem.price * sizes.max())
        weights = np.maximum(sizes / sizes.max(), LEAST_WEIGHT)
        self.reference_cost = float(weights @ [block.hours for block in blocks])
        """That of all demand, at a price of one cost scale."""
        cost = yearly.cost.copy()
        cost[list(problem.penalties)] += list(problem.penalties.values())
        dearest = max([problem.price, *problem.penalties.values()]) / problem.price
        dearest /= max(block.discount for block in blocks)
        self.form = make_standard_form(
            yearly, cost * self.scale, rows, layouts, MISS_PRICE * dearest
        )
        self.blocks = [
            BlockState(*pair, problem.tie_breaking_cost)
            for pair in zip(layouts, weights, strict=True)
        ]
        _check_memory(sum(block.bytes for block in self.blocks))
        self.real_cost, self.constant = yearly.cost[self.form.columns], None
        self.own_cost: tuple[Floats, float] | None = None
        self.investments = np.zeros(len(cost))
        self.investments[list(problem.investments)] = list(problem.investments.values())
        self.investments = self.investments[self.form.columns] * self.form.scales * self.scale
        if is_whole:
            others = np.where(np.isfinite(yearly.lower), yearly.lower, 0.0)
            others[self.form.columns] = 0.0
            self.constant = yearly.constant + float(yearly.cost @ others)
            own = np.zeros(len(others) + 1)
            own[[-1 if j is None else j for j in problem.own_cost]] = list(
                problem.own_cost.values()
            )
            if problem.own_cost:
                self.own_cost = own[self.form.columns], own[-1] + float(own[:-1] @ others)

    def solve(self, gap: float, watcher: Watcher, each: Map) -> tuple[Ints, Solution]:
        iterations, stalled, best = 0, None, None
        for method, iterates, is_cheap in self._list_attempts(each):
            best, stalled = self._read_solution(*stalled) if stalled else best, None
            end = self._follow(method, iterates, gap, watcher)
            iterations += end.iterations
            enough = 3 * gap if is_cheap else max(3 * gap, ACCEPTABLE_GAP)
            if (
                end.status is Status.STOPPED
                or end.is_settled
                or (end.is_feasible and end.gap <= enough)
            ):
                break
            if end.is_feasible and end.gap < (best.gap if best else np.inf):
                stalled = method, end  # It is kept, in case the surer attempts do worse.
        if best and not end.is_settled and not (end.is_feasible and end.gap <= best.gap):
            status = Status.STOPPED if end.status is Status.STOPPED else best.status
            return self.form.columns, replace(best, status=status, iterations=iterations)
        if not np.isfinite(end.gap + end.error):
            raise SolverError(
                "The hours could not be solved, for lack of precision. Very large and very small "
                "numbers in one model are the usual cause: use -1 for 'no limit', and 0 for a cost "
                "that is only a placeholder."
            )
        priced, whole = [], self._measure_cost(method)
        unwanted = find_unwanted(method, self.investments, whole)
        if end.is_feasible and len(unwanted) and end.status is not Status.STOPPED:
            priced, cost = (
                [block.read_prices(self.scale) for block in self.blocks],
                self.form.cost.copy(),
            )
            iterates = price_out(method, iterates, unwanted, self.investments, whole)
            end = self._follow(method, iterates, gap, watcher)
            iterations += end.iterations
            if end.status is not Status.STOPPED and not (end.is_feasible and end.gap <= enough):
                self.form.cost[:], self.investments[:] = cost, 0.0
                return self.solve(gap, watcher, each)
        found = self._read_solution(method, end)
        return self.form.columns, replace(found, iterations=iterations, priced=priced)

    def _read_solution(self, method: InteriorPoint, end: Progress) -> Solution:
        blocks = [block.finish(self.scale) for block in self.blocks]
        links = [link for block in self.blocks for link in block.layout.links.values()]
        flows = [next(iter(link.flows)) for link in links]
        misses = np.subtract(*method.values[self.form.misses].reshape(2, -1))
        return Solution(
            self._values(method),
            blocks,
            {f: m for f, m in zip(flows, misses, strict=True) if abs(m) > NOTICEABLE_MISS},
            end.status,
            end.gap,
            end.is_feasible,
            end.iterations,
            self.yearly,
            [],
        )

    def _list_attempts(self, each: Map) -> Iterator[tuple[InteriorPoint, Iterator[Iterate], bool]]:
        """From the quickest to the surest, with whether a second one would cost little."""
        if self.warm and (waypoint := self.warm.waypoint):
            method = InteriorPoint(self.form, self.blocks, waypoint.tuning, each)
            if waypoint.fits(method):
                yield method, method.iterate(waypoint.place), True
            del waypoint
        is_quick = sum(block.variables for block in self.blocks) <= QUICK
        near_bounds = [FOR_A_REPLAY] if self.constant is None else [IF_QUICK] * is_quick
        for tuning in (*near_bounds, *TUNINGS):
            method = InteriorPoint(self.form, self.blocks, tuning, each)
            yield method, self._start_cold(method), tuning is IF_QUICK

    def _start_cold(self, method: InteriorPoint) -> Iterator[Iterate]:
        if warm := self.warm:
            warm.waypoint = None
        for at in method.iterate():
            if warm and not warm.waypoint and at.gap < HALF_WAY * self._measure_cost(method):
                warm.waypoint = Waypoint.take(method)
            yield at

    def _measure_cost(self, method: InteriorPoint) -> float:
        """What the gap is a share of."""
        if self.constant is None:
            return self.reference_cost
        values = self._values(method)
        cost = abs(self.constant + self.real_cost @ values)
        if self.own_cost:
            cost = min(cost, self.own_cost[0] @ values + self.own_cost[1])
        return float(
            np.clip(
                cost * self.scale, LEAST_COST * self.reference_cost, MOST_COST * self.reference_cost
            )
        )

    def _follow(
        self, method: InteriorPoint, iterates: Iterator[Iterate], gap: float, watcher: Watcher
    ) -> Progress:
        progress = Progress(gap, self.tolerance, is_replay=self.constant is None)
        log.debug(
            "%d blocks, %d yearly rows, to a gap of %.1e",
            len(self.blocks),
            len(self.form.right),
            gap,
        )
        try:
            for at in iterates:
                cost = self._measure_cost(method)
                status = progress.judge(at, cost)
                method.sharpness = float(
                    np.clip((progress.gap / (ENDGAME * gap)) ** 2, SHARPEST, 1.0)
                )
                method.least_gap = LEAST_GAP * gap * cost
                if status := status if watcher(progress.gap) else Status.STOPPED:
                    progress.status = status
                    break
        except np.linalg.LinAlgError as error:
            log.debug("A block could not be factorised: %s", error)
        log.debug("The attempt %s after %d iterations.", progress.status, progress.iterations)
        return progress

    def _values(self, method: InteriorPoint) -> Floats:
        return method.values[: len(self.form.columns)] * self.form.scales


def _check_memory(needed: int) -> None:
    if needed > 0.9 * (memory := find_memory_limit()):
        raise InputError(
            f"The hours of this study need about {needed / 1e9:.1f} GB of memory, and this run may "
            f"use {memory / 1e9:.1f} GB. Memory grows with the model years: set early "
            "ones aside with `reliability.from_year`, or choose fewer `weather_years`."
        )
