"""The progress line never goes back within a solve, and never says that one is over."""

from math import inf, nan

import pytest

from osemosys_intermittency.joint_solver.progress import Headway
from osemosys_intermittency.planning import monitor


def test_headway_is_by_the_digits_that_the_gap_has_lost():
    gaps = [1e6, 1e7, 1e1, 1e4, nan, inf, 1e-2, 1e-5, 1e3]
    shares = list(map(Headway(1e-4).measure, gaps))
    assert shares == pytest.approx([0, 0, 0.25, 0.25, 0.25, 0.25, 0.64, 1, 1])
    assert Headway(1e-4).measure(0.0) == 1


def test_a_line_goes_back_only_under_a_new_name(monkeypatch):
    monkeypatch.setattr(monitor, "QUIET_SECONDS", 0.0)
    clock, lines = iter([0, 1, 2, 3, 4, 5, 6, 7, 8, 125, 126]), []
    monkeypatch.setattr(monitor, "monotonic", clock.__next__)
    shown = monitor.Monitor(lines.append)
    assert all(map(shown.planning(), [0.0, 0.44, 0.38, 1.0])) and shown.planning()(0.1)
    assert [line.removeprefix("Planning on every hour") for line in lines] == [
        ": starting, 1 s so far",
        ": about 40% done, 3 s so far",
        ": about 40% done, 5 s so far",
        ": about 95% done, 7 s so far",
        ", pass 2: about 10% done, 2 min 5 s so far",
    ]
