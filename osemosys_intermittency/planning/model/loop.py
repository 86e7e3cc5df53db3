"""The loop over all of a model's years: each round cuts off every year that fails."""

from dataclasses import dataclass, field
from math import inf
from time import monotonic

import numpy as np
import pandas as pd

from ...dataset.grid import Grid
from ...dataset.results import SOLVED_VARIABLES
from ...dispatch.events import dates_of, droughts
from ...errors import InfeasibleError, listing
from ...model.sizes import Sizes
from ...solvers.base import Solution, Status
from ...study.schema import Reliability
from ..cut_rows import CutRows
from ..loop import Ending
from ..solving.problem import Problem
from ..stopwatch import Progress
from .cut_finder import CutFinder, DatedCut
from .outcome import ModelRepair

BINDING = 1.0
"""A cut binds if the plan is within this many millionths of demand of it."""


@dataclass
class YearsLoop:
    """It keeps its cuts, so that those of a quick model can start a slow one on the same slices."""

    finder: CutFinder
    reliability: Reliability
    progress: Progress
    cuts: list[DatedCut] = field(default_factory=list)
    _objectives: list[float] = field(default_factory=list)
    _started: float = field(default_factory=monotonic)

    def repair(self, problem: Problem) -> tuple[Solution, ModelRepair]:
        rows, ending = CutRows(problem), Ending.MET
        solution = self._optimum(problem, self._solved(rows, self.cuts), self.cuts)
        while new := self._failed_by(problem, solution):
            if monotonic() - self._started > (self.reliability.time_limit or inf):
                ending = Ending.TIME_LIMIT
            elif len(self._objectives) >= self.reliability.max_iterations:
                ending = Ending.ITERATION_LIMIT
            elif (attempt := self._solved(rows, new)).status is Status.TIME_LIMIT:
                ending = Ending.TIME_LIMIT
            else:
                solution = self._optimum(problem, attempt, new)
                self.cuts += new
                continue
            break
        binding = [
            cut
            for cut in self.cuts
            if rows.value(cut.row, solution.values) <= cut.row.bound + BINDING
        ]
        rounds, before = len(self._objectives), self._objectives[0]
        return solution, ModelRepair(ending, rounds, len(self.cuts), before, self._dates(binding))

    def _solved(self, rows: CutRows, new: list[DatedCut]) -> Solution:
        for cut in new:
            rows.put(len(rows.rows), cut.row)
        return rows.problem.solver.solve()

    def _failed_by(self, problem: Problem, solution: Solution) -> list[DatedCut]:
        self._objectives.append(cost := solution.objective)
        self.progress(f"Repairing the plan: round {len(self._objectives)}, cost {cost:,.6g}")
        tables = problem.matrix.variables(solution.values, SOLVED_VARIABLES)
        return list(self.finder.cuts(Sizes(Grid(problem.effective), tables)))

    def _dates(self, cuts: list[DatedCut]) -> pd.DataFrame:
        time = self.finder.inputs.record.time
        spans = droughts([cut.droughts for cut in cuts], np.zeros(len(time)), time)
        return spans[["first_hour", "last_hour", "hours"]]

    def _optimum(self, problem: Problem, solution: Solution, new: list[DatedCut]) -> Solution:
        try:
            return problem.require_optimum(solution)
        except InfeasibleError as error:
            if not new:
                raise
            longest = self._dates(new).nlargest(3, "hours")
            dates = "; ".join(map(dates_of, longest["first_hour"], longest["last_hour"]))
            years = listing(sorted({cut.row.year for cut in new}))
            raise InfeasibleError(
                f"No plan can meet the target of {self.reliability.max_unserved_share * 100:g}% "
                f"unserved. Still short were {years}, in the weather of {dates}. {error}"
            ) from None
