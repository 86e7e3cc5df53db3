"""What a model's data shows of its units: the sizes and costs of its power plants and demand."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from ..arrays import Floats
from ..conversions import HOURS_PER_YEAR, KWH_PER_GWH, MWH_PER_GWH
from ..dataset.grid import DataGrid
from ..guessing.electricity import find_electricity
from ..guessing.modes import find_running_costs, read_modes
from ..guessing.survey import Survey
from ..study.model import ExistingModel

USUAL_CAPITAL_COST = 200, 10_000
"""USD/kW of a model's median power plant. Each range is far narrower than a factor of 1,000."""
USUAL_FIXED_COST = 5, 300
"""USD/kW a year."""
USUAL_RUNNING_COST = 3, 400
"""USD/MWh, with fuel."""
TOKEN_SHARE = 1e-3
"""A cost below this share of the dearer plants' stands for "no cost", and is no evidence."""

Value = TypeVar("Value")


@dataclass(frozen=True)
class UnitEvidence:
    """Figures in the model's own units. A cost is None if no power plant has one."""

    plants: tuple[str, ...]
    fuels: tuple[str, ...]
    """Those that are electricity."""
    factor: float
    """The commonest CapacityToActivityUnit of the plants, which is 1 only if they have no other."""
    demand: float
    """For electricity, in the year with the most."""
    capital_cost: float | None
    """For the capacity that can give a unit of energy a year."""
    fixed_cost: float | None
    running_cost: float | None

    @property
    def has_costs(self) -> bool:
        return any((self.capital_cost, self.fixed_cost, self.running_cost))

    def has_usual_costs(self, gwh: float, usd: float) -> bool:
        """Whether at least half of the kinds of cost are usual, in units of these sizes."""
        kw, mwh = gwh * KWH_PER_GWH / HOURS_PER_YEAR, gwh * MWH_PER_GWH
        usual = [
            least <= cost * usd / size <= most
            for cost, size, (least, most) in (
                (self.capital_cost, kw, USUAL_CAPITAL_COST),
                (self.fixed_cost, kw, USUAL_FIXED_COST),
                (self.running_cost, mwh, USUAL_RUNNING_COST),
            )
            if cost
        ]
        return bool(usual) and 2 * sum(usual) >= len(usual)


def gather_unit_evidence(grid: DataGrid, model: ExistingModel) -> UnitEvidence:
    survey = Survey(grid, model)
    fuels = find_electricity(survey).fuels
    plants = [
        one
        for one in survey.technologies
        if one.outputs & fuels
        and not (one.inputs & fuels or one.has_store or survey.is_backstop(one))
    ]
    factors, capital, fixed = map(
        grid.dense, ("CapacityToActivityUnit", "CapitalCost", "FixedCost")
    )
    running = find_running_costs(grid, read_modes(grid), set())
    sized = [(one.region, one.place) for one in plants if factors[one.region, one.place] > 0]
    factor = find_commonest(float(factors[at]) for at in sized if factors[at] != 1)
    demand = grid.dense("SpecifiedAnnualDemand") + grid.dense("AccumulatedAnnualDemand")
    return UnitEvidence(
        tuple(one.name for one in plants),
        tuple(survey.fuels[fuel] for fuel in sorted(fuels)),
        factor or 1.0,
        float(demand[:, sorted(fuels)].sum(axis=(0, 1)).max()),
        _find_typical_cost(capital[at] / factors[at] for at in sized),
        _find_typical_cost(fixed[at] / factors[at] for at in sized),
        _find_typical_cost(running[one.modes[0].key] for one in plants),
    )


def find_commonest(values: Iterable[Value]) -> Value | None:
    return next((value for value, _ in Counter(values).most_common(1)), None)


def _find_typical_cost(by_plant: Iterable[Floats]) -> float | None:
    """The median over the plants that have a real cost. Each has a cost for every year."""
    costs = np.array([np.median(own[own > 0]) for own in by_plant if (own > 0).any()])
    if not costs.size:
        return None
    real = costs[costs >= TOKEN_SHARE * np.quantile(costs, 0.75, method="higher")]
    return float(np.quantile(real, 0.5, method="lower"))
