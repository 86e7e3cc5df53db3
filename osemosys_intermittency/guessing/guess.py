"""What was guessed, and why."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from ..errors import listing


@dataclass(frozen=True)
class Guess:
    """One thing that was guessed about a model, with its reason.

    `members` are taken to be of one `kind`, such as wind, and `series` gives them their shape.

    `doubt` says what the user should check, if anything.
    """

    kind: str
    members: tuple[str, ...]
    reason: str
    doubt: str = ""
    series: str = ""

    def doubting(self, doubt: str) -> "Guess":
        return replace(self, doubt=f"{self.doubt} {doubt}".strip())

    def describe(self) -> str:
        """As a sentence of a verdict."""
        series = f" on the series {self.series}" * bool(self.series)
        members = listing(self.members, most=6)
        return f"{self.kind.capitalize()}: {members}{series} ({self.reason}). {self.doubt}".strip()


def guess_run(runs: list[str]) -> Guess:
    doubt = f"The others are {listing(runs[1:])}. Choose with --case-run NAME or `model.case_run`."
    return Guess("run", (runs[0],), f"the first of the case's {len(runs)}", doubt)


def gather_guesses(guesses: Iterable[Guess]) -> list[Guess]:
    """One guess for all the members of which the same is said."""
    members: dict[Guess, list[str]] = {}
    for guess in guesses:
        members.setdefault(replace(guess, members=()), []).extend(guess.members)
    return [replace(guess, members=tuple(dict.fromkeys(own))) for guess, own in members.items()]
