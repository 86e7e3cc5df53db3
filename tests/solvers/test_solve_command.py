"""The solve and inject commands, from files to files."""

import json
import shutil
import subprocess

import pandas as pd
import pytest
from click.testing import CliRunner
from pytest import approx

import osemosys_intermittency as oi
from osemosys_intermittency.cli.main import main
from osemosys_intermittency.dataset.formats.datafile_writer import format_datafile_text
from osemosys_intermittency.errors import InfeasibleError, InputError
from osemosys_intermittency.jobs.solve import solve_dataset
from osemosys_intermittency.mathprog.model import inject as inject_model
from osemosys_intermittency.solvers.problem import Problem
from tests.mathprog.systems import YEAR, R, by_glpsol, dialect, gas_only, solar_and_store, with_rows


def saved(data, folder):
    (folder / "in.txt").write_text(format_datafile_text(data), encoding="utf-8")
    return folder / "in.txt"


def files(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*.*")}


def test_solve_leaves_results_a_summary_and_files_for_glpsol(tmp_path, glpsol):
    data = with_rows(solar_and_store([1, 1, 0, 0]), OperationalLife=4, FixedCost=1)
    out = tmp_path / "out"
    run = CliRunner().invoke(
        main, ["solve", "datafile", str(saved(data, tmp_path)), "--out", str(out)]
    )
    cost = 2 * 100 / 4 + 2 * 1 + (2 + 1) * 1
    assert f"Objective: {cost:g}\n" in run.output
    assert json.loads((out / "summary.json").read_bytes()) == {
        "format_version": 1,
        "objective": approx(cost),
        "year": YEAR,
        "capacity": {"solar": approx(2), "battery": approx(1)},
        "storage_capacity": {"cells": approx(2)},
        "annual_cost": approx(cost),
    }
    built = pd.read_csv(out / "results" / "NewCapacity.csv")
    assert built.columns.tolist() == ["REGION", "TECHNOLOGY", "YEAR", "VALUE"]
    assert built.iloc[0].tolist() == [R, "solar", YEAR, approx(2)]
    assert by_glpsol(glpsol, out / "model.txt", out / "data.txt") == approx(cost)


def test_an_injected_file_solves_the_datafile_that_solve_wrote(tmp_path):
    solve_dataset("datafile", saved(solar_and_store([1, 0]), tmp_path), out=tmp_path / "out")
    run = CliRunner().invoke(
        main, ["inject", str(dialect("sparse").path), str(tmp_path / "model.txt")]
    )
    assert "NoCarrying" in run.output
    for model_file in (None, tmp_path / "model.txt"):
        solved = solve_dataset("datafile", tmp_path / "out" / "data.txt", model_file=model_file)
        assert (solved.objective, solved.capacity["solar"]) == approx((201, 2))


def test_the_same_input_gives_the_same_bytes_and_a_failure_keeps_them(tmp_path):
    out = tmp_path / "out"
    solve_dataset("datafile", saved(gas_only(), tmp_path), out=out)
    first = files(out)
    solve_dataset("datafile", saved(gas_only(), tmp_path), out=out)
    with pytest.raises(InfeasibleError):
        solve_dataset("datafile", saved(gas_only(TotalAnnualMaxCapacity=1), tmp_path), out=out)
    assert files(out) == first


def test_costs_that_do_not_sum_to_the_objective_are_warned_of(tmp_path):
    doubled = dialect(
        "sparse", tmp_path, ("VariableCost[r,t,m,y] *", "2 * VariableCost[r,t,m,y] *")
    )
    solved = solve_dataset("datafile", saved(gas_only(), tmp_path), model_file=doubled.path)
    assert "but the objective is 70" in solved.notes[-1]


@pytest.mark.parametrize("seconds", [0, -1, float("nan"), float("inf")])
def test_a_senseless_time_limit_is_refused(tmp_path, seconds):
    with pytest.raises(InputError, match="time limit"):
        solve_dataset("datafile", saved(gas_only(), tmp_path), time_limit=seconds)


def test_storage_is_reported_at_the_cost_that_a_faulty_model_gives_it(tmp_path):
    salvage = "- SalvageValueStorage[r,s,y]);"
    model = inject_model(dialect("sparse", tmp_path, (salvage, "- " + salvage)))
    problem = Problem(with_rows(solar_and_store([1, 0]), OperationalLifeStorage=4), model)
    results = problem.results(problem.solver.solve())
    assert results["DiscountedCostByStorage"]["VALUE"].tolist() == approx([1 + 3 / 4])
    assert results["TotalDiscountedCost"]["VALUE"].tolist() == approx([200 + 1 + 3 / 4])


def test_the_model_file_that_solve_wrote_draws_no_warning(tmp_path):
    out = tmp_path / "out"
    solve_dataset("datafile", saved(solar_and_store([1, 0]), tmp_path), out=out)
    again = solve_dataset("datafile", out / "data.txt", model_file=out / "model.txt")
    assert not [note for note in again.notes if note.startswith("Warning")]


@pytest.mark.parametrize(
    ("rows", "objective"),
    [
        ({"FixedCost": -1}, 40),
        ({"VariableCost": [(R, "gas", 1, YEAR, -2)]}, 10),
        ({"InputActivityRatio": [(R, "gas", "power", 1, YEAR, -1)]}, 25),
    ],
)
def test_a_negative_value_counts_as_given_and_draws_a_warning(tmp_path, rows, objective):
    solved = oi.solve("datafile", saved(gas_only(**rows), tmp_path))
    assert solved.objective == approx(objective)
    (warning,) = (note for note in solved.notes if note.startswith("Warning"))
    assert f"{next(iter(rows))} is negative for gas" in warning and "Upstream's long" in warning


def test_names_outside_ascii_are_solved_in_a_western_locale(tmp_path, monkeypatch):
    """There, GLPK takes the second byte of Á, ł and a dash in UTF-8 for a control character."""
    localedef = shutil.which("localedef") or pytest.skip("localedef is not installed")
    made = subprocess.run([localedef, "-f", "ISO-8859-1", "-i", "en_US", tmp_path / "western"])
    if made.returncode:
        pytest.skip("localedef has no sources for en_US")
    monkeypatch.setenv("LOCPATH", str(tmp_path))
    monkeypatch.setenv("LC_ALL", "western")
    name = "ÁGUA \N{EM DASH} Bełchatów"
    data = gas_only(OutputActivityRatio=1).changed(sets={"TECHNOLOGY": [name]})
    assert oi.solve("datafile", saved(data, tmp_path)).capacity == {name: approx(10)}
