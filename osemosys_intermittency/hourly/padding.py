"""The hourly problem with more demand than is expected, which is how a plan gets a margin.

Only loads change. So the prices of the padded problem suit the true one, and give it a close bound.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..joint_solver.problem import Block, HourlyProblem, Series, Term
from ..joint_solver.spool import OnDemand
from .formulation import Formulation

Padding = Mapping[int, Floats | float]
"""By model year, the share by which the use of electricity is raised in each hour, or in all."""


def pad_demand(
    formulation: Formulation, padding: Padding, everywhere: float = 0.0, keeps_reserves: bool = True
) -> HourlyProblem:
    """Besides, each load at any node is raised by the share `everywhere`.

    Unless it `keeps_reserves`, no reserve or floor is asked for.
    """
    problem = formulation.problem

    def pad(number: int) -> Block:
        block, shapes = problem.blocks[number], dict[int, Floats]()
        year, more = formulation.years[block.year], padding.get(block.year, 0.0)
        hours, own = year.hours, year.blocks.index(number)

        def raise_terms(series: Series, share: Floats | float) -> Series:
            terms = []
            for term in series:
                if term.scale > 0 and isinstance(share, np.ndarray):
                    if id(term.shape) not in shapes:
                        shapes[id(term.shape)] = term.shape * (1 + share[formulation.spans[own]])
                    term = replace(term, shape=shapes[id(term.shape)])
                elif term.scale > 0:
                    term = replace(term, scale=term.scale * (1 + float(share)))
                terms.append(term)
            return tuple(terms)

        counted, flat = hours.scope.counted, np.ones(block.hours)
        rows = {row for at, row in hours.node.items() if at[1] in counted}
        sheds = {
            (year.flows[pool][own],) for at, pool in hours.shedding.items() if at[1] in counted
        }
        given_up = hours.operation.needs.values() if hours.operation and not keeps_reserves else ()
        loads = (
            raise_terms(load, more)
            if n in rows
            else (Term(flat, -hours.scale),)
            if n in given_up
            else load
            for n, load in enumerate(block.loads)
        )
        plants = (
            replace(one, capacity=raise_terms(one.capacity or (), more))
            if one.flows in sheds
            else one
            for one in block.plants
        )
        return replace(
            block,
            loads=tuple(raise_terms(load, everywhere) for load in loads),
            plants=tuple(plants),
        )

    blocks = OnDemand(len(problem.blocks), pad)
    return replace(problem, blocks=blocks if problem.is_long else tuple(blocks))
