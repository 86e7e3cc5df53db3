"""Workbooks that other programs wrote, or have had open."""

import openpyxl
import pytest

from osemosys_intermittency.dataset.dataset import CompoundSet
from osemosys_intermittency.dataset.formats.convert import convert, read_dataset
from osemosys_intermittency.dataset.formats.datafile_writer import format_datafile_text
from osemosys_intermittency.errors import InputError
from tests.dataset.models import one_plant

pytestmark = pytest.mark.slow


def to_workbook(folder, dataset=None, format="excel"):
    (folder / "in.txt").write_text(format_datafile_text(dataset or one_plant()), encoding="utf-8")
    convert("datafile", format, folder / "in.txt", folder / "book.xlsx")
    return folder / "book.xlsx"


@pytest.mark.parametrize("format", ["excel", "datafile"])
def test_only_a_workbook_that_is_as_we_left_it_is_replaced(tmp_path, format):
    path = tmp_path / "book.xlsx"
    openpyxl.Workbook().save(path)
    with pytest.raises(InputError, match="was not written by otoole-intermittency"):
        to_workbook(tmp_path, format=format)
    path.unlink()
    assert to_workbook(tmp_path) == to_workbook(tmp_path)
    book = openpyxl.load_workbook(path)
    book.create_sheet("My notes")
    book.save(path)
    with pytest.raises(InputError, match="saved by another program"):
        to_workbook(tmp_path, format=format)
    assert "My notes" in openpyxl.load_workbook(path).sheetnames


def test_an_empty_sheet_needs_no_years(tmp_path):
    headers = {
        "FixedCost": ["REGION", "TECHNOLOGY"],
        "EmissionActivityRatio": ["REGION", "TECHNOLOGY", "EMISSION", "MODEOFOPERATION"],
        "DiscountRateStorage": ["REGION", "VALUE"],
        "TradeRoute": ["REGION", "FUEL"],
    }
    book = openpyxl.load_workbook(path := to_workbook(tmp_path))
    for name, header in headers.items():
        del book[name]
        book.create_sheet(name).append(header)
    book.save(path)
    found, wanted = read_dataset("excel", path).parameters, one_plant().parameters
    for name in headers:
        assert (found[name].indices, len(found[name].rows)) == (wanted[name].indices, 0)


def test_sets_of_modes_have_no_sheet_and_follow_the_sheets(tmp_path):
    plants = [f"plant {number}" for number in range(40)]
    members = {("ELC",): tuple((1, plant) for plant in plants), ("HEAT",): ()}
    modes = CompoundSet(("FUEL",), ("MODE_OF_OPERATION", "TECHNOLOGY"), members)
    sets = {"TECHNOLOGY": ["NA", *plants], "FUEL": ["ELC", "HEAT"]}
    name = "MODExTECHNOLOGYperFUELout"
    path = to_workbook(tmp_path, one_plant().changed(sets, compound_sets={name: modes}))
    assert read_dataset("excel", path).compound_sets == {name: modes}
    book = openpyxl.load_workbook(path)
    assert name not in book.sheetnames
    book["TECHNOLOGY"].delete_rows(42)
    book.save(path)
    left = read_dataset("excel", path).compound_sets[name].members
    assert left["ELC",] == members["ELC",][:-1]
