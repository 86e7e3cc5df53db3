import json

import pandas as pd
import pytest
import yaml
from click.testing import CliRunner

import osemosys_intermittency as oi
from osemosys_intermittency.cli.main import main
from tests.studies import GAS, SOLAR, WIND, hourly_optimum, saved, study, weather

PLANT = {"solar": SOLAR, "wind": WIND, "gas": GAS}
OPTIMUM = "hourly optimum"


def steps(hours, **settings):
    return {"method": "fixed-steps", "hours": hours, **settings}


@pytest.fixture
def keys(tmp_path):
    return study(tmp_path, weather(days=12), PLANT)


@pytest.mark.parametrize("reference", ["loop", "hourly"])
def test_errors_are_against_an_independent_hourly_optimum(keys, reference):
    best = hourly_optimum(keys, weather(days=12))
    table = oi.compare(keys, structures=[steps(12), "hourly"], reference=reference).structures
    alone = oi.run(keys | {"time": steps(12)}).summary
    assert table.loc[OPTIMUM, "objective"] == pytest.approx(best, rel=2e-5)
    row = table.loc["12-hour averages"]
    assert row["cost_error"] == pytest.approx(alone["objective"] / best - 1, abs=2e-5)
    assert (row["slices"], row["unserved_share"]) == (24, alone["unserved_share"])
    hourly = {name: table.loc[OPTIMUM, f"capacity:{name}"] for name in alone["capacity"]}
    misplaced = sum(abs(alone["capacity"][name] - gw) for name, gw in hourly.items())
    assert row["capacity_error"] == pytest.approx(misplaced / sum(hourly.values()))


@pytest.mark.slow
def test_the_choice_is_the_smallest_within_the_tolerance(keys):
    structures = {"fine": steps(1), "middling": steps(2), "coarse": steps(12)}
    errors = oi.compare(keys, structures=structures).structures["worst_error"]
    assert errors["fine"] < errors["middling"] < errors["coarse"] < 1
    assert (
        oi.compare(keys, structures=structures, tolerance=errors["middling"]).choice == "middling"
    )
    none = oi.compare(keys, structures=[steps(12)], tolerance=errors["coarse"] / 2)
    assert none.choice is None
    assert "No structure is within" in str(none)


@pytest.mark.slow
def test_the_default_list_has_the_studys_own_and_every_method(keys):
    table = oi.compare(keys | {"time": steps(6)}, reference="none").structures
    assert table.index[0] == "6-hour averages"
    assert table["problem"].isna().all()
    assert table["method"].nunique() == 6


@pytest.mark.slow
def test_each_year_and_each_start_hour(tmp_path):
    table = weather(days=12, start="2020-12-26")
    settings = {"structures": ["critical-steps", steps(2)], "each_year": True, "each_start": True}
    keys = study(tmp_path, table, PLANT, compare=settings)
    result = oi.compare(keys, tmp_path / "out")
    runs = result.runs[result.runs["structure"] == "2-hour averages"]
    runs = runs.set_index(["weather", "start_hour"])
    assert list(runs.index) == [(w, hour) for w in ("all", "2020", "2021") for hour in range(2)]
    claimed = oi.run(keys | {"weather_years": [2021], "time": steps(2, start_hour=1)}).summary
    error = claimed["objective"] / hourly_optimum(keys, table.loc["2021"]) - 1
    assert runs.loc[("2021", 1), "cost_error"] == pytest.approx(error, abs=2e-5)
    worst = runs[["cost_error", "capacity_error"]].abs().max(axis=None)
    assert result.structures.loc["2-hour averages", "worst_error"] == worst
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    for title in ("number of slices", "Storage by start hour", "tell the years apart"):
        assert title in page


def test_a_target_is_kept_only_with_repair(tmp_path):
    keys = study(tmp_path, reliability={"max_unserved_share": 0.001})
    alone, repaired = (oi.compare(keys, structures=["seasons"], repair=r) for r in (False, True))
    assert alone.runs["unserved_share"][0] > 0.001 >= repaired.runs["unserved_share"][0]
    assert any("--repair" in note for note in alone.notes)
    best = hourly_optimum(keys, weather())
    assert repaired.structures.loc[OPTIMUM, "objective"] == pytest.approx(best, rel=2e-5)


def test_structures_that_fail_do_not_lose_the_rest(tmp_path):
    """Solar alone serves a day that is one slice, and no step of the night."""
    keys = study(tmp_path, generators={"solar": SOLAR}, storage={})
    keys["compare"] = {
        "structures": {
            "<b>dark</b>": steps(6),
            "=lost": "absent.yaml",
            "fine": {"method": "seasons", "brackets": 1},
        }
    }
    out = tmp_path / "out"
    done = CliRunner().invoke(main, ["compare", str(saved(tmp_path, keys)), "--out", str(out)])
    assert done.exit_code == 0
    assert "3 of 4 runs failed" in " ".join(done.output.split())
    assert "absent.yaml" in done.output
    structures = json.loads((out / "summary.json").read_text(encoding="utf-8"))["structures"]
    assert [name for name, row in structures.items() if not row["problem"]] == ["fine"]
    assert "<b>dark" not in (out / "report.html").read_text(encoding="utf-8")
    assert pd.read_csv(out / "runs.csv")["structure"][1] == "'=lost"


def test_if_all_fail_the_first_reason_is_the_error(keys, tmp_path):
    with pytest.raises(oi.InputError, match="Only a `model` has original slices"):
        oi.compare(keys, tmp_path / "out", structures=["original"])
    assert not (tmp_path / "out").exists()


def test_bad_settings_come_at_once(keys):
    structures = [steps(0), "critcal-steps", {"hours": 3}, {"method": "hourly", "dayz": 2}]
    with pytest.raises(oi.InputError) as error:
        oi.compare(keys | {"compare": {"structures": structures, "tolerance": 5}})
    for part in ("1 or more", "is 'critcal-steps', and should", "`method`", "dayz", "80% is 0.8"):
        assert part in str(error.value)


def test_the_paper_template_gives_table_4(tmp_path):
    oi.init(tmp_path, "paper")
    table = oi.compare(tmp_path / "study.yaml").structures
    assert list(table.index) == ["No_INT", "No_INT_12", "INT_No_STR", "INT_SCL", "INT_ALT"]
    without_storage = table.loc[["No_INT", "INT_No_STR"], ["capacity:solar", "capacity:wind"]]
    assert without_storage.to_numpy().ravel() == pytest.approx([178, 448, 212, 692], rel=0.01)
    assert table.loc[["INT_SCL", "INT_ALT"], "annual_cost"].tolist() == pytest.approx(
        [62_000, 56_000], rel=0.05
    )


@pytest.mark.slow
def test_california_against_an_independent_lp(shared):
    path = shared / "studies" / "california.yaml"
    keys = yaml.safe_load(path.read_text(encoding="utf-8"))
    structures = [keys["time"], steps(3), steps(12), steps(12, start_hour=8)]
    result = oi.compare(path, structures=structures)
    critical, *others = result.structures["objective"]
    assert critical == pytest.approx(24_492.55, rel=0.005)
    assert others == pytest.approx([24_452.75, 23_290.54, 18_339.60, 24_753.63], rel=1e-5)
    assert result.choice == "critical steps"


NEW_METHODS = [
    {"method": "critical-steps"},
    steps(5, values="snapshots"),
    {"method": "residual-load"},
]


def as_model(keys, folder):
    """The same system, as an existing model on two slices."""
    oi.slice(keys | {"time": {"method": "seasons", "seasons": 1}}, folder / "sliced")
    model = {
        "data": str(folder / "sliced" / "data"),
        "config": str(folder / "sliced" / "data" / "config.yaml"),
        "demand": {"electricity": "demand"},
        "capacity_factor": {"solar": "solar", "wind": "wind"},
        "keep_yield": False,
    }
    return {"profiles": keys["profiles"], "model": model}


@pytest.mark.slow
def test_a_model_compares_as_the_same_system_does(keys, tmp_path):
    model = as_model(keys, tmp_path)
    structures = NEW_METHODS[::2]
    ours = oi.compare(keys, structures=structures).structures
    theirs = oi.compare(
        model, tmp_path / "out", structures=structures, reference="hourly"
    ).structures
    for column in ("objective", "solar_ratio", "capacity:battery", "capacity_error"):
        assert theirs[column].tolist() == pytest.approx(ours[column].tolist(), rel=1e-3, abs=1e-3)
    by_loop = oi.compare(model, structures=structures, reference="loop").structures
    assert by_loop["objective"].tolist() == pytest.approx(theirs["objective"].tolist(), rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("time", NEW_METHODS, ids=lambda time: time["method"])
def test_the_loop_repairs_a_system_and_a_model_on_any_steps(keys, tmp_path, time):
    target = {"time": time, "reliability": {"max_unserved_share": 1e-4, "compare_targets": []}}
    for given in (keys, as_model(keys, tmp_path)):
        result = oi.run(given | target)
        assert result.summary["status"] == "target_met"
        assert result.summary["unserved_share"] <= 1e-4
        said = {"critical-steps": "solar ratio", "residual-load": "the model then builds"}
        assert said.get(time["method"], "") in " ".join(result.notes)
