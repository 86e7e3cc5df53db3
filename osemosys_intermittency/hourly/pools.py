"""The flows of one model year, before they are given a block for each weather year."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ..joint_solver.problem import Flow
from .own_rows import ModeKey


class Point(NamedTuple):
    """One way to use a unit of capacity under operating limits. All are rates of activity."""

    output: float
    reserve: float = 0.0
    online: float = 1.0


@dataclass(frozen=True, eq=False)
class Pool:
    """A mode, or several that nothing tells apart but their capacity, run as one flow.

    One with no modes is no technology's: a river, a meter, or the demand that drains a buffer.
    """

    modes: tuple[ModeKey, ...]
    columns: tuple[int, ...]
    gives: dict[int, float]
    linked: bool
    weight: float = 1.0
    points: Mapping[Point, dict[int, float]] = field(default_factory=dict)
    """Under operating limits it is a flow for each of these, with what each gives in all. The first
    has the most output."""

    def spread(self, flow: Flow, lagged: Collection[int]) -> dict[Point, Flow]:
        """Its flow at each corner. What one takes from a lagged node, it gives an hour later."""
        return {
            point: Flow(
                gives,
                flow.activity if point.output else (),
                flow.linked and point.output > 0,
                weight=point.output or 1.0,
                stands_by=not point.output,
                later={row: -value for row, value in gives.items() if row in lagged},
            )
            for point, gives in self.points.items()
        }
