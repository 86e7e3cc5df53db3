"""The bundled model against arithmetic, published objectives and upstream's long code."""

from itertools import product

import numpy as np
import pytest
from pytest import approx

from osemosys_intermittency.dataset.dataset import Dataset
from osemosys_intermittency.files.bundled import find_bundled
from osemosys_intermittency.jobs.solve import solve_dataset
from osemosys_intermittency.mathprog.model import inject, load_model
from osemosys_intermittency.solvers.problem import Problem, write_problem
from tests.mathprog.systems import (
    PUBLIC,
    YEAR,
    R,
    by_glpsol,
    gas_only,
    optimum,
    public_model,
    two_regions,
    with_rows,
)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("data_format", "path", "objective"),
    [
        ("datafile", "utopia/utopia.txt", 29446.862694),
        ("datafile", "super_simple/super_simple_model.txt", 46.431233),
        ("datafile", "simplicity/simplicity.txt", 4483.969322),
        ("csv", "simplicity_csv/data", 4497.319670),
        ("datapackage", "simplicity_datapackage/datapackage.json", 4497.319670),
        ("datafile", "atlantis_momani/atlantis.txt", 6254.971664),
    ],
)
def test_public_data_gives_upstreams_objective(shared, data_format, path, objective):
    solved = solve_dataset(data_format, shared / "data" / "models" / path)
    assert solved.objective == approx(objective, rel=1e-7)
    assert solved.results["TotalDiscountedCost"]["VALUE"].sum() == approx(objective, rel=1e-7)


def test_the_file_works_alone_on_a_plain_datafile(shared, glpsol, tmp_path):
    data = tmp_path / "utopia.txt"
    data.write_bytes((shared / "data" / "models" / "utopia" / "utopia.txt").read_bytes())
    assert by_glpsol(glpsol, find_bundled("model_files") / "osemosys.txt", data) == approx(
        29446.862694
    )
    assert not any((tmp_path / "results").iterdir())


@pytest.mark.parametrize(
    ("rows", "objective"),
    [
        ({}, 10 * 3 + 10 * 2),
        ({"OperationalLife": 4}, 30 / 4 + 20),
        ({"OperationalLife": 4, "DiscountRate": 1e-9}, 30 / 4 + 20),
        ({"DiscountRate": 0.21}, 30 + 20 / 1.1),
        # Half is left after one of two years. A sinking fund has written off 1 / 2.21 by then.
        ({"DiscountRate": 0.21, "OperationalLife": 2, "DepreciationMethod": 2},
         30 - 15 / 1.21 + 20 / 1.1),
        ({"DiscountRate": 0.21, "OperationalLife": 2}, 30 - 30 / 2.21 + 20 / 1.1),
        # At 100%, a loan of 30 is repaid by 20 now and 20 in a year. Half of that is left.
        ({"DiscountRateIdv": 1, "OperationalLife": 2}, 40 / 2 + 20),
        ({"ResidualCapacity": 4, "FixedCost": 1}, 6 * 3 + 10 + 20),
        ({"AvailabilityFactor": 0.5}, 60 + 20),
        ({"CapacityOfOneTechnologyUnit": 4}, 12 * 3 + 20),
        ({"AccumulatedAnnualDemand": 12}, 12 * 5),
        ({"TotalAnnualMinCapacity": 11}, 33 + 20),
        ({"ReserveMargin": 1.5, "ReserveMarginTagFuel": 1, "ReserveMarginTagTechnology": 1}, 65),
    ],
)  # fmt: skip
def test_one_plant_by_hand(rows, objective):
    assert optimum(gas_only(**rows)) == approx(objective, rel=1e-6)


def test_emissions_may_be_negative():
    data = gas_only(EmissionActivityRatio=-1, EmissionsPenalty=0.5)
    assert optimum(data.changed(sets={"EMISSION": ["CO2"]})) == approx(50 - 5)


def test_a_trade_route_lets_the_cheap_region_supply_the_dear_one():
    assert optimum(two_regions()) == approx(10 * (3 + 2) + 10 * (3 + 9))
    routes = [(R, "dear", "power", YEAR, 1), ("dear", R, "power", YEAR, 1)]
    problem = Problem(two_regions(TradeRoute=routes), load_model(None))
    solution = problem.solver.solve()
    assert solution.objective == approx(20 * (3 + 2))
    assert problem.results(solution)["Trade"].to_numpy().tolist() == [
        [R, "dear", "all", "power", YEAR, approx(10)],
        ["dear", R, "all", "power", YEAR, approx(-10)],
    ]


def random_system(seed):
    """Two regions, three years and a store on 2 x 3 x 2 slices, with every kind of limit."""
    random = np.random.default_rng(seed)
    years, regions, plants = (2030, 2031, 2032), ("A", "B"), ("gas", "sun", "pump")
    times = {f"s{s}{d}{h}": (s, d, h) for s, d, h in product((1, 2), (1, 2, 3), (1, 2))}

    def drawn(low, high, *sets):
        return [(*key, random.uniform(low, high)) for key in product(*sets)]

    def ones(*sets):
        return [(*key, 1) for key in product(*sets)]

    def shares(*first):
        parts = random.dirichlet([5] * len(times))
        return [
            (*first, one, year, part)
            for one, part in zip(times, parts, strict=True)
            for year in years
        ]

    sets = {
        "REGION": regions, "YEAR": years, "TIMESLICE": tuple(times), "TECHNOLOGY": plants,
        "FUEL": ("power",), "MODE_OF_OPERATION": (1, 2), "EMISSION": ("CO2",), "STORAGE": ("lake",),
        "SEASON": (1, 2), "DAYTYPE": (1, 2, 3), "DAILYTIMEBRACKET": (1, 2),
    }  # fmt: skip
    return with_rows(
        Dataset(sets, {}),
        YearSplit=shares(),
        DaySplit=drawn(0.001, 0.004, (1, 2), years),
        DaysInDayType=drawn(1, 9, (1, 2), (1, 2, 3), years),
        Conversionls=[(one, time[0], 1) for one, time in times.items()],
        Conversionld=[(one, time[1], 1) for one, time in times.items()],
        Conversionlh=[(one, time[2], 1) for one, time in times.items()],
        DiscountRate=drawn(0.02, 0.1, regions),
        DiscountRateIdv=drawn(0.02, 0.1, regions, ["sun"]),
        DiscountRateStorage=drawn(0.02, 0.1, regions, ["lake"]),
        DepreciationMethod=[("A", 1), ("B", 2)],
        SpecifiedAnnualDemand=drawn(8, 12, regions, ["power"], years),
        SpecifiedDemandProfile=shares("A", "power") + shares("B", "power"),
        AccumulatedAnnualDemand=drawn(0, 14, ["A"], ["power"], years),
        TradeRoute=[("A", "B", "power", 2031, 1), ("B", "A", "power", 2031, 1)],
        OutputActivityRatio=ones(regions, plants, ["power"], [1], years),
        InputActivityRatio=drawn(1.05, 1.3, regions, ["pump"], ["power"], [2], years),
        CapacityFactor=drawn(0, 1, regions, ["sun"], times, years),
        AvailabilityFactor=drawn(0.2, 0.6, regions, ["gas"], years),
        OperationalLife=[(*key, random.integers(1, 6)) for key in product(regions, plants)],
        ResidualCapacity=drawn(0, 2, regions, plants, years),
        CapitalCost=drawn(2, 9, regions, plants, years),
        FixedCost=drawn(0, 1, regions, plants, years),
        VariableCost=drawn(8, 20, regions, ["gas"], (1, 2), years),
        TotalAnnualMaxCapacity=drawn(15, 30, ["A"], ["sun"], years),
        TotalAnnualMaxCapacityInvestment=drawn(8, 30, ["B"], ["sun"], years),
        TotalAnnualMinCapacityInvestment=drawn(0, 3, ["B"], ["gas"], years),
        TotalTechnologyAnnualActivityLowerLimit=drawn(0, 2, ["B"], ["gas"], years),
        TotalTechnologyModelPeriodActivityUpperLimit=drawn(20, 40, regions, ["sun"]),
        ReserveMargin=drawn(0.5, 1.3, regions, years),
        ReserveMarginTagFuel=ones(regions, ["power"], years),
        ReserveMarginTagTechnology=drawn(0.2, 1, regions, plants, years),
        REMinProductionTarget=drawn(0.2, 0.6, regions, years),
        RETagFuel=ones(regions, ["power"], years),
        RETagTechnology=ones(regions, ["sun"], years),
        EmissionActivityRatio=drawn(0.5, 1, regions, ["gas"], ["CO2"], [1], years),
        EmissionsPenalty=drawn(0, 3, regions, ["CO2"], years),
        AnnualExogenousEmission=drawn(0, 1, regions, ["CO2"], years),
        AnnualEmissionLimit=drawn(6, 9, ["B"], ["CO2"], years),
        TechnologyToStorage=ones(regions, ["pump"], ["lake"], [2]),
        TechnologyFromStorage=ones(regions, ["pump"], ["lake"], [1]),
        StorageLevelStart=drawn(0, 0.3, regions, ["lake"]),
        MinStorageCharge=drawn(0, 0.1, ["A"], ["lake"], years),
        StorageMaxChargeRate=[("A", "lake", random.uniform(2, 6)), ("B", "lake", -1)],
        StorageMaxDischargeRate=drawn(2, 9, regions, ["lake"]),
        OperationalLifeStorage=[(region, "lake", random.integers(2, 6)) for region in regions],
        ResidualStorageCapacity=drawn(0, 0.05, regions, ["lake"], years),
        CapitalCostStorage=drawn(5, 40, regions, ["lake"], years),
    )


@pytest.mark.parametrize("seed", range(8))
def test_our_datafile_gives_one_objective_with_upstreams_long_code(
    upstream, glpsol, tmp_path, seed
):
    data = random_system(seed)
    problem = Problem(data, load_model(None))
    solution = problem.require_optimum(problem.solver.solve())
    assert not problem.results(solution)["NewStorageCapacity"].empty
    write_problem(data, load_model(None), tmp_path)
    long = tmp_path / "long.txt"
    long.write_bytes(inject(load_model(upstream / "osemosys.txt")).text.encode())
    assert by_glpsol(glpsol, long, tmp_path / "data.txt") == approx(solution.objective, rel=1e-8)


def test_the_written_files_and_the_costs_give_the_objective(glpsol, tmp_path):
    data = random_system(0)
    problem = Problem(data, load_model(None))
    solution = problem.solver.solve()
    write_problem(data, load_model(None), tmp_path)
    alone = by_glpsol(glpsol, tmp_path / "model.txt", tmp_path / "data.txt")
    assert alone == approx(solution.objective, rel=1e-9)
    assert problem.results(solution)["TotalDiscountedCost"]["VALUE"].sum() == approx(alone)


@pytest.mark.parametrize("name", PUBLIC)
def test_the_costs_sum_to_the_objective_of_a_public_file_faults_and_all(name):
    data = with_rows(random_system(1), REMinProductionTarget=0, StorageLevelStart=0)
    problem = Problem(with_rows(data, MinStorageCharge=0, CapitalCostStorage=2), public_model(name))
    solution = problem.require_optimum(problem.solver.solve())
    results = problem.results(solution)
    assert not results["NewStorageCapacity"].empty
    assert results["TotalDiscountedCost"]["VALUE"].sum() == approx(solution.objective)
