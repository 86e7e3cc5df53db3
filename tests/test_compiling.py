"""Kernels are cached, never stale, and work where no cache can be written."""

import os
import subprocess
import sys

import pytest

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
    """The kernel's value for 10 in a new process, and whether it came from the cache."""
    script = "from kernels.caller import run; print(run(10), len(run.stats.cache_hits))"
    variables |= {"PYTHONPATH": os.pathsep.join([str(package.parent), *sys.path])}
    inherited = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    said = subprocess.check_output([sys.executable, "-B", "-c", script], env=inherited | variables)
    value, hits = map(int, said.split())
    return value, hits > 0


def test_a_change_two_imports_away_is_compiled(package):
    assert run_kernel(package) == (21, False)
    assert run_kernel(package) == (21, True)
    (package / "constants.py").write_text("FACTOR = 3\n", encoding="utf-8")
    assert run_kernel(package) == (31, False)


@pytest.mark.skipif(os.name == "nt", reason="HOME does not say where Windows keeps its caches")
def test_kernels_run_where_no_cache_can_be_written(package):
    # A file in the place of a folder stops the administrator too, which permissions do not.
    for blocked in ("__pycache__", "inner/__pycache__", "home"):
        (package / blocked).touch()
    home = str(package / "home")
    assert run_kernel(package, HOME=home, XDG_CACHE_HOME=home) == (21, False)
    assert not list(package.rglob("*.nbi"))
