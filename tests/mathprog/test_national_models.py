"""Two national models against their published objectives. They take minutes, so they are opt-in."""

import os

import pytest
from pytest import approx

from osemosys_intermittency.dataset.formats.convert import read_dataset
from osemosys_intermittency.jobs.solve import solve_dataset
from osemosys_intermittency.mathprog.model import Model, load_model
from tests.mathprog.systems import optimum, public_model, with_rows

pytestmark = pytest.mark.skipif(
    not os.environ.get("OSEMOSYS_NATIONAL"), reason="OSEMOSYS_NATIONAL is not set"
)


def test_mekong_differs_from_upstream_fast_by_two_faults_of_that_file(shared):
    """Given fast's sinking fund and its lack of storage salvage, we give fast's objective."""
    folder = shared / "data" / "models" / "global_mekong"
    data = read_dataset("csv", folder / "data", folder / "config.yaml")
    salvaged = "NetInvestment[r, DiscountRateStorage[r,s], OperationalLifeStorage[r,s], y]"
    like_fast = Model(
        load_model(None).text.replace(salvaged, "Discount[DiscountRateStorage[r,s],y]")
    )
    assert optimum(with_rows(data, DepreciationMethod=1), like_fast) == approx(
        674987.370819, rel=1e-6
    )


def test_laos_with_its_own_model_file(shared):
    data = shared / "data" / "models" / "laos_muio" / "Baseline.txt"
    solved = solve_dataset("datafile", data, model_file=public_model("muio").path)
    assert solved.objective == approx(82485.775227, rel=1e-6)
    assert solved.results["TotalDiscountedCost"]["VALUE"].sum() == approx(solved.objective)
