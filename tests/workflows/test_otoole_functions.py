"""The functions for the commands that otoole has too: setup, validate, viz and results."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import osemosys_intermittency as oi

DATA_FILE = Path(__file__).parents[1] / "stored" / "version_1" / "model" / "data.txt"


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    folder = tmp_path_factory.mktemp("otoole") / "mon étude"
    oi.convert("datafile", "csv", DATA_FILE, folder)
    return folder


@pytest.mark.slow
def test_setup_replaces_a_file_only_when_asked(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = Path("-config.yaml")
    path.write_text("mine", encoding="utf-8")
    with pytest.raises(oi.InputError, match="exists already"):
        oi.setup("config", path)
    assert path.read_text(encoding="utf-8") == "mine"
    assert "YearSplit" in oi.setup("config", str(path), overwrite=True).read_text(encoding="utf-8")


@pytest.mark.slow
def test_validate_reports_on_the_users_scheme_and_prints_nothing(data, tmp_path, capfd):
    scheme = tmp_path / "names.yaml"
    scheme.write_text(
        "codes: {}\nschema:\n  FUEL:\n  - name: électricité\n    items:\n"
        "    - {name: KIND, valid: [GAS], position: '(1, 3)'}\n",
        encoding="utf-8",
    )
    report = oi.validate("csv", data, data / "config.yaml", validate_config=scheme)
    assert "3 invalid names:\nELC_NORTH, ELC_SOUTH, STEEL\n" in report
    assert "1 valid names:\nGAS\n" in report
    assert capfd.readouterr() == ("", "")


@pytest.mark.slow
def test_otooles_failure_is_an_input_error(data):
    with pytest.raises(oi.InputError, match=r"otoole's `validate` failed\. It says: \w+"):
        oi.validate("excel", DATA_FILE, data / "config.yaml")


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
def test_viz_draws_the_technologies(data, tmp_path):
    picture = oi.viz("csv", data, tmp_path / "system.svg", data / "config.yaml")
    assert "TURBINE" in picture.read_text(encoding="utf-8")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["system.graphml", "system.svg"]


def test_viz_without_graphviz_says_so_and_writes_nothing(data, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(oi.IntermittencyError, match=r"graphviz\.org"):
        oi.viz("csv", data, tmp_path / "system.png", data / "config.yaml")
    assert not list(tmp_path.iterdir())


def test_results_gives_the_tables_of_a_solution(tmp_path):
    solution = tmp_path / "model.sol"
    lines = ["Optimal - objective value 1", "0 NewCapacity(R,WIND,2031) 1.5 0"]
    solution.write_text("\n".join(lines), encoding="utf-8")
    oi.results("cbc", "csv", str(solution), str(tmp_path / "out"), "datafile", str(DATA_FILE))
    total = pd.read_csv(tmp_path / "out" / "TotalCapacityAnnual.csv").query("TECHNOLOGY == 'WIND'")
    assert total.set_index("YEAR")["VALUE"].to_dict() == {2031: 1.5, 2032: 1.5}


@pytest.mark.parametrize(
    ("name", "arguments", "words"),
    [
        ("setup", ("cvs", "data"), "Did you mean 'csv'"),
        ("validate", ("exel", "data", "config.yaml"), "Did you mean 'excel'"),
        ("validate", ("csv", "absent", "config.yaml"), "absent: there is no such file"),
        ("viz", ("datafile", DATA_FILE, "system", DATA_FILE), r"end this name in \.png"),
        ("results", ("higs", "csv", "a.sol", "out", "csv", "data"), "Did you mean 'highs'"),
        ("results", ("cbc", "exel", "a.sol", "out", "csv", "data"), "Did you mean 'excel'"),
    ],
)
def test_a_wrong_argument_is_named(name, arguments, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(oi.InputError, match=words):
        getattr(oi, name)(*arguments)
    assert not list(tmp_path.iterdir())
