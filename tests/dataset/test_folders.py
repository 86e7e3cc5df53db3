"""CSV folders, configs and data packages as people leave them."""

import json

import pytest

from osemosys_intermittency.dataset.formats.convert import read_dataset
from osemosys_intermittency.dataset.formats.folder_writer import write_folder
from osemosys_intermittency.errors import InputError
from tests.dataset.models import one_plant, values_of

COSTS = {("NO", "NA", 2020): 1234.5, ("NO", "NA", 2021): 0.25}
HEADER = "REGION,TECHNOLOGY,YEAR,VALUE\n"


@pytest.fixture
def folder(tmp_path):
    files = {"REGION": "NO\n", "TECHNOLOGY": "NA\nwind\n", "YEAR": "2020\n2021\n"}
    (tmp_path / "data").mkdir()
    for name, members in files.items():
        put(tmp_path / "data", f"{name}.csv", "VALUE\n" + members)
    return tmp_path / "data"


def put(folder, name, text, encoding="utf-8"):
    (folder / name).write_bytes(text.encode(encoding))


def package(folder, *paths):
    put(folder, "datapackage.json", json.dumps({"resources": [{"path": p} for p in paths]}))
    return folder / "datapackage.json"


@pytest.mark.parametrize(
    ("name", "text", "encoding"),
    [
        ("CapitalCost.csv", HEADER + "NO,NA,2020,1234.5\nNO,NA,2021,.25", "utf-8-sig"),
        (
            "capitalcost.CSV",
            "year, region, Technology ,value\r\n2020.0, NO ,NA,1234.5\r\n\r\n2021,NO,NA,0.25\r\n",
            "utf-16",
        ),
        (
            "CapitalCost.csv",
            "Coûts\n\nREGION;TECHNOLOGY;YEAR;VALUE\nNO;NA;2020;1.234,5\n;;;\nNO;NA;2021;0,25\n",
            "cp1252",
        ),
        ("CapitalCost.csv", "REGION,TECHNOLOGY,2020,2021\nNO,NA,1234.5,0.25\nNO,wind,,\n", "utf-8"),
    ],
)
def test_a_table_as_people_save_it(folder, name, text, encoding):
    put(folder, name, text, encoding)
    data = read_dataset("csv", folder)
    assert values_of(data.parameters["CapitalCost"]) == COSTS
    assert data.sets["REGION"] == ("NO",)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("CapitalCost", "REGION,TECHNOLOGY,VALUE\n", ": the header is .* needs the header .* YEAR"),
        ("CapitalCost", HEADER + "NO,NA,2020,1\nNO,NA,2020,2\n", ", line 3: .* after line 2"),
        ("CapitalCost", HEADER + "NO,NA,2020,cheap\n", ", line 2: VALUE is 'cheap'"),
        ("CapitalCost", HEADER + "NO,NA,2020,\n", ", line 2: VALUE is empty"),
        ("CapitalCost", HEADER + "NO,,2020,1\n", ", line 2: TECHNOLOGY is empty"),
        ("CapitalCost", HEADER + "NO,NA,2020.5,1\n", ", line 2: .* should be a whole number"),
        ("CapitalCost", "REGION,TECHNOLOGY,2020\nNO,NA,n/a\nNO,wind,\n", ", line 2: 2020 is 'n/a'"),
        ("CapitalCost", "REGION,TECH,YEAR,VALUE\n", ": the header is REGION, TECH, YEAR, VALUE,"),
        ("FUEL", "coal\ngas\n", ": the header is coal, and FUEL needs the header VALUE"),
        ("FUEL", 'VALUE\n"a\nb"\n', ", line 2: .* should be a name on one line"),
    ],
)
def test_a_fault_is_named_with_its_file_and_line(folder, name, text, message):
    put(folder, f"{name}.csv", text)
    with pytest.raises(InputError, match=f"{name}.csv{message}"):
        read_dataset("csv", folder)


def test_a_name_with_a_comma_does_not_set_the_decimal_mark(folder):
    put(folder, "DiscountRate.csv", 'REGION,VALUE\n"1,5",1.234\n')
    assert values_of(read_dataset("csv", folder).parameters["DiscountRate"]) == {("1,5",): 1.234}


def test_columns_of_remarks_are_left_out_and_named(folder):
    put(folder, "FixedCost.csv", "REGION,Unit,TECHNOLOGY,2020,Source\nNO,USD/kW,NA,3,IEA\n,,,,x\n")
    data = read_dataset("csv", folder)
    assert values_of(data.parameters["FixedCost"]) == {("NO", "NA", 2020): 3}
    assert "no part of FixedCost: Unit, Source" in data.notes[0]


def test_other_files_are_read_or_named(folder):
    put(folder, "CapitalCosts.csv", HEADER + "NO,NA,2020,1\n")
    put(folder, "sources.csv", "author,title\nIEA,Outlook\n")
    put(folder, "NewCapacity.csv", HEADER)
    data = read_dataset("csv", folder)
    assert list(data.parameters) == ["CapitalCosts"]
    for words in ("Did you mean 'CapitalCost'?", "sources.csv: left out", "not data: NewCapacity"):
        assert words in " ".join(data.notes)


def test_the_config_of_a_project_is_found_but_not_another_tools(folder):
    put(folder, "CapitalCost.csv", HEADER)
    put(folder.parent, "config.yaml", "cores: 4\n")
    assert read_dataset("csv", folder).parameters["CapitalCost"].default == 0
    entry = "{type: param, dtype: float, indices: [REGION, TECHNOLOGY, YEAR], default: 1e-4}"
    put(folder.parent, "config.yaml", f"CapitalCost: {entry}\n")
    assert read_dataset("csv", folder.parent).parameters["CapitalCost"].default == 0.0001


def test_all_faults_of_a_config_are_named(folder):
    text = "A: {type: param, dtype: flaot, default: x}\nB: {type: set, dtype: str, indexes: []}\n"
    put(folder, "config.yaml", text + "../C: {type: set, dtype: str}\n")
    with pytest.raises(InputError) as caught:
        read_dataset("csv", folder)
    wanted = ["Did you mean 'float'?", "needs a number", "line 2: B has the key", "is not a name"]
    assert all(w in p for w, p in zip(wanted, caught.value.problems, strict=True))


def test_a_default_that_a_user_gives_in_our_config_is_used(tmp_path):
    plant = one_plant()
    life = plant.parameters["OperationalLife"]
    write_folder(
        plant.changed(parameters={"Own": type(life)(life.indices, None, life.rows)}), tmp_path
    )
    text = (tmp_path / "config.yaml").read_text(encoding="utf-8")
    head, tail = text.split("Own:")
    put(tmp_path, "config.yaml", head + "Own:" + tail.replace("default: 0", "default: 8", 1))
    assert read_dataset("csv", tmp_path).parameters["Own"].default == 8


@pytest.mark.parametrize("second", ["_REGION", "REGION", "REGION.1"])
def test_a_trade_route_has_two_regions(folder, second):
    put(folder, "TradeRoute.csv", f"REGION,{second},FUEL,YEAR,VALUE\nNO,SE,ELC,2020,1\n")
    routes = read_dataset("csv", folder).parameters["TradeRoute"]
    assert list(routes.rows.columns) == ["REGION", "_REGION", "FUEL", "YEAR", "VALUE"]
    assert values_of(routes) == {("NO", "SE", "ELC", 2020): 1}


@pytest.mark.parametrize(
    ("wind", "expected"), [(0.1, {("NO",): 0.1}), (0.2, {("NO", "NA"): 0.1, ("NO", "wind"): 0.2})]
)
def test_an_old_package_has_its_own_defaults_and_discount_rates(folder, wind, expected):
    put(folder, "default_values.csv", "name,default_value\nDiscountRate,0.07\n")
    put(folder, "DiscountRate.csv", f"REGION,TECHNOLOGY,VALUE\nNO,NA,0.1\nNO,wind,{wind}\n")
    descriptor = package(folder.parent, *(f"data/{path.name}" for path in folder.iterdir()))
    rate = read_dataset("datapackage", descriptor).parameters["DiscountRate"]
    assert (rate.default, values_of(rate)) == (0.07, expected)


@pytest.mark.parametrize(
    "path", ["../YEAR.csv", "..\\YEAR.csv", "C:\\YEAR.csv", "file:YEAR.csv", ["YEAR.csv"], None]
)
def test_a_package_cannot_name_a_file_outside_its_folder(folder, path):
    put(folder.parent, "YEAR.csv", "VALUE\n1999\n")
    for outside in (path, str(folder.parent / "YEAR.csv")):
        with pytest.raises(InputError, match="inside the package's folder"):
            read_dataset("datapackage", package(folder, outside))


def test_a_package_cannot_reach_outside_through_a_link(folder):
    put(folder.parent, "FUEL.csv", "VALUE\ncoal\n")
    try:
        (folder / "FUEL.csv").symlink_to(folder.parent / "FUEL.csv")
    except OSError:
        pytest.skip("links cannot be made here")
    with pytest.raises(InputError, match="inside the package's folder"):
        read_dataset("datapackage", package(folder, "FUEL.csv"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{\n,", "line 2: not valid JSON"),
        ("[]", "not a data package"),
        ("[" * 100_000, "not a data package"),
        ('{"resources": [], "format_version": 2}', "Upgrade"),
    ],
    ids=["syntax", "list", "deep", "newer"],
)
def test_a_descriptor_that_we_cannot_use(folder, text, message):
    put(folder, "datapackage.json", text)
    with pytest.raises(InputError, match=message):
        read_dataset("datapackage", folder)


@pytest.mark.parametrize("format", ["csv", "datafile", "datapackage", "excel"])
def test_a_missing_input_is_named(format, tmp_path):
    with pytest.raises(InputError, match=r"absent.xlsx: there is no such f"):
        read_dataset(format, tmp_path / "absent.xlsx")
