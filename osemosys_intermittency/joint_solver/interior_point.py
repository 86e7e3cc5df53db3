"""The primal-dual interior-point method on the yearly part and its blocks together.

It is Mehrotra's predictor-corrector (1992, SIAM J. Optim. 2, 575-601). Each iteration condenses
every block into a dense matrix, factors the yearly normal equations with those in them, and lets
the blocks finish their own steps: the Schur complement scheme of PIPS-IPM++ (arXiv 2412.07731).

Among millions of hourly bounds, some are always in the way of a step. So a step may `overshoot`
the first of them, and the few variables concerned stop short of their bounds by themselves. The
mean over the blocks counts: among dozens, there is nearly always one whose hours are in a turmoil.

A yearly bound stands against thousands of hourly ones, so its barrier has a greater `weight`. With
the blocks condensed, a yearly direction costs next to nothing, so it alone gets further correctors.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ..arrays import Floats, Ints
from .block import BlockState
from .normal_equations import NormalEquations
from .standard_form import StandardForm

Map = Callable[..., Iterable[Any]]
"""The built-in `map`, or that of a pool of threads."""

_SIDES = np.array([[1.0], [-1.0]])
LONG_STEP = 0.9
SETTLING = 100.0
"""Within this factor of the least gap, the hours keep their weights. Equal prices would otherwise
change ranks at every step, and the steps that follow those weights would never come to rest."""
HIGH_PRICE = 1e4
"""A price above this may fall ever more freely. Those of a first iterate are far too high."""
FEASIBLE = 1e-7
"""The share of its size by which HiGHS lets a row be off, and so by which a given plan may be."""
STRAY = 5.0
"""A product x v that is off its target by more than this factor is corrected."""


@dataclass(frozen=True)
class Tuning:
    weight: float = 0.3
    """Of a yearly bound, as a share of a block's hours."""
    total_weight: float = 0.4
    """The most of all yearly bounds together, as a multiple of that of all hourly ones."""
    scarcity: float = 2.0
    """How much weight the hours get by their rank in price, against that which all get alike."""
    damping: float = 1e-10
    """Caps the weights of the normal equations. It pulls towards the last iterate, not to zero."""
    regularisation: float = 1e-12
    """Pulls the yearly prices towards their last values, which moves no optimum (Altman and Gondzio
    1999, Optim. Methods Softw. 11, 275-302). Rows that leave no interior, or that padding has made
    infeasible by a hair, would otherwise drive theirs up until no digit is left."""
    overshoot: float = 12.0
    """How far a step may go beyond the first hourly bound in its way, as a multiple."""
    to_boundary: tuple[float, float] = (0.7, 0.9)
    """The share of the way to the bounds that is gone, in short steps and in full ones."""
    centring: tuple[float, float] = (0.1, 0.2)
    """The least and the most share of the gap that a step aims to leave."""
    correctors: int = 6
    """The most of Gondzio's centrality correctors in an iteration."""
    caution: float = 1.0
    """The products x v at the start, as a multiple of what a first full step suggests. With too
    little, the gap closes before the errors do, and the steps get short."""
    first_size: float = 3.0
    first_product: float = 30.0
    """The least distance from a bound at the start, and the least product x v."""


@dataclass(frozen=True)
class Iterate:
    """Where an iteration has got to. Costs are scaled, and errors are shares of mean demand."""

    cost: float
    gap: float
    primal_error: float
    worst_hour: float
    """The largest error of any row in any one hour."""
    valued_error: float
    """What the errors in the rows and in the prices are worth."""
    rounding: float
    """The part of that which is of yearly rows that hold to within `FEASIBLE`."""


@dataclass(frozen=True)
class _Step:
    """Of the yearly part."""

    values: Floats
    duals: Floats
    bound_duals: Floats
    lengths: Floats
    """The longest primal and dual steps that its own bounds allow."""


class InteriorPoint:
    def __init__(
        self, form: StandardForm, blocks: Sequence[BlockState], tuning: Tuning, each: Map
    ) -> None:
        self.form, self.blocks, self.tuning, self.each = form, blocks, tuning, each
        self.transposed = form.matrix.T.tocsr()
        self.has = np.isfinite([form.lower, form.upper])
        self.is_free = ~self.has.any(axis=0)
        shares = np.exp(form.spread(np.log([block.weight for block in blocks]))[1])
        hourly = sum(block.hours * block.width * block.weight for block in blocks)
        most = tuning.total_weight * hourly / max((shares * self.has).sum(), 1.0)
        weight = min(tuning.weight * max(block.hours for block in blocks), most)
        self.weights = max(weight, 1.0) * shares
        self.sharpness = 1.0
        """Lower it, and the yearly columns that are not wanted go to zero sooner than the gap."""
        self.least_gap = 0.0
        """No step aims below it. The steps then get longer, and clear the errors that are left."""
        self.normal = NormalEquations(form)

    def iterate(self, place: Callable[[Self], None] | None = None) -> Iterator[Iterate]:
        """Iterates without end. The blocks and `values` are at the one last given.

        `place` moves the method to its first one.
        """
        self._start(np.full(len(self.weights), self.tuning.first_size), self.tuning.first_product)
        place(self) if place else self._restart()
        primal = dual = near = 0.0
        while True:
            yield self._advance(primal * near, dual * near, 1 - near)
            self._factorise()
            primal, dual = self._choose_direction()
            least, most = self.tuning.to_boundary
            near = max(least, most * min(primal, dual))

    def raise_costs(self, columns: Ints, more: Floats) -> None:
        """Make columns that have a lower bound dearer, between two iterates."""
        self.form.cost[columns] += more
        self.bound_duals[0, columns] += more

    def _restart(self) -> None:
        """Start again, as far from the bounds as a first full step shows the solution to be.

        This is after Gertz, Nocedal and Sartenaer (2004), Appl. Math. Lett. 17, 945-952.
        """
        self._advance(0.0, 0.0, 1.0)
        self._factorise()
        self._direct(0.0, 0.0, -self.bound_duals)
        sizes = np.maximum(np.abs(self.step), self.tuning.first_size)
        duals = np.abs(self.bound_step).max(axis=0)
        product = np.quantile(sizes * duals / self.weights, 0.9) * self.tuning.caution
        self._start(sizes, max(self.tuning.first_product, float(product)))

    def _start(self, sizes: Floats, product: float) -> None:
        form, products = self.form, self.weights * product
        reach = np.minimum(sizes, (form.upper - form.lower) / 2)
        self.duals = np.zeros(len(form.right))
        reach = np.minimum(reach, products / np.maximum(form.cost, 1e-9))
        from_lower = self.has[0] & (np.abs(form.lower) <= np.abs(form.upper))
        values = np.where(from_lower, form.lower + reach, form.upper - reach)
        self.values = np.where(self.is_free, 0.0, values)
        self.room = np.where(self.has, _SIDES * (self.values - [form.lower, form.upper]), 1.0)
        self.bound_duals = self.has * products / self.room
        self.step, self.bound_step, self.dual_step = 0 * self.values, 0 * self.room, 0 * self.duals
        wanted = form.right - form.matrix @ self.values
        self._on_blocks(lambda block, rows: block.start(wanted[rows][: block.ports], product))

    def _on_blocks(self, work: Callable[[BlockState, slice], Any]) -> list[Any]:
        return list(self.each(work, self.blocks, self.form.rows_of_block))

    def _advance(self, primal: float, dual: float, kept: float) -> Iterate:
        form = self.form
        self.values = self.values + primal * self.step
        self.room += primal * self.has * _SIDES * self.step
        self.bound_duals += dual * self.bound_step
        self.duals += dual * self.dual_step

        def work(block: BlockState, rows: slice) -> Floats:
            return block.advance(primal, dual, kept, self.duals[rows].copy())

        gaps, errors, worst, valued = np.transpose(self._on_blocks(work))
        self.residual = form.right - form.matrix @ self.values
        for block, rows in zip(self.blocks, form.rows_of_block, strict=True):
            self.residual[rows] -= block.outputs
        self.mispriced = form.cost - self.transposed @ self.duals
        self.mispriced -= self.bound_duals[0] - self.bound_duals[1]
        self.gap = float(gaps.sum() + np.vdot(self.room, self.bound_duals))
        sizes = form.row_sizes + abs(form.matrix) @ np.abs(self.values)
        misjudged = valued.sum() + np.abs(self.mispriced * self.values).sum()
        off, worth = np.abs(self.residual / sizes), np.abs(self.duals * self.residual)
        error, cost = max(errors.max(), off.max(initial=0)), form.cost @ self.values
        figures = error, worst.max(), misjudged + worth.sum(), worth @ (off <= FEASIBLE)
        return Iterate(float(cost), self.gap, *map(float, figures))

    def _factorise(self) -> None:
        tuning, damping = self.tuning, self.tuning.damping
        if self.gap > SETTLING * self.least_gap:
            self._on_blocks(lambda block, _: block.emphasise_scarcity(tuning.scarcity))
        hourly = sum(block.barrier_weight for block in self.blocks)
        self.product = self.gap / (hourly + self.sharpness * (self.weights * self.has).sum())
        freely = self.is_free * 0.01 * self.product / (1 + self.values**2)
        stiffness = (self.bound_duals / self.room).sum(axis=0) + (damping + freely) * self.weights
        self.theta = 1 / stiffness
        self.dense = self._on_blocks(lambda block, _: block.condense(damping))
        falling = np.abs(self.duals) * (self.duals * self.residual < 0)
        pull = tuning.regularisation / (1 + falling / HIGH_PRICE)
        self.normal.factorise(self.theta, self.dense, pull)

    def _choose_direction(self) -> tuple[float, float]:
        room, duals = self.room, self.bound_duals
        primal, dual, reached = self._direct(0.0, 0.0, -duals)
        centring = float(np.clip((reached / self.gap) ** 3, *self.tuning.centring))
        least = min(self.least_gap / self.gap, 1.0)
        target = self.product * max(centring, least)
        trust = min(primal, dual) ** 0.5 * (1 - least) ** 2  # It is of a step that aims at zero.
        wanted = self.sharpness * self.weights * target
        wanted = wanted - trust * _SIDES * self.step * self.bound_step
        return self._direct(target, trust, self.has * (wanted / room - duals))[:2]

    def _direct(self, target: float, trust: float, push: Floats) -> tuple[float, float, float]:
        """Find one direction. Returns its longest steps, and the gap that those would leave."""
        form, room, duals = self.form, self.room, self.bound_duals
        wanted = self.residual.copy()
        outputs = self._on_blocks(lambda block, _: block.aim(target, trust))
        for own, rows in zip(outputs, form.rows_of_block, strict=True):
            wanted[rows] -= own
        step = self._solve_yearly(wanted, push)
        if target:
            step = self._correct(step, wanted, push, self.sharpness * self.weights * target)
        self.step, self.dual_step, self.bound_step = step.values, step.duals, step.bound_duals
        moves = self.has * _SIDES * self.step

        found = np.array(self._on_blocks(lambda block, rows: block.direct(self.dual_step[rows])))
        hourly = found[:, :2].mean(axis=0) / self.tuning.overshoot
        primal, dual = np.minimum(step.lengths, 1 / np.maximum(hourly, 1.0))
        pairs = ((moves, duals), (room, self.bound_step), (moves, self.bound_step))
        sums = found[:, 2:].sum(axis=0) + [np.vdot(*pair) for pair in pairs]
        return primal, dual, self.gap + float(sums @ [primal, dual, primal * dual])

    def _solve_yearly(self, wanted: Floats, push: Floats, refine: bool = False) -> _Step:
        """Newton's step with the blocks condensed. It makes no pass over the hours."""
        form, room, duals = self.form, self.room, self.bound_duals
        step, dual_step = self.theta * (push[0] - push[1] - self.mispriced), np.zeros(len(wanted))
        for _ in range(1 + refine):
            left = wanted - form.matrix @ step
            for dense, rows in zip(self.dense, form.rows_of_block, strict=True):
                left[rows] -= dense @ dual_step[rows]
            change = self.normal.solve(left)
            dual_step += change
            step = step + self.theta * (self.transposed @ change)
        moves = self.has * _SIDES * step
        bound_step = push - duals * moves / room
        falls = -moves / room, -bound_step / np.where(self.has, duals, 1.0)
        lengths = 1 / np.array([own.max(initial=1.0) for own in falls])
        return _Step(step, dual_step, bound_step, lengths)

    def _correct(self, step: _Step, wanted: Floats, push: Floats, targets: Floats) -> _Step:
        """Push the yearly products that would stray furthest back, while that lengthens the step.

        These are the correctors of Gondzio (1996), Comput. Optim. Appl. 6, 137-156.
        """
        for _ in range(self.tuning.correctors):
            if step.lengths.min() > LONG_STEP:
                break
            primal, dual = np.minimum(1.3 * step.lengths + 0.15, 1.0)
            products = self.room + primal * _SIDES * step.values
            products *= self.bound_duals + dual * step.bound_duals
            change = products.clip(targets / STRAY, targets * STRAY) - products
            pushed = push + self.has * change.clip(min=-targets * STRAY) / self.room
            longer = self._solve_yearly(wanted, pushed)
            if longer.lengths.sum() < 1.01 * step.lengths.sum():
                break
            step, push = longer, pushed
        return self._solve_yearly(wanted, push, refine=True)
