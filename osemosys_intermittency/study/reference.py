"""The study reference and the JSON Schema file, both made from the schema's docstrings.

To write both again, in a checkout: python -m osemosys_intermittency.study.reference
"""

import json
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from ..files.text import write_text
from .reference_schema import KINDS, build_json_schema

Schema = Mapping[str, Any]

_INTRODUCTION = """\
# The study file

<!-- Made by `python -m osemosys_intermittency.study.reference`. Edit the docstrings instead. -->

A study is a YAML file. Paths in it are relative to the file, and an unknown key is an error. NAME
stands for a name of your choice. [Workflows](workflows.md#completion-in-an-editor) shows how an
editor can complete the keys.

| Kind of study | Commands |
|---|---|
| [A system](#a-study-of-a-system) | `run`, `slice`, `replay`, `compare`, `sweep` |
| [An existing model](#a-study-of-an-existing-model) | the same |
| [A market](#a-market-study) | `market`, `sweep` |
| [A market on a model](#a-market-on-an-existing-model) | `market` |
| [A pathway](#a-pathway-study) | `pathway`, `sweep` |
"""
_TABLE_HEAD = "| Key | Value | Default | Meaning |\n|---|---|---|---|\n"
_TYPES = {"string": "text", "boolean": "true or false", "integer": "whole number"}
_BOUNDS = {"exclusiveMinimum": ">", "minimum": "≥", "exclusiveMaximum": "<", "maximum": "≤"}
_LARGEST_BOUND_SHOWN = 1e9
"""A bound beyond this only guards against mistakes, and is not worth a reader's time."""


def make_reference_files() -> dict[str, str]:
    """The text of each file, by its path in a checkout."""
    schema = build_json_schema()
    return {
        "docs/study.md": _render_page(schema),
        "templates/study.schema.json": json.dumps(schema, indent=1, ensure_ascii=False) + "\n",
    }


def _render_page(schema: Schema) -> str:
    sections, seen, headings = schema["definitions"], set[str](), dict[str, str]()
    for title, kind in zip(KINDS, schema["anyOf"], strict=True):
        for name, key in _find_sections(kind, "", sections, seen):
            method = _find_method(sections[name])
            heading = f"### `{key}`" + (f" with `method: {method}`" if method else "")
            if heading in headings.values():
                heading += f" ({_spell_title(sections[name])})"
            headings[name] = heading if key else f"## {title}"
    links = {name: _make_link(sections[name], heading) for name, heading in headings.items()}
    parts, homes = [_INTRODUCTION], dict[str, str]()
    for name, heading in headings.items():
        parts.append(f"{heading}\n")
        if "description" in sections[name]:
            parts.append(f"{_escape_prose(sections[name]['description'])}\n")
        parts.extend(_render_keys(_make_rows(sections[name], links), links[name], homes))
    return "\n".join(parts)


def _find_method(section: Schema) -> str | None:
    return section["properties"].get("method", {}).get("const")


def _spell_title(section: Schema) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", section["title"]).lower()


def _make_link(section: Schema, heading: str) -> str:
    anchor = re.sub(r"[^\w -]", "", heading).strip().lower().replace(" ", "-")
    return f"[{_find_method(section) or _spell_title(section)}](#{anchor})"


def _find_sections(
    value: Schema, key: str, sections: Schema, seen: set[str]
) -> Iterator[tuple[str, str]]:
    """Yield the name of each group of keys once, with the first key that leads to it."""
    for form in value.get("anyOf", ()):
        yield from _find_sections(form, key, sections, seen)
    if "items" in value:
        yield from _find_sections(value["items"], key, sections, seen)
    if isinstance(named := value.get("additionalProperties"), dict):
        yield from _find_sections(named, f"{key}.NAME", sections, seen)
    if "$ref" in value and (name := _follow_reference(value)) not in seen:
        seen.add(name)
        yield name, key
        for inner, field in sections[name]["properties"].items():
            yield from _find_sections(field, f"{key}.{inner}".lstrip("."), sections, seen)


def _render_keys(rows: Mapping[str, str], link: str, homes: dict[str, str]) -> Iterator[str]:
    """Yield a table of the rows that are new, and name the others with a link to their `homes`."""
    keys_by_home = dict[str, list[str]]()
    for key, row in rows.items():
        keys_by_home.setdefault(homes.setdefault(row, link), []).append(key)
    new = keys_by_home.pop(link, [])
    for home, keys in keys_by_home.items():
        yield f"As in {home}: {', '.join(f'`{key}`' for key in keys)}.\n"
    if new:
        yield _TABLE_HEAD + "".join(rows[key] for key in new)


def _make_rows(section: Schema, links: Mapping[str, str]) -> dict[str, str]:
    rows = {}
    for key, field in section["properties"].items():
        if key == "method" and _find_method(section):
            continue  # It is in the heading.
        default = "required" if key in section.get("required", ()) else _describe_default(field)
        meaning = _escape_prose(field.get("description", ""))
        rows[key] = f"| `{key}` | {_describe_value(field, links)} | {default} | {meaning} |\n"
    return rows


def _describe_value(field: Schema, links: Mapping[str, str]) -> str:
    if "$ref" in field:
        return links[_follow_reference(field)]
    if "anyOf" in field:
        forms = [form for form in field["anyOf"] if form.get("type") != "null"]
        # One value that stands for a list of it goes without saying.
        forms = [form for form in forms if all(form != other.get("items") for other in forms)]
        return " or ".join(dict.fromkeys(_describe_value(form, links) for form in forms))
    if "enum" in field or "const" in field:
        return ", ".join(f"`{choice}`" for choice in field.get("enum") or [field["const"]])
    if field.get("type") == "array":
        return f"list of {_describe_member(field['items'], links)}" if field["items"] else "list"
    if field.get("type") == "object":
        return f"NAME: {_describe_member(field['additionalProperties'], links)}"
    kind = field.get("format") or _TYPES.get(field["type"], field["type"])
    bounds = (
        f"{sign}{field[name]:.10g}"
        for name, sign in _BOUNDS.items()
        if abs(field.get(name, _LARGEST_BOUND_SHOWN)) < _LARGEST_BOUND_SHOWN
    )
    return f"{kind} {', '.join(bounds)}".strip()


def _describe_member(field: Schema, links: Mapping[str, str]) -> str:
    value = _describe_value(field, links)
    return f"({value})" if "anyOf" in field else value


def _describe_default(field: Schema) -> str:
    if field.get("default") in (None, [], {}):
        return ""
    return "`" + json.dumps(field["default"]).replace('"', "") + "`"


def _follow_reference(field: Schema) -> str:
    return field["$ref"].rpartition("/")[2]


def _escape_prose(docstring: str) -> str:
    return " ".join(docstring.split()).replace(" * ", r" \* ").replace("|", r"\|")


if __name__ == "__main__":
    for path, text in make_reference_files().items():
        write_text(Path(__file__).parents[2] / path, text)
