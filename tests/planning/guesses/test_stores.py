"""Batteries as published models write them: in two technologies, without a cost, or in MUIO."""

import pytest

import osemosys_intermittency as oi
from tests.dataset.muio.cases import as_zip, case_files, row
from tests.planning.guesses.models import (
    SEASONAL_SUN,
    SEASONS,
    SUN,
    TARGET,
    assert_guessed,
    assert_optimal,
    assert_short,
    battery,
    cost,
    demand,
    plant,
    study_of,
    weather,
    write_data,
    write_plan,
)

DAILY = "set STORAGEINTRADAY := CELLS; set STORAGEINTRAYEAR := ;"
SEASONAL = [plant("PV", 600, factors=SEASONAL_SUN), demand(slices=SEASONS)]


@pytest.mark.slow
@pytest.mark.parametrize("more", ["", DAILY], ids=["plain", "muio"])
def test_a_store_with_no_cost_and_no_limits_is_planned(tmp_path, more):
    parts = [
        plant("GAS", 800, 18),
        plant("PV", 600, factors=SUN),
        plant("BATIN", 1, gives=None) | {"InputActivityRatio": [("BATIN", "ELC", 1, 1.04)]},
        plant("BATOUT", 800) | {"OutputActivityRatio": [("BATOUT", "ELC", 1, 0.96)]},
        {"TechnologyToStorage": [("BATIN", "CELLS", 1, 1)]},
        {"TechnologyFromStorage": [("BATOUT", "CELLS", 1, 1)]},
        {"OperationalLifeStorage": [("CELLS", 15)]},
        demand(),
    ]
    result = oi.run(study_of(write_data(tmp_path, parts, more=more)))
    solar = 2 * (1 + 1.04 / 0.96)
    assert_optimal(result, cost(600 * solar + 801 / 0.96, 0), PV=solar, BATOUT=1 / 0.96, GAS=0)


def study_two_technologies(folder, hours):
    """Nothing but a yearly constraint, out <= 0.9 x in, says that they are a battery."""
    weights = [("BAT_OUT", "BATTERY", 1), ("BAT_IN", "BATTERY", -0.9)]
    parts = [
        *SEASONAL,
        plant("GAS", 800, 60),
        plant("BAT_IN", 100, takes="ELC", gives="STORED"),
        plant("BAT_OUT", 600),
        {"UDCTag": [("BATTERY", 0)], "UDCMultiplierActivity": weights},
    ]
    stated = {"storage_hours": {"BAT_OUT": hours}} if hours else {}
    return study_of(write_data(folder, parts, SEASONS), weather(365), **stated)


@pytest.mark.slow
@pytest.mark.parametrize("hours", [None, 12])
def test_a_battery_in_two_technologies_keeps_no_sun_for_the_winter(tmp_path, hours):
    plan = write_plan(tmp_path, PV=4.5, BAT_IN=3, BAT_OUT=1)
    result = oi.replay(study_two_technologies(tmp_path, hours), results=plan)
    # Winter's sun gives 0.9 GW and no surplus. In summer, the battery is full every evening.
    winter, summer = 24 - 0.9 * 12, 12 - (hours or 4)
    assert_short(result, (182 * winter + 183 * summer) / 8760, within=2e-3)
    if not hours:
        assert_guessed(result, "BAT_OUT")


@pytest.mark.slow
@pytest.mark.parametrize("hours", [None, 12])
def test_a_battery_in_two_technologies_is_sized_for_a_winters_night(tmp_path, hours):
    result = oi.run(study_two_technologies(tmp_path, hours))
    solar, out = (1 + 1 / 0.9) / 0.2, 12 / (hours or 4)
    least = cost(600 * solar + 100 / 0.9 + 600 * out, 0)
    assert_optimal(result, least, rel=3e-3, PV=solar, BAT_OUT=out, GAS=0)


def study_daily_store(folder):
    parts = [*SEASONAL, plant("GAS", 800, 25), battery("BATT", 300, 0)]
    return study_of(write_data(folder, parts, SEASONS, more=DAILY), weather(365))


def test_muios_daily_store_is_filled_by_each_days_own_sun(tmp_path):
    result = oi.run(study_daily_store(tmp_path))
    assert_optimal(result, cost(10 * 600 + 300, 0), PV=10, BATT=1, GAS=0)


def test_muios_daily_store_keeps_no_sun_for_the_winter_however_large(tmp_path):
    plan = write_plan(tmp_path, {"CELLS": 20}, PV=4, BATT=3)
    result = oi.replay(study_daily_store(tmp_path), results=plan)
    assert_short(result, 182 * (24 - 4 * 0.2 * 12) / 8760, within=1e-3)


def muio_files():
    """Two years of 1 GW. Plant lasts a year, and solar, at 20 a GW, gives all it can by day."""
    files = case_files({"Base": ["SC_0"]})
    files["genData.json"]["osy-constraints"] = []
    return files


def add_battery(files):
    """At 30 a GW and 500 a PJ. MUIO has no parameters for a store's rates."""
    general, ids = files["genData.json"], {"TechId": "T_b"}
    general["osy-mo"] = "2"
    general["osy-tech"].append(general["osy-tech"][0] | ids | {"Tech": "BATT", "IAR": ["C_e"]})
    store = {"StgId": "S_0", "Stg": "CELLS", "TTS": "T_b", "TFS": "T_b", "Operation": "YearlyLp"}
    general["osy-stg"] = [store]

    def base(file, code):
        return files[f"{file}.json"][code]["SC_0"]

    for code in files["RT.json"]:
        base("RT", code)[0]["T_b"] = base("RT", code)[0]["T_g"]
    base("RYT", "CC").append(row(30, **ids))
    base("RYTCM", "OAR").append(row(1, **ids, CommId="C_e", MoId=1))
    base("RYTCM", "IAR").append(row(1, **ids, CommId="C_e", MoId=2))
    base("RTSM", "TFS").append(ids | {"StgId": "S_0", "MoId": 1, "Value": 1})
    base("RTSM", "TTS").append(ids | {"StgId": "S_0", "MoId": 2, "Value": 1})
    base("RS", "OLS")[0]["S_0"] = 1
    base("RYS", "CCS").append(row(500, StgId="S_0"))
    return files


def test_a_muio_cases_own_battery_is_used(tmp_path):
    case = as_zip(tmp_path / "case.zip", add_battery(muio_files()))
    result = oi.run(study_of(case, capacity_factor={"SOLAR": "solar"}))
    least = (2 * 20 + 30 + 12 * 3.6e-3 * 500) * (1 + 1 / 1.1)
    assert_optimal(result, least, SOLAR=2, BATT=1, GAS=0)


@pytest.mark.slow
def test_the_battery_of_a_repaired_muio_case_still_works(tmp_path):
    added = {
        "BATT": {"fuel": "ELC", "hours": 12, "capital_cost": 100, "energy_cost": 5, "life": 15}
    }
    mapped = {"capacity_factor": {"SOLAR": "solar"}}
    case = as_zip(tmp_path / "case.zip", muio_files())
    oi.run(study_of(case, add_storage=added, **mapped), tmp_path / "out")
    repaired = (tmp_path / "out" / "Isle_repaired.zip").rename(tmp_path / "repaired.zip")
    oi.solve("muio", repaired, case_run="Base_repaired", out=tmp_path / "solved")
    study = study_of(repaired, case_run="Base_repaired", **mapped)
    result = oi.replay(study, results=tmp_path / "solved" / "results")
    assert result.summary["capacity"].get("GAS", 0) < 1e-3
    assert_short(result, 0, within=2 * TARGET)
    assert oi.run(study).summary["status"] == "target_met"
