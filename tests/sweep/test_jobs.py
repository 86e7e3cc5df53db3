"""Each kind of job through a sweep, failed cases, and what is run again."""

import os
from types import SimpleNamespace

import pandas as pd
import pytest
import yaml
from click.testing import CliRunner

import osemosys_intermittency as oi
from osemosys_intermittency.cli.main import main
from osemosys_intermittency.experiments.sweep.cases import read_sweep
from osemosys_intermittency.experiments.sweep.cluster import open_local_client
from osemosys_intermittency.experiments.sweep.parcels import Parcels
from osemosys_intermittency.experiments.sweep.running import run_cases
from tests.browser import drawn
from tests.studies import GAS, saved, study, weather

SEASONS = {"method": "seasons"}
LIMIT = "system.generators.gas.max_capacity"


def template(folder, name):
    return yaml.safe_load(oi.init(folder / name, name)[0].read_bytes())


def test_failed_cases_are_recorded_and_the_rest_go_on(cluster, tmp_path):
    grid = {"system.demand.profile": ["demand", "<b>load"], LIMIT: [0.1, 5]}
    keys = study(tmp_path, generators={"gas": GAS}, storage={}, time=SEASONS)
    path, out = saved(tmp_path, keys | {"sweep": {"grid": grid}}), tmp_path / "out"
    arguments = ["sweep", str(path), "--out", str(out), "--scheduler", cluster.address]
    result = CliRunner().invoke(main, arguments, catch_exceptions=False)
    table = pd.read_csv(out / "cases.csv")
    assert result.exit_code == 4
    assert "4 of 4 done" in result.stderr
    assert "Warning: 2 of 4 cases ended as 'bad_input'" in result.stdout
    assert table["status"].tolist() == ["infeasible", "done", "bad_input", "bad_input"]
    assert table["objective"][1] == pytest.approx(oi.run(keys).summary["objective"], rel=1e-12)
    assert "weather.csv" in table["message"][2] and os.sep not in table["message"][2]
    assert oi.sweep(path, out, scheduler=cluster.address).reused == 2
    page = drawn(out / "report.html", tmp_path)
    assert "scatterlayer" in page and "&lt;b&gt;load" in page and "<b>load" not in page


def test_a_sweep_in_which_nothing_works_fails_as_its_cases_do(cluster, tmp_path):
    sweep = {"grid": {LIMIT: [0.1, 0.2]}}
    keys = study(tmp_path, generators={"gas": GAS}, storage={}, time=SEASONS, sweep=sweep)
    with pytest.raises(oi.InfeasibleError, match="Every case failed"):
        oi.sweep(keys, scheduler=cluster.address)


def test_only_what_has_changed_is_run_again(cluster, tmp_path):
    weather(seed=1).to_csv(tmp_path / "other.csv")
    grid = {"profiles": ["weather.csv", "other.csv"], "system.generators.gas.capacity": [1, 1.0]}
    keys = study(tmp_path, generators={"gas": {}}, storage={})
    path = saved(tmp_path, keys | {"sweep": {"command": "replay", "grid": grid}})

    def again():
        return oi.sweep(path, tmp_path / "out", scheduler=cluster.address)

    first, kept = again(), list(tmp_path.glob("out.cases/*.json"))
    assert (first.reused, len(first.table), len(kept), again().reused) == (0, 4, 2, 4)
    kept[0].write_bytes(kept[0].read_bytes()[:50])
    mended = again()
    assert mended.reused == 2 and mended.table.equals(first.table)
    weather(seed=2).to_csv(tmp_path / "other.csv")
    changed = again()
    same = changed.table["unserved_share"] == first.table["unserved_share"]
    assert (changed.reused, same.tolist()) == (2, [True, True, False, False])


@pytest.mark.slow
@pytest.mark.parametrize("data", ["data", "data/datapackage.json"])
def test_a_models_folder_or_package_reaches_the_workers(cluster, tmp_path, data):
    keys = study(tmp_path, generators={"gas": GAS}, storage={}, time=SEASONS | {"seasons": 1})
    first = tmp_path / "first"
    oi.run(keys, first)
    fuel = pd.read_csv(first / "data" / "FUEL.csv")["VALUE"][0]
    model = {"data": str(first / data), "demand": {fuel: "demand"}}
    keys = {"profiles": keys["profiles"], "model": model, "time": {"method": "original"}}
    sweep = {"command": "replay", "results": first / "results", "grid": {"weather_years": [2021]}}
    found = oi.sweep(keys | {"sweep": sweep}, scheduler=cluster.address).table["unserved_share"]
    assert 0 < found[0] == oi.replay(keys, results=first / "results").summary["unserved_share"]


def test_a_market_is_swept(cluster, tmp_path):
    generators = {"wind": {"profile": "wind", "capacity": 1}, "gas": {"capacity": 2}}
    keys = study(tmp_path, generators=generators, storage={})
    keys["scenarios"] = {"more": {2060: {"capacity": {"wind": 2}}}}
    sweep = {"command": "market", "grid": {"scenarios.more.2060.capacity.wind": [2, 4]}}
    result = oi.sweep(keys | {"sweep": sweep}, tmp_path / "out", scheduler=cluster.address)
    name, alone = next(iter(oi.market(keys).summary["scenarios"]["more"]["conditions"].items()))
    shares = result.table[f"scenarios.more.conditions.{name}.renewable_share"]
    assert alone["renewable_share"] == shares[0] < shares[1]
    assert "renewable_share" in str(result)


def test_a_pathway_is_swept(cluster, tmp_path):
    keys = template(tmp_path, "pathway")
    keys["profiles"]["generated"]["years"] = 1
    keys["pathway"] |= {"last_year": 2035, "shares": [0, 0.3, 1], "scenarios": {"tax": {}}}
    keys["sweep"] = {"command": "pathway", "grid": {"pathway.scenarios.tax.carbon_tax": [0, 200]}}
    result = oi.sweep(keys, tmp_path / "out", scheduler=cluster.address)
    untaxed, taxed = result.table["scenarios.tax.emissions"]
    assert taxed < untaxed
    assert result.table["scenarios.tax.limits_passed"].tolist() == ["[]", "[]"]
    assert "scenarios.tax.emissions" in str(result)


@pytest.mark.slow
def test_the_template_meets_each_of_its_targets(cluster, tmp_path):
    keys = template(tmp_path, "sweep")
    keys["sweep"]["grid"] = {key: values[:1] for key, values in keys["sweep"]["grid"].items()}
    keys["sweep"]["grid"]["reliability.max_unserved_share"] = [0.001, 0.0001]
    keys["sweep"]["plot"] = ["objektive", "capacity.*"]
    result = oi.sweep(keys, scheduler=cluster.address)
    table = result.table
    assert (table["unserved_share"] <= table["reliability.max_unserved_share"]).all()
    assert table["objective"].is_monotonic_increasing
    assert "Did you mean 'objective'" in result.notes[-1]


@pytest.mark.slow
def test_a_case_that_takes_its_worker_down_is_the_only_one_lost(tmp_path):
    config = pytest.importorskip("dask.config")

    def job(study):
        if study["system"]["year"] == 2031:
            os._exit(1)
        if study["system"]["year"] == 2032:
            raise KeyError("fault")
        return SimpleNamespace(summary={"format_version": 1}, notes=())

    keys = study(tmp_path, sweep={"grid": {"system.year": [2031, 2032, 2033]}})
    inputs = read_sweep(keys, {"run": job}, {}, Parcels([]))
    with (
        config.set({"distributed.scheduler.allowed-failures": 0}),
        open_local_client(1, 1, str) as client,
    ):
        found = {
            c.values["system.year"]: a
            for c, a in run_cases(client, inputs.variants, inputs.cases, str)
        }
    assert "died" in found[2031].error
    assert (found[2032].error, found[2033].status) == ("KeyError: 'fault'", "done")
