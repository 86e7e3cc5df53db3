"""The study reference and the JSON Schema."""

import json
import re
from pathlib import Path

import pytest
import yaml
from jsonschema import Draft7Validator

import osemosys_intermittency as oi
from osemosys_intermittency.study.reference import make_reference_files
from tests.studies import study

ROOT = Path(__file__).parents[2]
FILES = make_reference_files()
SCHEMA = json.loads(FILES["templates/study.schema.json"])


@pytest.mark.parametrize("path", FILES)
def test_the_file_is_up_to_date(path):
    is_current = (ROOT / path).read_text(encoding="utf-8") == FILES[path]
    assert is_current, "Run: python -m osemosys_intermittency.study.reference"


def test_the_page_has_every_key_and_no_heading_twice():
    page = FILES["docs/study.md"]
    keys = [key for section in SCHEMA["definitions"].values() for key in section["properties"]]
    in_rows = re.findall(r"^\| `(\w+)` \|", page, re.M)
    in_headings = re.findall(r"^###.* with `(method):", page, re.M)
    repeated = re.findall(r"`(\w+)`", "".join(re.findall(r"^As in \[.*", page, re.M)))
    assert sorted(in_rows + in_headings + repeated) == sorted(keys)
    assert len(set(re.findall(r"^##.*", page, re.M))) == len(SCHEMA["definitions"])


def faults(text):
    """Editors read YAML as JSON, whose keys are text."""
    content = json.loads(json.dumps(yaml.safe_load(text)))
    return [error.message for error in Draft7Validator(SCHEMA).iter_errors(content)]


@pytest.mark.parametrize("name", sorted({p.parent.name for p in ROOT.glob("templates/*/*.yaml")}))
def test_a_starter_names_a_schema_that_it_fits(tmp_path, name):
    for path in oi.init(tmp_path, name):
        text = path.read_text(encoding="utf-8")
        named = re.match(r"# yaml-language-server: \$schema=(.*)", text)[1]
        Draft7Validator.check_schema(json.loads((tmp_path / named).read_bytes()))
        assert faults(text) == []


def test_real_studies_fit(shared):
    found = {p.name: faults(p.read_bytes()) for p in (shared / "studies").glob("*.yaml")}
    assert found and not any(found.values())


@pytest.mark.parametrize(
    ("keys", "fits"),
    [
        ({"weather_years": 2021, "replay": {"start": "full"}, "capacity_credit": "wind"}, True),
        ({"compare": {"structures": ["seasons", {"method": "hourly"}]}}, True),
        ({"tiem": {"method": "seasons"}}, False),
        ({"time": {"method": "seasons", "days": 4}}, False),
        ({"reliability": {"max_unserved_share": 2}}, False),
    ],
)
def test_an_editor_marks_what_a_command_refuses(tmp_path, keys, fits):
    assert (not faults(yaml.safe_dump(study(tmp_path, **keys)))) == fits
