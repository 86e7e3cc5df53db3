"""Every solver gives one answer, and one reason when there is none."""

import _thread
import signal
import threading
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from osemosys_intermittency.errors import InputError, SolverError
from osemosys_intermittency.mathprog.matrix import Matrix
from osemosys_intermittency.solvers.base import Status
from osemosys_intermittency.solvers.choose import check_available, open_solver


@pytest.fixture(params=["highs", "glpsol", "cbc"])
def name(request):
    try:
        check_available(request.param)
    except SolverError:
        pytest.skip(f"{request.param} is not installed")
    return request.param


def matrix(cost, rows, lower, upper=np.inf, *, integer=False, most=np.inf):
    """Minimise `cost @ x + 100` for 0 <= x <= `most`."""
    rows = np.array(rows, float)
    height, width = rows.shape
    return Matrix(
        cost=np.array(cost, float),
        constant=100.0,
        maximise=False,
        column_lower=np.zeros(width),
        column_upper=np.full(width, most, float),
        integer=np.full(width, integer),
        column_names=[f"x[{column}]" for column in range(width)],
        row_lower=np.full(height, lower, float),
        row_upper=np.full(height, upper, float),
        row_names=[f"row[{row}]" for row in range(height)],
        starts=np.append(0, (rows != 0).sum(axis=1).cumsum()).astype(np.int32),
        entry_columns=np.nonzero(rows)[1].astype(np.int32),
        weights=rows[rows != 0],
    )


def market_split():
    """A small integer problem that takes any solver hours (Cornuejols and Dawande, 1999)."""
    rows = np.random.default_rng(0).integers(0, 100, (6, 50))
    half = rows.sum(axis=1) // 2
    return matrix(np.ones(50), rows, half, half, integer=True, most=1)


def test_the_optimum_includes_the_constant(name):
    solution = open_solver(name, matrix([2, 3], [[1, 2], [2, 1]], 1)).solve()
    assert (solution.status, solution.objective) == (Status.OPTIMAL, approx(100 + 5 / 3))
    assert solution.values == approx([1 / 3, 1 / 3])


def test_integers_ranges_and_maximising(name):
    problem = replace(matrix([3, 5], [[2, 3]], 1, 7.5, integer=True), maximise=True)
    assert open_solver(name, problem).solve().objective == approx(100 + 2 * 3 + 5)


def test_a_row_can_be_added_moved_and_lifted(name):
    first = matrix([2, 3], [[1, 1]], 1)
    solver = open_solver(name, first)
    assert solver.solve().objective == approx(102)
    row = solver.add_row([1, 1], [0.5, 0.5], 4)
    assert solver.solve().objective == approx(112)
    solver.set_row_lower(row, 0.5)
    assert solver.solve().objective == approx(102.5)
    solver.set_row_lower(row, -np.inf)
    assert solver.solve().objective == approx(102)
    solver.add_row([0], [-1], 1)
    assert solver.solve().status is Status.INFEASIBLE
    assert len(first.row_lower) == 1


@pytest.mark.parametrize("integer", [False, True])
@pytest.mark.parametrize(
    ("cost", "rows", "status"),
    [
        ([1, 1, 0], [[1, -1, 0], [-1, 1, 0]], Status.INFEASIBLE),
        ([1, 1, -1], [[1, -1, 0], [-1, 1, 0]], Status.INFEASIBLE),
        ([1, 1, 0], [[1, 1, 1], [0, 0, 0]], Status.INFEASIBLE),
        ([-1, 0, 0], [[1, -1, 1]], Status.UNBOUNDED),
    ],
)
def test_infeasible_and_unbounded_are_told_apart(name, cost, rows, status, integer):
    assert open_solver(name, matrix(cost, rows, 1, integer=integer)).solve().status is status


def test_infeasible_in_integers_only(name):
    problem = matrix([1], [[2]], 1, 1.5, integer=True)
    assert open_solver(name, problem).solve().status is Status.INFEASIBLE


def test_the_time_limit_is_for_all_solves_together(name):
    solver = open_solver(name, market_split(), time_limit=0.3)
    assert solver.solve().status is solver.solve().status is Status.TIME_LIMIT


@pytest.fixture
def ctrl_c():
    """Python's own answer to Ctrl-C, which a process started in the background does not have."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_highs_can_be_interrupted(ctrl_c):
    threading.Timer(0.3, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        open_solver("highs", market_split()).solve()
    assert open_solver("highs", matrix([1], [[1]], 1)).solve().objective == approx(101)


def test_a_missing_solver_says_how_to_get_it(monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(SolverError, match=r"'glpsol' is not installed\. Install GLPK"):
        check_available("glpsol")
    with pytest.raises(SolverError, match="'scip_cmd' is not installed"):
        check_available("scip_cmd")


def test_a_mistyped_solver_gets_a_suggestion():
    with pytest.raises(InputError, match="Did you mean 'highs'"):
        check_available("higs")
