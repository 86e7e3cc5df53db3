"""The limits on unserved energy, each of which may be exceeded at a price.

unserved in all  <=  target x domestic use                over the weather, or in each year of it
unserved at a node  <=  10 x target x that node's use     over the weather

What is missing of a reserve or a floor counts as unserved in the first, and not at any node.

A year that misses its target would gain by wasting power. Its use then counts only as far as that
of `FormulationOptions.reference`.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..joint_solver.problem import Flow, Term, sum_weights
from ..model.network.scope import RegionMember
from ..study.schema import NODE_FACTOR
from .loads import average_term
from .options import FormulationOptions
from .pools import Pool
from .year_hours import YearHours
from .yearly_part import YearlyBuilder


@dataclass(frozen=True)
class Budget:
    places: tuple[RegionMember, ...]
    span: slice
    share: float
    """Of what is used at these places in this span of the hours."""
    shed: tuple[int, ...]
    missing: tuple[int, ...]
    """The columns of what goes unserved, and of what is missing of reserves and floors."""
    excess: int
    """The column of what goes unserved beyond it."""
    relief: int | None
    """The column that lifts the limit on the use that counts. It is for the bound alone."""
    is_of_node: bool
    allowance: Mapping[int | None, float]
    """What its row allows: weights on yearly columns, and a constant under None."""

    def allow(self, values: Floats) -> float:
        return sum_weights(self.allowance, values)


def add_budgets(
    part: YearlyBuilder,
    hours: YearHours,
    flows: Mapping[Pool, Sequence[Flow]],
    spans: Sequence[slice],
    options: FormulationOptions,
) -> Iterator[Budget]:
    if (target := options.target) is None:
        return
    counted = {at: pool for at, pool in hours.shedding.items() if at[1] in hours.scope.counted}

    is_capped = not options.sheds_to_target if options.plan else hours.year in options.wasteful

    def add(
        shed: dict[RegionMember, int], span: slice, factor: float, missing: Sequence[int] = ()
    ) -> Budget:
        columns = *shed.values(), *missing
        weights: dict[int | None, float] = defaultdict(float)
        for term in (term for place in shed for term in _list_use(hours, place)):
            weights[term.column] += (
                factor * (target - options.margin) * float(average_term(term, span))
            )
        allowed, excess = weights[None], part.add_column()
        row = {j: -w for j, w in weights.items() if j is not None and w}
        part.add_row(row | dict.fromkeys(columns, 1.0) | {excess: -1.0}, -np.inf, allowed)
        relief = None
        if row and is_capped and options.reference is not None:
            use = sum(_sum_reference(hours, place, span, options.reference) for place in shed)
            most, relief = allowed + factor * (target - options.margin) * use, part.add_column()
            if factor > 1:  # A node may come to use far more, and only a miss rewards waste.
                most = max(most, 2 * target * sum_reference_use(hours, counted, options.reference))
            part.add_row(dict.fromkeys(columns, 1.0) | {excess: -1.0, relief: -1.0}, -np.inf, most)
        return Budget(
            tuple(shed),
            span,
            factor * target,
            tuple(shed.values()),
            tuple(missing),
            excess,
            relief,
            factor > 1,
            weights,
        )

    whole = {place: pool.columns[0] for place, pool in counted.items()}
    lacking = hours.operation.missing.values() if hours.operation else ()
    if options.each_year:
        for number, span in enumerate(spans):
            own = {at: flows[pool][number].activity[0] for at, pool in counted.items()}
            yield add(own, span, 1, [flows[pool][number].activity[0] for pool in lacking])
    else:
        yield add(whole, slice(None), 1, [pool.columns[0] for pool in lacking])
    if len(whole) > 1 and 0 < NODE_FACTOR * target < 1:
        yield from (
            add({place: column}, slice(None), NODE_FACTOR) for place, column in whole.items()
        )


def _list_use(hours: YearHours, place: RegionMember) -> list[Term]:
    return [*hours.demand.get(place, ()), *hours.consumers.get(place, {}).values()]


def _sum_reference(hours: YearHours, place: RegionMember, span: slice, activity: Floats) -> float:
    """What other sectors take at a node, in a span of the hours, if they have these activities."""
    scope, use = hours.scope, 0.0
    for modes in (scope.followers | scope.consumers).values():
        for mode in modes:
            use += max(-hours.net(mode).get(place, 0.0), 0.0) * activity[*mode.key, hours.year]
    terms = [term for term in _list_use(hours, place) if term.column is not None]
    during, always = (sum(average_term(t, own) for t in terms) for own in (span, slice(None)))
    return float(use * during / always) if always else 0.0


def sum_reference_use(
    hours: YearHours, places: Collection[RegionMember], activity: Floats
) -> float:
    """The demand at these nodes, with what other sectors take at these activities."""
    fixed = (term for place in places for term in _list_use(hours, place) if term.column is None)
    others = sum(_sum_reference(hours, place, slice(None), activity) for place in places)
    return others + float(sum(average_term(term, slice(None)) for term in fixed))
