"""Quick trials of one network: the share unserved as the weather, the units and the demand vary."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Bools, Floats
from ..study.outages import Outages
from ..study.units import GeneratingUnit
from ..threads import raise_if_cancelled
from .fleet import build_fleet
from .network import Network
from .one_node import pack_bus
from .rows import SupplyRows, build_rows, sum_demand
from .sampling import prepare_kernel
from .tally import UNSERVED, Calendar, Tally
from .unseen import DEMAND, UnseenYear

PILOT_DRAWS = 16


@dataclass(frozen=True, eq=False)
class Hazard:
    """What a plan is tried against. With no outages and no weather, that is its record alone."""

    outages: Outages | None = None
    units: Sequence[GeneratingUnit] = ()
    weather: Sequence[UnseenYear] = ()
    draws: int = 1
    """Of outages: on the record, or in each year of `weather`."""
    start: float | None = None


@dataclass(frozen=True)
class WeatherCase:
    """The record, or one unseen year. `network` has the hours that the year is made from."""

    network: Network
    rows: SupplyRows
    year: UnseenYear | None
    samples: range


class Trials:
    def __init__(self, network: Network, hazard: Hazard) -> None:
        self.hazard, self.demand = hazard, float(sum_demand(network).mean()) or 1.0
        settings, units = (hazard.outages, hazard.units) if hazard.outages else (Outages(), ())
        spans = {year.span.start: year.span for year in hazard.weather}
        pieces = {first: network.cut(span) for first, span in spans.items()} or {0: network}
        self._bases = {
            first: (own, build_rows(own, build_fleet(own, settings, units)))
            for first, own in pieces.items()
        }
        self._seed = settings.seed

    def list_cases(
        self, more: Floats | float = 0.0, wanted: Bools | None = None
    ) -> Iterator[WeatherCase]:
        """With the demand raised by the share `more`, in each hour of the record or in all."""
        years: Sequence[UnseenYear | None] = self.hazard.weather or [None]
        for number, year in enumerate(years):
            if wanted is not None and not wanted[number]:
                continue
            network, rows = self._bases[year.span.start if year else 0]
            values = rows.values.copy()
            for n, node in enumerate(network.nodes):
                if node.demand.any():
                    demand = year.vary(DEMAND, node.demand) if year else node.demand
                    values[n] += node.demand - demand * (1 + more)
            for arc in network.arcs:
                if (
                    year
                    and arc.series in year.kinds
                    and arc.tail is None
                    and 0 < arc.capacity < np.inf
                ):
                    change = year.vary_plant(arc.series, arc.availability) - arc.availability
                    values[arc.head] += arc.capacity * arc.gives * change
            draws = self.hazard.draws if len(rows.failing.key) else 1
            yield WeatherCase(
                network,
                replace(rows, values=values),
                year,
                range(number * draws, (number + 1) * draws),
            )

    def run(self, more: Floats | float = 0.0, wanted: Bools | None = None) -> Floats:
        """The share unserved, with a row for each `wanted` case and a column for each draw."""
        return np.array([self.measure(case) for case in self.list_cases(more, wanted)])

    def measure(self, case: WeatherCase) -> Floats:
        return self._count(case).totals[:, UNSERVED] / (self.demand * case.rows.values.shape[1])

    def run_by_hour(self, more: Floats | float = 0.0) -> Floats:
        """On the record, what is expected to go unserved in each hour, against mean demand."""
        (case,) = self.list_cases(more)
        return self._count(case).by_hour[1] / (len(case.samples) * self.demand)

    def _count(self, case: WeatherCase) -> Tally:
        raise_if_cancelled()
        same = np.zeros(case.rows.values.shape[1], np.int64)
        calendar = Calendar(same, same > 0, same, same)
        run = prepare_kernel(case.network, case.rows, calendar, self._seed, self.hazard.start)
        return run(case.samples)


def choose_store_rule(network: Network, hazard: Hazard) -> Network:
    """The network with its stores run in the way that leaves the least unserved as units fail.

    The sampler's own rule does not look ahead, which can cost several stores much. Then all but the
    most powerful, or else all, keep to the replay. So none is run worse than there.
    """
    power = {
        arc.tail: arc.capacity * arc.gives
        for arc in network.arcs
        if arc.replayed is not None and arc.tail is not None
        if network.nodes[arc.tail].storage_size and arc.capacity
    }
    if not power or (len(power) == 1 and pack_bus(network, build_rows(network, []))):
        return network
    stores = sorted(power, key=power.__getitem__)
    ways = [network, *(network.following_replay(own) for own in (stores[:-1], stores) if own)]
    pilot = replace(hazard, weather=(), draws=PILOT_DRAWS)
    return min(ways, key=lambda way: round(Trials(way, pilot).run().mean(), 12))
