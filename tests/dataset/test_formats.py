"""Conversions lose nothing, and otoole and Frictionless take what we write."""

import subprocess
import sys

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from osemosys_intermittency.dataset.dataset import CompoundSet, Dataset, Parameter
from osemosys_intermittency.dataset.formats.convert import convert, detect_format, read_dataset
from osemosys_intermittency.dataset.formats.datafile_writer import format_datafile_text
from osemosys_intermittency.dataset.formats.folder_writer import write_folder
from osemosys_intermittency.dataset.standard import parameter
from osemosys_intermittency.errors import InputError
from tests.dataset.models import TARGETS, assert_same, one_plant, values_of


def custom(indices, default, rows):
    return Parameter(indices, default, pd.DataFrame(rows, columns=[*indices, "VALUE"]))


def unusual():
    """All that otoole's config has no words for."""
    sets = {"REGION": ("NO", "NA"), "COMMODITY": ("=1+1", "007"), "YEAR": (2020,), "CO2CAPS": (3,)}
    routes = parameter("TradeRoute", [("NO", "NA", "007", 2020, 1)])
    parameters = {
        "Label": custom(("REGION",), "none", [("NO", "=cmd|x"), ("NA", "12")]),
        "Scale": custom((), 1 / 3, []),
        "ResultsPath": custom((), "C:\\Users\\Zoë\\res", []),
        "CO2Limit": custom(("CO2CAPS", "YEAR"), 1e-30, [(3, 2020, 1.234)]),
        "LeftToTheModel": custom(("REGION",), None, [("NA", 2.0)]),
        "AVeryLongNameThatASheetCannotHoldOne": custom(("REGION", "YEAR"), 1.0, []),
        "AVeryLongNameThatASheetCannotHoldTwo": custom(("YEAR",), 2.0, [(2020, 1e300)]),
    }
    compound_sets = {
        "LINK": CompoundSet((), ("REGION", "REGION"), {(): (("NO", "NA"),)}),
        "USED": CompoundSet(("REGION",), ("YEAR",), {("NO",): (), ("NA",): ((2020,),)}),
    }
    plain = Dataset(sets, {}, compound_sets=compound_sets).with_fuel_set("FUEL")
    with_routes = plain.changed(parameters={"TradeRoute": routes}).with_fuel_set("COMMODITY")
    return with_routes.changed(parameters=parameters)


def converted(dataset, format, folder, **options):
    (folder / "in.txt").write_text(format_datafile_text(dataset), encoding="utf-8")
    convert("datafile", format, folder / "in.txt", folder / TARGETS[format], **options)
    return folder / TARGETS[format]


@pytest.mark.slow
@pytest.mark.parametrize("format", TARGETS)
@pytest.mark.parametrize("dataset", [one_plant(), unusual()], ids=["one year and slice", "unusual"])
def test_a_round_trip_loses_nothing(dataset, format, tmp_path):
    folder = tmp_path / "données de Zoë"
    folder.mkdir()
    path = converted(dataset, format, folder)
    assert_same(read_dataset(format, path), dataset)
    assert_same(read_dataset(detect_format(path), path), dataset)


_NAMES = st.text("aN0O1.,;'\"=+-@#|é/* ", min_size=1, max_size=4).filter(lambda n: n == n.strip())


@pytest.mark.slow
@pytest.mark.parametrize("format", ["csv", "excel", "datafile"])
@settings(max_examples=20)
@given(st.dictionaries(_NAMES, st.floats(-1e300, 1e300, allow_subnormal=False), min_size=1))
def test_any_name_and_number_comes_back(format, tmp_path_factory, values):
    dataset = Dataset(
        {"REGION": tuple(values), "YEAR": (2020,)},
        {
            "DiscountRate": parameter("DiscountRate", values.items()),
            "ReserveMargin": parameter("ReserveMargin", [(r, 2020, v) for r, v in values.items()]),
        },
    )
    path = converted(dataset, format, tmp_path_factory.mktemp("names"))
    assert_same(read_dataset(format, path), dataset)


def test_a_workbook_sent_without_its_config_keeps_its_defaults(tmp_path):
    path = converted(unusual(), "excel", tmp_path)
    (tmp_path / "book.config.yaml").unlink()
    assert_same(read_dataset("excel", path), unusual())


def test_a_leading_equals_sign_is_no_formula(tmp_path):
    import openpyxl

    cell = openpyxl.load_workbook(converted(unusual(), "excel", tmp_path))["COMMODITY"]["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    text = (converted(unusual(), "csv", tmp_path) / "COMMODITY.csv").read_text(encoding="utf-8")
    assert text == "VALUE\n'=1+1\n007\n"


def test_the_same_data_gives_the_same_workbook(tmp_path, monkeypatch):
    first = converted(unusual(), "excel", tmp_path).read_bytes()
    monkeypatch.setattr("time.time", lambda: 2e9)
    assert converted(unusual(), "excel", tmp_path).read_bytes() == first


@pytest.mark.slow
@pytest.mark.parametrize("format", ["csv", "excel"])
def test_stock_otoole_reads_what_we_write(format, tmp_path):
    """Its own datafile then has our numbers, to its six digits."""
    dataset = one_plant("R1", "plant", (2020, 2021))
    path = converted(dataset, format, tmp_path)
    config = path / "config.yaml" if format == "csv" else tmp_path / "book.config.yaml"
    script = "import sys, otoole; otoole.convert(*sys.argv[1:])"
    arguments = [config, format, "datafile", path, tmp_path / "theirs.txt"]
    subprocess.run([sys.executable, "-c", script, *arguments], check=True, capture_output=True)
    theirs = read_dataset("datafile", tmp_path / "theirs.txt")
    assert theirs.sets == dataset.sets
    for name, ours in dataset.parameters.items():
        assert theirs.parameters[name].default == ours.default
        assert values_of(theirs.parameters[name]) == pytest.approx(values_of(ours), rel=1e-5)


def test_frictionless_validates_the_package(tmp_path):
    import frictionless

    write_folder(unusual(), tmp_path)
    assert frictionless.validate(tmp_path / "datapackage.json").flatten(["type", "note"]) == []
    (tmp_path / "LeftToTheModel.csv").write_text("REGION,VALUE\nSE,1\n", encoding="utf-8")
    assert frictionless.validate(tmp_path / "datapackage.json").flatten(["type"]) == [
        ["foreign-key"]
    ]


def test_write_defaults_gives_a_row_for_every_combination(tmp_path):
    path = converted(one_plant(years=(2020, 2021)), "csv", tmp_path, write_defaults=True)
    demand = read_dataset("csv", path).parameters["AccumulatedAnnualDemand"]
    assert values_of(demand) == {("NO", "ELC", 2020): 2, ("NO", "ELC", 2021): 2}


def test_writing_out_too_many_defaults_is_refused(tmp_path):
    many = tuple(range(300))
    sets = {"REGION": many, "TECHNOLOGY": many, "YEAR": many}
    dataset = Dataset(sets, {"FixedCost": parameter("FixedCost")})
    with pytest.raises(InputError, match="27,000,000 rows, past the limit"):
        converted(dataset, "csv", tmp_path, write_defaults=True)


def test_what_is_not_ours_is_never_replaced(tmp_path):
    (tmp_path / "csv").mkdir()
    for path in (tmp_path / "csv" / "notes.txt", tmp_path / "book.config.yaml"):
        path.write_text("mine", encoding="utf-8")
    with pytest.raises(InputError, match="not written by otoole-intermittency"):
        converted(unusual(), "csv", tmp_path)
    with pytest.raises(InputError, match="not ours to replace"):
        converted(unusual(), "excel", tmp_path)
    with pytest.raises(InputError, match="also an input"):
        convert("datafile", "datafile", tmp_path / "in.txt", tmp_path / "in.txt")


def test_names_that_differ_only_by_case_cannot_be_files(tmp_path):
    with pytest.raises(InputError, match="YEAR, Year differ only by letter case"):
        write_folder(Dataset({"YEAR": (1,), "Year": (2,)}, {}), tmp_path)
