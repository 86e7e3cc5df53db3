"""No limit is too large to be kept, and no cost too small to count, whatever the units."""

import re

import pytest

import osemosys_intermittency as oi
from osemosys_intermittency.model.read import read_inputs
from tests.planning.guesses.models import (
    BREEZE,
    PJ,
    SUN,
    TARGET,
    activity,
    assert_optimal,
    assert_short,
    battery,
    cost,
    demand,
    plant,
    sentences_on,
    study_of,
    told,
    write_data,
    write_plan,
    yearly_demand,
)

MW = {"power": 1e3}
MWH_IN_A_PJ = 1e9 / 3600
NIGHT_PJ = 12 * 3.6e-3
"""A GW for twelve hours."""
PER_PJ = 50 / 3.6e-3
"""50 USD for a kWh of store."""
BOTH = {"PV": "solar", "WIND": "wind"}


@pytest.mark.slow
@pytest.mark.parametrize("limit", ["AnnualEmissionLimit", "ModelPeriodEmissionLimit"])
@pytest.mark.parametrize("unit", [1, 1e3, 1e6], ids=["Mt", "kt", "t"])
def test_a_cap_on_emissions_is_kept_in_any_unit(tmp_path, limit, unit):
    parts = [
        plant("COAL", 1200, 5, co2=0.25),
        plant("NUC", 6000, 3),
        plant("PV", 2500, factors=SUN),
        demand(gw=40),
        {limit: [("CO2", 100)]},
    ]
    result = oi.run(study_of(write_data(tmp_path, parts, units={"emissions": unit})))
    coal = 100 / 0.25 / PJ
    nuclear = 40 - coal
    assert 0.25 * activity(result, "COAL") <= 100 * (1 + 1e-4)
    least = cost(1200 * coal + 6000 * nuclear, PJ * (5 * coal + 3 * nuclear))
    assert_optimal(result, least, COAL=coal, NUC=nuclear, PV=0)


@pytest.mark.slow
@pytest.mark.parametrize("unit", [1, 1e6], ids=["Mt", "t"])
def test_a_cap_that_binds_only_in_the_hours_is_kept_in_each_year(tmp_path, unit):
    # On the slices, wind alone meets the cap. In the hours, calms need nuclear plant or gas.
    parts = [
        plant("GAS", 800, 8, co2=0.1),
        plant("NUC", 9000, 3),
        plant("WIND", 1000, factors=BREEZE),
        demand(),
        {"AnnualEmissionLimit": [("CO2", 0.5)]},
    ]
    data = write_data(tmp_path, parts, years=(2030, 2031), units={"emissions": unit})
    result = oi.run(study_of(data, capacity_factor={"WIND": "wind"}))
    burnt = result.replay["activity"].query("TECHNOLOGY == 'GAS'").groupby("YEAR")["VALUE"].sum()
    assert (0.1 * burnt).to_dict() == pytest.approx({2030: 0.5, 2031: 0.5}, rel=1e-3)
    # A quarter of the hours are calm, and gas may give 5 PJ.
    assert result.summary["capacity"]["NUC"] >= 1 - 4 * (5 / PJ + TARGET)
    assert result.summary["original"]["unserved_share"] > 0.25 - 5 / PJ
    assert result.summary["status"] == "target_met"
    assert result.summary["largest_violation"] <= 1e-4


def test_a_limit_on_a_site_is_kept_in_mw(tmp_path):
    parts = [
        plant("GAS", 800, 20),
        plant("PV", 500, factors=SUN),
        demand(gw=100),
        {"TotalAnnualMaxCapacity": [("PV", 100)]},
    ]
    result = oi.run(study_of(write_data(tmp_path, parts, units=MW)))
    assert_optimal(result, cost(100 * (800 + 500), 75 * PJ * 20), GAS=1e5, PV=1e5)


@pytest.mark.slow
def test_the_verdict_is_of_the_plan_that_is_written(tmp_path):
    parts = [
        plant("GAS", 800, 20),
        plant("PV", 500, factors=SUN),
        battery("BATT", 100, PER_PJ),
        demand(gw=40),
        {"TotalAnnualMaxCapacity": [("PV", 95)]},
    ]
    study = study_of(write_data(tmp_path, parts, units=MW))
    result = oi.run(study, tmp_path / "out")
    again = oi.replay(study, results=tmp_path / "out" / "results").summary
    assert again["unserved_share"] <= TARGET
    assert again["replayed_cost"] == pytest.approx(result.summary["replayed_cost"], rel=1e-3)
    # The sun gives a mean of 23.75 GW. Gas runs evenly for the rest, since batteries are cheaper.
    capital = 95 * 500 + 16.25 * 800 + 23.75 * (100 + NIGHT_PJ * PER_PJ)
    assert_optimal(result, cost(capital, 16.25 * PJ * 20), PV=95e3, GAS=16.25e3, BATT=23.75e3)


@pytest.mark.slow
@pytest.mark.parametrize("money", [1, 1e-3], ids=["millions", "billions"])
def test_small_capital_costs_count(tmp_path, money):
    parts = [
        plant("PEAK", 500, 30),
        plant("NUC", 9000, 2),
        plant("CCGT", 1000, 12),
        plant("PV", 600, factors=SUN),
        demand(),
    ]
    result = oi.run(study_of(write_data(tmp_path, parts, units=MW | {"money": money})))
    least = money * cost(1000 + 2 * 600, PJ / 2 * 12)
    assert_optimal(result, least, CCGT=1000, PV=2000, NUC=0, PEAK=0)


@pytest.mark.slow
@pytest.mark.parametrize("limit", ["AnnualEmissionLimit", "ModelPeriodEmissionLimit"])
def test_a_model_in_mw_mwh_dollars_and_tonnes_has_the_same_plan(tmp_path, limit):
    parts = [
        plant("GAS", 400, 5, co2=0.1),
        plant("PV", 900, factors=SUN),
        battery("BATT", 100, PER_PJ),
        demand(gw=10),
        {limit: [("CO2", 0.1 * 2 * PJ)]},
    ]
    units = {"power": 1e3, "energy": MWH_IN_A_PJ, "money": 1e6, "emissions": 1e6}
    result = oi.run(study_of(write_data(tmp_path, parts, units=units)))
    # The cap allows 4 GW of gas at night. The other 6 GW are stored by day.
    capital = 4 * 400 + 32 * 900 + 6 * (100 + NIGHT_PJ * PER_PJ)
    assert_optimal(result, 1e6 * cost(capital, 2 * PJ * 5), GAS=4e3, PV=32e3, BATT=6e3)
    assert "MUSD" not in told(result)


@pytest.mark.slow
@pytest.mark.parametrize("token", [0.001, 0.01])
def test_a_token_cost_does_not_leave_a_dear_plant_idle(tmp_path, token):
    parts = [
        plant("HYD", running=token, gw=0.6),
        plant("PV", running=token, factors=SUN, gw=0.4),
        plant("DIESEL", running=40, gw=1),
        demand(),
    ]
    study = study_of(write_data(tmp_path, parts))
    replayed = oi.replay(study, results=write_plan(tmp_path, DIESEL=0))
    assert activity(replayed, "DIESEL") == pytest.approx(0.3 * PJ, rel=1e-3)
    assert_short(replayed, 0, within=1e-6)
    assert_optimal(oi.run(study), cost(0, PJ * (0.3 * 40 + 0.7 * token)))


def assert_called_free(result, name):
    assert re.search(r"free|nothing|no cost", sentences_on(result, name))


def test_a_plant_that_is_free_and_unlimited_is_named(tmp_path):
    parts = [
        plant("GAS", 800, 20),
        plant("PV", factors=SUN),
        battery("BATT", 100, PER_PJ),
        demand(),
    ]
    result = oi.run(study_of(write_data(tmp_path, parts)))
    assert_called_free(result, "PV")
    assert_optimal(result, cost(100 + NIGHT_PJ * PER_PJ, 0), BATT=1, GAS=0)


def test_a_battery_that_is_free_and_unlimited_is_named(tmp_path):
    parts = [
        plant("OCGT", running=30),
        plant("PV", 600, factors=SUN),
        battery("BATT", 0, 0),
        demand(),
    ]
    result = oi.run(study_of(write_data(tmp_path, parts)))
    assert_called_free(result, "BATT")
    assert_optimal(result, cost(4 * 600, 0), PV=4)


def test_plant_that_no_optimum_needs_is_not_built(tmp_path):
    # Diesel is dearer than gas both to build and to run. Oil is nearly all of the objective.
    years = range(2030, 2036)
    parts = [
        plant("PV", 600, factors=SUN),
        plant("WIND", 1100, factors=BREEZE),
        plant("GAS", 800, 18),
        plant("DIESEL", 900, 60),
        plant("NUCLEAR", 20000, 3),
        plant("IMPOIL", running=20, gives="OIL"),
        demand(),
        yearly_demand("OIL", 500),
    ]
    result = oi.run(study_of(write_data(tmp_path, parts, years=years), capacity_factor=BOTH))
    built = result.results["NewCapacity"].query("VALUE > 0")
    assert {"DIESEL", "NUCLEAR"}.isdisjoint(built["TECHNOLOGY"])
    # Nothing changes over the years, so all is built in the first.
    assert set(built.query("TECHNOLOGY != 'IMPOIL'")["YEAR"]) == {2030}
    summary = result.summary
    oil = sum(cost(0, 500 * PJ * 20) / 1.05 ** (year - 2030) for year in years)
    # It counts capital as an annuity, which is within a year's interest of the model's own count.
    assert summary["power_system_cost"] == pytest.approx(summary["replayed_cost"] - oil, rel=0.05)
    assert summary["power_system_gap"] <= 0.01
    assert summary["status"] == "target_met"


def test_a_few_batteries_that_discharge_for_a_token_set_no_scale_of_costs(tmp_path):
    tokens = [plant(f"OUT{n}", running=1e-4) for n in range(3)]
    plants = [plant(f"HYD{n}", 2000, gw=0.1) for n in range(12)]
    study = study_of(write_data(tmp_path, [*tokens, *plants, plant("PV", 600), demand()]))
    assert read_inputs(study).scope.cost_scale > 1


def test_a_battery_is_no_rival_that_makes_gas_a_backstop(tmp_path):
    parts = [plant("GAS", 800, 15), battery("BAT", 100, 50_000), demand()]
    result = oi.run(study_of(write_data(tmp_path, parts), capacity_factor={}))
    assert_optimal(result, cost(800, PJ * 15), GAS=1)


MOST = "TotalTechnologyAnnualActivityUpperLimit"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("treatment", "rows", "running"),
    [
        ("must-run", {}, 0.6 * 20 + 0.4 * 15),
        ("must-run", {MOST: [("OLD", 2 * PJ)]}, 0.6 * 20 + 0.4 * 15),
        ("must-run", {MOST: [("OLD", PJ / 2)]}, 17.5),
        ("energy-limited", {"TotalTechnologyAnnualActivityLowerLimit": [("OLD", PJ / 2)]}, 17.5),
    ],
)
def test_a_repair_keeps_to_a_plants_treatment(tmp_path, treatment, rows, running):
    parts = [plant("GAS", running=15, gw=1), plant("OLD", running=20, gw=0.6), rows, demand()]
    keys = {"capacity_factor": {}, "treat_as": {"OLD": treatment}}
    assert_optimal(oi.run(study_of(write_data(tmp_path, parts), **keys)), cost(0, PJ * running))


def test_a_duty_to_run_that_passes_a_cap_is_named(tmp_path):
    parts = [plant("GAS", running=15, gw=1), plant("OLD", running=20, gw=0.6, co2=0.1), demand()]
    data = write_data(tmp_path, [*parts, {"AnnualEmissionLimit": [("CO2", 0.05 * PJ)]}])
    with pytest.raises(oi.InfeasibleError, match=r"(?s)AnnualEmissionLimit.*must-run.*OLD"):
        oi.run(study_of(data, capacity_factor={}, treat_as={"OLD": "must-run"}))
