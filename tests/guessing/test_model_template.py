import pandas as pd
import pytest

import osemosys_intermittency as oi
from osemosys_intermittency.files.bundled import find_bundled
from osemosys_intermittency.model.read import read_inputs
from tests.planning.test_folder import glpsol_objective


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return oi.init(tmp_path_factory.mktemp("template"), "model")[0].parent


def test_the_plan_looks_sound_on_its_own_slices(folder, tmp_path):
    oi.solve("datafile", folder / "data.txt", out=tmp_path / "solved")
    activity = pd.read_csv(tmp_path / "solved" / "results" / "RateOfActivity.csv")
    assert set(activity["TECHNOLOGY"]) >= {"BATTERY", "CCGT", "HYDRO", "SOLAR", "WIND"}
    assert "BACKSTOP" not in set(activity["TECHNOLOGY"])


def test_its_slices_hold_the_means_of_its_hours(folder):
    mapped = read_inputs(folder / "study.yaml").mapped
    means = mapped.record.table.groupby(mapped.old.of_hour).mean()
    for key, series in mapped.series_of_technology.items():
        assert mapped.capacity_factor[key][:, 0] == pytest.approx(means[series], abs=0.006)
    relative = means["demand"] / mapped.record["demand"].mean()
    assert mapped.demand_rate[0, 1, :, 0] == pytest.approx(relative, abs=0.006)


def test_glpsol_takes_the_datafile_as_it_is(folder, glpsol, tmp_path):
    files = find_bundled("model_files") / "osemosys.txt", folder / "data.txt"
    found = glpsol_objective(glpsol, *files, tmp_path)
    assert found == pytest.approx(oi.solve("datafile", files[1]).objective, rel=1e-7)
