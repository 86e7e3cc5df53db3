"""When electricity is drawn, what the share unserved is of, and what other sectors are owed."""

import numpy as np
import pytest

import osemosys_intermittency as oi
from tests.planning.guesses.models import (
    BREEZE,
    PJ,
    SEASONAL_SUN,
    SEASONS,
    SUN,
    activity,
    assert_guessed,
    assert_missed,
    assert_optimal,
    assert_short,
    cost,
    demand,
    on_the_record_alone,
    plant,
    sentences_on,
    study_of,
    told,
    weather,
    write_data,
    write_plan,
    write_weather,
    yearly_demand,
)

GAS_AND_SUN = [plant("GAS", 800, 15), plant("PV", 600, factors=SUN)]


@pytest.mark.slow
@pytest.mark.parametrize("mapped", [{}, {"ELC": "demand"}], ids=["unmapped", "mapped"])
def test_a_yearly_demand_for_electricity_is_drawn_at_night_too(tmp_path, mapped):
    data = write_data(tmp_path, [*GAS_AND_SUN, yearly_demand("ELC", 1)])
    result = oi.run(study_of(data, demand=mapped))
    assert_optimal(result, cost(800 + 2 * 600, PJ / 2 * 15), GAS=1, PV=2)
    if not mapped:
        assert_guessed(result, "ELC")


def test_lighting_with_a_yearly_demand_follows_the_hourly_demand(tmp_path):
    parts = [
        *GAS_AND_SUN,
        plant("RESLIGHT", takes="ELC", gives="RESLGT"),
        plant("DEMCOM", takes="ELC", gives="COMELC"),
        yearly_demand("RESLGT", 0.9),
        demand("COMELC", 0.1),
    ]
    hours = weather()
    hours["demand"] = np.where(hours.index.hour.isin(range(18, 22)), 1500, 900)
    data, profiles = write_data(tmp_path, parts), write_weather(tmp_path, hours)
    result = oi.run(
        on_the_record_alone(*oi.init(tmp_path / "study", model=data, profiles=profiles))
    )
    # The day's load is 0.9 GW, and the night's has a mean of 1.1 GW and a peak of 1.5 GW.
    assert_optimal(result, cost(1.5 * 800 + 1.8 * 600, 1.1 * PJ / 2 * 15), GAS=1.5, PV=1.8)
    assert_guessed(result, "RESLIGHT|RESLGT")


def run_with_cars(folder, **keys):
    """1 GW of load and 0.3 GW of cars. Nothing is spare at night, and 0.4 GW on a winter's day."""
    parts = [
        plant("GAS", 800, 25, gw=1),
        plant("PV", 600, factors=SEASONAL_SUN, gw=2),
        plant("EV", takes="ELC", gives="KM"),
        demand(slices=SEASONS),
        yearly_demand("KM", 0.3),
    ]
    return oi.run(study_of(write_data(folder, parts, SEASONS), weather(365), **keys))


def test_cars_follow_the_hourly_demand_unless_the_study_frees_them(tmp_path):
    result = run_with_cars(tmp_path)
    assert_missed(result, 0.3 / 2 / 1.3)
    assert_guessed(result, "EV|KM")


@pytest.mark.slow
def test_cars_that_can_wait_a_day_cannot_wait_for_the_summer(tmp_path):
    result = run_with_cars(tmp_path, flexible={"EV": 24})
    assert_missed(result, 182 * (0.3 * 24 - 0.4 * 12) / (1.3 * 8760), within=1e-3)


def test_cars_that_are_free_all_year_use_the_summers_surplus(tmp_path):
    result = run_with_cars(tmp_path, flexible={"EV": "year"})
    sun = 2 * (0.2 * 91 + 0.8 * 91.5) / 365
    assert_optimal(result, cost(0, (1.3 - sun) * PJ * 25))


def test_a_heater_that_runs_at_night_is_not_spread_over_the_day(tmp_path):
    parts = [
        *GAS_AND_SUN,
        plant("SOLHEAT", gives="HOTWATER", factors={"DAY": 1, "NIGHT": 0}, gw=1),
        plant("IMMERSION", 20, takes="ELC", gives="HOTWATER", gw=1),
        demand(),
        demand("HOTWATER"),
        {"TotalAnnualMaxCapacity": [("GAS", 1.6)]},
    ]
    assert_missed(oi.run(study_of(write_data(tmp_path, parts))), 0.4 / 2 / 1.5)


def test_exports_do_not_dilute_the_share_unserved(tmp_path):
    parts = [
        plant("DAM", 2000, gives="ELCEXP", gw=10),
        plant("GAS", 800, 15, gw=0.99),
        plant("PV", 600, factors=SUN, gw=1),
        demand(),
        demand("ELCEXP", 9),
    ]
    assert_missed(oi.run(study_of(write_data(tmp_path, parts), target=1e-3)), 0.01 / 2, 1e-5)


def test_a_large_demand_for_travel_does_not_hide_a_shortage(tmp_path):
    parts = [
        plant("CAR", running=1e-4, gives="PKM") | {"CapacityToActivityUnit": [("CAR", 1)]},
        plant("LAMP", 10, takes="ELC", gives="LIGHT"),
        plant("GAS", 800, 15, gw=0.95),
        plant("PV", 600, factors=SUN, gw=1),
        demand("LIGHT"),
        demand("PKM", 2e6 / PJ),
    ]
    assert_missed(oi.run(study_of(write_data(tmp_path, parts), demand={})), 0.05 / 2)


def test_a_small_island_is_not_left_dark(tmp_path):
    parts = [
        *GAS_AND_SUN,
        plant("DIESEL", 1000, 60, gives="ELCISLE"),
        demand(gw=20),
        demand("ELCISLE", 0.015),
    ]
    result = oi.run(study_of(write_data(tmp_path, parts), target=1e-3, demand={"ELC*": "demand"}))
    summary = result.summary
    assert summary["unserved_share_by_node"]["ELCISLE"] <= 10 * 1e-3
    assert summary["capacity"]["DIESEL"] >= 0.99 * 0.015 * (1 - 1e-4)
    assert summary["status"] == "target_met"
    assert summary["largest_violation"] <= 1e-4


def test_the_backstop_of_a_service_does_not_hide_a_shortage(tmp_path):
    parts = [
        plant("STOVE", 10, takes="ELC", gives="COOK"),
        plant("BACKSTOP_COOK", running=999, gives="COOK"),
        plant("BACKSTOP_ELC", running=999),
        plant("GAS", 800, 15, gw=1),
        plant("PV", 800, factors=SUN, gw=0.2),
        demand(),
        demand("COOK"),
    ]
    result = oi.run(study_of(write_data(tmp_path, parts), backstops=["BACKSTOP*"]))
    assert_missed(result, 1 - 1.05 / 2)


def test_a_backstop_that_is_not_listed_serves_nothing(tmp_path):
    parts = [
        plant("PWRBCK", running=999),
        plant("GAS", 800, 15, gw=0.5),
        plant("PV", 600, factors=SUN),
        demand(),
    ]
    result = oi.run(study_of(write_data(tmp_path, parts)))
    assert_missed(result, 0.5 / 2)
    assert_guessed(result, "PWRBCK")


def replay_with_boiler(folder, gw):
    parts = [*GAS_AND_SUN, plant("BOILER", 50, 8, gives="HEAT"), demand(), demand("HEAT")]
    study = study_of(write_data(folder, parts), target=None)
    return oi.replay(study, results=write_plan(folder, GAS=1, BOILER=gw))


def test_a_boiler_that_is_too_small_fails_the_certificate(tmp_path):
    result = replay_with_boiler(tmp_path, 0.96)
    assert "serves all demand" not in told(result)
    assert sentences_on(result, "BOILER")
    assert result.summary["largest_violation"] == pytest.approx(0.04, abs=0.003)
    assert not result.summary["certified"]


def test_a_boiler_that_is_only_rounded_passes_the_certificate(tmp_path):
    result = replay_with_boiler(tmp_path, 0.999999)
    assert activity(result, "GAS") == pytest.approx(PJ, rel=1e-4)
    assert_short(result, 0, within=1e-6)


def test_slices_that_cannot_be_placed_keep_the_peak_of_another_sector(tmp_path):
    slices = {"BASE": (0.6,), "MID": (0.3,), "PEAK": (0.1,)}
    profile = [("HEAT", "BASE", 0.3), ("HEAT", "MID", 0.3), ("HEAT", "PEAK", 0.4)]
    parts = [
        plant("BOILER", 1000, 8, gives="HEAT"),
        plant("GAS", 800, 15),
        demand(slices=slices),
        demand("HEAT") | {"SpecifiedDemandProfile": profile},
    ]
    result = oi.run(study_of(write_data(tmp_path, parts, slices), capacity_factor={}))
    assert_optimal(result, cost(4 * 1000 + 800, PJ * (8 + 15)), BOILER=0.4 / 0.1, GAS=1)


def test_a_mill_that_takes_electricity_only_in_later_years_runs_in_all(tmp_path):
    parts = [
        *(plant("GAS", 800, 20), plant("PV", 9000, factors=SUN), demand()),
        *(plant("MILL", 50, gives="FLOUR", takes="ELC"), yearly_demand("FLOUR", 1)),
    ]
    data = write_data(tmp_path, parts, years=(2030, 2031))
    data.write_text(data.read_text().replace("R MILL ELC 1 2030 1", ""))
    result = oi.run(study_of(data))
    built = result.results["NewCapacity"].query("TECHNOLOGY == 'GAS'")["VALUE"]
    assert built.tolist() == pytest.approx([1, 1], rel=1e-3)
    assert result.summary["status"] == "target_met"


def test_a_by_product_cannot_wait_for_room_on_its_line(tmp_path):
    """Coal runs in the one still hour of four, and the line takes half of what it then exports."""
    shares = [("COAL", "ELC", 1, 0.5), ("COAL", "ABROAD", 1, 0.5)]
    parts = [
        plant("COAL", running=15, gw=2) | {"OutputActivityRatio": shares},
        plant("LINE", running=-20, takes="ABROAD", gives=None, gw=0.5),
        plant("WIND", factors=BREEZE, gw=12),
        demand(),
    ]
    result = oi.run(study_of(write_data(tmp_path, parts), capacity_factor={"WIND": "wind"}))
    assert_optimal(result, cost(0, PJ / 4 * (2 * 15 - 0.5 * 20)))
    assert activity(result, "LINE") == pytest.approx(PJ * 0.5 / 4, rel=1e-3)


def test_wood_cooks_at_night_if_the_electric_stove_has_run_by_day(tmp_path):
    """The electric stove must run, and does so in the sun, though little is cooked then."""
    least = {"TotalTechnologyAnnualActivityLowerLimit": [("STOVE", 0.3 * PJ)]}
    cooking = {"SpecifiedDemandProfile": [("COOK", "DAY", 1 / 6), ("COOK", "NIGHT", 5 / 6)]}
    parts = [
        plant("GAS", running=50, gw=3),
        plant("PV", factors=SUN, gw=10),
        plant("STOVE", takes="ELC", gives="COOK", gw=1) | least,
        plant("WOOD", running=5, gives="COOK", gw=2),
        demand(),
        demand("COOK", 0.6) | cooking,
    ]
    result = oi.run(study_of(write_data(tmp_path, parts)))
    assert_optimal(result, cost(0, PJ / 2 * (50 + 5)))
    assert activity(result, "WOOD") == pytest.approx(PJ / 2, rel=1e-3)
