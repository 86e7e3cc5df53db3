"""A program written against commit 57c14dd keeps working. Additions are allowed."""

import re
from numbers import Real

import pytest
from click.testing import CliRunner

from osemosys_intermittency.cli.main import main
from tests.released.jobs import PLAN
from tests.released.surface import PARTS, describe, read_released

RELEASED = read_released()

NO_LONGER_APPLIES = {
    # A model's plan is handed back as a held plan, so its data has no cuts.
    "run model, repaired on its slices": r"out/data/(CUT|Cut)",
    # This study also names no `time`, and the slices that are chosen for it have no map of days.
    "run model, repaired": r"out/day_map\.json|out/data/(CUT|Cut|PERIOD|\w*Period)",
}
"""By part, what is written only where it applies, and applied to that job in the release alone."""


def is_kept(released, today):
    if isinstance(released, list):
        remaining = iter(today if isinstance(today, list) else [])
        return isinstance(today, list) and all(name in remaining for name in released)
    if isinstance(released, Real):
        return today == pytest.approx(released, rel=1e-5, abs=1e-7)
    return today == released


def test_each_part_has_its_released_list():
    assert set(RELEASED) == set(PARTS)


@pytest.mark.parametrize(
    ("today", "kept"),
    [(["a", "new", "b"], True), (["b", "a"], False), (["a"], False), (None, False)],
)
def test_a_column_may_be_added_but_not_moved_or_lost(today, kept):
    assert is_kept(["a", "b"], today) == kept


@pytest.mark.parametrize("part", PARTS)
def test_all_that_was_released_is_still_given(tmp_path, part):
    if part == "sweep":
        pytest.importorskip("distributed")
    today = describe(part, tmp_path)
    broken = [
        f"{name}: was {shape}, is {today.get(name, 'gone')}"
        for name, shape in RELEASED[part].items()
        if not is_kept(shape, today.get(name))
    ]
    if excused := NO_LONGER_APPLIES.get(part):
        broken = [line for line in broken if not re.match(excused, line)]
    assert not broken, "\n".join(broken)


@pytest.mark.parametrize(
    "line",
    [
        "results glpk csv model.sol results csv data config.yaml --glpk_model m --write_defaults",
        "results highs excel model.sol results.xlsx datafile data.txt config.yaml",
        "validate csv data config.yaml --validate_config names.yaml",
        "viz res excel data.xlsx system.png config.yaml",
        "setup csv data --overwrite",
    ],
)
def test_otooles_arguments_are_still_taken(line):
    name, *arguments = line.split()
    with main.commands[name].make_context(name, arguments) as context:
        assert context.params and not context.args


def test_a_released_command_line_still_writes_its_folder(tmp_path):
    line = ["-q", "solve", "csv", PLAN / "data", "--out", tmp_path / "out", "--solver", "highs"]
    result = CliRunner().invoke(main, list(map(str, line)))
    assert (result.exit_code, result.stdout) == (0, "")
    assert (tmp_path / "out" / "results" / "NewCapacity.csv").exists()
