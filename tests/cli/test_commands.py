import json
import subprocess
import sys

import pytest
from click.testing import CliRunner

import osemosys_intermittency as oi
from osemosys_intermittency.cli.main import main
from tests.studies import SOLAR, saved, study

SEASONS = {"method": "seasons"}


def command(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def summary(folder):
    return json.loads((folder / "summary.json").read_bytes())


def test_the_bundled_example_is_repaired(tmp_path):
    result = command("run", "--out", tmp_path / "out")
    assert result.exit_code == 0
    assert "meets its target" in result.stdout
    assert "generated weather" in " ".join(result.stdout.split())
    assert summary(tmp_path / "out")["unserved_share"] <= 0.00002


@pytest.mark.slow
def test_the_starter_has_its_data_and_runs(tmp_path):
    folder = tmp_path / "mon étude"
    assert command("init", folder).exit_code == 0
    assert (folder / "generated_weather.csv").exists()
    assert command("run", folder / "study.yaml", "--out", folder / "out").exit_code == 0
    assert "exists already" in command("init", folder).stderr
    assert "Did you mean 'paper'" in command("init", tmp_path / "x", "--template", "papr").stderr


@pytest.mark.parametrize(
    ("keys", "options", "code", "words"),
    [
        ({"tiem": SEASONS}, [], 2, "Did you mean 'time'"),
        ({"time": SEASONS, "generators": {"solar": SOLAR}, "storage": {}}, [], 3, "No plan"),
        ({"time": SEASONS}, ["--solver", "hihgs"], 2, "Did you mean 'highs'"),
        ({"time": SEASONS}, ["--time-limit", "1e-9"], 5, "time limit"),
    ],
)
def test_a_failure_has_its_own_code_and_leaves_the_earlier_output(
    tmp_path, keys, options, code, words
):
    out = tmp_path / "out"
    oi.slice(study(tmp_path, time=SEASONS), out)
    before = summary(out)
    result = command("run", saved(tmp_path, study(tmp_path, **keys)), "--out", out, *options)
    assert (result.exit_code, words in result.stderr) == (code, True)
    assert summary(out) == before


def test_an_unfinished_repair_is_written_and_does_not_exit_as_success(tmp_path):
    keys = study(tmp_path, reliability={"max_unserved_share": 0, "max_iterations": 1})
    assert command("run", saved(tmp_path, keys), "--out", tmp_path / "out").exit_code == 4
    assert summary(tmp_path / "out")["status"] == "iteration_limit"


def test_otooles_own_commands_are_passed_through(tmp_path):
    assert command("setup", "config", tmp_path / "config.yaml").exit_code == 0
    assert "YearSplit" in (tmp_path / "config.yaml").read_text(encoding="utf-8")
    assert command("validate", "--no-such-option").exit_code == 2


def test_help_imports_nothing_heavy():
    script = "import sys, osemosys_intermittency.cli.main; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout
    assert not {b"numpy", b"pandas", b"pydantic", b"numba", b"rich"} & set(loaded.split())


def test_each_public_name_is_what_it_was_before_any_work(tmp_path):
    oi.run(study(tmp_path, time=SEASONS))
    assert all(callable(getattr(oi, name)) for name in oi.__all__)
