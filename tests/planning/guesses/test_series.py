"""Wind and solar plants follow the weather, however the model writes them."""

import pytest

import osemosys_intermittency as oi
from tests.planning.guesses.models import (
    BREEZE,
    PJ,
    SUN,
    assert_guessed,
    assert_missed,
    assert_optimal,
    assert_short,
    cost,
    demand,
    plant,
    sentences_on,
    study_of,
    told,
    weather,
    write_data,
    write_plan,
    write_weather,
)

WINDY = [
    plant("WIND", 1000, factors=BREEZE),
    plant("GAS", 800, 25),
    plant("PV", 3000, factors=SUN),
    demand(),
]
# Wind pays until the second strongest gust meets the load. Gas then gives 1 and 2/3 GW in two of
# every four hours.
WINDY_COST = cost(1000 / 0.3 + 800, (1 + 2 / 3) / 4 * PJ * 25)


@pytest.mark.slow
@pytest.mark.parametrize("mapped", [{}, {"WIND": "wind"}], ids=["unmapped", "mapped"])
def test_a_wind_plant_follows_the_wind_whether_or_not_the_study_maps_it(tmp_path, mapped):
    data = write_data(tmp_path, WINDY)
    result = oi.run(study_of(data, capacity_factor={"PV": "solar"} | mapped))
    assert_optimal(result, WINDY_COST, WIND=1 / 0.3, GAS=1, PV=0)
    if not mapped:
        assert_guessed(result, "WIND")


def test_a_plan_is_not_shown_to_hold_if_its_wind_has_no_series(tmp_path):
    result = oi.run(study_of(write_data(tmp_path, WINDY), weather().drop(columns="wind")))
    assert result.summary["status"] == "not_shown"
    assert "meets its target" not in told(result)
    assert sentences_on(result, "WIND")


def behind_two_fuels(source, factors, gw):
    """As in CLEWs models: MINSOL gives SOL, DEMPWRSOL makes it PWRSOL, and PWRSOL001 takes that."""
    return [
        plant(f"MIN{source}", gives=source),
        plant(f"DEMPWR{source}", takes=source, gives=f"PWR{source}"),
        plant(f"PWR{source}001", 900, takes=f"PWR{source}", gives="ELC001", factors=factors, gw=gw),
    ]


@pytest.mark.parametrize("by_init", [True, False], ids=["init", "run"])
def test_sun_and_wind_are_found_behind_a_chain_of_free_fuels(tmp_path, by_init):
    parts = [
        *behind_two_fuels("SOL", SUN, 1),
        *behind_two_fuels("WND", BREEZE, 4),
        plant("PWRTRN", takes="ELC001", gives="ELC002"),
        demand("ELC002"),
    ]
    data = write_data(tmp_path, parts)
    if by_init:
        (study,) = oi.init(tmp_path / "study", model=data, profiles=write_weather(tmp_path))
    else:
        study = study_of(data, demand={"ELC002": "demand"}, capacity_factor={})
    result = oi.run(study)
    # In two of every four hours, wind leaves 1 and 0.6 GW. By day, the sun gives 0.5 GW of that.
    assert_missed(result, (1 + 0.6 + 0.5 + 0.1) / 8)
    if not by_init:
        assert_guessed(result, "PWRSOL001")
        assert_guessed(result, "PWRWND001")


@pytest.mark.slow
@pytest.mark.parametrize("factor", [0.25, 0.9])
def test_a_yield_is_the_same_however_two_factors_share_it(tmp_path, factor):
    parts = [
        plant("WIND", 1000, factors={"DAY": factor, "NIGHT": factor}),
        {"AvailabilityFactor": [("WIND", 0.25 / factor)]},
        plant("GAS", 800, 25),
        demand(),
    ]
    # With no dead calm, the series could be scaled to a mean of 0.9. The sums stay the same.
    hours = weather().replace({"wind": {0: 0.01, 0.1: 0.09}})
    study = study_of(write_data(tmp_path, parts), hours, capacity_factor={"WIND": "wind"})
    assert_short(oi.replay(study, results=write_plan(tmp_path, WIND=4)), (1 + 0.6) / 4)
    spared = 0.01 / 0.3
    assert_optimal(oi.run(study), WINDY_COST - cost(800 * spared, 0), WIND=1 / 0.3, GAS=1 - spared)
