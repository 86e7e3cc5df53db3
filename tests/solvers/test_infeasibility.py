"""A model without an optimum is explained in its own terms."""

import pytest

from osemosys_intermittency.errors import InfeasibleError, InputError, SolverError
from osemosys_intermittency.mathprog.model import inject, load_model
from osemosys_intermittency.solvers.base import LpSolution, SolverStatus
from osemosys_intermittency.solvers.problem import Problem
from tests.mathprog.systems import (
    YEAR,
    R,
    dialect,
    gas_only,
    optimum,
    solar_and_store,
    two_regions,
    with_rows,
)


def failure(kind, data, model=None, solver="highs"):
    with pytest.raises(kind) as caught:
        optimum(data, model, solver)
    return str(caught.value)


def test_all_plain_conflicts_are_found_before_solving():
    data = gas_only(
        TotalAnnualMinCapacity=30,
        TotalAnnualMaxCapacity=20,
        TotalAnnualMinCapacityInvestment=15,
        ResidualCapacity=6,
        TotalTechnologyModelPeriodActivityLowerLimit=2,
        TotalTechnologyModelPeriodActivityUpperLimit=1,
        AccumulatedAnnualDemand=[(R, "heat", YEAR, 1)],
    )
    with pytest.raises(InfeasibleError) as caught:
        Problem(data.changed(sets={"FUEL": ["power", "heat"]}), load_model(None))
    lines = str(caught.value).splitlines()[1:]
    assert "of gas is above its TotalAnnualMaxCapacity in 2030: 30 against 20" in lines[0]
    assert "ModelPeriodActivityUpperLimit: 2 against 1" in lines[1]
    assert "21 against 20" in lines[2]
    assert "Nothing can supply heat in 2030" in lines[3]
    assert len(lines) == 4


def test_a_limit_that_the_model_ignores_is_no_conflict():
    data = gas_only(TotalAnnualMinCapacity=30, TotalAnnualMaxCapacity=20)
    assert optimum(data, dialect("dense")) == 50


def test_shares_far_from_one_are_refused_and_rounded_ones_noted():
    message = failure(InputError, gas_only(YearSplit=0.5, SpecifiedDemandProfile=100))
    assert "YearSplit sums to 0.5 in 2030" in message
    assert "SpecifiedDemandProfile of power sums to 100 in 2030" in message
    (note,) = Problem(gas_only(SpecifiedDemandProfile=1.02), load_model(None)).notes
    assert "sums to 1.02" in note


@pytest.mark.parametrize(
    ("sets", "message"),
    [({"YEAR": []}, "The set YEAR is empty"), ({"SEASON": [1, 3]}, "SEASON must be a run")],
)
def test_unusable_sets_are_named(sets, message):
    data = with_rows(solar_and_store([1]), CalendarStorage=0)
    assert message in failure(InputError, data.changed(sets=sets))


def test_loopholes_of_the_formulation_are_warned_of():
    one_way = two_regions(TradeRoute=[(R, "dear", "power", YEAR, 1)])
    assert "from R to dear but not back" in Problem(one_way, load_model(None)).notes[0]
    idle = gas_only(TotalTechnologyAnnualActivityLowerLimit=12)
    assert Problem(idle, load_model(None)).notes == ()
    notes = Problem(idle.changed(sets={"MODE_OF_OPERATION": [1, 2]}), load_model(None)).notes
    assert "activity of gas can be met in a mode that makes and uses nothing" in notes[0]


@pytest.mark.parametrize("own", [False, True])
def test_the_conflict_names_fuel_slice_year_and_limits(own):
    data = with_rows(
        solar_and_store([1, 0.25, 1]),
        TotalAnnualMaxCapacity=[(R, "solar", YEAR, 3), (R, "battery", YEAR, 0)],
    )
    message = failure(InfeasibleError, data, inject(dialect("dense")) if own else None)
    for part in ("SpecifiedAnnualDemand of 8760", "fuel power", "slice h1", "year 2030"):
        assert part in message
    assert "TotalAnnualMaxCapacity of 0 to 3 for technology solar, battery" in message
    assert "h0" not in message


def test_the_conflict_is_found_after_any_solver(glpsol):
    data = gas_only(EmissionActivityRatio=1, AnnualEmissionLimit=9)
    message = failure(InfeasibleError, data.changed(sets={"EMISSION": ["CO2"]}), solver="glpsol")
    assert "AnnualEmissionLimit of 9 for emission CO2; year 2030" in message


def test_whole_units_are_blamed_when_fractions_would_do():
    data = gas_only(CapacityOfOneTechnologyUnit=4, TotalAnnualMaxCapacity=11)
    assert "whole units" in failure(InfeasibleError, data)


def test_an_added_cut_is_named_as_the_reliability_target():
    problem = Problem(gas_only(TotalAnnualMaxCapacity=11), load_model(None))
    problem.solver.add_row([problem.matrix.columns("NewCapacity")[R, "gas", YEAR]], [1], 12)
    with pytest.raises(InfeasibleError, match=r"(?s)reliability target.*MaxCapacity of 11"):
        problem.require_optimum(problem.solver.solve())


def test_a_users_model_is_solved_before_a_missing_supply_is_blamed():
    message = failure(InfeasibleError, gas_only(OutputActivityRatio=0), dialect("sparse"))
    assert "Its constraints are Balance." in message
    assert "Nothing can supply power" in message


def test_the_faulty_renewable_target_is_blamed_when_it_is_in_the_conflict(tmp_path):
    data = with_rows(
        solar_and_store([1, 1, 1]), REMinProductionTarget=0.5, RETagFuel=1, RETagTechnology=1
    )
    assert optimum(data, dialect("sparse")) == pytest.approx(100)
    faulty = dialect("sparse", tmp_path, ("YearSplit[l,y] * RETagFuel", "RETagFuel"))
    assert "lacks YearSplit" in failure(InfeasibleError, data, faulty)


def test_unbounded_and_time_limit_have_their_own_messages():
    assert "unbounded" in failure(SolverError, gas_only(VariableCost=-4))
    problem = Problem(gas_only(), load_model(None), time_limit=30)
    with pytest.raises(SolverError, match="time limit of 30 s"):
        problem.require_optimum(LpSolution(SolverStatus.TIME_LIMIT))


def test_a_failed_check_is_shown_at_its_line_in_the_users_file(tmp_path):
    check = "check{y in YEAR}: y > 3000;"
    model = dialect("dense", tmp_path, ("\nsolve;", f"\n{check}\nsolve;"))
    line = model.text.split("\n").index(check) + 1
    assert f"dense.txt, line {line}: " in failure(InputError, gas_only(), inject(model))
