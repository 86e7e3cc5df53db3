"""When an attempt of the interior-point method is over, how it ended, and the log of its steps."""

import logging
from enum import StrEnum
from math import inf, log10

from .interior_point import Iterate

log = logging.getLogger(__name__)

MOST_ITERATIONS = 400
STALL_ITERATIONS = 30
"""An attempt has stalled if its gap and errors have not fallen by a tenth in so many iterations."""
NEAR, STALL_ITERATIONS_IF_NEAR = 5.0, 5
"""A replay that is feasible, and within this factor of its gap, gets only so many."""
SETTLED_GAP = 5e-3
"""Where fixed capacities leave a row no room, its price can make rounding worth so much."""
CLOSED_ITERATIONS = 10
"""A given plan may miss a row by a hair, which no step can mend and whose price has no limit. Once
a replay's complementarity has been within its gap for so long, such rounding no longer counts."""
AS_GOOD = 2.0
"""At the limit of precision, errors rise and fall a hundredfold from step to step, differently on
each processor. So a stalled attempt waits for an iterate that is within this factor of its best."""
JAMMED_ITERATIONS = 10
"""An attempt began too near the bounds if, far from feasible, its gap is level for so long."""
LEAST_TOLERANCE = 1e-5
"""A point counts as feasible if its errors are within the gap asked for, or within this."""
WORST_HOUR = 1e-5
"""A replay's hours are shown and checked one by one, so none may have a larger error."""


class Status(StrEnum):
    """How a solve ended, from the best to the worst."""

    SOLVED = "solved"
    STOPPED = "stopped by the caller"
    STALLED = "stalled"
    ITERATION_LIMIT = "reached the iteration limit"
    NUMERICAL_ERROR = "lost precision"


class Headway:
    """How far a solve has come, from 0 to 1, for a person who waits. It never falls."""

    def __init__(self, wanted: float) -> None:
        self._wanted, self._digits, self._share = wanted, 0.0, 0.0

    def measure(self, gap: float) -> float:
        """The share of its digits that the gap has lost, squared: the first are quickly gone."""
        if gap < inf:
            left = log10(max(gap / self._wanted, 1.0))
            self._digits = self._digits or left
            self._share = max(self._share, max(1 - left / self._digits, 0) ** 2 if left else 1.0)
        return self._share


class Progress:
    """Follows one attempt. `gap` and `error` are those of its latest iterate."""

    def __init__(self, wanted: float, tolerance: float, is_replay: bool) -> None:
        self.wanted, self._is_replay = wanted, is_replay
        self._tolerance = min(tolerance, wanted / 100)
        self.gap = self.error = inf
        self.iterations, self.status = 0, Status.NUMERICAL_ERROR
        self.is_settled = False
        """Whether it lacks only its last digits. Those must then halve in a few iterations."""
        self._distances, self._products = [inf] * 2 * STALL_ITERATIONS, [inf] * JAMMED_ITERATIONS

    @property
    def is_feasible(self) -> bool:
        return self.error <= max(self.wanted, LEAST_TOLERANCE)

    def judge(self, at: Iterate, cost: float) -> Status | None:
        """How the attempt ends at this iterate, if it does. The gap is a share of `cost`."""
        is_closed = (
            self._is_replay and max(self._products[-CLOSED_ITERATIONS:]) <= self.wanted * cost
        )
        self.gap = (at.gap + at.valued_error - is_closed * at.rounding) / cost
        self.error = at.primal_error
        self.iterations += 1
        log.debug(
            "%4d  cost %+.7e  gap %.1e  complementarity %.1e  primal error %.1e, %.1e at worst",
            *(self.iterations, at.cost, self.gap, at.gap / cost, self.error, at.worst_hour),
        )
        distance = max(self.gap / self.wanted, self.error / self._tolerance)
        worst = self._is_replay * at.worst_hour / WORST_HOUR
        distance = max(distance, worst)
        is_sharp = at.gap <= self.wanted * cost and self.error <= self.wanted / 100 and worst <= 1
        self.is_settled = is_sharp and self.gap <= (SETTLED_GAP if self._is_replay else self.wanted)
        self._distances.append(min(self._distances[-1], distance))
        self._products.append(at.gap)
        if distance <= 1:
            return Status.SOLVED
        if not distance < inf:
            return Status.NUMERICAL_ERROR
        if self._has_stalled(distance, worst) or self._has_jammed(at, cost):
            return Status.STALLED
        return Status.ITERATION_LIMIT if self.iterations > MOST_ITERATIONS else None

    def _has_stalled(self, distance: float, worst: float) -> bool:
        if self.is_settled:
            return not self._distances[-1] < 0.5 * self._distances[-STALL_ITERATIONS_IF_NEAR]
        is_near = self.gap < NEAR * self.wanted and self.error < self.wanted / 10 and worst < NEAR
        patience = STALL_ITERATIONS_IF_NEAR if is_near and self._is_replay else STALL_ITERATIONS
        if distance > AS_GOOD * self._distances[-1]:
            patience *= 2
        return not self._distances[-1] < 0.9 * self._distances[-patience]

    def _has_jammed(self, at: Iterate, cost: float) -> bool:
        is_far = at.primal_error > 1e-2 and at.valued_error > max(at.gap, cost)
        before, *since = self._products[-JAMMED_ITERATIONS - 1 :]
        return is_far and min(since) > 0.8 * before  # One leap in the gap is no jam.
