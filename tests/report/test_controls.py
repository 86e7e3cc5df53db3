"""What a reader can do on a page: pick the year, and save a plot."""

import pytest

from osemosys_intermittency.report.page import Page, Section, write_page
from osemosys_intermittency.report.plots import INK, bars, figure
from tests.browser import measured

PROBE = """
const pause = () => new Promise(done => setTimeout(done, 500));
const look = () => ({
    headings: all("h3").filter(one => one.offsetParent).map(one => one.textContent),
    bars: all(".figure").filter(one => one.offsetParent).map(one => one._fullData[0].y[0]),
    pickers: all("select").map(one => one.value),
});
const looks = [look()];
for (const year of ["2025", "2030"]) {
    Object.assign(all("select")[0], {value: year}).dispatchEvent(new Event("change"));
    await pause();
    looks.push(look());
}
const saved = [], blobs = [], create = URL.createObjectURL;
URL.createObjectURL = blob => (blobs.push(blob), create(blob));
HTMLAnchorElement.prototype.click = function () { saved.push(this.download); };
for (const button of all("[data-year='2030'] .save button").slice(0, 2)) {
    const before = saved.length;
    button.click();
    while (saved.length === before) await pause();
}
return {looks, saved, kinds: blobs.filter(one => one.size > 1000).map(one => one.type)};
"""


@pytest.mark.slow
def test_a_reader_picks_the_year_and_saves_a_plot(tmp_path):
    def vary(name, years):
        plots = {year: figure([bars("wind", ["GW"], [year - 2000], INK)]) for year in years}
        return {year: Section(f"{name}: {year}", figures=[plots[year]]) for year in years}

    sections = [
        Section("Weeks", by_year=vary("Week", [2025, 2030, 2035]), year=2030),
        Section("Days", by_year=vary("Day", [2025, 2035])),
    ]
    write_page(Page("Title", "Verdict", sections), tmp_path / "report.html")
    found = measured(tmp_path / "report.html", tmp_path, PROBE)

    assert found["looks"] == [
        {"headings": ["Week: 2030", "Day: 2035"], "bars": [30, 35], "pickers": ["2030", "2035"]},
        {"headings": ["Week: 2025", "Day: 2025"], "bars": [25, 25], "pickers": ["2025", "2025"]},
        {"headings": ["Week: 2030", "Day: 2025"], "bars": [30, 25], "pickers": ["2030", "2025"]},
    ]
    assert found["saved"] == ["Week-2030.svg", "Week-2030.png"]
    assert {kind.split(";")[0] for kind in found["kinds"]} == {"image/svg+xml", "image/png"}
