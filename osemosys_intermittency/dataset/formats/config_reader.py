"""An otoole config, and ours beside it, as definitions."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...errors import InputError, suggestion
from ...files.output import FORMAT_VERSION
from ...files.text import read_text
from ...study.document import MAX_BYTES, read_document
from ..standard import Definition
from .layout import choose_stand_in_default
from .spelling import NAME, parse_whole_number

Config = Mapping[str, Definition]
Overrides = Mapping[str, Definition | None]
"""Entries that replace those of a config. None takes a name out of it."""

_CONFIG = "an otoole config, whose entries have `type: set` or `param`"
_CHOICES = {"type": ("set", "param", "result"), "dtype": ("int", "float", "str")}
_KEYS = ("type", "dtype", "indices", "default", "short_name", "calculated", "within")


def is_config(path: Path) -> bool:
    """Whether a file is an otoole config, and not some other tool's `config.yaml`."""
    entry = r"\btype\W*:\W*(set|param|result)\b"
    return re.search(entry, read_text(path, MAX_BYTES)) is not None


def read_config(path: Path) -> Config:
    """The sets and parameters of a config."""
    return {name: known for name, known in _read_entries(path).items() if known.kind != "result"}


def read_result_definitions(path: Path) -> Config:
    return {name: known for name, known in _read_entries(path).items() if known.kind == "result"}


def _read_entries(path: Path) -> Config:
    if not is_config(path):
        raise InputError(f"{path}: not {_CONFIG}.")
    document = read_document(path, _CONFIG)
    found = parse_definitions(document.content, lambda name: document.where((name,)))
    return {name: known for name, known in found.items() if known}


def read_overrides(path: Path) -> Overrides:
    """The entries that we keep apart from otoole's config."""
    document = read_document(path, "a file of `definitions`. Convert the data again")
    check_version(path, document.content.get("format_version"))
    content = document.content.get("definitions")
    if not isinstance(content, dict):
        raise InputError(f"{path}: `definitions` is missing. Convert the data again.")
    return parse_definitions(content, lambda name: document.where(("definitions", name)))


def check_version(path: Path, version: object) -> None:
    if parse_whole_number(str(version)) != FORMAT_VERSION:
        raise InputError(
            f"{path}: its format_version is {version}, and this release reads {FORMAT_VERSION}. "
            "Upgrade osemosys-intermittency."
        )


def apply_overrides(config: Config, overrides: Overrides) -> Config:
    """A config with our own entries laid over it. A default that a user has changed is kept."""
    merged = dict(config)
    for name, override in overrides.items():
        if override is None:
            merged.pop(name, None)
        elif name not in config:
            merged[name] = override
        elif config[name].default == choose_stand_in_default(name):
            merged[name] = replace(config[name], default=None)
    return merged


def parse_definitions(content: Mapping[str, Any], where: Callable[[str], str]) -> Overrides:
    """The definition in each entry, or all the faults of all of them."""
    problems = [
        f"{where(name)}: {name} {fault}"
        for name, entry in content.items()
        for fault in _find_faults(name, entry)
    ]
    if problems:
        raise InputError(*problems)
    return {name: entry and _parse_definition(entry, content) for name, entry in content.items()}


def _parse_definition(entry: Mapping[str, Any], content: Mapping[str, Any]) -> Definition:
    default = entry.get("default")
    # In otoole's configs, _REGION is REGION for a second time.
    indices = [i.lstrip("_") if i.lstrip("_") in content else i for i in entry.get("indices") or ()]
    return Definition(
        entry["type"],
        tuple(indices),
        default if default is None or entry["dtype"] == "str" else float(default),
        entry["dtype"],
        entry.get("short_name"),
        tuple(entry.get("within") or ()),
    )


def _find_faults(name: str, entry: Any) -> list[str]:
    if not NAME.fullmatch(name):
        return ["is not a name. Use letters, digits and underscores, and start with a letter."]
    if entry is None:
        return []
    if not isinstance(entry, dict):
        return ["needs keys under it, such as `type` and `dtype`."]
    faults = [f"has the key `{key}`. {suggestion(key, _KEYS)}" for key in entry if key not in _KEYS]
    for key, choices in _CHOICES.items():
        if entry.get(key) not in choices:
            faults.append(
                f"has `{key}: {entry.get(key, '')}`. {suggestion(entry.get(key), choices)}"
            )
    for key in ("indices", "within"):
        names = entry.get(key) or []
        if not isinstance(names, list) or not all(map(_is_name, names)):
            faults.append(f"has `{key}: {names}`, and needs a list such as [REGION, YEAR].")
    if not isinstance(entry.get("short_name", ""), str):
        faults.append("has a `short_name` that is not a name.")
    if not _is_default(entry.get("default"), entry.get("dtype")):
        faults.append(f"has `default: {entry['default']}`, and needs a number such as 0.05.")
    return faults


def _is_name(name: object) -> bool:
    return isinstance(name, str) and NAME.fullmatch(name) is not None


def _is_default(default: Any, dtype: object) -> bool:
    if default is None or dtype == "str":
        return not isinstance(default, list | dict)
    try:
        return math.isfinite(float(default))
    except (TypeError, ValueError):
        return False
