"""Several weather years: all at once they equal an LP, and in steps they hold on every one."""

import gc
import weakref

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.optimize import linprog

import osemosys_intermittency as oi
from osemosys_intermittency.hourly.year_solution import YearSolution
from osemosys_intermittency.joint_solver import problem, steps
from osemosys_intermittency.planning.joint import optimum
from tests import studies
from tests.planning.guesses.models import PJ, battery, cost, demand, plant, study_of, write_data

TARGET = 1e-3
MAPPING = {"capacity_factor": {"PV": "solar", "WIND": "wind"}, "compare_original": False}
GAS_LIMIT = 0.25


def three_years(days=15):
    return pd.concat(studies.weather(days, seed, f"{2017 + seed}-03-01") for seed in range(3))


def parts():
    limit = {"AnnualEmissionLimit": [("CO2", GAS_LIMIT * PJ)]}
    return [plant("GAS", 800, 5, co2=1), plant("PV", 600), plant("WIND", 1400), limit, demand()]


def least_cost(hours):
    """Columns: gas, PV and wind capacity, and each hour's gas and unserved demand."""
    count, load = len(hours), (hours["demand"] / hours["demand"].mean()).to_numpy()
    each, mean = sparse.eye_array(count), np.full((1, count), 1 / count)
    weather = np.column_stack([0 * load, hours["solar"], hours["wind"]])
    gas = np.tile([1.0, 0, 0], (count, 1))
    rows = sparse.block_array(
        [[-weather, -each, -each], [-gas, each, None], [None, mean, None], [None, None, mean]]
    )
    costs = [
        *(cost(capital, 0) for capital in (800, 600, 1400)),
        *cost(0, 5 * PJ) * mean[0],
        *0 * load,
    ]
    return linprog(costs, rows, [*-load, *0 * load, GAS_LIMIT, TARGET]).fun


@pytest.fixture
def in_steps(monkeypatch):
    for module in (problem, optimum):
        monkeypatch.setattr(module, "MOST_SIZE", 1)
    monkeypatch.setattr(steps, "FEWEST_STEPS", 40)
    monkeypatch.setattr(steps, "FEWEST_IN_ORDER", 40)


def run(folder, more=(), years=(2030,), **reliability):
    study = study_of(
        write_data(folder, [*parts(), *more], years=years), three_years(), TARGET, **MAPPING
    )
    study["reliability"] |= reliability
    return oi.run(study).summary


def assert_holds(summary):
    assert summary["status"] == "target_met"
    assert summary["largest_violation"] <= 1e-4
    assert len(summary["unserved_share_by_weather_year"]) == 3


def test_all_at_once_they_equal_the_lp(tmp_path):
    summary, least = run(tmp_path), least_cost(three_years())
    assert_holds(summary)
    assert summary["lower_bound"] <= least * (1 + 1e-6) <= summary["replayed_cost"] <= least * 1.001


def test_in_steps_the_bound_is_that_of_all_the_hours(tmp_path, in_steps):
    summary, least = run(tmp_path, gap=0.01), least_cost(three_years())
    assert_holds(summary)
    assert summary["lower_bound"] <= least * (1 + 1e-6) <= summary["replayed_cost"] <= least * 1.01
    assert summary["gap"] <= 0.01


def test_in_steps_each_year_can_be_held_to_the_target(tmp_path, in_steps):
    summary = run(tmp_path, gap=0.01, each_year=True)
    assert_holds(summary)
    assert max(summary["unserved_share_by_weather_year"].values()) <= TARGET


@pytest.mark.slow
@pytest.mark.parametrize(
    "more",
    [battery("BATTERY", 100, 20000), {"ModelPeriodEmissionLimit": [("CO2", 0.4 * PJ)]}],
    ids=["battery", "a limit over the period"],
)
def test_in_steps_a_plan_holds_and_is_near_that_of_all_at_once(tmp_path, request, more):
    exact = run(tmp_path, [more], (2030, 2031))
    request.getfixturevalue("in_steps")
    summary = run(tmp_path, [more], (2030, 2031), gap=0.01)
    assert_holds(summary)
    assert summary["lower_bound"] <= exact["replayed_cost"]
    assert exact["lower_bound"] <= summary["replayed_cost"] <= 1.03 * exact["replayed_cost"]


def test_the_hours_of_only_a_few_model_years_are_in_memory_at_once(tmp_path, in_steps, monkeypatch):
    alive, counts, make = weakref.WeakValueDictionary(), [], YearSolution.__init__

    def count(self, *arguments):
        make(self, *arguments)
        alive[id(self)] = self
        counts.append(len(alive))

    monkeypatch.setattr(YearSolution, "__init__", count)
    gc.disable()  # Arrays do not bring a collection on, however large they are.
    try:
        assert_holds(run(tmp_path, years=range(2030, 2040), gap=0.01))
    finally:
        gc.enable()
    assert max(counts) < 10
