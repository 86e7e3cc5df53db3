"""A fleet run on its residual load duration curve: each plant's output and capacity credit."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...arrays import Floats, Ints
from ...conversions import TWH_PER_GW_YEAR
from ...slicing.duration_curves import STEPS_PER_MONTH
from .curves import CURTAILMENT, LOSS, NEGLIGIBLE_LOAD, PEAK, STORAGE, Curve, Curves
from .sector import DispatchRole, Sector

MAX_CURTAILED = 0.99
"""The largest share of the next kW's output that counts as curtailed, to keep its cost finite."""
CREDIT_INCREMENT = 0.05
"""The share of mean demand that is added to find a solar thermal plant's marginal credit.

It is large enough that more than one hour decides.
"""


@dataclass(frozen=True)
class MarginalKw:
    """What one more kW of each plant would bring."""

    load_factor: Floats
    """The highest that it could reach, at the best site."""
    credit: Floats
    """Its marginal capacity credit."""
    quality: Floats
    """The share of that load factor which its site gives."""
    curtailed: Floats
    """The share of its output that is curtailed or lost in storage."""
    storage: Floats
    """The kW of storage that come with it."""


@dataclass(frozen=True)
class PreDispatch:
    """A fleet once all that runs before the merit order has run. Power is in GW."""

    shares: Floats
    """The share of demand that each source could give, before curtailment."""
    curve: Curve
    load: Floats
    """What is left for dispatchable plant in each step."""
    output: Floats
    """Each plant's mean output, less its part of curtailment. Dispatchable plant has none yet."""
    potential: Floats
    """Each plant's load factor before curtailment, over all its sites."""
    credit: Floats
    """Average credits. With `firm_storage`, they add up to the peak that the fleet can meet."""
    firm_storage: float
    marginal: MarginalKw


@dataclass(frozen=True)
class Operator:
    """Runs any fleet in one year. `year` is an index into the sector's years."""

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
        fails = self.sector.has_role(DispatchRole.HYDRO, DispatchRole.DISPATCHABLE)
        return np.minimum(availability, 1 - fails * self.sector.settings.forced_outage)

    @cached_property
    def load_factor(self) -> Floats:
        """The highest load factor that each plant can reach."""
        settings, factors = self.sector.settings, self.firm_share.copy()
        for index, plant in enumerate(self.sector.plants):
            if index in self.curves.weather.shapes:
                factors[index] *= self.curves.weather.shapes[index].mean()
            elif plant.profile:
                factors[index] *= self.sector.record[plant.profile].mean()
            elif plant.role is not DispatchRole.MUST_RUN:
                in_service = 1 - settings.forced_outage - settings.planned_outage
                water = (plant.traits.hydro or 0) * plant.availability[self.year]
                factors[index] = min(factors[index], water or in_service)
        return factors

    @cached_property
    def _indices(self) -> dict[DispatchRole, list[int]]:
        return {role: np.flatnonzero(self.sector.has_role(role)).tolist() for role in DispatchRole}

    @cached_property
    def follows(self) -> Floats:
        """1 where a plant, by row, follows a source, by column."""
        variable, sources = (
            self.sector.has_role(DispatchRole.VARIABLE)[:, None],
            self.sector.sources,
        )
        follows = [[plant.profile == name for name in sources] for plant in self.sector.plants]
        return variable * np.array(follows, dtype=float)

    def pre_dispatch(self, capacity: Floats, demand: float) -> PreDispatch:
        """Run wind and solar, then must-run plant and hydro. `demand` is the year's mean, in GW."""
        sites = zip(self.sector.plants, capacity, strict=True)
        quality, next_quality = np.array([plant.site_quality(gw) for plant, gw in sites]).T
        quality = quality * self._find_allowed_share(capacity * self.load_factor * quality)
        potential = self.load_factor * quality
        shares = (capacity * potential) @ self.follows / demand
        store = self.sector.store
        sizes = (store.least[self.year] / demand, store.most[self.year] / demand) if store else ()
        curve = self.curves.at(shares, *sizes)

        variable = self.follows.any(axis=1)
        slopes = self.follows @ curve.slopes
        next_output = self.load_factor * next_quality
        marginal = MarginalKw(
            self.load_factor,
            np.where(variable, (0 - slopes[:, PEAK] * next_output).clip(0, 1), self.firm_share),
            next_quality,
            (slopes[:, CURTAILMENT] + slopes[:, LOSS]).clip(0, MAX_CURTAILED),
            slopes[:, STORAGE] * next_output,
        )
        split_peak_reduction = self.follows @ self.curves.split_peak_reduction(
            shares, curve.load.max()
        )
        used = 1 - curve.curtailment / shares.sum() if shares.any() else 1.0
        credit = np.where(
            variable & (capacity > 0), split_peak_reduction * potential, marginal.credit
        )
        lowered = (self.sector.peak - curve.load.max()) * demand
        pre_dispatch = PreDispatch(
            shares,
            curve,
            curve.load * demand,
            variable * capacity * potential * used,
            potential,
            credit,
            lowered - capacity[variable] @ credit[variable],
            marginal,
        )
        self._run_must_run(pre_dispatch, capacity, quality)
        self._credit_shaped_plant(pre_dispatch, capacity, quality, demand)
        self._run_hydro(pre_dispatch, capacity)
        return pre_dispatch

    def headroom(self, capacity: Floats) -> Floats:
        """The GW that each plant could add before a model's limits on its output bind.

        This applies to plant that runs ahead of the merit order. Other plant has infinite headroom.
        """
        uses, allowed = self._resources
        spare = (allowed - uses @ (capacity * self.load_factor)).clip(min=0)
        each = uses * self.load_factor
        room = np.divide(spare[:, None], each, out=np.full_like(each, np.inf), where=each > 0)
        return room.min(axis=0, initial=np.inf)

    def _find_allowed_share(self, output: Floats) -> Floats:
        """The share of this output that a model's limits allow each non-dispatchable plant."""
        uses, allowed = self._resources
        shares = allowed / (uses @ output).clip(min=1e-12)
        return np.where(uses > 0, shares[:, None], 1.0).min(axis=0, initial=1.0)

    @cached_property
    def _resources(self) -> tuple[Floats, Floats]:
        """What a mean GW of each non-dispatchable plant uses of a model's limits, and their
        bounds.
        """
        if not self.sector.limits:
            return np.zeros((0, len(self.sector.plants))), np.zeros(0)
        limits = self.sector.limits[self.sector.model_years[self.year]]
        rows = limits.direct & np.isfinite(limits.programme.bounds)
        # A hair inside the model's bounds, so that reaching one gives it no price.
        uses, allowed = limits.plant_uses[rows], limits.programme.bounds[rows].clip(0) * (1 - 1e-7)
        return uses * TWH_PER_GW_YEAR * ~self.sector.has_role(DispatchRole.DISPATCHABLE), allowed

    def in_service(self, pre_dispatch: PreDispatch) -> Floats:
        """The share of each dispatchable plant, by row, that can run in each step."""
        settings, indices = self.sector.settings, self._indices[DispatchRole.DISPATCHABLE]
        serviced = planned_outage(
            pre_dispatch.load, pre_dispatch.curve.duration, settings.planned_outage
        )
        shares = np.zeros((len(self.sector.plants), len(serviced)))
        working = (1 - settings.forced_outage - serviced).clip(min=0)
        shares[indices] = np.minimum(self.firm_share[indices, None], working)
        return shares

    def merit_order(self, pre_dispatch: PreDispatch, capacity: Floats) -> "SupplyStack":
        available = capacity[:, None] * self.in_service(pre_dispatch)
        indices = np.array(self._indices[DispatchRole.DISPATCHABLE], int)
        return SupplyStack(pre_dispatch, indices, capacity, available)

    def _run_must_run(self, pre_dispatch: PreDispatch, capacity: Floats, quality: Floats) -> None:
        """Take the output of solar thermal plant, and then of must-run plant, off the load."""
        shapes = dict(zip(self.curves.weather.shapes, pre_dispatch.curve.shapes, strict=True))
        load, duration = pre_dispatch.load, pre_dispatch.curve.duration
        for index in (
            self._indices[DispatchRole.SOLAR_THERMAL] + self._indices[DispatchRole.MUST_RUN]
        ):
            shape = shapes.get(index, 1.0) * self.firm_share[index] * quality[index]
            given = np.minimum(capacity[index] * shape, load)
            load -= given
            pre_dispatch.output[index] = given @ duration
            unwanted = (shape * (load <= 0)) @ duration / (pre_dispatch.potential[index] or 1.0)
            pre_dispatch.marginal.curtailed[index] = min(unwanted, MAX_CURTAILED)

    def _credit_shaped_plant(
        self, pre_dispatch: PreDispatch, capacity: Floats, quality: Floats, demand: float
    ) -> None:
        """Find the capacity credits of solar thermal and heat-led plant, from the hours.

        Such plant moves the peak to other hours, which the steps of the curve cannot show.
        """
        if not (shapes := self.curves.weather.shapes):
            return
        residual = self.curves.weather.residual(pre_dispatch.shares)
        peak = residual.max()
        for index, shape in shapes.items():
            size, firm = capacity[index] / demand, self.firm_share[index]
            residual -= size * firm * quality[index] * shape
            before, peak = peak, residual.max()
            more = CREDIT_INCREMENT * firm * pre_dispatch.marginal.quality[index] * shape
            pre_dispatch.marginal.credit[index] = (
                peak - (residual - more).max()
            ) / CREDIT_INCREMENT
            pre_dispatch.credit[index] = (
                (before - peak) / size if size else pre_dispatch.marginal.credit[index]
            )

    def _run_hydro(self, pre_dispatch: PreDispatch, capacity: Floats) -> None:
        """Use each hydro plant's water to shave the peaks of the load."""
        load, duration = pre_dispatch.load, pre_dispatch.curve.duration
        for index in self._indices[DispatchRole.HYDRO]:
            if (gw := capacity[index]) > 0:
                power, energy = gw * self.firm_share[index], gw * pre_dispatch.potential[index]
                given, peak = shave_peaks(load, duration, power, energy), load.max()
                load -= given
                pre_dispatch.output[index] = given @ duration
                if load.any():
                    pre_dispatch.credit[index] = (peak - load.max()) / gw


@dataclass(frozen=True)
class SupplyStack:
    """Dispatchable plant run from cheapest to dearest, at any running costs."""

    pre_dispatch: PreDispatch
    indices: Ints
    capacity: Floats
    available: Floats
    """GW, with a row for each plant and a column for each step."""

    def output(self, costs: Floats, shortage: float = np.inf) -> Floats:
        """Every plant's mean GW. None runs that costs more than a `shortage`."""
        order, pre_dispatch = self._sort_by_cost(costs), self.pre_dispatch
        order = order[costs[order] < shortage]
        available = self.available[order]
        before = available.cumsum(axis=0) - available
        output = pre_dispatch.output.copy()
        output[order] = (pre_dispatch.load - before).clip(
            0, available
        ) @ pre_dispatch.curve.duration
        return output

    def prices(self, costs: Floats, shortage: float) -> Floats:
        """The running cost of the last plant needed in each step: 0 if none, or `shortage`."""
        order, load = self._sort_by_cost(costs), self.pre_dispatch.load
        used_up = (self.available[order].cumsum(axis=0) < load * (1 - NEGLIGIBLE_LOAD)).sum(axis=0)
        return np.append(costs[order], shortage)[used_up] * (load > NEGLIGIBLE_LOAD)

    def _sort_by_cost(self, costs: Floats) -> Ints:
        return self.indices[np.argsort(costs[self.indices], kind="stable")]


def energy_above(load: Floats, duration: Floats, levels: Floats) -> Floats:
    """The mean over the year of the load beyond each level, for levels from 0 up."""
    order = np.argsort(-load)
    heights = np.append(load[order], 0.0)
    areas = np.append(0.0, np.cumsum(-np.diff(heights) * duration[order].cumsum()))
    return np.interp(levels, heights[::-1], areas[::-1])


def shave_peaks(load: Floats, duration: Floats, power: float, energy: float) -> Floats:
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
    slack = np.repeat(1 - peaks / max(peaks.max(), NEGLIGIBLE_LOAD), STEPS_PER_MONTH)
    serviced = slack * min(rate / max(slack @ duration, NEGLIGIBLE_LOAD), 1.0)
    return serviced + (rate - serviced @ duration)
