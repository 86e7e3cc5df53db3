"""Result files from the solution files of solvers that the user ran."""

import shutil
import subprocess
from xml.sax.saxutils import quoteattr

import highspy
import pandas as pd
import pytest
from click.testing import CliRunner
from pytest import approx

from osemosys_intermittency.cli.main import main
from osemosys_intermittency.dataset.formats.folder_writer import write_folder
from osemosys_intermittency.mathprog.model import load_model
from osemosys_intermittency.solvers.problem import write_problem
from tests.mathprog.systems import YEAR, R, gas_only

PLANT = "gas-fired plant"
PLAN = {f"NewCapacity(R,'gas~fired_plant',{YEAR})": 10}
PLAN[f"RateOfActivity(R,all,'gas~fired_plant',1,{YEAR})"] = 10


def problem(folder, plant=PLANT, **rows):
    """A plant that costs 3 to build and 2 to run, for a demand of 10."""
    made = [(R, plant, "power", 1, YEAR, 1)]
    data = gas_only(OutputActivityRatio=made, **rows).changed(sets={"TECHNOLOGY": [plant]})
    write_problem(data, load_model(None), folder)
    write_folder(data, folder / "data")


def solve_outside(folder, how, glpsol):
    def run(*words):
        subprocess.run(words, cwd=folder, check=True, capture_output=True)

    run(
        glpsol, "-m", "model.txt", "-d", "data.txt", "--wlp", "p.lp", "--wglp", "p.glp", "-w", "sol"
    )
    if how == "cbc":
        run(shutil.which("cbc") or pytest.skip("cbc is absent"), "p.lp", "solve", "-solu", "sol")
    elif how.startswith("highs"):
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.readModel(str(folder / "p.lp"))
        highs.run()
        highs.writeSolution(str(folder / "sol"), int(how[-1]))
        if "padded" in how:
            (folder / "sol").write_bytes((folder / "sol").read_bytes().replace(b"\n", b" \r\n"))


def results(folder, solver, *more, to=("csv", "out"), data=("datafile", "data.txt")):
    words = [solver, to[0], folder / "sol", folder / to[1], data[0], folder / data[1], *more]
    return CliRunner().invoke(main, ["results", *map(str, words)], catch_exceptions=False)


def table(folder, name):
    return pd.read_csv(folder / "out" / f"{name}.csv")


@pytest.mark.slow
@pytest.mark.parametrize("how", ["cbc", "glpk", "highs 0", "highs 1", "highs padded 0"])
@pytest.mark.parametrize(("plant", "unit", "capacity"), [(PLANT, 0, 10), ("Bełchatów", 4, 12)])
def test_a_solution_of_our_own_model_gives_every_result(
    tmp_path, glpsol, how, plant, unit, capacity
):
    problem(tmp_path, plant, CapacityOfOneTechnologyUnit=unit)
    solve_outside(tmp_path, how, glpsol)
    assert results(tmp_path, how.split()[0], "--glpk_model", tmp_path / "p.glp").exit_code == 0
    assert table(tmp_path, "NewCapacity").to_numpy().tolist() == [[R, plant, YEAR, capacity]]
    assert table(tmp_path, "TotalDiscountedCost")["VALUE"].sum() == approx(3 * capacity + 20)


@pytest.mark.parametrize("how", ["cbc", "glpk", "highs 0", "highs 1"])
def test_an_infeasible_solution_is_refused(tmp_path, glpsol, how):
    problem(tmp_path, TotalAnnualMaxCapacity=5)
    solve_outside(tmp_path, how, glpsol)
    assert results(tmp_path, how.split()[0], "--glpk_model", tmp_path / "p.glp").exit_code == 3
    assert not (tmp_path / "out").exists()


def cbc(status="Optimal", values=PLAN, mark=""):
    lines = [f"{mark}{n:7} {name} {value} 0" for n, (name, value) in enumerate(values.items())]
    return "\n".join([f"{status} - objective value 50", *lines])


def cplex(status):
    lines = [f"<variable name={quoteattr(name)} value='{value}'/>" for name, value in PLAN.items()]
    header = f"<header solutionStatusString='{status}' primalFeasible='1'/>"
    return f"<CPLEXSolution>{header}<variables>{''.join(lines)}</variables></CPLEXSolution>"


GUROBI = "# Objective value = 50\n" + "".join(f"{name} {value}\n" for name, value in PLAN.items())


@pytest.mark.parametrize(
    ("solver", "text", "code", "words"),
    [
        ("gurobi", GUROBI, 0, "Wrote"),
        ("cplex", cplex("integer optimal solution"), 0, "Wrote"),
        ("cplex", cplex("time limit exceeded"), 0, "so this is no optimum"),
        ("cplex", cplex("infeasible"), 3, "holds no plan"),
        ("cbc", cbc("Stopped on time"), 0, "'Stopped on time', so this is no optimum"),
        ("cbc", cbc("Stopped on iterations", mark="**"), 5, "no plan that meets"),
        ("cbc", cbc("Integer infeasible"), 3, "holds no plan"),
        ("cbc", cbc("Unbounded"), 5, "'Unbounded'"),
        ("cbc", GUROBI, 2, "not a whole solution file of cbc"),
        ("highs", cbc(), 2, "write_solution_style 0 or 1"),
        ("gurobi", "", 2, "not a whole solution file"),
        ("cbc", cbc(values={"NewCapacity(R,coal,2030)": 1}), 2, "coal, which the set TECHNOLOGY"),
        ("cbc", cbc(values={"x_3": 1}), 2, "give that file as --glpk_model"),
        ("cbc", cbc(values={"flow(1)": 1}), 2, "no plan of OSeMOSYS"),
    ],
)
def test_what_a_solution_file_says_decides_the_outcome(tmp_path, solver, text, code, words):
    problem(tmp_path)
    (tmp_path / "sol").write_text(text, encoding="utf-8")
    outcome = results(tmp_path, solver)
    assert (outcome.exit_code, words in outcome.output) == (code, True), outcome.output
    assert code or table(tmp_path, "TotalDiscountedCost")["VALUE"].tolist() == [50]


def test_the_config_names_the_files_and_the_solver_has_the_last_word(tmp_path):
    problem(tmp_path)
    own = {f"TotalDiscountedCost(R,{YEAR})": 77, "Spill(power)": 4}
    (tmp_path / "sol").write_text(cbc(values=PLAN | own), encoding="utf-8")
    indices = {"TotalDiscountedCost": "REGION, YEAR", "Spill": "FUEL", "Idle": "FUEL, YEAR"}
    entries = (f"{k}: {{type: result, dtype: float, indices: [{v}]}}\n" for k, v in indices.items())
    (tmp_path / "c.yaml").write_text("".join(entries), encoding="utf-8")
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "mine.txt").touch()
    assert results(tmp_path, "cbc", tmp_path / "c.yaml", "--write_defaults").exit_code == 0
    assert {path.stem for path in (tmp_path / "out").iterdir()} == {"mine", *indices}
    assert [table(tmp_path, name)["VALUE"].tolist() for name in indices] == [[77], [4], [0]]


@pytest.mark.parametrize("data", [("datafile", "data.txt"), ("csv", "data")])
def test_the_data_is_read_as_solve_reads_it(tmp_path, data):
    problem(tmp_path)
    datafile = tmp_path / "data.txt"
    datafile.write_bytes(b"/* otoole's parser\nstops here; */\n" + datafile.read_bytes())
    (tmp_path / "sol").write_text(cbc(), encoding="utf-8")
    assert results(tmp_path, "cbc", data=data).exit_code == 0
    assert table(tmp_path, "TotalDiscountedCost")["VALUE"].sum() == approx(3 * 10 + 20)


def test_a_workbook_has_a_sheet_for_each_result_with_the_years_across(tmp_path):
    problem(tmp_path)
    (tmp_path / "sol").write_text(cbc(), encoding="utf-8")
    for _ in range(2):
        assert results(tmp_path, "cbc", to=("excel", "out.xlsx")).exit_code == 0
    sheet = pd.read_excel(tmp_path / "out.xlsx", "NewCapacity")
    assert sheet.to_dict("records") == [{"REGION": R, "TECHNOLOGY": PLANT, YEAR: 10}]
