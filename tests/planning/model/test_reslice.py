from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import osemosys_intermittency as oi
from osemosys_intermittency.dataset.dataset import Dataset, Parameter
from osemosys_intermittency.dataset.grid import DataGrid
from osemosys_intermittency.dataset.standard import complete, parameter, with_rows
from osemosys_intermittency.guessing.shapes import scale_to_mean
from osemosys_intermittency.model.reslicing.old_slices import map_old_slices
from tests.planning.model.models import SLICES, YEARS, model_study, national
from tests.planning.test_folder import glpsol_objective
from tests.studies import BATTERY, GAS, SOLAR, WIND, record, study, weather

HALVES = {"first": [1, 2, 3, 4, 5, 6], "second": [7, 8, 9, 10, 11, 12]}
YEAR = weather(days=365, start="2021-01-01")
SEASONS = {"method": "seasons", "seasons": 4, "brackets": 3}


def written(folder, name):
    return pd.read_csv(folder / "data" / f"{name}.csv")


@pytest.mark.slow
@pytest.mark.parametrize(
    "time", [SEASONS, {"method": "typical-days"}, {"method": "fixed-steps", "hours": 12}]
)
def test_annual_demands_and_yields_are_kept(tmp_path, time):
    dataset = with_rows(
        national(), {"CapacityFactor": [("R", "WIND", s, y, 0.7) for s in SLICES for y in YEARS]}
    )
    oi.slice(model_study(tmp_path, dataset, YEAR, time=time), tmp_path / "out")
    shares = written(tmp_path / "out", "YearSplit").rename(columns={"VALUE": "share"})
    factors = written(tmp_path / "out", "CapacityFactor").merge(shares)
    yields = (factors["VALUE"] * factors["share"]).groupby([factors["TECHNOLOGY"]]).sum() / 3
    assert yields.to_dict() == pytest.approx({"PV": 0.2, "RIVER": 0.75, "WIND": 0.7})
    assert factors["VALUE"].max() <= 1
    profiles = written(tmp_path / "out", "SpecifiedDemandProfile")
    assert profiles.groupby(["FUEL", "YEAR"])["VALUE"].sum().tolist() == pytest.approx([1] * 6)


@given(
    st.lists(st.floats(0, 1).map(lambda x: round(x, 3)), min_size=1, max_size=9), st.floats(0, 1)
)
def test_a_shape_reaches_any_mean_that_its_hours_allow(shape, mean):
    shape, shares = np.array(shape), np.full(len(shape), 1 / len(shape))
    fitted = scale_to_mean(shape, mean, shares)
    if fitted is None:
        assert mean > (shape > 0).mean()
    else:
        assert fitted.mean() == pytest.approx(mean, abs=1e-9)
        assert np.all(np.diff(fitted[np.argsort(shape)]) >= 0)
        assert fitted.max() <= 1


@pytest.mark.slow
@pytest.mark.parametrize("order", ["staggered", "calendar"])
@pytest.mark.parametrize("method", ["typical-days", "seasons"])
def test_a_model_resliced_onto_its_own_slices_keeps_its_objective(tmp_path, method, order):
    time = {"method": method, "order": order, "seasons": HALVES}
    generators = {"solar": SOLAR, "wind": WIND, "gas": GAS}
    keys = study(tmp_path, weather(start="2021-06-21"), generators, time=time)
    objective = oi.run(keys, tmp_path / "first").summary["objective"]
    model = {
        "data": tmp_path / "first" / "data",
        "demand": {"electricity": "demand"},
        "capacity_factor": {"solar": "solar", "wind": "wind"},
        "compare_original": False,
    }
    again = oi.run({"profiles": keys["profiles"], "model": model, "time": time}).summary
    assert again["objective"] == pytest.approx(objective, rel=1e-9)


@pytest.mark.slow
def test_what_is_not_mapped_follows_the_old_slices(tmp_path):
    # Days and nights of two seasons of equal length, so the new slices are the old ones.
    table = pd.concat([YEAR["2021-01-01":"2021-01-10"], YEAR["2021-07-01":"2021-07-10"]])
    dataset = national().changed(
        parameters={"TechnologyFromStorage": parameter("TechnologyFromStorage")}
    )
    day, night, winter, summer = [6, 18], [18, 6], [10, 11, 12, 1, 2, 3], [4, 5, 6, 7, 8, 9]
    slices = {
        name: {
            "months": winter if name[0] == "W" else summer,
            "hours": day if "D" in name else night,
        }
        for name in SLICES
    }
    table = table.shift(6, freq="h").assign(demand=1.0)
    model = {"demand": {}, "capacity_factor": {"WIND": "demand"}, "slices": slices}
    model["as_written"] = ["PV", "ELC_*"]
    time = {"method": "seasons", "order": "staggered"}
    summary = oi.run(model_study(tmp_path, dataset, table, model, time=time)).summary
    assert summary["objective"] == pytest.approx(summary["original"]["objective"], rel=1e-9)


@pytest.mark.slow
def test_original_keeps_the_slices_and_on_steady_wind_the_objective(tmp_path):
    model = {"demand": {}, "capacity_factor": {"WIND": "wind"}, "as_written": ["PV", "ELC_*"]}
    keys = model_study(tmp_path, None, YEAR.assign(wind=0.3), model, time={"method": "original"})
    assert oi.run(keys).summary["objective"] == pytest.approx(
        oi.solve("csv", tmp_path / "model").objective, rel=1e-9
    )


def test_custom_parameters_are_carried_as_levels_or_as_shares(tmp_path):
    def custom(values):
        return Parameter(
            ("TIMESLICE",), 0.0, pd.DataFrame({"TIMESLICE": list(SLICES), "VALUE": values})
        )

    dataset = national().changed(
        parameters={"Tariff": custom([9.0, 3, 5, 1]), "HeatShare": custom([0.5, 0.5, 0, 0])}
    )
    time = {"method": "seasons", "seasons": 12, "brackets": 2}
    result = oi.slice(model_study(tmp_path, dataset, YEAR, time=time), tmp_path / "out")
    tariff, heat = (
        written(tmp_path / "out", n).set_index("TIMESLICE")["VALUE"]
        for n in ("Tariff", "HeatShare")
    )
    assert tariff[["S1D1H1", "S1D1H2", "S7D1H1", "S7D1H2"]].tolist() == pytest.approx([9, 3, 5, 1])
    assert (heat.sum(), heat["S7D1H1"]) == pytest.approx((1, 0))
    assert "HeatShare is carried over to the new slices as shares that add up to 1." in result.notes


def inferred(names, shares, clues=(), **weather_options):
    sets = {"TIMESLICE": tuple(names), "YEAR": (2030,)}
    split = parameter("YearSplit", [(n, 2030, s) for n, s in zip(names, shares, strict=True)])
    grid = DataGrid(complete(Dataset(sets, {"YearSplit": split})))
    hours = record(days=365, start="2021-01-01", **weather_options)
    found = map_old_slices(grid, hours, {}, [(np.array(v), hours[s]) for v, s in clues])
    return {row.slice: (row.months, row.hours) for row in found.table().itertuples()}


def test_named_seasons_and_days_are_placed_by_the_sun():
    found = inferred(
        ["ID", "IN", "SD", "SN", "WD", "WN"], [1 / 3, 1 / 6, *[1 / 6, 1 / 12] * 2], noon=18
    )
    assert found["WD"] == ("Dec-Feb", "10:00 to 02:00")
    assert found["IN"] == ("Mar-May, Sep-Nov", "02:00 to 10:00")


def test_numbered_slices_run_from_january_and_midnight_unless_their_shapes_say_otherwise():
    names = [f"S{season}{hour:02}" for season in range(1, 5) for hour in range(1, 25)]
    assert inferred(names, [1 / 96] * 96)["S203"] == ("Apr-Jun", "02:00 to 03:00")
    sunny_first = [([0.6, 0.2, 0.0, 0.0] * 2, "solar")]
    found = inferred([f"S{s}D{d}" for s in (1, 2) for d in (1, 2, 3, 4)], [1 / 8] * 8, sunny_first)
    assert found["S2D1"] == ("Jul-Dec", "08:00 to 14:00")


def test_slices_that_cannot_be_placed_are_asked_for(tmp_path):
    names = dict(zip(SLICES, ["alpha", "beta", "gamma", "delta"], strict=True))
    dataset = national().without("Conversionls", "Conversionld", "Conversionlh")
    renamed = {
        name: replace(given, rows=given.rows.replace({"TIMESLICE": names}))
        for name, given in dataset.parameters.items()
    }
    keys = model_study(tmp_path, dataset.changed({"TIMESLICE": list(names.values())}, renamed))
    with pytest.raises(oi.InputError, match=r"CapacityFactor of RIVER.*model\.slices: \{alpha"):
        oi.slice(keys | {"time": SEASONS})
    keys["model"]["slices"] = {name: {"hours": [0, 12]} for name in names.values()}
    with pytest.raises(oi.InputError, match="Each hour should be in exactly one"):
        oi.slice(keys | {"time": SEASONS})


@pytest.mark.slow
def test_a_store_added_to_a_model_costs_what_it_does_in_a_system(tmp_path):
    time, generators = {"method": "typical-days", "seasons": 1}, {"solar": SOLAR, "gas": GAS}
    with_store = oi.run(study(tmp_path, generators=generators, time=time)).summary
    keys = study(tmp_path, generators=generators, storage={}, time=time)
    oi.slice(keys, tmp_path / "bare")
    model = {
        "data": tmp_path / "bare" / "data",
        "demand": {"electricity": "demand"},
        "capacity_factor": {"solar": "solar"},
        "add_storage": {"battery": BATTERY | {"fuel": "electricity"}},
    }
    added = oi.run({"profiles": keys["profiles"], "model": model, "time": time}).summary
    assert with_store["capacity"]["battery"] > 0.1
    assert added["objective"] == pytest.approx(with_store["objective"], rel=1e-9)


@pytest.mark.slow
def test_storage_hours_tie_an_existing_store_to_its_turbine(tmp_path):
    keys = model_study(tmp_path, model={"storage_hours": {"D*": 5}}, time=SEASONS)
    summary = oi.run(keys).summary
    built = summary["storage_capacity"]["DAM"] - 0.005
    assert built == pytest.approx(summary["capacity"]["TURBINE"] * 5 * 0.0036)
    assert built > 0


def test_mappings_that_match_nothing_list_the_candidates_all_at_once(tmp_path):
    model = {"demand": {"ELEC": "demand"}, "capacity_factor": {"WND*": "wnid"}, "backstop": []}
    with pytest.raises(oi.InputError) as error:
        oi.slice(model_study(tmp_path, model=model))
    for part in ("ELC_NORTH, ELC_SOUTH", "'WND*' matches no", "WIND", "'wind'", "'backstops'"):
        assert part in str(error.value)


def test_simplicity_solves_alike_with_the_bundled_and_upstreams_model(
    shared, upstream, glpsol, tmp_path
):
    oi.slice(shared / "studies" / "simplicity.yaml", tmp_path / "out")
    oi.inject(upstream / "osemosys.txt", tmp_path / "long.txt")
    data = tmp_path / "out" / "data"
    long = oi.solve("csv", data, model_file=tmp_path / "long.txt").objective
    files = (tmp_path / "out/model.txt", tmp_path / "out/data.txt")
    ours = glpsol_objective(glpsol, *files, tmp_path, "--dual")  # See docs/limits.md.
    assert ours == pytest.approx(long, rel=1e-6)
