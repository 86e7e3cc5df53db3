from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import osemosys_intermittency as oi
from osemosys_intermittency.dataset.grid import DataGrid
from osemosys_intermittency.dataset.standard import parameter, with_rows
from osemosys_intermittency.model.read import read_inputs
from osemosys_intermittency.model.reslicing.own_slices import (
    group_slices,
    merge_slices,
    reduce_slices,
)
from osemosys_intermittency.model.reslicing.reslice import reslice, shape_own_slices
from tests.planning.model.models import SLICES, YEARS, model_study, national
from tests.studies import weather

YEAR = weather(days=365, start="2021-01-01")


def mapped_model(folder, dataset=None, **model):
    return read_inputs(model_study(folder, dataset, YEAR, model)).mapped


def place(mapped, name, members="TECHNOLOGY"):
    return mapped.dataset.sets[members].index(name)


@pytest.mark.slow
@pytest.mark.parametrize("groups", [[0, 1, 2, 3], [5, 2, 5, 2], [0, 0, 1, 2], [0, 0, 0, 0]])
def test_merged_slices_hold_exactly_the_means_of_their_hours(tmp_path, groups):
    windy = [("R", "WIND", s, y, 0.7) for s in SLICES for y in YEARS]
    dataset = with_rows(national(), {"CapacityFactor": windy})
    mapped = mapped_model(tmp_path, dataset, demand={"ELC_NORTH": "demand"})
    assert (mapped.hourly_factor(0, place(mapped, "WIND"), 0) == 1).mean() > 0.05
    structure = merge_slices(mapped, np.array(groups))
    grid = DataGrid(reslice(mapped, structure))
    assert len(structure) == len(set(groups))
    assert "PERIOD" not in grid.dataset.sets

    def means(hourly):
        return pd.Series(hourly).groupby(structure.slice_of_hour).mean().to_numpy()

    factors = grid.dense("CapacityFactor")
    rates = grid.dense("SpecifiedDemandProfile") / grid.dense("YearSplit")
    for technology, year in np.ndindex(factors.shape[1], len(YEARS)):
        hourly = mapped.hourly_factor(0, technology, year)
        assert factors[0, technology, :, year] == pytest.approx(means(hourly), abs=1e-12, rel=0)
    for fuel in (place(mapped, name, "FUEL") for name in ("ELC_NORTH", "ELC_SOUTH")):
        hourly = mapped.hourly_demand(0, fuel, 1)
        assert hourly.mean() == pytest.approx(1)
        assert rates[0, fuel, :, 1] == pytest.approx(means(hourly), abs=1e-12, rel=0)


def test_equal_inputs_give_the_very_same_read_only_hours(tmp_path):
    mapped = mapped_model(tmp_path)
    for name in ("WIND", "RIVER", "CCGT"):
        first, last = (mapped.hourly_factor(0, place(mapped, name), year) for year in (0, 2))
        assert first is last
        assert not first.flags.writeable
    assert mapped.hourly_demand(0, place(mapped, "STEEL", "FUEL"), 0).tolist() == [1] * len(YEAR)


def test_a_slice_that_is_alone_keeps_its_name_and_season(tmp_path):
    slices = merge_slices(mapped_model(tmp_path), np.array([0, 0, 1, 2])).slices
    assert slices.index.tolist() == ["WD_and_1", "SD", "SN"]
    assert slices.loc["SN", ["season", "bracket"]].tolist() == ["2", "2"]


def test_one_group_needs_no_map_of_the_slices(tmp_path):
    names = dict(zip(SLICES, ["alpha", "beta", "gamma", "delta"], strict=True))
    dataset = national().without("Conversionls", "Conversionld", "Conversionlh")
    renamed = {
        name: replace(given, rows=given.rows.replace({"TIMESLICE": names}))
        for name, given in dataset.parameters.items()
    }
    mapped = mapped_model(tmp_path, dataset.changed({"TIMESLICE": list(names.values())}, renamed))
    whole_year = merge_slices(mapped, np.zeros(len(names), np.int64))
    factors = DataGrid(reslice(mapped, whole_year)).dense("CapacityFactor")
    assert factors[0, [place(mapped, "RIVER"), place(mapped, "PV")], 0, 0] == pytest.approx(
        [0.75, 0.2]
    )


def test_slices_are_grouped_by_likeness_within_their_labels():
    features = np.array([[1.0], [1.0001], [5], [6], [20], [1]])
    assert group_slices(features, 9).tolist() == [0, 0, 1, 2, 3, 0]
    assert group_slices(features, 3).tolist() == [0, 0, 1, 1, 2, 0]
    apart = np.array([0, 0, 0, 0, 0, 1])
    assert group_slices(features, 4, apart).tolist() == [0, 0, 1, 1, 2, 3]
    assert group_slices(features, 1, apart).tolist() == [0, 0, 0, 0, 0, 1]
    assert group_slices(np.empty((3, 0)), 2).tolist() == [0, 0, 0]


def test_few_slices_keep_the_seasons(tmp_path):
    mapped = mapped_model(tmp_path)
    assert reduce_slices(mapped).slices.index.tolist() == list(SLICES)
    assert reduce_slices(mapped, most=2).slices.index.tolist() == ["WD_and_1", "SD_and_1"]


@pytest.mark.parametrize("slices", [shape_own_slices, lambda m: reslice(m, reduce_slices(m))])
@pytest.mark.parametrize("keep_yield", [True, False])
def test_a_yield_given_as_availability_is_kept(tmp_path, slices, keep_yield):
    factors = national().parameters["CapacityFactor"].rows.query("TECHNOLOGY != 'WIND'")
    limits = [("R", name, year, 0.3) for name in ("WIND", "PV", "CCGT") for year in YEARS]
    dataset = national().changed(
        parameters={
            "CapacityFactor": parameter("CapacityFactor", factors),
            "AvailabilityFactor": parameter("AvailabilityFactor", limits),
        }
    )
    mapped = mapped_model(tmp_path, dataset, keep_yield=keep_yield)
    grid, wind = DataGrid(slices(mapped)), place(mapped, "WIND")
    mean = grid.dense("CapacityFactor")[0, wind, :, 0] @ grid.dense("YearSplit")[:, 0]
    assert mean == pytest.approx(0.3 if keep_yield else YEAR["wind"].mean(), rel=1e-3)
    solar = (
        grid.dense("CapacityFactor")[0, place(mapped, "PV"), :, 0] @ grid.dense("YearSplit")[:, 0]
    )
    assert solar == pytest.approx(0.2 * 0.3 if keep_yield else YEAR["solar"].mean(), rel=1e-3)
    kept = grid.dense("AvailabilityFactor")[
        0, [wind, place(mapped, "PV"), place(mapped, "CCGT")], 0
    ]
    assert kept.tolist() == ([1, 1, 0.3] if keep_yield else [0.3] * 3)
    assert (grid.dense("AvailabilityFactor") == mapped.availability).all()


def test_each_region_can_have_its_own_series(tmp_path):
    dataset = national()
    twice = {
        name: replace(given, rows=pd.concat([given.rows, given.rows.assign(REGION="B")]))
        for name, given in dataset.parameters.items()
        if "REGION" in given.indices and not given.rows.empty
    }
    dataset = dataset.changed({"REGION": ("R", "B")}, twice)
    mapping = {"P?": "solar", "P* in B": "wind", "WIND in R*": "wind"}
    keys = {"capacity_factor": mapping, "keep_yield": False}
    completed = mapped_model(tmp_path, dataset, **keys)
    assert completed.series_of_technology[1, place(completed, "WIND")] == "wind"
    mapped = mapped_model(tmp_path, dataset, as_written=["WIND"], **keys)
    pv, wind = place(mapped, "PV"), place(mapped, "WIND")
    assert mapped.series_of_technology == {(0, pv): "solar", (1, pv): "wind", (0, wind): "wind"}
    assert mapped.hourly_factor(1, pv, 0) == pytest.approx(YEAR["wind"].to_numpy())
    assert set(mapped.hourly_factor(1, wind, 0)) == {0.4}
    with pytest.raises(oi.InputError, match=r"'C' matches no region.*R, B"):
        mapped_model(tmp_path, dataset, demand={"ELC_NORTH in C": "demand"})
