"""The loop over all of a model's years: each round cuts off every year that fails."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from math import inf
from time import monotonic

import numpy as np

from ...arrays import Ints
from ...dataset.cut_data import CutRow
from ...dataset.grid import Grid
from ...dataset.results import SOLVED_VARIABLES
from ...errors import InfeasibleError, listing
from ...replay.allowance import Allowance
from ...replay.events import dates_of, droughts
from ...replay.model.cuts import cut_row
from ...replay.model.networks import YearNetwork
from ...replay.model.sizes import Sizes
from ...replay.network.cuts import NetworkCut, network_cut
from ...replay.network.graph import Network
from ...replay.outages.sampling import sampled_networks
from ...solvers.base import Solution, Status
from ...study.schema import Reliability
from ..cut_rows import CutRows
from ..loop import LEAST_MARGIN, Ending
from ..master import PER_MILLION
from ..solving.problem import Problem
from ..stopwatch import Progress
from .inputs import ModelInputs
from .outcome import ModelRepair
from .replaying import target_of

MARGIN = 0.02
"""Cuts aim this share of the allowance inside it. A wider one than a `system` has saves rounds."""
OUTAGE_MARGIN = 0.4
OUTAGE_SAMPLES = 30
"""Each sample takes a linear programme, so a plan is made on few and checked on many."""
BINDING = 1.0
"""A cut binds if the plan is within this many millionths of demand of it."""

Found = list[tuple[NetworkCut, Network]]


@dataclass
class YearsLoop:
    inputs: ModelInputs
    reliability: Reliability
    problem: Problem
    slice_of_hour: Ints | None
    progress: Progress
    _droughts: list[Ints] = field(default_factory=list)

    def repair(self, solution: Solution) -> tuple[Solution, list[CutRow], ModelRepair]:
        """From the optimum without cuts to the last plan, with the cuts that it was made under."""
        rows, first = CutRows(self.problem), solution.objective
        deadline = monotonic() + (self.reliability.time_limit or inf)
        ending, iteration = Ending.MET, 1
        while new := list(self._cuts(solution, iteration)):
            if iteration >= self.reliability.max_iterations or monotonic() > deadline:
                ending = Ending.TIME_LIMIT if monotonic() > deadline else Ending.ITERATION_LIMIT
                break
            kept = len(rows.rows)
            for row, dates in new:
                rows.put(len(rows.rows), row)
                self._droughts.append(dates)
            attempt = self.problem.solver.solve()
            if attempt.status is Status.TIME_LIMIT:
                ending = Ending.TIME_LIMIT
                del rows.rows[kept:]
                break
            solution, iteration = self._optimum(attempt, new), iteration + 1
        binding = [
            dates
            for row, dates in zip(rows.rows, self._droughts, strict=False)
            if rows.value(row, solution.values) <= row.bound + BINDING
        ]
        time = self.inputs.record.time
        table = droughts(binding, np.zeros(len(time)), time)[["first_hour", "last_hour", "hours"]]
        return solution, rows.rows, ModelRepair(ending, iteration, len(rows.rows), first, table)

    def _cuts(self, solution: Solution, iteration: int) -> Iterator[tuple[CutRow, Ints]]:
        """A year that fails gets its own cut, and that of any other year which it fails too."""
        self.progress(f"Repairing the plan: round {iteration}, cost {solution.objective:,.6g}")
        tables = self.problem.matrix.variables(solution.values, SOLVED_VARIABLES)
        sizes, networks = Sizes(Grid(self.problem.effective), tables), self.inputs.networks
        failing: dict[int, Found] = {}
        for year in range(sizes.capacity.shape[-1]):
            if found := self._find(networks.of(year, sizes, self.slice_of_hour).network):
                failing[year] = found
        learnt = [found[0][0] for found in failing.values()]
        for year, found in failing.items():
            own = networks.of(year, sizes, self.slice_of_hour)
            yield self._row(own, found, sizes, OUTAGE_SAMPLES if self._has_outages else 1)
            if self._has_outages:
                continue
            allowed = self._allowance(own.network, 0.5).energy
            others = [cut for cut in learnt if cut is not found[0][0]]
            short = [
                c.terms(own.network).left_by(own.network) - c.shed_prices @ allowed for c in others
            ]
            for n in np.argsort(short)[::-1][:2]:
                if short[n] > 0:
                    yield self._row(own, [(others[n], own.network)], sizes, 1)

    @property
    def _has_outages(self) -> bool:
        return self.inputs.study.outages is not None

    def _find(self, network: Network) -> Found:
        if not any(node.demand.any() for node in network.nodes):
            return []
        allowance, outages = self._allowance(network, 0.5), self.inputs.study.outages
        if outages is None:
            cut = network_cut(network, replace(allowance, share=max(allowance.share, 0)))
            return [(cut, network)] if cut else []
        # Expected shortage is the mean over samples, so any sample's shortage counts.
        nothing = Allowance(0.0, allowance.starts[:1], allowance.demand.sum(keepdims=True))
        samples = sampled_networks(network, outages, outages.seed, OUTAGE_SAMPLES)
        found = [(cut, sample) for sample in samples if (cut := network_cut(sample, nothing))]
        expected = sum(cut.terms(sample).left_by(sample) for cut, sample in found) / OUTAGE_SAMPLES
        return found if expected > max(allowance.energy.sum(), 0) else []

    def _allowance(self, network: Network, of_margin: float) -> Allowance:
        target = target_of(self.inputs, network)
        margin = max((OUTAGE_MARGIN if self._has_outages else MARGIN) * target.share, LEAST_MARGIN)
        return replace(target, share=target.share - of_margin * margin)

    def _row(
        self, own: YearNetwork, found: Found, sizes: Sizes, samples: int
    ) -> tuple[CutRow, Ints]:
        aim, first = self._allowance(own.network, 1.0), found[0][0]
        allowed = aim.energy.sum() * samples if samples > 1 else first.shed_prices @ aim.energy
        slices = self.slice_of_hour
        if slices is None:
            slices = self.inputs.mapped.old.known("Demand")
        scale = PER_MILLION / aim.demand.sum() / samples
        row = cut_row(self.inputs.networks, own, found, sizes, slices, float(allowed), scale)
        return row, np.concatenate([cut.droughts for cut, _ in found])

    def _optimum(self, solution: Solution, new: list[tuple[CutRow, Ints]]) -> Solution:
        try:
            return self.problem.require_optimum(solution)
        except InfeasibleError as error:
            time = self.inputs.record.time
            spans = droughts([dates for _, dates in new], np.zeros(len(time)), time)
            longest = spans.nlargest(3, "hours")
            dates = "; ".join(map(dates_of, longest["first_hour"], longest["last_hour"]))
            years = listing(sorted({row.year for row, _ in new}))
            raise InfeasibleError(
                f"No plan can meet the target of {self.reliability.max_unserved_share * 100:g}% "
                f"unserved. Still short were {years}, in the weather of {dates}. {error}"
            ) from None
