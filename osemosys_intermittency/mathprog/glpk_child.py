"""GLPK's translator, run as a script: `python glpk_child.py MODEL [DATA MATRIX]`.

It has a process of its own because GLPK cannot be interrupted and ends the process on some
errors. It imports as little as it can, since every solve waits for it to start. Without DATA, it
only checks the model's syntax. GLPK's messages go to standard output.
"""

import ctypes
import locale
import marshal
import sys
from array import array
from typing import Any

import swiglpk as glpk

REFUSED = 2


def main(model: str, data: str = "", matrix: str = "") -> int:
    # In many locales, GLPK takes some bytes of UTF-8 for control characters and refuses them.
    locale.setlocale(locale.LC_CTYPE, "C")
    translator = glpk.glp_mpl_alloc_wksp()
    if glpk.glp_mpl_read_model(translator, model, 1):
        return REFUSED
    if not data:
        return 0
    if glpk.glp_mpl_read_data(translator, data) or glpk.glp_mpl_generate(translator, None):
        return REFUSED
    problem = glpk.glp_create_prob()
    glpk.glp_mpl_build_prob(translator, problem)
    glpk.glp_mpl_free_wksp(translator)
    with open(matrix, "wb") as file:  # noqa: PTH123 (pathlib takes as long to import as GLPK)
        marshal.dump(_read_columns(problem) | _read_rows(problem), file)
    return 0


def _read_columns(problem: Any) -> dict[str, Any]:
    columns = range(1, glpk.glp_get_num_cols(problem) + 1)
    return {
        "maximise": glpk.glp_get_obj_dir(problem) == glpk.GLP_MAX,
        "constant": glpk.glp_get_obj_coef(problem, 0),
        "cost": array("d", [glpk.glp_get_obj_coef(problem, j) for j in columns]),
        "column_lower": array("d", [glpk.glp_get_col_lb(problem, j) for j in columns]),
        "column_upper": array("d", [glpk.glp_get_col_ub(problem, j) for j in columns]),
        "integer": bytes([glpk.glp_get_col_kind(problem, j) != glpk.GLP_CV for j in columns]),
        "column_names": [glpk.glp_get_col_name(problem, j) for j in columns],
    }


def _read_rows(problem: Any) -> dict[str, Any]:
    every_row = range(1, glpk.glp_get_num_rows(problem) + 1)
    rows = [i for i in every_row if glpk.glp_get_row_type(problem, i) != glpk.GLP_FR]
    # GLPK fills these two from their second place. They are read as memory, not item by item.
    size = glpk.glp_get_num_cols(problem) + 1
    row_columns, row_weights = glpk.intArray(size), glpk.doubleArray(size)
    column_bytes, weight_bytes = (
        _view_memory(row_columns, 4 * size),
        _view_memory(row_weights, 8 * size),
    )
    pointers = row_columns.cast(), row_weights.cast()
    lengths, columns, weights = array("i"), bytearray(), bytearray()
    for i in rows:
        length = glpk.glp_get_mat_row(problem, i, *pointers)
        lengths.append(length)
        columns += column_bytes[4 : 4 + 4 * length]
        weights += weight_bytes[8 : 8 + 8 * length]
    return {
        "row_lower": array("d", [glpk.glp_get_row_lb(problem, i) for i in rows]),
        "row_upper": array("d", [glpk.glp_get_row_ub(problem, i) for i in rows]),
        "row_names": [glpk.glp_get_row_name(problem, i) for i in rows],
        "lengths": lengths,
        "columns": columns,
        "weights": weights,
    }


def _view_memory(swig_array: Any, size: int) -> memoryview:
    return memoryview((ctypes.c_char * size).from_address(int(swig_array.this))).cast("B")


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
