"""The rows of one model year's operating limits, as the files beside this one gather them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum

from ...guessing.modes import Mode
from ...joint_solver.problem import Series, Term
from ...model.network.operating import Need, OperatingLimits
from ...model.network.scope import RegionMember
from ...study.operation import PlantLimits
from ..loads import Loads
from ..own_rows import ModeKey
from ..pools import Point, Pool
from ..yearly_part import YearlyBuilder
from .commitment import list_corners


class Quantity(IntEnum):
    """The fields of a `Point`."""

    OUTPUT, RESERVE, ONLINE = range(3)


@dataclass(frozen=True, eq=False)
class Cluster:
    """A technology that gives electricity, or several that are run as one."""

    places: Sequence[RegionMember]
    modes: Sequence[Mode]
    """Those of the first that give electricity."""
    limits: PlantLimits
    capacity: Series
    """In units of activity. It is empty if there is no limit."""
    power: float
    """The electric capacity in a unit of that."""
    in_service: float


class OperatingRows:
    def __init__(self, limits: OperatingLimits, loads: Loads, part: YearlyBuilder) -> None:
        self.limits, self.loads, self.part, self.year = limits, loads, part, loads.year
        self.clusters: dict[RegionMember, Cluster] = {}
        """By the first of their places."""
        self.plants: list[tuple[list[Pool], Series | None]] = []
        """What is started, how output changes, and what is missing."""
        self.needs: dict[Need, int] = {}
        self.missing: dict[Need, Pool] = {}
        self.lags: dict[int, bool] = {}
        """The nodes that read the change from the hour before, and whether each is an equation."""
        self.ramps: dict[Cluster, int] = {}
        self.backed: dict[int, int] = {}
        """The node that each reservoir backs, by its number."""
        self.start_costs: dict[int, int] = {}
        """By region, the column of what the year's starts cost."""
        self.is_relaxed = False
        """Whether some plants share the row of their starts."""
        self._weights = defaultdict[ModeKey, list[tuple[Quantity, int, float]]](list)

    def add_node(self, load: Sequence[Term] = ()) -> int:
        self.loads.loads.append(list(load))
        return len(self.loads.loads) - 1

    def add_need(self, need: Need, load: Sequence[Term]) -> int:
        """A node with a load of its own besides, and a flow for what is missing."""
        demands = (own for at, own in self.loads.demand.items() if at in need.nodes)
        load = [*load, Term(self.loads.flat, need.fixed)]
        load += [scale_term(term, need.of_demand) for own in demands for term in own]
        self.needs[need] = node = self.add_node([term for term in load if term.scale])
        self.missing[need] = Pool((), (self.part.add_column(),), {node: 1.0}, True)
        self.plants.append(([self.missing[need]], None))
        for outer, own in self.needs.items():
            for inner in self.missing.keys() & self.limits.list_within(outer):
                self.missing[inner].gives[own] = 1.0
        return node

    def weigh(self, mode: Mode, quantity: Quantity, node: int, weight: float) -> None:
        """Let a unit of a mode's output, reserve or online capacity give so much to a node."""
        if weight:
            self._weights[mode.key].append((quantity, node, weight))

    def list_power(self, need: Need | None = None) -> Iterator[tuple[Cluster, Mode, float]]:
        """Each mode that feeds a need's area, with the electricity in a unit of its activity."""
        for cluster in self.clusters.values():
            for mode in cluster.modes:
                if power := self.limits.power(mode, self.year, need.nodes if need else None):
                    yield cluster, mode, power

    def list_needs_met(self, place: RegionMember) -> set[int]:
        """The nodes of the reserves and floors that a plant counts towards."""
        modes = (m for one in self.clusters.values() if place in one.places for m in one.modes)
        return {node for m in modes for _, node, _ in self._weights[m.key]} & {*self.needs.values()}

    def list_points(
        self, key: ModeKey, gives: Mapping[int, float]
    ) -> dict[Point, dict[int, float]]:
        """What a mode gives at each corner, if the limits bear on it. `gives` is of its output."""
        cluster = self.clusters.get(key[:2])
        if cluster is None or not any(self._weights[mode.key] for mode in cluster.modes):
            return {}
        weights, limits = self._weights[key], cluster.limits
        if is_other := all(mode.key != key for mode in cluster.modes):
            # A store that is charging has the rest of its capacity in hand, as an idle one has.
            weights = [
                one for one in self._weights[cluster.modes[0].key] if one[0] is Quantity.RESERVE
            ]
            limits = PlantLimits(reserve_share=0 if limits.min_output else limits.reserve_share)
        held = [weight for quantity, _, weight in weights if quantity is Quantity.RESERVE]
        limits = limits.model_copy(update={"reserve_share": limits.reserve_share * bool(held)})
        points = {}
        for point in list_corners(limits, cluster.in_service, min(held, default=0) < 0):
            own = defaultdict(float, {row: point.output * value for row, value in gives.items()})
            for quantity, node, weight in weights:
                own[node] += weight * point[quantity]
            if (point.output or not is_other) and any(own.values()):
                points[point] = {row: value for row, value in own.items() if value}
        return points


def scale_term(term: Term, factor: float) -> Term:
    return Term(term.shape, factor * term.scale, term.column)
