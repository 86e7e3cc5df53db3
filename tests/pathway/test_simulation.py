import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from osemosys_intermittency import InfeasibleError
from osemosys_intermittency.simulation.pathway.budget import meet_carbon_budget
from osemosys_intermittency.simulation.pathway.simulation import simulate
from osemosys_intermittency.simulation.pathway.tables import (
    tabulate_integration_costs,
    tabulate_plants,
    tabulate_years,
)
from osemosys_intermittency.study.pathway import Scenario
from tests.pathway.sectors import COAL, EMITTING, GAS, MIXED, PEAKER, keys, operator, run
from tests.studies import BATTERY, WIND, weather

NO_OUTAGES = {"forced_outage": 0, "planned_outage": 0, "reserve_margin": 0}


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    return operator(keys(tmp_path_factory.mktemp("mixed")))


@pytest.fixture(scope="module")
def every_kind(tmp_path_factory):
    plant = MIXED | {
        "dam": {},
        "chp": {"availability": 0.9},
        "geothermal": {"capacity": 0.05, "must_run": True},
        "tower": {"profile": "solar", "capital_cost": 3000, "life": 30},
    }
    traits = EMITTING | {
        "dam": {"capacity": {2020: 0.1, 2030: 0.2, 2035: 0.15}, "hydro": 0.4},
        "chp": {"capacity": {2020: 0.1}, "heating_degree_days": [5, 4, 3, 2, 1, 0] * 2},
        "tower": {"solar_thermal": {"hours": 8, "solar_multiple": 3}, "construction_years": 3},
        "wind": {"supply_curve": {0: 1, 2: 0.7}, "existing": 0.1, "learning_rate": 0.1},
    }
    folder, storage = tmp_path_factory.mktemp("all"), {"battery": BATTERY}
    return operator(keys(folder, plant, storage, generators=traits, demand_growth=0.02))


@settings(max_examples=5)
@given(st.floats(0, 300), st.booleans(), st.booleans())
def test_energy_and_stocks_balance_in_every_year(every_kind, tax, bands, early):
    scenario = Scenario(carbon_tax=tax, load_bands=bands, early_retirement=early)
    simulated = simulate(every_kind, scenario)
    years, plants = tabulate_years(simulated), tabulate_plants(simulated)
    supplied = years.eval("generation_twh - storage_loss_twh + unserved_twh")
    assert supplied.to_numpy() == approx(years["demand_twh"].to_numpy(), rel=1e-8)
    change = plants.eval("opened_gw - expired_gw - retired_early_gw")
    assert change.groupby("technology").cumsum().to_numpy() == approx(plants["capacity_gw"])
    assert (plants.filter(regex="_gw|_twh") >= -1e-12).all(axis=None)
    assert (plants["generation_twh"] <= plants["capacity_gw"] * 8.76 + 1e-9).all()
    assert (years["firm_gw"] > 1.098 * years["peak_gw"]).all()
    dam = plants.xs("dam", level="technology")
    assert dam.loc[[2020, 2025, 2040], "capacity_gw"].to_numpy() == approx([0.1, 0.15, 0.15])
    assert dam.loc[2020, "generation_twh"] == approx(0.1 * 0.4 * 8.76)


def test_dispatch_by_hand(tmp_path):
    # Of a steady 1 GW, wind gives 0.2 and must-run plant 0.1. Coal is 90% in service.
    table = weather(days=4).assign(demand=1000, wind=0.4)
    plant = {
        "peaker": PEAKER | {"capacity": 1},
        "coal": COAL | {"capacity": 0.5},
        "geothermal": {"capacity": 0.1, "must_run": True, "variable_cost": 500},
        "wind": WIND | {"capacity": 0.5},
    }
    study = keys(tmp_path, plant, table=table, generators={"coal": {"emissions": 1}})
    assert run(study).years[0].output == approx([0.25, 0.45, 0.1, 0.2])
    taxed = run(study, carbon_tax=80)
    assert taxed.years[0].output == approx([0.7, 0, 0.1, 0.2])
    assert taxed.price_list.tax[[0, 10]] == approx([80, 80 * 1.05**10])


def test_a_sharp_logit_tends_to_the_screening_curve_optimum(tmp_path):
    table = weather(days=365, start="2021-01-01").assign(demand=np.linspace(300, 1300, 8760))
    plant = {"coal": COAL, "gas": GAS, "peaker": PEAKER | {"variable_cost": 70}}
    traits = {"*": {"construction_years": 0}, "peaker": {"existing": 1.3}}
    study = keys(
        tmp_path, plant, table=table, generators=traits, logit=1e6, last_year=2200, **NO_OUTAGES
    )
    keep = [
        p["capital_cost"] * 0.05 / (1 - 1.05 ** -p["life"]) + p["fixed_cost"]
        for p in plant.values()
    ]
    # Two plants cost the same at these load factors, and load is above x for (1.3 - x) of the time.
    even = -np.diff(keep) / (8.76 * np.diff([p["variable_cost"] for p in plant.values()]))
    optimum = np.diff([0, *(1.3 - even), 1.3])
    late = np.mean([year.capacity for year in run(study).years[-60:]], axis=0)
    assert optimum.min() > 0.15
    assert late == approx(optimum, abs=1.3 / 20 / 2), "to within half of a load band"


def test_plant_opens_after_its_construction_and_closes_after_its_life(tmp_path):
    table = weather(days=4).assign(demand=1000)
    plant = {"old": {}, "gas": GAS | {"life": 6}}
    traits = {"old": {"capacity": {2027: 1, 2028: 0}}, "gas": {"construction_years": 3}}
    simulated = run(keys(tmp_path, plant, table=table, generators=traits, **NO_OUTAGES))
    gas = tabulate_plants(simulated).xs("gas", level="technology")
    assert gas.query("opened_gw > 0.01")["opened_gw"].to_dict() == approx(
        {2028: 1, 2034: 1, 2040: 1}, abs=0.002
    )
    interest = (1.05**3 - 1) / (3 * np.log(1.05))
    assert simulated.years[0].prices.capital[1] == approx(1000 * interest * 0.05 / (1 - 1.05**-6))


def test_investors_do_not_see_a_tax_coming(mixed):
    plain, taxed = (simulate(mixed, Scenario(carbon_tax=x, tax_year=2028)) for x in (0, 100))
    changed = (plain.stock.opened != taxed.stock.opened).any(axis=0)
    assert 2020 + changed.argmax() == 2028 + 4, "coal takes four years to build"


def test_each_doubling_takes_the_learning_rate_off_the_cost(tmp_path):
    traits = {"gas": {"learning_rate": 0.2, "capacity": {2020: 2, 2022: 4, 2024: 8}}}
    years = run(keys(tmp_path, {"gas": GAS}, generators=traits)).years
    capital = np.array([years[year].prices.capital[0] for year in (0, 3, 5)])
    assert capital / capital[0] == approx([1, 0.8, 0.64])


def test_sites_grow_poorer_along_the_supply_curve(tmp_path):
    # Half of demand takes 1.5 GW: the sites give 0.4 x (1 to 2/3), or 1/3 on average.
    table, plant = weather(days=4).assign(demand=1000, wind=0.4), {"wind": WIND, "gas": GAS}
    traits = {"wind": {"supply_curve": {0: 1, 3: 1 / 3}}}
    study = keys(tmp_path, plant, table=table, generators=traits, shares=[0, 0.25, 0.5, 0.75])
    row = tabulate_integration_costs(operator(study)).set_index("share").loc[0.5]
    assert row["marginal_credit"] == approx(0.4 * 2 / 3)
    assert row["load_factor_reduction"] == approx((row["basic"] + row["backup"]) / 2)


def test_each_switch_moves_the_mix_as_it_should(mixed):
    def table(**scenario):
        return tabulate_plants(simulate(mixed, Scenario(**{"carbon_tax": 150} | scenario)))

    def built(plants, name):
        return plants.xs(name, level="technology")["opened_gw"].iloc[1:].sum()

    usual = table()
    thermal = {"no_new": ["wind", "solar"], "carbon_tax": 0}
    assert built(table(load_bands=False, **thermal), "peaker") < built(table(**thermal), "peaker")
    assert built(table(no_new=["w*"]), "wind") == 0 < built(usual, "wind")
    # Investors who build whatever pays displace dirty plant whether or not it closes.
    usual, kept = (table(build_what_pays=False, early_retirement=x) for x in (True, False))
    assert kept["retired_early_gw"].sum() == 0 < usual["retired_early_gw"].sum()
    assert kept["emissions_mt"].sum() > usual["emissions_mt"].sum()


def test_the_grid_factor_falls_on_variable_plant_alone(tmp_path):
    study = keys(tmp_path, storage={}, grid_cost=400, generators={"*": {"grid_cost": 100}})
    usual, dear = (run(study, variable_grid_factor=x).years[0].prices for x in (1, 1.5))
    assert dear.connection / usual.connection == approx([1, 1, 1, 1.5, 1.5])
    assert dear.firm_grid == approx(4 * dear.connection)


def test_the_search_finds_the_tax_that_meets_a_budget(mixed):
    budget = simulate(mixed, Scenario(carbon_tax=70)).emissions.sum()
    found = meet_carbon_budget(mixed, Scenario(), budget)
    assert found.emissions.sum() <= budget
    assert found.scenario.carbon_tax == approx(70, rel=0.02)
    assert meet_carbon_budget(mixed, Scenario(), 1e6).scenario.carbon_tax == 0


def test_a_budget_that_no_tax_can_meet(mixed):
    with pytest.raises(InfeasibleError, match=r"no carbon tax meets .* 0 Mt.* gave the least"):
        meet_carbon_budget(mixed, Scenario(), 0)
