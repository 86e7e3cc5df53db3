"""The Benders master problem: the sliced model, translated once, then cut and solved warm."""

from dataclasses import dataclass
from math import nan

from ...dataset.cut_data import CutRow
from ...dataset.dataset import Key
from ...dispatch.budget import UnservedBudget
from ...joint_solver.cut import Cut
from ...mathprog.model import Model
from ...model.bus.build import PER_MILLION, sum_annual_demand, write_budget_row
from ...model.bus.bus import Bus
from ...model.reslicing.slices import Sliced
from ...solvers.base import LpSolution
from ...solvers.problem import SolverChoice
from .cut_rows import CutRows


@dataclass(frozen=True)
class MasterPlan:
    solution: LpSolution
    capacities: dict[str, float]
    running_cost: float
    """What the slices pay for running plant and stores, in MUSD a year."""
    cuts: tuple[Cut[str], ...]
    rows: tuple[CutRow, ...]
    """The cuts as the model had them when it gave this plan."""

    @property
    def cost(self) -> float:
        return self.solution.objective


class Master:
    def __init__(self, sliced: Sliced, bus: Bus, model: Model, solver: SolverChoice) -> None:
        self.sliced, self.system, self._region = sliced, bus.system, bus.region
        self.problem = solver.translate(sliced.dataset, model)
        self.cuts: list[Cut[str]] = []
        self._share, self._written = nan, list[CutRow]()
        """The share that was last allowed to go unserved, and the cuts as rows for that share."""
        self._rows = CutRows(self.problem)
        self._capacity = self.problem.matrix.columns("NewCapacity")
        self.annual_demand = sum_annual_demand(sliced.dataset)
        costs = sliced.dataset.parameters["VariableCost"].rows.itertuples(index=False)
        self._costs: dict[Key, float] = {
            (region, name, mode): cost for region, name, mode, _, cost in costs if cost
        }

    def solve(self, budget: UnservedBudget | None = None) -> LpSolution:
        """Solve with every cut so far. A cut holds for any budget: only its bound changes."""
        if budget is not None:
            if budget.share != self._share:
                self._share, self._written = budget.share, []
            self._written += [self._write_row(c, budget) for c in self.cuts[len(self._written) :]]
            rows = [write_budget_row(self.sliced.dataset, budget.share), *self._written]
            for place, row in enumerate(rows):
                self._rows.put(place, row)
        return self.problem.solver.solve()

    def plan(self, solution: LpSolution) -> MasterPlan:
        values, year = solution.values, self.system.year
        capacities = {
            name: max(
                float(technology.least), float(values[self._capacity[self._region, name, year]])
            )
            for name, technology in self.system.technologies.items()
        }
        running_cost = self._rows.evaluate(CutRow(year, 0.0, activity=self._costs), values)
        return MasterPlan(
            solution, capacities, running_cost, tuple(self.cuts), tuple(self._rows.rows)
        )

    def musd_a_year(self, budget: UnservedBudget) -> float:
        """What turns a running cost over the weather, in GWh x USD/MWh, into the model's."""
        return self.annual_demand / float(budget.demand.sum())

    def _write_row(self, cut: Cut[str], budget: UnservedBudget) -> CutRow:
        scale = 1.0
        if cut.is_optimality:
            scale = self.musd_a_year(budget)
        elif dearest := cut.shed_prices.max():
            scale = PER_MILLION / budget.demand.sum() / dearest
        capacity: dict[Key, float] = {
            (self._region, name): value * scale for name, value in cut.weights.items()
        }
        bound = cut.bound(budget.energy) * scale
        return CutRow(self.system.year, bound, capacity, self._costs if cut.is_optimality else {})
