"""Planning a model on its hours: the proof, the ways to stop, and what else a study may ask."""

import json
import os
import re
import signal
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import osemosys_intermittency as oi
from benchmarks.audit import audit
from osemosys_intermittency.cli.main import main
from osemosys_intermittency.dataset.standard import with_rows
from osemosys_intermittency.joint_solver import solve
from osemosys_intermittency.joint_solver.block_cut import derive_cut
from osemosys_intermittency.mathprog.injection import read_bundled_text
from osemosys_intermittency.model.read import read_inputs
from osemosys_intermittency.planning import monitor
from osemosys_intermittency.planning.joint import holding
from osemosys_intermittency.planning.joint.hourly import HourlyModel
from osemosys_intermittency.solvers.problem import SolverChoice
from tests.planning.model.models import YEARS, both_seasons, model_study, national
from tests.studies import weather

pytestmark = pytest.mark.slow

TARGET = {"max_unserved_share": 0.001}
BATTERY = {"fuel": "ELC_NORTH", "capital_cost": 200, "energy_cost": 150, "efficiency": 0.85}
BATTERY |= {"hours": 4, "life": 15}


def planned(folder, rows=None, model=None, days=20, **goal):
    model = {"compare_original": False} | (model or {})
    data = with_rows(national(), rows or {})
    return model_study(folder, data, both_seasons(days), model, reliability=TARGET | goal)


def told(result):
    return " ".join(str(result).split())


def yearly(*key, value):
    return [("R", *key, year, value) for year in YEARS]


def test_an_audit_by_arithmetic_finds_every_hour_and_limit_kept(tmp_path):
    caps = {"AnnualEmissionLimit": yearly("CO2", value=0.3)}
    model = {"write_hours": [2030, 2032], "add_storage": {"BATTERY": BATTERY}}
    result = oi.run(planned(tmp_path, caps, model), out := tmp_path / "out")
    assert result.summary["gap"] <= 0.001
    assert max(audit(out).values()) < 1e-4

    solved = result.results["TotalAnnualTechnologyActivityByMode"]
    both = result.replay["activity"].merge(solved, "outer", list(solved.columns[:-1])).fillna(0)
    assert both["VALUE_y"].to_numpy() == pytest.approx(both["VALUE_x"], rel=1e-3, abs=1e-6)

    hours = pd.read_csv(out / "replay" / "hours_2030.csv")
    hours.loc[7, "activity:R:CCGT:1"] += 30
    hours.to_csv(out / "replay" / "hours_2030.csv", index=False)
    assert audit(out)["bounds"] > 0.1


def test_a_battery_beside_a_seasonal_store_under_a_cap_that_falls_to_nearly_nothing(tmp_path):
    cavern = BATTERY | {"capital_cost": 1500, "energy_cost": 1, "efficiency": 0.38, "hours": 700}
    caps = [("R", "CO2", year, cap) for year, cap in zip(YEARS, (1.0, 0.1, 1e-4), strict=True)]
    stores = {"add_storage": {"BATTERY": BATTERY, "CAVERN": cavern}}
    keys = planned(tmp_path, {"AnnualEmissionLimit": caps}, stores, 365, max_unserved_share=2e-5)
    summary = oi.run(keys).summary
    assert summary["status"] == "target_met"
    assert 0 <= summary["gap"] <= 0.002
    assert min(summary["capacity"]["CAVERN"], summary["capacity"]["BATTERY"]) > 0.01


def test_a_cut_holds_at_any_prices(tmp_path):
    model = HourlyModel(read_inputs(planned(tmp_path, days=3)), SolverChoice())
    problem = model.formulate(model.make_options()).problem
    solution, random = solve.solve_jointly(problem, 1e-7), np.random.default_rng(0)
    for block, found in zip(problem.blocks, solution.blocks, strict=True):
        slack = []
        for noise in (0.0, 0.01, 1.0, 10.0):
            prices = found.prices * (1 + noise * random.normal(size=found.prices.shape))
            costs = {flow: c + noise * random.normal() for flow, c in found.costs.items()}
            cut = derive_cut(block, type(found)(found.flows, found.levels, prices, costs))
            slack.append(
                solution.values[list(cut.weights)] @ list(cut.weights.values()) - cut.right
            )
        assert abs(slack[0]) < 1e-3
        assert min(slack[1:]) > 0


def test_a_constraint_of_the_users_own_model_file_binds_in_the_replay(tmp_path):
    own = """s.t. GasPolicy{y in YEAR}: sum{r in REGION, l in TIMESLICE}
        YearSplit[l,y] * RateOfActivity[r,l,'CCGT',1,y] <= 0.5;\nsolve;"""
    (tmp_path / "own.txt").write_text(
        read_bundled_text("osemosys.txt").replace("solve;", own), "utf-8"
    )
    keys = planned(tmp_path, model={"model_file": tmp_path / "own.txt"})
    sliced = oi.run(keys | {"reliability": None, "time": {"method": "original"}})
    burnt = sliced.replay["activity"].query("TECHNOLOGY == 'CCGT'")["VALUE"]
    assert burnt.tolist() == pytest.approx([0.5] * 3, rel=1e-5)
    assert "GasPolicy" in told(sliced)
    repaired = oi.run(keys, tmp_path / "out")
    assert repaired.summary["status"] == "target_met"
    assert repaired.summary["gap"] <= 0.001
    assert repaired.replay["activity"].query("TECHNOLOGY == 'CCGT'")["VALUE"].max() <= 0.5 + 1e-9
    assert "GasPolicy" in (tmp_path / "out" / "model.txt").read_text("utf-8")


def test_a_past_year_gets_the_least_shortage_and_can_be_set_aside(tmp_path):
    frozen = [("R", name, 2030, 0) for name in ("CCGT", "WIND", "PV", "TURBINE")]
    rows = {"TotalAnnualMaxCapacityInvestment": frozen}
    result = oi.run(planned(tmp_path, rows))
    assert (result.summary["status"], result.summary["years_missed"]) == ("target_missed", [2030])
    assert result.summary["unserved_share"] == pytest.approx(1 - 0.2 * 31.536 / 30, abs=0.07)
    assert result.summary["years"]["2032"]["unserved_share"] <= 0.001
    assert re.search(r"in 2030, .*MaxCapacityInvestment of CCGT.*from_year: 2031", told(result))
    later = oi.run(planned(tmp_path, rows, from_year=2031))
    assert (later.summary["status"], list(later.summary["years"])) == (
        "target_met",
        ["2031", "2032"],
    )
    assert "Nothing is claimed for 2030" in told(later)


def test_a_repaired_model_is_planned_anew_as_the_model_itself_is(tmp_path):
    first = oi.run(planned(tmp_path, days=5), out := tmp_path / "out")
    loose = planned(tmp_path, days=5, max_unserved_share=0.05)
    again = {"data": out / "data.txt", "model_file": out / "model.txt", "compare_original": True}
    result = oi.run(loose | {"model": loose["model"] | again})
    cost = result.summary["replayed_cost"]
    assert cost == pytest.approx(oi.run(loose).summary["replayed_cost"], rel=2e-3)
    assert cost < 0.99 * first.summary["replayed_cost"]
    assert result.summary["original"]["objective"] == pytest.approx(first.summary["objective"])
    assert "UNSERVED" not in result.replay["power_system"].to_string()
    assert any("earlier repair" in note for note in result.notes)


def test_a_fuel_of_another_sector_balances_on_the_models_own_slices(tmp_path):
    data = national()
    more = {"TECHNOLOGY": (*data.sets["TECHNOLOGY"], "PIT"), "FUEL": (*data.sets["FUEL"], "ORE")}
    rows = {
        "OutputActivityRatio": yearly("PIT", "ORE", 1, value=1),
        "InputActivityRatio": yearly("FACTORY", "ORE", 1, value=1),
        "CapitalCost": yearly("PIT", value=20) + yearly("FACTORY", value=0.1),
        "AccumulatedAnnualDemand": yearly("STEEL", value=30),
    }
    keys = model_study(tmp_path, with_rows(data.changed(more), rows), both_seasons(10))
    result = oi.run(keys | {"reliability": TARGET})
    assert result.summary["gap"] <= 0.001
    named = oi.run(keys | {"reliability": TARGET, "time": {"method": "original"}})
    assert (named.summary["slices"], result.summary["slices"]) == (4, 4)
    assert named.summary["objective"] == pytest.approx(result.summary["objective"], rel=1e-3)
    rates = result.results["RateOfActivity"].set_index(["TECHNOLOGY", "YEAR", "TIMESLICE"])["VALUE"]
    assert (rates["PIT"] >= rates["FACTORY"] * (1 - 1e-6)).all()


def test_a_tiny_plant_that_the_model_insists_on_is_built(tmp_path):
    rows = {
        "TotalAnnualMinCapacity": yearly("PV", value=2e-5),
        "CapitalCost": yearly("PV", value=9e4),
    }
    result = oi.run(planned(tmp_path, rows, days=3, gap=0.01))
    assert "meets its target" in told(result)
    assert result.summary["capacity"]["PV"] >= 2e-5 * (1 - 1e-5)


def test_activities_that_the_slices_refuse_cost_a_warning_and_not_the_plan(tmp_path, monkeypatch):
    def refused(data, scope, plan, activity):
        activity = activity.copy()
        activity[0, data.sets["TECHNOLOGY"].index("MINE")] = 0
        return with_held_plan(data, scope, plan, activity)

    keys = planned(tmp_path, days=3) | {"time": {"method": "original"}}
    expected, with_held_plan = oi.run(keys).summary, holding.add_held_plan
    monkeypatch.setattr(holding, "add_held_plan", refused)
    result = oi.run(keys)
    assert holding.NOT_HELD_WARNING in result.notes
    assert result.summary["capacity"]["WIND"] == pytest.approx(expected["capacity"]["WIND"], 1e-3)
    assert result.summary["replayed_cost"] == pytest.approx(expected["replayed_cost"], rel=1e-3)


def test_the_results_give_no_year_less_of_a_budget_than_its_hours_need(tmp_path):
    result = oi.run(planned(tmp_path, {"ModelPeriodEmissionLimit": [("R", "CO2", 1.5)]}, days=5))
    needed = 0.1 * result.replay["activity"].query("TECHNOLOGY == 'CCGT'")["VALUE"].to_numpy()
    given = result.results["AnnualEmissions"]["VALUE"].to_numpy()
    assert given.sum() <= 1.5 + 1e-7
    assert (given >= needed * (1 - 1e-5) - 1e-7).all()


def test_years_that_the_model_does_not_have_are_refused(tmp_path):
    with pytest.raises(oi.InputError, match=r"replay_years has 2040.*2030 to 2032"):
        oi.run(planned(tmp_path, model={"replay_years": [2040]}))
    with pytest.raises(oi.InputError, match="from_year leaves no year"):
        oi.run(planned(tmp_path, from_year=2050))


def test_whole_units_hold_and_the_verdict_says_why_the_gap_is_wider(tmp_path):
    result = oi.run(planned(tmp_path, {"CapacityOfOneTechnologyUnit": yearly("CCGT", value=0.4)}))
    units = result.results["NewCapacity"].query("TECHNOLOGY == 'CCGT'")["VALUE"] / 0.4
    assert result.summary["status"] == "target_met"
    assert units.to_numpy() == pytest.approx(units.round(), abs=1e-6)
    assert "fractions of a unit" in told(result)


def test_limits_that_no_dispatch_keeps_are_named_with_their_year(tmp_path):
    least = {"TotalTechnologyAnnualActivityLowerLimit": [("R", "CCGT", 2031, 20.0)]}
    (tmp_path / "results").mkdir()
    (tmp_path / "results" / "NewCapacity.csv").write_text(
        "REGION,TECHNOLOGY,YEAR,VALUE\nR,FACTORY,2030,9\nR,WIND,2030,3\n", "utf-8"
    )
    with pytest.raises(oi.InfeasibleError, match=r"(?s)all demand shed.*LowerLimit of 20.*2031"):
        oi.replay(planned(tmp_path, least), results=tmp_path / "results")


def test_a_time_limit_gives_the_plan_so_far_with_an_honest_gap(tmp_path):
    optimum = oi.run(planned(tmp_path)).summary["replayed_cost"]
    summary = oi.run(planned(tmp_path, time_limit=1e-3)).summary
    assert summary["status"] == "time_limit"
    assert summary["lower_bound"] <= optimum < summary["replayed_cost"]


def test_ctrl_c_ends_the_planning_with_a_plan_that_holds(tmp_path, monkeypatch):
    def progress(line):
        found = re.match(r"Planning on every hour: about (\d+)% done, .*\d+ s so far$", line)
        if found and int(found[1]) >= 60:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(monitor, "QUIET_SECONDS", 0.0)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        result = oi.run(planned(tmp_path), progress=progress)
    finally:
        signal.signal(signal.SIGINT, before)
    assert result.summary["status"] == "interrupted"
    assert result.summary["years_missed"] == []
    assert result.summary["gap"] > 0.001
    optimum = oi.run(planned(tmp_path)).summary["replayed_cost"]
    assert (
        result.summary["lower_bound"] <= optimum < result.summary["replayed_cost"] < 1.1 * optimum
    )


def test_the_command_shows_progress_from_the_solvers_threads(tmp_path, monkeypatch):
    monkeypatch.setattr(monitor, "QUIET_SECONDS", 0.0)
    study = tmp_path / "study.yaml"
    study.write_text(json.dumps(planned(tmp_path, days=3), default=str), "utf-8")
    result = CliRunner().invoke(main, ["run", str(study), "--out", str(tmp_path / "out")])
    assert result.exit_code == 0
    assert re.search(r"Replaying the plan: about \d+% done, .*\d+ s so far", result.stderr)


def test_a_solver_that_stalls_never_claims_that_no_plan_exists(tmp_path, monkeypatch):
    solve_jointly = solve.solve_jointly

    def stalling(*given, **named):
        with monkeypatch.context() as patch:
            patch.setattr("osemosys_intermittency.joint_solver.progress.MOST_ITERATIONS", 2)
            return solve_jointly(*given, **named)

    optimum = oi.run(planned(tmp_path)).summary["replayed_cost"]
    monkeypatch.setattr("osemosys_intermittency.planning.joint.optimum.solve_jointly", stalling)
    result = oi.run(planned(tmp_path))
    assert "No plan can" not in told(result)
    assert result.summary["lower_bound"] <= optimum
    assert (result.summary["status"] == "target_met") == (result.summary["unserved_share"] <= 0.001)


def test_a_model_too_large_for_memory_is_told_so(tmp_path, monkeypatch):
    monkeypatch.setattr("psutil.virtual_memory", lambda: type("Memory", (), {"total": 1000}))
    with pytest.raises(oi.InputError, match=r"GB of memory.*weather_years"):
        oi.run(planned(tmp_path))


def test_the_plan_is_the_same_on_any_number_of_threads(tmp_path):
    script = f"import osemosys_intermittency as oi; print(oi.run({planned(tmp_path)!r}).summary)"
    runs = [
        subprocess.run(
            [sys.executable, "-c", script],
            env=os.environ | {"NUMBA_NUM_THREADS": str(threads)},
            capture_output=True,
            check=True,
        ).stdout
        for threads in (1, 3)
    ]
    assert runs[0] == runs[1]


@pytest.mark.parametrize("solver", ["glpsol", "cbc"])
def test_other_solvers_give_the_same_cost(tmp_path, solver, glpsol):
    keys = planned(tmp_path, days=5)  # It builds a store that is too small for glpsol to bound.
    expected = oi.run(keys).summary["objective"]
    found = oi.run(keys, solver=solver).summary["objective"]
    assert found == pytest.approx(expected, rel=1e-6)


def test_other_targets_are_priced_only_when_asked_for(tmp_path):
    assert "targets" not in oi.run(planned(tmp_path)).replay
    costs = oi.run(planned(tmp_path, compare_targets=[0.05, 0.0])).replay["targets"]["cost"]
    assert costs.index.tolist() == [0.05, 0.001, 0.0]
    assert costs.is_monotonic_increasing and costs.is_unique


@pytest.mark.parametrize("each_year", [False, True])
def test_weather_years_are_planned_on_or_kept_to_test_the_plan(tmp_path, each_year):
    table = weather(days=30, start="2021-04-01")
    table.index = pd.DatetimeIndex(
        [stamp + pd.DateOffset(years=n // 240) for n, stamp in enumerate(table.index)], name="time"
    )
    table.loc["2022", "wind"] *= 0.8
    table.loc["2023", "wind"] *= 0.2
    keys = planned(tmp_path, {"AnnualEmissionLimit": yearly("CO2", value=0.5)}, each_year=each_year)
    table.to_csv(keys["profiles"])
    summary = oi.run(keys | {"test_years": [2023]}).summary
    worst = max(year["worst_weather_year_share"] for year in summary["years"].values())
    assert summary["status"] == "target_met"
    assert (worst <= 0.001) == each_year
    assert summary["test_years"]["unserved_share"] > 0.05
