"""Holds that cannot all be kept are kept as nearly as they can be."""

import numpy as np
import pytest
from scipy import sparse

from osemosys_intermittency.hourly import yearly_lp
from osemosys_intermittency.hourly.yearly_lp import Hold, solve_held
from osemosys_intermittency.joint_solver.problem import YearlyLp


@pytest.mark.parametrize("room", [yearly_lp.ROOM, -1e-3], ids=["exact", "nearest is too near"])
def test_the_cheaper_hold_gives_way(monkeypatch, room):
    """x + y <= 3, and each is held at 2. A solver's nearest may be infeasible by its tolerance."""
    monkeypatch.setattr(yearly_lp, "ROOM", room)
    row = sparse.csr_array(np.ones((1, 2))), np.array([-np.inf]), np.array([3.0])
    yearly = YearlyLp(*row, np.zeros(2), np.full(2, np.inf), np.ones(2))
    found = solve_held(yearly, [Hold(0, 2, 2, 100), Hold(1, 2, 2, 10)])
    assert found.values == pytest.approx([2, 1], abs=1e-5)
