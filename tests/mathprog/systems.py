"""Small systems whose optimum can be worked out by hand."""

from osemosys_intermittency.dataset.dataset import Dataset
from osemosys_intermittency.dataset.standard import parameter
from osemosys_intermittency.mathprog.model import load_model
from osemosys_intermittency.planning.solving import Problem

R, YEAR = "R", 2030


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
