"""Names with *, ? and [12] as wildcards."""

import re
from collections.abc import Collection, Iterable, Mapping
from fnmatch import fnmatchcase
from typing import TypeVar

from ..errors import listing, suggest_nearest

Value = TypeVar("Value")
IN_REGION = " in "
"""Parts a name from its region in a key such as "PV in NORTH"."""


def matches(pattern: str, name: str) -> bool:
    """Whether a name fits a pattern.

    Brackets list the characters allowed at a place, or else stand for themselves.
    """
    return fnmatchcase(name, pattern) or fnmatchcase(name, pattern.replace("[", "[[]"))


def escape_pattern(name: str) -> str:
    """The pattern that matches this name and no other."""
    return re.sub(r"[*?[]", r"[\g<0>]", name)


def matches_any(patterns: Iterable[str], name: object) -> bool:
    return any(matches(pattern, str(name)) for pattern in patterns)


def look_up_by_pattern(by_pattern: Mapping[str, Value], name: object) -> Value | None:
    """What is given under the name itself, or else under the first pattern that matches it."""
    if str(name) in by_pattern:
        return by_pattern[str(name)]
    return next(
        (value for pattern, value in by_pattern.items() if matches(pattern, str(name))), None
    )


def look_up_in_region(
    by_pattern: Mapping[str, Value], name: object, region: object
) -> Value | None:
    """What is given for a name in one region.

    Keys such as "PV in A" hold for some regions only, and come before those that name no region.
    """
    parts = [(*key.rpartition(IN_REGION), value) for key, value in by_pattern.items()]
    regional: dict[str, Value] = {}
    for member, _, where, value in sorted(parts, key=lambda part: part[2] != str(region)):
        if member and matches(where, str(region)):
            regional.setdefault(member, value)
    found = look_up_by_pattern(regional, name)
    return look_up_by_pattern(by_pattern, name) if found is None else found


def find_unmatched_in_regions(
    key: str,
    patterns: Collection[str],
    names: Collection[object],
    regions: Collection[object],
    kind: str = "technology",
) -> list[str]:
    """As `unmatched`, for a key whose patterns may name regions."""
    problems = []
    for pattern in patterns:
        member, _, where = pattern.rpartition(IN_REGION)
        if member and find_unmatched(key, [pattern], names):
            problems += find_unmatched(key, [member], names, kind)
            problems += find_unmatched(key, [where], regions, "region")
        else:
            problems += find_unmatched(key, [pattern], names, kind)
    return problems


def find_unmatched(
    key: str, patterns: Collection[str], names: Collection[object], kind: str = "technology"
) -> list[str]:
    """A problem for each of a study key's patterns that matches none of the candidates."""
    problems = []
    for pattern in patterns:
        if not any(matches(pattern, str(name)) for name in names):
            choices = f"The choices are: {listing(dict.fromkeys(names), most=20) or 'none'}."
            hint = f"{suggest_nearest(pattern, names)} {choices}".lstrip()
            problems.append(f"{key}: '{pattern}' matches no {kind}. {hint}")
    return problems
