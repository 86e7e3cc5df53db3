"""The two ways to plan and to dispatch the hours. The shape of the model picks one."""

from typing import Protocol

from ..model.inputs import Inputs
from ..model.reslicing.slices import Sliced
from ..model.results.sizes import Sizes
from ..solvers.problem import SolverChoice
from ..stopwatch import Stopwatch
from .monitor import Monitor
from .one_bus.method import OneBusMethod
from .outcome import AssessedPlan, Outcome
from .years_replay import YearsReplay


class Method(Protocol):
    @property
    def is_revised(self) -> bool:
        """Whether it has taken a shortcut back since it began."""

    def plan(self, sliced: Sliced) -> Outcome:
        """Solve on the slices, repair the plan if there is a target, and replay it."""

    def replay(self, sizes: Sizes) -> AssessedPlan:
        """Dispatch given capacities, with the causes of any shortage, prices and credits."""

    def replay_briefly(self, sizes: Sizes, what: str) -> YearsReplay:
        """The main figures, with no further replays to seek the causes of a shortage."""

    def replay_aside(self, sizes: Sizes) -> YearsReplay:
        """Only the main figures, for a plan that is set beside another. It shows no progress."""

    def replay_test_years(self, sizes: Sizes, aside: bool = False) -> YearsReplay:
        """The main figures on the weather that was kept out of planning: `aside`, only roughly."""


def choose_method(
    inputs: Inputs,
    solver: SolverChoice,
    watch: Stopwatch,
    monitor: Monitor,
    planning: bool = False,
    learns: bool = False,
) -> Method:
    """One that is `planning` repairs its plan, and one that `learns` adds lessons to it."""
    if inputs.bus:
        return OneBusMethod(inputs, inputs.bus, solver, watch, monitor)
    from .joint.method import JointMethod  # Its libraries take as long to load as one bus to plan.

    return JointMethod(inputs, solver, watch, monitor, planning, learns)
