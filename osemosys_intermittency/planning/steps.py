"""The steps by which a plan is made to hold, each against one more thing than the last."""

from dataclasses import dataclass
from enum import StrEnum

from ..study.schema import ModelStudy, Study


class Against(StrEnum):
    HOURS = "hours"
    OPERATION = "operation"
    OUTAGES = "outages"
    UNSEEN = "unseen_weather"


@dataclass(frozen=True)
class Step:
    """Shares unserved are those of the worst model year, against all that this step is against."""

    against: Against
    cost: float
    unserved_share: float
    unserved_share_before: float | None = None
    """That of the plan of the step before."""


def list_steps(study: Study | ModelStudy) -> list[Against]:
    goal = study.reliability
    is_asked = True, study.operation, study.outages, goal and goal.unseen_weather
    return [against for against, asked in zip(Against, is_asked, strict=True) if asked]


def name_round(study: Study | ModelStudy, against: Against, number: int) -> str:
    """For the progress line. The steps are known in advance, but not the rounds that they take."""
    steps = list_steps(study)
    step = f", step {steps.index(against) + 1} of {len(steps)}" * (len(steps) > 1)
    aim = f" ({against.replace('_', ' ')})" * (against is not Against.HOURS)
    return step + aim + f", round {number}" * (number > 1)
