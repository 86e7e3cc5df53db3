import json

import pytest
from click.testing import CliRunner
from pytest import approx

import osemosys_intermittency as oi
from osemosys_intermittency.cli.main import main
from osemosys_intermittency.simulation.pathway.export import find_mark_ups
from osemosys_intermittency.simulation.pathway.simulation import simulate
from osemosys_intermittency.study.pathway import Scenario
from tests.browser import drawn
from tests.pathway.sectors import GAS, MIXED, keys, operator, run
from tests.studies import SOLAR, WIND, hourly_optimum, saved, weather


def command(*words):
    return CliRunner().invoke(main, list(map(str, words)))


@pytest.mark.slow
def test_the_template_runs_as_it_is(tmp_path):
    assert command("init", tmp_path / "study", "--template", "pathway").exit_code == 0
    done = command("pathway", tmp_path / "study", "--out", tmp_path / "out")
    assert done.exit_code == 0, done.output
    summary = json.loads((tmp_path / "out" / "summary.json").read_text(encoding="utf-8"))
    scenarios = summary["scenarios"]
    assert (summary["format_version"], summary["first_year"], summary["last_year"]) == (
        1,
        2020,
        2100,
    )
    assert scenarios["carbon_tax"]["emissions"] < scenarios["no_policy"]["emissions"]
    # Emissions jump where a tax moves a whole year's coal to gas, so it is the tax that is tight.
    sector = operator(tmp_path / "study")
    for name, no_new in (("budget", []), ("renewable_budget", ["nuclear", "*_ccs"])):
        lower = Scenario(carbon_tax=0.99 * scenarios[name]["carbon_tax"], no_new=no_new)
        assert scenarios[name]["emissions"] <= 12_000 < simulate(sector, lower).emissions.sum()
    assert scenarios["renewable_budget"]["capacity"]["gas_ccs"] == 0
    fleets = scenarios["carbon_tax"]["replay_years"]["2050"]
    assert fleets["simulated"]["unserved_share"] == approx(0, abs=1e-9)
    assert fleets["optimised"]["annual_cost"] < fleets["simulated"]["annual_cost"]


def test_the_optimisers_plan_is_the_hourly_optimum(tmp_path):
    plant = {"gas": GAS, "wind": WIND, "solar": SOLAR}
    study = keys(tmp_path, plant, forced_outage=0, generators={"*": {"construction_years": 0}})
    study["pathway"]["scenarios"] = {"plain": {"replay_years": [2030]}}
    study["reliability"] = {"max_unserved_share": 0.001}
    study["system"]["discount_rate"] = 0
    fleets = oi.pathway(study).summary["scenarios"]["plain"]["replay_years"]["2030"]
    assert fleets["optimised"]["annual_cost"] == approx(hourly_optimum(study, weather()), rel=0.005)
    study["reliability"] = {"max_unserved_share": 0}
    simulated = hourly_optimum(study, weather(), fleets["simulated"]["capacity"])
    assert fleets["simulated"]["annual_cost"] == approx(simulated, rel=1e-6)


def test_a_mark_up_by_hand(tmp_path):
    # Sites that give 0.8 make a MWh dearer by a quarter, grid cost included.
    table = weather(days=4).assign(demand=1000, wind=0.4)
    plant = {"gas": GAS, "wind": WIND | {"capacity": 0.1}}
    wind = {"supply_curve": {0: 0.8}, "grid_cost": 250, "construction_years": 0}
    study = keys(tmp_path, plant, table=table, generators={"wind": wind})
    study["system"]["discount_rate"] = 0
    simulated, basic = run(study), 1400 / 25 + 30
    assert find_mark_ups(simulated, simulated.years[0]) == approx([0, (basic + 10) / 0.8 - basic])


def test_the_same_study_gives_the_same_bytes_and_a_page_that_draws(tmp_path):
    odd = "<b>=a/b"
    scenarios = {odd: {"carbon_tax": 30}, odd.upper(): {"storage": False}}
    study = saved(tmp_path, keys(tmp_path, scenarios=scenarios))
    result, _ = (oi.pathway(study, tmp_path / name) for name in "ab")
    files = [path for path in (tmp_path / "a").rglob("*") if path.is_file()]
    for path in files:
        assert path.read_bytes() == (tmp_path / "b" / path.relative_to(tmp_path / "a")).read_bytes()
    assert len(list((tmp_path / "a" / "osemosys").iterdir())) == 2
    storage = result.years.groupby("scenario")["storage_gw"].max()
    assert storage[odd.upper()] == 0 < storage[odd]
    page = drawn(tmp_path / "a" / "report.html", tmp_path)
    assert page.count('class="figure js-plotly-plot"') == 14
    assert "Scenario: &lt;b&gt;=a/b" in page


def test_a_study_for_run_gets_the_usual_scenarios(tmp_path):
    study = keys(tmp_path, {"gas": GAS}, generators={"gas": {"emissions": 0.4}}, scenarios=None)
    result = oi.pathway(study)
    assert [s["carbon_tax"] for s in result.summary["scenarios"].values()] == [0, 30]
    assert set(result.fleets["year"]) == {2040}
    assert "investors start with" in result.notes[-1]


@pytest.mark.parametrize(
    ("plant", "pathway", "code", "message"),
    [
        ({"gas": {"variable_cost": 40}}, {}, 2, "'gas' has no capital_cost or fixed_cost"),
        (MIXED, {"shares": [0, 0.01, 0.02]}, 2, "outside the grid of the curves"),
        (MIXED, {"shares": [0.1, 0.2, 0.3]}, 2, "should rise from 0"),
        (MIXED, {"shares": [x / 20 for x in range(60)]}, 2, "3,600 curves"),
        (MIXED, {"generators": {"gass": {}}}, 2, "Did you mean 'gas'?"),
        (MIXED, {"generators": {"gas": {"hydro": 0.4}}}, 2, "Give its `capacity`"),
        (MIXED, {"generators": {"gas": {"learning_rate": 0.1}}}, 2, "Give `experience`"),
        (MIXED, {"generators": {"*": {"existing": 1}, "gas": {"capacity": {2020: 1}}}}, 2, "both"),
        (MIXED, {"scenarios": {"a": {"no_new": ["*ccs"]}}}, 2, "'*ccs' matches no generator"),
        (MIXED, {"scenarios": {"a": {"replay_years": [2090]}}}, 2, "from 2020 to 2040"),
        (MIXED, {"scenarios": {"a": {"carbon_tx": 1}}}, 2, "Did you mean 'carbon_tax'?"),
        (MIXED, {"first_year": 2050}, 2, "is before the first"),
        ({"gas": GAS}, {"scenarios": {"a": {"carbon_budget": -1}}}, 3, "'a': no carbon tax meets"),
        ({"wind": WIND}, {}, 3, "Allow more dispatchable plant"),
        ({"gas": GAS | {"max_capacity": 0.5}}, {}, 3, "investors reach only 0.475 GW"),
    ],
)
def test_a_fault_gets_a_message_and_leaves_no_folder(tmp_path, plant, pathway, code, message):
    study = saved(tmp_path, keys(tmp_path, plant, **pathway))
    done = command("pathway", study, "--out", tmp_path / "out")
    assert (done.exit_code, message in done.output) == (code, True), done.output
    assert not (tmp_path / "out").exists()
