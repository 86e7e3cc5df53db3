"""Sectors that no profile reaches are planned on one slice, at no loss."""

import numpy as np
import pytest

import osemosys_intermittency as oi
from osemosys_intermittency.model.read import read_inputs
from osemosys_intermittency.planning.joint.hourly import HourlyModel
from osemosys_intermittency.solvers.problem import SolverChoice
from tests.planning.guesses.models import (
    PJ,
    SUN,
    assert_optimal,
    cost,
    demand,
    plant,
    study_of,
    write_data,
    yearly_demand,
)


@pytest.mark.slow
def test_only_the_sector_with_a_profile_keeps_its_slices(tmp_path):
    heat = {
        "SpecifiedAnnualDemand": [("HEAT", PJ)],
        "SpecifiedDemandProfile": [("HEAT", "DAY", 0.25), ("HEAT", "NIGHT", 0.75)],
    }
    parts = [
        *(plant("GAS", 800, 20), plant("PV", 9000, factors=SUN), demand()),
        *(plant("BOILER", 100, gives="HEAT", takes="WOOD"), plant("SAW", 10, gives="WOOD"), heat),
        *(plant("MILL", 50, gives="FLOUR", takes="WHEAT"), plant("FARM", 30, gives="WHEAT")),
        yearly_demand("FLOUR", 2),
    ]
    study = study_of(write_data(tmp_path, parts))
    model = HourlyModel(read_inputs(study), SolverChoice(), True)
    upper = model.formulate(model.make_options()).problem.yearly.upper
    slices = np.count_nonzero(model.translated.read("RateOfActivity", upper), axis=1)[0, :, 0, 0]
    found = dict(zip(model.translated.grid.dataset.sets["TECHNOLOGY"], slices, strict=True))
    assert [found[name] for name in ("BOILER", "SAW", "MILL", "FARM")] == [2, 2, 1, 1]
    least = cost(800 + 1.5 * (100 + 10) + 2 * (50 + 30), 20 * PJ)
    assert_optimal(oi.run(study), least, GAS=1, BOILER=1.5, SAW=1.5, MILL=2, FARM=2)
