"""The failures a user can act on, and the wording they share."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from typing import TypeVar

Key = TypeVar("Key")
Value = TypeVar("Value")
MOST_LISTED = 20
"""How many problems a message lists, so that it fits on a screen."""


class IntermittencyError(Exception):
    """A failure with a message for the user. The command exits with `exit_code`."""

    exit_code = 1


class InputError(IntermittencyError):
    """Bad input. Each of `problems` names a file, a place, a value and what would be right."""

    exit_code = 2

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        if len(self.problems) == 1:
            return self.problems[0]
        lines = [f"- {problem}" for problem in self.problems[:MOST_LISTED]]
        if len(self.problems) > MOST_LISTED:
            lines.append(f"... and {len(self.problems) - MOST_LISTED} more")
        return "\n".join([f"{len(self.problems)} problems:", *lines])


class InfeasibleError(IntermittencyError):
    """No plan satisfies the model."""

    exit_code = 3


class SolverError(IntermittencyError):
    """The solver gave no optimum: it is missing or ran out of time, or the model is unbounded."""

    exit_code = 5


def listing(names: Iterable[object], most: int = 12) -> str:
    """Names joined by commas, cut short when there are many."""
    texts = [str(name) for name in names]
    more = f" and {len(texts) - most} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more


def suggestion(wrong: object, choices: Iterable[object]) -> str:
    """A sentence that offers the choice nearest to a mistyped name, or else lists them all."""
    distinct = list({str(choice).lower(): choice for choice in choices}.values())
    all_choices = f"The choices are: {listing(distinct, most=20) or 'none'}."
    return suggest_nearest(wrong, distinct) or all_choices


def suggest_nearest(wrong: object, choices: Iterable[object]) -> str:
    """The question "Did you mean ...?", or "" if no choice is near to the mistyped name."""
    by_lower = {str(choice).lower(): choice for choice in choices}
    nearest = get_close_matches(str(wrong).lower(), by_lower, n=1)
    return f"Did you mean '{by_lower[nearest[0]]}'?" if nearest else ""


@contextmanager
def collect_problems(problems: list[str]) -> Iterator[None]:
    """Add the block's input problems to a list and go on, so that all are reported at once."""
    try:
        yield
    except InputError as error:
        problems += [problem for problem in error.problems if problem not in problems]


def read_each(read: Callable[[Key], Value], keys: Iterable[Key]) -> dict[Key, Value]:
    """What is read for each key, or else the input problems of all of them at once."""
    found, problems = {}, list[str]()
    for key in keys:
        with collect_problems(problems):
            found[key] = read(key)
    if problems:
        raise InputError(*problems)
    return found
