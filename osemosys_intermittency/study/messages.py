"""The schema's complaints in a planner's words: file, line, key, value, what would be right."""

import re
from collections.abc import Iterator
from typing import Any, get_args

from pydantic import BaseModel
from pydantic_core import ErrorDetails

from ..errors import suggestion
from .base import StudySection
from .document import Document, KeyPath
from .misplaced import explain_misplaced_key, explain_refused_key
from .schema import FORMAT_VERSION, Study

_SHOULD_BE = {
    "float_parsing": "a number, with a point for decimals and no unit",
    "float_type": "a number",
    "int_parsing": "a whole number",
    "int_type": "a whole number",
    "bool_parsing": "true or false",
    "string_type": "a single name",
    "list_type": "a list in square brackets, such as [1, 2]",
    "dict_type": "a group of keys, each written as `name: value`",
    "model_type": "a group of keys, each written as `name: value`",
    "model_attributes_type": "a group of keys, each written as `name: value`",
    "greater_than": "more than {gt:.12g}",
    "greater_than_equal": "{ge:.12g} or more",
    "less_than": "less than {lt:.12g}",
    "less_than_equal": "at most {le:.12g}",
}
_COMMAND_OF_KEY = {
    "sweep": "sweep",
    "pathway": "pathway",
    **dict.fromkeys(("history", "scenarios", "sensitivity", "priority"), "market"),
}


def advise_other_command(document: Document, schema: type[BaseModel]) -> str | None:
    """Advice for a study that was written for another command, whose other faults mean little."""
    if "profiles" not in schema.model_fields:
        return None
    if "market" in document.content:
        return (
            f"{document.where(('market',))}: there is no key `market`. `otoole-intermittency "
            "market` reads `history`, `scenarios` and its other keys at the top of the study."
        )
    for key in document.content:
        if reason := explain_refused_key(schema, key):
            return f"{document.where((key,))}: {reason}"
    for key, command in _COMMAND_OF_KEY.items():
        is_misplaced = command == "market" and "pathway" in document.content
        if key in document.content and key not in schema.model_fields and not is_misplaced:
            return (
                f"{document.where((key,))}: `{key}` is a key of another command. Give this study "
                f"to `otoole-intermittency {command}`, or remove the key."
            )
    return None


def find_key_path(error: ErrorDetails, content: Any) -> KeyPath:
    """The keys that lead to an error, without the labels that the schema gives its choices."""
    place: list[str | int] = []
    for step in error["loc"]:
        if (isinstance(content, dict) and step in content) or (
            isinstance(content, list) and isinstance(step, int)
        ):
            place.append(step)
            content = content[step]  # type: ignore[index]
    return tuple(place)


def explain_error(error: ErrorDetails, document: Document, schema: type[StudySection]) -> str:
    """One of pydantic's errors as a sentence that begins with the file and the line."""
    place = find_key_path(error, document.content)
    return f"{document.where(place)}: {_word_complaint(error, place, schema)}"


def _word_complaint(error: ErrorDetails, place: KeyPath, schema: type[StudySection]) -> str:
    kind, value, context = error["type"], error["input"], error.get("ctx", {})
    key = ".".join(map(str, place)) or "the study"
    if kind == "extra_forbidden":
        if home := explain_misplaced_key(schema, place):
            return f"`{key}` {home}"
        allowed = _list_allowed_keys(schema, error["loc"][:-1])
        return f"unknown key `{key}`. {suggestion(place[-1], allowed)}"
    if kind == "missing" and error["loc"] == ("system",) and schema is Study:
        return (
            "the study needs the key `system`, to describe a power system in place, or `model`, "
            "to name the data of an OSeMOSYS model."
        )
    if kind == "missing":
        return f"{key} needs the key `{error['loc'][-1]}`."
    if kind == "union_tag_not_found" and place == ("time",):
        return "time needs the key `method`, as in `time: {method: typical-days}`."
    if kind == "union_tag_invalid" and place == ("time",):
        choices = re.findall(r"'(.*?)'", context["expected_tags"])
        return f"time.method is '{context['tag']}'. {suggestion(context['tag'], choices)}"
    if kind == "union_tag_invalid":
        forms = " or a ".join(re.findall(r"'<?(.*?)>?'", context["expected_tags"]))
        return f"{key} should be a {forms}."
    if kind == "literal_error":
        choices = re.findall(r"'(.*?)'", context["expected"])
        return f"{key} is {_quote_value(value)}. {suggestion(value, choices)}"
    if place == ("format_version",) and kind == "less_than_equal":
        return (
            f"format_version is {value}, and this release reads up to {FORMAT_VERSION}. The study "
            "is for a later release, so upgrade osemosys-intermittency."
        )
    if kind in ("too_long", "too_short"):
        entries = f"{key} has {len(value):,} {'entry' if len(value) == 1 else 'entries'}"
        if kind == "too_long":
            return f"{entries}, and the limit is {context['max_length']:,}."
        return f"{entries}, and needs at least {context['min_length']}."
    if kind in _SHOULD_BE:
        should = "should be " + _SHOULD_BE[kind].format(**context)
    else:
        should = re.sub(r"^(Value error, |Input )", "", error["msg"])
    if isinstance(value, dict | list):
        return f"{key} {should}."
    is_share = context.get("le", context.get("lt")) == 1
    return f"{key} is {_quote_value(value)}, and {should}{' (80% is 0.8)' if is_share else ''}."


def _quote_value(value: Any) -> str:
    return "empty" if value is None else f"'{str(value)[:60]}'"


def _list_allowed_keys(schema: type[StudySection], loc: KeyPath) -> list[str]:
    """The keys allowed in the section that an error's path leads to."""
    sections = [schema]
    for step in map(str, loc):
        fields = [s.model_fields[step] for s in sections if step in s.model_fields]
        inner = [section for field in fields for section in _find_sections(field.annotation)]
        chosen = [s for s in sections if step in _list_methods(s)]
        sections = chosen or inner or sections
    return list(dict.fromkeys(key for section in sections for key in section.list_keys()))


def _find_sections(annotation: Any) -> Iterator[type[StudySection]]:
    if isinstance(annotation, type) and issubclass(annotation, StudySection):
        yield annotation
    for inner in get_args(annotation):
        yield from _find_sections(inner)


def _list_methods(section: type[BaseModel]) -> tuple[str, ...]:
    method = section.model_fields.get("method")
    return get_args(method.annotation) if method else ()
