"""One year of a model's fuels, other sectors and yearly limits, as a small linear programme.

    minimise    cost . x + sum_k share_k (plant costs . output_k) + penalty . excess
    subject to  uses (x, sum_k share_k output_k) - excess <= bounds,   sum_k share_k = 1

x holds the activities outside the power sector, and each output_k is one way to run the power
plants. New ways are found at the prices of the limits until none is cheaper (column generation,
Dantzig and Wolfe, 1960). Money is in MUSD and output in TWh, so that a price is in USD/MWh.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ..arrays import Floats
from ..solvers.highs import MasterProblem

MOST_COLUMNS = 200
GAP = 1e-8
"""Columns are added until none would save this share of the cost of the plants' output."""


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
    other_uses: sparse.csr_array
    other_costs: Floats
    other_least: Floats
    other_most: Floats
    bounds: Floats
    penalties: Floats
    """For exceeding each bound. They keep the programme feasible, so that it names what fails."""

    def settle(self, costs: Floats, first: Floats, best: Callable[[Floats], Floats]) -> Settlement:
        """Solve the programme by column generation.

        `best` gives the plants' cheapest output at any costs, and `first` is any output.
        """
        (rows, others), outputs = self.other_uses.shape, [first]
        master = MasterProblem(np.append(np.full(rows, -np.inf), 1.0), np.append(self.bounds, 1.0))
        master.add_columns(self.other_uses, self.other_costs, self.other_least, self.other_most)
        master.add_columns(-sparse.eye_array(rows), self.penalties, 0.0, np.inf)
        for _ in range(MOST_COLUMNS):
            cost = float(costs @ (outputs[-1] - first))
            master.add_column(np.append(self.plant_uses @ outputs[-1], 1.0), cost)
            values, duals = master.solve()
            priced = costs - duals[:rows] @ self.plant_uses
            better, cheapest = best(priced), min(priced @ output for output in outputs)
            if priced @ better >= cheapest - GAP * (np.abs(priced) @ better):
                break
            outputs.append(better)
        shares = values[others + rows :].clip(min=0)
        output = shares @ np.array(outputs[: len(shares)]) / shares.sum()
        used = self.plant_uses @ output + self.other_uses @ values[:others]
        return Settlement(output, values[:others], priced, -duals[:rows], used)

    def without_costs(self) -> "LimitsProgramme":
        """Other sectors then make whatever room they can."""
        return replace(self, other_costs=np.zeros_like(self.other_costs))

    def around(self, output: Floats) -> Settlement:
        """The rest of the model, with the plants' output as it is given."""
        return self.settle(np.zeros(len(output)), output, lambda costs: output)
