"""Small systems whose optimum can be worked out by hand."""

import os
import subprocess
from pathlib import Path

import pytest

from osemosys_intermittency.dataset.dataset import Dataset
from osemosys_intermittency.dataset.standard import parameter
from osemosys_intermittency.mathprog.model import load_model
from osemosys_intermittency.solvers.problem import Problem

R, YEAR = "R", 2030
PUBLIC = ["osemosys", "osemosys_fast", "long_2017", "cloud", "global", "muio"]


def with_rows(dataset, **rows):
    """The data with these parameters replaced. A number stands for a default with no rows."""
    return dataset.changed(
        parameters={
            name: parameter(name, default=given)
            if isinstance(given, int | float)
            else parameter(name, given)
            for name, given in rows.items()
        }
    )


def gas_only(**rows):
    """One slice, a demand of 10, and a plant that costs 3 to build and 2 to run: 50 in all."""
    sets = {
        "REGION": (R,),
        "YEAR": (YEAR,),
        "TIMESLICE": ("all",),
        "TECHNOLOGY": ("gas",),
        "FUEL": ("power",),
        "MODE_OF_OPERATION": (1,),
    }
    standard = {
        "DiscountRate": 0,
        "YearSplit": 1,
        "SpecifiedAnnualDemand": [(R, "power", YEAR, 10)],
        "SpecifiedDemandProfile": [(R, "power", "all", YEAR, 1)],
        "OutputActivityRatio": [(R, "gas", "power", 1, YEAR, 1)],
        "CapitalCost": 3,
        "VariableCost": 2,
    }
    return with_rows(Dataset(sets, {}), **standard | rows)


def solar_and_store(sun, hours_in_period=1):
    """A flat demand of 1 GW, a slice for each hour of `sun`, and a lossless calendar store.

    Energy is in GWh. Solar costs 100 a GW, and the store 1 a GWh.
    """
    slices = [f"h{hour}" for hour in range(len(sun))]
    periods = range(1, len(sun) // hours_in_period + 1)
    sets = {
        "REGION": (R,),
        "YEAR": (YEAR,),
        "TIMESLICE": tuple(slices),
        "TECHNOLOGY": ("solar", "battery"),
        "FUEL": ("power",),
        "MODE_OF_OPERATION": (1, 2),
        "STORAGE": ("cells",),
        "PERIOD": tuple(periods),
        "PERIOD_TYPE": tuple(periods),
    }
    return with_rows(
        Dataset(sets, {}),
        DiscountRate=0,
        DiscountRateStorage=0,
        YearSplit=1 / len(sun),
        CapacityToActivityUnit=8760,
        SpecifiedAnnualDemand=8760,
        SpecifiedDemandProfile=1 / len(sun),
        CapacityFactor=[(R, "solar", one, YEAR, f) for one, f in zip(slices, sun, strict=True)],
        OutputActivityRatio=[
            (R, "solar", "power", 1, YEAR, 1),
            (R, "battery", "power", 2, YEAR, 1),
        ],
        InputActivityRatio=[(R, "battery", "power", 1, YEAR, 1)],
        TechnologyToStorage=[(R, "battery", "cells", 1, 1)],
        TechnologyFromStorage=[(R, "battery", "cells", 2, 1)],
        CapitalCost=[(R, "solar", YEAR, 100)],
        CapitalCostStorage=1,
        OperationalLifeStorage=1,
        ResidualStorageCapacity=0,
        StorageMaxChargeRate=-1,
        StorageMaxDischargeRate=-1,
        CalendarStorage=[("cells", 1)],
        TypeOfPeriod=[(period, period) for period in periods],
        PeriodTypeOfSlice=[(one, n // hours_in_period + 1) for n, one in enumerate(slices)],
        PlaceInPeriod=[(one, n % hours_in_period + 1) for n, one in enumerate(slices)],
        HoursInPeriod=1,
    )


def optimum(dataset, model=None, solver="highs"):
    problem = Problem(dataset, model or load_model(None), solver)
    return problem.require_optimum(problem.solver.solve()).objective


def dialect(name, tmp_path=None, *changes):
    """One of our small model files, with each (old, new) pair of texts replaced."""
    path = Path(__file__).with_name("dialects") / f"{name}.txt"
    if tmp_path is None:
        return load_model(path)
    text = path.read_text(encoding="utf-8")
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    (tmp_path / path.name).write_bytes(text.encode())
    return load_model(tmp_path / path.name)


def public_model(name):
    """A public model file. They are never committed: docs/model-files.md says where each is."""
    path = Path(os.environ.get("OSEMOSYS_DIALECTS", ""), f"{name}.txt")
    if not path.is_file():
        pytest.skip(f"OSEMOSYS_DIALECTS does not name a folder with {path.name}")
    return load_model(path)


def by_glpsol(glpsol, model_file, data_file):
    """The objective that glpsol finds alone, or None if there is no optimum."""
    folder = data_file.parent
    (folder / "results").mkdir(exist_ok=True)
    command = [glpsol, "-m", model_file, "-d", data_file, "-w", "solution.txt"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    lines = (folder / "solution.txt").read_text(encoding="utf-8").splitlines()
    status = next(line for line in lines if line.startswith("s ")).split()
    return float(status[-1]) if status[4:-1] in (["f", "f"], ["o"]) else None


def two_regions(**rows):
    """`gas_only` twice over. In the second region the plant costs 9 to run."""
    same = {"SpecifiedAnnualDemand": 10, "SpecifiedDemandProfile": 1, "OutputActivityRatio": 1}
    costs = [(R, "gas", 1, YEAR, 2), ("dear", "gas", 1, YEAR, 9)]
    return gas_only(**same, VariableCost=costs, **rows).changed(sets={"REGION": (R, "dear")})
