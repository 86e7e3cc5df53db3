"""A key that is right elsewhere is explained, and is not called unknown."""

import pytest

import osemosys_intermittency as oi
from tests.studies import study

GAS = {"capacity": 2, "variable_cost": 45}


@pytest.mark.parametrize(
    ("command", "keys", "gas", "message"),
    [
        (oi.market, {"outages": {}}, {}, "`market` cannot take `outages`: its plant never fails"),
        (oi.market, {"priority": {"gas": 1}}, {}, "has its own `priority`"),
        (oi.market, {"pathway": {}}, {}, "Give this study to `otoole-intermittency pathway`"),
        (oi.pathway, {"test_years": [2020]}, {}, "`pathway` cannot take `test_years`: it works"),
        (oi.pathway, {"last_year": 2050}, {}, "`last_year` belongs under `pathway`"),
        (oi.pathway, {}, {"existing": 1}, "belongs under `pathway.generators.gas`"),
        (oi.pathway, {}, {"priority": 1}, "is read only by `otoole-intermittency market`"),
        (oi.run, {}, {"flexibility": 1}, "is read only by `otoole-intermittency market`"),
    ],
)
def test_a_key_of_another_place_is_explained(tmp_path, command, keys, gas, message):
    with pytest.raises(oi.InputError, match=message) as caught:
        command(study(tmp_path, None, {"gas": GAS | gas}, {}, **keys))
    assert "unknown key" not in str(caught.value)


def test_keys_that_only_shape_a_plan_are_passed_over_with_a_note(tmp_path):
    keys = study(tmp_path, None, {"gas": GAS}, {}, reliability={"max_unserved_share": 0})
    assert "Not used, as only planning needs it: `reliability`." in oi.market(keys).notes


def test_results_are_not_for_a_system(tmp_path):
    with pytest.raises(oi.InputError, match="name the results in a scenario"):
        oi.market(study(tmp_path, None, {"gas": GAS}, {}), results=tmp_path)
