"""What users stored with a release must open in every later one. These files never change.

In `version_1`, the folders `model`, `calibration`, `weather` and `sweep` hold what commit 57c14dd
wrote, beside the studies that it was given. `7ed671a` has the same from that commit. Pages are left
out for their size, as is `data/` of its `system` and `bus`. tests/diff reads these folders too.
"""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import osemosys_intermittency as oi

VERSION_1 = Path(__file__).with_name("version_1")
MODEL = VERSION_1 / "model"
LATER = Path(__file__).with_name("7ed671a")


def read_json(path):
    return json.loads(path.read_bytes())


def test_a_study_with_its_day_map():
    # The two poorer days share a slice at 0.25, so 1 GW of demand takes 4 GW of wind.
    summary = oi.run(VERSION_1 / "study.yaml").summary
    assert (summary["slices"], summary["objective"]) == (3, pytest.approx(400))


def test_a_result_folder_is_replayed_and_known_as_ours(tmp_path):
    earlier = shutil.copytree(VERSION_1, tmp_path / "earlier", ignore=lambda *_: ["day_map.json"])
    summary = oi.replay(VERSION_1 / "study.yaml", results=earlier).summary
    assert summary["unserved_share"] == pytest.approx(0.2 / 3)
    oi.slice(VERSION_1 / "study.yaml", earlier)
    assert not (earlier / "results" / "TotalCapacityAnnual.csv").exists()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("form", "data", "model_file"),
    [
        ("datafile", "data.txt", "model.txt"),
        ("datafile", "data.txt", None),
        ("csv", "data", None),
        ("datapackage", "data/datapackage.json", None),
    ],
)
def test_a_repaired_model_is_solved_with_its_cuts(form, data, model_file):
    out = MODEL / "out"
    solved = oi.solve(form, out / data, model_file=model_file and out / model_file)
    assert solved.objective == pytest.approx(read_json(out / "summary.json")["objective"], rel=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("form", "data", "model_file"),
    [
        ("datafile", "model/out/data.txt", "model/out/model.txt"),
        ("csv", "model/out/data", None),
        ("datafile", "system/out/data.txt", None),
    ],
)
def test_a_held_plan_and_a_systems_cuts_give_their_objective(form, data, model_file):
    solved = oi.solve(form, LATER / data, model_file=model_file and LATER / model_file)
    stored = read_json((LATER / data).with_name("summary.json"))
    assert solved.objective == pytest.approx(stored["objective"], rel=1e-7)


@pytest.mark.slow
def test_a_models_result_folder_is_replayed_as_the_same_plan():
    stored = read_json(MODEL / "out" / "summary.json")
    replayed = oi.replay(MODEL / "study.yaml", results=MODEL / "out")
    for key in ("capacity", "storage_capacity"):
        assert replayed.summary[key] == pytest.approx(stored[key], abs=1e-9)
    plan = pd.read_csv(MODEL / "out" / "plan.csv", index_col=0)
    assert replayed.plan.loc[plan.index].to_numpy() == pytest.approx(plan.to_numpy(), abs=1e-5)
    assert list(replayed.summary["years"]) == list(stored["years"])


def test_a_model_study_is_run_again_over_its_result_folder(tmp_path):
    folder = shutil.copytree(MODEL, tmp_path / "model")
    (folder / "out" / "mine.txt").write_text("kept", encoding="utf-8")
    stored = read_json(folder / "out" / "summary.json")
    summary = oi.run(folder / "study.yaml", folder / "out").summary
    assert summary["status"] == stored["status"] == "target_met"
    assert summary["original"]["objective"] == pytest.approx(stored["original"]["objective"])
    assert (folder / "out" / "mine.txt").read_text(encoding="utf-8") == "kept"


def test_a_calibration_gives_the_same_scenarios():
    folder = VERSION_1 / "calibration"
    tables = oi.market(folder / "study.yaml").tables
    for name in ("generation", "pathways"):
        stored = pd.read_csv(folder / f"{name}.csv")
        today = tables[name][stored.columns]
        pd.testing.assert_frame_equal(today, stored, check_dtype=False, rtol=1e-5, atol=1e-9)


def test_weather_parameters_give_the_same_weather():
    stored = read_json(VERSION_1 / "weather" / "summary.json")
    summary = oi.replay(VERSION_1 / "weather" / "study.yaml").summary
    for key in ("unserved_share", "wasted_share", "supply_shares"):
        assert summary[key] == pytest.approx(stored[key], rel=1e-5)
    for key in ("first_hour", "last_hour"):
        assert summary["longest_event"][key] == stored["longest_event"][key]


@pytest.mark.slow
def test_a_half_finished_sweep_is_finished_with_the_same_answers(tmp_path):
    pytest.importorskip("distributed")
    folder = shutil.copytree(VERSION_1 / "sweep", tmp_path / "sweep")
    cases = folder / "out.cases"
    stored = {round(read_json(file)["figures"]["objective"]): file for file in cases.iterdir()}
    assert len(stored) == 2

    # A case is named after the code too, so that one table never mixes the answers of two releases.
    swept = oi.sweep(folder / "study.yaml", folder / "out", workers=1)
    assert (swept.summary["status"], swept.reused) == ("done", 0)
    # The stillest day gives 0.2, so 1 GW of demand takes 5 GW of wind.
    assert list(swept.table["objective"]) == pytest.approx([500, 1000, 1500, 2000])
    rows = swept.table.set_index(swept.table["objective"].round())
    for cost, file in stored.items():
        figures = read_json(file)["figures"]
        assert rows.loc[cost, list(figures)].to_dict() == pytest.approx(figures, abs=1e-6)

    # Under the names that today's code gives them, the stored cases are read and not run again.
    for file in set(cases.iterdir()) - set(stored.values()):
        if earlier := stored.pop(round(read_json(file)["figures"]["objective"]), None):
            earlier.replace(file)
    resumed = oi.sweep(folder / "study.yaml", folder / "out", workers=1)
    assert (stored, resumed.reused) == ({}, 4)
    assert list(resumed.table["objective"]) == pytest.approx(list(swept.table["objective"]))
