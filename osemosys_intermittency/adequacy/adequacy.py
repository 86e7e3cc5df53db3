"""The risk of shortage when units fail: the figures that adequacy studies report."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..conversions import MWH_PER_GWH
from ..profiles.record import Record
from ..study.outages import Outages
from ..study.units import GeneratingUnit
from .estimates import Distribution, Estimate, Means
from .exact import convolve
from .fleet import FleetUnit, build_fleet
from .network import Network
from .rows import build_rows, sum_demand
from .sampling import build_calendar, choose_samples, run_samples
from .tally import DAYS, EVENTS, HOURS, PEAKS, UNSERVED, Calendar, Tally


@dataclass(frozen=True)
class Adequacy:
    """The risk of shortage of one plan: loss of load (LOLE) and expected unserved energy (EUE)."""

    samples: int | None
    """How many samples were drawn, or None if the figures are exact."""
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
    is_limited: bool = False
    """Whether yearly limits set the shortage. The counts of hours, days and events then say only
    how often there is too little plant."""
    dark_nodes: Mapping[str, float] = field(default_factory=dict)
    """Those that are short by more than ten times the target even if they are served first."""

    @property
    def unserved_share(self) -> Estimate:
        return self.figures["unserved_share"]

    def raised_to(self, share: float, network: Network, record: Record) -> Self:
        """With a shortage for lack of fuel, which falls in no particular hour or node."""
        if (more := share - self.unserved_share.value) <= 0:
            return self
        figures, to_mwh = dict(self.figures), MWH_PER_GWH / record.years
        demands = pd.Series({node.name: to_mwh * node.demand.sum() for node in network.nodes})
        mwh_per_year = float(demands.sum())
        for name in figures.keys() & {"unserved_mwh_p95", "unserved_mwh_beyond_p95"}:
            figures[name] = Estimate(figures[name].value + more * mwh_per_year, figures[name].se)
        figures |= {
            "unserved_share": Estimate(share),
            "eue_mwh_per_year": Estimate(share * mwh_per_year),
        }

        def add(table: pd.DataFrame, **amounts: Any) -> pd.DataFrame:
            return table.assign(
                **{n: table[n] + more * x for n, x in amounts.items() if n in table}
            )

        by_year = add(self.by_weather_year, unserved_share=1, unserved_mwh=mwh_per_year)
        return replace(
            self,
            figures=figures,
            hourly=add(self.hourly, unserved=sum_demand(network)),
            by_weather_year=by_year.assign(unserved_share_se=0.0),
            by_node=add(self.by_node, unserved_share=1, eue_mwh_per_year=demands),
            exceedance=add(self.exceedance, unserved_mwh=mwh_per_year),
            is_limited=True,
        )

    def summary(self) -> dict[str, float]:
        """Every figure and its standard error, by their keys in summary.json."""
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
    units: Sequence[GeneratingUnit] = (),
    start: float | None = None,
    fresh: bool = False,
    mwh_per_unit: float = MWH_PER_GWH,
) -> Adequacy:
    """Find the risk of shortage, by convolution or by sequential Monte Carlo as `settings` say.

    `units` are the existing units that the study lists. `start` is the share of each store that is
    full at first, or None for cyclic storage. `fresh` asks for other samples than those on which a
    plan is made, to check that plan. `mwh_per_unit` is the energy in an hour of the network's unit
    of power.
    """
    fleet = build_fleet(network, settings, units)
    rows = build_rows(network, fleet)
    margin = rows.margin(network)
    summariser = _Summariser(network, record, build_calendar(record, margin), mwh_per_unit)
    if settings.method == "exact":
        found = summariser.summarise_exact(convolve(network, rows).risk(margin))
    else:
        samples = choose_samples(settings, rows, fresh)
        batches = run_samples(network, rows, summariser.calendar, samples, settings.seed, start)
        found = summariser.summarise_samples(batches)
    return replace(found, maintenance=_tabulate_maintenance(network, record, fleet))


@dataclass(frozen=True)
class _Summariser:
    """Turns totals over all the hours of weather into yearly figures and tables."""

    network: Network
    record: Record
    calendar: Calendar
    mwh_per_unit: float

    def summarise_exact(self, risk: Floats) -> Adequacy:
        (probability, unserved), years = risk, self.record.years
        figures = {
            "unserved_share": unserved.sum() / sum_demand(self.network).sum(),
            "eue_mwh_per_year": unserved.sum() * self.mwh_per_unit / years,
            "lole_hours_per_year": probability.sum() / years,
            "lole_days_per_year": probability[self.calendar.is_peak].sum() / years,
        }
        estimates = {name: Estimate(float(value)) for name, value in figures.items()}
        return Adequacy(
            None, estimates, self._tabulate_hours(risk), self._tabulate_years(risk, 0.0)
        )

    def summarise_samples(self, batches: Iterable[Tally]) -> Adequacy:
        demand, yearly = sum_demand(self.network).sum(), 1 / self.record.years
        to_year = self.mwh_per_unit * yearly * (self.calendar.year[-1] + 1)
        means, by_year, distribution = Means(), Means(), Distribution(demand * to_year)
        by_hour, by_node = np.zeros((2, len(self.record))), np.zeros(len(self.network.nodes))
        for tally in batches:
            means.add(tally.totals)
            by_year.add(tally.by_weather_year)
            distribution.add(tally.by_year.ravel() * to_year)
            by_hour += tally.by_hour
            by_node += tally.by_node

        percentile, tail_mean = distribution.tail()
        figures = {
            "unserved_share": means.estimate(UNSERVED, 1 / demand),
            "eue_mwh_per_year": means.estimate(UNSERVED, self.mwh_per_unit * yearly),
            "lole_hours_per_year": means.estimate(HOURS, yearly),
            "lole_days_per_year": means.estimate(PEAKS, yearly),
            "days_short_per_year": means.estimate(DAYS, yearly),
            "events_per_year": means.estimate(EVENTS, yearly),
            "unserved_mwh_p95": percentile,
            "unserved_mwh_beyond_p95": tail_mean,
        }
        errors = [by_year.estimate(n).se for n in range(self.calendar.weather_year[-1] + 1)]
        risk = by_hour / means.count
        return Adequacy(
            means.count,
            figures,
            self._tabulate_hours(risk),
            self._tabulate_years(risk, np.array(errors)),
            self._tabulate_nodes(by_node / means.count),
            pd.DataFrame(
                dict(
                    zip(("unserved_mwh", "share_of_years"), distribution.exceedance(), strict=True)
                )
            ),
        )

    def _tabulate_hours(self, risk: Floats) -> pd.DataFrame:
        return pd.DataFrame(risk.T, self.record.time, ["loss_of_load_probability", "unserved"])

    def _tabulate_years(self, risk: Floats, errors: Floats | float) -> pd.DataFrame:
        hours, unserved, demand = (
            np.bincount(self.calendar.weather_year, series)
            for series in (*risk, sum_demand(self.network))
        )
        demand[demand == 0] = 1.0
        columns = {
            "hours_short": hours,
            "unserved_mwh": unserved * self.mwh_per_unit,
            "unserved_share": unserved / demand,
            "unserved_share_se": errors / demand,
        }
        years = pd.Index(np.unique(self.record.weather_year), name="weather_year")
        return pd.DataFrame(columns, years)

    def _tabulate_nodes(self, unserved: Floats) -> pd.DataFrame:
        rows = {
            node.name: (energy * self.mwh_per_unit / self.record.years, energy / node.demand.sum())
            for node, energy in zip(self.network.nodes, unserved, strict=True)
            if node.demand.any()
        }
        columns = ["eue_mwh_per_year", "unserved_share"]
        table = pd.DataFrame(rows.values(), pd.Index(rows, name="node"), columns)
        return table if len(table) > 1 else pd.DataFrame()


def _tabulate_maintenance(
    network: Network, record: Record, fleet: Sequence[FleetUnit]
) -> pd.DataFrame:
    capacity, time = network.capacities, record.time
    spells = [
        (unit.name, unit.technology, unit.share * capacity[unit.technology], first, end - 1)
        for unit in fleet
        for first, end in unit.maintenance
    ]
    columns = ["unit", "technology", "capacity", "first_hour", "last_hour"]
    table = pd.DataFrame(spells, columns=columns)
    return table.assign(**{name: time[table[name].to_numpy(np.int64)] for name in columns[-2:]})
