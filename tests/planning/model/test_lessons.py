"""The data that a repair writes gives the plan and, once it is edited, answers as the hours do."""

import re
from dataclasses import replace

import pytest
from pytest import approx

import osemosys_intermittency as oi
from osemosys_intermittency.dataset.dataset import VALUE, Dataset
from osemosys_intermittency.dataset.formats.convert import read_dataset
from osemosys_intermittency.dataset.formats.folder_writer import write_folder
from osemosys_intermittency.dataset.standard import complete, parameter, with_rows
from osemosys_intermittency.mathprog.model import load_model
from osemosys_intermittency.solvers.problem import Problem
from tests.planning.guesses.models import cost as present_cost
from tests.planning.guesses.test_model_files import EQUATIONS, HEAD
from tests.planning.model.models import both_seasons, model_study, national
from tests.planning.test_folder import glpsol_objective
from tests.studies import weather

TARGET = 1e-4


def gas_and_wind():
    """A flat 1 GW, for one year. Plant lasts for that year, and nothing is discounted."""
    names, slices = ("GAS", "WIND", "BACKSTOP"), ("DAY", "NIGHT")
    rows = {
        "DiscountRate": [("R", 0)],
        "YearSplit": [(one, 2030, 0.5) for one in slices],
        "SpecifiedAnnualDemand": [("R", "ELC", 2030, 31.536)],
        "SpecifiedDemandProfile": [("R", "ELC", one, 2030, 0.5) for one in slices],
        "CapacityFactor": [("R", "WIND", one, 2030, 1 / 3) for one in slices],
        "CapacityToActivityUnit": [("R", name, 31.536) for name in names],
        "OutputActivityRatio": [("R", name, "ELC", 1, 2030, 1) for name in names],
        "CapitalCost": [("R", "GAS", 2030, 60), ("R", "WIND", 2030, 80)],
        "VariableCost": [("R", "GAS", 1, 2030, 25), ("R", "BACKSTOP", 1, 2030, 9999)],
    }
    sets = {"REGION": ("R",), "YEAR": (2030,), "TECHNOLOGY": names, "FUEL": ("ELC",)}
    sets |= {"MODE_OF_OPERATION": (1,), "TIMESLICE": slices}
    return complete(Dataset(sets, {name: parameter(name, own) for name, own in rows.items()}))


def multiplied(data, name, factor, technology=None):
    rows = data.parameters[name].rows.copy()
    rows.loc[rows["TECHNOLOGY"] == technology if technology else slice(None), VALUE] *= factor
    return data.changed(parameters={name: replace(data.parameters[name], rows=rows)})


def is_held(data):
    return any("HP1" in name for name in Problem(data, load_model(None)).matrix.row_names)


@pytest.fixture(scope="module")
def repaired(tmp_path_factory):
    folder = tmp_path_factory.mktemp("gas_and_wind")
    table, model = weather(days=10).assign(demand=1000), {"capacity_factor": {"WIND": "wind"}}
    model |= {"demand": {"ELC": "demand"}, "compare_original": False}
    goal = {"max_unserved_share": TARGET}
    result = oi.run(
        model_study(folder, gas_and_wind(), table, model, reliability=goal), folder / "o"
    )
    return folder / "o", result.summary["objective"]


@pytest.mark.slow
@pytest.mark.parametrize("factor", [1, 1.01, 0.8])
def test_the_cost_follows_the_demand(repaired, glpsol, tmp_path, factor):
    out, cost = repaired
    text, demand = (out / "data.txt").read_text("utf-8"), f"R ELC 2030 {31.536 * factor:g}"
    (tmp_path / "edited.txt").write_text(text.replace("R ELC 2030 31.536", demand), "utf-8")
    found = glpsol_objective(glpsol, out / "model.txt", tmp_path / "edited.txt", tmp_path)
    assert found == approx(factor * cost, rel=2 * TARGET)


def test_dear_wind_gives_way_to_gas(repaired, tmp_path):
    data = multiplied(read_dataset("csv", repaired[0] / "data"), "CapitalCost", 5, "WIND")
    write_folder(data, tmp_path)
    assert oi.solve("csv", tmp_path).objective == approx(60 + 25 * 31.536, rel=1e-3)


def test_six_digits_are_no_edit(repaired, tmp_path):
    text = (repaired[0] / "data.txt").read_text("utf-8")
    short = re.sub(r"\b\d+\.\d{6,}\b", lambda number: f"{float(number[0]):g}", text)
    (tmp_path / "short.txt").write_text(short, "utf-8")
    assert short != text
    assert is_held(read_dataset("datafile", tmp_path / "short.txt"))


@pytest.mark.slow
@pytest.mark.parametrize(
    "row",
    [
        ("VariableCost", "GAS", 1, 2030, 25.025),
        ("VariableCost", "GAS", 1, 2030, -25),
        ("TotalAnnualMaxCapacity", "WIND", 2030, 0),
        ("TotalAnnualMaxCapacity", "WIND", 2030, 1),
        ("OutputActivityRatio", "GAS", "ELC", 1, 2030, 0.99),
        ("DiscountRate", 0.001),
    ],
)
def test_any_edit_releases_the_plan(repaired, row):
    data = read_dataset("csv", repaired[0] / "data")
    assert not is_held(with_rows(data, {row[0]: [("R", *row[1:])]}))


def test_a_model_file_with_no_storage_takes_the_lessons(repaired, tmp_path):
    more = """param AccumulatedAnnualDemand{REGION, FUEL, YEAR};
    param TotalTechnologyAnnualActivityUpperLimit{REGION, TECHNOLOGY, YEAR};
    s.t. Most{r in REGION, t in TECHNOLOGY, y in YEAR}:
        sum{l in TIMESLICE} YearSplit[l,y] * RateOfActivity[r,l,t,1,y]
        <= TotalTechnologyAnnualActivityUpperLimit[r,t,y];"""
    (file := tmp_path / "own.txt").write_text(
        HEAD + more + EQUATIONS.replace("TAKERS", ""), "utf-8"
    )
    data = multiplied(read_dataset("csv", repaired[0] / "data"), "CapitalCost", 100, "WIND")
    found = Problem(data, load_model(file)).solve().objective
    assert found == approx(present_cost(60, 25 * 31.536), rel=1e-3)


@pytest.mark.slow
def test_spare_plant_does_not_make_up_for_a_cheap_grid(tmp_path):
    rows = {
        "OutputActivityRatio": [("R", "GRID", "HOME", 1, 2030, 1)],
        "InputActivityRatio": [("R", "GRID", "ELC", 1, 2030, 1)],
        "CapacityToActivityUnit": [("R", "GRID", 31.536)],
        "CapitalCost": [("R", "GRID", 2030, 0.5)],
        "ResidualCapacity": [("R", "GAS", 2030, 3), ("R", "WIND", 2030, 4)],
        "SpecifiedAnnualDemand": [("R", "ELC", 2030, 0), ("R", "HOME", 2030, 31.536)],
        "SpecifiedDemandProfile": [("R", "HOME", one, 2030, 0.5) for one in ("DAY", "NIGHT")],
    }
    sets = {"TECHNOLOGY": ("GAS", "WIND", "BACKSTOP", "GRID"), "FUEL": ("ELC", "HOME")}
    model = {"capacity_factor": {"WIND": "wind"}, "demand": {"HOME": "demand"}}
    data, goal = with_rows(gas_and_wind().changed(sets), rows), {"max_unserved_share": TARGET}
    study = model_study(tmp_path, data, weather(days=10), model, reliability=goal)
    grid = oi.run(study, tmp_path / "out").summary["capacity"]["GRID"]
    less = multiplied(read_dataset("csv", tmp_path / "out" / "data"), "SpecifiedAnnualDemand", 0.8)
    write_folder(less, tmp_path / "less")
    assert grid > 1.1
    assert oi.solve("csv", tmp_path / "less").capacity["GRID"] == approx(0.8 * grid, rel=0.01)


@pytest.mark.slow
def test_an_edited_national_model_comes_near_a_new_run_and_holds(tmp_path):
    def study(name, data):
        (tmp_path / name).mkdir()
        model, goal = {"compare_original": False}, {"max_unserved_share": 0.001}
        return model_study(tmp_path / name, data, both_seasons(16), model, reliability=goal)

    def edit(data):
        return multiplied(multiplied(data, "CapitalCost", 0.7, "PV"), "SpecifiedAnnualDemand", 1.1)

    oi.run(study("first", national()), tmp_path / "out")
    write_folder(edit(read_dataset("csv", tmp_path / "out" / "data")), tmp_path / "edited")
    cost = oi.solve("csv", tmp_path / "edited", out=tmp_path / "solved").objective
    again = study("again", edit(national()))
    assert cost == approx(oi.run(again).summary["objective"], rel=0.02)
    assert oi.replay(again, results=tmp_path / "solved").summary["unserved_share"] < 0.005
