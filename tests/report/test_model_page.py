"""A model's page against arithmetic. Demand is 1 GW, or 8.76 TWh a year, and costs are USD/MWh."""

import base64
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from pytest import approx

import osemosys_intermittency as oi
from osemosys_intermittency.cli.main import main
from osemosys_intermittency.dataset.grid import DataGrid
from osemosys_intermittency.dataset.standard import with_rows
from osemosys_intermittency.model.read import read_inputs
from osemosys_intermittency.model.results.accounts import draw_up_accounts
from osemosys_intermittency.model.results.sizes import Sizes
from osemosys_intermittency.planning.stages import run_study
from osemosys_intermittency.report.page import write_page
from osemosys_intermittency.report.plan.page import PlanReport
from osemosys_intermittency.solvers.problem import SolverChoice
from osemosys_intermittency.stopwatch import Stopwatch
from tests.browser import measured
from tests.dataset.muio.cases import as_zip
from tests.small_models import STEADY, model_study, plant
from tests.studies import weather

FITFUL = STEADY.assign(wind=np.tile([1.0, 0.0], len(STEADY) // 2))
EVERY_HOUR = {"max_unserved_share": 0}
OWN_SLICES = {"method": "original"}
WIND_AND_GAS = (
    plant("WIND", capital=0),
    plant("GAS", cost=50, co2=0.4, capital=0),
    {"FixedCost": [("WIND", 100), ("GAS", 41)], "CapacityFactor": [("WIND", "ALL", 0.5)]},
)


def run(keys):
    return run_study(read_inputs(keys), SolverChoice(), Stopwatch(None))


def section(page, title):
    return next(one for one in page.sections if one.title == title)


def checks(page):
    return " ".join(section(page, "How this was checked").points)


def plotted(figure, panel="x"):
    """The figures in a plot, by name. The original plan's panel is x2."""
    return {
        trace["name"]: np.frombuffer(base64.b64decode(trace["y"]["bdata"]), "<f4").tolist()
        for trace in figure["data"]
        if trace.get("xaxis", "x") == panel
    }


def steady(**values):
    return {name: approx([value] * 3, rel=5e-3) for name, value in values.items()}


@pytest.fixture(scope="module")
def repaired(tmp_path_factory):
    """On one slice 2 GW of wind suffice, for 200 a year. But it blows only every other hour, so it
    takes 1 GW each of wind and gas, for 100 + 41 + 50 x 4.38 = 360."""
    folder = tmp_path_factory.mktemp("repaired")
    return run(model_study(folder, *WIND_AND_GAS, table=FITFUL, reliability=EVERY_HOUR))


def test_it_opens_with_their_plan_and_what_to_change_and_so_does_the_terminal(repaired):
    page = PlanReport(repaired).lay_out()
    assert page.verdict.startswith("Your original plan misses its target from 2030 on: in its")
    assert page.verdict.endswith("it leaves 50% of demand unserved.")
    assert page.advice == (
        "What to change by 2032: 1 GW more gas, starting in 2030; and 1 GW less wind."
    )
    assert page.lead[0].endswith("fuel included, rises by 80%.")
    assert page.lead[1].startswith("This plan, with those changes, meets its target in all 3 years")
    opening = " ".join([page.verdict, page.advice, *page.lead])
    assert " ".join(PlanReport(repaired).write_text().split()).startswith(opening)
    assert sorted(page.sections[0].tables[0].to_numpy().tolist()) == [
        ["Gas", "GW", "+1", "0", "0", "+1"],
        ["Wind", "GW", "-1", "0", "0", "-1"],
    ]


def test_each_year_stands_beside_the_original(repaired):
    page = PlanReport(repaired).lay_out()
    expected = {
        "Generation": (steady(Gas=4.38, Wind=4.38), steady(Wind=4.38, Unserved=4.38)),
        "Total capacity": (steady(Gas=1, Wind=1), steady(Wind=2)),
        "Costs": (steady(**{"Fixed": 141, "Fuel and variable": 219}), steady(Fixed=200)),
    }
    for title, (ours, original) in expected.items():
        figure = section(page, title).figures[0]
        assert plotted(figure) == ours
        assert {name: own for name, own in plotted(figure, "x2").items() if any(own)} == original
    assert plotted(section(page, "Build schedule").figures[0], "x2") == {"Wind": approx([2, 0, 0])}
    units = [section(page, title).figures[0]["layout"]["yaxis"]["title"] for title in expected]
    assert [unit["text"] for unit in units] == ["TWh a year", "GW standing", "million USD a year"]


def test_long_run_prices_pay_for_the_plan_and_wind_earns_its_cost(repaired):
    page = PlanReport(repaired).lay_out()
    by_year, durations = section(page, "Prices").figures
    # Capacity that is built in one year serves all three, so only their discounted sum is fixed.
    weights = 1.05 ** -np.arange(3)
    means = {name: np.average(own, weights=weights) for name, own in plotted(by_year).items()}
    assert means == approx({"Paid by demand": 360 / 8.76, "Earned by wind": 100 / 4.38}, rel=5e-3)
    # Gas is the marginal plant in the still half of the hours.
    assert min(plotted(durations)["2032"][:100]) >= 49.9
    paid, earned = (own[-1] for own in plotted(by_year).values())
    factor = section(page, "What wind and solar earn").tables[0]["Value factor"].iloc[-1]
    assert float(factor[:-1]) == approx(100 * earned / paid, abs=1)


@pytest.mark.slow
def test_a_plan_that_fails_is_not_recommended_and_has_no_price(tmp_path):
    keys = model_study(tmp_path, *WIND_AND_GAS, table=FITFUL, time=OWN_SLICES)
    page = PlanReport(run(keys)).lay_out()
    assert page.verdict.startswith("Your original plan falls short from 2030 on")
    assert page.advice.endswith("work out what to add. Made anew, the plan builds much the same.")
    assert "`run` the study with a `reliability` target" in checks(page)
    assert "What to change" not in " ".join(one.title for one in page.sections)
    assert plotted(section(page, "Generation").figures[0])["Unserved"] == approx([4.38] * 3, 1e-3)
    assert "No price is given for 2030 to 2032: in up to 50%" in section(page, "Prices").text


def test_an_original_that_holds_needs_no_change(tmp_path):
    table = STEADY.assign(wind=0.5)
    outcome = run(model_study(tmp_path, *WIND_AND_GAS, table=table, reliability=EVERY_HOUR))
    page = PlanReport(outcome).lay_out()
    assert page.verdict.startswith(
        "Your original plan meets its target in all 3 years, as far as a sample of 96 hours from"
    )
    assert (page.advice, page.tone) == (
        "Nothing need be added for that weather. "
        "The cheapest plan that holds builds much the same.",
        "plain",
    )
    assert page.lead[1].startswith("This plan, made anew, meets its target")
    failed = replace(outcome.replay.checked, failures=[("EBa11", 0.1)])
    doubted = replace(outcome.plan, replay=replace(outcome.replay, checked=failed))
    page = PlanReport(replace(outcome, plan=doubted)).lay_out()
    assert page.verdict.startswith("Your original plan is not shown to hold")
    assert page.advice == "No plan that holds was found."
    assert ("EBa11" in checks(page), "EBa11" in " ".join(page.lead)) == (True, False)


def test_the_same_plan_costs_and_emits_the_same_although_its_slices_understate_both(tmp_path):
    """On one slice, 2 GW of wind serve all demand. By the hour, gas serves half in either plan."""
    parts = plant("WIND", 2), plant("GAS", 1, cost=50, co2=0.4), WIND_AND_GAS[2]
    page = PlanReport(
        run(model_study(tmp_path, *parts, table=FITFUL, reliability=EVERY_HOUR))
    ).lay_out()
    assert page.lead[0].endswith("stays much the same.")
    assert "emits 5.26 Mt of CO2 over all years, and the original 5.26." in checks(page)
    assert "Both plans are costed as they run hour by hour, without backstops." in checks(page)
    assert "pays and emits nothing" not in checks(page)


def test_an_original_that_serves_less_is_said_to_save_by_it(repaired):
    assert "original pays and emits nothing" in checks(PlanReport(repaired).lay_out())


@pytest.mark.slow
@pytest.mark.parametrize("is_limited", [True, False], ids=["a yearly limit", "too little plant"])
def test_short_hours_are_counted_and_dated_unless_a_limit_is_the_cause(tmp_path, is_limited):
    """Either way, gas gives half of the demand."""
    limit = {"TotalTechnologyAnnualActivityUpperLimit": [("GAS", 4.38 if is_limited else -1)]}
    parts = plant("GAS", 1 if is_limited else 0.5, cost=50), plant("BACKSTOP", 1, cost=1e5), limit
    keys = model_study(tmp_path, *parts, time=OWN_SLICES)
    keys["model"]["backstops"] = ["BACKSTOP"]
    keys["model"]["compare_original"] = False
    outcome = run(keys)
    page = PlanReport(outcome).lay_out()
    assert page.verdict.endswith(
        f"50% of demand unserved{'' if is_limited else ', mostly in March'}."
    )
    assert page.key_figures.get("Hours short a year then") == (None if is_limited else "8,760")
    assert ("Hours short" in PlanReport(outcome).write_text()) != is_limited
    titles = " ".join(one.title for own in page.sections for one in (own, *own.by_year.values()))
    assert ("when demand goes unserved" in titles, "worst week" in titles) == (not is_limited,) * 2


def test_what_the_original_pays_to_backstops_is_no_saving(tmp_path):
    """Its wind is capped at 1 GW, and its backstop is cheaper than gas: 100 a year, against 360."""
    capped = {"TotalAnnualMaxCapacity": [("WIND", 1)]}
    parts = *WIND_AND_GAS, capped, plant("BACKSTOP", gw=1, cost=52)
    keys = model_study(tmp_path, *parts, table=FITFUL, reliability=EVERY_HOUR)
    keys["model"]["backstops"] = ["BACKSTOP"]
    page = PlanReport(run(keys)).lay_out()
    assert page.advice == "What to change by 2032: 1 GW more gas, starting in 2030."
    assert page.lead[0].endswith("rises by 260%.")


def test_a_replay_of_results_has_emissions_against_their_cap_and_short_run_prices(tmp_path):
    """Under a cap, coal + 0.4 x (8.76 - coal) is the cap. A tonne is then worth 30 / 0.6 USD."""
    parts = plant("COAL", 0.6, cost=20, co2=1), plant("GAS", 1, cost=50, co2=0.4)
    limits = {
        "AnnualEmissionLimit": [("CO2", (99999, 6, 5.5))],
        "AnnualExogenousEmission": [("CO2", (0, 0, 0.5))],
    }
    keys = model_study(tmp_path, *parts, limits)
    (tmp_path / "results").mkdir()
    (tmp_path / "results" / "NewCapacity.csv").write_text(
        "REGION,TECHNOLOGY,YEAR,VALUE\nR,GAS,2030,0"
    )
    oi.replay(keys, tmp_path / "out", results=tmp_path / "results")

    def read(name):
        return pd.read_csv(tmp_path / "out" / "yearly" / f"{name}.csv")

    coal = np.array([0.6 * 8.76, (6 - 3.504) / 0.6, (5 - 3.504) / 0.6])
    assert read("electricity").query("technology == 'COAL'")["gwh"].tolist() == approx(
        1000 * coal, rel=1e-3
    )
    emissions = read("emissions")
    assert emissions["emitted"].tolist() == approx([6.6576, 6, 5], rel=1e-3)
    assert emissions["limit"].tolist() == approx([np.nan, 6, 5], nan_ok=True)
    assert set(emissions["unit"]) == {"Mt"}
    assert read("costs")["variable"].tolist() == approx(20 * coal + 50 * (8.76 - coal), rel=1e-3)
    assert read("prices")["demand_weighted_price"].tolist() == approx([50, 70, 70], rel=1e-3)
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert all(words in page for words in ("CO2, Mt a year", '"Cap"', "short-run cost"))
    assert "Original plan" not in page


def test_trade_counts_lines_between_zones_and_imports_but_not_the_grid(tmp_path):
    parts = (
        plant("HYDRO", 2, makes="ELC_NORTH"),
        plant("PWRTRNIMP", 1, cost=80, makes="ELC_SOUTH"),
        plant("LINE", 0.6, cost=1, burns={"ELC_NORTH": 1.1}, makes="ELC_SOUTH"),
        {
            "InputActivityRatio": [("LINE", "ELC_SOUTH", 2, 1.1)],
            "OutputActivityRatio": [("LINE", "ELC_NORTH", 2, 1)],
        },
        plant("GRID", 2, burns={"ELC_SOUTH": 1}),
    )
    trade = section(
        PlanReport(run(model_study(tmp_path, *parts, time=OWN_SLICES))).lay_out(), "Trade"
    )
    expected = {"ELC_NORTH": -0.6 * 8.76, "ELC_SOUTH": 0.6 * 8.76, "From outside": 0.4 * 8.76}
    assert plotted(trade.figures[0]) == steady(**expected) == plotted(trade.figures[0], "x2")
    assert trade.tables[0].iloc[0].tolist()[:4] == ["ELC_NORTH", "ELC_SOUTH", "600", "5.26"]


def test_regions_that_trade_freely_have_their_net_exports(tmp_path):
    """R makes 10 TWh for its 8.76. S makes none, asks for 2, and goes without the rest."""
    inputs = read_inputs(model_study(tmp_path, plant("GAS", 2)))
    data, years = inputs.mapped.dataset, inputs.mapped.dataset.sets["YEAR"]
    rows = {
        "TradeRoute": [(*pair, "ELC", year, 1) for pair in ("RS", "SR") for year in years],
        "SpecifiedAnnualDemand": [("S", "ELC", year, 2) for year in years],
    }
    grid = DataGrid(with_rows(replace(data, sets={**data.sets, "REGION": ("R", "S")}), rows))
    activity = np.zeros((2, 1, 2, 3))
    activity[0, 0, 0] = 10
    layout = replace(inputs, mapped=replace(inputs.mapped, grid=grid)).layout
    accounts = draw_up_accounts(layout, Sizes(grid, {}), activity, {(2030, "ELC in S"): 760.0})
    routes = accounts.electricity.loc[2030].query("role == 'trade route'")
    assert dict(zip(routes["from"], routes["gwh"], strict=True)) == approx({"R": 1240, "S": -1240})


def test_a_store_is_named_with_its_energy(tmp_path):
    """With 2 GW of wind every other hour, a store of 1 GW and 1 GWh fills each gap."""
    keys = model_study(tmp_path, *WIND_AND_GAS, table=FITFUL, reliability=EVERY_HOUR)
    store = {"fuel": "ELC", "capital_cost": 100, "hours": 1, "efficiency": 1, "life": 25}
    keys["model"]["add_storage"] = {"BATTERY": store}
    page = PlanReport(run(keys)).lay_out()
    assert page.advice.startswith("What to change by 2032: 1 GW more battery (1 GWh more), start")
    expected = {"Wind": 8.76, "Battery": 4.38, "Battery, charging": -4.38}
    assert plotted(section(page, "Generation").figures[0]) == steady(**expected)


@pytest.mark.slow
def test_the_copy_of_a_muio_case_is_named(tmp_path):
    weather(days=4).to_csv(tmp_path / "hours.csv")
    as_zip(tmp_path / "case.zip")
    (tmp_path / "study.yaml").write_text(
        "profiles: hours.csv\nmodel: {data: case.zip, case_run: Base, demand: {ELC: demand}}\n"
        "time: {method: original}"
    )
    out = tmp_path / "out"
    printed = CliRunner().invoke(main, ["run", str(tmp_path / "study.yaml"), "--out", str(out)])
    assert f"Restore {out / 'Isle_repaired.zip'} in MUIO" in printed.output
    assert "Restore Isle_repaired.zip" in (out / "report.html").read_text(encoding="utf-8")


PROBE = """
const all = (name, within = document) => [...within.querySelectorAll(name)];
const drawn = all(".figure").filter(one => !one.closest("[hidden]"));
const box = element => element.getBoundingClientRect();
const widths = () => all(".figure .main-svg:first-child").map(svg => box(svg).width);
const pause = () => new Promise(done => setTimeout(done, 300));
const found = {
    headings: all("h2").map(h => h.textContent),
    contents: all("nav a").map(a => document.querySelector(a.hash + " h2").textContent),
    figures: drawn.length,
    clear: drawn.map(
        one => box(one.querySelector(".modebar")).bottom <= box(one.querySelector("svg")).top
    ),
    legends: all(".legendtext").map(text => text.textContent),
    images: all("img").length,
    screen: widths(),
};
dispatchEvent(new Event("beforeprint"));
found.paper = widths();
dispatchEvent(new Event("afterprint"));
await pause();
return {...found, after: widths()};
"""


@pytest.mark.slow
def test_chromium_draws_it_for_screen_and_paper_and_names_stay_text(tmp_path):
    name = "<img>"
    parts = *WIND_AND_GAS, plant(name, 0.1, cost=1)
    outcome = run(model_study(tmp_path, *parts, table=FITFUL, reliability=EVERY_HOUR))
    write_page(PlanReport(outcome).lay_out(), tmp_path / "report.html")
    found = measured(tmp_path / "report.html", tmp_path, PROBE)

    assert found["contents"] == found["headings"]
    assert found["headings"][0] == "What to change, and when"
    assert found["clear"] == [True] * found["figures"]
    assert found["figures"] >= 10
    assert (found["images"], name in found["legends"]) == (0, True)
    width_of_a4 = (210 - 2 * 15) / 25.4 * 96
    assert max(found["paper"]) <= width_of_a4 < min(found["screen"])
    assert found["after"] == found["screen"]
