"""Plants, backstops and batteries that are written in less usual ways, with `init`'s own study."""

import pytest

import osemosys_intermittency as oi
from tests.planning.guesses.models import (
    BREEZE,
    PJ,
    SUN,
    assert_guessed,
    assert_missed,
    assert_optimal,
    cost,
    demand,
    on_the_record_alone,
    plant,
    write_data,
    write_weather,
)

PV, TOO_LITTLE_GAS = plant("PV", 600, factors=SUN), plant("GAS", 800, 15, gw=0.5)
GAS_SHARE = (1 + 2 / 3) / 4
"""What is left to gas once wind's second strongest gust meets the load."""


def draft(folder, parts):
    data, said = write_data(folder, parts), []
    (study,) = oi.init(folder / "s", model=data, profiles=write_weather(folder), report=said.append)
    return study, " ".join(" ".join(said).split())


def run_drafted(folder, parts):
    return oi.run(on_the_record_alone(draft(folder, parts)[0]))


def test_wind_that_pays_for_its_land_follows_the_wind(tmp_path):
    parts = [
        plant("GAS", 800, 25),
        plant("WIND", 1000, factors=BREEZE, takes="LND"),
        plant("MINLND", running=1, gives="LND"),
        demand(),
    ]
    least = cost(1000 / 0.3 + 800, PJ * (25 * GAS_SHARE + 1 - GAS_SHARE))
    assert_optimal(run_drafted(tmp_path, parts), least, WIND=1 / 0.3, GAS=1)


def test_sunlight_that_has_the_capacity_factor_gets_the_series_and_its_plant_none(tmp_path):
    parts = [
        plant("GAS", 800, 15),
        plant("MINSOL", factors=SUN, gives="SOL", gw=2),
        plant("PWRSOL", 600, takes="SOL"),
        demand(),
    ]
    assert_optimal(run_drafted(tmp_path, parts), cost(800 + 600, PJ / 2 * 15), PWRSOL=1, GAS=1)


def test_wind_that_reaches_the_grid_as_hydrogen_follows_the_wind(tmp_path):
    parts = [
        plant("GAS", 800, 25),
        plant("WINDH2", 1000, factors=BREEZE, gives="H2"),
        plant("CELL", 1, takes="H2"),
        demand(),
    ]
    least = cost(1000 / 0.3 + 801, PJ * 25 * GAS_SHARE)
    assert_optimal(run_drafted(tmp_path, parts), least, WINDH2=1 / 0.3, GAS=1)


@pytest.mark.parametrize("name", ["COASTWIND", "GEO_PWRWND001", "SOLWAY_WIND", "AEROGEN"])
def test_wind_is_found_after_the_name_of_a_place(tmp_path, name):
    parts = [plant("GAS", 800, 25), plant(name, 1000, factors=BREEZE), demand()]
    assert f"Wind: {name} on wind" in draft(tmp_path, parts)[1]


@pytest.mark.parametrize(
    "other",
    [
        [plant("HYDRO_WINDSOR", 2000, factors=BREEZE)],
        [plant("WINDSOR", 800, factors=BREEZE, takes="GAS"), plant("MIN", running=9, gives="GAS")],
    ],
    ids=["dam", "gas"],
)
def test_other_plant_that_is_named_after_windsor_is_no_wind(tmp_path, other):
    assert "Wind:" not in draft(tmp_path, [*other, PV, demand()])[1]


def test_ghanas_electricity_is_no_heat_and_its_cooled_plant_no_hydro(tmp_path):
    inputs = [("STEAM", "GHBIOM", 1, 3), ("STEAM", "GHWAT1", 1, 37)]
    parts = [
        plant("PV", 600, factors=SUN, gives="GHEL01"),
        plant("STEAM", 900, factors=BREEZE, gives="GHEL01") | {"InputActivityRatio": inputs},
        plant("WOOD", running=3, gives="GHBIOM"),
        plant("WELL", gives="GHWAT1"),
        demand("GHEL01"),
    ]
    said = draft(tmp_path, parts)[1]
    assert "Demand: GHEL01 on demand" in said
    assert "STEAM" not in said


@pytest.mark.slow
@pytest.mark.parametrize("name", ["DIESEL", "IMPELC"])
def test_dear_plant_is_no_backstop_in_a_model_without_capital_costs(tmp_path, name):
    parts = [
        plant(name, running=60),
        plant("HYD", running=0.01, gw=0.5),
        plant("PV", running=0.01, factors=SUN, gw=1),
        demand(),
    ]
    assert_optimal(run_drafted(tmp_path, parts), cost(0, PJ * (60 / 4 + 0.01 * 3 / 4)))


BACKSTOPS = {
    "capital": [plant("LAST", 999999)],
    "fixed": [plant("LAST") | {"FixedCost": [("LAST", 99999)]}],
    "dear fuel": [plant("MINX", running=99999, gives="X"), plant("LAST", takes="X")],
    "own fuel": [plant("MINX", gives="X"), plant("BACKSTOP", 99999, 99999, takes="X")],
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", BACKSTOPS)
def test_a_backstop_serves_nothing_wherever_its_cost_lies(tmp_path, kind):
    result = run_drafted(tmp_path, [TOO_LITTLE_GAS, PV, demand(), *BACKSTOPS[kind]])
    assert_missed(result, 0.5 / 2)
    assert abs(result.summary["gap"]) <= 1e-3
    if kind != "own fuel":
        assert_guessed(result, "LAST")


@pytest.mark.slow
@pytest.mark.parametrize("heat_mode", [1, 2])
def test_a_backstop_of_two_sectors_stays_for_the_other_one(tmp_path, heat_mode):
    both = {
        "OutputActivityRatio": [("BACKSTOP", "ELC", 1, 1), ("BACKSTOP", "HEAT", heat_mode, 1)],
        "VariableCost": [("BACKSTOP", mode, 9999) for mode in {1, heat_mode}],
    }
    heat = [plant("BOILER", 50, 8, gives="HEAT", gw=0.5), demand("HEAT")]
    parts = [TOO_LITTLE_GAS, PV, demand(), *heat, plant("BACKSTOP") | both]
    assert_missed(run_drafted(tmp_path, parts), 0.5 / 2)


def test_a_battery_that_an_emission_ties_together_becomes_a_store(tmp_path):
    parts = [
        plant("GAS", 800, 60),
        PV,
        plant("BAT_IN", 100, takes="ELC", gives=None, co2=-0.9),
        plant("BAT_OUT", 600, co2=1),
        {"AnnualEmissionLimit": [("CO2", 0)]},
        demand(),
    ]
    result, solar = run_drafted(tmp_path, parts), 2 * (1 + 1 / 0.9)
    assert_optimal(result, cost(600 * solar + 100 / 0.9 + 3 * 600, 0), PV=solar, BAT_OUT=12 / 4)
    assert_guessed(result, "BAT_OUT")


def test_a_battery_that_nothing_charges_is_named(tmp_path):
    result = run_drafted(tmp_path, [PV, plant("BATTERY", 600, 20), demand()])
    assert_guessed(result, "BATTERY.*no store")
