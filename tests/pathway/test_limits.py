"""A pathway on a model keeps its yearly limits, or says which it does not. Demand is 8.76 TWh."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

import osemosys_intermittency as oi
from tests.small_models import STEADY, battery, model_study, plant, supply
from tests.studies import weather

GAS = plant("GAS", 2, cost=45, co2=0.4)
WIND = plant("WIND", capital=2500)
WIND_COST = 2500 * 0.05 / (1 - 1.05**-25) / (0.4 * 8.76)


def pathway(folder, *parts, table=STEADY, scenario=None, **settings):
    settings = {
        "shares": [0, 0.2, 0.5, 0.8, 1, 2, 3],
        "scenarios": {"a": scenario or {}},
    } | settings
    return oi.pathway(model_study(folder, *parts, table=table, datafile=True, pathway=settings))


def by_year(result, name, column="generation_twh"):
    return list(result.technologies.query("technology == @name")[column])


def text(result):
    return " ".join(str(result).split())


@pytest.mark.parametrize(
    "limit",
    [
        {"TotalTechnologyAnnualActivityUpperLimit": [("DAM", 2)]},
        {"TotalTechnologyModelPeriodActivityUpperLimit": [("DAM", 6)]},
        {"EmissionActivityRatio": [("DAM", "WATER", 1, 5)], "AnnualEmissionLimit": [("WATER", 10)]},
        supply("RIVER", "RAIN", most=4) | {"InputActivityRatio": [("DAM", "RAIN", 1, 2)]},
    ],
    ids=["a year", "the period", "as an emission", "as a fuel"],
)
def test_a_plant_keeps_to_its_water_however_the_model_limits_it(tmp_path, limit):
    result = pathway(tmp_path, GAS, plant("DAM", 1), limit)
    assert by_year(result, "DAM") == approx([2] * 3, abs=1e-5)
    assert list(result.years["emissions_mt"]) == approx([6.76 * 0.4] * 3, abs=1e-5)
    assert "yearly limits on capacity, activity, fuel and emissions are kept" in text(result)


def test_wind_is_neither_run_nor_built_beyond_its_limit(tmp_path):
    limit = {"TotalTechnologyAnnualActivityUpperLimit": [("WIND", (1, 2, 3.504))]}
    result = pathway(tmp_path, GAS, plant("WIND", 0.5, capital=100), limit)
    assert by_year(result, "WIND") == approx([1, 2, 3.504])
    assert by_year(result, "WIND", "capacity_gw") == approx([0.5, 2 / 3.504, 1])


def test_dispatch_on_shared_fuel_costs_what_an_hourly_programme_finds(tmp_path):
    """Heat takes 3 of the 9 TWh of cheap gas. Coal costs more than that, and less than imports."""
    table, sizes = weather(days=28), {"CCGT": 0.6, "OCGT": 0.6, "COAL": 0.3, "DAM": 0.3}
    result = pathway(
        tmp_path,
        plant("CCGT", 0.6, burns={"GAS": 2}),
        plant("OCGT", 0.6, burns={"GAS": 3}),
        plant("COAL", 0.3, cost=35),
        plant("DAM", 0.3) | {"TotalTechnologyAnnualActivityUpperLimit": [("DAM", 1)]},
        supply("FIELD", "GAS", cost=10, most=9),
        supply("IMPORT", "GAS", cost=30),
        supply("BOILER", "HEAT", burns={"GAS": 1}) | {"AccumulatedAnnualDemand": [("HEAT", 3)]},
        table=table,
        forced_outage=0,
        planned_outage=0,
    )
    load = (table["demand"] / table["demand"].mean()).to_numpy()
    twh = np.full(len(load), 8.76 / len(load))
    gas, water = (np.kron(uses, twh) for uses in ([2, 3, 0, 0], [0, 0, 0, 1]))
    best = linprog(
        [*np.kron([0, 0, 35, 0], twh), 10, 30],
        [[*gas, -1, -1], [*water, 0, 0]],
        [0, 1],
        np.hstack([*[np.eye(len(load))] * 4, np.zeros((len(load), 2))]),
        load,
        [*((0, gw) for gw in sizes.values() for _ in load), (0, 6), (0, None)],
    )
    assert result.years["annual_cost_musd"][0] == approx(best.fun, rel=0.002)


def test_a_cap_on_co2_is_met_by_the_tax_at_which_wind_pays(tmp_path):
    """Heat emits 1 Mt of the cap."""
    heat = supply("BOILER", "HEAT", co2=0.25) | {"AccumulatedAnnualDemand": [("HEAT", 4)]}
    cap = {"AnnualEmissionLimit": [("CO2", (9, 3, 2))], "TotalAnnualMaxCapacity": [("WIND", 2)]}
    result = pathway(tmp_path, GAS, WIND, heat, cap)
    tax = (WIND_COST - 45) / 0.4
    assert list(result.years["carbon_tax"]) == approx([0, tax, 0], abs=0.01 * tax)
    assert all(result.years["emissions_mt"] + 1 <= [9, 3, 2])


def test_a_cap_is_met_by_switching_fuel_where_nothing_can_be_built(tmp_path):
    coal, cap = plant("COAL", 2, cost=25, co2=0.9), {"AnnualEmissionLimit": [("CO2", 5)]}
    result = pathway(tmp_path, GAS, coal, cap)
    assert list(result.years["carbon_tax"]) == approx([(45 - 25) / (0.9 - 0.4)] * 3, rel=0.01)
    assert list(result.years["emissions_mt"]) == approx([5] * 3)


@pytest.mark.parametrize(
    ("limit", "told"),
    [
        ({"AnnualEmissionLimit": [("CO2", (9, 9, 3))]}, "in 2032 (3.504 against 3)"),
        ({"ModelPeriodEmissionLimit": [("CO2", 9)]}, "in 2032 (10.51 against 9)"),
        ({"TotalTechnologyAnnualActivityLowerLimit": [("GAS", 10)]}, "in 2030 to 2032 (at worst"),
    ],
)
def test_a_limit_that_cannot_be_kept_is_in_the_verdict(tmp_path, limit, told):
    result, (parameter,) = pathway(tmp_path, GAS, limit), limit
    assert f"but {parameter} of {limit[parameter][0][0]} is not kept." in text(result)
    assert told in text(result)
    assert result.summary["scenarios"]["a"]["limits_passed"][0]["parameter"] == parameter


def test_load_is_lost_before_fuel_is_overdrawn_and_the_verdict_says_so(tmp_path):
    result = pathway(tmp_path, plant("GT", 2, burns={"GAS": 2}), supply("FIELD", "GAS", most=8.76))
    assert by_year(result, "GT") == approx([4.38] * 3, abs=1e-5)
    assert "but up to 50% of a year's demand is unserved" in text(result)


def test_the_models_limit_on_investment_is_the_rate_of_building(tmp_path):
    wind = plant("WIND", capital=100) | {
        "TotalAnnualMaxCapacityInvestment": [("WIND", (0.2, 0, 0.3))]
    }
    assert by_year(pathway(tmp_path, GAS, wind), "WIND", "opened_gw") == approx([0.2, 0, 0.3])


def test_a_renewable_target_is_met(tmp_path):
    target = {
        "REMinProductionTarget": [((0, 0.2, 0.4),)],
        "RETagFuel": [("ELC", 1)],
        "RETagTechnology": [("WIND", 1)],
    }
    shares = pathway(tmp_path, GAS, WIND, target).years["variable_share"] - [0, 0.2, 0.4]
    assert 0 <= shares.min() <= shares.max() <= 0.025


def test_user_defined_constraints_are_kept_or_named(tmp_path):
    """Coal may give 2 TWh for each GW of wind, and investors build more wind than 0.6 GW."""
    own = {
        "UDCTag": [("TIED", 0), ("SITES", 0)],
        "UDCMultiplierActivity": [("COAL", "TIED", 1)],
        "UDCMultiplierTotalCapacity": [("WIND", "TIED", -2), ("WIND", "SITES", 1)],
        "UDCConstant": [("SITES", 0.6)],
    }
    wind = plant("WIND", capital=100) | {"TotalAnnualMaxCapacityInvestment": [("WIND", 0.25)]}
    result = pathway(tmp_path, GAS, plant("COAL", 2, cost=25), wind, own)
    assert by_year(result, "COAL") == approx([0.5, 1, 1.5], abs=1e-5)
    assert "UDCConstant of SITES in 2032 (0.75 against 0.6)" in text(result)


def test_a_limit_on_the_rise_of_activity_starts_from_the_year_before(tmp_path):
    limits = {
        "TotalTechnologyAnnualActivityUpperLimit": [("COAL", (2, 9, 9))],
        "TechnologyActivityIncreaseByModeLimit": [("COAL", 1, 0.5)],
    }
    result = pathway(tmp_path, GAS, plant("COAL", 2, cost=25), limits)
    assert by_year(result, "COAL") == approx([2, 3, 4.5], abs=1e-5)


def test_the_models_store_is_used(tmp_path):
    """Wind gives 1.5 GW in every other hour. The store keeps 0.2 GWh of each surplus."""
    table = STEADY.assign(wind=[1, 0] * 48)
    result = pathway(tmp_path, GAS, plant("WIND", 1.5), battery("CELL", 0.4, 0.2, 0.8), table=table)
    assert list(result.years["storage_gw"]) == approx([0.4] * 3)
    assert by_year(result, "GAS") == approx([0.8 / 2 * 8.76] * 3)
    assert list(result.years["storage_loss_twh"]) == approx([0.05 / 2 * 8.76] * 3)


def test_the_electricity_of_other_sectors_is_demand(tmp_path):
    pump = supply("PUMP", "HEAT", burns={"ELC": 0.25}) | {"AccumulatedAnnualDemand": [("HEAT", 4)]}
    assert by_year(pathway(tmp_path, GAS, pump), "GAS") == approx([9.76] * 3)


def fleet(result, kind, column):
    return result.fleets.query("fleet == @kind").set_index("technology")[column].to_dict()


@pytest.mark.slow
def test_a_chosen_year_is_replayed_within_the_models_limits(tmp_path):
    limit = {"TotalTechnologyAnnualActivityUpperLimit": [("DAM", (1, 2, 3))]}
    result = pathway(tmp_path, GAS, plant("DAM", 1), limit, scenario={"replay_years": [2031]})
    assert fleet(result, "simulated", "output_twh")["GAS"] == approx(6.76, rel=0.002)
    assert "the fleet of 'a' in 2031 leaves 0% of demand unserved" in text(result)


@pytest.mark.slow
def test_a_replay_keeps_a_cap(tmp_path):
    coal, cap = plant("COAL", 2, cost=25, co2=0.9), {"AnnualEmissionLimit": [("CO2", 5)]}
    result = pathway(tmp_path, GAS, coal, cap, scenario={"replay_years": [2031]})
    twh = fleet(result, "simulated", "output_twh")
    assert (twh["COAL"], twh["GAS"]) == approx((2.992, 5.768), rel=0.002)


def test_a_fleet_that_no_dispatch_keeps_within_the_limits_is_in_the_verdict(tmp_path):
    least = {"TotalTechnologyAnnualActivityLowerLimit": [("GAS", 20)]}
    result = pathway(tmp_path, GAS, least, scenario={"replay_years": [2031]})
    assert "is not kept and the fleet of 2031 could not be replayed." in text(result)
    assert any("No dispatch" in note for note in result.notes)


@pytest.mark.slow
@pytest.mark.parametrize(("no_new", "gw"), [([], 1 / 0.4), (["WIND"], 0)])
def test_the_optimiser_has_the_scenarios_tax_and_bans(tmp_path, no_new, gw):
    """Wind costs 51 USD/MWh, and gas 45 before the tax and 65 with it."""
    scenario = {"carbon_tax": 50, "tax_growth": 0, "no_new": no_new, "replay_years": [2032]}
    result = pathway(tmp_path, GAS, WIND, scenario=scenario)
    assert fleet(result, "optimised", "capacity_gw")["WIND"] == approx(gw, abs=0.01)


def test_a_year_that_the_model_lacks_is_not_replayed(tmp_path):
    result = pathway(tmp_path, GAS, scenario={"replay_years": [2035]}, last_year=2035)
    assert "a: 2035 is not replayed, as the model has no data for it." in result.notes
