"""The hourly problem against the MathProg model with every hour as a slice, on random models."""

import pandas as pd
import pytest

import osemosys_intermittency as oi
from osemosys_intermittency.dataset.formats.folder_writer import write_folder
from osemosys_intermittency.hourly.left_out import LEFT_OUT
from osemosys_intermittency.mathprog.injection import read_bundled_text
from osemosys_intermittency.mathprog.model import Model
from tests.planning.model.every_hour import (
    MAPPING,
    YEARS,
    draw_case,
    plan_every_hour,
    replay_every_hour,
)

pytestmark = pytest.mark.slow

SEEDS = range(12)


def study_of(case, folder, **keys):
    case.weather.to_csv(folder / "weather.csv")
    write_folder(case.on_own_slices(), folder / "model")
    slices = {"DAY": {"hours": [6, 18]}, "NIGHT": {"hours": [18, 6]}}
    model = MAPPING | {"data": folder / "model", "slices": slices}
    return {"profiles": folder / "weather.csv", "model": model, **keys}


@pytest.mark.parametrize("seed", SEEDS)
def test_a_replay_has_the_shortage_and_the_cost_of_the_every_hour_model(seed, tmp_path):
    case = draw_case(seed)
    expected = replay_every_hour(case)
    (tmp_path / "results").mkdir()
    plan = [(*key, value) for key, value in case.plan.items()]
    table = pd.DataFrame(plan, columns=["REGION", "TECHNOLOGY", "YEAR", "VALUE"])
    table.to_csv(tmp_path / "results" / "NewCapacity.csv", index=False)
    if expected is None:
        with pytest.raises(oi.InfeasibleError, match=r"even with all demand shed(?s:.*)203[01]"):
            oi.replay(study_of(case, tmp_path), results=tmp_path / "results")
        return
    shares, cost = expected
    summary = oi.replay(study_of(case, tmp_path), results=tmp_path / "results").summary
    # The share would be of the electrolyser's use too, so the energy is compared, in PJ.
    found = sum(summary["years"][str(year)]["eue_mwh_per_year"] for year in YEARS) * 3.6e-6
    # Under a limit over the period, only the sum over the years is determined.
    assert found == pytest.approx(shares @ case.demand(), rel=1e-4, abs=1e-4)
    assert summary["replayed_cost"] == pytest.approx(cost, rel=2e-4)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_bound_is_below_the_optimum_and_the_plan_within_its_gap(seed, tmp_path):
    case, target = draw_case(seed), [0.0, 1e-4, 1e-3][seed % 3]
    optimum = plan_every_hour(case, target)
    result = oi.run(study_of(case, tmp_path, reliability={"max_unserved_share": target}))
    summary = result.summary
    assert summary["status"] == "target_met"
    assert summary["unserved_share"] <= target
    assert summary["lower_bound"] <= optimum * (1 + 1e-7)
    assert optimum * (1 - 1e-5) <= summary["replayed_cost"] <= optimum * (1 + summary["gap"] + 1e-7)
    assert summary["replayed_cost"] <= optimum * 1.001
    assert summary["gap"] <= 0.001
    assert summary["objective"] == pytest.approx(summary["replayed_cost"], rel=1e-3)


def test_each_parameter_of_the_bundled_model_is_tried_above_or_declared_as_left_out():
    model = Model(read_bundled_text("osemosys.txt"))
    parameters = {
        n for n in model.used & model.declared.keys() if model.declared[n].kind == "param"
    }
    data = [draw_case(seed).on_own_slices() for seed in SEEDS]
    tried = {name for one in data for name, own in one.parameters.items() if len(own.rows)}
    whole_units = {"CapacityOfOneTechnologyUnit"}  # A replay has no choice there. See test_optimum.
    assert parameters - tried - whole_units - LEFT_OUT.keys() == set()
    assert LEFT_OUT.keys() <= parameters
