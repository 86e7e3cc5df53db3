"""Whatever we write, stock otoole and glpsol take, and the objective stays the same."""

import warnings
from itertools import count

import otoole
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pytest import approx

import osemosys_intermittency as oi
from osemosys_intermittency.dataset.dataset import Dataset, Parameter
from osemosys_intermittency.dataset.formats.convert import read_dataset
from osemosys_intermittency.dataset.formats.datafile_writer import format_datafile_text
from osemosys_intermittency.dataset.standard import complete
from tests.dataset.muio.cases import as_zip
from tests.mathprog.systems import YEAR, R, by_glpsol, dialect, gas_only, with_rows
from tests.planning.model.models import both_seasons, model_study, national
from tests.studies import study, weather

pytestmark = pytest.mark.slow

SIX_DIGITS = 2e-5  # otoole keeps no more
ROUTES = ["csv", "excel", "datafile", "otoole csv", "otoole excel", "solve", "slice", "run"]


def by_otoole(format, path, target):
    config = path / "config.yaml" if format == "csv" else path.with_suffix(".config.yaml")
    with warnings.catch_warnings(action="ignore"):
        otoole.convert(str(config), format, "datafile", str(path), str(target))


def through(route, datafile, stem):
    """A datafile that has been to another format and back, or through `solve`."""
    if route == "solve":
        oi.solve("datafile", datafile, out=stem)
        return stem / "data.txt"
    format, back = route.split()[-1], stem.with_suffix(".txt")
    there = stem.with_suffix(".xlsx") if format == "excel" else stem
    oi.convert("datafile", format, datafile, there)
    if route.startswith("otoole"):
        by_otoole(format, there, back)
    else:
        oi.convert(format, "datafile", there, back)
    return back


def through_a_study(command, datafile, model_file, out):
    """`run` repairs the plan, so that its data holds cuts. Its objective comes back."""
    both_seasons(4).to_csv(hours := out.with_suffix(".csv"))
    model = {
        "data": datafile,
        "model_file": model_file,
        "demand": {"ELC_*": "demand"},
        "capacity_factor": {"WIND": "wind", "PV": "solar"},
        "backstops": ["BACK*"],
        "compare_original": False,
    }
    keys = {"profiles": hours, "model": model}
    if command == "slice":
        oi.slice(keys | {"time": {"method": "typical-days"}}, out)
        return oi.solve("datafile", out / "data.txt", model_file=out / "model.txt").objective
    return oi.run(keys | {"reliability": {"max_unserved_share": 0.001}}, out).summary["objective"]


def own_rate(data):
    return with_rows(data, DiscountRateIdv=[(R, "WIND", 0.12)], DiscountRate=0.08)


def storage_hours(data):
    return with_rows(data, StorageHours=[(R, "DAM", "TURBINE", 6)], CalendarStorage=[("DAM", 1)])


def idle_switches(data):
    return with_rows(data, StorageHours=[], CalendarStorage=[])


def trade(data):
    routes = [(a, b, "ELC_SOUTH", 2030, 1) for a, b in ((R, "ABROAD"), ("ABROAD", R))]
    return with_rows(data.changed(sets={"REGION": (R, "ABROAD")}), TradeRoute=routes)


def own_names(data):
    tax = Parameter(("SECTOR",), 0.0, pd.DataFrame({"SECTOR": ["farm"], "VALUE": [2.0]}))
    return data.changed(sets={"SECTOR": ["farm"]}, parameters={"Tax": tax})


def constraint(data):
    weights = [(R, "PV", "cap", 2031, 1)]
    return with_rows(
        data.changed(sets={"UDC": ["cap"]}),
        UDCTag=0,
        UDCConstant=0.1,
        UDCMultiplierTotalCapacity=weights,
        UDCMultiplierNewCapacity=0,
        UDCMultiplierActivity=0,
    )


FEATURES = [own_rate, idle_switches, storage_hours, trade, own_names, constraint]


@settings(max_examples=4)
@given(
    st.sets(st.sampled_from(FEATURES)), st.lists(st.sampled_from(ROUTES), min_size=1, max_size=3)
)
@example(set(FEATURES), ["csv", "otoole csv", "solve"])
@example({idle_switches, own_rate}, ["solve", "otoole excel"])
@example({own_names, constraint}, ["run", "otoole excel", "run", "slice"])
def test_any_order_of_tools_keeps_the_objective(tmp_path_factory, glpsol, features, routes):
    """`slice` and `run` make a new problem, whose objective the later steps must keep."""
    folder, data = tmp_path_factory.mktemp("trip"), national()
    for feature in sorted(features, key=FEATURES.index):
        data = feature(data)
    datafile = folder / "data.txt"
    datafile.write_text(format_datafile_text(data), encoding="utf-8")
    # A datafile of the user's own need not hold a row for every technology.
    if own_rate in features:
        assert len(read_dataset("datafile", datafile).parameters["DiscountRateIdv"].rows) == 1
    objective = oi.solve("datafile", datafile, out=folder / "first").objective
    model = folder / "first" / "model.txt"
    for step, route in zip(count(), routes):
        out = folder / f"step{step}"
        if route in ("slice", "run"):
            objective, datafile = through_a_study(route, datafile, model, out), out / "data.txt"
        else:
            datafile = through(route, datafile, out)
        model = out / "model.txt" if route in ("solve", "slice", "run") else model
        assert by_glpsol(glpsol, model, datafile) == approx(objective, rel=SIX_DIGITS)
    assert oi.solve("datafile", datafile).objective == approx(objective, rel=SIX_DIGITS)


def system_study(folder):
    return study(folder, weather(days=2), time={"method": "hourly"})


def incomplete_model(folder):
    data = own_names(own_rate(national())).without("DiscountRateStorage", "TradeRoute")
    return model_study(folder, data, model={"storage_hours": {"DAM": 6}})


def muio_case(folder):
    weather().to_csv(folder / "hours.csv")
    model = {"data": str(as_zip(folder / "c.zip")), "case_run": "Dear", "demand": {"ELC": "demand"}}
    model["add_storage"] = {"BAT": {"fuel": "ELC", "hours": 2, "capital_cost": 1, "life": 9}}
    return {"profiles": str(folder / "hours.csv"), "model": model}


@pytest.mark.parametrize("command", [oi.slice, oi.run])
@pytest.mark.parametrize("keys", [system_study, incomplete_model, muio_case])
def test_the_folder_of_a_study_suits_its_model_file_by_every_route(tmp_path, glpsol, keys, command):
    out = tmp_path / "out"
    command({"time": {"method": "typical-days"}} | keys(tmp_path), out)
    objective = oi.solve("datafile", out / "data.txt", model_file=out / "model.txt").objective
    by_otoole("csv", out / "data", tmp_path / "theirs.txt")
    oi.convert("csv", "datafile", out / "data", tmp_path / "ours.txt")
    for datafile in (tmp_path / "theirs.txt", tmp_path / "ours.txt"):
        assert by_glpsol(glpsol, out / "model.txt", datafile) == approx(objective, rel=SIX_DIGITS)
    assert oi.solve("csv", out / "data", model_file=out / "model.txt").objective == approx(
        objective
    )


def test_a_default_in_the_users_model_file_gives_way_to_that_of_the_data(tmp_path, glpsol):
    (tmp_path / "own").mkdir()
    model = dialect(
        "dense", tmp_path / "own", ("solve;", "param Tax{YEAR} default 1, >= 0; solve;")
    )
    tax = Parameter(("YEAR",), 2.0, pd.DataFrame({"YEAR": [YEAR], "VALUE": [3.0]}))
    data = complete(Dataset(gas_only().sets, {**gas_only().parameters, "Tax": tax}))
    (tmp_path / "in.txt").write_text(format_datafile_text(data), encoding="utf-8")
    oi.solve("datafile", tmp_path / "in.txt", out=tmp_path / "out", model_file=model.path)
    back = through("otoole csv", tmp_path / "out" / "data.txt", tmp_path / "csv")
    assert by_glpsol(glpsol, tmp_path / "out" / "model.txt", back) == approx(50)
