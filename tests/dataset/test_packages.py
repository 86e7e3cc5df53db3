"""A data package is read as its descriptor says."""

import json

import pytest

from osemosys_intermittency.dataset.formats.convert import read_dataset
from osemosys_intermittency.errors import InputError
from tests.dataset.models import values_of


def read(folder, text, value=None, schema=None, **resource):
    """A package of one table, DiscountRate, whose VALUE field has these properties."""
    (folder / "DiscountRate.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
    fields = [{"name": "REGION"}, {"name": "VALUE", "type": "number", **(value or {})}]
    (folder / "schema.json").write_text(json.dumps({"fields": fields, **(schema or {})}), "utf-8")
    resources = [{"path": "DiscountRate.csv", "schema": "schema.json", **resource}]
    (folder / "datapackage.json").write_text(json.dumps({"resources": resources}), "utf-8")
    data = read_dataset("datapackage", folder)
    return {key[0]: rate for key, rate in values_of(data.parameters["DiscountRate"]).items()}, data


@pytest.mark.parametrize(
    ("cell", "field", "number"),
    [
        ("4,500", {"groupChar": ","}, 4500),
        ("4,500", {"decimalChar": ","}, 4.5),
        ("4.500", {"decimalChar": ",", "groupChar": "."}, 4500),
        ("1 234·567", {"decimalChar": "·", "groupChar": " "}, 1234.567),
        ("EUR 95.125", {"bareNumber": False}, 95.125),
        ("95%", {"bareNumber": False}, 95),
        ("4.125", {}, 4.125),
        ("0,5", {}, 0.5),  # saved again by a spreadsheet
    ],
)
@pytest.mark.parametrize("delimiter", [";", ","])
def test_number_marks_are_followed(tmp_path, cell, field, number, delimiter):
    text = f'REGION{delimiter}VALUE\nA{delimiter}"{cell}"\n'
    assert read(tmp_path, text, field, dialect={"delimiter": delimiter})[0] == {"A": number}


@pytest.mark.parametrize(
    "says",
    [
        {"schema": {"missingValues": ["-1"]}},
        {"schema": {"missingValues": [{"value": "-1", "label": "not asked"}]}},
        {"value": {"missingValues": ["-1"]}, "schema": {"missingValues": ["2"]}},
        {"dialect": {"nullSequence": "-1"}},
    ],
)
def test_a_missing_value_leaves_the_default_and_a_note(tmp_path, says):
    rates, data = read(tmp_path, "REGION,VALUE\nA,-1\nB,2\n", **says)
    assert rates == {"B": 2}
    assert any("VALUE is marked as missing on line 2" in note for note in data.notes)


@pytest.mark.parametrize(
    ("name", "encoding", "saved_as"),
    [
        ("Łódź", "windows-1250", "cp1250"),
        ("Северный", "KOI8-R", "koi8_r"),
        ("北海道", "Shift_JIS", "shift_jis"),
        ("Łódź", "windows-1250", "utf-8-sig"),
    ],
)
def test_the_encoding_is_followed(tmp_path, name, encoding, saved_as):
    text = f"REGION,VALUE\r\n{name},1\r\n".encode(saved_as)
    assert read(tmp_path, text, encoding=encoding)[0] == {name: 1}


@pytest.mark.parametrize(
    ("text", "dialect"),
    [
        ("REGION:VALUE\nA,B:1\n", {"csv": {"delimiter": ":"}}),
        ("'A,B',1\n", {"quoteChar": "'", "header": False}),
        ("REGION,VALUE\n%C,2\nA\\,B,1\n", {"commentChar": "%", "escapeChar": "\\"}),
    ],
)
def test_the_dialect_is_followed(tmp_path, text, dialect):
    assert read(tmp_path, text, dialect=dialect)[0] == {"A,B": 1}


@pytest.mark.parametrize(
    ("says", "words"),
    [
        ({"encoding": "klingon"}, "cannot be read in its `encoding`, 'klingon'"),
        ({"value": {"decimalChar": ","}}, "line 2: VALUE is '0.5', .* decimalChar ','"),
        ({"dialect": {"delimiter": 7}}, "resource 1: its schema or dialect is not valid"),
        ({"dialect": "../dialect.json"}, "one file inside the package's folder"),
    ],
)
def test_a_descriptor_that_does_not_suit_is_named(tmp_path, says, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, "REGION,VALUE\nA,0.5\n", **says)
