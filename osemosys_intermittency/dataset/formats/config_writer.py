"""Definitions as the entries of an otoole config."""

from collections.abc import Mapping
from typing import Any

import yaml

from ...files.output import FORMAT_VERSION
from ..standard import Definition

CONFIG_HEADER = "# An otoole config, written by otoole-intermittency"
_DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)


def format_config_text(definitions: Mapping[str, Definition]) -> str:
    """A config that stock otoole reads."""
    return f"{CONFIG_HEADER} (format_version {FORMAT_VERSION}).\n" + _dump_yaml(
        make_entries(definitions)
    )


def format_extra_config_text(definitions: Mapping[str, Definition | None]) -> str:
    """The entries that otoole's config cannot hold."""
    return (
        "# What otoole's config cannot say. These entries override those of ../config.yaml.\n"
        + _dump_yaml({"format_version": FORMAT_VERSION, "definitions": make_entries(definitions)})
    )


def make_entries(definitions: Mapping[str, Definition | None]) -> dict[str, Any]:
    """Each definition as plain values, under otoole's keys."""
    return {name: known and _make_entry(known) for name, known in definitions.items()}


def _make_entry(definition: Definition) -> dict[str, Any]:
    entry = {
        "short_name": definition.short_name,
        "indices": list(definition.indices),
        "within": list(definition.within),
        "type": definition.kind,
        "dtype": definition.dtype,
    }
    given: dict[str, Any] = {key: value for key, value in entry.items() if value}
    if definition.kind != "set":
        given["default"] = _simplify_default(definition.default)
    return given


def _simplify_default(default: float | str | None) -> float | str | None:
    if default is None or isinstance(default, str):
        return default
    return int(default) if float(default).is_integer() and abs(default) < 2**53 else float(default)


def _dump_yaml(content: Mapping[str, Any]) -> str:
    return yaml.dump(
        content, Dumper=_DUMPER, sort_keys=False, default_flow_style=None, allow_unicode=True
    )
