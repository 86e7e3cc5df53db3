"""Which of a model's fuels are electricity."""

import re
from collections.abc import Iterable
from typing import TypeVar

from ..errors import InputError, listing
from ..study.patterns import matches_any
from .mapped import Mapped
from .modes import Mode

LINE_EFFICIENCY = 0.7
"""A technology that passes on this much of one fuel as another may be a line."""
_LOOKS_ELECTRIC = re.compile(r"(?i)elc|elec|(^|_)f?el(_|\d|$)")

Step = tuple[int, int]
Node = TypeVar("Node")


def electric_fuels(mapped: Mapped, modes: list[Mode]) -> set[int]:
    """Those the study names. Otherwise those that wind and solar make, the mapped demands that
    they reach, all on the way, and whatever feeds these through a line."""
    names = list(map(str, mapped.dataset.sets["FUEL"]))
    if mapped.model.electricity:
        return {n for n, name in enumerate(names) if matches_any(mapped.model.electricity, name)}
    named = {n for n, name in enumerate(names) if _LOOKS_ELECTRIC.search(name)}
    lines = {
        (source, target)
        for mode in modes
        for source, takes in mode.inputs.items()
        for target, gives in mode.outputs.items()
        if LINE_EFFICIENCY * takes.max() <= gives.max() <= takes.max() and source != target
    }
    # A plant may also make a token, such as the RENTHA that counts towards a renewable target.
    outputs = (set(m.outputs) for m in modes if m.key[:2] in mapped.series_of_technology)
    made = {fuel for fuels in outputs for fuel in fuels & named or fuels}
    demanded = mapped.grid.dense("SpecifiedAnnualDemand").sum(axis=(0, 2))
    downstream = reached(made, lines)
    loads = {f for _, f in mapped.series_of_fuel if f in downstream or f in named or not made}
    loads |= {f for f in named if demanded[f]}
    upstream = reached(loads, [(target, source) for source, target in lines])
    electric = made | loads | (downstream & upstream)
    while feeding := named & _next_to(electric, lines) - electric:
        electric |= feeding

    if not electric:
        raise InputError(_ask("No fuel can be told to be electricity", names))
    if doubtful := _made_in_power_plants(modes) & {s for s, t in lines if t in electric} - electric:
        fuels = listing(names[fuel] for fuel in sorted(doubtful))
        candidates = [names[fuel] for fuel in sorted(electric | doubtful)]
        raise InputError(_ask(f"{fuels} may be electricity, or a power plant's fuel", candidates))
    return electric


def _ask(doubt: str, candidates: list[str]) -> str:
    return (
        f"{doubt}. List the electricity fuels in `model.electricity`. The candidates are: "
        f"{listing(candidates, most=40)}."
    )


def _next_to(fuels: set[int], steps: Iterable[Step]) -> set[int]:
    return {fuel for step in steps if fuels.intersection(step) for fuel in step}


def reached(starts: set[Node], steps: Iterable[tuple[Node, Node]]) -> set[Node]:
    """These, and all that some chain of steps leads to from them."""
    reached = set(starts)
    while further := {target for source, target in steps if source in reached} - reached:
        reached |= further
    return reached


def _made_in_power_plants(modes: list[Mode]) -> set[int]:
    """Fuels that some technology makes from another with the losses of a thermal plant."""
    return {
        fuel
        for mode in modes
        for fuel, gives in mode.outputs.items()
        if any(1.5 <= takes.max() / gives.max() <= 5 for takes in mode.inputs.values())
    }
