"""The sparse Cholesky factor against NumPy's dense solver."""

import numpy as np
import pytest

from osemosys_intermittency.joint_solver.cholesky import Cholesky


def draw_matrix(random, size, density):
    """Positive definite, as the normal equations are."""
    half = random.normal(size=(size, size)) * (random.random((size, size)) < density)
    return half @ half.T + np.diag(random.uniform(0.1, 1, size))


def factor_of(matrix, stages=None):
    rows, columns = np.nonzero(np.tril(matrix))
    factor = Cholesky(np.zeros(len(matrix), np.int64) if stages is None else stages, rows, columns)
    factor.factorise(matrix[rows, columns])
    return factor


@pytest.mark.parametrize("stages", [1, 12])
@pytest.mark.parametrize(
    ("size", "density"), [(1, 1), (2, 1), (40, 0), (60, 0.03), (300, 0.01), (150, 1)]
)
def test_a_system_is_solved(size, density, stages):
    random = np.random.default_rng(size)
    matrix, right = draw_matrix(random, size, density), random.normal(size=size)
    found = factor_of(matrix, np.arange(size) * stages // size).solve(right)
    assert found == pytest.approx(np.linalg.solve(matrix, right), abs=1e-9)


def test_years_in_a_chain_with_a_limit_over_all_of_them():
    random, years, each = np.random.default_rng(0), 20, 10
    matrix = np.eye(years * each + 1)
    for year in range(years - 1):
        own = [*range(year * each, (year + 2) * each), -1]
        matrix[np.ix_(own, own)] += draw_matrix(random, len(own), 0.15)
    stages, right = np.append(np.arange(years).repeat(each), 0), random.normal(size=len(matrix))
    found = factor_of(matrix, stages).solve(right)
    assert found == pytest.approx(np.linalg.solve(matrix, right), abs=1e-9)


def test_entries_may_be_mirrored_and_repeated_and_their_values_renewed():
    random = np.random.default_rng(1)
    matrix, right = draw_matrix(random, 50, 0.05), random.normal(size=50)
    rows, columns = np.nonzero(np.tril(matrix))
    factor = Cholesky(np.zeros(50, np.int64), np.append(rows, columns), np.append(columns, rows))
    for shift in (0, 3):
        shifted = matrix + shift * np.eye(50)
        values = shifted[rows, columns]
        factor.factorise(np.append(0.3 * values, 0.7 * values))
        assert factor.solve(right) == pytest.approx(np.linalg.solve(shifted, right), abs=1e-9)


def test_rows_of_very_different_sizes_are_not_taken_for_dependent():
    random = np.random.default_rng(2)
    matrix, right = draw_matrix(random, 60, 0.05), random.normal(size=60)
    sizes = 10 ** random.uniform(-10, 10, 60)
    found = factor_of(matrix * np.outer(sizes, sizes)).solve(right * sizes)
    assert found * sizes == pytest.approx(np.linalg.solve(matrix, right), abs=1e-9)


def test_the_unknown_of_a_row_that_depends_on_others_is_zero():
    random = np.random.default_rng(3)
    copies = [*range(20), 4, 11]
    matrix = draw_matrix(random, 20, 0.1)[np.ix_(copies, copies)]
    right = matrix @ random.normal(size=22)
    found = factor_of(matrix).solve(right)
    assert matrix @ found == pytest.approx(right, abs=1e-9)
    assert np.count_nonzero(found) == 20
