"""MUIO's additions and conventions, against sums done by hand and against MUIO's model file."""

from itertools import product

import numpy as np
import pytest
from pytest import approx

from osemosys_intermittency.dataset.dataset import VALUE, Dataset
from osemosys_intermittency.mathprog.additions import add_needed_blocks
from osemosys_intermittency.mathprog.model import load_model
from osemosys_intermittency.solvers.problem import Problem
from tests.mathprog.systems import R, dialect, gas_only, optimum, public_model, with_rows

YEARS = (2030, 2031)
RATE = 0.05
FIRST, SECOND = (1 + RATE) ** -0.5, (1 + RATE) ** -1.5  # what a running cost of 1 is worth


def yearly(*key_and_value):
    *key, value = key_and_value
    return [(R, *key, year, value) for year in YEARS]


def gas_and_wind(**rows):
    """A demand of 10 in two years. Gas runs at 2 and wind at 5, and capacity is free."""
    sets = {
        "REGION": (R,),
        "YEAR": YEARS,
        "TIMESLICE": ("all",),
        "TECHNOLOGY": ("gas", "wind", "kiln"),
        "FUEL": ("power", "cement"),
        "MODE_OF_OPERATION": (1,),
        "EMISSION": ("CO2",),
        "UDC": ("rule",),
    }
    made = [("gas", "power"), ("wind", "power"), ("kiln", "cement")]
    standard = {
        "DiscountRate": RATE,
        "YearSplit": 1,
        "SpecifiedAnnualDemand": yearly("power", 10),
        "SpecifiedDemandProfile": yearly("power", "all", 1),
        "OutputActivityRatio": [row for pair in made for row in yearly(*pair, 1, 1)],
        "VariableCost": [*yearly("gas", 1, 2), *yearly("wind", 1, 5), *yearly("kiln", 1, 1)],
    }
    return with_rows(Dataset(sets, {}), **standard | rows)


def rule(tag, constant, **weights):
    rows = {f"UDCMultiplier{name}": yearly(t, "rule", w) for name, (t, w) in weights.items()}
    return {"UDCTag": [(R, "rule", tag)], "UDCConstant": yearly("rule", constant), **rows}


CASES = {
    "activity at most": (rule(0, 8, Activity=("gas", 2)), 38, 38),
    "capacity at most": (rule(0, 6, TotalCapacity=("gas", 1)), 32, 32),
    "new capacity at most": (rule(0, 7, NewCapacity=("gas", 1)), 29, 29),
    "activity equal": (rule(1, 1, Activity=("wind", 1)), 23, 23),
    "switched off": (rule(-1, 0, Activity=("gas", 1)), 20, 20),
    "least of a mode": ({"TechnologyActivityByModeLowerLimit": yearly("wind", 1, 2)}, 26, 26),
    "most of a mode": ({"TechnologyActivityByModeUpperLimit": yearly("gas", 1, 9)}, 23, 23),
    "most of 0 is none": ({"TechnologyActivityByModeUpperLimit": yearly("gas", 1, 0)}, 20, 20),
    "rise": (
        {
            "TechnologyActivityByModeUpperLimit": [(R, "gas", 1, 2030, 4)],
            "TechnologyActivityIncreaseByModeLimit": [(R, "gas", 1, 2030, 0.5)],
        },
        38,
        32,
    ),
    "fall": (
        {
            "TechnologyActivityByModeLowerLimit": [(R, "wind", 1, 2030, 4)],
            "TechnologyActivityDecreaseByModeLimit": [(R, "wind", 1, 2030, 0.25)],
        },
        32,
        29,
    ),
    "input to new": ({"InputToNewCapacityRatio": [(R, "gas", "cement", 2030, 2)]}, 40, 20),
    "input to total": ({"InputToTotalCapacityRatio": yearly("gas", "cement", 0.5)}, 25, 25),
}


@pytest.fixture(scope="module", params=["bundled", "osemosys", "osemosys_fast", "muio"])
def model(request):
    return load_model(None) if request.param == "bundled" else public_model(request.param)


@pytest.mark.parametrize("case", CASES)
def test_each_addition_has_its_effect(model, case):
    rows, first, second = CASES[case]
    assert optimum(gas_and_wind(**rows), model) == approx(first * FIRST + second * SECOND)


@pytest.mark.parametrize("name", ["dense", "sparse"])
def test_a_users_file_gains_the_additions_once(name):
    rule = {"UDCTag": 0, "UDCConstant": -15, "UDCMultiplierTotalCapacity": -1}
    data, own = gas_only(**rule).changed(sets={"UDC": ["rule"]}), dialect(name)
    model = add_needed_blocks(own, data)
    assert optimum(data, own) == approx(15 * 3 + 10 * 2)
    assert "user-defined constraints, so their equations were added" in model.notes[-1]
    assert add_needed_blocks(model, data) == model


def test_data_without_additions_keeps_the_model():
    assert add_needed_blocks(load_model(None), gas_and_wind()) is load_model(None)


def test_a_change_of_activity_emits():
    """Gas rises from 4 to 10. At a penalty of 1, that is still cheaper than wind."""
    data = gas_and_wind(
        TechnologyActivityByModeUpperLimit=[(R, "gas", 1, 2030, 4)],
        EmissionToActivityChangeRatio=yearly("gas", "CO2", 1, 0.5),
        EmissionsPenalty=1,
    )
    problem = Problem(data, load_model(None))
    solution = problem.solver.solve()
    assert solution.objective == approx(38 * FIRST + (20 + 3) * SECOND)
    assert problem.results(solution)["AnnualEmissions"][VALUE].tolist() == approx([3])


def with_a_store(seed, balance):
    """Random sun over two seasons, two day types and three brackets, with a store."""
    random = np.random.default_rng(seed)
    times = list(product((1, 2), (1, 2), (1, 2, 3)))
    slices = ["s" + "".join(map(str, time)) for time in times]
    sets = {"TIMESLICE": slices, "SEASON": (1, 2), "DAYTYPE": (1, 2), "DAILYTIMEBRACKET": (1, 2, 3)}
    sets |= {
        "STORAGE": ["cells"],
        "STORAGEINTRADAY": [],
        "STORAGEINTRAYEAR": [],
        balance: ["cells"],
    }
    shares = random.dirichlet(np.full(12, 9))
    return with_rows(
        gas_and_wind().changed(sets=sets | {"MODE_OF_OPERATION": (1, 2)}),
        **{
            f"Conversion{name}": [(one, t[place], 1) for one, t in zip(slices, times, strict=True)]
            for place, name in enumerate(["ls", "ld", "lh"])
        },
        YearSplit=[(one, y, s) for one, s in zip(slices, shares, strict=True) for y in YEARS],
        DaySplit=1 / 3 / 365,
        DaysInDayType=3,
        SpecifiedDemandProfile=[row for one in slices for row in yearly("power", one, 1 / 12)],
        CapacityFactor=[row for one in slices for row in yearly("wind", one, random.random())],
        OutputActivityRatio=[*yearly("wind", "power", 1, 1), *yearly("kiln", "power", 2, 0.9)],
        InputActivityRatio=yearly("kiln", "power", 1, 1),
        TechnologyToStorage=[(R, "kiln", "cells", 1, 1)],
        TechnologyFromStorage=[(R, "kiln", "cells", 2, 1)],
        CapitalCost=yearly("wind", 900),
        DiscountRateIdv=[(R, "wind", 0.1)],
        OperationalLife=9,
        CapitalCostStorage=random.uniform(100, 9000),
        OperationalLifeStorage=7,
        ResidualStorageCapacity=0,
        StorageLevelStart=1,
        MinStorageCharge=0,
    )


@pytest.mark.parametrize("balance", ["STORAGEINTRADAY", "STORAGEINTRAYEAR"])
@pytest.mark.parametrize("seed", range(3))
def test_stores_behave_as_in_muios_model_file(seed, balance):
    data, theirs = with_a_store(seed, balance), public_model("muio")
    problem = Problem(data, load_model(None))
    solution = problem.solver.solve()
    results = problem.results(solution)
    assert solution.objective == approx(optimum(data, theirs))
    assert results["TotalDiscountedCost"][VALUE].sum() == approx(solution.objective)
    assert not results["NewStorageCapacity"].empty


def test_a_store_of_muio_starts_empty_and_a_daily_one_cannot_serve_another_day():
    yearly_store, daily = (with_a_store(0, f"STORAGEINTRA{span}") for span in ("YEAR", "DAY"))
    emptied = with_rows(yearly_store, StorageLevelStart=0)
    assert optimum(emptied) == approx(optimum(yearly_store))
    assert optimum(daily) > 1.001 * optimum(yearly_store)
