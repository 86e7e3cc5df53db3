"""Planning and replaying a model that is one bus."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from ...adequacy.adequacy import Adequacy
from ...adequacy.bus import as_network
from ...conversions import HOURS_PER_YEAR, MWH_PER_GWH
from ...dataset.cut_data import add_cuts
from ...dispatch.bus import build_bus_system, describe_bus, dispatch_plan, find_budget, sum_activity
from ...dispatch.dispatch import BusDispatch
from ...dispatch.metrics import measure
from ...errors import InfeasibleError
from ...model.bus.bus import Bus
from ...model.inputs import Inputs
from ...model.reslicing.slices import Sliced, slice_replay, slice_study
from ...model.results.sizes import LIMIT_TOLERANCE, NEGLIGIBLE_SIZE, Sizes
from ...slicing.structure import TimeStructure
from ...solvers.problem import SolverChoice
from ...stopwatch import Stopwatch
from ..assess import YearOutcome, assess_years, cost_replay, show_whole
from ..exposure import Exposure, Hazards
from ..monitor import Monitor
from ..outcome import AssessedPlan, Outcome, Repair
from ..years_replay import YearsReplay
from .hazards import describe_foresight
from .master import Master, MasterPlan
from .obstacles import explain_obstacles
from .overview import describe_slices
from .reliability import BusRepair


@dataclass(frozen=True)
class OneBusMethod:
    inputs: Inputs
    bus: Bus
    solver: SolverChoice
    watch: Stopwatch
    monitor: Monitor
    is_revised = False

    @cached_property
    def _hazards(self) -> Hazards:
        return Hazards(self.inputs)

    def plan(self, sliced: Sliced) -> Outcome:
        inputs, watch = self.inputs, self.watch
        with watch.stage("planning", f"Solving on {len(sliced):,} slices"):
            master = Master(sliced, self.bus, inputs.equations, self.solver)
            try:
                found, dispatch, repair = self._solve(master)
            except InfeasibleError as error:
                raise InfeasibleError(self._explain_failure() or str(error)) from None
        with watch.stage("results", "Working out the results"):
            results = master.problem.results(found.solution)
            plan = AssessedPlan(Sizes(inputs.mapped.grid, results), found.cost)
        if len(inputs.record):
            with watch.stage("replay", f"Replaying {len(inputs.record):,} hours"):
                dispatch = dispatch or dispatch_plan(inputs, inputs.record, found.capacities)
                slices = slice_replay(inputs, self.bus, sliced.structure)
                replay = self._assess(inputs, dispatch, slices)
            notes = describe_foresight(inputs, dispatch.system, replay.worst.unserved_share)
            plan = replace(cost_replay(plan.sizes, found.cost, replay), notes=tuple(notes))
            plan = self._check(plan, dispatch)
        plan = replace(plan, overview=describe_slices(master, found, results))
        dataset = sliced.dataset
        if found.rows:
            dataset = add_cuts(dataset, found.rows, master.annual_demand)
        return Outcome(
            inputs, sliced.structure, dataset, results, plan, repair, notes=master.problem.notes
        )

    def replay(self, sizes: Sizes) -> AssessedPlan:
        inputs, system, capacities = self.inputs, self.bus.system, self._read_capacities(sizes)
        dispatch = dispatch_plan(inputs, inputs.record, capacities)
        replay = self._assess(inputs, dispatch, slice_replay(inputs, self.bus, None))
        notes = describe_foresight(inputs, dispatch.system, replay.worst.unserved_share)
        replay = replace(replay, exceeded=list(self._find_exceeded_limits(capacities)))
        overview = show_whole(system, sizes, replay)
        return self._check(
            AssessedPlan(sizes, None, replay, None, overview, tuple(notes)), dispatch
        )

    def replay_briefly(self, sizes: Sizes, what: str) -> YearsReplay:
        return self.replay_aside(sizes)

    def replay_aside(self, sizes: Sizes) -> YearsReplay:
        dispatch = dispatch_plan(self.inputs, self.inputs.record, self._read_capacities(sizes))
        return replace(self, watch=Stopwatch())._assess(self.inputs, dispatch, None)

    def replay_test_years(self, sizes: Sizes, aside: bool = False) -> YearsReplay:
        tested = self.inputs.on_test_years()
        dispatch = dispatch_plan(self.inputs, tested.record, self._read_capacities(sizes))
        return self._assess(tested, dispatch, None)

    def _check(self, plan: AssessedPlan, dispatch: BusDispatch) -> AssessedPlan:
        """A `system` is no model of the user's, and so has no certificate."""
        if self.inputs.is_system or plan.replay is None:
            return plan
        from ..certifying import check_bus

        with self.watch.stage("certificate", "Checking the plan against the model"):
            checked = check_bus(self.inputs, plan.sizes, dispatch, plan.replayed_cost)
        return replace(plan, replay=replace(plan.replay, checked=checked))

    def _solve(self, master: Master) -> tuple[MasterPlan, BusDispatch | None, Repair | None]:
        inputs, relaxed = self.inputs, master
        if (goal := inputs.study.reliability) is None:
            return master.plan(master.problem.solve()), None, None
        if inputs.study.time is not None:
            fewest = slice_study(inputs.with_keys(time=None), self.solver, repairing=True)
            relaxed = Master(fewest, self.bus, inputs.equations, SolverChoice(self.solver.name))
        return BusRepair(self._hazards, goal, master, relaxed, self.watch, self.monitor).run()

    def _assess(
        self, inputs: Inputs, dispatch: BusDispatch, slices: TimeStructure | None
    ) -> YearsReplay:
        """Sum up a dispatch. Only one that is broken down by `slices` gets capacity credits."""
        replay = measure(dispatch, inputs.record, slices)
        demand = dispatch.system.demand.mean() * HOURS_PER_YEAR

        def tabulate_nodes(adequacy: Adequacy | None) -> pd.DataFrame:
            share = adequacy.unserved_share.value if adequacy else replay.unserved_share
            row = {"demand_gwh_per_year": demand, "eue_mwh_per_year": share * demand * MWH_PER_GWH}
            node = pd.Index([str(self.bus.fuel)], name="node")
            return pd.DataFrame(row | {"unserved_share": share}, node)

        network = as_network(dispatch.system, inputs.record, dispatch.flow)
        hazards = self._hazards if inputs is self.inputs else Hazards(inputs)
        is_least = inputs.replay_settings.rule == "optimal"
        exposure = Exposure(hazards, lambda _: network, {0: replay.unserved_share * is_least})
        system = describe_bus(self.bus, dispatch.system)
        year = YearOutcome(self.bus.system.year, replay, system, tabulate_nodes, lambda: network)
        return assess_years(
            inputs, [year], sum_activity(dispatch), exposure, self.watch, slices is not None
        )

    def _read_capacities(self, sizes: Sizes) -> dict[str, float]:
        return dict(zip(self.bus.system.technologies, sizes.built[0, :, 0].tolist(), strict=True))

    def _find_exceeded_limits(self, capacities: dict[str, float]) -> Iterator[str]:
        for name, given in self.bus.system.technologies.items():
            if (
                given.most is not None
                and capacities[name] > given.most * (1 + LIMIT_TOLERANCE) + NEGLIGIBLE_SIZE
            ):
                yield f"TotalAnnualMaxCapacity of {name}"
            if capacities[name] < given.least * (1 - LIMIT_TOLERANCE):
                yield f"TotalAnnualMinCapacity of {name}"

    def _explain_failure(self) -> str | None:
        inputs, goal = self.inputs, self.inputs.study.reliability
        if not len(record := inputs.record):
            return None
        power = build_bus_system(inputs, record)
        return explain_obstacles(self.bus.system, power, record, find_budget(goal, power, record))
