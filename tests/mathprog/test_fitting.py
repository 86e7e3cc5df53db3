"""Data of one dialect, given to the model file of another."""

import pandas as pd
import pytest
from pytest import approx

from osemosys_intermittency.dataset.dataset import CompoundSet, Parameter
from osemosys_intermittency.errors import InputError
from osemosys_intermittency.mathprog.model import load_model
from osemosys_intermittency.solvers.problem import Problem, write_problem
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

CUSTOM = ("set YEAR;", "set YEAR; param Tax{t in TECHNOLOGY} DEFAULT;")
TAXED = ("(CapitalCost[r,t,y] *", "((CapitalCost[r,t,y] + Tax[t]) *")


def table(indices, default, *rows):
    return Parameter(indices, default, pd.DataFrame(list(rows), columns=[*indices, "VALUE"]))


def taxed(tmp_path, default=""):
    return dialect("dense", tmp_path, (CUSTOM[0], CUSTOM[1].replace("DEFAULT", default)), TAXED)


def test_data_without_effect_is_named(tmp_path):
    data = gas_only().changed(
        parameters={"Tax": table(("TECHNOLOGY",), 1), "Toll": table(("YEAR",), 0)}
    )
    (note,) = write_problem(data, load_model(None), tmp_path)
    assert "has no effect: Tax." in note
    assert "UDC" not in (tmp_path / "data.txt").read_text(encoding="utf-8")


def test_data_that_is_declared_but_never_used_is_named_too():
    notes = Problem(gas_only(ResidualCapacity=3), dialect("dense")).notes
    assert any("no effect" in note and "ResidualCapacity" in note for note in notes)


def test_storage_hours_without_their_block_point_to_inject(tmp_path):
    data = with_rows(solar_and_store([1]), StorageHours=4)
    assert "The inject command" in write_problem(data, dialect("dense"), tmp_path)[-1]


def test_no_limit_is_spelt_as_the_model_understands_it():
    assert optimum(gas_only(TotalAnnualMaxCapacity=[(R, "gas", YEAR, -1)]), dialect("dense")) == 50


def test_annuity_factors_are_worked_out_where_the_data_has_none():
    # At 100%, a loan of 30 is repaid by 20 now and 20 in a year. This model has no salvage.
    data = gas_only(DiscountRateIdv=1, OperationalLife=2)
    assert optimum(data, dialect("sparse")) == approx(40 + 20)
    given = with_rows(data, CapitalRecoveryFactor=[(R, "gas", 0.5)], PvAnnuity=[(R, "gas", 4)])
    assert optimum(given, dialect("sparse")) == approx(60 + 20)


def test_stale_index_sets_hide_no_technology():
    stale = {
        "MODES_ON_FUEL": CompoundSet(("REGION", "FUEL"), ("", ""), {(R, "power"): ()}),
        "MODEperTECHNOLOGY": CompoundSet(("TECHNOLOGY",), ("",), {("gas",): ()}),
    }
    data = gas_only().changed(compound_sets=stale)
    assert optimum(data) == optimum(data, dialect("sparse")) == 50


@pytest.mark.parametrize(("in_data", "objective"), [(None, 50 + 10), (1, 50 + 10), (4, 50 + 40)])
def test_the_datas_default_wins_over_the_models(tmp_path, in_data, objective):
    data = gas_only().changed(parameters={"Tax": table(("TECHNOLOGY",), in_data)})
    assert optimum(data, taxed(tmp_path, "default 1")) == objective


def test_a_custom_parameter_without_data_is_named(tmp_path):
    with pytest.raises(InputError, match=r"dense\.txt needs data that the data set lacks: Tax"):
        optimum(gas_only(), taxed(tmp_path))


def test_a_parameter_is_spread_over_an_index_that_it_lacks():
    data = two_regions().changed(parameters={"CapitalCost": table(("REGION",), 3, ("dear", 4))})
    assert optimum(data) == approx(10 * (3 + 2) + 10 * (4 + 9))


def test_a_parameter_that_varies_over_an_index_too_many_is_refused():
    rates = table(("REGION", "TECHNOLOGY"), 0.05, (R, "solar", 0.1))
    with pytest.raises(InputError, match="DiscountRate is given by REGION, TECHNOLOGY"):
        optimum(solar_and_store([1]).changed(parameters={"DiscountRate": rates}))


@pytest.mark.parametrize("rate", [0.1, 0.3])
def test_a_model_with_a_rate_for_each_technology_gives_results(tmp_path, rate):
    model = dialect(
        "sparse",
        tmp_path,
        ("DiscountRate{REGION}", "DiscountRate{REGION, TECHNOLOGY}"),
        ("* PvAnnuity[r,t]", "* (1 + DiscountRate[r,t])"),
    )
    rates = table(("REGION", "TECHNOLOGY"), 0.1, (R, "gas", rate))
    data = gas_only().changed({"TECHNOLOGY": ["gas", "coal"]}, {"DiscountRate": rates})
    problem = Problem(data, model)
    solution = problem.solver.solve()
    assert solution.objective == approx(30 * (1 + rate) + 20)
    assert problem.results(solution)["NewCapacity"]["VALUE"].tolist() == approx([10])


def test_a_row_outside_its_set_is_explained():
    with pytest.raises(InputError, match=r"CapitalCost\[R,gsa,2030\].*not a member of its set"):
        optimum(gas_only(CapitalCost=[(R, "gsa", YEAR, 3)]))


def test_a_model_that_is_not_osemosys_is_refused(tmp_path):
    (tmp_path / "diet.txt").write_text("var x >= 0; minimize cost: x;", encoding="utf-8")
    with pytest.raises(InputError, match=r"diet\.txt is not OSeMOSYS: it has no set REGION"):
        optimum(gas_only(), load_model(tmp_path / "diet.txt"))
