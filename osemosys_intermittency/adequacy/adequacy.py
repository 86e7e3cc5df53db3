"""The risk of shortage when units fail: the figures that adequacy studies report."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..conversions import MWH_PER_GWH
from ..profiles.record import Record
from ..study.outages import Outages
from ..study.units import Unit
from .estimates import Distribution, Estimate, Means
from .exact import convolve
from .fleet import FleetUnit, fleet_of
from .network import Network
from .rows import pooled_rows, total_demand
from .sampling import calendar_of, samples_of, tallies
from .tally import DAYS, EVENTS, HOURS, PEAKS, UNSERVED, Calendar, Tally


@dataclass(frozen=True)
class Adequacy:
    samples: int | None
    """None if the figures are exact."""
    figures: Mapping[str, Estimate]
    """By their names in summary.json. Convolution gives none that depend on the order of hours."""
    hourly: pd.DataFrame
    """`loss_of_load_probability`, and the expected `unserved` in the network's unit of power."""
    by_weather_year: pd.DataFrame
    """`hours_short`, `unserved_mwh`, `unserved_share` and `unserved_share_se`."""
    by_node: pd.DataFrame = field(default_factory=pd.DataFrame)
    """`eue_mwh_per_year` and `unserved_share` of each node with demand, if there are several."""
    exceedance: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The `share_of_years` that leave at least `unserved_mwh`."""
    maintenance: pd.DataFrame = field(default_factory=pd.DataFrame)
    """`unit`, `technology`, `capacity`, `first_hour` and `last_hour` of each spell."""

    @property
    def unserved_share(self) -> Estimate:
        return self.figures["unserved_share"]

    def summary(self) -> dict[str, float]:
        return {
            key: number
            for name, (value, se) in self.figures.items()
            for key, number in ((name, value), (f"{name}_se", se))
        }


def assess(
    network: Network,
    record: Record,
    settings: Outages,
    *,
    units: Sequence[Unit] = (),
    start: float | None = None,
    fresh: bool = False,
    mwh_per_unit: float = MWH_PER_GWH,
) -> Adequacy:
    """`start` is the share of each store that is full at first, or None for a ring.

    `fresh` samples are not those of `sampled_networks`, on which a plan may have been made.
    `mwh_per_unit` is an hour of the network's unit of power.
    """
    fleet = fleet_of(network, settings, units)
    rows = pooled_rows(network, fleet)
    margin = rows.margin(network)
    scales = _Scales(network, record, calendar_of(record, margin), mwh_per_unit)
    if settings.method == "exact":
        found = scales.exact(convolve(network, rows).risk(margin))
    else:
        samples = samples_of(settings, rows, fresh)
        batches = tallies(network, rows, scales.calendar, samples, settings.seed, start)
        found = scales.sampled(batches)
    return replace(found, maintenance=_maintenance(network, record, fleet))


@dataclass(frozen=True)
class _Scales:
    """What turns counts over the record into yearly figures."""

    network: Network
    record: Record
    calendar: Calendar
    mwh: float

    def exact(self, risk: Floats) -> Adequacy:
        (chance, unserved), years = risk, self.record.years
        figures = {
            "unserved_share": unserved.sum() / total_demand(self.network).sum(),
            "eue_mwh_per_year": unserved.sum() * self.mwh / years,
            "lole_hours_per_year": chance.sum() / years,
            "lole_days_per_year": chance[self.calendar.is_peak].sum() / years,
        }
        estimates = {name: Estimate(float(value)) for name, value in figures.items()}
        return Adequacy(None, estimates, self._hourly(risk), self._by_year(risk, 0.0))

    def sampled(self, batches: Iterable[Tally]) -> Adequacy:
        demand, yearly = total_demand(self.network).sum(), 1 / self.record.years
        to_year = self.mwh * yearly * (self.calendar.year[-1] + 1)
        means, by_year, spread = Means(), Means(), Distribution(demand * to_year)
        by_hour, by_node = np.zeros((2, len(self.record))), np.zeros(len(self.network.nodes))
        for tally in batches:
            means.add(tally.totals)
            by_year.add(tally.by_weather_year)
            spread.add(tally.by_year.ravel() * to_year)
            by_hour += tally.by_hour
            by_node += tally.by_node

        edge, beyond = spread.tail()
        figures = {
            "unserved_share": means.estimate(UNSERVED, 1 / demand),
            "eue_mwh_per_year": means.estimate(UNSERVED, self.mwh * yearly),
            "lole_hours_per_year": means.estimate(HOURS, yearly),
            "lole_days_per_year": means.estimate(PEAKS, yearly),
            "days_short_per_year": means.estimate(DAYS, yearly),
            "events_per_year": means.estimate(EVENTS, yearly),
            "unserved_mwh_p95": edge,
            "unserved_mwh_beyond_p95": beyond,
        }
        errors = [by_year.estimate(n).se for n in range(self.calendar.weather_year[-1] + 1)]
        risk = by_hour / means.count
        return Adequacy(
            means.count,
            figures,
            self._hourly(risk),
            self._by_year(risk, np.array(errors)),
            self._by_node(by_node / means.count),
            pd.DataFrame(
                dict(zip(("unserved_mwh", "share_of_years"), spread.exceedance(), strict=True))
            ),
        )

    def _hourly(self, risk: Floats) -> pd.DataFrame:
        return pd.DataFrame(risk.T, self.record.time, ["loss_of_load_probability", "unserved"])

    def _by_year(self, risk: Floats, errors: Floats | float) -> pd.DataFrame:
        hours, unserved, demand = (
            np.bincount(self.calendar.weather_year, series)
            for series in (*risk, total_demand(self.network))
        )
        demand[demand == 0] = 1.0
        columns = {
            "hours_short": hours,
            "unserved_mwh": unserved * self.mwh,
            "unserved_share": unserved / demand,
            "unserved_share_se": errors / demand,
        }
        years = pd.Index(np.unique(self.record.weather_year), name="weather_year")
        return pd.DataFrame(columns, years)

    def _by_node(self, unserved: Floats) -> pd.DataFrame:
        rows = {
            node.name: (energy * self.mwh / self.record.years, energy / node.demand.sum())
            for node, energy in zip(self.network.nodes, unserved, strict=True)
            if node.demand.any()
        }
        columns = ["eue_mwh_per_year", "unserved_share"]
        table = pd.DataFrame(rows.values(), pd.Index(rows, name="node"), columns)
        return table if len(table) > 1 else pd.DataFrame()


def _maintenance(network: Network, record: Record, fleet: Sequence[FleetUnit]) -> pd.DataFrame:
    capacity, time = {arc.technology: arc.capacity for arc in network.arcs}, record.time
    spells = [
        (u.name, u.technology, u.share * capacity[u.technology], first, end - 1)
        for u in fleet
        for first, end in u.away
    ]
    columns = ["unit", "technology", "capacity", "first_hour", "last_hour"]
    table = pd.DataFrame(spells, columns=columns)
    return table.assign(**{name: time[table[name].to_numpy(np.int64)] for name in columns[-2:]})
