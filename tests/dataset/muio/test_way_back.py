"""A plan written into a copy of its case."""

import pandas as pd
import pytest
from pytest import approx

import osemosys_intermittency as oi
from osemosys_intermittency.dataset.formats.convert import read_dataset
from osemosys_intermittency.dataset.formats.folder_writer import write_folder
from osemosys_intermittency.dataset.formats.muio.writer import write_repaired_case
from osemosys_intermittency.dataset.grid import DataGrid
from osemosys_intermittency.dataset.standard import with_rows
from tests.dataset.muio.cases import as_zip, assert_same_data, by_muio
from tests.studies import weather

pytestmark = pytest.mark.slow

YEARS = (2030, 2031)


@pytest.fixture(scope="module")
def backups(tmp_path_factory):
    """The case, and its copy with 3 GW of gas in 2030 and a battery that the case never had."""
    folder = tmp_path_factory.mktemp("muio")
    source = as_zip(folder / "case.zip")
    data = read_dataset("muio", source, case_run="Dear").with_fuel_set("FUEL")
    sets = {
        "TECHNOLOGY": ["GAS", "SOLAR", "BAT"],
        "STORAGE": ["CELLS"],
        "MODE_OF_OPERATION": [1, 2],
    }
    rows = {
        "OutputActivityRatio": [("RE1", "BAT", "ELC", 1, year, 1) for year in YEARS],
        "InputActivityRatio": [("RE1", "BAT", "ELC", 2, year, 1.25) for year in YEARS],
        "TechnologyToStorage": [("RE1", "BAT", "CELLS", 2, 1)],
        "TechnologyFromStorage": [("RE1", "BAT", "CELLS", 1, 1)],
        "CapitalCost": [("RE1", "BAT", year, 7) for year in YEARS],
        "TotalAnnualMaxCapacityInvestment": [("RE1", "BAT", year, -1) for year in YEARS],
        "OperationalLifeStorage": [("RE1", "CELLS", 2)],
    }
    built = [("RE1", "GAS", 2030, 3), ("RE1", "BAT", 2031, 0.25), ("RE1", "SOLAR", 2030, 0.1)]
    results = {
        "NewCapacity": pd.DataFrame(built),
        "NewStorageCapacity": pd.DataFrame([("RE1", "CELLS", 2030, 0.004)]),
    }
    planned = with_rows(data.changed(sets=sets), rows)
    return source, write_repaired_case(source, "Dear", planned, results, folder, ["SOL*"])


def test_the_new_run_asks_for_the_plan_over_the_runs_own_scenarios(backups):
    assert backups[1].name == "Isle_repaired.zip"
    grid = DataGrid(read_dataset("muio", backups[1], case_run="Dear_repaired"))
    least = grid.dense("TotalAnnualMinCapacityInvestment")
    assert least.ravel() == approx([3, 0, 0, 0, 0, 0.25])
    assert grid.dense("ResidualStorageCapacity").ravel() == approx([0.004, 0.004])
    assert grid.dense("VariableCost")[0, 0, 0].tolist() == [20, 20]
    assert grid.dense("InputActivityRatio")[0, 2, 0, :, 0].tolist() == [0, 1.25]
    assert oi.solve("muio", backups[1], case_run="Dear_repaired").capacity["BAT"] == approx(0.25)


def test_an_earlier_run_keeps_its_objective(backups):
    before, after = (oi.solve("muio", backup, case_run="Cheap").objective for backup in backups)
    assert after == approx(before)


@pytest.mark.parametrize("run", ["Cheap", "Dear_repaired"])
def test_muio_reads_the_copy_as_we_do(backups, run, tmp_path):
    theirs = by_muio(backups[1], run, tmp_path)
    assert_same_data(read_dataset("muio", backups[1], case_run=run), theirs)


def test_a_repaired_case_can_be_repaired_again(backups, tmp_path):
    data = read_dataset("muio", backups[1], case_run="Dear")
    results = {"NewCapacity": pd.DataFrame([("RE1", "GAS", 2031, 2)])}
    again = write_repaired_case(backups[1], "Dear", data, results, tmp_path)
    read = read_dataset("muio", again, case_run="Dear_repaired_2")
    assert read.notes[0].endswith("DearGas, Repaired_2.")


def test_run_on_a_case_leaves_its_repaired_copy(tmp_path):
    weather(days=20).to_csv(tmp_path / "hours.csv")
    model = {
        "data": str(as_zip(tmp_path / "case.zip")),
        "case_run": "Base",
        "demand": {"ELC": "demand"},
        "capacity_factor": {"SOLAR": "solar"},
    }
    result = oi.run({"profiles": str(tmp_path / "hours.csv"), "model": model}, tmp_path / "out")
    back = oi.solve("muio", tmp_path / "out" / "Isle_repaired.zip", case_run="Base_repaired")
    assert back.capacity["GAS"] == approx(result.summary["capacity"]["GAS"])
    assert back.capacity["GAS"] > 1


def test_the_new_runs_have_the_studys_changes_and_the_old_one_has_not(tmp_path):
    weather(days=4).to_csv(tmp_path / "hours.csv")
    more = {"parameter": "SpecifiedAnnualDemand", "where": {"YEAR": 2031}, "times": 1.5}
    model = {"data": str(as_zip(tmp_path / "case.zip")), "case_run": "Base", "changes": [more]}
    model |= {"demand": {"ELC": "demand"}, "capacity_factor": {"SOLAR": "solar"}}
    study = {"profiles": str(tmp_path / "hours.csv"), "model": model}
    oi.run(study | {"reliability": {"max_unserved_share": 1e-4}}, tmp_path / "out")
    for run, factor in {"Base": 1, "Base_repaired": 1.5, "Base_learnt": 1.5}.items():
        grid = DataGrid(read_dataset("muio", tmp_path / "out" / "Isle_repaired.zip", case_run=run))
        assert grid.dense("SpecifiedAnnualDemand").sum(axis=1)[0] == approx(
            [31.536, 31.536 * factor]
        )


def test_the_learnt_run_follows_an_edit_of_demand(tmp_path):
    weather(days=10).to_csv(tmp_path / "hours.csv")
    model = {"data": str(as_zip(tmp_path / "case.zip")), "case_run": "Base"}
    model |= {"demand": {"ELC": "demand"}, "capacity_factor": {"SOLAR": "solar"}}
    study = {"profiles": str(tmp_path / "hours.csv"), "model": model}
    result = oi.run(study | {"reliability": {"max_unserved_share": 1e-4}}, tmp_path / "out")
    copy, gas = tmp_path / "out" / "Isle_repaired.zip", result.summary["capacity"]["GAS"]
    own = oi.solve("muio", copy, case_run="Base")
    assert own.objective == approx(result.summary["original"]["objective"])
    assert own.capacity["GAS"] < 0.9 * gas
    assert oi.solve("muio", copy, case_run="Base_learnt").capacity["GAS"] == approx(gas, rel=0.01)
    # Solar is at its cap and gives nothing at the evening's peak, so gas must grow with demand.
    data = read_dataset("muio", copy, case_run="Base_learnt")
    more = [("RE1", "ELC", year, 1.1 * 31.536) for year in YEARS]
    write_folder(
        with_rows(data.with_fuel_set("FUEL"), {"SpecifiedAnnualDemand": more}), tmp_path / "more"
    )
    assert oi.solve("csv", tmp_path / "more").capacity["GAS"] == approx(1.1 * gas, rel=0.01)
