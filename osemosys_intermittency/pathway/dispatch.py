"""A fleet on the steps of its residual load curve: what each plant gives, and what it is worth."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints
from ..conversions import TWH_PER_GW_YEAR
from ..slicing.duration_curves import STEPS_PER_MONTH
from .curves import CURTAILMENT, LOSS, NO_LOAD, PEAK, STORAGE, Curve, Curves
from .sector import Role, Sector

MOST_CURTAILED = 0.99
"""Of the next kW's output. It keeps the cost of a saturated source finite."""
INCREMENT = 0.05
"""The share of mean demand that is added to find a solar thermal plant's marginal credit."""


@dataclass(frozen=True)
class Margin:
    """What the next kW of each plant brings."""

    load_factor: Floats
    """The highest that it could reach, at the best site."""
    credit: Floats
    quality: Floats
    """The share of that load factor which its site gives."""
    curtailed: Floats
    """The share of its output that is curtailed or lost in storage."""
    storage: Floats
    """The kW of storage that come with it."""


@dataclass(frozen=True)
class Position:
    """A fleet after all that runs before the merit order. Power is in GW."""

    shares: Floats
    curve: Curve
    load: Floats
    """What is left in each step."""
    output: Floats
    """Each plant's mean output, less its part of curtailment. Dispatchable plant has none yet."""
    potential: Floats
    """Each plant's load factor before curtailment, over all its sites."""
    credit: Floats
    """Average credits. With `firm_storage`, they add up to the peak that the fleet can meet."""
    firm_storage: float
    margin: Margin


@dataclass(frozen=True)
class Operator:
    """It runs any fleet in one year, which is a place among the sector's."""

    sector: Sector
    curves: Curves
    year: int = 0

    @cached_property
    def by_year(self) -> tuple["Operator", ...]:
        return tuple(replace(self, year=year) for year in range(len(self.sector.years)))

    @cached_property
    def firm_share(self) -> Floats:
        """The share of each plant that is neither broken nor otherwise out."""
        availability = np.array([plant.availability[self.year] for plant in self.sector.plants])
        fails = self.sector.are(Role.HYDRO, Role.DISPATCHABLE)
        return np.minimum(availability, 1 - fails * self.sector.settings.forced_outage)

    @cached_property
    def load_factor(self) -> Floats:
        """The highest of each plant."""
        settings, factors = self.sector.settings, self.firm_share.copy()
        for place, plant in enumerate(self.sector.plants):
            if place in self.curves.weather.shapes:
                factors[place] *= self.curves.weather.shapes[place].mean()
            elif plant.profile:
                factors[place] *= self.sector.record[plant.profile].mean()
            elif plant.role is not Role.MUST_RUN:
                in_service = 1 - settings.forced_outage - settings.planned_outage
                water = (plant.traits.hydro or 0) * plant.availability[self.year]
                factors[place] = min(factors[place], water or in_service)
        return factors

    @cached_property
    def _places(self) -> dict[Role, list[int]]:
        return {role: np.flatnonzero(self.sector.are(role)).tolist() for role in Role}

    @cached_property
    def follows(self) -> Floats:
        """1 where a plant, by row, follows a source, by column."""
        variable, sources = self.sector.are(Role.VARIABLE)[:, None], self.sector.sources
        follows = [[plant.profile == name for name in sources] for plant in self.sector.plants]
        return variable * np.array(follows, dtype=float)

    def position(self, capacity: Floats, demand: float) -> Position:
        """`demand` is the year's mean. Wind and solar run first, then must-run plant and hydro."""
        sites = zip(self.sector.plants, capacity, strict=True)
        quality, next_quality = np.array([plant.site_quality(gw) for plant, gw in sites]).T
        quality = quality * self._allowed(capacity * self.load_factor * quality)
        potential = self.load_factor * quality
        shares = (capacity * potential) @ self.follows / demand
        store = self.sector.store
        sizes = (store.least[self.year] / demand, store.most[self.year] / demand) if store else ()
        curve = self.curves.at(shares, *sizes)

        variable = self.follows.any(axis=1)
        slopes = self.follows @ curve.slopes
        next_output = self.load_factor * next_quality
        margin = Margin(
            self.load_factor,
            np.where(variable, (0 - slopes[:, PEAK] * next_output).clip(0, 1), self.firm_share),
            next_quality,
            (slopes[:, CURTAILMENT] + slopes[:, LOSS]).clip(0, MOST_CURTAILED),
            slopes[:, STORAGE] * next_output,
        )
        relief = self.follows @ self.curves.relief(shares, curve.load.max())
        used = 1 - curve.curtailment / shares.sum() if shares.any() else 1.0
        credit = np.where(variable & (capacity > 0), relief * potential, margin.credit)
        lowered = (self.sector.peak - curve.load.max()) * demand
        position = Position(
            shares,
            curve,
            curve.load * demand,
            variable * capacity * potential * used,
            potential,
            credit,
            lowered - capacity[variable] @ credit[variable],
            margin,
        )
        self._run_must_run(position, capacity, quality)
        self._credit_shapes(position, capacity, quality, demand)
        self._run_hydro(position, capacity)
        return position

    def headroom(self, capacity: Floats) -> Floats:
        """The GW that each plant which runs ahead of the merit order could add, and still use."""
        uses, allowed = self._resources
        spare = (allowed - uses @ (capacity * self.load_factor)).clip(min=0)
        each = uses * self.load_factor
        room = np.divide(spare[:, None], each, out=np.full_like(each, np.inf), where=each > 0)
        return room.min(axis=0, initial=np.inf)

    def _allowed(self, output: Floats) -> Floats:
        """The share of this output that each such plant may give."""
        uses, allowed = self._resources
        shares = allowed / (uses @ output).clip(min=1e-12)
        return np.where(uses > 0, shares[:, None], 1.0).min(axis=0, initial=1.0)

    @cached_property
    def _resources(self) -> tuple[Floats, Floats]:
        """What a mean GW of each such plant uses of a model's limits, and their bounds."""
        if self.sector.limits is None:
            return np.zeros((0, len(self.sector.plants))), np.zeros(0)
        uses, allowed = self.sector.limits.direct(self.sector.model_years[self.year])
        return uses * TWH_PER_GW_YEAR * ~self.sector.are(Role.DISPATCHABLE), allowed

    def in_service(self, position: Position) -> Floats:
        """The share of each dispatchable plant, by row, that can run in each step."""
        settings, places = self.sector.settings, self._places[Role.DISPATCHABLE]
        serviced = planned_outage(position.load, position.curve.duration, settings.planned_outage)
        shares = np.zeros((len(self.sector.plants), len(serviced)))
        working = (1 - settings.forced_outage - serviced).clip(min=0)
        shares[places] = np.minimum(self.firm_share[places, None], working)
        return shares

    def merit_order(self, position: Position, capacity: Floats) -> "MeritOrder":
        available = capacity[:, None] * self.in_service(position)
        return MeritOrder(position, np.array(self._places[Role.DISPATCHABLE], int), available)

    def _run_must_run(self, position: Position, capacity: Floats, quality: Floats) -> None:
        """Solar thermal comes first, as the last of the variable sources."""
        shapes = dict(zip(self.curves.weather.shapes, position.curve.shapes, strict=True))
        load, duration = position.load, position.curve.duration
        for place in self._places[Role.SOLAR_THERMAL] + self._places[Role.MUST_RUN]:
            shape = shapes.get(place, 1.0) * self.firm_share[place] * quality[place]
            given = np.minimum(capacity[place] * shape, load)
            load -= given
            position.output[place] = given @ duration
            unwanted = (shape * (load <= 0)) @ duration / (position.potential[place] or 1.0)
            position.margin.curtailed[place] = min(unwanted, MOST_CURTAILED)

    def _credit_shapes(
        self, position: Position, capacity: Floats, quality: Floats, demand: float
    ) -> None:
        """A plant with a shape of its own moves the peak to other hours, which steps cannot see."""
        if not (shapes := self.curves.weather.shapes):
            return
        residual = self.curves.weather.residual(position.shares)
        peak = residual.max()
        for place, shape in shapes.items():
            size, firm = capacity[place] / demand, self.firm_share[place]
            residual -= size * firm * quality[place] * shape
            before, peak = peak, residual.max()
            more = INCREMENT * firm * position.margin.quality[place] * shape
            position.margin.credit[place] = (peak - (residual - more).max()) / INCREMENT
            position.credit[place] = (
                (before - peak) / size if size else position.margin.credit[place]
            )

    def _run_hydro(self, position: Position, capacity: Floats) -> None:
        load, duration = position.load, position.curve.duration
        for place in self._places[Role.HYDRO]:
            if (gw := capacity[place]) > 0:
                power, energy = gw * self.firm_share[place], gw * position.potential[place]
                given, peak = flatten(load, duration, power, energy), load.max()
                load -= given
                position.output[place] = given @ duration
                if load.any():
                    position.credit[place] = (peak - load.max()) / gw


@dataclass(frozen=True)
class MeritOrder:
    """Dispatchable plant run from cheapest to dearest, at any running costs."""

    position: Position
    places: Ints
    available: Floats
    """GW, with a row for each plant and a column for each step."""

    def output(self, costs: Floats, shortage: float = np.inf) -> Floats:
        """Every plant's mean GW. None runs that costs more than a `shortage`."""
        order, position = self._order(costs), self.position
        order = order[costs[order] < shortage]
        available = self.available[order]
        before = available.cumsum(axis=0) - available
        output = position.output.copy()
        output[order] = (position.load - before).clip(0, available) @ position.curve.duration
        return output

    def prices(self, costs: Floats, shortage: float) -> Floats:
        """The running cost of the last plant needed in each step: 0 if none, or `shortage`."""
        order, load = self._order(costs), self.position.load
        used_up = (self.available[order].cumsum(axis=0) < load * (1 - NO_LOAD)).sum(axis=0)
        return np.append(costs[order], shortage)[used_up] * (load > NO_LOAD)

    def _order(self, costs: Floats) -> Ints:
        return self.places[np.argsort(costs[self.places], kind="stable")]


def energy_above(load: Floats, duration: Floats, levels: Floats) -> Floats:
    """The mean over the year of the load beyond each level, for levels from 0 up."""
    order = np.argsort(-load)
    heights = np.append(load[order], 0.0)
    areas = np.append(0.0, np.cumsum(-np.diff(heights) * duration[order].cumsum()))
    return np.interp(levels, heights[::-1], areas[::-1])


def flatten(load: Floats, duration: Floats, power: float, energy: float) -> Floats:
    """The output that leaves the flattest load, within this power and this mean."""
    levels = np.unique(np.concatenate([[0.0], load, (load - power).clip(min=0)]))[::-1]
    above = energy_above(load, duration, np.stack([levels, levels + power]))
    level = np.interp(energy, np.maximum.accumulate(above[0] - above[1]), levels)
    return (load - level).clip(0, power)


def planned_outage(load: Floats, duration: Floats, rate: float) -> Floats:
    """The share of plant being serviced in each step: more, the lower the month's peak.

    No month is made tighter than that of the peak. What does not fit is spread over all months.
    """
    peaks = load.reshape(-1, STEPS_PER_MONTH).max(axis=1)
    slack = np.repeat(1 - peaks / max(peaks.max(), NO_LOAD), STEPS_PER_MONTH)
    serviced = slack * min(rate / max(slack @ duration, NO_LOAD), 1.0)
    return serviced + (rate - serviced @ duration)
