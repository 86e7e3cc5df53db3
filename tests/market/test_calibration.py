"""Calibration: known parameters are found again, and what goes wrong is said."""

import json
from math import log
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from click.testing import CliRunner
from pytest import approx

import osemosys_intermittency as oi
from osemosys_intermittency.cli.main import main
from tests.market.studies import study_of

SPAIN = Path(__file__).with_name("spain.yaml")


def history(folder, coal=None, **keys):
    """Two days of each of two years, with coal at 3/4 of its capacity and gas at 1/4, then 1/8."""
    gas = np.repeat([500, 250], 48)
    series = {"demand": gas + 1500 + 400, "gas": gas, "coal": 1500, "factor": 0.5, "wind": 400}
    generators = {
        "wind": {"capacity": 1, "profile": "factor", "output": "wind"},
        "coal": {
            "output": "coal",
            "variable_cost": 1,
            **({"capacity": 2} if coal is None else coal),
        },
        "gas": {"capacity": 2, "output": "gas", "variable_cost": 2},
    }
    return study_of(folder, series, generators, start="2019-12-30", **keys)


def fitted(out):
    return json.loads((out / "calibration.json").read_text(encoding="utf-8"))["years"]


def test_priorities_and_corrections_worked_by_hand(tmp_path):
    result = oi.market(history(tmp_path), tmp_path / "out")
    for year, gap in (("2019", 2 * log(2)), ("2020", 3 * log(2))):
        fit = fitted(tmp_path / "out")[year]
        assert fit["priority"]["coal"] - fit["priority"]["gas"] == approx(gap, abs=0.01)
        assert fit["correction"] == approx({"wind": 0.8, "demand": 1}, abs=0.003)
    errors = result.tables["history_errors"].set_index(["year", "method", "technology"])["error"]
    assert errors[2019, "merit_order"].to_dict() == approx(
        {"wind": 0, "coal": -1 / 3, "gas": 1}, abs=0.01
    )
    # With 2020's gap of ln 8, gas gets exp(-ln 8 / 2) / 2 of 2 GW in 2019, where it had 0.5 GW.
    assert errors[2019, "held_out", "gas"] == approx(1 - 8**-0.5 / 0.5, abs=0.01)


def test_the_naive_baseline_splits_the_thermal_total_as_in_the_other_years(tmp_path):
    result = oi.market(history(tmp_path))
    errors = result.tables["history_errors"].set_index(["year", "method", "technology"])
    # Gas had 1/7 of the thermal output in 2020, and 1/4 of 2 GW in 2019.
    assert errors["model_twh"][2019, "mean_shares", "gas"] == approx(2 / 7 * 8.76, rel=0.01)
    naive = result.summary["history"]["2019"]["mean_shares"]["plant_error"]
    assert naive == approx(2 * (1 / 4 - 1 / 7), abs=0.005)
    assert "by the other years' mean shares" in " ".join(str(result).split())


def test_the_error_in_shape_by_hand(tmp_path):
    """Equal plants share each hour equally, which misses a steady 2 GW by 0.5 GW an hour."""
    series = {"demand": [3000, 5000], "coal": [2000, 2000], "gas": [1000, 3000]}
    plant = {name: {"capacity": 4, "output": name} for name in ("coal", "gas")}
    scores = oi.market(study_of(tmp_path, series, plant)).summary["history"]["2020"]
    assert scores["fitted"]["shape_error"] == approx(0.25, abs=0.003)


@pytest.mark.slow
def test_a_saved_calibration_gives_the_same_figures_without_fitting(tmp_path):
    first = oi.market(history(tmp_path), tmp_path / "out")
    saved = {"calibration": tmp_path / "out" / "calibration.json"}
    again = oi.market(history(tmp_path, history=saved))
    assert again.summary == first.summary
    assert "calibration" in first.timings.keys() - again.timings.keys()
    with pytest.raises(oi.InputError, match="fitted at a width of 1, and the study's is 2"):
        oi.market(history(tmp_path, history=saved, width=2))


def test_a_calibration_in_the_first_format_serves_years_that_it_lacks(tmp_path):
    year = {"converged": True, "iterations": 3, "priority": {"coal": 6, "gas": 6}}
    content = {"format_version": 1, "width": 1, "years": {"2010": year}}
    (path := tmp_path / "saved.json").write_text(json.dumps(content), encoding="utf-8")
    result = oi.market(history(tmp_path, history={"calibration": path}))
    hours = result.tables["hourly"]
    assert list(hours["output:coal"]) == approx(list(hours["output:gas"]))
    assert any("does not cover 2019, 2020" in note for note in result.notes)
    path.write_text(json.dumps(content | {"format_version": 2}), encoding="utf-8")
    with pytest.raises(oi.InputError, match="upgrade"):
        oi.market(history(tmp_path, history={"calibration": path}))


def test_output_without_capacity_is_named(tmp_path):
    with pytest.raises(oi.InputError, match="coal has measured output but no capacity"):
        oi.market(history(tmp_path, coal={}))
    table = tmp_path / "capacities.csv"
    table.write_text("year,technology,capacity_mw\n2019,coal,2000\n2020,coal,0\n", encoding="utf-8")
    result = oi.market(history(tmp_path, coal={}, history={"capacities": table}))
    assert any("coal has output but no capacity in 2020." in note for note in result.notes)
    assert result.tables["generation"].set_index("technology")["capacity_gw"]["coal"].max() == 1.5


def test_a_fit_that_cannot_reach_history_says_so(tmp_path):
    notes = "\n".join(oi.market(history(tmp_path, coal={"capacity": 1})).notes)
    assert "mean output of coal is above its capacity in 2019, 2020" in notes
    assert "misses the energy of coal by up to 33%" in notes


def test_a_calibration_that_does_not_converge_says_so(tmp_path):
    study = history(tmp_path, coal={"capacity": 1}, history={"max_iterations": 1})
    (path := tmp_path / "study.yaml").write_text(
        yaml.dump(study | {"profiles": "hours.csv"}), encoding="utf-8"
    )
    result = CliRunner().invoke(main, ["market", str(path), "--out", str(tmp_path / "out")])
    assert result.exit_code == 4
    assert "The calibration did not converge for 2019, 2020." in result.output
    assert not fitted(tmp_path / "out")["2019"]["converged"]


def test_a_stores_efficiency_and_priority_are_fitted(tmp_path):
    """The store sells a tenth of demand, its share of the capacity, so the priorities are equal."""
    series = {"demand": [2000, 8000], "gas": [3050, 7200], "turbine": [200, 800], "pump": [1250, 0]}
    store = {"store": {"capacity": 2, "hours": 9, "output": "turbine", "pumping": "pump"}}
    study = study_of(tmp_path, series, {"gas": {"capacity": 18, "output": "gas"}}, store)
    hours = oi.market(study, tmp_path / "out").tables["history_hourly"]
    fit = fitted(tmp_path / "out")["2020"]
    assert fit["efficiency"]["store"] == approx(0.8, abs=0.003)
    assert fit["priority"]["store"] == approx(fit["priority"]["gas"], abs=0.01)
    assert list(hours["model:pumping:store"]) == approx([1.25, 0], abs=0.005)


@pytest.mark.slow
def test_spain_is_matched_in_every_year(shared, tmp_path):
    study = yaml.safe_load(SPAIN.read_text(encoding="utf-8"))
    data = shared / "data" / "hourly"
    study["profiles"] = data / "spain_2015_2018_generation.csv"
    study["history"]["capacities"] = data / "spain_capacities.csv"
    del study["scenarios"], study["sensitivity"]
    result = oi.market(study)

    record = pd.read_csv(study["profiles"], index_col="time", parse_dates=True).loc["2015":]
    record = record.rename(columns={"wind_mw": "wind", "solar_mw": "solar"})
    generators = list(study["system"]["generators"])
    hours = result.tables["history_hourly"].set_index("time").loc["2015":] * 1000
    names = {f"model:output:{name}": name for name in generators}
    hours = hours.rename(columns=names | {"model:pumping:pumped_storage": "pumping"})
    real, model = (t[[*generators, "pumping"]].groupby(t.index.year).sum() for t in (record, hours))
    assert list(real.index) == [2015, 2016, 2017, 2018]
    assert (model / real - 1).abs().to_numpy().max() < 0.05
    green = ["wind", "solar", "hydro_run_of_river", "hydro_reservoir", "biomass", "other_renewable"]
    real_share, model_share = (
        t[green].sum(axis=1) / t[generators].sum(axis=1) for t in (real, model)
    )
    assert list(model_share) == approx(list(real_share), abs=0.01)

    assert result.summary["status"] == "done"
    assert any("lignite has output but no capacity in 2017, 2018" in n for n in result.notes)
    for year in result.summary["history"].values():
        assert year["fitted"]["plant_error"] < year["held_out"]["plant_error"]
        assert year["held_out"]["plant_error"] < year["merit_order"]["plant_error"]

    thermal = real[["waste", "other_renewable", "biomass", "lignite", "hard_coal", "gas"]]
    thermal = thermal.join(real[["other", "oil"]])
    for year, own in thermal.iterrows():
        shares = thermal.div(thermal.sum(axis=1), axis=0).drop(year).mean()
        naive = (shares * own.sum() - own).abs().sum() / (own.sum() + real["hydro_reservoir"][year])
        ours = result.summary["history"][str(year)]["mean_shares"]["plant_error"]
        assert ours == approx(naive, abs=0.002)
