"""Studies and summaries as plain data: mappings and lists, one inside the other."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any


def flatten(keys: Mapping[str, Any], above: str = "") -> Iterator[tuple[str, Any]]:
    """Each value that has no keys of its own, with dots between the levels of its key."""
    for key, value in keys.items():
        if isinstance(value, Mapping) and value:
            yield from flatten(value, f"{above}{key}.")
        else:
            yield f"{above}{key}", value


def change_leaves(value: Any, kind: type, change: Callable[[Any], Any]) -> Any:
    """A copy in which each value of this kind is changed."""
    if isinstance(value, Mapping):
        return {key: change_leaves(inner, kind, change) for key, inner in value.items()}
    if isinstance(value, list):
        return [change_leaves(inner, kind, change) for inner in value]
    return change(value) if isinstance(value, kind) else value


def format_value(value: Any) -> str:
    """A value as it would be written in a study."""
    if isinstance(value, Mapping):
        return (
            "{" + ", ".join(f"{key}: {format_value(inner)}" for key, inner in value.items()) + "}"
        )
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(format_value, value)) + "]"
    if isinstance(value, bool):
        return str(value).lower()
    return "null" if value is None else str(value)
