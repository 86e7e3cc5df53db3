"""The `residual-load` method: each month's hours, grouped by demand less wind and solar."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from ..errors import InfeasibleError, listing
from ..profiles.record import Record
from ..study.time import ResidualLoadTime
from .days import check_resources, sum_demands
from .duration_curves import cut_duration_curve
from .seasons import MONTH_NAMES
from .structure import TimeStructure, average_by_slice, make_categories

Shares = Mapping[str, float]
"""For each resource, its energy before curtailment as a share of demand."""
SolveShares = Callable[[TimeStructure], Shares]

FIRST_TOTAL_SHARE = 0.5
"""The share of all resources together that the search starts from."""
MOST_SOLVES = 8
"""The search for shares ends after so many solves, since each takes as long as a plan."""
SHARE_TOLERANCE = 0.01
"""The search ends sooner if no share that is built differs from its assumption by more than
this."""

GUESS_NOTE = "which is a guess: give time.shares to change it"
NO_ORDER_NOTE = (
    "Residual-load slices have no order in time, so stores are only balanced over the year: their "
    "power and losses count, but they never run full or empty. That flatters storage: it seems "
    "more useful than it is. Go by the hourly replay, or set `reliability` to have the plan "
    "repaired."
)


def slice_by_residual_load(
    record: Record,
    time: ResidualLoadTime,
    resources: list[str],
    solve: SolveShares | None,
    apart: Ints | None = None,
) -> TimeStructure:
    """Slice each month by residual load, at shares of wind and solar that are given or searched."""

    def sliced(shares: Shares) -> TimeStructure:
        supply = sum(share * _divide_by_mean(record[name]) for name, share in shares.items())
        residual = _divide_by_mean(sum_demands(record, resources)) - supply
        return _slice_by_month(record, time, residual, apart)

    shares: Shares
    guess = {name: FIRST_TOTAL_SHARE / len(resources) for name in resources}
    if time.shares is not None:
        check_resources("time.shares", time.shares, resources)
        shares, origin = time.shares, "as given"
    elif solve and resources:
        shares, origin = _search_shares(guess, lambda shares: solve(sliced(shares)))
    else:
        shares, origin = guess, GUESS_NOTE
    listed = listing(f"{name} at {share:.0%}" for name, share in shares.items())
    notes = [f"Residual load has {listed} of demand, {origin}."] if shares else []
    return replace(sliced(shares), notes=(*notes, NO_ORDER_NOTE))


def _search_shares(shares: Shares, solved_at: Callable[[Shares], Shares]) -> tuple[Shares, str]:
    """Search for shares that the model builds when its slices are made for those same shares.

    The model exploits what the slices hide and so overshoots. Ever shorter moves damp that. The
    text that is returned says how near the search came.
    """
    tried: list[tuple[float, Shares]] = []
    with suppress(InfeasibleError):  # The study's own solve will say why.
        for number in range(MOST_SOLVES):
            solved = solved_at(shares)
            tried.append((max(abs(solved[name] - shares[name]) for name in shares), shares))
            if tried[-1][0] <= SHARE_TOLERANCE:
                break
            shares = {n: old + (solved[n] - old) * 2 / (2 + number) for n, old in shares.items()}
    if not tried:
        return shares, GUESS_NOTE
    mismatch, shares = min(tried, key=lambda trial: trial[0])
    return shares, f"within {100 * mismatch:.1f} percentage points of what the model then builds"


def _slice_by_month(
    record: Record, time: ResidualLoadTime, residual: Floats, apart: Ints | None
) -> TimeStructure:
    """Cut each month's residual load duration curve into slices.

    A month's curve is of that month in all the weather years. Its steps are split by `apart`.
    """
    month_of_hour = record.time.month.to_numpy(dtype=np.int64) - 1
    step_of_hour = np.empty_like(month_of_hour)
    for rows in pd.Series(residual).groupby(month_of_hour).indices.values():
        step_of_hour[rows] = cut_duration_curve(residual[rows], time.steps)
    part_of_hour = np.zeros_like(month_of_hour)
    if apart is not None:
        part_of_hour = pd.Series(apart).groupby(month_of_hour).rank("dense").to_numpy(np.int64) - 1
    shape = (len(MONTH_NAMES), part_of_hour.max() + 1, time.steps)
    used, slice_of_hour, hours = np.unique(
        np.ravel_multi_index((month_of_hour, part_of_hour, step_of_hour), shape),
        return_inverse=True,
        return_counts=True,
    )
    month, part, step = np.unravel_index(used, shape)
    parts = [str(number + 1) for number in range(shape[1])] if part.any() else ["all"]
    months, period_type = np.unique(month, return_inverse=True)
    calendar = np.searchsorted(months, month_of_hour[np.diff(month_of_hour, prepend=-1) != 0])
    spelling = "M{0}D{1}L{2}" if part.any() else "M{0}L{2}"
    names = pd.Index(list(map(spelling.format, month + 1, part + 1, step + 1)))
    columns = {
        "season": make_categories(month, [name[:3] for name in MONTH_NAMES]),
        "day_type": make_categories(part, parts),
        "bracket": make_categories(step, [str(number + 1) for number in range(time.steps)]),
        "period_type": period_type,
        "hours": hours / np.bincount(calendar)[period_type],
        "year_split": hours / len(record),
    }
    slices = pd.DataFrame(columns, index=names)
    values = average_by_slice(record, slice_of_hour, names)
    return TimeStructure(
        time.method, slices, values, "year", slice_of_hour=slice_of_hour, calendar=calendar
    )


def _divide_by_mean(series: Floats) -> Floats:
    return series / (series.mean() or 1.0)
