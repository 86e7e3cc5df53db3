"""A `system`, and its own data given back as a `model`, go the same way."""

import re

import pandas as pd
import pytest

import osemosys_intermittency as oi
from osemosys_intermittency.model.read import read_inputs
from osemosys_intermittency.solvers import problem
from tests.studies import BATTERY, GAS, SOLAR, WIND, study, weather

pytestmark = pytest.mark.slow

TARGET = {"reliability": {"max_unserved_share": 0.001}}
OUTAGES = {"outages": {"technologies": {"gas": {"rate": 0.1, "unit_size": 0.1}}, "samples": 20}}


def system(folder, **keys):
    generators = {"solar": SOLAR, "wind": WIND | {"availability": 0.9}, "gas": GAS}
    table = pd.concat([weather(10, 0, "2021-01-01"), weather(10, 1, "2021-07-01")])
    return study(folder, table, generators, {"battery": BATTERY}, **keys)


def as_model(keys, out, **more):
    model = {
        "data": out / "data",
        "demand": {"electricity": "demand"},
        "capacity_factor": {"wind": "wind", "solar": "solar"},
    }
    return {key: value for key, value in keys.items() if key != "system"} | {"model": model | more}


def headings(out):
    return re.findall(r"<h[12]>(.*?)</h", (out / "report.html").read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("keys", "more"),
    [
        (TARGET, {}),
        (TARGET | {"time": {"method": "seasons"}}, {"backstops": ["unserved"]}),
        (TARGET | OUTAGES, {"compare_original": False}),
        ({"time": {"method": "typical-days"}}, {}),
    ],
)
def test_both_get_the_same_plan_verdict_and_sections(tmp_path, keys, more):
    keys = system(tmp_path, **keys)
    first = oi.run(keys, tmp_path / "system")
    second = oi.run(as_model(keys, tmp_path / "system", **more), tmp_path / "model")

    assert second.summary["capacity"] == pytest.approx(first.summary["capacity"], rel=1e-6)
    assert second.summary["objective"] == pytest.approx(first.summary["objective"], rel=1e-9)
    verdict, *sections = headings(tmp_path / "system")
    assert headings(tmp_path / "model")[1:] == sections
    assert verdict.removeprefix("This plan") in " ".join(str(second).split())
    assert len(headings(tmp_path / "system")) > 5
    assert list(second.plan.columns) == [2050] and "capacity_gw" in first.plan
    assert second.replay["hourly"]["level:battery"].tolist() == pytest.approx(
        first.replay["hourly"]["level:battery"].tolist(), abs=1e-6
    )


def test_the_joint_solver_finds_the_kernels_optimum(tmp_path):
    keys = system(tmp_path, **TARGET)
    by_kernel = oi.run(keys, tmp_path / "out").summary
    jointly = oi.run(as_model(keys, tmp_path / "out", write_hours=[2050]))

    assert "price:electricity" in jointly.replay["hourly"]
    assert jointly.summary["lower_bound"] <= by_kernel["replayed_cost"]
    assert jointly.summary["replayed_cost"] == pytest.approx(by_kernel["replayed_cost"], rel=1e-3)


@pytest.mark.parametrize(
    ("name", "row"),
    [
        ("TotalTechnologyAnnualActivityUpperLimit", ["REGION1", "gas", 2050, 0.1]),
        ("AvailabilityFactor", ["REGION1", "gas", 2050, 0.5]),
        ("ResidualCapacity", ["REGION1", "wind", 2050, 1]),
        ("MinStorageCharge", ["REGION1", "battery", 2050, 0.2]),
        ("CapacityOfOneTechnologyUnit", ["REGION1", "gas", 2050, 0.4]),
        ("AccumulatedAnnualDemand", ["REGION1", "electricity", 2050, 50]),
    ],
)
def test_a_model_with_anything_that_the_kernel_lacks_is_no_bus(tmp_path, name, row):
    keys = system(tmp_path, time={"method": "seasons"})
    oi.slice(keys, tmp_path / "out")
    assert read_inputs(as_model(keys, tmp_path / "out")).bus is not None

    table = pd.read_csv(path := tmp_path / "out" / "data" / f"{name}.csv")
    pd.DataFrame([row], columns=table.columns).to_csv(path, index=False)
    assert read_inputs(as_model(keys, tmp_path / "out")).bus is None


@pytest.mark.parametrize("as_data", [False, True])
def test_slicing_solves_with_the_solver_and_the_time_limit_that_were_asked_for(
    tmp_path, monkeypatch, as_data
):

    keys = system(tmp_path, time={"method": "residual-load", "steps": 3})
    if as_data:
        oi.slice(keys | {"time": {"method": "seasons"}}, tmp_path / "out")
        keys = as_model(keys, tmp_path / "out", write_hours=[2050], compare_original=False)
    opened, open_solver = [], problem.open_solver

    def spy(name, matrix, time_limit):
        opened.append((name, time_limit))
        return open_solver("highs", matrix, time_limit)

    monkeypatch.setattr(problem, "open_solver", spy)
    for module in ("solvers.problem", "jobs.plan"):
        monkeypatch.setattr(f"osemosys_intermittency.{module}.check_available", lambda name: None)
    oi.run(keys, solver="glpsol", time_limit=77)
    assert len(opened) > 1 and set(opened) == {("glpsol", 77)}
