"""The `convert` command."""

from click.testing import CliRunner

from osemosys_intermittency.cli.model_data import convert
from osemosys_intermittency.errors import InputError

MODEL = "set A; param P{A}; var x >= 0; minimize cost: x; solve; end;\n"


def invoke(folder, *arguments):
    (folder / "model.txt").write_text(MODEL, encoding="utf-8")
    (folder / "data.txt").write_text(
        "set A := 1 2 3; param P default 9 := 1 2 3 4;", encoding="utf-8"
    )
    return CliRunner().invoke(convert, arguments)


def test_a_model_file_gives_the_indices_and_otooles_options_are_taken(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    options = ["--model-file", "model.txt", "--write_defaults", "--keep_whitespace"]
    result = invoke(tmp_path, "datafile", "csv", "data.txt", "out", *options)
    assert result.output.endswith("always trimmed.\nWrote out\n")
    assert (tmp_path / "out/P.csv").read_text(encoding="utf-8") == "A,VALUE\n1,2.0\n2,9.0\n3,4.0\n"


def test_the_model_file_is_never_written_over(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    arguments = ["datafile", "datafile", "data.txt", "model.txt", "--model-file", "model.txt"]
    assert isinstance(invoke(tmp_path, *arguments).exception, InputError)
    assert (tmp_path / "model.txt").read_text(encoding="utf-8") == MODEL
