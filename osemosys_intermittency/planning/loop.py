"""The repair loop: plan, replay, and tighten the plan until it holds or a limit is reached.

A method supplies its rounds. On one bus a round solves the Benders master problem and adds cuts. On
any other shape it is one joint solve of all the hours, and a single round is the rule.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Generic, TypeVar

from .monitor import Ending, Monitor

LARGE_PROBLEM = 4e6
"""A model is large if its plants, times its hours, times its model years are more than this."""
GAP = 1e-3
"""How near the optimum a plan is proven to be, unless the study says otherwise or is large."""
ERRORS_INSIDE = 3.0
"""Under outages, a plan aims this many standard errors inside its target. One at the very edge of
its samples would miss on half of all others."""
MOST_MARGIN = 0.5
"""But it aims no further inside than this share of the target."""

Found = TypeVar("Found")
Rounds = Iterator[tuple[Found, bool]]
"""After each round, the best plan so far and whether the method has finished with it."""


@dataclass(frozen=True)
class Ended(Generic[Found]):
    found: Found
    rounds: int
    stopped: Ending | None
    """Why the work was cut short, if it was."""


def run_rounds(rounds: Rounds[Found], most: int, monitor: Monitor) -> Ended[Found]:
    """Go on until the method has finished, for at most `most` rounds and while `monitor` allows."""
    for number, (found, is_finished) in enumerate(rounds, start=1):
        if is_finished:
            return Ended(found, number, None)
        if not monitor.may_go_on() or number >= most:
            break
    return Ended(found, number, monitor.stopped or Ending.ITERATION_LIMIT)
