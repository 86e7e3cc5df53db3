"""What `help` says of each public function is whole, and fits the function."""

import ast
import doctest
import inspect
import re

import pytest

import osemosys_intermittency as oi
from osemosys_intermittency.cli.main import main

FUNCTIONS = [name for name in oi.__all__ if inspect.isfunction(getattr(oi, name))]


def test_each_command_has_a_function_of_its_name():
    assert sorted(main.commands) == sorted(FUNCTIONS)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_arguments_the_result_and_an_example_are_given(name):
    function = getattr(oi, name)
    signature, text = inspect.signature(function), inspect.getdoc(function)
    _, arguments, result, example = re.split(r"\n\n(?:Args|Returns|Example):\n", text)
    assert re.findall(r"(?m)^    \**(\w+): ", arguments) == list(signature.parameters)
    assert result.strip()
    code = ast.parse("".join(line.source for line in doctest.DocTestParser().get_examples(example)))
    calls = [node for node in ast.walk(code) if isinstance(node, ast.Call)]
    (call,) = (call for call in calls if ast.unparse(call.func) == f"oi.{name}")
    signature.bind(*call.args, **{keyword.arg: keyword.value for keyword in call.keywords})
