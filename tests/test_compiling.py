"""Kernels are cached, never stale, and work where no cache can be written."""

import os
import subprocess
import sys

import pytest

import osemosys_intermittency as oi
from osemosys_intermittency.adequacy.one_node import sample_bus
from osemosys_intermittency.joint_solver import condensing, sweeps
from osemosys_intermittency.planning.first_run import run_toy_problem
from tests.planning.model.models import both_seasons, model_study, national

IMPORT = "from osemosys_intermittency.compiling import compiled\n"
SOURCES = {
    "__init__.py": "",
    "constants.py": "FACTOR = 2\n",
    "inner/__init__.py": "",
    "inner/callee.py": IMPORT
    + "from ..constants import (\n    FACTOR,\n)\n"
    + "@compiled(inline='always')\ndef scale(x):\n    return FACTOR * x\n",
    "caller.py": IMPORT
    + "from .inner import callee\n@compiled\ndef run(x):\n    return callee.scale(x) + 1\n",
}


@pytest.fixture
def package(tmp_path):
    (tmp_path / "kernels" / "inner").mkdir(parents=True)
    for name, text in SOURCES.items():
        (tmp_path / "kernels" / name).write_text(text, encoding="utf-8")
    return tmp_path / "kernels"


def run_kernel(package, **variables):
    """The kernel's value for 10 in a new process, and where its machine code came from."""
    script = (
        "from kernels.caller import run; from osemosys_intermittency import compiling;"
        "print(int(compiling.awaits_compiling(run)), run(10), len(run.stats.cache_hits))"
    )
    variables |= {"PYTHONPATH": os.pathsep.join([str(package.parent), *sys.path])}
    inherited = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    said = subprocess.check_output([sys.executable, "-B", "-c", script], env=inherited | variables)
    awaited, value, hits = map(int, said.split())
    return value, "cached" if hits and not awaited else "new" if awaited > hits else "no cache"


@pytest.mark.slow
def test_a_change_two_imports_away_is_compiled(package):
    assert run_kernel(package) == (21, "new")
    assert run_kernel(package) == (21, "cached")
    (package / "constants.py").write_text("FACTOR = 3\n", encoding="utf-8")
    assert run_kernel(package) == (31, "new")


@pytest.mark.skipif(os.name == "nt", reason="HOME does not say where Windows keeps its caches")
def test_kernels_run_where_no_cache_can_be_written(package):
    # A file in the place of a folder stops the administrator too, which permissions do not.
    for blocked in ("__pycache__", "inner/__pycache__", "home"):
        (package / blocked).touch()
    home = str(package / "home")
    assert run_kernel(package, HOME=home, XDG_CACHE_HOME=home) == (21, "no cache")
    assert not list(package.rglob("*.nbi"))


def test_the_toy_problem_compiles_the_versions_that_a_model_needs(tmp_path):
    run_toy_problem()
    goal = {"max_unserved_share": 0.001}
    oi.run(model_study(tmp_path, national(), both_seasons(3), reliability=goal))
    kernels = [*vars(sweeps).values(), *vars(condensing).values(), sample_bus]
    assert {len(kernel.signatures) for kernel in kernels if hasattr(kernel, "py_func")} == {1}
