import math
import re
from datetime import datetime
from zipfile import ZipFile

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from osemosys_intermittency.errors import InputError
from osemosys_intermittency.files import cells
from osemosys_intermittency.files.numbers import parse_number
from osemosys_intermittency.files.tables import read_sheets, read_table, write_csv


@pytest.fixture
def table_of(tmp_path):
    def read(text, expect=()):
        path = tmp_path / "table.csv"
        path.write_text(text, encoding="utf-8")
        return read_table(path, expect)

    return read


@pytest.mark.parametrize("expect", [(), ("REGION", "VALUE")])
@pytest.mark.parametrize(
    "text",
    [
        "REGION,VALUE\nNO,1234.5\nNA,2\n",
        "REGION;VALUE\nNO;1.234,5\nNA;2",
        "sep=;\nREGION;VALUE\nNO;1 234,5\nNA;2\n",
        "REGION\tVALUE\nNO\t1'234.5\nNA\t2\n",
        '"REGION", "VALUE"\n"NO", "1,234.5"\n"NA", "2"\n',
        " region ,Value \nNO ,1.2345e3\n\n   \n NA,2\n,\n",
        "Costs\n\nREGION,VALUE,\nNO,1234.5,\nNA,2,\n",
        "# from the ministry, in 2020\n,REGION,VALUE\n,NO,1234.5\n,NA,2\n",
        "VALUE|REGION\n1234.5|NO\n2|NA\n",
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(table_of, text, expect):
    table = table_of(text, expect)
    assert list(table.cells[table.column("REGION")]) == ["NO", "NA"]
    assert list(table.numbers(table.column("VALUE"))) == [1234.5, 2]


def test_messages_give_the_line_in_the_file(table_of):
    table = table_of('Title\n\nname,value\n"two\nlines",1\n\nb,one\nc,\nd,inf\n', ["name"])
    with pytest.raises(InputError) as error:
        table.numbers("value")
    assert [problem.split(".csv, ")[1][:22] for problem in error.value.problems] == [
        "line 7: value is 'one'",
        "line 8: value is empty",
        "line 9: value is 'inf'",
    ]


def test_missing_numbers_are_nan_only_on_request(table_of):
    table = table_of("a,b\nx,n/e\ny,-\nz,3\n", ["a"])
    assert pd.isna(table.numbers("b", allow_missing=True)).tolist() == [True, True, False]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a,b\n1.234,1\n", 1.234),
        ("a;b\n1,234;1\n", 1.234),
        ("a;b\n1.234;0,5\n", 1234),
        ("a;b\n1.234;0.5\n", 1.234),
        ('a,b\n"1,234",0.5\n', 1234),
        ("a\n0,5\n", 0.5),
    ],
)
def test_other_numbers_or_the_separator_settle_the_decimal_mark(table_of, text, expected):
    assert table_of(text).numbers("a")[0] == expected


@pytest.mark.parametrize("text", ["a;b\n1.234;1\n", 'a,b\n"1,234",1\n'])
def test_a_mark_that_nothing_settles_is_refused(table_of, text):
    with pytest.raises(InputError, match=r"line 2.*decimals or thousands"):
        table_of(text).numbers("a")
    assert {table_of(text).numbers("a", decimal=mark)[0] for mark in ".,"} == {1.234, 1234}


@given(st.integers(-(10**11), 10**11), st.sampled_from([",.", ".,", " ,", "'.", "\xa0,"]))
def test_numbers_with_thousands_marks(cents, marks):
    text = f"{cents / 100:,.2f}".translate(str.maketrans(",.", marks))
    assert parse_number(text) == cents / 100


@pytest.mark.parametrize("text", ["1.2.3", "12,34,5", "1e999", "01.03.2025", "5 MW", "1 2"])
def test_what_is_not_a_number(text):
    assert parse_number(text) is None


def test_a_percent_sign_makes_a_share():
    assert math.isclose(parse_number("12,5 %"), 0.125)


@pytest.mark.parametrize("good_rows", [1, 300])
def test_an_unquoted_decimal_comma_is_not_read_as_two_cells(table_of, good_rows):
    with pytest.raises(InputError, match=f"line {good_rows + 2}: there are more cells"):
        table_of("name,value\n" + "a,1\n" * good_rows + "b,1,5\n", ["name"])


def test_missing_and_repeated_columns(table_of):
    table = table_of("REGION,REGION,VALUE\na,b,1\n")
    assert table.columns == ["REGION", "REGION.1", "VALUE"]
    with pytest.raises(InputError, match="two columns are called 'REGION'"):
        table.column("region")
    with pytest.raises(InputError, match="Did you mean 'VALUE'"):
        table.column("valeu")


@pytest.mark.parametrize(("text", "columns"), [("", []), ("\n \n", []), ("a,b\n", ["a", "b"])])
def test_tables_without_rows(table_of, text, columns):
    table = table_of(text)
    assert (table.columns, len(table)) == (columns, 0)


def test_tables_past_the_limits_are_refused(table_of, monkeypatch):
    with pytest.raises(InputError, match="past the limit"):
        table_of("a," * 30_000 + "\n" + "1," * 30_000)
    monkeypatch.setattr(cells, "MAX_ROWS", 10)
    with pytest.raises(InputError, match="past the limit of 10 rows"):
        table_of("a\n" + "1\n" * 20)


def test_workbooks(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "Notes"
    sheet = book.create_sheet("Data")
    stamp = datetime(2020, 1, 1, 2, 59, 59, 997_000)
    for row in (["Title"], [], ["time", "value", 2020], [stamp, 1.234, "NA"], [stamp, "0,5", 7.0]):
        sheet.append(row)
    book.save(tmp_path / "book.xlsx")
    table = read_table(tmp_path / "book.xlsx", ["time"])
    assert list(table.numbers("value")) == [1.234, 0.5]
    assert list(table.cells["2020"]) == ["NA", "7"]
    assert table.cells["time"][4] == "2020-01-01 03:00:00"
    assert table.where(4).endswith("sheet 'Data', row 4")
    assert list(read_sheets(tmp_path / "book.xlsx")) == ["Notes", "Data"]
    with pytest.raises(InputError, match="Did you mean 'Data'"):
        read_table(tmp_path / "book.xlsx", sheet="date")


def test_a_file_that_is_no_workbook(tmp_path):
    (tmp_path / "old.xls").write_bytes(b"\xd0\xcf\x11\xe0")
    with pytest.raises(InputError, match=r"Save it as \.xlsx or CSV"):
        read_table(tmp_path / "old.xls")


def test_formulas_are_written_as_text(tmp_path):
    write_csv(tmp_path / "a.csv", pd.DataFrame({"=a": ["=1+1", "@b", "-1"], "v": [-1.5, 0.1, 2]}))
    assert (tmp_path / "a.csv").read_bytes() == b"'=a,v\n'=1+1,-1.5\n'@b,0.1\n-1,2.0\n"


@given(
    st.lists(st.text("='+-@\",;é1 a#", min_size=1).map(str.strip).filter(bool), min_size=1),
    st.floats(allow_nan=False, allow_infinity=False),
)
def test_what_is_written_reads_back_unchanged(tmp_path_factory, names, value):
    path = tmp_path_factory.mktemp("csv") / "a.csv"
    write_csv(path, pd.DataFrame({"name": names, "value": value}))
    table = read_table(path, ["name", "value"])
    assert list(table.cells["name"]) == names
    assert set(table.numbers("value")) == {value}


def test_a_formula_saved_without_its_result_is_refused(tmp_path):
    book = openpyxl.Workbook()
    for row in [["REGION", 2020, 2021], ["NO", 1.5, "=B2*2"]]:
        book.active.append(row)
    book.save(tmp_path / "book.xlsx")
    with pytest.raises(InputError, match="sheet 'Sheet': the formula in C2 was saved without"):
        read_table(tmp_path / "book.xlsx")


@pytest.mark.parametrize(("kind", "result"), [("n", "3"), ("str", "")])
def test_a_formula_reads_as_its_saved_result(tmp_path, kind, result):
    book = openpyxl.Workbook()
    for row in [["REGION", "VALUE"], ["NO", "=A1"]]:
        book.active.append(row)
    book.save(tmp_path / "bare.xlsx")
    cell = f'<c r="B2" t="{kind}"><f>A1</f><v>{result}</v></c>'.encode()
    with ZipFile(tmp_path / "bare.xlsx") as bare, ZipFile(tmp_path / "book.xlsx", "w") as saved:
        for name in bare.namelist():
            saved.writestr(name, re.sub(rb'<c r="B2".*?</c>', cell, bare.read(name)))
    assert list(read_table(tmp_path / "book.xlsx").cells["VALUE"]) == [result]


def test_one_column_keeps_its_semicolons(table_of):
    assert list(table_of("VALUE\n;\na;b\n1,5\n", ["VALUE"]).cells["VALUE"]) == [";", "a;b", "1,5"]


def test_too_many_columns_are_named_as_the_cause(table_of):
    with pytest.raises(InputError, match="30,000 columns are past the limit"):
        table_of(",".join(f"plant {number}" for number in range(30_000)))
