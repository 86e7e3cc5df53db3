from dataclasses import replace

import osemosys_intermittency as oi
from osemosys_intermittency.dataset.standard import with_rows
from osemosys_intermittency.planning.model.inputs import read_model_inputs
from tests.planning.model.models import YEARS, model_study, national


def test_a_token_that_wind_makes_beside_electricity_is_no_node(tmp_path):
    data = national()
    data = replace(data, sets={**data.sets, "FUEL": (*data.sets["FUEL"], "CERTIFICATE")})
    made = [("R", "WIND", "CERTIFICATE", 1, year, 1.0) for year in YEARS]
    data = with_rows(data, {"OutputActivityRatio": made})
    layout = read_model_inputs(model_study(tmp_path, data)).networks.layout
    assert list(map(layout.place_name, layout.places)) == ["ELC_NORTH", "ELC_SOUTH", "DAM (store)"]


def test_a_backstop_that_the_study_does_not_list_draws_a_warning(tmp_path):
    keys = model_study(
        tmp_path,
        model={"backstops": [], "compare_original": False},
        time={"method": "seasons", "seasons": 1},
    )
    assert any("takes BACKSTOP for real plant" in note for note in oi.run(keys).notes)
