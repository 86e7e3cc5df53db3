"""The datafile reader and writer, on files whose content is worked out by hand."""

import pytest

from osemosys_intermittency.dataset.dataset import CompoundSet, Dataset
from osemosys_intermittency.dataset.formats.convert import read_dataset
from osemosys_intermittency.dataset.formats.datafile_writer import format_datafile_text
from osemosys_intermittency.dataset.standard import Definition, parameter
from osemosys_intermittency.errors import InputError
from tests.dataset.models import assert_same, values_of

SETS = "set REGION := NO;\nset TECHNOLOGY := NA wind;\nset YEAR := 2020 2021;\n"
COSTS = {("NO", "NA", 2020): 0.021132, ("NO", "wind", 2021): -1500.0}


@pytest.fixture
def read(tmp_path):
    def reader(text, encoding="utf-8", **options):
        (tmp_path / "data.txt").write_bytes(text.encode(encoding))
        return read_dataset("datafile", tmp_path / "data.txt", **options)

    return reader


@pytest.mark.parametrize(
    "statement",
    [
        "param CapitalCost default 7 := NO NA 2020 .021132 NO wind 2021 -1.5e3;",
        "param CapitalCost default 7, [NO,NA,2020] .021132, [*,'wind',*] \"NO\", 2021, -1500.;",
        "param CapitalCost default 7 := [NO,*,*]: 2020 2021 := NA .021132 . wind . -1500;",
        "param CapitalCost default 7 := [NO,*,*] (tr) NA wind := 2020 .021132 . 2021 . -1500;",
        "param CapitalCost default 7 [NO,*,*]: 2020 := NA .021132 : 2021 := wind -1500 : 2020 :=;",
        "param default 7 : CapitalCost := # a; comment\nNO NA 2020.0 .021132 /* x;\ny */\n"
        "NO wind 02021 -1500\n;end; anything at all",
    ],
)
def test_every_layout_gives_the_same_rows(read, statement):
    cost = read(SETS + statement).parameters["CapitalCost"]
    assert (cost.default, values_of(cost)) == (7, COSTS)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encoding_and_line_ends_do_not_matter(read, encoding):
    data = read("# coût\r\nset REGION :=\r\n'Côte d''Ivoire'\r\n;\r\n", encoding)
    assert data.sets == {"REGION": ("Côte d'Ivoire",)}


def test_tables_may_lack_rows_or_columns(read):
    data = read(SETS + "param OperationalLife default 1 : := NO; param YearSplit : 2020 := ;")
    assert [len(given.rows) for given in data.parameters.values()] == [0, 0]


def test_slices_named_by_numbers_keep_their_names(read):
    data = read("set TIMESLICE := 1 2; set YEAR := 2020; param YearSplit := 1 2020 .25 2 2020 .75;")
    assert "1 2020 0.25\n2 2020 0.75\n" in format_datafile_text(data)


def test_custom_names_take_their_sets_from_their_members(read):
    data = read(SETS + "param Jobs := NO NA 2020 3 NO wind 2021 4; param Rate := .5; param Tag x;")
    assert data.parameters["Jobs"].indices == ("REGION", "TECHNOLOGY", "YEAR")
    assert (data.parameters["Rate"].default, data.parameters["Tag"].default) == (0.5, "x")
    assert "line 4: Jobs has no definition" in data.notes[0]


def test_a_list_that_reads_two_ways_needs_a_definition(read):
    text = "set A := 1 2 3; param P := 1 2 3 4;"
    with pytest.raises(InputError, match="line 1: nothing shows how many indices P has"):
        read(text)
    declared = {"P": Definition("param", ("A",))}
    assert values_of(read(text, declared=declared).parameters["P"]) == {(1,): 2, (3,): 4}


def test_a_standard_name_with_other_indices_is_read_by_its_members(read):
    data = read(SETS + "param CapitalCost := 2020 NA NO 5;")
    assert data.parameters["CapitalCost"].indices == ("YEAR", "TECHNOLOGY", "REGION")
    assert "does not have its usual indices" in data.notes[0]


def test_a_member_outside_its_set_is_kept_and_pointed_out(read):
    data = read(SETS + "param OperationalLife :=\nNO NA 5\nNO wnd 9;")
    assert values_of(data.parameters["OperationalLife"])["NO", "wnd"] == 9
    assert "line 6: OperationalLife has values for wnd" in data.notes[0]
    assert "Did you mean 'wind'?" in data.notes[0]


def test_sets_with_subscripts_and_tuples(read):
    data = read(
        SETS
        + "set FUEL := a b; set MODE_OF_OPERATION := 1; set PAIR : 2020 2021 := NA + - wind - +;"
        "set MODExTECHNOLOGYperFUELin[a] := (1, NA) (1, wind); set MODExTECHNOLOGYperFUELin[b] :=;"
    )
    assert data.compound_sets == {
        "PAIR": CompoundSet((), ("TECHNOLOGY", "YEAR"), {(): (("NA", 2020), ("wind", 2021))}),
        "MODExTECHNOLOGYperFUELin": CompoundSet(
            ("FUEL",),
            ("MODE_OF_OPERATION", "TECHNOLOGY"),
            {("a",): ((1, "NA"), (1, "wind")), ("b",): ()},
        ),
    }


def test_the_files_own_default_comes_before_the_configs(read, tmp_path):
    entry = "{type: param, dtype: float, indices: [REGION], default: 9}"
    (tmp_path / "c.yaml").write_text(f"A: {entry}\nB: {entry}\n", encoding="utf-8")
    data = read(SETS + "param A default 1 := ; param B := NO 2;", config=tmp_path / "c.yaml")
    assert (data.parameters["A"].default, data.parameters["B"].default) == (1, 9)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "param OperationalLife :=\nNO NA 5\nNO wind\n;",
            "line 6: a row of OperationalLife needs 3",
        ),
        ("param OperationalLife :=\nNO NA 0,5\nNO wind 1\n;", "line 5: .* decimal comma"),
        ("param OperationalLife : NA wind :=\nNO 0,5\n;", "line 5: .* decimals with a point"),
        ("param OperationalLife :=\nNO NA 5\nNO NA 6;", "line 6: .* second time, after line 5"),
        ("param OperationalLife :=\nNO NA five;", "line 5: .* needs a number where it has 'five'"),
        ("param OperationalLife :=\nNO NA 1e999;", "line 5: .* needs a number"),
        ("param CapitalCost :\n2020 := NA 5;", "line 4: a table fills two indices"),
        ("param CapitalCost :=\nNO NA 20x0 5;", "line 5: .* YEAR is '20x0'"),
        ("set FUEL := a\nset EMISSION := b;", "line 5: the ';' that ends FUEL is missing"),
        ("set FUEL := a\nb", "line 5: expected .* but the file ends"),
        ("set FUEL :=\n'a;", "line 5: the quote ' is not closed"),
        ("set FUEL :=\ngas&oil;", "line 5: .* needs quotes"),
        ("set FUEL := a;\n/* b\nc", "line 5: this comment is never closed"),
        ("\nset YEAR := 1;", "line 5: YEAR was already given on line 3"),
        ("var x;", "line 4: expected 'set', 'param' or 'end', and found 'var'"),
    ],
)
def test_an_error_names_its_file_and_line(read, text, message):
    with pytest.raises(InputError, match=f"data.txt, {message}"):
        read(SETS + text)


def test_all_faulty_parameters_are_named_at_once(read):
    with pytest.raises(InputError) as caught:
        read(SETS + "param OperationalLife := NO NA x; param FixedCost := NO NA 2020;")
    assert len(caught.value.problems) == 2


def test_names_stay_text_and_numbers_keep_every_digit(read):
    names = ("a;b", "# c", "/* d", "it's", '"', "007", "1e3", "end", ".", "-", "año")
    rows = [("R", name, 1 / 96 + place) for place, name in enumerate(names)]
    data = Dataset(
        {"REGION": ("R",), "TECHNOLOGY": names},
        {"OperationalLife": parameter("OperationalLife", rows)},
    )
    assert_same(read(format_datafile_text(data)), data)


def test_no_default_is_written_where_the_model_file_has_one():
    sets = {"REGION": ("R",), "TECHNOLOGY": ("a", "b"), "STORAGE": ("s",)}
    parameters = {
        "StorageHours": parameter("StorageHours", [("R", "s", "a", 4)]),
        "DiscountRateIdv": parameter("DiscountRateIdv", [("R", "a", 0.1)], default=0.05),
    }
    text = format_datafile_text(Dataset(sets, parameters))
    assert "param : StorageHours :=\nR s a 4\nR s b 0\n;" in text
    assert "param : DiscountRateIdv :=\nR a 0.1\nR b 0.05\n;" in text
