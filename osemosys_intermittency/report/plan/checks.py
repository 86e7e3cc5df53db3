"""What the certificate checked, what failed it, and the guesses that a verdict rests on."""

from collections.abc import Iterator

from ...errors import listing
from ...planning.checked import Checked
from ..words import percent

_USES = {
    "hourly": "follows the hourly demand",
    "by_slice": "keeps the model's own profile by slice",
    "flexible": "was free to move in time",
}


def list_doubts(checked: Checked) -> Iterator[str]:
    """What belongs in the verdict itself."""
    if checked.failures:
        rows = (f"{name} by {percent(share)}" for name, share in checked.failures)
        yield f"It is no solution of the model, for it passes {listing(rows, 3)}."
    if checked.unweathered:
        yield (
            f"{listing(checked.unweathered, 6)} seems to run on wind or sun, and has no hourly "
            "series: give it one in `model.capacity_factor`, or list it in `model.as_written`."
        )
    yield from checked.free


def describe_check(checked: Checked, hours: int) -> Iterator[str]:
    uses = [
        f"{percent(share)} {_USES[kind]}" for kind, share in checked.use.items() if share > 5e-4
    ]
    yield (
        f"That is {hours:,} hours, with all domestic use of electricity in them: "
        f"{', and '.join(uses)}."
    )
    if not checked.failures:
        yield (
            f"Put into the model's own {checked.rows:,} equations and into each hour's, the plan "
            f"passes none by more than {percent(max(checked.largest_violation, 1e-6), 1)}."
        )
    yield from (f"Taken for granted. {guess}" for guess in checked.guesses)
