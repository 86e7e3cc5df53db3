"""results.xlsx: numbers as numbers, text as text, and charts that draw on cells."""

import re
import zipfile
from xml.etree import ElementTree

import pandas as pd
import pytest

import osemosys_intermittency as oi
from osemosys_intermittency.report.page import Page, Section, Written
from osemosys_intermittency.report.plots import INK, axis, bars, figure, labels, line
from osemosys_intermittency.report.workbook.sheets import write_workbook
from tests import studies
from tests.small_models import STEADY, model_study, plant
from tests.workbooks import find_table, list_texts, open_in_libreoffice, read_book

HOSTILE = ["=1+1", "+A1", "-A1", "@SUM(1)", "#N/A", "007", "1e5", "<b>&amp;", '=HYPERLINK("x")']


def write(folder, *sections, **parts):
    write_workbook(Page("Title", "Verdict", sections, **parts), folder / "results.xlsx")
    return read_book(folder)


@pytest.mark.slow
def test_the_build_schedule_is_the_arithmetic_of_the_plan(tmp_path):
    # Demand is 1, 1.5 and 1.75 GW. 0.2 GW of gas stands, and more costs 500, 400 and 300 USD/kW.
    gas = plant("GAS", gw=0.2, cost=50, capital=(500, 400, 300))
    study = model_study(tmp_path, gas)
    demand = pd.read_csv(path := tmp_path / "data" / "SpecifiedAnnualDemand.csv")
    demand.assign(VALUE=demand["VALUE"] * [1, 1.5, 1.75]).to_csv(path, index=False)
    study["model"] |= {"gwh_per_unit": 1000, "usd_per_unit": 1e6, "compare_original": False}
    result = oi.run(study, tmp_path / "out")

    book = read_book(tmp_path / "out")
    assert book.sheetnames[:2] == ["Verdict", "Build schedule"]
    said = " ".join(str(result).split())
    assert any(len(text) > 40 and said.startswith(text) for text in list_texts([book["Verdict"]]))
    sheet = book["Build schedule"]
    built, spent = (find_table(sheet, h) for h in ("New capacity, MW", "Investment, million USD"))
    assert list(built.index) == [2030, 2031, 2032, "All years"]
    assert list(built["Gas"]) == list(built["Total"]) == pytest.approx([800, 500, 250, 1550])
    assert list(spent["Gas"]) == pytest.approx([400, 200, 75, 675])
    listed = find_table(sheet, "Year").loc[2031]
    assert list(listed) == ["GAS", "Gas", pytest.approx(500), pytest.approx(200)]


def test_a_store_has_its_power_its_energy_and_the_cost_of_both(tmp_path):
    battery = {"capacity": 0.5, "hours": 4, "energy_cost": 150, "capital_cost": 100, "life": 15}
    gas = studies.GAS | {"capacity": 2}
    oi.replay(studies.study(tmp_path, STEADY, {"=1+1": gas}, {"cells": battery}), tmp_path / "out")
    sheet = read_book(tmp_path / "out")["Build schedule"]
    for heading, row in {
        "New capacity, MW": {"=1+1": 2000, "cells": 500, "Total": 2500},
        "Investment, million USD": {"=1+1": 1800, "cells": 350, "Total": 2150},
        "New storage, MWh": {"cells": 2000, "Total": 2000},
    }.items():
        assert find_table(sheet, heading).iloc[0].to_dict() == pytest.approx(row)


@pytest.mark.slow
def test_no_unit_is_printed_that_was_not_established(tmp_path):
    study = model_study(tmp_path, plant("GAS", cost=50, capital=500))
    factor = pd.read_csv(path := tmp_path / "data" / "CapacityToActivityUnit.csv")
    factor.assign(VALUE=2).to_csv(path, index=False)
    study["model"]["compare_original"] = False
    oi.run(study, tmp_path / "out")
    book = read_book(tmp_path / "out")
    built = find_table(book["Build schedule"], "New capacity, capacity units")
    assert built.loc["All years", "Total"] == pytest.approx(8.76 / 2)
    with zipfile.ZipFile(tmp_path / "out" / "results.xlsx") as parts:
        charts = [parts.read(name).decode() for name in parts.namelist() if "/charts/" in name]
    texts = [*list_texts(book), *charts]
    assert charts and not [text for text in texts if re.search(r"\b([MGT]Wh?|M?USD)\b", text)]


@pytest.mark.parametrize(
    ("shown", "value", "look"),
    [
        ("1,234.5", 1234.5, "#,##0.0"),
        ("0.0085%", 8.5e-5, "0.0000%"),
        ("+2.46", 2.46, "+0.00;-0.00;0.00"),
        ("-3", -3, "0"),
        (Written(1 / 3, "0.33"), 1 / 3, "0.00"),
    ],
)
def test_a_figure_is_a_number_that_looks_as_on_the_page(tmp_path, shown, value, look):
    book = write(tmp_path, Section("Sheet", tables=[pd.DataFrame({"Name": ["a"], "X": [shown]})]))
    cell = book["Sheet"]["B4"]
    assert (cell.value, cell.number_format) == (pytest.approx(value, rel=1e-14), look)


def test_a_row_whose_name_has_a_sign_stays_text(tmp_path):
    table = pd.DataFrame({"What if": ["+10%"], "Change": ["+10%"]})
    sheet = write(tmp_path, Section("Sheet", tables=[table]))["Sheet"]
    assert (sheet["A4"].value, sheet["B4"].value) == ("+10%", 0.1)


def test_an_estimate_and_its_error_get_a_column_each(tmp_path):
    table = pd.DataFrame({"Name": ["a", "b"], "Hours": ["9.4 +/- 0.2", "3"]})
    found = find_table(write(tmp_path, Section("Sheet", tables=[table]))["Sheet"], "Name")
    assert found.fillna(0).to_dict("list") == {"Hours": [9.4, 3], "Hours, standard error": [0.2, 0]}


def test_a_sheet_has_the_tables_of_every_year(tmp_path):
    tables = {
        year: pd.DataFrame({"Kind": ["Gas"], "GW": [str(year - 2029)]}) for year in (2030, 2031)
    }
    by_year = {year: Section("", tables=[table]) for year, table in tables.items()}
    found = find_table(write(tmp_path, Section("Sheet", by_year=by_year))["Sheet"], "Year")
    assert found["GW"].to_dict() == {2030: 1, 2031: 2}


def test_sheets_get_names_that_excel_takes(tmp_path):
    titles = ["History", "verdict", "'a/b:c*d?[e]\\'", "x" * 40, "x" * 41, "???", "a\0b"]
    names = write(tmp_path, *(Section(title, "Text.") for title in titles)).sheetnames
    assert len({name.lower() for name in names} - {"history"}) == len(titles) + 1
    assert all(re.fullmatch(r"(?!')[^][:*?/\\\0]{1,31}(?<!')", name) for name in names)


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    """A workbook with these names in every place that a user's text can reach."""
    folder = tmp_path_factory.mktemp("hostile")
    stack = [bars(name, labels(HOSTILE), range(len(HOSTILE)), INK) for name in HOSTILE]
    plots = [
        figure(stack, barmode="stack", yaxis=axis(HOSTILE[0])),
        figure([line(HOSTILE[0], [2030, 2031], [0.1, 12.5], INK)]),
    ]
    table = pd.DataFrame([HOSTILE] * len(HOSTILE), columns=HOSTILE)
    section = Section(HOSTILE[0], HOSTILE[0], [table], plots, HOSTILE, {HOSTILE[0]: table})
    write(
        folder, section, lead=HOSTILE, notes=HOSTILE, key_figures={name: name for name in HOSTILE}
    )
    return folder


def test_a_name_stays_text(hostile):
    book = read_book(hostile)
    cells = [cell for sheet in book for row in sheet.rows for cell in row if cell.value]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert all(set(HOSTILE) <= set(list_texts([sheet])) for sheet in book)
    assert all(cell.quotePrefix for cell in cells if str(cell.value).startswith("="))


def test_a_chart_draws_on_cells_that_hold_the_plots_figures(hostile):
    with zipfile.ZipFile(hostile / "results.xlsx") as parts:
        chart = ElementTree.fromstring(parts.read("xl/charts/chart2.xml"))
    sheet = read_book(hostile)["Chart data"]
    ranges = (chart.find(f".//{{*}}{side}//{{*}}f").text for side in ("xVal", "yVal"))
    found = [[cell.value for (cell,) in sheet[one.partition("!")[2]]] for one in ranges]
    assert found == [[2030, 2031], [0.1, 12.5]]


@pytest.mark.slow
def test_libreoffice_shows_the_charts_and_calculates_no_name(hostile, tmp_path):
    document = open_in_libreoffice(hostile / "results.xlsx", tmp_path)
    kinds = re.findall(r'<chart:chart [^>]*chart:class="chart:(\w+)"', document)
    assert sorted(kinds) == ["bar", "scatter"]
    assert "<text:p>=1+1</text:p>" in document and "table:formula" not in document
