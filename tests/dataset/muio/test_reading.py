"""Reading a case: its runs, the shapes that it comes in, and what is wrong with it."""

import json
import zipfile

import pytest
from click.testing import CliRunner
from pytest import approx

import osemosys_intermittency as oi
from osemosys_intermittency.cli.main import main
from osemosys_intermittency.dataset.formats.convert import detect_format, read_dataset
from osemosys_intermittency.dataset.formats.muio import archive
from osemosys_intermittency.errors import InputError
from tests.dataset.muio.cases import RUNS, as_zip, assert_same_data, by_muio, case_files


def cost(first, second):
    """1 GW of gas and 0.5 GW of solar are built each year, and gas makes three quarters."""
    fuel = [0.75 * 31.536 * price / 1.1**0.5 for price in (first, second)]
    return 60 + fuel[0] + (60 + fuel[1]) / 1.1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("run", "prices"), [("Base", (10, 10)), ("Dear", (20, 20)), ("cheap", (20, 5))]
)
def test_the_last_active_scenario_with_a_value_gives_it(tmp_path, run, prices):
    solved = oi.solve("muio", as_zip(tmp_path / "case.zip"), case_run=run)
    assert solved.objective == approx(cost(*prices))


@pytest.mark.slow
@pytest.mark.parametrize("prefix", ["", "Isle/", "WebAPP/DataStorage/Isle/", "WebAPP\\Isle\\"])
def test_a_zip_and_its_folder_are_the_same_case(tmp_path, prefix):
    backup = as_zip(tmp_path / "case.ZIP", case_files({"Only": RUNS["Dear"]}), prefix)
    paths = [backup]
    if "\\" not in prefix:
        zipfile.ZipFile(backup).extractall(tmp_path / "open")
        paths += [tmp_path / "open", tmp_path / "open" / prefix / "genData.json"]
    for path in paths:
        data = read_dataset(detect_format(path), path)
        assert data.parameters["VariableCost"].rows["VALUE"].tolist() == [20, 20, 0, 0]
        assert "the run Only, with the scenarios Base, CheapGas, DearGas" in data.notes[0]


def test_a_case_without_runs_is_its_base_scenario(tmp_path):
    solved = oi.solve("muio", as_zip(tmp_path / "case.zip", case_files({})))
    assert solved.objective == approx(cost(10, 10))
    assert "base scenario" in solved.notes[0]


@pytest.mark.slow
@pytest.mark.parametrize("to_format", ["csv", "datafile", "excel"])
def test_a_converted_case_keeps_its_objective(tmp_path, to_format):
    target = tmp_path / ("data.xlsx" if to_format == "excel" else "data")
    words = ["convert", "muio", to_format, as_zip(tmp_path / "c.zip"), target, "--case-run", "Dear"]
    assert CliRunner().invoke(main, list(map(str, words))).exit_code == 0
    assert oi.solve(to_format, target).objective == approx(cost(20, 20))


@pytest.mark.parametrize(
    ("format", "run", "words"),
    [
        ("muio", None, "3 runs: Base, Dear, Cheap. Choose one with --case-run"),
        ("muio", "Deer", "no run 'Deer'. Did you mean 'Dear'"),
        ("datafile", None, "give the format muio"),
    ],
)
def test_a_wrong_choice_says_what_to_do(tmp_path, format, run, words):
    with pytest.raises(InputError, match=words):
        oi.solve(format, as_zip(tmp_path / "case.zip"), case_run=run)


@pytest.mark.parametrize(
    ("file", "change", "words"),
    [
        ("RYT.json", lambda c: c["CC"]["SC_0"][0].update({"2031": "n/a"}), "GAS, 2031 is 'n/a'"),
        ("RYT.json", lambda c: c["CC"]["SC_0"][0].pop("TechId"), "RYT.json: .* lacks 'TechId'"),
        ("RYT.json", lambda c: c.update(CC=[1]), "RYT.json: not as MUIO 5 writes it"),
        ("genData.json", lambda c: c["osy-tech"][1].update(Tech="GAS"), "2 members .* called GAS"),
        ("genData.json", lambda c: c.update({"osy-ns": c.pop("osy-ts")}), "Restore it in MUIO 5"),
        ("genData.json", lambda c: c.update({"osy-mo": "1001"}), "1,001 modes"),
    ],
)
def test_a_damaged_case_is_refused_with_the_place(tmp_path, file, change, words):
    files = case_files()
    change(files[file])
    with pytest.raises(InputError, match=words):
        read_dataset("muio", as_zip(tmp_path / "case.zip", files), case_run="Base")


def test_what_is_absent_or_unknown_is_named(tmp_path):
    files = case_files()
    files["RYT.json"]["XYZ"] = files["RYT.json"].pop("FC")
    _, absent, unknown = read_dataset(
        "muio", as_zip(tmp_path / "c.zip", files), case_run="Base"
    ).notes
    assert absent.endswith("defaults: FixedCost.") and unknown.endswith("MUIO 5: XYZ.")


@pytest.mark.parametrize("name", ["../up.json", "Isle/..\\..\\up.json", "/top.json", "C:up.json"])
def test_a_zip_that_leaves_its_folder_is_refused(tmp_path, name):
    backup = as_zip(tmp_path / "case.zip", case_files() | {name: {}}, prefix="")
    with pytest.raises(InputError, match="outside the zip's folder"):
        read_dataset("muio", backup, case_run="Base")
    assert list(tmp_path.iterdir()) == [backup]


def test_the_limit_counts_data_but_not_results(tmp_path, monkeypatch):
    monkeypatch.setattr(archive, "MAX_CASE_BYTES", 2**20)
    large = "0" * 2**21
    with_results = as_zip(tmp_path / "a.zip", case_files() | {"res/Base/results.txt": large})
    assert read_dataset("muio", with_results, case_run="Base").sets["YEAR"] == (2030, 2031)
    with pytest.raises(InputError, match=r"2\.0\d MB when unpacked.* limit is 1 MB"):
        read_dataset("muio", as_zip(tmp_path / "b.zip", case_files() | {"R.json": large}))


def test_other_files_are_not_taken_for_a_case(tmp_path):
    (tmp_path / "text.zip").write_text(json.dumps({}), encoding="utf-8")
    with pytest.raises(InputError, match="not a zip that can be read"):
        read_dataset("muio", tmp_path / "text.zip")
    with pytest.raises(InputError, match="not a MUIO case"):
        read_dataset("muio", as_zip(tmp_path / "other.zip", {"YEAR.csv": ""}))


@pytest.mark.parametrize("run", RUNS)
def test_each_run_is_what_muio_generates(tmp_path, run):
    backup = as_zip(tmp_path / "case.zip")
    theirs = by_muio(backup, run, tmp_path)
    assert_same_data(read_dataset("muio", backup, case_run=run), theirs)


@pytest.mark.slow
def test_fiji_has_its_published_objective(shared):
    """As published it is -2261.49703717, without the constant term of 246.209127."""
    (backup,) = (shared / "data/models/fiji_muio").glob("*.zip")
    solved = oi.solve("muio", backup, case_run="Raw_ReserveProxy")
    assert solved.objective == approx(-2261.49703717 + 246.209127, abs=1e-3)
