"""No module imports itself by way of others, not even inside a function or for its types."""

import ast
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "osemosys_intermittency"


def find_imported_files(module: Path) -> Iterator[Path]:
    for node in ast.walk(ast.parse(module.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            origin = module.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            stems = [origin / alias.name for alias in node.names] if origin.is_dir() else [origin]
            yield from (stem.with_suffix(".py") for stem in stems)


def find_circle(package: Path) -> list[str]:
    imports = {module: set(find_imported_files(module)) for module in package.rglob("*.py")}
    try:
        TopologicalSorter(imports).prepare()
    except CycleError as error:
        return [module.relative_to(package).as_posix() for module in error.args[1]]
    return []


@pytest.mark.slow
def test_the_modules_form_no_circle():
    assert find_circle(PACKAGE) == []


@pytest.mark.parametrize(
    "way_back",
    [
        "from ..first import value",
        "from .. import first",
        "def later():\n    from ..first import value",
        "if TYPE_CHECKING:\n    from ..first import value",
    ],
)
def test_a_circle_is_found_however_it_is_written(tmp_path, way_back):
    (tmp_path / "inner").mkdir()
    (tmp_path / "first.py").write_text("from .inner.second import other", encoding="utf-8")
    (tmp_path / "inner" / "second.py").write_text(way_back, encoding="utf-8")
    assert set(find_circle(tmp_path)) == {"first.py", "inner/second.py"}
