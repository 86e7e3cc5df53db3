"""The demand to plan for, beyond the record's, so that a plan holds under a hazard too.

A margin has two parts. A share more in every hour keeps fuel and water in hand. A share more in the
few scarce hours buys plant, and burns next to nothing. Each is found by trying the last plan: how
much better would it have to be, and for what demand would so good a plan only just do?
"""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.optimize import brentq

from ..arrays import Bools, Floats
from ..profiles.record import HOURS_PER_DAY
from .fuel import FuelNeed
from .risk import RESOLUTION, Risk
from .trials import Hazard, Trials

SCARCE_HOURS = 0.01
"""The share of all hours that get the margin of plant."""
FOR_FUEL = 0.2
"""The part of the shortage aimed for that may be for lack of fuel."""
FIRST_STEP, MOST_MARGIN = 0.02, 1.0
LEAST_AIM = 1e-9


def find_margin(
    risk: Risk,
    aim: float,
    target: float,
    before: Floats | float,
    is_derated: bool,
    is_retry: bool,
    in_all_hours: bool,
) -> Floats:
    """The share more demand in each hour, for which a plan made to `target` runs the risk `aim`.

    The plan of this `risk` was made with the margin `before` and, if it `is_derated`, for the mean
    loss from outages. The new margin is nowhere less. A plan can dodge a margin in the scarce
    hours, but not one that is `in_all_hours`.
    """
    aim, plain = max(aim, LEAST_AIM), risk.on_record
    least = float(np.min(before))
    lacking = _find_root(lambda less: -risk.trials.run(-less).mean(), -aim)
    is_scarce = _find_scarce_hours(plain, risk) | (before > least)
    made_for = plain if is_derated else Trials(risk.network, Hazard())
    allowed = max(target, made_for.run(before).mean(), LEAST_AIM)  # The rule may do worse than it.
    peak = lacking and _find_root(
        lambda more: plain.run((1 + least + more * is_scarce) * (1 - lacking) - 1).mean(), allowed
    )
    for_plant = np.maximum(least + peak * is_scarce, before + lacking * in_all_hours)
    for_fuel = (_find_margin_of_fuel(need, FOR_FUEL * aim, for_plant) for need in risk.needs)
    steady = max([least, *for_fuel])
    if least and is_retry:  # The last margin bought less than was thought, and so would this one.
        steady += steady - least
    return np.maximum(steady, for_plant)


def _find_margin_of_fuel(need: FuelNeed, aim: float, for_plant: Floats) -> float:
    """Fuel that is burnt only in the scarce hours is spared by the margin of plant too."""
    if (excess := need.find_excess()).max() <= RESOLUTION:
        return 0.0
    lacking = brentq(lambda more: (excess - more).clip(min=0).mean() - aim, -1.0, excess.max())
    needed = need.allowed.mean() + lacking
    return _find_root(lambda more: need.ask_on_record(np.maximum(more, for_plant)), needed, 1e-3)


def _find_scarce_hours(plain: Trials, risk: Risk) -> Bools:
    """Those that fall short first as demand rises and, if there are stores, the day before each.

    The line to a small node may be full in other hours than those in which plant is scarce.
    """

    def count_short(more: float) -> float:
        return float(np.mean(plain.run_by_hour(more) > 0))

    unserved = plain.run_by_hour(_find_root(count_short, SCARCE_HOURS, 0.2) + FIRST_STEP / 4)
    hours = np.argsort(-unserved, kind="stable")[: int(SCARCE_HOURS * len(unserved)) + 1]
    has_lines = sum(node.storage_size is None for node in risk.network.nodes) > 1
    is_scarce = plain.run_by_hour(FIRST_STEP / 4) > 0 if has_lines else 0 * unserved > 0
    has_stores = any(node.storage_size for node in risk.network.nodes)
    is_scarce[(hours[:, None] - np.arange(HOURS_PER_DAY if has_stores else 1)) % len(unserved)] = (
        True
    )
    return is_scarce


def _find_root(rising: Callable[[float], float], level: float, precision: float = 0.03) -> float:
    """Where a function reaches a level, between 0 and the most margin.

    Shortage grows about as a high power of demand, so the search is on its fourth root.
    """

    @cache
    def beyond(share: float) -> float:
        ends = [level, rising(share)]
        wanted, reached = np.sign(ends) * np.abs(ends) ** 0.25
        return float(reached - wanted)

    low, high = 0.0, FIRST_STEP
    if beyond(low) >= 0:
        return low
    while beyond(high) < 0:
        if high >= MOST_MARGIN:
            return high
        low, high = high, min(3 * high, MOST_MARGIN)
    return float(brentq(beyond, low, high, xtol=1e-5, rtol=precision))
