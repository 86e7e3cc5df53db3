"""--quiet, --verbose, and what every command's help has."""

import re

import pytest

from osemosys_intermittency.cli.main import main
from osemosys_intermittency.cli.passthrough import COMMANDS
from tests.cli.test_commands import SEASONS, command
from tests.studies import saved, study, weather


@pytest.mark.parametrize("name", main.commands)
def test_every_command_takes_the_flags_on_either_side(name):
    for arguments in (["-q", name, "--verbose"], ["--verbose", name, "--quiet"]):
        result = command(*arguments)
        assert (result.exit_code, "not both" in result.stderr) == (2, True)


@pytest.mark.parametrize("name", sorted(main.commands.keys() - COMMANDS))
def test_every_help_has_an_example(name):
    assert re.search(rf"Example.*otoole-intermittency {name} ", command(name, "-h").stdout, re.S)


def test_quiet_says_nothing_and_verbose_says_more_of_the_same_work(tmp_path):
    path = saved(tmp_path, study(tmp_path, time=SEASONS))
    plain, quiet, verbose = (
        command(*before, "slice", path, "--out", tmp_path / "out", *after)
        for before, after in (([], []), (["--quiet"], []), ([], ["--verbose"]))
    )
    assert (quiet.exit_code, quiet.output) == (0, "")
    assert "slices" in plain.stdout and verbose.stdout == plain.stdout
    assert re.search(r"highspy \d.* s  Reading the study.*Seconds: reading", verbose.stderr, re.S)


@pytest.mark.slow
def test_a_warning_is_not_a_note_and_outlasts_quiet(tmp_path):
    table = weather()
    table.iloc[100, 0] *= 5
    path = saved(tmp_path, study(tmp_path, table, time=SEASONS))
    plain = command("slice", path, "--out", tmp_path / "out")
    quiet = command("slice", path, "--out", tmp_path / "out", "-q")
    assert "\nWarning: demand has 1 spike" in plain.stdout and "Note: Warning" not in plain.stdout
    assert quiet.output.startswith("Warning: demand has 1 spike") and not quiet.stdout


def test_an_error_outlasts_quiet_and_has_a_traceback_only_if_verbose(tmp_path):
    quiet, verbose = (command("run", tmp_path, "--out", tmp_path / "o", f) for f in ("-q", "-v"))
    assert (quiet.exit_code, verbose.exit_code) == (2, 2)
    assert quiet.stderr.startswith("Error: ") and "Traceback" not in quiet.stderr
    assert "Traceback" in verbose.stderr
