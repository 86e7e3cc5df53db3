from dataclasses import replace

import pytest

import osemosys_intermittency as oi
from osemosys_intermittency.dataset.formats.folder_writer import write_folder
from osemosys_intermittency.dataset.standard import with_rows
from osemosys_intermittency.model.read import read_inputs
from tests.planning.guesses.models import activity, assert_guessed
from tests.planning.model.models import YEARS, model_study, national


def test_a_token_that_wind_makes_beside_electricity_is_no_node(tmp_path):
    data = national()
    data = replace(data, sets={**data.sets, "FUEL": (*data.sets["FUEL"], "CERTIFICATE")})
    made = [("R", "WIND", "CERTIFICATE", 1, year, 1.0) for year in YEARS]
    data = with_rows(data, {"OutputActivityRatio": made})
    layout = read_inputs(model_study(tmp_path, data)).layout
    assert list(map(layout.name_node, layout.nodes)) == ["ELC_NORTH", "ELC_SOUTH", "DAM (store)"]


@pytest.mark.slow
def test_a_backstop_that_the_study_does_not_list_is_switched_off_and_named(tmp_path):
    keys = model_study(
        tmp_path,
        model={"backstops": [], "compare_original": False},
        time={"method": "seasons", "seasons": 1},
    )
    (tmp_path / "capped").mkdir()
    keys["model"]["data"] = tmp_path / "capped"
    caps = [("R", name, year, 0.3) for name in ("LINE", "PV", "TURBINE") for year in YEARS]
    costs = [("R", "BACKSTOP", 1, year, 500) for year in YEARS]
    rows = {"TotalAnnualMaxCapacity": caps, "VariableCost": costs}
    write_folder(with_rows(national(), rows), tmp_path / "capped")
    result = oi.run(keys)
    assert_guessed(result, "BACKSTOP")
    assert result.summary["unserved_share"] > 0.1

    keys["model"]["as_written"] = ["BACKSTOP"]
    assert activity(oi.run(keys), "BACKSTOP") > activity(result, "BACKSTOP") == 0
