from pathlib import Path

import pytest

from osemosys_intermittency import InputError
from osemosys_intermittency.files.output import new_folder, output_file, output_folder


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
