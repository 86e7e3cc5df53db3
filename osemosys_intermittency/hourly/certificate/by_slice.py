"""A schedule as a value for every column of the model's own matrix, and the rows it violates.

The hours give the plants' rates. Other sectors have yearly activities, and a linear programme finds
rates by slice to go with them. That programme is not trusted: its answer is checked like the rest.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from ...arrays import Bools, Floats
from ...joint_solver.problem import YearlyLp
from ...model.mapped import Mapped
from ...solvers.base import SolverStatus
from ..row_kinds import RowKind
from ..translated import Translated
from ..yearly_lp import solve_yearly
from .schedule import TOLERANCE, Schedule, Violation

ROOMS = (1e-7, 3e-5)
"""The share by which the programme may violate a row: at first none to speak of, then enough for
result files that have six digits."""
LEAST_SIZE = 1e-2
"""No row or column is taken to be smaller than this share of its natural size."""
MOST_NAMED = 200


def average_hours(mapped: Mapped, schedule: Schedule) -> Floats:
    """RateOfActivity on the model's own slices, with NaN where only the yearly total is known."""
    by_slice = np.where(schedule.activity > 0, np.nan, 0.0)[:, None]
    rates = np.repeat(by_slice, len(mapped.year_split), axis=1)
    for year, hours in schedule.years.items():
        weights = mapped.weigh_slices(year)
        averages = {key: weights.average(rate).clip(min=0) for key, rate in hours.rates.items()}
        for (region, technology, mode), own in (averages | dict(hours.by_slice)).items():
            rates[region, :, technology, mode, year] = own
    return fit_to_totals(rates, schedule.activity, mapped.year_split)


def fit_to_totals(rates: Floats, activity: Floats, year_split: Floats) -> Floats:
    """The rates, scaled so that they add up to just these yearly activities."""
    rates = np.where(np.einsum("rltmy,ly->rtmy", rates, year_split)[:, None] == 0, 1.0, rates)
    return rates * (activity / np.einsum("rltmy,ly->rtmy", rates, year_split))[:, None]


def complete(
    translated: Translated, known: Floats, least: Floats, is_checked: Bools, activity: Floats
) -> Floats:
    """A value for each column that is NaN in `known`: at least `least`, and at the least cost.

    If no values keep all the rows, they violate the rows by slice as little as they can.
    """
    matrix, known = translated.matrix, translated.definitions.derive(known)
    is_open = np.isnan(known)
    totals, amounts = _add_up_rates(translated, is_open, activity)
    rows = np.flatnonzero(is_checked & (abs(translated.entries) @ (1.0 * is_open) > 0))
    entries, fixed = translated.entries[rows], np.nan_to_num(known)
    given = entries @ fixed
    size = abs(entries) @ np.abs(fixed) + LEAST_SIZE * matrix.sizes[0][rows]
    size[translated.definitions.is_definition[rows]] = 0.0
    lower = np.append(matrix.row_lower[rows] - given, amounts)
    upper = np.append(matrix.row_upper[rows] - given, amounts)
    size, columns = np.append(size, amounts), np.flatnonzero(is_open)
    is_built = np.isin(columns, translated.columns("NewCapacity"))
    exact = YearlyLp(
        sparse.vstack([entries, totals], format="csr")[:, columns],
        lower,
        upper,
        np.fmax(matrix.column_lower, least)[columns],
        matrix.column_upper[columns],
        is_built / matrix.sizes[1][columns],
    )
    for room in ROOMS:
        roomy = replace(exact, row_lower=lower - room * size, row_upper=upper + room * size)
        if (found := solve_yearly(roomy)).status is SolverStatus.OPTIMAL:
            break
    else:
        is_by_slice = np.isin(
            translated.kinds[rows], (RowKind.CAPACITY, RowKind.BALANCE, RowKind.OWN_BY_SLICE)
        )
        prices = np.where(np.append(is_by_slice, np.zeros(len(amounts), bool)), 1e3, 1e6)
        found = solve_yearly(_make_elastic(roomy, size, prices))
    if found.status is SolverStatus.OPTIMAL:
        values, is_whole = found.values[: len(columns)], matrix.integer[columns]
        if (np.abs(values - values.round())[is_whole] > TOLERANCE).any():
            whole = solve_yearly(roomy, is_whole)
            values = whole.values if whole.status is SolverStatus.OPTIMAL else values
        fixed[columns] = values
    return fixed


def find_violations(
    translated: Translated, values: Floats, is_checked: Bools
) -> Iterator[Violation]:
    """The worst row and column, and any others that are beyond the tolerance."""
    matrix, entries = translated.matrix, translated.entries
    sums, gross = entries @ values, abs(entries) @ np.abs(values)
    beyond = np.maximum(sums - matrix.row_upper, matrix.row_lower - sums).clip(min=0)
    bound = np.abs(sums.clip(matrix.row_lower, matrix.row_upper))
    size = np.maximum((gross + np.abs(sums)) / 2, bound)
    for row, share in _rank(is_checked * beyond / np.maximum(size, LEAST_SIZE * matrix.sizes[0])):
        yield Violation(share, matrix.row_names[row], "row", row)
    allowed = np.where(matrix.integer, values.round(), values).clip(
        matrix.column_lower, matrix.column_upper
    )
    size = np.maximum(np.abs(values), np.where(matrix.integer, 1.0, matrix.sizes[1]))
    for column, share in _rank(np.abs(values - allowed) / size):
        yield Violation(share, f"the range of {matrix.column_names[column]}", "column")


def _rank(shares: Floats) -> list[tuple[int, float]]:
    shares = np.nan_to_num(shares, nan=1.0)
    places = np.union1d(np.flatnonzero(shares > TOLERANCE), [shares.argmax()])
    return [(int(at), float(shares[at])) for at in places[np.argsort(-shares[places])][:MOST_NAMED]]


def _add_up_rates(
    translated: Translated, is_open: Bools, activity: Floats
) -> tuple[sparse.csr_array, Floats]:
    """A row for each yearly activity whose rates are open, and that activity."""
    columns = np.moveaxis(translated.columns("RateOfActivity"), 1, -1)
    is_wanted = np.append(is_open, False)[columns]
    chosen = is_wanted.any(axis=-1)
    own, rows = columns[chosen], is_wanted[chosen]
    shares = np.broadcast_to(translated.grid.dense("YearSplit").T, columns.shape)[chosen]
    entries = shares[rows], (np.nonzero(rows)[0], own[rows])
    return sparse.csr_array(entries, (len(own), len(is_open))), activity[chosen]


def _make_elastic(programme: YearlyLp, size: Floats, prices: Floats) -> YearlyLp:
    """Each row that has a size may be violated, at its price for each share of that size."""
    rows = np.flatnonzero(size)
    slack = sparse.eye_array(len(size), format="csc")[:, rows]
    return replace(
        programme,
        matrix=sparse.hstack([programme.matrix, slack, -slack], format="csr"),
        lower=np.append(programme.lower, np.zeros(2 * len(rows))),
        upper=np.append(programme.upper, np.full(2 * len(rows), np.inf)),
        cost=np.concatenate([programme.cost, *[(prices / np.where(size, size, 1))[rows]] * 2]),
    )
