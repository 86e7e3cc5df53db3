"""A class can be found by its name alone."""

import ast
from collections import defaultdict
from pathlib import Path

PACKAGE = Path(__file__).parents[1] / "osemosys_intermittency"


def test_no_two_classes_share_a_name():
    homes = defaultdict(list)
    for module in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(module.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ClassDef):
                homes[node.name].append(module.relative_to(PACKAGE).as_posix())
    assert homes
    assert {name: files for name, files in homes.items() if len(files) > 1} == {}
