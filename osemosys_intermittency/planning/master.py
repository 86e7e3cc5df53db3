"""The sliced model inside the loop: translated once, then given cuts and solved again, warm."""

from dataclasses import dataclass

from ..dataset.cut_data import CutRow
from ..dataset.dataset import VALUE, Dataset, Key
from ..dispatch.allowance import Allowance
from ..dispatch.cuts import Cut
from ..mathprog.model import Model
from ..model.build import GENERATE, REGION
from ..solvers.base import Solution
from ..study.system import UNSERVED, System
from .cut_rows import CutRows
from .slices import Sliced
from .solving.problem import Problem

PER_MILLION = 1e6
"""Adequacy is stated in millionths of demand, which keeps it well clear of solvers' tolerances."""


@dataclass(frozen=True)
class Plan:
    solution: Solution
    capacities: dict[str, float]
    running_cost: float
    """What the slices pay for running plant and stores, in MUSD a year."""
    cuts: tuple[Cut, ...]
    rows: tuple[CutRow, ...]
    """The cuts as the model had them when it gave this plan."""

    @property
    def cost(self) -> float:
        return self.solution.objective


class Master:
    def __init__(
        self, sliced: Sliced, system: System, model: Model, solver: str, time_limit: float | None
    ) -> None:
        self.sliced, self.system = sliced, system
        self.problem = Problem(sliced.dataset, model, solver, time_limit)
        self.cuts: list[Cut] = []
        self._held, self._held_from = list[CutRow](), 0
        self._rows = CutRows(self.problem)
        self._capacity = self.problem.matrix.columns("NewCapacity")
        self.annual_demand = sliced.dataset.parameters["SpecifiedAnnualDemand"].rows[VALUE].sum()
        costs = sliced.dataset.parameters["VariableCost"].rows.itertuples(index=False)
        self._costs: dict[Key, float] = {
            (region, name, mode): cost for region, name, mode, _, cost in costs if cost
        }

    def hold(self, capacities: dict[str, float]) -> None:
        """From now on, build at least this much. The optimum is then no longer a lower bound."""
        year = self.system.year
        self._held_from = 1 + len(self.cuts)
        self._held = [CutRow(year, gw, {(REGION, name): 1.0}) for name, gw in capacities.items()]

    def solve(self, allowance: Allowance | None = None) -> Solution:
        """Each cut holds for any allowance: only its bound has to follow."""
        if allowance is not None:
            rows = [allowance_row(self.sliced.dataset, allowance.share)]
            rows += [self._row(cut, allowance) for cut in self.cuts]
            rows[self._held_from : self._held_from] = self._held
            for place, row in enumerate(rows):
                self._rows.put(place, row)
        return self.problem.solver.solve()

    def plan(self, solution: Solution) -> Plan:
        values, year = solution.values, self.system.year
        capacities = {
            name: max(float(technology.least), float(values[self._capacity[REGION, name, year]]))
            for name, technology in self.system.technologies.items()
        }
        running_cost = self._rows.value(CutRow(year, 0.0, activity=self._costs), values)
        return Plan(solution, capacities, running_cost, tuple(self.cuts), tuple(self._rows.rows))

    def musd_a_year(self, allowance: Allowance) -> float:
        """What turns a running cost over the record, in GWh x USD/MWh, into the model's."""
        return self.annual_demand / float(allowance.demand.sum())

    def _row(self, cut: Cut, allowance: Allowance) -> CutRow:
        if cut.on_cost:
            scale = self.musd_a_year(allowance)
        else:
            scale = PER_MILLION / allowance.demand.sum() / cut.shed_prices.max()
        capacity: dict[Key, float] = {
            (REGION, name): worth * scale for name, worth in cut.worth.items()
        }
        bound = cut.bound(allowance.energy) * scale
        return CutRow(self.system.year, bound, capacity, self._costs if cut.on_cost else {})


def allowance_row(dataset: Dataset, share: float) -> CutRow:
    """The slices may leave as much unserved as the hours may, or they would overbuild."""
    annual_demand = dataset.parameters["SpecifiedAnnualDemand"].rows[VALUE].sum()
    weights: dict[Key, float] = {(REGION, UNSERVED, GENERATE): -PER_MILLION / annual_demand}
    return CutRow(int(dataset.sets["YEAR"][0]), -max(share, 0) * PER_MILLION, activity=weights)
