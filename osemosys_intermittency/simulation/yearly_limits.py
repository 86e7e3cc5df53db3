"""What a model holds its power plants to over a year: fuels, activity, emissions and targets.

The technologies outside the power sector, such as fuel supply and boilers, share these limits. They
take part with their yearly activity, and may build capacity at its annual cost.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property

import numpy as np

from ..arrays import Bools, Floats
from ..dataset.costs import annuity
from ..dataset.standard import NO_LIMIT
from ..guessing.modes import Mode
from ..model.network.roles import Node, Role
from .power_sector import PowerSector
from .yearly_programme import LimitsProgramme

HIGHEST_TAX = 10_000.0
"""The price of exceeding a cap on CO2, in USD a tonne. No way of cutting CO2 costs more."""
ELECTRICITY_PRICE = 100.0
"""USD/MWh. Other sectors choose how much electricity to take at this price."""
LEAST_FUEL_DEMAND = 1e-6
"""So many TWh of each fuel are always asked for, so that a fuel has a price even if unused."""
NEGLIGIBLE = 1e-4
"""In TWh, or in what the heaviest user takes of a limit for as many."""
MOST_ACTIVITY = 1e7
"""The most TWh of any activity. It keeps one that earns money from growing without end."""


class LimitKind(Enum):
    FUEL = auto()
    """A fuel's yearly balance, or the capacity of a technology outside the power sector."""
    RESOURCE = auto()
    CARBON = auto()
    TARGET = auto()


PENALTIES = {LimitKind.FUEL: 1e6, LimitKind.RESOURCE: 2e5, LimitKind.TARGET: 1e3}
"""USD/MWh. Load is lost before a fuel or a resource is overdrawn, but not for a target's sake."""


@dataclass(frozen=True)
class LimitRow:
    """The sum of `uses` times activities is at most `bound`, in the model's units, year by year."""

    parameter: str
    member: str
    kind: LimitKind
    uses: dict[int, Floats]
    """By column: the power plants, then the other modes, then the capacity that those build."""
    bound: Floats
    sign: int = 1
    """-1 where the model's figure is a least value."""
    whole_period: bool = False
    place: tuple[int, int] = (0, 0)
    """The region, and the technology or emission, of a limit on activity or emissions."""


@dataclass(frozen=True)
class Breach:
    """A limit that was exceeded, in the model's own units."""

    parameter: str
    member: str
    limit: float
    reached: float


@dataclass(frozen=True)
class FeasibilityCut:
    """A limit as the plants alone see it: `uses` times their TWh is at most `bound`."""

    uses: Floats
    bound: float
    is_target: bool = False


class OutputLimits:
    """A model's yearly limits as rows over the output of its plants.

    A `year` is a position among the model's. Each row is scaled by its largest coefficient.
    """

    def __init__(self, sector: PowerSector, plants: Sequence[Role]) -> None:
        self.sector, self.plants = sector, len(plants)
        self.modes = [*(role.mode for role in plants), *_list_other_modes(sector)]
        years = len(sector.years)
        self._running = np.array([(sector.running_cost(r), sector.emissions(r)) for r in plants])
        self._activity = np.full((len(self.modes), years), 1 / sector.twh)
        """The activity that a unit of each column stands for."""
        for column, role in enumerate(plants):
            self._activity[column] = 1 / sector.twh_per_activity(role)
        self._of_technology = defaultdict[tuple[int, int], list[int]](list)
        for column, mode in enumerate(self.modes):
            self._of_technology[mode.key[:2]].append(column)
        self._built: list[tuple[Floats, Floats]] = []
        """The annual cost and the most of each column of new capacity."""
        found = (
            self._limit_fuels(),
            self._limit_activities(),
            self._limit_emissions(),
            self._require_renewables(),
        )
        self.limits = [limit for some in (*found, self._limit_capacities()) for limit in some]
        self.scale = np.array(
            [
                max((np.abs(use).max() for use in one.uses.values()), default=0)
                for one in self.limits
            ]
        )
        self.scale[self.scale == 0] = 1.0
        self._years: dict[int, LimitsProgramme] = {}

    def are(self, kind: LimitKind) -> Bools:
        return np.array([limit.kind is kind for limit in self.limits], dtype=bool)

    @cached_property
    def whole_period(self) -> Bools:
        return np.array([limit.whole_period for limit in self.limits], dtype=bool)

    @cached_property
    def tonnes(self) -> Floats:
        """The Mt of CO2 in a unit of each row that is a cap on it."""
        return self.are(LimitKind.CARBON) * self.scale * self.sector.megatonnes

    def fuel_costs(self, year: int, tax: float) -> Floats:
        """The part of each plant's running cost, in USD/MWh, that the programme prices itself."""
        whole, own = self._running[:, :, year], (self._costs[:, year], self._carbon[:, year])
        return whole[:, 0] - own[0][: self.plants] + tax * (whole[:, 1] - own[1][: self.plants])

    def programme(self, year: int, tax: float = 0.0) -> LimitsProgramme:
        """The linear programme of one year, under a carbon tax in USD a tonne.

        A limit for the whole period has all of it as its bound.
        """
        if year not in self._years:
            self._years[year] = self._settle_electricity(self._build_untaxed(year), year)
        untaxed, taxed = self._years[year], tax * self._carbon[self.plants :, year]
        return replace(
            untaxed, other_costs=untaxed.other_costs + np.pad(taxed, (0, len(self._built)))
        )

    def other_demand(self, year: int) -> float:
        """The TWh of electricity that other sectors take, at the power stations."""
        most = self.programme(year).other_most
        return float(most @ self._electricity[:, year])

    def direct_rows(self, year: int) -> Bools:
        """The limits on resources that plants draw on themselves, such as water and sites."""
        programme = self.programme(year)
        rows = self.are(LimitKind.RESOURCE) & (programme.plant_uses > 0).any(axis=1)
        return rows & (np.hstack([programme.plant_uses, programme.other_uses]) >= 0).all(axis=1)

    def direct(self, year: int) -> tuple[Floats, Floats]:
        """The plants' uses and the bounds of those rows.

        A limit for the whole period is shared equally by the years. The bounds are a hair inside
        the model's, so that reaching one gives it no price.
        """
        programme, rows = self.programme(year), self.direct_rows(year)
        bounds = programme.bounds / np.where(self.whole_period, len(self.sector.years), 1)
        return programme.plant_uses[rows], bounds[rows].clip(min=0) * (1 - 1e-7)

    def exceeded(self, year: int, used: Floats, rows: Bools) -> Iterator[Breach]:
        """Those of these rows whose use is beyond their bound."""
        for row in np.flatnonzero(rows):
            limit, scale = self.limits[row], self.scale[row]
            bound, reached = limit.bound[year], used[row] * scale
            if reached - bound > 2 * NEGLIGIBLE * scale + 1e-6 * abs(bound):
                figures = (float(limit.sign * figure) + 0.0 for figure in (bound, reached))
                yield Breach(limit.parameter, limit.member, *figures)

    def exceeded_by(self, year: int, output: Floats) -> tuple[Breach, ...]:
        """The limits that these TWh of the plants exceed, whatever the other sectors do."""
        used = self._drop_costs(year).around(output).used
        return tuple(self.exceeded(year, used, np.ones(len(self.limits), dtype=bool)))

    def find_cuts(self, year: int, output: Floats) -> Iterator[FeasibilityCut]:
        """For each limit that these TWh exceed, what it asks of the plants: a feasibility cut.

        The duals of the least excess trace the limit through the fuel chains to the plants.
        """
        programme = self._drop_costs(year)
        used = programme.around(output).used
        for row in np.flatnonzero(used - programme.bounds > NEGLIGIBLE / 2):
            is_own = np.arange(len(used)) == row
            eased = (used > programme.bounds) & ~is_own
            bounds = np.where(eased, used + NEGLIGIBLE / 10, programme.bounds)
            found = replace(programme, bounds=bounds).around(output)
            excess = programme.penalties @ (found.used - bounds).clip(min=0)
            uses = found.prices @ programme.plant_uses
            if (size := np.abs(uses).max()) > 0:
                is_target = self.limits[row].kind is LimitKind.TARGET
                yield FeasibilityCut(uses / size, float(uses @ output - excess) / size, is_target)

    def _drop_costs(self, year: int) -> LimitsProgramme:
        programme = self.programme(year)
        return replace(programme, other_costs=np.zeros_like(programme.other_costs))

    def period_limits(self, bounds: Floats) -> dict[str, Floats]:
        """The model's parameters for the whole period, with these bounds for their rows.

        They are for one year alone, so a least activity that is given no bound is dropped.
        """
        least = "TotalTechnologyModelPeriodActivityLowerLimit"
        values = {least: np.zeros_like(self.sector.dense(least))}
        for row in np.flatnonzero(self.whole_period & np.isfinite(bounds)):
            limit = self.limits[row]
            value = limit.sign * bounds[row] * self.scale[row]
            if "Emission" in limit.parameter:
                value += self.sector.dense("ModelPeriodExogenousEmission")[limit.place]
            own = values.setdefault(limit.parameter, self.sector.dense(limit.parameter).copy())
            own[limit.place] = max(value, 0.0)
        return values

    def _build_untaxed(self, year: int) -> LimitsProgramme:
        uses = np.zeros((len(self.limits), len(self.modes) + len(self._built)))
        for row, limit in enumerate(self.limits):
            uses[row, list(limit.uses)] = [use[year] for use in limit.uses.values()]
        uses /= self.scale[:, None]
        bounds = np.array([limit.bound[year] for limit in self.limits]) / self.scale
        bounds -= LEAST_FUEL_DEMAND * (
            self.are(LimitKind.FUEL) & (uses[:, : self.plants] > 0).any(axis=1)
        )
        # A cap of zero must leave room for the emissions of the trickles.
        bounds[self.are(LimitKind.CARBON) & (np.abs(bounds) < NEGLIGIBLE)] = NEGLIGIBLE
        built = np.reshape([(cost[year], most[year]) for cost, most in self._built], (-1, 2))
        most = np.append(np.full(len(self.modes) - self.plants, np.inf), built[:, 1])
        penalties = np.array([PENALTIES.get(limit.kind, 0.0) for limit in self.limits])
        return LimitsProgramme(
            uses[:, : self.plants],
            uses[:, self.plants :],
            np.append(self._costs[self.plants :, year], built[:, 0]),
            most.clip(max=MOST_ACTIVITY),
            bounds,
            penalties + HIGHEST_TAX * self.tonnes,
        )

    def _settle_electricity(self, programme: LimitsProgramme, year: int) -> LimitsProgramme:
        """Other sectors choose their electricity first, and then take no more than that."""
        takes = self._electricity[:, year]
        if not takes.any():
            return programme
        buying = replace(
            programme,
            other_costs=programme.other_costs + ELECTRICITY_PRICE * takes,
            penalties=programme.penalties * ~self.are(LimitKind.TARGET),
        )
        alone = buying.around(np.zeros(self.plants))
        most = np.where(takes > 0, alone.others.clip(min=0), programme.other_most)
        return replace(programme, other_most=most)

    @cached_property
    def _electricity(self) -> Floats:
        """What a unit of each column outside the power sector takes, at the power stations."""
        columns = {mode.key: n for n, mode in enumerate(self.modes[self.plants :])}
        takes = np.zeros((len(columns) + len(self._built), len(self.sector.years)))
        for role in self.sector.consumers:
            if role.tail and role.mode.key in columns:
                takes[columns[role.mode.key]] += role.takes * self.sector.losses[role.tail]
        return takes

    @cached_property
    def _costs(self) -> Floats:
        variable, penalty = self.sector.cost("VariableCost"), self.sector.cost("EmissionsPenalty")
        return self._activity * [
            variable[mode.key] + sum(r * penalty[mode.region, e] for e, r in mode.emissions.items())
            for mode in self.modes
        ]

    @cached_property
    def _carbon(self) -> Floats:
        """The Mt of CO2 that a unit of each mode's column emits itself."""
        emitted = np.zeros_like(self._activity)
        names = self.sector.mapped.dataset.sets.get("EMISSION", ())
        for column, mode in enumerate(self.modes):
            for emission, ratio in mode.emissions.items():
                emitted[column] += ratio * (str(names[emission]) in self.sector.carbon)
        return emitted * self._activity * self.sector.megatonnes

    def _limit_fuels(self) -> Iterator[LimitRow]:
        """The yearly balance of each fuel.

        A fuel that regions trade is pooled, and the water of a dam is a fuel.
        """
        sector = self.sector
        traded = sector.dense("TradeRoute").sum(axis=(0, 1, 3)) > 0
        uses = defaultdict[Node, dict[int, Floats]](dict)
        for column, mode in enumerate(self.modes):
            flows = (mode.inputs, 1, False), (mode.outputs, -1, False)
            stored = (mode.from_storage, 1, True), (mode.to_storage, -1, True)
            for ratios, sign, is_store in (*flows, *stored):
                for member, ratio in ratios.items():
                    region = 0 if not is_store and traded[member] else mode.region
                    if (node := Node(region, member, is_store)) not in sector.losses:
                        use = sign * ratio * self._activity[column]
                        uses[node][column] = uses[node].get(column, 0.0) + use
        for node, own in uses.items():
            of = "STORAGE" if node.is_store else "FUEL"
            name = sector.mapped.name(of, (node.region, node.member))
            asked = np.zeros(len(sector.years))
            if not node.is_store:
                regions = sector.asked[:, node.member]
                asked = regions.sum(axis=0) if traded[node.member] else regions[node.region]
            yield LimitRow("the balance", name, LimitKind.FUEL, own, -asked, sign=-1)

    def _limit_activities(self) -> Iterator[LimitRow]:
        for key, columns in self._of_technology.items():
            name = self.sector.mapped.name("TECHNOLOGY", key)
            for span in ("Annual", "ModelPeriod"):
                for sign, side, kind in (
                    (1, "Upper", LimitKind.RESOURCE),
                    (-1, "Lower", LimitKind.TARGET),
                ):
                    parameter = f"TotalTechnology{span}Activity{side}Limit"
                    given = self.sector.dense(parameter)[key] * np.ones(len(self.sector.years))
                    bound = np.where(given >= 0 if sign > 0 else given > 0, sign * given, np.inf)
                    if np.isfinite(bound).any():
                        uses = {column: sign * self._activity[column] for column in columns}
                        yield LimitRow(
                            parameter, name, kind, uses, bound, sign, span != "Annual", key
                        )

    def _limit_emissions(self) -> Iterator[LimitRow]:
        sector, uses = self.sector, defaultdict[tuple[int, int], dict[int, Floats]](dict)
        for column, mode in enumerate(self.modes):
            for emission, ratio in mode.emissions.items():
                uses[mode.region, emission][column] = ratio * self._activity[column]
        for key, own in uses.items():
            is_carbon = str(sector.mapped.dataset.sets["EMISSION"][key[1]]) in sector.carbon
            kind = LimitKind.CARBON if is_carbon else LimitKind.RESOURCE
            name = sector.mapped.name("EMISSION", key)
            for span in ("Annual", "ModelPeriod"):
                given = sector.dense(parameter := f"{span}EmissionLimit")[key]
                left = given - sector.dense(f"{span}ExogenousEmission")[key]
                bound = np.where(given == NO_LIMIT, np.inf, left) * np.ones(len(sector.years))
                if np.isfinite(bound).any():
                    yield LimitRow(parameter, name, kind, own, bound, 1, span != "Annual", key)

    def _require_renewables(self) -> Iterator[LimitRow]:
        """The renewable target of each region.

        Tagged technologies make at least the target's share of the tagged fuels.
        """
        sector = self.sector
        made = {role.head for role in sector.generators.values()}
        for region, target in enumerate(sector.dense("REMinProductionTarget")):
            if not target.any():
                continue
            owed, tags = target * sector.dense("RETagFuel")[region], sector.dense("RETagTechnology")
            uses = {
                column: self._activity[column]
                * sum((owed[f] - tags[mode.key[:2]]) * ratio for f, ratio in mode.outputs.items())
                for column, mode in enumerate(self.modes)
                if mode.region == region
            }
            wired = [node for node in sector.losses if node.region == region and node not in made]
            least = sum((owed[node.member] * sector.passing(node) for node in wired), 0 * target)
            name = str(sector.mapped.dataset.sets["REGION"][region])
            yield LimitRow("REMinProductionTarget", name, LimitKind.TARGET, uses, -least, sign=-1)

    def _limit_capacities(self) -> Iterator[LimitRow]:
        """The capacity of each technology outside the power sector.

        Capacity that costs nothing and has no limit needs no row.
        """
        sector, mapped = self.sector, self.sector.mapped
        for key, columns in self._of_technology.items():
            most, committed = sector.most_capacity(key), sector.committed[key]
            rate = np.median(sector.dense("DiscountRate"))
            life = sector.dense("OperationalLife")[key]
            cost = sector.cost("CapitalCost")[key] / annuity(np.asarray(rate), life.clip(min=1))
            cost = cost + sector.cost("FixedCost")[key]
            if columns[0] < self.plants or not (cost.any() or np.isfinite(most).any()):
                continue
            factor = np.average(mapped.capacity_factor[key], axis=0, weights=mapped.year_split)
            each = sector.dense("CapacityToActivityUnit")[key] * factor * mapped.availability[key]
            size = each.max() or 1.0
            uses = {column: self._activity[column] for column in columns}
            uses[len(self.modes) + len(self._built)] = -each / (size * sector.twh)
            self._built.append((cost / (size * sector.twh), (most - committed) * size * sector.twh))
            name = mapped.name("TECHNOLOGY", key)
            yield LimitRow("the capacity", name, LimitKind.FUEL, uses, committed * each)


def _list_other_modes(sector: PowerSector) -> Iterator[Mode]:
    """The modes that make no electricity, and fill no store with it."""
    electric = {(node.region, node.member) for node in sector.losses}
    consuming = {role.mode.key for role in sector.consumers}
    wired = {
        role.mode.key[:2] for role in sector.layout.roles if role.kind not in ("demand", "inflow")
    }
    for mode in sector.layout.modes:
        makes_power = any((mode.region, fuel) in electric for fuel in mode.outputs)
        if mode.key in consuming or not (makes_power or mode.key[:2] in wired):
            yield mode
