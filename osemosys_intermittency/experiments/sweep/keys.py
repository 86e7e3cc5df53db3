"""Keys written with dots, such as `system.generators.wind.life`, and their places in a study."""

from collections.abc import Iterator, Mapping
from itertools import chain
from types import UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from ...errors import InputError, suggestion
from ...study.base import StudySection
from ...study.document import KeyPath


def locate(key: str, content: Mapping[str, Any], schema: type[StudySection]) -> KeyPath:
    """Find the place in a study that a dotted key means.

    A setting may be absent from the study, but a name must be in it. A mistyped name would
    otherwise add a technology that costs nothing.
    """
    place: list[str | int] = []
    kinds: list[Any] = [schema]
    written: Any = content
    rest = key
    while True:
        steps = _list_next_keys(kinds, written)
        # A name may have dots in it.
        fitting = [step for step in steps if f"{rest}.".startswith(f"{step}.")]
        if not fitting:
            raise InputError(_explain_absence(place, rest.partition(".")[0], steps, written))
        step = max(fitting, key=lambda step: len(str(step)))
        place.append(step)
        if rest == str(step):
            return tuple(place)
        kinds, written, rest = steps[step], _get_child(written, step), rest[len(str(step)) + 1 :]


def put_value(content: Any, place: KeyPath, value: Any) -> Any:
    """Copy a study's content with a value in its place. Parts not on the way there are shared."""
    if not place:
        return value
    step = place[0]
    changed: Any = list(content) if isinstance(content, list | tuple) else dict(content or {})
    changed[step] = put_value(_get_child(content, step), place[1:], value)
    return changed


def _get_child(written: Any, step: Any) -> Any:
    return written[step] if isinstance(written, list | tuple) else (written or {}).get(step)


def _list_next_keys(kinds: list[Any], written: Any) -> dict[str | int, list[Any]]:
    """The keys that may come next, and the types that each may have."""
    steps: dict[str | int, list[Any]] = {}
    for kind in chain.from_iterable(map(_unwrap_type, kinds)):
        found: dict[Any, Any] = {}
        if get_origin(kind) is list and isinstance(written, list | tuple):
            found = dict.fromkeys(range(len(written)), get_args(kind)[0])
        elif get_origin(kind) is dict and isinstance(written, Mapping):
            found = dict.fromkeys(written, get_args(kind)[1])
        elif hasattr(kind, "model_fields") and isinstance(written, Mapping | None):
            found = {k: kind.model_fields[name].annotation for k, name in kind.list_keys().items()}
        for step, inner in found.items():
            steps.setdefault(step, []).append(inner)
    return steps


def _unwrap_type(kind: Any) -> Iterator[Any]:
    """The plain types that an annotation allows, without unions and constraints."""
    if get_origin(kind) is Annotated:
        yield from _unwrap_type(get_args(kind)[0])
    elif get_origin(kind) in (Union, UnionType):
        for member in get_args(kind):
            yield from _unwrap_type(member)
    else:
        yield kind


def _explain_absence(
    place: list[str | int], step: str, steps: Mapping[Any, Any], written: Any
) -> str:
    above = ".".join(map(str, place)) or "the study"
    if steps:
        return f"{above} has no key '{step}'. {suggestion(step, steps)}"
    if written:
        return f"{above} is '{written}', which has no key '{step}'."
    return f"{above} has no key '{step}'. A name must be in the study before it can be swept."
