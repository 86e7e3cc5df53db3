"""The bound of a year that no plan can repair."""

from dataclasses import replace

import osemosys_intermittency as oi
from osemosys_intermittency.hourly.yearly_lp import append_cuts
from osemosys_intermittency.planning.joint import optimum
from tests.planning.guesses.models import BREEZE, assert_missed, demand, plant, study_of, write_data


def test_the_bound_survives_a_replay_that_is_less_short_than_any_plan(tmp_path, monkeypatch):
    def understate_shortages(yearly, cuts):
        def is_shortage(cut):
            return set(cut.weights.values()) == {-1.0}

        less = [replace(cut, right=cut.right / 1.001) if is_shortage(cut) else cut for cut in cuts]
        return append_cuts(yearly, less)

    monkeypatch.setattr(optimum, "append_cuts", understate_shortages)
    parts = [plant("GAS", 800, 25, gw=0.99), plant("WIND", 1000, factors=BREEZE), demand()]
    result = oi.run(study_of(write_data(tmp_path, parts), capacity_factor={"WIND": "wind"}))
    assert_missed(result, 0.01 / 4)
    assert -1e-5 <= result.summary["gap"] <= 1e-3
