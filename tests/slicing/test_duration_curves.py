import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from osemosys_intermittency.slicing.duration_curves import cut_duration_curve


@given(st.lists(st.integers(-50, 50), min_size=1, max_size=80), st.integers(3, 20))
def test_steps_keep_the_peak_the_curtailment_and_the_order(load, steps):
    load = np.array(load, dtype=float)
    step = cut_duration_curve(load, steps)
    hours = np.bincount(step)
    assert len(hours) == min(steps, len(load))
    assert hours.all()
    level = np.bincount(step, load) / hours
    assert level[0] == load.max()
    assert hours @ np.minimum(level, 0) == pytest.approx(np.minimum(load, 0).sum())
    assert (np.diff(level) <= 1e-12).all()


def test_a_staircase_is_found_exactly():
    load = np.array([2.0, 9, -1, 5, 2, -7, 5, 2, -1, -7])
    assert cut_duration_curve(load, 5).tolist() == [2, 0, 3, 1, 2, 4, 1, 2, 3, 4]


def test_too_few_steps_are_refused():
    with pytest.raises(ValueError, match="at least 3 steps"):
        cut_duration_curve(np.ones(5), 2)
