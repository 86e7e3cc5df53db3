"""One year of a model's fuels, other sectors and yearly limits, as a small linear programme.

    minimise    cost . x + sum_k share_k (plant costs . output_k) + penalty . excess
    subject to  uses (x, sum_k share_k output_k) - excess <= bounds,   sum_k share_k = 1

x holds the activities outside the power sector, and each output_k is one way to run the power
plants. New ways are found at the prices of the limits until none is cheaper (column generation,
Dantzig and Wolfe, 1960). Money is in MUSD and output in TWh, so that a price is in USD/MWh.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Floats
from ..errors import SolverError

MOST_COLUMNS = 200
GAP = 1e-8
"""Columns are added until none would save this share of the cost of the plants' output."""
_PRIMAL_SIMPLEX = 4
_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "simplex_strategy": _PRIMAL_SIMPLEX,
    "primal_feasibility_tolerance": 1e-9,
}


@dataclass(frozen=True)
class Settlement:
    output: Floats
    """Of each power plant."""
    others: Floats
    """The activities outside the power sector."""
    plant_costs: Floats
    """Each plant's cost with its fuel, and with the marginal value of every limit that it uses."""
    prices: Floats
    """What one unit more of each bound would save."""
    used: Floats
    """The left-hand side of each row."""


@dataclass(frozen=True)
class LimitsProgramme:
    plant_uses: Floats
    """A row for each bound, and a column for each plant."""
    other_uses: Floats
    other_costs: Floats
    other_most: Floats
    bounds: Floats
    penalties: Floats
    """For exceeding each bound. They keep the programme feasible, so it can name what fails."""

    def settle(self, costs: Floats, first: Floats, best: Callable[[Floats], Floats]) -> Settlement:
        """Solve the programme by column generation.

        `best` gives the plants' cheapest output at any costs, and `first` is any output.
        """
        highs, rows, outputs = self._build_master(), len(self.bounds), [first]
        others = len(self.other_costs)
        for _ in range(MOST_COLUMNS):
            column = np.append(self.plant_uses @ outputs[-1], 1.0)
            entries = np.flatnonzero(column).astype(np.int32)
            cost = costs @ (outputs[-1] - first)
            highs.addCol(cost, 0, np.inf, len(entries), entries, column[entries])
            solution = _solve(highs)
            prices = -np.array(solution.row_dual[:rows])
            priced = costs + prices @ self.plant_uses
            better, cheapest = best(priced), min(priced @ output for output in outputs)
            if priced @ better >= cheapest - GAP * (np.abs(priced) @ better):
                break
            outputs.append(better)
        values = np.array(solution.col_value)
        shares = values[others + rows :].clip(min=0)
        output = shares @ np.array(outputs[: len(shares)]) / shares.sum()
        used = self.plant_uses @ output + self.other_uses @ values[:others]
        return Settlement(output, values[:others], priced, prices, used)

    def around(self, output: Floats) -> Settlement:
        """The rest of the model, with the plants' output as it is given."""
        return self.settle(np.zeros(len(output)), output, lambda costs: output)

    def _build_master(self) -> Any:
        import highspy

        highs, rows = highspy.Highs(), len(self.bounds)
        for option, value in _OPTIONS.items():
            highs.setOptionValue(option, value)
        none = np.empty(0, np.int32)
        lower, upper = np.append(np.full(rows, -np.inf), 1.0), np.append(self.bounds, 1.0)
        highs.addRows(rows + 1, lower, upper, 0, none, none, np.empty(0))
        uses = np.hstack([self.other_uses, -np.eye(rows)])
        columns, entries = np.nonzero(uses.T)
        highs.addCols(
            uses.shape[1],
            np.append(self.other_costs, self.penalties),
            np.zeros(uses.shape[1]),
            np.append(self.other_most, np.full(rows, np.inf)),
            len(entries),
            columns.searchsorted(np.arange(uses.shape[1])).astype(np.int32),
            entries.astype(np.int32),
            uses[entries, columns],
        )
        return highs


def _solve(highs: Any) -> Any:
    """Solve, and try once more from scratch.

    A start from the last basis can fail where a fresh one does not.
    """
    for _ in range(2):
        highs.run()
        if (status := highs.modelStatusToString(highs.getModelStatus())) == "Optimal":
            return highs.getSolution()
        highs.clearSolver()
        highs.setOptionValue("primal_feasibility_tolerance", 1e-7)
        highs.setOptionValue("presolve", "on")
    raise SolverError(
        f"HiGHS could not balance the model's fuels and yearly limits ({status}). Very large and "
        "very small numbers in one model are the usual cause."
    )
