"""Which of a model's fuels are electricity."""

import re
from collections.abc import Iterable
from typing import TypeVar

from ...errors import InputError, listing
from ...guessing.modes import Mode
from ...study.patterns import matches_any
from ..mapped import Mapped

LINE_EFFICIENCY = 0.7
"""A technology that passes on this much of one fuel as another may be a line."""
THERMAL_INPUT = 1.5, 5
"""The range of a thermal plant's fuel for each unit of output: efficiencies from 67% to 20%."""
_LOOKS_ELECTRIC = re.compile(r"(?i)elc|elec|(^|_)f?el(_|\d|$)")

Step = tuple[int, int]
Vertex = TypeVar("Vertex")


def find_electric_fuels(mapped: Mapped, modes: list[Mode]) -> set[int]:
    """The positions in FUEL of the fuels that are electricity.

    They are those that the study names. Otherwise they are what wind and solar make, the mapped
    demands that this reaches, every fuel on the way, and whatever feeds these through a line.
    """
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
    downstream = find_reachable(made, lines)
    loads = {f for _, f in mapped.series_of_fuel if f in downstream or f in named or not made}
    loads |= {f for f in named if demanded[f]}
    upstream = find_reachable(loads, [(target, source) for source, target in lines])
    electric = made | loads | (downstream & upstream)
    while feeding := named & _find_neighbours(electric, lines) - electric:
        electric |= feeding

    if not electric:
        raise InputError(_ask("It is not clear which fuels are electricity", names))
    if doubtful := _find_thermal_outputs(modes) & {s for s, t in lines if t in electric} - electric:
        fuels = listing(names[fuel] for fuel in sorted(doubtful))
        candidates = [names[fuel] for fuel in sorted(electric | doubtful)]
        raise InputError(_ask(f"{fuels} may be electricity, or a power plant's fuel", candidates))
    return electric


def _ask(doubt: str, candidates: list[str]) -> str:
    return (
        f"{doubt}. List the electricity fuels in `model.electricity`. The candidates are: "
        f"{listing(candidates, most=40)}."
    )


def _find_neighbours(fuels: set[int], steps: Iterable[Step]) -> set[int]:
    return {fuel for step in steps if fuels.intersection(step) for fuel in step}


def find_reachable(starts: set[Vertex], steps: Iterable[tuple[Vertex, Vertex]]) -> set[Vertex]:
    """These, and all that some chain of steps leads to from them."""
    reached = set(starts)
    while further := {target for source, target in steps if source in reached} - reached:
        reached |= further
    return reached


def _find_thermal_outputs(modes: list[Mode]) -> set[int]:
    """Fuels that some technology makes from another with the losses of a thermal plant."""
    least, most = THERMAL_INPUT
    return {
        fuel
        for mode in modes
        for fuel, gives in mode.outputs.items()
        if any(least <= takes.max() / gives.max() <= most for takes in mode.inputs.values())
    }
