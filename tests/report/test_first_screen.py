"""The first screen against arithmetic, and as Chromium shows it."""

import re
from dataclasses import replace

import pytest

import osemosys_intermittency as oi
from osemosys_intermittency.errors import InputError
from osemosys_intermittency.model.read import read_inputs
from osemosys_intermittency.report.page import write_page
from osemosys_intermittency.report.plan.demand import list_peaks
from osemosys_intermittency.report.plan.kinds import COLOURS, find_kinds
from osemosys_intermittency.report.plan.page import PlanReport
from osemosys_intermittency.report.words import name_failing_years, percent
from tests.browser import measured
from tests.report.test_model_page import EVERY_HOUR, FITFUL, plotted, run, section
from tests.small_models import STEADY, battery, model_study, plant
from tests.studies import study

REPORT = {
    "title": "Power plan <b>2032</b>",
    "date": "3 May 2029",
    "names": {"W*": "Wind farms", "Thermal": ["GAS", "COAL"]},
}


@pytest.fixture(scope="module")
def outcome(tmp_path_factory):
    """Demand is 1 GW, and then 1.5 GW. Wind blows every other hour, and 1 GW of coal stands.

    On one slice, 1 GW of wind makes up the 0.5 GW, for 10 million. By the hour that takes 0.5 GW
    of gas, for 100 million. The boilers cost 5,000 million in either plan.
    """
    parts = (
        plant("COAL", 1),
        plant("WIND", capital=10),
        plant("GAS", capital=200),
        plant("BOILER", makes="HEAT", capital=5000),
        {
            "AccumulatedAnnualDemand": [("HEAT", 8.76)],
            "CapacityFactor": [("WIND", "ALL", 0.5)],
        },
    )
    what_if = {
        "More demand": [
            {"parameter": "SpecifiedAnnualDemand", "where": {"YEAR": "2031-"}, "times": 1.25}
        ]
    }
    keys = {"reliability": EVERY_HOUR, "report": REPORT, "what_if": what_if}
    table = FITFUL.assign(demand=800)
    found = model_study(tmp_path_factory.mktemp("first_screen"), *parts, table=table, **keys)
    growth = {"parameter": "SpecifiedAnnualDemand", "where": {"YEAR": "2031-"}, "times": 1.5}
    found["model"] |= {"changes": [growth], "gwh_per_unit": 1000, "usd_per_unit": 1e6}
    return run(found)


@pytest.mark.slow
def test_it_gives_the_year_of_failure_then_what_to_add_then_the_power_systems_investment(outcome):
    page = PlanReport(outcome).lay_out()
    assert page.verdict.startswith("Your original plan misses its target from 2031 on:")
    assert page.verdict.endswith("it leaves 17% of demand unserved.")
    assert page.advice == (
        "What to change by 2032: 0.5 GW more Thermal, starting in 2031; and 1 GW less Wind farms."
    )
    assert page.lead[0].startswith(
        "Investment in the power system from 2030 to 2032 rises by 90 million USD (900%), from 10 "
        "to 100."
    )
    assert page.sections[0].tables[0].iloc[-1].tolist() == [
        *("Investment", "million USD"),
        *("0", "+90", "0", "+90"),
    ]
    assert (
        PlanReport(outcome)
        .write_text()
        .startswith("Power plan <b>2032</b>, 3 May 2029\n\nYour orig")
    )


def test_a_what_if_has_a_row_on_the_page_and_in_the_terminal(outcome):
    """In 2031, 1.5 GW of plant face 1.875 GW."""
    row = section(PlanReport(outcome).lay_out(), "What if").tables[0].iloc[0].tolist()
    assert row[:3] == ["More demand", "does not hold from 2031 on", "20%"]
    assert " ".join(row) in " ".join(PlanReport(outcome).write_text().split())


def test_demand_is_called_built_or_has_its_measured_peak_beside_the_models(outcome):
    said = " ".join(PlanReport(outcome).lay_out().lead)
    assert (
        "The demand file peaks at 800 MW. Scaled to the model's demand, it is replayed with a peak "
        "of 1 GW in 2030 and 1.5 GW in 2032." in said
    )
    record = replace(outcome.inputs.record, built=("demand",), measured_peaks={})
    inputs = replace(outcome.inputs, mapped=replace(outcome.inputs.mapped, record=record))
    said = " ".join(PlanReport(replace(outcome, inputs=inputs)).lay_out().lead)
    assert "Hourly demand was built from typical days, and not measured." in said
    assert "demand file" not in said


def test_each_of_several_measured_demands_has_its_peak(tmp_path, outcome):
    north = {"SpecifiedAnnualDemand": [("ELC_NORTH", 17.52)]}
    table = STEADY.assign(north=[100, 300] * 48)
    keys = model_study(tmp_path, plant("GAS"), plant("OIL", makes="ELC_NORTH"), north, table=table)
    keys["model"]["demand"]["ELC_NORTH"] = "north"
    assert list(list_peaks(read_inputs(keys), outcome.replay)) == [
        "The series demand peaks at 1 GW, and is replayed with that peak.",
        "The series north peaks at 300 MW. "
        "Scaled to the model's demand, it is replayed with a peak of 3 GW.",
    ]


def test_each_year_can_be_picked_and_has_the_users_names(outcome):
    page = PlanReport(outcome).lay_out()
    years, weeks = (
        section(page, t).by_year for t in ("One year at a time", "A week, hour by hour")
    )
    assert years[2030].tables[0].to_numpy().tolist() == [["Thermal", "GW", "1", "1", "0"]]
    assert years[2031].tables[0].to_numpy().tolist() == [
        ["Thermal", "GW", "1", "1.5", "+0.5"],
        ["Wind farms", "GW", "1", "0", "-1"],
    ]
    peaks = {year: max(plotted(week.figures[0])["Thermal"]) for year, week in weeks.items()}
    assert peaks == pytest.approx({2030: 1, 2031: 1.5, 2032: 1.5}, rel=1e-3)


def test_a_name_keeps_its_colour_and_a_store_is_not_added_to_a_plant(tmp_path):
    keys = model_study(tmp_path, plant("WIND", 1), plant("GAS", 1), battery("CELL", 1, 1))
    kinds = find_kinds(read_inputs(keys | {"report": {"names": {"Clean": ["WIND", "CELL"]}}}))
    named = [kinds.of[name] for name in ("WIND", "GAS", "CELL", "CELLS (store)")]
    assert named == ["Clean", "Gas", "Clean (storage)", "Clean (storage)"]
    assert kinds.colours["Clean"] == COLOURS["Wind"]
    with pytest.raises(InputError, match=r"report\.names: 'WNID' matches no .* mean 'WIND'"):
        read_inputs(keys | {"report": {"names": {"WNID": "Wind"}}})


def test_a_systems_technologies_are_grouped_too(tmp_path):
    generators = {"a": {"capacity": 0.25}, "b": {"capacity": 0.5}}
    keys = study(tmp_path, STEADY, generators, {}, report={"names": {"?": "Thermal"}})
    assert re.search(r"\nThermal +0\.75 +75%\n", str(oi.replay(keys, tmp_path / "out")))


def test_small_shares_and_years_are_written_for_people():
    assert [percent(share) for share in (2.168e-9, 1e-6, 0)] == ["<0.0001%", "0.0001%", "0%"]
    years = range(2030, 2035)
    found = [name_failing_years(own, years) for own in ([2033, 2034], [2031, 2034], [2034])]
    assert found == [" from 2033 on", " in 2031, 2034", " in 2034"]


FIRST_SCREEN = """
const words = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT), seen = [];
while (words.nextNode()) {
    const range = document.createRange();
    range.selectNode(words.currentNode);
    const {top, height} = range.getBoundingClientRect();
    if (height && top >= 0 && top < 768) seen.push(words.currentNode.textContent);
}
return seen.join(" ");
"""
NOT_FOR_A_DIRECTOR = (
    r"(?i)`|[a-z][._][a-z]|0\.0000|\de-\d|objective|solver|\bgap\b|bound|iteration|\bcuts?\b|slice"
    r"|backstop|certif|violat|equation|toleran|feasib|optim|\brepair"
)


@pytest.mark.slow
def test_the_first_screen_has_the_answers_in_order_and_no_key_or_solvers_term(outcome, tmp_path):
    """A guess, an omission and a trace of shortage are added, whose own words have all three."""
    replay = outcome.replay
    checked = replace(replay.checked, guesses=["Backstop: X. List it in `model.as_written`."])
    unseen = replace(replay.unseen, shares=0 * replay.unseen.shares + 2.168e-9)
    omissions = ["the dry years of DAM, for which `model.hydro` gives no inflow"]
    replay = replace(replay, checked=checked, unseen=unseen, omissions=omissions)
    page = PlanReport(replace(outcome, plan=replace(outcome.plan, replay=replay))).lay_out()
    write_page(replace(page, sections=page.sections[: page.in_front + 3]), tmp_path / "report.html")
    seen = measured(tmp_path / "report.html", tmp_path, FIRST_SCREEN)

    assert re.findall(NOT_FOR_A_DIRECTOR, seen) == []
    in_order = (
        *(REPORT["title"], REPORT["date"], "from 2031 on", "What to change", "Investment in the"),
        *("only on its own sample of 96 hours", "<0.0001%", "leaves out 1 part", "1 assumption"),
    )
    assert re.search(".*".join(map(re.escape, in_order)), seen, re.DOTALL), seen
    assert all(
        key in " ".join(section(page, "How this was checked").points)
        for key in ("`model.as_written`", "`model.hydro`")
    )
