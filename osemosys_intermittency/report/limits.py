"""The yearly limits of a model that a market or a pathway does not keep, in words."""

from collections import defaultdict
from collections.abc import Iterable

from ..errors import listing
from ..simulation.yearly_limits import Breach
from .words import amount, spans


def name_breaches(exceeded: Iterable[Breach]) -> list[str]:
    """A clause for a verdict, if any limit is exceeded."""
    names = list(dict.fromkeys(f"{one.parameter} of {one.member}" for one in exceeded))
    subject = " and ".join(names) if len(names) == 2 else listing(names, 2)
    return [f"{subject} {'is' if len(names) == 1 else 'are'} not kept"] * bool(names)


def describe_breaches(exceeded: Iterable[tuple[int, Breach]]) -> list[str]:
    """A phrase for each limit, with its years and its worst figure, in the model's units."""
    by_limit = defaultdict[str, dict[int, Breach]](dict)
    for year, one in exceeded:
        by_limit[f"{one.parameter} of {one.member}"][year] = one
    phrases = []
    for name, years in by_limit.items():
        worst = max(years.values(), key=lambda one: abs(one.reached - one.limit))
        scale = abs(worst.limit)
        figures = f"{amount(worst.reached, scale=scale)} against {amount(worst.limit, scale=0)}"
        if worst.parameter == "REMinProductionTarget":
            figures = f"{amount(worst.limit - worst.reached, scale=scale)} short"
        figures = "at worst " * (len(years) > 1) + figures
        phrases.append(f"{name} in {spans(sorted(years))} ({figures})")
    return phrases
