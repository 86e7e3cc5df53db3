"""MUIO 5.4 changed the salvage of technologies from a straight line to a sinking fund."""

import zipfile

import numpy as np
import pytest
from pytest import approx

import osemosys_intermittency as oi
from osemosys_intermittency.dataset.costs import technology_costs
from osemosys_intermittency.dataset.formats.convert import convert, read_dataset
from osemosys_intermittency.dataset.grid import DataGrid
from osemosys_intermittency.mathprog.fitting import (
    find_unused_data,
    fit_to_model,
    keep_effective_data,
)
from osemosys_intermittency.mathprog.model import Model
from tests.dataset.muio.cases import RUNS, as_zip, case_files

pytestmark = pytest.mark.slow

LEFT = {"straight line": 1 - 2 / 4, "sinking fund": 1 - (1.1**2 - 1) / (1.1**4 - 1)}
"""The share of a plant with a life of four years that is left after two, at 10%."""
BEFORE, AFTER = "Tue Jun 10 2025", "Mon Mar 02 2026 09:15:00 GMT+0300 (East Africa Time)"


def cost(rule):
    """1 GW of gas and 0.5 GW of solar are built once, and gas makes three quarters."""
    capital = 60 * 0.2868 * 3.4869  # MUIO's two annuity factors
    fuel = 0.75 * 31.536 * 10 / 1.1**0.5
    return capital * (1 - LEFT[rule] / 1.1**2) + fuel * (1 + 1 / 1.1)


def backup(folder, version="5.0", saved=None, run=None, solved=None):
    files = case_files({"Base": RUNS["Base"]})
    files["RT.json"]["OL"]["SC_0"] = [{"T_g": 4, "T_s": 4}]
    files["genData.json"] |= {"osy-version": version, "osy-date": saved}
    files["view/resData.json"]["osy-cases"][0]["Runtime"] = run
    path = as_zip(folder / "case.zip", files)
    if solved:
        with zipfile.ZipFile(path, "a") as archive:
            archive.writestr("WebAPP/DataStorage/Isle/res/Base/data_processed.txt", solved)
    return path


@pytest.mark.parametrize(
    ("signs", "rule"),
    [
        ({}, "sinking fund"),
        ({"version": "5.6", "saved": BEFORE}, "sinking fund"),
        ({"saved": BEFORE, "run": AFTER}, "sinking fund"),
        ({"saved": BEFORE, "solved": "set INPUTxFUEL:=;\nend;"}, "sinking fund"),
        ({"saved": BEFORE, "run": BEFORE}, "straight line"),
        ({"saved": AFTER, "solved": "set MODEperTECHNOLOGY[GAS]:= 1;\nend;"}, "straight line"),
        ({"version": "5.3"}, "straight line"),
    ],
)
def test_the_salvage_rule_follows_the_age_of_the_case(tmp_path, signs, rule):
    solved = oi.solve("muio", backup(tmp_path, **signs))
    assert solved.objective == approx(cost(rule))
    assert solved.results["TotalDiscountedCost"]["VALUE"].sum() == approx(cost(rule))
    version = "5.4 and later" if rule == "sinking fund" else "5.0 to 5.3"
    (note,) = (note for note in solved.notes if note.startswith("The equations are"))
    assert note.startswith(f"The equations are those of MUIO {version}")
    assert "--model-file" in note


def test_an_unpacked_case_shows_its_age_too(tmp_path):
    with zipfile.ZipFile(backup(tmp_path, solved="end;")) as archive:
        archive.extractall(tmp_path / "open")
    assert oi.solve("muio", tmp_path / "open").objective == approx(cost("straight line"))


@pytest.mark.parametrize("rule", LEFT)
@pytest.mark.parametrize("format", ["datafile", "csv", "excel"])
def test_converted_data_keeps_its_rule(tmp_path, format, rule):
    target = tmp_path / ("data.xlsx" if format == "excel" else "data")
    saved = BEFORE if rule == "straight line" else AFTER
    convert("muio", format, backup(tmp_path, saved=saved), target)
    assert oi.solve(format, target, out=tmp_path / "out").objective == approx(cost(rule))
    assert oi.solve("datafile", tmp_path / "out" / "data.txt").objective == approx(cost(rule))


def test_an_older_datafile_has_only_what_the_older_model_file_declares(tmp_path):
    convert("muio", "datafile", backup(tmp_path, saved=BEFORE), tmp_path / "data.txt")
    text = (tmp_path / "data.txt").read_text(encoding="utf-8")
    assert "INPUTx" not in text and "DepreciationMethod" not in text
    data = read_dataset("datafile", tmp_path / "data.txt")
    assert data.parameters["DepreciationMethod"].default == 2


@pytest.mark.parametrize("saved", [BEFORE, AFTER])
@pytest.mark.parametrize("rule", LEFT)
def test_cost_tables_follow_the_model_file_whatever_the_age_of_the_case(tmp_path, rule, saved):
    model = Model(
        "set REGION; set TECHNOLOGY; set COMMODITY; set YEAR; set EMISSION; set MODE_OF_OPERATION;"
        "set STORAGEINTRAYEAR; set MODEperTECHNOLOGY{TECHNOLOGY};"
        f"{'set INPUTxFUEL;' * (rule == 'sinking fund')}"
        "param PvAnnuity{REGION, TECHNOLOGY}; param OperationalLife{REGION, TECHNOLOGY};"
        "param CapitalCost{REGION, TECHNOLOGY, YEAR}; param DiscountRate{REGION};"
        "minimize cost: sum{r in REGION, t in TECHNOLOGY, y in YEAR}"
        " CapitalCost[r,t,y] * OperationalLife[r,t] * DiscountRate[r];",
        path=tmp_path / "model.txt",
    )
    data = read_dataset("muio", backup(tmp_path, saved=saved), declared=model.declared)
    assert "DepreciationMethod" not in find_unused_data(data, model)
    for grid in map(DataGrid, (data, keep_effective_data(fit_to_model(data, model)[0], model))):
        built = np.ones(grid.shape(["REGION", "TECHNOLOGY", "YEAR"]))
        idle = 0 * grid.dense("VariableCost")
        costs = technology_costs(grid, built, built, idle, 0 * built[:, :, None])
        left = costs["SalvageValue"] / costs["CapitalInvestment"]
        assert left[0, 0, 0] == approx(LEFT[rule])
