"""What was checked of a model's plan, and what the check rests on."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Checked:
    largest_violation: float
    """Of any row of the model or of its hours, as a share of that row's own size."""
    failures: Sequence[tuple[str, float]]
    """Those beyond the tolerance, the largest first."""
    rows: int
    guesses: Sequence[str]
    unweathered: Sequence[str] = ()
    """Wind and solar plants that ran with no series."""
    free: Sequence[str] = ()
    """Sentences on what the plan builds for free and without limit."""
    use: Mapping[str, float] = field(default_factory=dict)
    """The shares of electricity use by what shapes them."""

    @property
    def passes(self) -> bool:
        return not (self.failures or self.unweathered)
