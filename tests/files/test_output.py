import subprocess
import sys
from pathlib import Path

import pytest

from osemosys_intermittency import InputError
from osemosys_intermittency.files.output import (
    check_output_folder,
    new_folder,
    output_file,
    output_folder,
)


def write(out, inputs=(), **files):
    with output_folder(out, inputs) as folder:
        for name, content in files.items():
            (folder / name).write_bytes(content)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.glob("[!.]*")}


def test_a_new_output_replaces_ours_and_keeps_what_the_user_added(tmp_path):
    write(tmp_path / "out", old=b"1", both=b"1")
    (tmp_path / "out" / "notes").write_bytes(b"mine")
    write(tmp_path / "out", both=b"2")
    write(tmp_path / "out", both=b"3")
    assert contents(tmp_path / "out") == {"both": b"3", "notes": b"mine"}


@pytest.mark.parametrize("failure", [KeyboardInterrupt, ValueError])
def test_a_failed_or_interrupted_run_leaves_the_earlier_output(tmp_path, failure):
    write(tmp_path / "out", a=b"1")
    with pytest.raises(failure), output_folder(tmp_path / "out") as folder:
        (folder / "a").write_bytes(b"2")
        raise failure
    assert contents(tmp_path / "out") == {"a": b"1"}
    assert [path.name for path in tmp_path.iterdir()] == ["out"]


def test_the_earlier_output_comes_back_if_the_new_one_cannot_be_put_in_place(tmp_path, monkeypatch):
    write(tmp_path / "out", a=b"1")
    rename = Path.rename

    def locked(path, target):
        if path.name == "new":
            raise PermissionError(13, "Access is denied")
        return rename(path, target)

    monkeypatch.setattr(Path, "rename", locked)
    with pytest.raises(InputError, match="open in another program"):
        write(tmp_path / "out", a=b"2")
    assert contents(tmp_path / "out") == {"a": b"1"}


def test_a_folder_that_is_not_ours_is_never_overwritten(tmp_path):
    (tmp_path / "summary.json").write_bytes(b"{}")
    with pytest.raises(InputError, match="not written by"):
        write(tmp_path, a=b"1")
    assert contents(tmp_path) == {"summary.json": b"{}"}


def test_inputs_are_never_replaced(tmp_path):
    write(tmp_path / "out", a=b"1")
    with pytest.raises(InputError, match="holds the input"):
        write(tmp_path / "out", [tmp_path / "out" / "a"], a=b"2")
    with pytest.raises(InputError, match="also an input"):
        output_file(tmp_path / "out" / "a", [tmp_path / "out" / "." / "a"]).__enter__()
    with pytest.raises(InputError, match="exists already"), new_folder(tmp_path / "out") as folder:
        (folder / "a").write_bytes(b"2")
    assert contents(tmp_path / "out") == {"a": b"1"}


@pytest.mark.parametrize("name", [".DS_Store", "Thumbs.db", "Desktop.ini", "._out", "~$a.xlsx"])
def test_a_systems_clutter_does_not_make_a_folder_foreign(tmp_path, name):
    (tmp_path / name).write_bytes(b"")
    write(tmp_path, a=b"1")
    assert (tmp_path / "a").read_bytes() == b"1"


KILLED = """
import os, sys
from pathlib import Path
from osemosys_intermittency.files.output import output_folder

def stop(event, arguments):
    if event == sys.argv[2] and Path(str(arguments[0])).name == sys.argv[3]:
        os._exit(9)

sys.addaudithook(stop)
with output_folder(Path(sys.argv[1])) as folder:
    (folder / "a").write_bytes(b"2")
"""


def kill_run(out, event, name):
    write(out, a=b"1")
    (out / "notes").write_bytes(b"mine")
    assert subprocess.run([sys.executable, "-c", KILLED, out, event, name]).returncode == 9
    assert len(list(out.parent.glob(".out-*"))) == 1


@pytest.mark.parametrize("moment", [("open", "a"), ("os.rename", "out"), ("os.rename", "new")])
def test_the_run_after_a_killed_one_has_the_earlier_folder_and_no_draft(tmp_path, moment):
    kill_run(tmp_path / "out", *moment)
    check_output_folder(tmp_path / "out")
    assert contents(tmp_path / "out") == {"a": b"1", "notes": b"mine"}
    assert [path.name for path in tmp_path.iterdir()] == ["out"]


def test_an_earlier_folder_whose_place_is_taken_is_named_and_kept(tmp_path, caplog):
    kill_run(tmp_path / "out", "os.rename", "new")
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / ".DS_Store").touch()
    write(tmp_path / "out", a=b"3")
    [earlier] = tmp_path.glob(".out-*/old")
    assert contents(earlier)["notes"] == b"mine" and str(earlier) in caplog.text


def test_the_draft_of_a_live_run_and_a_folder_of_like_name_are_left_alone(tmp_path):
    (tmp_path / ".out-20240101").mkdir()
    (tmp_path / ".out-20240101" / "mine").touch()
    with output_folder(tmp_path / "out") as slower:
        (slower / "a").write_bytes(b"1")
        write(tmp_path / "out", a=b"2")
    assert contents(tmp_path / "out") == {"a": b"1"}
    assert (tmp_path / ".out-20240101" / "mine").exists()
