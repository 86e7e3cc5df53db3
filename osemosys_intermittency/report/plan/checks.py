"""What the certificate checked, what failed it, and the guesses that a verdict rests on."""

from collections.abc import Iterator

from ...errors import listing
from ...planning.checked import Checked
from ...planning.years_replay import YearsReplay
from ..words import percent

CHECKS = "How this was checked"
"""The title of the section that has what the first screen spares its reader."""
_USES = {
    "hourly": "follows the hourly demand",
    "by_slice": "keeps the model's own profile by slice",
    "flexible": "was free to move in time",
}


def list_doubts(checked: Checked) -> Iterator[str]:
    """What belongs in the verdict itself. `explain_doubts` has the names and what to do."""
    if checked.failures:
        yield "It breaks some of the model's own rules."
    if checked.unweathered:
        yield (
            f"No hourly series is given for {listing(checked.unweathered, 6)}, which the data "
            "suggests is wind or solar."
        )
    yield from (f"{text.rpartition('. ')[0]}." for text in checked.free)


def explain_doubts(checked: Checked) -> Iterator[str]:
    if checked.failures:
        rows = (f"{name} by {percent(share)}" for name, share in checked.failures)
        yield f"It is not a solution of the model: it violates {listing(rows, 3)}."
    if checked.unweathered:
        yield (
            f"Give a series for {listing(checked.unweathered, 6)} in `model.capacity_factor`, or "
            "use `model.as_written` to keep the model's own values."
        )
    yield from checked.free


def describe_check(checked: Checked, hours: int) -> Iterator[str]:
    shares = {kind: share for kind, share in checked.use.items() if share > 5e-4}
    uses = [
        f"{percent(share) if len(shares) > 1 else 'all of which'} {_USES[kind]}"
        for kind, share in shares.items()
    ]
    split = ", of which" if len(uses) > 1 else ","
    use = f"{split} {' and '.join(uses)}" * bool(uses)
    yield f"The {hours:,} hours cover the whole domestic use of electricity{use}."
    if not checked.failures:
        yield (
            f"The plan was checked against {checked.rows:,} equations of the model, and against "
            "each hour's balances and limits. All hold to within "
            f"{percent(max(checked.largest_violation, 1e-6), 1)}."
        )


def list_assumptions(replay: YearsReplay | None) -> Iterator[str]:
    if replay and (checked := replay.checked) and checked.guesses:
        yield "The verdict assumes the following."
        yield from checked.guesses
