"""Describe what a program can rely on, as a flat mapping from each name to its shape.

A shape is a word, a number, or a list whose order counts, such as a table's columns.

released.json is this description of commit 57c14dd. To cover more of that release, add a job and
run this from a folder that holds no package, with a checkout of that commit first on the path:

    PYTHONPATH=RELEASED_CHECKOUT:THIS_CHECKOUT/tests python -m released.surface
"""

import csv
import inspect
import json
import tempfile
from collections import defaultdict
from collections.abc import Mapping
from numbers import Integral, Real
from pathlib import Path

import click
import pandas as pd

import osemosys_intermittency as oi
from osemosys_intermittency.cli.main import main

from .jobs import JOBS, ONE_ANSWER

RELEASED = Path(__file__).with_name("released.json")
PARTS = ["functions", "commands", "study keys", *JOBS]
SAVED_FOR_LATER = ("summary.json", "calibration.json", "day_map.json", "parameters.json")


def describe(part, folder):
    """One of `PARTS`, as the imported package gives it. Files are written under `folder`."""
    out = folder / "out"
    if part == "functions":
        return dict(describe_functions())
    if part == "commands":
        return dict(describe_command("otoole-intermittency", main))
    if part == "study keys":
        oi.init(out)
        schema = json.loads(next(out.rglob("*.schema.json")).read_bytes())
        return dict(describe_keys("study", schema, schema["definitions"]))
    result = JOBS[part](out)
    shapes = dict(describe_result(result)) | dict(describe_files(out))
    return shapes | dict(list_figures(result)) if part in ONE_ANSWER else shapes


def describe_functions():
    for name in oi.__all__:
        public = getattr(oi, name)
        if isinstance(public, type):
            yield f"{name} is a", [base.__name__ for base in public.__mro__]
            yield f"{name}.exit_code", public.exit_code
            continue
        arguments = inspect.signature(public).parameters.values()
        required = [a.name for a in arguments if a.default is a.empty and a.kind != a.VAR_KEYWORD]
        yield f"{name} requires", ", ".join(required)
        for position, argument in enumerate(arguments):
            place = f" {position}" if argument.kind == argument.POSITIONAL_OR_KEYWORD else ""
            default = "" if argument.default is argument.empty else f" = {argument.default!r}"
            yield f"{name}({argument.name})", f"{argument.kind.description}{place}{default}"
    yield "InputError.problems", list(oi.InputError("one", "two").problems)


def describe_command(name, command):
    yield name, "command"
    yield (
        f"{name} required options",
        ", ".join(p.opts[0] for p in command.params if p.required and isinstance(p, click.Option)),
    )
    arguments = [p for p in command.params if isinstance(p, click.Argument)]
    # What otoole's own commands take is not listed here. test_released.py calls them.
    if command.context_settings.get("ignore_unknown_options"):
        return
    yield f"{name} required arguments", sum(argument.required for argument in arguments)
    for given in command.params:
        is_argument = given in arguments
        for flag in [f"argument {arguments.index(given)}"] if is_argument else given.opts:
            takes = "flag" if getattr(given, "is_flag", False) else given.type.name
            yield f"{name} {flag}", takes + " ..." * (given.multiple or given.nargs == -1)
            if isinstance(given.type, click.Choice):
                yield f"{name} {flag} choices", sorted(given.type.choices)
            if isinstance(given.default, str | int | float) and takes != "flag":
                yield f"{name} {flag} default", given.default
    for inner, below in getattr(command, "commands", {}).items():
        yield from describe_command(inner, below)


def describe_keys(name, schema, definitions):
    """Each key of a study, and each word that it may be set to."""
    if "$ref" in schema:
        schema = definitions[schema["$ref"].rpartition("/")[2]]
    for word in schema.get("enum", [schema["const"]] if "const" in schema else []):
        yield f"{name}: {word}", "choice"
    for key, inner in schema.get("properties", {}).items():
        yield f"{name}.{key}", "key"
        yield from describe_keys(f"{name}.{key}", inner, definitions)
    for either in ("anyOf", "oneOf", "allOf"):
        for inner in schema.get(either, []):
            yield from describe_keys(name, inner, definitions)
    for holder, step in (("items", ""), ("additionalProperties", ".NAME")):
        if isinstance(schema.get(holder), dict):
            yield from describe_keys(name + step, schema[holder], definitions)


def describe_result(result):
    if isinstance(result, tuple | list):
        yield "result", type(result).__name__
        return
    for name in dir(result):
        if not name.startswith("_"):
            # Which stages are timed is no promise.
            value = getattr(result, name)
            yield from describe_value(name, {} if name == "timings" else value)
    if hasattr(result, "plan"):
        yield "plan rows", sorted(map(str, result.plan.index))


def describe_value(name, value):
    if isinstance(value, pd.DataFrame):
        yield name, list(map(str, value.columns))
        yield f"{name} index", ", ".join(map(str, value.index.names))
    elif isinstance(value, Mapping):
        yield name, "mapping"
        for key, inner in value.items():
            yield from describe_value(f"{name}[{key!r}]", inner)
    elif isinstance(value, bool | str | list | tuple):
        yield name, type(value).__name__
    elif value is not None:
        yield name, "number" if isinstance(value, Real) else type(value).__name__


def describe_files(out):
    for path in [out] if out.is_file() else sorted(filter(Path.is_file, out.rglob("*"))):
        name = path.relative_to(out.parent).as_posix()
        if path.suffix == ".csv":
            with path.open(encoding="utf-8-sig", newline="") as file:
                yield name, next(csv.reader(file), [])
        elif path.name in SAVED_FOR_LATER:
            yield from describe_value(name, json.loads(path.read_bytes()))
        else:
            yield name, "file"


def list_figures(result):
    """The summary's numbers, and the sum of each column of the plan and the replay."""

    def numbers(name, value):
        if isinstance(value, Mapping):
            for key, inner in value.items():
                yield from numbers(f"{name}[{key!r}]", inner)
        elif isinstance(value, pd.DataFrame):
            yield from numbers(f"sum of {name}", value.select_dtypes("number").sum().to_dict())
        elif isinstance(value, Real):
            yield f"{name} =", int(value) if isinstance(value, Integral) else float(f"{value:.9g}")

    for name in ("summary", "plan", "slices", "replay"):
        yield from numbers(name, getattr(result, name, None))


def read_released():
    """The released shapes, by part."""
    parts = defaultdict(dict)
    for group in json.loads(RELEASED.read_bytes()):
        for part in group["parts"]:
            parts[part] |= group["shapes"]
    return parts


def write_released():
    """Write each shape once, under the list of the parts that have it."""
    having = defaultdict(list)
    for part in PARTS:
        with tempfile.TemporaryDirectory() as folder:
            for name, shape in describe(part, Path(folder)).items():
                having[f"  {json.dumps(name)}: {json.dumps(shape)}"].append(part)
    groups = defaultdict(list)
    for line, parts in having.items():
        groups[json.dumps(parts)].append(line)
    texts = (
        f'{{"parts": {parts}, "shapes": {{\n' + ",\n".join(lines) + "\n}}"
        for parts, lines in groups.items()
    )
    RELEASED.write_text("[\n" + ",\n".join(texts) + "\n]\n", encoding="utf-8", newline="\n")


if __name__ == "__main__":
    write_released()
