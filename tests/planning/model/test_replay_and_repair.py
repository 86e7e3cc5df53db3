import re

import pandas as pd
import pytest
import yaml

import osemosys_intermittency as oi
from osemosys_intermittency.dataset.dataset import Dataset
from osemosys_intermittency.dataset.standard import complete, parameter, with_rows
from tests.browser import drawn
from tests.planning.model.models import YEARS, both_seasons, model_study, national
from tests.planning.test_folder import glpsol_objective
from tests.studies import GAS, SOLAR, WIND, hourly_optimum, study, weather

pytestmark = pytest.mark.slow

TIME = {"method": "typical-days", "seasons": 1}
TARGET = {"max_unserved_share": 0.001}


@pytest.fixture(scope="module")
def repaired(tmp_path_factory):
    folder = tmp_path_factory.mktemp("national")
    keys = model_study(folder, time=TIME, reliability=TARGET)
    return keys, folder / "out", oi.run(keys, folder / "out")


def test_the_power_system_is_derived_from_the_data(repaired):
    system = repaired[2].replay["power_system"].loc[2030]
    assert sorted(system[["technology", "role", "from", "to"]].to_numpy().tolist()) == [
        ["CCGT", "dispatchable plant", "", "ELC_NORTH"],
        ["FACTORY", "demand of another sector", "ELC_NORTH", ""],
        ["LINE", "line", "ELC_NORTH", "ELC_SOUTH"],
        ["LINE", "line", "ELC_SOUTH", "ELC_NORTH"],
        ["PV", "variable plant", "", "ELC_SOUTH"],
        ["RIVER", "inflow", "", "DAM (store)"],
        ["TURBINE", "discharging", "DAM (store)", "ELC_SOUTH"],
        ["WIND", "variable plant", "", "ELC_NORTH"],
    ]
    demand = repaired[2].replay["by_node"].loc[2030, "demand_gwh_per_year"].to_dict()
    # The factory takes 2 PJ for its 4 of steel, which are wanted by the year.
    assert demand == pytest.approx({"ELC_NORTH": 22e3 / 3.6, "ELC_SOUTH": 10e3 / 3.6})


def test_every_year_meets_the_target_and_the_original_does_not(repaired):
    summary = repaired[2].summary
    assert summary["status"] == "target_met"
    assert list(summary["years"]) == list(map(str, YEARS))
    assert 0.0009 < summary["unserved_share"] <= 0.001
    assert summary["unserved_share"] == max(y["unserved_share"] for y in summary["years"].values())
    assert summary["original"]["unserved_share"] > 0.01


def test_glpsol_gives_the_objective_with_the_plan_held(repaired, glpsol, tmp_path):
    _, out, result = repaired
    assert len(pd.read_csv(out / "data" / "HeldNewCapacity.csv")) > 0
    # The dear backstop makes glpsol stop short, unless it checks its basis in exact arithmetic.
    found = glpsol_objective(glpsol, out / "model.txt", out / "data.txt", tmp_path, "--xcheck")
    assert found == pytest.approx(result.summary["objective"], rel=1e-6)


def test_results_replay_alike_on_the_new_slices_and_on_the_original_ones(repaired, tmp_path):
    keys, out, result = repaired
    oi.solve("csv", keys["model"]["data"], out=tmp_path / "own")
    for folder, expected in ((out, result.summary), (tmp_path / "own", result.summary["original"])):
        years = oi.replay(keys, results=folder / "results").summary["years"]
        for year, figures in expected["years"].items():
            # Each replay is solved to 2e-5 of the cost, which is about 1e-7 of demand.
            assert years[year]["unserved_share"] == pytest.approx(
                figures["unserved_share"], abs=1e-7
            )


def test_the_page_draws_the_system_beside_the_original(repaired, tmp_path):
    page = drawn(repaired[1] / "report.html", tmp_path)
    for words in ("in all 3 years", "The original plan, on 4 slices", "What the replay leaves out"):
        assert words in page


def test_a_system_given_as_a_model_reaches_the_hourly_optimum(tmp_path):
    time = {"method": "typical-days", "order": "none", "seasons": 1}
    keys = study(tmp_path, time=time)
    oi.slice(keys, tmp_path / "first")
    model = {
        "data": tmp_path / "first" / "data",
        "demand": {"electricity": "demand"},
        "capacity_factor": {"solar": "solar", "wind": "wind"},
    }
    as_model = {"profiles": keys["profiles"], "model": model, "time": time, "reliability": TARGET}
    capacity = oi.run(as_model).summary["capacity"]
    keys["reliability"] = TARGET
    judged = hourly_optimum(keys, weather(), capacity)
    assert judged == pytest.approx(hourly_optimum(keys, weather()), rel=2e-3)


def two_regions(route):
    """A has 3 GW of plant and B has none. Each wants 1 GW."""
    rows = {
        "YearSplit": [("ALL", 2030, 1)],
        "CapacityToActivityUnit": [(r, "PLANT", 8.76) for r in "AB"],
        "OutputActivityRatio": [(r, "PLANT", "ELC", 1, 2030, 1) for r in "AB"],
        "SpecifiedAnnualDemand": [(r, "ELC", 2030, 8.76) for r in "AB"],
        "SpecifiedDemandProfile": [(r, "ELC", "ALL", 2030, 1) for r in "AB"],
        "ResidualCapacity": [("A", "PLANT", 2030, 3)],
        "TradeRoute": [("A", "B", "ELC", 2030, route), ("B", "A", "ELC", 2030, route)],
    }
    sets = {"REGION": ("A", "B"), "YEAR": (2030,), "TECHNOLOGY": ("PLANT",), "FUEL": ("ELC",)}
    sets |= {"MODE_OF_OPERATION": (1,), "TIMESLICE": ("ALL",)}
    return complete(Dataset(sets, {name: parameter(name, given) for name, given in rows.items()}))


def replay_as_built(tmp_path, dataset, **model):
    (tmp_path / "results").mkdir()
    (tmp_path / "results" / "NewCapacity.csv").write_text("REGION,TECHNOLOGY,YEAR,VALUE\n", "utf-8")
    model = {"demand": {"ELC": "demand"}, "capacity_factor": {}, "backstops": []} | model
    keys = model_study(tmp_path, dataset, weather().assign(demand=1.0), model)
    return oi.replay(keys, results=tmp_path / "results")


@pytest.mark.parametrize(("route", "in_b"), [(1, 0), (0, 1)])
def test_a_trade_route_joins_regions(tmp_path, route, in_b):
    by_node = replay_as_built(tmp_path, two_regions(route)).summary["unserved_share_by_node"]
    assert by_node == pytest.approx({"ELC in A": 0, "ELC in B": in_b})


@pytest.mark.parametrize(
    ("rows", "treat_as", "unserved"),
    [
        ({"AvailabilityFactor": [("A", "PLANT", 2030, 0.5)]}, {}, 0.25),
        ({"TotalTechnologyAnnualActivityUpperLimit": [("A", "PLANT", 2030, 8.76)]}, {}, 0.5),
        ({"AvailabilityFactor": [("A", "PLANT", 2030, 0.5)]}, {"PLANT": "dispatchable"}, 0),
        ({}, {"P*": "ignored"}, 1),
    ],
)
def test_limits_on_energy_and_the_studys_overrides(tmp_path, rows, treat_as, unserved):
    result = replay_as_built(tmp_path, with_rows(two_regions(1), rows), treat_as=treat_as)
    assert result.summary["unserved_share"] == pytest.approx(unserved, abs=1e-6)


def test_a_cap_on_emissions_is_kept_and_what_it_costs_in_shortage_is_shown(tmp_path):
    limit = {"AnnualEmissionLimit": [("R", "CO2", year, 0.05) for year in YEARS]}
    keys = model_study(tmp_path, with_rows(national(), limit), time={"method": "seasons"})
    result = oi.run(keys)
    exceeded = result.replay["excesses"].set_index(["name", "year"])
    assert exceeded.loc[("CO2", 2030), "allowed"] == pytest.approx(0.05)
    assert exceeded.loc[("CO2", 2030), "replayed"] > 0.06
    activity = result.replay["activity"].query("TECHNOLOGY == 'CCGT'")["VALUE"]
    assert (0.1 * activity).tolist() == pytest.approx([0.05] * 3, rel=1e-5)
    assert (0.1 * activity <= 0.05 + 1e-12).all()
    year = result.summary["years"]["2030"]
    assert year["unserved_share_without_limits"] < year["unserved_share"]
    assert "AnnualEmissionLimit of CO2" in " ".join(str(result).split())


def test_a_plan_is_made_against_outages_and_checked_on_fresh_ones(tmp_path):
    failing = {"CCGT": {"rate": 0.1, "repair_hours": 5, "unit_size": 0.1}}
    keys = model_study(
        tmp_path, table=both_seasons(10), time=TIME, reliability={"max_unserved_share": 0.005}
    )
    keys["model"]["compare_original"] = False
    plain = oi.run(keys).summary
    keys |= {"outages": {"samples": 200, "technologies": failing}, "capacity_credit": ["WIND"]}
    summary = oi.run(keys, tmp_path / "out").summary
    assert summary["objective"] > plain["objective"]
    assert summary["unserved_share"] - 2 * summary["unserved_share_se"] <= 0.005
    tags = pd.read_csv(tmp_path / "out" / "ReserveMarginTagTechnology.csv")
    assert tags["YEAR"].tolist() == list(YEARS)
    assert tags["VALUE"].between(0, 0.4).all()


def test_caps_that_keep_a_year_from_the_target_are_named(tmp_path):
    table = weather(days=40)
    table.loc["2021-04-05", ["wind", "solar"]] = 0
    caps = [("R", name, year, 0.3) for name in ("CCGT", "TURBINE") for year in YEARS]
    dataset = with_rows(national(), {"TotalAnnualMaxCapacity": caps})
    result = oi.run(model_study(tmp_path, dataset, table, time=TIME, reliability=TARGET))
    assert result.summary["status"] == "target_missed"
    told = r"No plan can meet the target in 2030 to 2032.*April 2021.*MaxCapacity of .*CCGT \(0.3\)"
    assert re.search(told, " ".join(str(result).split()))


def test_an_iteration_limit_is_reported(tmp_path):
    keys = model_study(tmp_path, time=TIME, reliability=TARGET | {"max_iterations": 1})
    assert oi.run(keys).summary["status"] == "iteration_limit"


def test_results_of_another_model_are_refused_with_the_candidates(repaired, tmp_path):
    oi.run(
        study(tmp_path, generators={"solar": SOLAR, "wind": WIND, "gas": GAS}, time=TIME),
        tmp_path / "o",
    )
    with pytest.raises(
        oi.InputError, match=r"TECHNOLOGY battery, gas, solar, wind.*has MINE, CCGT"
    ):
        oi.replay(repaired[0], results=tmp_path / "o")


def test_a_fuel_that_may_be_electricity_is_asked_about(tmp_path):
    dataset = national()
    rows = {
        "OutputActivityRatio": [
            row
            for year in YEARS
            for row in (
                ("R", "CCGT", "ELC_NORTH", 1, year, 0),
                ("R", "CCGT", "X1", 1, year, 1),
                ("R", "WIRE", "ELC_NORTH", 1, year, 1),
            )
        ],
        "InputActivityRatio": [("R", "WIRE", "X1", 1, year, 1) for year in YEARS],
    }
    sets = {
        "FUEL": (*dataset.sets["FUEL"], "X1"),
        "TECHNOLOGY": (*dataset.sets["TECHNOLOGY"], "WIRE"),
    }
    keys = model_study(tmp_path, with_rows(dataset.changed(sets), rows), time=TIME)
    with pytest.raises(oi.InputError, match=r"X1 may be electricity.*ELC_NORTH, ELC_SOUTH, X1"):
        oi.run(keys)
    keys["model"]["electricity"] = ["ELC*", "X1"]
    system = oi.run(keys).replay["power_system"].loc[2030].set_index("technology")
    assert system.loc["WIRE", ["role", "gw"]].tolist() == ["line", float("inf")]


def test_simplicity_holds_in_all_its_years(shared, tmp_path):
    keys = yaml.safe_load((shared / "studies" / "simplicity.yaml").read_text("utf-8"))
    hours = pd.read_csv(shared / "studies" / keys["profiles"])
    hours[:8760].groupby(lambda hour: hour // 24 % 15).get_group(0).to_csv(
        tmp_path / "days.csv", index=False
    )
    keys["profiles"] = tmp_path / "days.csv"
    keys["model"] |= {key: shared / "studies" / keys["model"][key] for key in ("data", "config")}
    del keys["time"]
    summary = oi.run(keys, tmp_path / "out").summary
    shares = {year: figures["unserved_share"] for year, figures in summary["years"].items()}
    assert len(shares) == 27
    assert max(shares.values()) <= 0.0001
    assert summary["gap"] <= 0.001
    again = oi.replay(keys, results=tmp_path / "out" / "results").summary["years"]
    assert {year: again[year]["unserved_share"] for year in again} == pytest.approx(
        shares, abs=2e-6
    )
    assert summary["original"]["objective"] == pytest.approx(4497.319670, rel=1e-5)
