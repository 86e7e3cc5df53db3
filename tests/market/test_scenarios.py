"""Scenarios, plans from `run`, draws, bad studies, and the template with its page."""

import json
from math import e

import pytest
from click.testing import CliRunner
from pytest import approx

import osemosys_intermittency as oi
from osemosys_intermittency.cli.main import main
from tests.browser import drawn
from tests.market.studies import TWH_PER_GW, study_of


def windy(folder, **keys):
    """A steady 10 GW of demand, and wind at half its capacity in 2019 and a quarter in 2020."""
    series = {"demand": 10000, "wind": [0.5] * 48 + [0.25] * 48}
    generators = {"wind": {"capacity": 4, "profile": "wind"}, "gas": {"capacity": 20}}
    keys = {"generators": generators, "system": {"year": 2020}} | keys
    return study_of(folder, series, start="2019-12-30", **keys)


def test_values_move_in_straight_lines_under_each_years_conditions(tmp_path):
    path = {2022: {"capacity": {"wind": 12}}, 2024: {"annual_twh": 20 * TWH_PER_GW}}
    result = oi.market(windy(tmp_path, scenarios={"more": path}))
    shares = result.tables["pathways"].set_index(["conditions", "year"])["renewable_share"]
    expected = [2 / 10, 4 / 12.5, 6 / 15, 6 / 17.5, 6 / 20]
    assert list(shares[2019]) == approx(expected)
    assert list(shares[2020]) == approx([share / 2 for share in expected])
    assert result.summary["scenarios"]["more"]["year"] == 2024
    assert result.summary["scenarios"]["more"]["conditions"]["2019"]["renewable_share"] == approx(
        0.3
    )


def test_priorities_change_year_by_year(tmp_path):
    plant = {"coal": {"capacity": 10}, "gas": {"capacity": 10}}
    study = windy(tmp_path, generators=plant, scenarios={"tax": {2022: {"priority": {"coal": 1}}}})
    coal = (
        oi.market(study).tables["generation"].query("technology == 'coal' and conditions == 2019")
    )
    assert list(coal["output_twh"] / TWH_PER_GW) == approx([5, 1.8394, 0.6767], abs=1e-4)


@pytest.mark.parametrize(
    "change", [{"carbon_price": 60}, {"variable_cost": {"coal": 50}}], ids=["carbon", "fuel"]
)
def test_prices_shift_priorities(tmp_path, change):
    """Coal loses 20 USD/MWh against gas, or 2 of priority, so each is a width from the level."""
    plant = {
        "coal": {"capacity": 10, "variable_cost": 30, "emissions": 0.9},
        "gas": {"capacity": 10, "variable_cost": 50, "emissions": 0.4},
    }
    study = windy(tmp_path, generators=plant, carbon_price=20, scenarios={"dear": {2021: change}})
    result = oi.market(study)
    coal = result.tables["generation"].query("technology == 'coal' and conditions == 2019")
    assert list(coal["output_twh"] / TWH_PER_GW) == approx([5, 5 / e])
    assert "goes beyond Parrado-Hernando" in " ".join(str(result).split())


def test_a_price_far_beyond_the_range_of_priorities_gives_a_strict_order(tmp_path):
    plant = {"coal": {"capacity": 10, "emissions": 0.9}, "gas": {"capacity": 7, "emissions": 0.4}}
    study = windy(tmp_path, generators=plant, scenarios={"dear": {2021: {"carbon_price": 1e5}}})
    assert list(oi.market(study).tables["hourly"]["output:coal"]) == approx([3] * 48)


def test_a_plan_from_run_is_dispatched_on_the_same_system(tmp_path):
    generators = {
        "wind": {"profile": "wind", "capital_cost": 1, "life": 20, "max_capacity": 8},
        "gas": {"capital_cost": 500, "life": 20, "variable_cost": 80},
    }
    study = windy(tmp_path, generators=generators)
    plan = oi.run(study | {"time": {"method": "hourly"}}, tmp_path / "plan").summary["capacity"]
    assert plan == approx({"wind": 8, "gas": 8})
    with pytest.raises(oi.InputError, match="needs the size of wind, gas"):
        oi.market(study)
    result = oi.market(study | {"scenarios": {"plan": {2020: {"results": tmp_path / "plan"}}}})
    assert list(result.tables["pathways"]["renewable_share"]) == approx([0.4, 0.2])


def test_draws_are_seeded_and_their_bands_are_those_of_the_range(tmp_path):
    def bands(seed):
        wind = {"low": {"capacity": {"wind": 0}}, "high": {"capacity": {"wind": 20}}}
        settings = wind | {"draws": 1000, "seed": seed}
        tables = oi.market(windy(tmp_path, sensitivity=settings, weather_years=[2019])).tables
        runs = tables["draws"]
        assert list(runs["renewable_share"]) == approx(list(runs["capacity.wind"] / 20))
        return tables["bands"].set_index("percentile")["renewable_share"]

    first = bands(1)
    assert list(first) == approx(list(first.index / 100), abs=0.05)
    assert first.equals(bands(1))
    assert not first.equals(bands(2))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"scenarios": {"a": {2030: {"capacity": {"wnd": 1}}}}}, "no 'wnd'.*Did you mean 'wind'"),
        ({"scenarios": {"a": {2030: {"priority": {"wind": 1}}}}}, "no 'wind' whose priority"),
        ({"scenarios": {"a": {2030: {"priority": {"gas": 11}}}}}, "gas is '11'.*at most 10"),
        ({"scenarios": {"a": {2030: {"capacty": {}}}}}, "Did you mean 'capacity'"),
        ({"scenarios": {"a": {"capacity": {"gas": 1}}}}, "a.*should have years"),
        ({"scenarios": {"a": {2030: {"carbon_price": 50}}}}, "no competing generator has `emis"),
        ({"scenarios": {"a": {2030: {"variable_cost": {"gas": 9}}}}}, "today's `variable_cost`"),
        ({"sensitivity": {"low": {"losses": 0.2}, "high": {"losses": 0.1}}}, "above `high`"),
        ({"sensitivity": {"low": {"losses": 0.1}, "high": {"trade": 1}}}, "same parameters"),
        (
            {"sensitivity": {"low": {"trade": 0}, "high": {"trade": 1}, "scenario": "b"}},
            "no scenario",
        ),
        ({"history": {"trade_from_balance": True}}, "needs the measured `output` of wind, gas"),
        ({"generators": {"w": {"capacity": 1, "profile": "wind", "priority": 3}}}, "ahead of the"),
        ({"generators": {"w": {"capacity": 1, "output": "wnd"}}}, "w.output: there is no column"),
    ],
)
def test_a_bad_study_is_explained(tmp_path, keys, message):
    with pytest.raises(oi.InputError, match=message):
        oi.market(windy(tmp_path, **keys))


def test_the_same_study_gives_the_same_bytes_and_names_stay_text(tmp_path):
    name = "=<a href='x'>y</a>"
    study = windy(tmp_path, scenarios={name: {2021: {"capacity": {"wind": 30}}}})
    for out in ("one", "two"):
        oi.market(study, tmp_path / out)
    for file in (tmp_path / "one").iterdir():
        assert file.read_bytes() == (tmp_path / "two" / file.name).read_bytes()
    assert name not in (tmp_path / "one" / "report.html").read_text(encoding="utf-8")
    assert f"\n'{name}," in (tmp_path / "one" / "pathways.csv").read_text(encoding="utf-8")


@pytest.mark.slow
def test_the_template_runs_on_generated_data_and_its_page_draws(tmp_path):
    (study,) = oi.init(tmp_path / "study", "market")
    result = CliRunner().invoke(main, ["market", str(study), "--out", str(tmp_path / "out")])
    assert result.exit_code == 0
    assert "generated, not measured" in result.output
    summary, saved = (
        json.loads((tmp_path / "out" / name).read_text(encoding="utf-8"))
        for name in ("summary.json", "calibration.json")
    )
    assert (summary["format_version"], summary["generated"]) == (1, True)
    for fit in saved["years"].values():
        assert sorted(fit["priority"], key=fit["priority"].get) == [
            "pumped",
            "gas",
            "coal",
            "hydro",
        ]
        assert fit["efficiency"]["pumped"] == approx(0.7, abs=0.01)
    assert (
        drawn(tmp_path / "out" / "report.html", tmp_path).count('class="figure js-plotly-plot"')
        == 9
    )
