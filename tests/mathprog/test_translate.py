"""From MathProg text to a matrix, and what happens when the text is wrong."""

import subprocess
import sys

import numpy as np
import pytest

from osemosys_intermittency.errors import InputError, SolverError
from osemosys_intermittency.mathprog import glpk_child
from osemosys_intermittency.mathprog.statements import parse
from osemosys_intermittency.mathprog.translate import translate

MODEL = """set S;
param need{S};
var x{S} >= 0;
var n integer, <= 7;
minimize cost: 5 + sum{s in S} 2 * x[s] - n;
s.t. enough{s in S}: x[s] - 0.1 * n >= need[s];
"""


def translated(tmp_path, model=MODEL, data="param: S: need := a 1;", **options):
    folder = tmp_path / "modèle d'essai"
    folder.mkdir()
    (folder / "mine.mod").write_text(model, encoding="utf-8")
    (folder / "mine.dat").write_text(data, encoding="utf-8")
    return translate(folder / "mine.mod", folder / "mine.dat", **options)


def test_the_matrix_is_the_model(tmp_path):
    matrix = translated(tmp_path, data="param: S: need := a 1 b 0.3333333333333333;")
    assert (matrix.cost.tolist(), matrix.constant, matrix.maximise) == ([2, 2, -1], 5, False)
    assert matrix.column_lower.tolist() == [0, 0, -np.inf]
    assert matrix.column_upper.tolist() == [np.inf, np.inf, 7]
    assert matrix.integer.tolist() == [False, False, True]
    assert matrix.row_names == ["enough[a]", "enough[b]"]
    assert (matrix.row_lower.tolist(), matrix.row_upper.tolist()) == ([1, 1 / 3], [np.inf] * 2)
    dense = np.zeros((2, 3))
    dense[np.repeat([0, 1], np.diff(matrix.starts)), matrix.entry_columns] = matrix.weights
    assert dense.tolist() == [[1, 0, -0.1], [0, 1, -0.1]]


def test_any_name_comes_back_as_it_went_in(tmp_path):
    matrix = translated(tmp_path, data="param: S: need := 7 1 '7' 1 'a, [b''s]' 1 'été' 1 -2 1;")
    members = [7, "7", "a, [b's]", "été", -2]
    assert matrix.columns("x") == {(member,): place for place, member in enumerate(members)}
    assert (matrix.columns("n"), matrix.columns("absent")) == ({(): 5}, {})
    tables = matrix.variables(np.array([0, 0, 2.5, 0, 1, 0]))
    assert tables["x"].to_numpy().tolist() == [["a, [b's]", 2.5], [-2, 1]]
    assert tables["n"].columns.tolist() == ["VALUE"]
    assert tables["n"].empty


def test_reports_and_tables_write_nothing(tmp_path):
    target = f'"{(tmp_path / "written.txt").as_posix()}"'
    reports = f"""printf "a" > {target}; for {{s in S}} {{ printf s >> {target}; }}
        table NAME{{s in S}} OUT "CSV" {target}: s;\n"""
    model = MODEL + reports.replace("NAME", "early") + "solve;" + reports.replace("NAME", "late")
    assert len(translated(tmp_path, model).cost) == 2
    assert not (tmp_path / "written.txt").exists()


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        ({"model": MODEL.replace("var n", "vra n")}, r"mine\.mod, line 4: "),
        ({"model": 'printf\n"a";\n' + MODEL + "s.t. c: z >= 1;"}, r"mod, line 9: z not defined"),
        ({"data": "set S := a;\n\nparam need := a one;"}, r"mine\.dat, line 3: need requires num"),
        ({"data": "set S := a;"}, r"mine\.mod, line 6: no value for need\[a\]"),
        ({"model": MODEL + "/* never closed"}, r"mine\.mod, line \d+: .*comment"),
    ],
)
def test_an_error_is_shown_with_its_file_and_line(tmp_path, texts, message):
    with pytest.raises(InputError, match=message):
        translated(tmp_path, **texts)


def test_an_endless_translation_is_stopped(tmp_path):
    endless = MODEL + "s.t. slow: n <= sum{i in 1..1e6, j in 1..1e6} 1;"
    with pytest.raises(SolverError, match=r"time limit of 0\.3 s"):
        translated(tmp_path, endless, time_limit=0.3)


def test_the_child_loads_no_heavy_library():
    probe = f"import runpy, sys; runpy.run_path({glpk_child.__file__!r}); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", probe], text=True).split()
    assert "swiglpk" in loaded
    assert not {"numpy", "pandas", "osemosys_intermittency"} & set(loaded)


def test_statements_are_found_past_comments_strings_and_loops():
    statements = parse(
        """# solve;
        param a{(i,j) in P, K, m in M[i]: i < j} symbolic default 'x;#';  /* var b; */
        for {i in I} for {j in J} { printf "}"; printf "{"; }
        subject to one: x >= 1..2; s.t. two: x >= 2; three "alias" {i in I}: x >= 3;
        solve; data; set I := 1;"""
    )
    assert [(one.kind, one.name) for one in statements] == [
        ("param", "a"), ("for", ""), ("constraint", "one"), ("constraint", "two"),
        ("constraint", "three"), ("solve", ""), ("data", ""),
    ]  # fmt: skip
    assert statements[0].indexing == (("i", ""), ("j", ""), ("", "K"), ("m", "M"))
    assert statements[4].indices == ("I",)
