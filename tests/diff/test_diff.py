"""Finished runs side by side. Demand is 1 GW in every hour, so each figure is arithmetic."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
import yaml
from click.testing import CliRunner

import osemosys_intermittency as oi
from osemosys_intermittency.cli.main import main
from tests import studies
from tests.browser import measured
from tests.small_models import STEADY, model_study, plant
from tests.workbooks import find_table, read_book

STORED = Path(__file__).parents[1] / "stored"
GAS = "=GAS<i>"
YEARS = "2030 to 2032"


def run_model(folder, wind_cost, scale=1, **units):
    """Gas costs 500 USD/kW and 50 USD/MWh. `scale` of the model's units make a GW or a TWh."""
    folder.mkdir()
    gas = plant("GAS", cost=50 / scale, co2=0.4 / scale, capital=500 / scale)
    study = model_study(folder, gas, plant("WIND", capital=wind_cost / scale))
    demand = pd.read_csv(path := folder / "data" / "SpecifiedAnnualDemand.csv")
    demand.assign(VALUE=demand["VALUE"] * scale).to_csv(path, index=False)
    stated = {"gwh_per_unit": 1000 / scale, "usd_per_unit": 1e6}
    study["model"] |= stated | {"compare_original": False, "keep_yield": False}
    oi.run(study, folder / "out")
    return folder / "out"


def replay_system(folder, gw, table=STEADY, name=GAS, year=2030):
    folder.mkdir()
    study = studies.study(folder, table, {name: studies.GAS | {"capacity": gw}}, {})
    study["system"]["year"] = year
    oi.replay(study, folder / "out")
    return folder / "out"


def edit(folder, copy, name, change):
    shutil.copytree(folder, copy)
    given = json.loads((copy / name).read_bytes())
    (copy / name).write_text(json.dumps(given | change(given)), encoding="utf-8")
    return copy


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    return tmp_path_factory.mktemp("runs")


@pytest.fixture(scope="module")
def gas(root):
    return run_model(root / "gas", 20_000)


@pytest.fixture(scope="module")
def wind(root):
    return run_model(root / "wind", 1000)


@pytest.fixture(scope="module")
def compared(root, gas, wind):
    return oi.diff([gas, wind], root / "compared")


@pytest.fixture(scope="module")
def whole(root):
    return replay_system(root / "whole", 1)


@pytest.mark.slow
def test_each_figure_is_that_of_its_run(compared, gas, wind):
    costs = [json.loads((out / "summary.json").read_bytes())["objective"] for out in (gas, wind)]
    expected = {
        ("Demand unserved in the worst year", YEARS, "share"): [0, 0],
        ("Discounted cost as replayed", YEARS, "million USD"): costs,
        ("Investment in power", YEARS, "million USD"): [500, 1000 / 0.4],
        ("Capacity", "2032", "GW"): [1, 1 / 0.4],
        ("Generation and discharge", "2032", "GWh"): [8760, 8760],
        ("Emissions of CO2", YEARS, "Mt"): [3 * 8.76 * 0.4, 0],
    }
    assert (list(compared.totals.index), list(compared.totals)) == (list(expected), ["gas", "wind"])
    for key, row in expected.items():
        assert list(compared.totals.loc[key]) == pytest.approx(row, rel=1e-4, abs=1e-4), key
    said = " ".join(str(compared).split())
    assert f"wind costs {100 * (1 - costs[1] / costs[0]):.0f}% less than gas." in said
    assert "2 billion USD more in power, and in 2032 has 2.5 GW more wind and 1 GW less gas" in said
    assert compared.notes == ()


def test_it_says_what_differs_between_the_inputs(compared):
    assert compared.studies.empty
    assert compared.data.to_numpy().tolist() == [
        ["wind", "CapitalCost", f"WIND; {YEARS}", "1,000, against 20,000"]
    ]


def test_the_workbook_has_the_differences_and_their_charts(compared, root):
    book = read_book(root / "compared")
    by_year = find_table(book["Capacity"], "Year").loc[2031].set_index("Kind")
    changes = {"Gas": -1, "Wind": 2.5, "Total": 1.5}
    assert by_year["wind minus gas, GW"].to_dict() == pytest.approx(changes, rel=1e-6)
    assert len(book["Capacity"]._charts) == 3


@pytest.mark.slow
def test_the_page_is_drawn_and_its_year_can_be_picked(compared, root, tmp_path):
    script = """
    Object.assign(all("select")[0], {value: "2030"}).dispatchEvent(new Event("change"));
    const parts = all("section").filter(part => all(".figure", part).length);
    const cells = all("[data-year]:not([hidden]) tr:last-child td", parts[0]);
    return {
        drawn: parts.map(part => all(".bars path", part).length && all("h2", part)[0].innerText),
        total: cells.map(cell => cell.innerText),
        fits: document.documentElement.scrollWidth <= innerWidth,
    };"""
    assert measured(root / "compared" / "report.html", tmp_path, script) == {
        "drawn": ["Investment in power", "Capacity", "Generation", "Emissions of CO2", "Costs"],
        "total": ["Total", "0.5", "2.5", "+2"],
        "fits": True,
    }


def test_known_units_are_converted(gas, root):
    totals = oi.diff([gas, run_model(root / "in MW", 20_000, scale=1000)]).totals
    assert list(totals["in MW"]) == pytest.approx(list(totals["gas"]), rel=1e-5, abs=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("units", "apart", "key"),
    [
        ({"currency": "EUR"}, "Investment in power", "usd_per_unit"),
        ({"money": None}, "Investment in power", "usd_per_unit"),
        ({"physical": False}, "Capacity", "gwh_per_unit"),
    ],
)
def test_other_units_are_never_subtracted(gas, wind, tmp_path, units, apart, key):
    other = edit(wind, tmp_path / "other", "run.json", lambda run: {"units": run["units"] | units})
    result = oi.diff([gas, other], tmp_path / "out")
    assert list(result.totals.loc[apart].count(axis=1)) == [1, 1]
    assert any(f"state `model.{key}`" in note for note in result.notes)
    assert apart not in read_book(tmp_path / "out").sheetnames


def test_only_the_years_that_all_runs_have_are_compared(gas, root):
    result = oi.diff([gas, replay_system(root / "one year", 2, name="GAS", year=2031)])
    assert list(result.totals.loc[("Generation and discharge", "2031", "GWh")]) == pytest.approx(
        [8760, 8760], rel=1e-5
    )
    assert list(result.totals.loc["Discounted cost as replayed"].count(axis=1)) == [1, 1]
    assert "cannot be set against" in " ".join(str(result).split())
    assert "only 2031 is compared" in result.notes[0]


def test_the_command_compares_replays_and_names_the_keys_and_files_that_differ(whole, root):
    short = replay_system(root / "short", 0.9, STEADY.assign(demand=1200))
    done = CliRunner().invoke(main, ["diff", str(whole), str(short), "--out", str(root / "both")])
    said = " ".join(done.output.split())
    assert done.exit_code == 0, said
    assert "short leaves 25% of demand unserved" in said
    assert "invests 90 million USD less" in said and "pays and emits nothing" in said
    assert f"system.generators.{GAS}.capacity: 1 in whole; 0.9 in short" in said
    assert said.count("weather.csv (checksum") == 2
    assert "<i>" not in (root / "both" / "report.html").read_text("utf-8").split("<script>")[0]
    assert find_table(read_book(root / "both")["Capacity"], "Kind").index[0] == GAS


def test_a_plan_that_had_no_hours_is_said_to_be_unchecked(whole, tmp_path):
    keys = yaml.safe_load(oi.init(tmp_path, "paper")[0].with_name("no_int.yaml").read_bytes())
    del keys["profiles"]
    keys["system"]["year"] = 2030
    keys["system"]["generators"][GAS] = studies.GAS
    keys.pop("replay", None)
    oi.run(keys, tmp_path / "sliced")
    result = oi.diff([whole, tmp_path / "sliced"])
    assert "sliced was not replayed" in " ".join(str(result).split())
    assert any("of sliced are those of the time slices" in note for note in result.notes)
    assert "Build schedule" in read_book(tmp_path / "sliced").sheetnames


@pytest.mark.parametrize(
    ("keys", "advice"),
    [({"name": "coal"}, "no technology in common.*same names"), ({"year": 2040}, "same `year`")],
)
def test_runs_with_nothing_in_common_are_told_what_to_do(whole, tmp_path, keys, advice):
    with pytest.raises(oi.InputError, match=advice):
        oi.diff([whole, replay_system(tmp_path / "other", 1, **keys)], tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_what_is_no_finished_run_is_refused(whole, compared, root, tmp_path):
    newer = edit(whole, tmp_path / "newer", "run.json", lambda _: {"format_version": 99})
    broken = edit(whole, tmp_path / "broken", "run.json", lambda _: {"units": 5})
    for others, message in [
        ([], "two or more folders"),
        ([whole], "named twice"),
        ([tmp_path / "absent"], "no such folder"),
        ([whole / "summary.json"], "this is a file"),
        ([whole.parent], "no finished run"),
        ([root / "compared"], "no plan"),
        ([newer], "Upgrade"),
        ([broken], "Run its study again"),
    ]:
        with pytest.raises(oi.InputError, match=message):
            oi.diff([whole, *others])


def test_a_run_is_never_replaced_by_its_comparison(gas, wind):
    with pytest.raises(oi.InputError):
        oi.diff([gas, wind], gas)
    assert (gas / "plan.csv").exists()


def test_tables_that_a_spreadsheet_saved_give_the_same_figures(compared, gas, wind, tmp_path):
    saved = shutil.copytree(wind, tmp_path / "wind")
    for path in [saved / "plan.csv", *saved.glob("yearly/*.csv")]:
        table = pd.read_csv(path)
        table.to_csv(path, sep=";", decimal=",", index=False, encoding="utf-8-sig")
    found = oi.diff([gas, saved]).figures.to_numpy()
    assert found == pytest.approx(compared.figures.to_numpy())


@pytest.mark.parametrize("stored", ["model", "system", "bus"])
def test_the_last_releases_folder_has_the_figures_of_its_plan_replayed_today(stored, tmp_path):
    out = STORED / "7ed671a" / stored / "out"
    oi.replay(out.with_name("study.yaml"), tmp_path / "today", results=out)
    figures = oi.diff([out, tmp_path / "today"]).figures
    # That release replayed this model's hours otherwise, so only its sizes are today's.
    alike = figures.loc[
        ["capacity", "storage", "investment", *["generation"] * (stored != "model")]
    ]
    assert list(alike["out"]) == pytest.approx(list(alike["today"]), rel=1e-6, abs=1e-6)
    assert (alike.groupby("measure").sum().loc[["capacity", "investment"]] > 1).all(axis=None)


def test_older_folders_say_what_they_lack():
    last = STORED / "7ed671a" / "model"
    oldest = STORED / "version_1" / "model" / "out"
    result = oi.diff([last / "out", oldest, last / "replayed"])
    capacity = json.loads((oldest / "summary.json").read_bytes())["capacity"]
    wind = result.figures.loc[("capacity", "GW", "WIND", 2032), "version_1/model/out"]
    assert wind == pytest.approx(capacity["WIND"])
    said = " ".join(result.notes)
    assert "of version_1/model/out are those of the time slices" in said
    assert "replayed in hours of capacity units" in said and "no figures of investment" in said


def test_years_that_were_not_replayed_are_named_and_no_cost_is_claimed(tmp_path, gas, wind):
    def last_only(summary):
        return {"status": "target_met", "years": {"2032": summary["years"]["2032"]}}

    result = oi.diff([gas, edit(wind, tmp_path / "late", "summary.json", last_only)])
    said = " ".join(str(result).split())
    assert "meets its target on its own weather in 2032." in said
    assert "as they were not replayed in the same years." in said
    assert any("was not replayed in 2030, 2031" in note for note in result.notes)
