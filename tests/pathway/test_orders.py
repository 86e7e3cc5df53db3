"""What investors order: whatever pays, within limits, and the rest of the paper's method."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize_scalar

import osemosys_intermittency as oi
from osemosys_intermittency.simulation.pathway.simulation import simulate
from osemosys_intermittency.simulation.pathway.tables import (
    tabulate_curves,
    tabulate_plants,
    tabulate_years,
)
from osemosys_intermittency.study.pathway import Scenario
from tests.pathway.sectors import COAL, EMITTING, GAS, MIXED, PEAKER, keys, operator, run
from tests.studies import BATTERY, SOLAR, WIND, weather

NO_OUTAGES = {"forced_outage": 0, "planned_outage": 0, "reserve_margin": 0}
STEADY = weather(days=4).assign(demand=1000, wind=0.4)


def find_yearly_cost(plant):
    return plant["capital_cost"] * 0.05 / (1 - 1.05 ** -plant["life"]) + plant["fixed_cost"]


def shares_after(year, simulated):
    return tabulate_years(simulated).loc[year:, "variable_share"]


@pytest.mark.slow
@pytest.mark.parametrize("tax", [0, 40, 150])
@pytest.mark.parametrize("storage", [{}, {"battery": BATTERY}], ids=["no store", "battery"])
def test_with_constant_inputs_the_share_of_wind_and_solar_does_not_swing(tmp_path, tax, storage):
    study = keys(tmp_path, MIXED, storage, generators=EMITTING, last_year=2110)
    assert np.ptp(shares_after(2060, run(study, carbon_tax=tax, tax_growth=0))) < 0.1


def test_the_papers_rule_swings_and_the_page_says_so(tmp_path):
    scenario = {"carbon_tax": 150, "tax_growth": 0, "build_what_pays": False}
    study = keys(tmp_path, MIXED, generators=EMITTING, last_year=2110, scenarios={"a": scenario})
    result = oi.pathway(study)
    assert np.ptp(result.years.query("year >= 2060")["variable_share"]) > 0.1
    assert "their share swings up and down" in " ".join(str(result).split())


@pytest.mark.parametrize("capital_cost", [500, 1000])
def test_solar_settles_where_screening_curves_on_the_hours_put_it(tmp_path, capital_cost):
    table, solar = weather(days=60), SOLAR | {"capital_cost": capital_cost}
    plant = {"coal": COAL, "gas": GAS, "peaker": PEAKER}

    def cost(gw):
        """Each slice of the residual load goes to the plant that is cheapest for its hours."""
        load = np.sort((table["demand"] / 1000 - gw * table["solar"]).clip(lower=0))
        hours = 8.76 * (1 - np.arange(len(load)) / len(load))
        least = np.min(
            [find_yearly_cost(p) + hours * p["variable_cost"] for p in plant.values()], 0
        )
        return gw * find_yearly_cost(solar) + np.diff(load, prepend=0) @ least

    best = minimize_scalar(cost, bounds=(0, 5))
    settings = {"generators": {"*": {"construction_years": 0}}, "logit": 10, "last_year": 2120}
    study = keys(tmp_path, plant | {"solar": solar}, table=table, **settings, **NO_OUTAGES)
    assert cost(run(study).years[-1].capacity[-1]) == approx(best.fun, rel=0.003)


def test_no_plant_is_built_faster_than_it_may_be(tmp_path):
    # Wind gives a MWh for 37 USD and saves 45 of gas, so it is built as fast as it may be.
    traits = {"gas": {"existing": 1.3}, "wind": {"max_build": {2021: 0.1, 2023: 0.3}}}
    study = keys(tmp_path, {"gas": GAS, "wind": WIND}, table=STEADY, generators=traits)
    opened = tabulate_plants(run(study)).xs("wind", level="technology")["opened_gw"]
    assert list(opened.loc[:2025]) == approx([0, 0.1, 0.2, 0.3, 0.3, 0.3])


def test_a_rate_of_building_that_cannot_keep_up_is_named(tmp_path):
    traits = {"gas": {"existing": 1.2, "max_build": 0.01}}
    with pytest.raises(oi.InfeasibleError, match="built faster"):
        run(keys(tmp_path, {"gas": GAS}, table=STEADY, generators=traits))


@pytest.mark.parametrize("pays", [True, False])
def test_the_floor_on_renewables_holds_where_they_do_not_pay(tmp_path, pays):
    plant = {"gas": GAS, "wind": WIND | {"capital_cost": 9000}}
    traits = {"gas": {"existing": 1.2}, "wind": {"existing": 0.3}}
    sector = operator(keys(tmp_path, plant, table=STEADY, generators=traits))

    def shares(**scenario):
        simulated = simulate(sector, Scenario(build_what_pays=pays, **scenario))
        return tabulate_years(simulated)["renewable_capacity_share"]

    assert shares()[2040] < 0.1
    assert list(shares(keep_renewable_share=True)) == approx([0.2] * 21, abs=1e-3)
    rising = shares(renewable_floor={2020: 0.2, 2040: 0.4})
    assert list(rising[[2030, 2040]]) == approx([0.3, 0.4], abs=1e-3)


def test_a_floor_that_cannot_be_met_is_in_the_verdict(tmp_path):
    scenarios = {"green": {"renewable_floor": 0.5, "no_new": ["wind"]}}
    study = keys(tmp_path, {"gas": GAS, "wind": WIND}, table=STEADY, scenarios=scenarios)
    text = " ".join(str(oi.pathway(study)).split())
    assert "in 2040, but the floor of renewable capacity is not kept." in text


def test_fuel_grows_dearer_as_it_is_burnt(tmp_path):
    # Gas burns 17.52 TWh a year, which adds 1 USD to a MWh of gas, and 2 to one of electricity.
    plant = {"gas": GAS | {"capacity": 2}, "coal": COAL | {"capacity": 2, "variable_cost": 50}}
    fuels = {"gas": {"burnt_by": {"g*": 0.5}, "cost_rise": {175.2: 10}}}
    simulated = run(keys(tmp_path, plant, table=STEADY, fuels=fuels))
    years = simulated.years[:5]
    assert [year.prices.running[0] for year in years] == approx([45, 47, 49, 51, 51])
    assert [year.output[0] for year in years] == approx([1, 1, 1, 0, 0])
    assert np.diff(tabulate_years(simulated)["annual_cost_musd"])[0] == approx(2 * 8.76)


def test_the_system_load_factor_by_hand(tmp_path):
    # Wind blows in every other hour. A quarter of demand takes 0.5 GW of it, and spares no backup.
    table = STEADY.assign(wind=[1, 0] * 48)
    settings = {"shares": [0, 0.25, 0.5], "forced_outage": 0.2, "reserve_margin": 0.2}
    study = keys(tmp_path, {"gas": GAS, "wind": WIND | {"capacity": 0.5}}, table=table, **settings)
    assert list(tabulate_curves(operator(study))["system_load_factor"]) == approx(
        [1 / 1.5, 0.5, 0.4]
    )
    assert tabulate_years(run(study))["system_load_factor"].iloc[0] == approx(0.5)
