"""A market on one year of a model's plan, beside its replay. Demand is 1 GW, or 8.76 TWh."""

import math
import re
from functools import partial

import pandas as pd
import pytest
import yaml
from click.testing import CliRunner
from pytest import approx

import osemosys_intermittency as oi
from osemosys_intermittency.cli.main import main
from osemosys_intermittency.mathprog.model import load_model
from tests import small_models
from tests.small_models import STEADY, battery, plant, supply

pytestmark = pytest.mark.slow

model_study = partial(small_models.model_study, datafile=True)
COAL = plant("COAL", 1, cost=25, co2=0.9)
GAS = plant("GAS", 1, cost=45, co2=0.4)
SECOND = math.exp(-1) / 2
"""Of two equal plants whose priorities are two widths apart, the share of the second."""
REPLAYED = 2e-3
"""The replay's figures are good to this share."""


def results(folder, built=(("GAS", 2030, 0),)):
    (plan := folder / "plan").mkdir()
    columns = ["REGION", "TECHNOLOGY", "YEAR", "VALUE"]
    table = pd.DataFrame([("R", *row) for row in built], columns=columns)
    table.to_csv(plan / "NewCapacity.csv", index=False)
    return plan


def market(folder, *parts, **keys):
    return oi.market(model_study(folder, *parts, **keys), results=results(folder))


def twh(result, dispatch="market"):
    return result.tables["least_cost"].set_index("technology")[f"{dispatch}_twh"].to_dict()


def text(result):
    return " ".join(str(result).split())


def test_costs_set_the_priorities_and_the_replay_stands_beside_them(tmp_path):
    result = market(tmp_path, COAL, GAS)
    assert twh(result) == approx({"COAL": 8.76 * (1 - SECOND), "GAS": 8.76 * SECOND})
    assert twh(result, "least_cost") == approx({"COAL": 8.76, "GAS": 0}, abs=8.76 * REPLAYED)
    own, best = result.summary["market"], result.summary["least_cost"]
    assert own["running_cost"] == approx(8.76 * (25 + 20 * SECOND))
    assert own["emissions"] == approx(8.76 * (0.9 - 0.5 * SECOND))
    assert best["running_cost"] == approx(8.76 * 25, rel=REPLAYED)
    assert "The priorities are assumed" in text(result)


def test_given_priorities_take_the_place_of_costs(tmp_path):
    result = market(tmp_path, COAL, GAS, priority={"COAL": 3, "G*": 5})
    assert twh(result)["COAL"] == approx(8.76 * SECOND)


@pytest.mark.parametrize(("year", "gw"), [(2031, 0.5), (None, 1.5)])
def test_the_fleet_is_that_of_the_year_in_the_results(tmp_path, year, gw):
    study = model_study(tmp_path, GAS, plant("WIND", capital=1000))
    plan = results(tmp_path, [("WIND", 2031, 0.5), ("WIND", 2032, 1)])
    result = oi.market(study, results=plan, year=year)
    for dispatch in ("market", "least_cost"):
        assert result.summary[dispatch]["primary_renewable_share"] == approx(0.4 * gw, abs=REPLAYED)
    assert f"the plan's fleet of {year or 2032} is {0.4 * gw:.1%} renewable" in text(result)


def test_a_guess_at_what_is_renewable_is_told_until_the_study_says(tmp_path):
    study, plan = model_study(tmp_path, GAS, plant("WIND", 1)), results(tmp_path)
    assert "guessed from names" in text(oi.market(study, results=plan))
    result = oi.market(study | {"renewable": ["*"]}, results=plan)
    assert result.summary["market"]["primary_renewable_share"] == 1
    assert "guessed" not in text(result)


@pytest.mark.parametrize(("name", "share"), [("SEBMSTPH3", 1), ("GASOLINE", 0)])
def test_what_is_renewable_is_told_by_codes_too(tmp_path, name, share):
    result = market(tmp_path, GAS | {"ResidualCapacity": []}, plant(name, 2))
    assert result.summary["market"]["primary_renewable_share"] == share


@pytest.mark.parametrize(
    "limit",
    [
        {"TotalTechnologyAnnualActivityUpperLimit": [("DAM", 2)]},
        {"TotalTechnologyModelPeriodActivityUpperLimit": [("DAM", 6)]},
        {"AvailabilityFactor": [("DAM", 2 / 8.76)]},
        {"EmissionActivityRatio": [("DAM", "WATER", 1, 5)], "AnnualEmissionLimit": [("WATER", 10)]},
    ],
    ids=["a year", "the period", "availability", "as an emission"],
)
def test_a_plant_keeps_to_its_water(tmp_path, limit):
    result = market(tmp_path, GAS, plant("DAM", 1), limit)
    assert twh(result) == approx({"GAS": 6.76, "DAM": 2}, abs=1e-3)
    assert result.summary["market"]["limits_passed"] == []
    assert twh(result, "least_cost") == approx({"GAS": 6.76, "DAM": 2}, rel=REPLAYED)


def test_maintenance_limits_the_year_and_not_each_hour(tmp_path):
    """Wind meets all demand in every other hour. Gas then runs in full in the rest."""
    parts = GAS, plant("WIND", 1), {"AvailabilityFactor": [("GAS", 0.8)]}
    summary = market(tmp_path, *parts, table=STEADY.assign(wind=[1, 0] * 48)).summary
    assert summary["market"]["unserved_share"] == 0


def test_wind_that_a_limit_holds_back_is_curtailed(tmp_path):
    limit = {"TotalTechnologyAnnualActivityUpperLimit": [("WIND", 3)]}
    summary = market(tmp_path, GAS, plant("WIND", 2), limit).summary
    assert summary["market"]["curtailed_share"] == approx(1 - 3 / (0.8 * 8.76), rel=1e-4)


def test_one_year_does_not_owe_the_least_activity_of_the_whole_period(tmp_path):
    least = {"TotalTechnologyModelPeriodActivityLowerLimit": [("GAS", 10)]}
    result = market(tmp_path, COAL, GAS, least)
    assert twh(result, "least_cost")["COAL"] == approx(8.76, rel=REPLAYED)
    assert "LowerLimit of GAS, as the results lack the activities of the other" in text(result)


def test_a_cap_on_the_whole_period_leaves_a_year_what_the_plan_leaves_it(tmp_path):
    """The plan emits 7.884, 3.504 and 3.504. With a third of the 4.488 to spare, 2032 has 5."""
    plan, years = results(tmp_path), [("COAL", 2030), ("GAS", 2031), ("GAS", 2032)]
    columns = ["REGION", "TECHNOLOGY", "MODE_OF_OPERATION", "YEAR", "VALUE"]
    activity = pd.DataFrame([("R", name, 1, year, 8.76) for name, year in years], columns=columns)
    activity.to_csv(plan / "TotalAnnualTechnologyActivityByMode.csv", index=False)
    study = model_study(tmp_path, COAL, GAS, {"ModelPeriodEmissionLimit": [("CO2", 19.38)]})
    summary = oi.market(study, results=plan).summary
    assert summary["market"]["emissions"] == approx(5, abs=1e-3)
    assert summary["least_cost"]["emissions"] == approx(5, rel=REPLAYED)
    assert summary["left_out"] == summary["market"]["limits_passed"] == []


def test_a_constraint_that_only_the_model_file_has_is_kept(tmp_path):
    """Coal may run for a quarter of the year."""
    own = """s.t. Quota{r in REGION, y in YEAR}:
        TotalAnnualTechnologyActivityByMode[r,'COAL',1,y] <= 2.19 * TotalCapacityAnnual[r,'COAL',y];
    """
    bundled = load_model(None).text
    start = bundled.index("s.t. CapacityInService")
    (path := tmp_path / "own.txt").write_text(bundled[:start] + own + bundled[start:], "utf-8")
    study = model_study(tmp_path, COAL, GAS)
    study["model"]["model_file"] = path
    result = oi.market(study, results=results(tmp_path))
    assert twh(result) == approx({"COAL": 2.19, "GAS": 6.57}, abs=1e-3)
    assert result.summary["left_out"] == []


def test_a_cap_on_co2_moves_coal_behind_gas_until_it_is_kept(tmp_path):
    """0.9 coal + 0.4 (8.76 - coal) = 5."""
    cap = {"AnnualEmissionLimit": [("CO2", 5)]}
    result = market(tmp_path, COAL, GAS, cap, priority={"COAL": 7, "GAS": 5})
    assert twh(result) == approx({"COAL": 2.992, "GAS": 5.768}, abs=1e-3)
    assert "not kept" not in text(result)
    assert result.summary["least_cost"]["emissions"] == approx(5, rel=REPLAYED)


WASTE = plant("OLD", 1, burns={"WASTE": 4}), plant("NEW", 1, burns={"WASTE": 2})


def test_plants_share_no_more_fuel_than_the_other_sectors_leave(tmp_path):
    """Of 10 TWh of waste, a boiler needs 4."""
    heat = supply("BOILER", "HEAT", burns={"WASTE": 1}) | {"AccumulatedAnnualDemand": [("HEAT", 4)]}
    priority = {"OLD": 10, "NEW": 10, "GAS": 0}
    result = market(
        tmp_path, *WASTE, GAS, supply("BINS", "WASTE", most=10), heat, priority=priority
    )
    made = twh(result)
    assert 4 * made["OLD"] + 2 * made["NEW"] == approx(6, abs=2e-3)
    assert made["NEW"] > made["OLD"]
    assert sum(made.values()) == approx(8.76)


def test_load_is_shed_before_two_fuels_are_overdrawn(tmp_path):
    """The waste makes 3 TWh in the better plant, and the gas 4."""
    fuels = supply("BINS", "WASTE", most=6), supply("WELL", "METHANE", most=12)
    result = market(tmp_path, *WASTE, plant("GAS", 1, burns={"METHANE": 3}), *fuels)
    assert twh(result) == approx({"OLD": 0, "NEW": 3, "GAS": 4}, abs=0.01)
    assert result.summary["market"]["limits_passed"] == []
    assert "leaves 20% of demand unserved" in text(result)


def test_limits_that_hand_an_excess_round_are_all_reached_and_no_more_is_shed(tmp_path):
    limits = {"TotalTechnologyAnnualActivityUpperLimit": [("COAL", 4.3), ("GAS", 4.4)]}
    table = STEADY.assign(demand=[500 + 10 * hour for hour in range(96)])
    result = market(tmp_path, plant("COAL", 2, cost=25), plant("GAS", 2), limits, table=table)
    assert twh(result) == approx({"COAL": 4.3, "GAS": 4.4}, abs=1e-3)


def test_a_least_activity_moves_a_plant_forward(tmp_path):
    result = market(tmp_path, COAL, GAS, {"TotalTechnologyAnnualActivityLowerLimit": [("GAS", 6)]})
    assert twh(result) == approx({"COAL": 2.76, "GAS": 6}, abs=1e-3)


def test_a_target_that_no_priority_meets_is_in_the_verdict(tmp_path):
    """Wind runs first, and leaves gas 60% of demand."""
    least = {"TotalTechnologyAnnualActivityLowerLimit": [("GAS", 6)]}
    result = market(tmp_path, GAS, plant("WIND", 1), least)
    assert "but TotalTechnologyAnnualActivityLowerLimit of GAS is not kept." in text(result)
    (passed,) = result.summary["market"]["limits_passed"]
    assert (passed["limit"], passed["reached"]) == approx((6, 0.6 * 8.76))


def test_the_page_adds_up_plant_of_one_kind_and_calls_built_demand_so(tmp_path):
    plants, built = (GAS, plant("GAS2", 1, cost=45), plant("WIND", 1)), {"demand": "demand (built)"}
    study = model_study(tmp_path, *plants, table=STEADY.rename(columns=built))
    result = oi.market(study, tmp_path / "out", results=results(tmp_path))
    assert "on demand built from typical days." in text(result)
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert re.search(rf">Gas</t\w>\s*<td[^>]*>{0.6 * 8.76:.2f}<", page)
    assert re.search(r'"name": ?"Gas"', page)
    assert not re.search(r'"name": ?"GAS', page)


def test_a_store_has_the_plans_size(tmp_path):
    """Wind gives 1.5 GW in every other hour. The store keeps 0.2 GWh of each surplus."""
    parts = GAS, plant("WIND", 1.5), battery("CELL", 0.4, 0.2, 0.8)
    result = market(tmp_path, *parts, table=STEADY.assign(wind=[1, 0] * 48))
    for dispatch in ("market", "least_cost"):
        assert twh(result, dispatch)["GAS"] == approx(0.8 / 2 * 8.76, rel=REPLAYED)
    assert result.summary["market"]["curtailed_share"] == approx(0.25 / 1.5)


def test_the_electricity_of_other_sectors_is_demand(tmp_path):
    pump = supply("PUMP", "HEAT", burns={"ELC": 0.25}) | {"AccumulatedAnnualDemand": [("HEAT", 4)]}
    assert twh(market(tmp_path, plant("GAS", 2, cost=45), pump)) == approx({"GAS": 9.76})


def test_the_command_takes_the_study_that_run_takes(tmp_path):
    study = model_study(tmp_path, COAL, GAS, time={"method": "original"})
    study["profiles"], study["model"]["data"] = "weather.csv", "data.txt"
    (path := tmp_path / "study.yaml").write_text(yaml.safe_dump(study), encoding="utf-8")
    oi.run(path, tmp_path / "plan")
    arguments = [path, "--results", tmp_path / "plan", "--year", 2031, "--out", tmp_path / "out"]
    done = CliRunner().invoke(main, ["market", *map(str, arguments)])
    assert done.exit_code == 0, done.output
    assert "Not used, as only planning needs it: `time`." in done.output
    assert list(pd.read_csv(tmp_path / "out" / "least_cost.csv")["technology"]) == ["COAL", "GAS"]
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "The market beside the least cost" in page


@pytest.mark.parametrize(
    ("keys", "arguments", "built", "message"),
    [
        ({}, {"results": None}, "GAS", "Name the folder of its result files with --results"),
        ({}, {"year": 2040}, "GAS", "--year is 2040, .* 2030 to 2032"),
        ({}, {}, "OIL", "the TECHNOLOGY OIL, .* another model"),
        ({"priority": {"GSA": 1}}, {}, "GAS", "priority.*GSA"),
        ({"scenarios": {}}, {}, "GAS", "cannot take `scenarios`: on a `model`"),
    ],
)
def test_a_fault_is_explained(tmp_path, keys, arguments, built, message):
    plan = results(tmp_path, [(built, 2030, 0)])
    with pytest.raises(oi.InputError, match=message):
        oi.market(model_study(tmp_path, GAS, **keys), **{"results": plan} | arguments)
