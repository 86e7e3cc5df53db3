"""What a run leaves, checked with the tools that users have."""

import json
import re
import shutil
import subprocess
import sys

import frictionless
import pandas as pd
import pytest

import osemosys_intermittency as oi
from tests.studies import BATTERY, GAS, SOLAR, WIND, study

CYCLE = {"time": {"method": "typical-days", "order": "staggered"}}
LOOP = {"reliability": {"max_unserved_share": 0.001}}
CALENDAR = {"time": {"method": "clustered-days", "days": 4, "brackets": 3}, **LOOP}


@pytest.fixture(scope="module", params=[CYCLE, LOOP, CALENDAR], ids=["cycle", "loop", "calendar"])
def run(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    keys = study(folder, generators={"solar": SOLAR, "wind": WIND, "gas": GAS}, **request.param)
    return keys, folder / "out", oi.run(keys, folder / "out").summary["objective"]


def glpsol_objective(glpsol, model, data, folder, *options):
    (folder / "results").mkdir(exist_ok=True)
    command = [glpsol, "-m", model, "-d", data, "-w", "solution.txt", *options]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    solution = (folder / "solution.txt").read_text(encoding="utf-8")
    assert "OPTIMAL" in solution
    return float(re.search(r"^s .* (\S+)$", solution, re.MULTILINE)[1])


@pytest.mark.slow
def test_glpsol_alone_gives_the_objective(run, glpsol, tmp_path):
    _, out, objective = run
    found = glpsol_objective(glpsol, out / "model.txt", out / "data.txt", tmp_path)
    assert found == pytest.approx(objective, rel=1e-6)


def test_upstreams_long_model_gives_it_once_injected(run, glpsol, upstream, tmp_path):
    _, out, objective = run
    oi.inject(upstream / "osemosys.txt", tmp_path / "long.txt")
    found = glpsol_objective(glpsol, tmp_path / "long.txt", out / "data.txt", tmp_path)
    assert found == pytest.approx(objective, rel=1e-6)


@pytest.mark.slow
def test_stock_otoole_makes_a_datafile_that_solves(run, glpsol, tmp_path):
    data = run[1] / "data"
    arguments = ["convert", "csv", "datafile", data, tmp_path / "d.txt", data / "config.yaml"]
    otoole = [sys.executable, "-c", "import otoole.cli; otoole.cli.main()"]
    subprocess.run([*otoole, *arguments], check=True, capture_output=True)
    found = glpsol_objective(glpsol, run[1] / "model.txt", tmp_path / "d.txt", tmp_path)
    assert found == pytest.approx(run[2], rel=1e-4)  # otoole keeps six digits.


@pytest.mark.slow
def test_the_datapackage_validates(run):
    assert frictionless.validate(run[1] / "data" / "datapackage.json").valid


def test_the_result_costs_add_up_to_the_objective(run):
    costs = pd.read_csv(run[1] / "results" / "TotalDiscountedCost.csv")
    assert costs["VALUE"].sum() == pytest.approx(run[2], rel=1e-9)


@pytest.mark.slow
def test_the_same_inputs_give_the_same_bytes(run, tmp_path):
    keys, first, _ = run
    oi.run(keys, tmp_path / "again")
    for path in (path for path in first.rglob("*") if path.is_file()):
        assert (tmp_path / "again" / path.relative_to(first)).read_bytes() == path.read_bytes(), (
            path
        )


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["glpsol", "cbc"])
@pytest.mark.parametrize("keys", [CYCLE, LOOP], ids=["cycle", "loop"])
def test_other_solvers_give_the_same_objective(tmp_path, solver, keys):
    if not shutil.which(solver):
        pytest.skip(f"{solver} is not installed")
    keys = study(tmp_path, **keys)
    expected = oi.run(keys).summary["objective"]
    assert oi.run(keys, solver=solver).summary["objective"] == pytest.approx(expected, rel=1e-6)


def test_slice_stops_at_the_data(tmp_path, glpsol):
    keys, out = study(tmp_path, **CYCLE), tmp_path / "out"
    oi.slice(keys, out)
    assert not (out / "results").exists()
    found = glpsol_objective(glpsol, out / "model.txt", out / "data.txt", tmp_path)
    assert found == pytest.approx(oi.run(keys).summary["objective"], rel=1e-6)


def test_odd_names_stay_names_in_every_file(tmp_path):
    names = ["=1+1", "it's; end; /* #", "NA", "éolien <b>", "007"]
    generators = dict(zip(names, [SOLAR, WIND, GAS, WIND], strict=False))
    keys = study(tmp_path, generators=generators, storage={names[-1]: BATTERY}, **LOOP)
    first = oi.run(keys, tmp_path / "out").summary
    assert list(json.loads((tmp_path / "out/summary.json").read_bytes())["capacity"]) == names
    assert "\n'=1+1," in (tmp_path / "out/plan.csv").read_text(encoding="utf-8")
    assert oi.replay(keys, results=tmp_path / "out").summary["capacity"] == first["capacity"]
