"""Every solver gives one answer, and one reason when there is none."""

import _thread
import signal
import tempfile
import threading
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from osemosys_intermittency.errors import InputError, SolverError
from osemosys_intermittency.mathprog.matrix import Matrix
from osemosys_intermittency.solvers import glpsol as glpsol_module
from osemosys_intermittency.solvers.base import SolverStatus
from osemosys_intermittency.solvers.choose import check_available, open_solver
from osemosys_intermittency.solvers.scaling import note_lost_coefficients


@pytest.fixture(params=["highs", "highs by interior point", "glpsol", "cbc"])
def name(request, monkeypatch):
    if request.param == "highs by interior point":
        monkeypatch.setattr("osemosys_intermittency.solvers.highs.INTERIOR_POINT_ROWS", 0)
        return "highs"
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
    assert (solution.status, solution.objective) == (SolverStatus.OPTIMAL, approx(100 + 5 / 3))
    assert solution.values == approx([1 / 3, 1 / 3])


def test_integers_ranges_and_maximising(name):
    problem = replace(matrix([3, 5], [[2, 3]], 1, 7.5, integer=True), maximise=True)
    assert open_solver(name, problem).solve().objective == approx(100 + 2 * 3 + 5)


@pytest.mark.slow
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
    assert solver.solve().status is SolverStatus.INFEASIBLE
    assert len(first.row_lower) == 1


@pytest.mark.slow
@pytest.mark.parametrize("integer", [False, True])
@pytest.mark.parametrize(
    ("cost", "rows", "status"),
    [
        ([1, 1, 0], [[1, -1, 0], [-1, 1, 0]], SolverStatus.INFEASIBLE),
        ([1, 1, -1], [[1, -1, 0], [-1, 1, 0]], SolverStatus.INFEASIBLE),
        ([1, 1, 0], [[1, 1, 1], [0, 0, 0]], SolverStatus.INFEASIBLE),
        ([-1, 0, 0], [[1, -1, 1]], SolverStatus.UNBOUNDED),
    ],
)
def test_infeasible_and_unbounded_are_told_apart(name, cost, rows, status, integer):
    assert open_solver(name, matrix(cost, rows, 1, integer=integer)).solve().status is status


def test_infeasible_in_integers_only(name):
    problem = matrix([1], [[2]], 1, 1.5, integer=True)
    assert open_solver(name, problem).solve().status is SolverStatus.INFEASIBLE


@pytest.mark.slow
def test_the_time_limit_is_for_all_solves_together(name):
    solver = open_solver(name, market_split(), time_limit=0.3)
    assert solver.solve().status is solver.solve().status is SolverStatus.TIME_LIMIT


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


def test_a_point_found_within_the_time_limit_is_not_an_optimum(glpsol):
    """PuLP reports GLPK's best point as optimal. With slack at a price, one is found at once."""
    split = np.random.default_rng(0).integers(0, 100, (6, 50))
    rows, half = np.hstack([split, np.eye(6), -np.eye(6)]), split.sum(axis=1) // 2
    most = np.repeat([1, 1e4], [50, 12])
    problem = matrix(most > 1, rows, half, half, integer=True, most=most)
    assert open_solver("glpk", problem, time_limit=0.5).solve().status is SolverStatus.TIME_LIMIT


def test_glpsols_second_attempt_gets_only_the_time_that_is_left(monkeypatch):
    clock, limits = [0.0], []

    def run_for_40_seconds(folder, options):
        limits.append(options[options.index("--tmlim") + 1])
        clock[0] += 40
        return "NO PRIMAL FEASIBLE SOLUTION"

    monkeypatch.setattr(glpsol_module, "_run", run_for_40_seconds)
    monkeypatch.setattr(glpsol_module, "monotonic", lambda: clock[0])
    assert glpsol_module.Glpsol(market_split(), 100).solve().status is SolverStatus.INFEASIBLE
    assert limits == ["100", "60"]


def test_highs_grants_an_integer_problem_only_the_time_that_is_left():
    solver = open_solver("highs", market_split())
    solver._solve(0.2)
    solver._solve(0.1)
    assert solver._highs.getOptionValue("time_limit")[1] == approx(0.1)


@pytest.mark.slow
@pytest.mark.parametrize("ratio", [5e-10, 2e-12, 3e-15])
@pytest.mark.parametrize("through_a_total", [False, True])
def test_a_cap_on_a_tiny_ratio_holds(name, ratio, through_a_total):
    """A demand of 1e9 is met at 1 with emissions or at 2 without. The cap allows a fifth."""
    rows = [[1, 1, 0], [ratio, 0, -1], [0, 0, 1] if through_a_total else [ratio, 0, 0]]
    problem = matrix([1, 2, 0], rows, [1e9, 0, -np.inf], [np.inf, 0, 2e8 * ratio])
    assert open_solver(name, problem).solve().values[:2] == approx([2e8, 8e8])
    assert not note_lost_coefficients(problem)


def test_an_added_row_of_tiny_weights_holds_and_moves(name):
    solver = open_solver(name, matrix([2, 3], [[1, 1]], 1))
    row = solver.add_row([1], [1e-13], 4e-13)
    assert solver.solve().objective == approx(112)
    solver.set_row_lower(row, 0.5e-13)
    assert solver.solve().objective == approx(102.5)


def test_a_small_least_value_holds(name):
    problem = matrix([1, 8000], [[1, 1], [0, 1]], [1, 7e-5])
    assert open_solver(name, problem).solve().objective == approx(101 + 7999 * 7e-5)


def test_tiny_costs_still_choose_the_cheapest(name):
    problem = matrix([3e-11, 1e-11, 2e-11], [[1, 1, 1], [1, 2, 3]], 1e9)
    assert open_solver(name, problem).solve().values == approx([0, 1e9, 0])


def test_a_coefficient_that_scaling_cannot_save_is_named():
    (note,) = note_lost_coefficients(matrix([1, 1], [[1, 1], [1, 1e-18]], 1))
    assert "1e-18, on x[1] in row[1]" in note


@pytest.mark.parametrize(("weight", "lower"), [(2e15, 1), (1, 3e20)])
def test_numbers_that_highs_would_refuse_are_solved_in_other_units(weight, lower):
    solution = open_solver("highs", matrix([1], [[weight]], lower)).solve()
    assert solution.values == approx([lower / weight], rel=1e-9, abs=0)


def test_highs_names_a_number_that_no_units_can_save():
    with pytest.raises(SolverError, match=r"2e\+80, on x\[1\] in row\[1\]"):
        open_solver("highs", matrix([1, 1], [[1, 1], [1, 2e80]], 1))


def test_the_temporary_folder_may_have_any_name(name, tmp_path, monkeypatch):
    folder = tmp_path / "Ana María's files"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    monkeypatch.setenv("TMPDIR", str(folder))
    assert open_solver(name, matrix([2], [[1]], 1)).solve().objective == approx(102)


def test_a_missing_solver_says_how_to_get_it(monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(SolverError, match=r"'glpsol' is not installed\. Install GLPK"):
        check_available("glpsol")
    with pytest.raises(SolverError, match="'scip_cmd' is not installed"):
        check_available("scip_cmd")


def test_a_mistyped_solver_gets_a_suggestion():
    with pytest.raises(InputError, match="Did you mean 'highs'"):
        check_available("higs")
