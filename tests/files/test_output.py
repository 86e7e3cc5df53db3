import json
import os
import stat
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from osemosys_intermittency import InputError
from osemosys_intermittency.files.manifest import MANIFEST
from osemosys_intermittency.files.output import (
    check_output_folder,
    new_folder,
    output_file,
    output_folder,
)

posix = pytest.mark.skipif(os.name != "posix", reason="it needs links, modes or pipes")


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
        if path.parent.name == "new" and path.name == "b":
            raise PermissionError(13, "Access is denied", path, None, target)
        return rename(path, target)

    monkeypatch.setattr(Path, "rename", locked)
    with pytest.raises(InputError, match="open in another program"):
        write(tmp_path / "out", a=b"2", b=b"2")
    assert contents(tmp_path / "out") == {"a": b"1"}
    assert contents(tmp_path / "out.new") == {"a": b"2", "b": b"2"}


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


@pytest.mark.parametrize(
    "name", [".DS_Store", "Thumbs.db", "Desktop.ini", "._out", "~$a.xlsx", "lost+found"]
)
def test_a_systems_clutter_does_not_make_a_folder_foreign(tmp_path, name):
    (tmp_path / name).write_bytes(b"")
    write(tmp_path, a=b"1")
    assert (tmp_path / "a").read_bytes() == b"1"


def tree(folder):
    """Everything in a folder, with None for each folder's content."""
    paths = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*")}
    return {name: path.read_bytes() if path.is_file() else None for name, path in paths.items()}


def fill(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def publish(out, files):
    with output_folder(out) as folder:
        fill(folder, files)


OLD = {"summary.json": b"1", "a": b"1", "gone/b": b"1", "both/c": b"1"}
NEW = {"summary.json": b"2", "a": b"2", "fresh/d": b"2", "both/c": b"2", "z/e": b"2"}
STOPPED = f"""
import os, sys
from pathlib import Path
from osemosys_intermittency.files.output import output_folder

out, how, left = Path(sys.argv[1]), sys.argv[2], int(sys.argv[3])

def stop(event, arguments):
    global left
    left -= event == "os.rename"
    if event == "os.rename" and (left == 0 or (left == -1 and how == "twice")):
        if how == "kill":
            os._exit(9)
        raise KeyboardInterrupt

sys.addaudithook(stop)
with output_folder(out) as folder:
    for name, content in {NEW}.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(content)
"""


def stop_run(out, how, rename):
    command = [sys.executable, "-B", "-c", STOPPED, out, how, str(rename)]
    assert subprocess.run(command, capture_output=True).returncode != 0


@pytest.mark.slow
@pytest.mark.parametrize("how", ["kill", "once", "twice"])
@pytest.mark.parametrize("rename", range(1, len(OLD) + len(NEW) + 2))
def test_a_run_that_is_stopped_at_any_step_loses_nothing(tmp_path, how, rename):
    publish(out := tmp_path / "out", OLD)
    fill(out, {"notes": b"mine", "both/notes": b"mine"})
    (out / "z").mkdir()
    before = tree(tmp_path)
    stop_run(out, how, rename)
    if (out / "summary.json").exists():
        assert tree(out).items() >= OLD.items() or tree(out).items() >= NEW.items()
    if how != "once":
        check_output_folder(out)
    assert tree(tmp_path) == before


def test_an_earlier_file_whose_place_is_taken_is_named_and_kept(tmp_path, caplog):
    publish(out := tmp_path / "out", OLD)
    stop_run(out, "kill", len(OLD) + 1)
    (out / "a").write_bytes(b"mine")
    check_output_folder(out)
    assert tree(out).items() >= (OLD | {"a": b"mine"}).items()
    assert (tmp_path / "out.earlier/a").read_bytes() == b"1" and "out.earlier" in caplog.text


def test_a_whole_folder_that_a_killed_run_moved_aside_comes_back(tmp_path):
    publish(out := tmp_path / "out", OLD)
    fill(out, {"notes": b"mine"})
    before = tree(tmp_path)
    publish(tmp_path / ".out-a1b2c3_4" / "new", NEW)
    out.rename(tmp_path / ".out-a1b2c3_4" / "old")
    check_output_folder(out)
    assert tree(tmp_path) == before


def test_the_folder_and_all_that_was_added_to_it_stay_the_same_objects(tmp_path):
    publish(out := tmp_path / "out", OLD)
    fill(out, {".git/HEAD": b"mine", "both/notes": b"mine"})
    for name in (".git/refs/heads", "figures"):
        (out / name).mkdir(parents=True)
    out.chmod(0o700)
    kept = [out / name for name in ("", ".git/HEAD", ".git/refs/heads", "figures", "both/notes")]
    before = [(path.stat().st_ino, path.stat().st_mode) for path in kept]
    publish(out, NEW)
    assert [(path.stat().st_ino, path.stat().st_mode) for path in kept] == before
    assert tree(out).items() >= NEW.items() and not (out / "gone").exists()


def test_the_working_folder_can_be_the_output(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(Path(), a=b"1")
    write(Path(), b=b"2")
    assert contents(Path()) == {"b": b"2"}


@pytest.mark.parametrize("name", ["fresh/d", "fresh", "z/e/mine"])
def test_what_is_in_the_way_stays_and_so_do_both_results(tmp_path, name):
    publish(out := tmp_path / "out", OLD)
    fill(out, {name: b"mine"})
    before = tree(out)
    for place in ("out.new", "out.new2"):
        with pytest.raises(InputError, match=f"not ours to replace.*{place}"):
            publish(out, NEW)
        assert tree(out) == before and tree(tmp_path / place).items() >= NEW.items()


@posix
def test_nothing_outside_the_folder_is_replaced(tmp_path):
    publish(out := tmp_path / "out", OLD)
    (out / "gone").rename(tmp_path / "moved")
    (out / "gone").symlink_to(tmp_path / "moved")
    fill(tmp_path, {"x": b"mine", "y": b"mine"})
    listed = [*OLD, "../x", str(tmp_path / "y")]
    (out / MANIFEST).write_text(json.dumps({"files": listed}), encoding="utf-8")
    publish(out, NEW)
    with pytest.raises(InputError, match="not ours to replace"):
        publish(out, {"gone/new": b"3"})
    assert contents(tmp_path / "moved") == {"b": b"1"} and (out / "gone").is_symlink()
    assert (tmp_path / "x").exists() and (tmp_path / "y").exists()


def test_the_files_of_runs_that_end_together_do_not_mix(tmp_path):
    def run(number):
        publish(tmp_path / "out", {f"{n}": b"%d" % number for n in range(number, number + 30)})

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(run, range(12)))
    found = contents(tmp_path / "out")
    assert len(found) == 30 and len(set(found.values())) == 1
    assert len(tree(tmp_path)) == 30 + 2


@pytest.mark.parametrize("opening", [output_folder, new_folder, output_file])
def test_a_draft_is_in_no_private_folder(tmp_path, monkeypatch, opening):
    """On Windows, what is made in a folder of mode 700 stays private after it is moved."""
    modes, mkdir = [], os.mkdir
    monkeypatch.setattr(os, "mkdir", lambda path, mode=0o777: modes.append(mode) or mkdir(path))
    with opening(tmp_path / "out") as draft:
        (draft / "a" if draft.is_dir() else draft).touch()
    assert set(modes) == {0o777}


@posix
def test_outputs_take_their_folders_group_and_a_file_keeps_its_mode(tmp_path):
    (out := tmp_path / "out").mkdir()
    out.chmod(0o2770)
    publish(out, NEW)
    assert bool((out / "fresh").stat().st_mode & stat.S_ISGID) == (sys.platform == "linux")
    (out / "a").chmod(0o600)
    with output_file(out / "a") as draft:
        draft.touch()
    assert stat.S_IMODE((out / "a").stat().st_mode) == 0o600


@posix
def test_a_pipe_is_not_replaced_by_a_file(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(InputError, match="a device or a pipe"):
        output_file(tmp_path / "pipe").__enter__()


def test_an_empty_scratch_folder_is_removed_once_it_is_old(tmp_path):
    old, young = (tmp_path / f"{MANIFEST}-0000000{n}" for n in range(2))
    for folder in (old, young):
        folder.mkdir()
    os.utime(old, (0, 0))
    check_output_folder(tmp_path)
    assert list(tmp_path.iterdir()) == [young]


def test_checking_a_new_place_leaves_nothing(tmp_path):
    check_output_folder(tmp_path / "a" / "b" / "out")
    assert tree(tmp_path) == {}


def test_the_draft_of_a_live_run_and_a_folder_of_like_name_are_left_alone(tmp_path):
    (tmp_path / ".out-20240101").mkdir()
    (tmp_path / ".out-20240101" / "mine").touch()
    with output_folder(tmp_path / "out") as slower:
        (slower / "a").write_bytes(b"1")
        write(tmp_path / "out", a=b"2")
    assert contents(tmp_path / "out") == {"a": b"1"}
    assert (tmp_path / ".out-20240101" / "mine").exists()
