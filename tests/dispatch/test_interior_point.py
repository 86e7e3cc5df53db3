import numpy as np
import pytest
from scipy import sparse

from osemosys_intermittency.dispatch import interior_point


@pytest.mark.parametrize("iterations", [interior_point.MAX_ITERATIONS, 1], ids=["band", "simplex"])
def test_a_programme_worked_by_hand(monkeypatch, iterations):
    # Two hours want 1 and 3. Power costs 1, then 5, and up to 2 can be carried over at half.
    monkeypatch.setattr(interior_point, "MAX_ITERATIONS", iterations)
    a = sparse.csc_array(np.array([[1.0, 0, -1], [0, 1, 0.5]]))
    best = interior_point.solve_banded_lp(
        a, np.array([1.0, 3]), np.array([1.0, 5, 0]), np.array([9.0, 9, 2])
    )
    assert best.values == pytest.approx([3, 2, 2])
    assert best.prices == pytest.approx([1, 5])
