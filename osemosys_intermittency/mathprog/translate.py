"""From a model file and a datafile to a matrix, through GLPK's translator in a child process."""

import marshal
import re
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Floats
from ..errors import InputError, SolverError
from ..files.child import run_child
from ..files.temporary import temporary_folder
from ..files.text import write_text
from .matrix import Matrix
from .source import read_source
from .statements import Edit, Statement, apply_edits, parse, take_before_solve

_CHILD = Path(__file__).with_name("glpk_child.py")
_MODEL, _DATA, _MATRIX = "model.txt", "data.txt", "matrix.bin"
_COMPLAINT = re.compile(r"^(model\.txt|data\.txt):(\d+): (?!warning)(.*)(?:\nContext: (.*))?", re.M)
_LONGEST_NAME = 255


class MathProgError(InputError):
    """GLPK refuses a line of a model file or datafile."""

    def __init__(self, path: Path | str, line: int, reason: str) -> None:
        super().__init__(f"{path}, line {line}: {reason}")
        self.path, self.line, self.reason = path, line, reason


def translate(model_path: Path, data_path: Path, time_limit: float | None = None) -> Matrix:
    """The matrix that glpsol would solve. The model's own reports and tables are not written."""
    with temporary_folder() as folder:
        write_text(folder / _MODEL, _blank_output(read_source(model_path)[0]))
        write_text(folder / _DATA, read_source(data_path)[0])
        _run_glpk(folder, {_MODEL: model_path, _DATA: data_path}, time_limit)
        return _build_matrix(marshal.loads((folder / _MATRIX).read_bytes()), data_path)


def check_syntax(text: str, path: Path) -> None:
    """Raise MathProgError if GLPK cannot read this text of the model file at `path`."""
    with temporary_folder() as folder:
        write_text(folder / _MODEL, text)
        _run_glpk(folder, {_MODEL: path}, None)


def _run_glpk(folder: Path, sources: Mapping[str, Path], time_limit: float | None) -> None:
    """Run the translator on the files in a folder. `sources` has the user's path for each.

    GLPK gets copies under plain names, because on Windows it cannot open every path.
    """
    command = [sys.executable, "-P", str(_CHILD), *sources]
    if _DATA in sources:
        command.append(_MATRIX)
    try:
        child = run_child(command, folder, time_limit)
    except subprocess.TimeoutExpired:
        raise SolverError(
            f"The time limit of {time_limit:g} s ran out while the model was being translated, "
            "before the solver could start. Allow more time, or use fewer slices or years."
        ) from None
    if child.returncode == 0:
        return
    if complaint := _COMPLAINT.search(child.stdout):
        file, line, reason, context = complaint.groups()
        where = f", at the end of: {context.strip()}" if context else "."
        raise MathProgError(sources[file], int(line), reason + where)
    last_message = " ".join((child.stdout + child.stderr).splitlines()[-2:])
    raise SolverError(
        f"GLPK stopped while translating {sources[_MODEL].name} (exit code {child.returncode}), "
        f"perhaps for lack of memory. Its last message: {last_message or 'none'}"
    )


def _blank_output(text: str) -> str:
    """The model with blanks for what it prints before `solve`. What comes after is never run."""
    writing = [(one.start, one.end) for one in take_before_solve(parse(text)) if _writes(one)]
    return apply_edits(text, [Edit(*span, "\n" * text.count("\n", *span)) for span in writing])


def _writes(statement: Statement) -> bool:
    if statement.kind == "table":
        return "OUT" in statement.body[:2]
    printing = {"printf", "display"}
    return statement.kind in printing or (
        statement.kind == "for" and bool(printing & statement.words)
    )


def _build_matrix(parts: dict[str, Any], data_path: Path) -> Matrix:
    # GLPK cuts a long name short, and ends it with dots in place of its bracket.
    if cut := next((name for name in parts["column_names"] if name.endswith("...")), None):
        shown = cut.encode(errors="replace").decode()
        raise InputError(
            f"{data_path.name}: the names in {shown} together take more than {_LONGEST_NAME} "
            f"bytes, and GLPK keeps {_LONGEST_NAME}. Shorten them."
        )
    return Matrix(
        cost=np.frombuffer(parts["cost"]),
        constant=parts["constant"],
        maximise=parts["maximise"],
        column_lower=_read_bounds(parts["column_lower"]),
        column_upper=_read_bounds(parts["column_upper"]),
        integer=np.frombuffer(parts["integer"], np.bool_),
        column_names=parts["column_names"],
        row_lower=_read_bounds(parts["row_lower"]),
        row_upper=_read_bounds(parts["row_upper"]),
        row_names=parts["row_names"],
        starts=np.append(0, np.frombuffer(parts["lengths"], np.int32).cumsum()).astype(np.int32),
        entry_columns=np.frombuffer(parts["columns"], np.int32) - np.int32(1),
        weights=np.frombuffer(parts["weights"]),
    )


def _read_bounds(content: bytes) -> Floats:
    """GLPK's bounds as an array, with infinity for its largest number, which means no bound."""
    bounds = np.frombuffer(content)
    return np.where(np.abs(bounds) == sys.float_info.max, np.copysign(np.inf, bounds), bounds)
