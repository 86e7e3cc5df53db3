"""A model's electricity pooled on one bus: its plants, stores and demand, in GW and TWh.

The market and the pathway work on this. Its costs are in million USD.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..conversions import GWH_PER_TWH
from ..dataset.costs import annuity, in_service
from ..errors import listing
from ..guessing.fuels import looks_renewable
from ..guessing.modes import find_running_costs
from ..model.inputs import Inputs
from ..model.mapped import Mapped
from ..model.network.roles import Node, Role, SystemLayout

SMALL_PENALTY = 1e-4
"""Added to the penalty on CO2, to trace emissions. It is too small to change a choice of fuel."""
COSTS = ("CapitalCost", "CapitalCostStorage", "FixedCost", "VariableCost", "EmissionsPenalty")
EMISSION_UNITS = {1.0: "million tonnes", 1e-3: "thousand tonnes", 1e-6: "tonnes"}
MOST_TONNES_PER_MWH = 10.0
"""No plant emits so many tonnes a MWh."""


@dataclass(frozen=True)
class PooledStore:
    """A store that is filled from the grid alone, with the modes that fill and empty it."""

    place: Node
    charging: Role
    discharging: Role

    @property
    def efficiency(self) -> float:
        ratios = (role.gives.max() / role.takes.max() for role in (self.charging, self.discharging))
        return float(np.clip(np.prod(list(ratios)), 0.01, 1))


@dataclass(frozen=True)
class PowerSector:
    """The plants, stores and demand of a model, as if they were all on one bus.

    Arrays are over the model's years, and a `year` is a position among them.
    """

    inputs: Inputs

    def __post_init__(self) -> None:
        has_costs = any(self.dense(name).any() for name in COSTS)
        self.mapped.units.require("A market or a pathway is in GW and USD", money=has_costs)

    @property
    def layout(self) -> SystemLayout:
        return self.inputs.layout

    @property
    def mapped(self) -> Mapped:
        return self.inputs.mapped

    @property
    def dense(self) -> Callable[[str], Floats]:
        return self.mapped.dense

    @property
    def musd(self) -> float:
        """The million USD in a unit of the model's money. A model with no costs needs no unit."""
        units = self.mapped.units
        return 1.0 if units.ask() else units.musd

    def cost(self, name: str) -> Floats:
        """A parameter that is a cost, with its money in million USD."""
        return self.dense(name) * self.musd

    @cached_property
    def years(self) -> Ints:
        return np.array(self.mapped.dataset.sets["YEAR"], dtype=np.int64)

    @cached_property
    def stores(self) -> dict[str, PooledStore]:
        """The stores that only the grid fills, by the name of the technology that empties each."""
        fed = {role.head for role in self._select_roles("inflow")}
        charging = {
            role.head: role for role in self._select_roles("charging") if role.head not in fed
        }
        return {
            self.name(role): PooledStore(role.tail, charging[role.tail], role)
            for role in self._select_roles("discharging")
            if role.tail and role.tail in charging
        }

    @cached_property
    def generators(self) -> dict[str, Role]:
        """The power plants by name. They include the turbines of dams, whose water is a fuel."""
        roles = {self.name(role): role for role in self._select_roles("discharging", "generator")}
        return {n: r for n, r in roles.items() if n not in self.stores and self.yields(r).any()}

    @cached_property
    def consumers(self) -> list[Role]:
        """The modes of other sectors that take electricity."""
        making = {role.mode.key for role in self._select_roles("generator")}
        return [role for role in self._select_roles("demand") if role.mode.key not in making]

    @cached_property
    def technologies(self) -> set[tuple[int, int]]:
        """Those that make or store electricity, which a simulation runs itself."""
        roles = self._select_roles("generator", "charging", "discharging")
        return {role.mode.key[:2] for role in roles}

    @cached_property
    def storing(self) -> set[tuple[int, int]]:
        """Those of them that fill or empty one of the `stores`."""
        return {r.mode.key[:2] for s in self.stores.values() for r in (s.charging, s.discharging)}

    @cached_property
    def is_outside(self) -> Bools:
        """By region, technology and mode: whether it runs as the model's rows decide."""
        is_outside = np.ones(self.dense("VariableCost").shape[:3], bool)
        for key in self.technologies | self.inputs.scope.switched_off:
            is_outside[key] = False
        for role in self.consumers:
            is_outside[role.mode.key] = True
        return is_outside

    @cached_property
    def buses(self) -> set[Node]:
        """The fuels that plants or stores feed, unless all that they get is passed on to others."""
        fed = {r.head for r in self._select_roles("generator", "discharging") if r.head}
        drawn = {role.tail for role in self.layout.roles if role.head not in fed}
        return {node for node in fed if node in drawn or self.asked[node.region, node.member].any()}

    def name(self, role: Role) -> str:
        return self.layout.technology_name(role.mode)

    @property
    def tags_renewables(self) -> bool:
        return bool(self.dense("RETagTechnology").any())

    def is_renewable(self, role: Role) -> bool:
        """Whether a plant counts as renewable.

        As RETagTechnology says or, if that tags nothing, as its name or its series suggests.
        """
        if self.tags_renewables:
            return bool(self.dense("RETagTechnology")[role.mode.key[:2]].any())
        name = str(self.mapped.dataset.sets["TECHNOLOGY"][role.mode.technology])
        return bool(self.series(role) or looks_renewable(name))

    def series(self, role: Role) -> str | None:
        """The name of a plant's hourly capacity factors, if it follows the weather."""
        if self.layout.treatment(role.mode):
            return None
        return self.mapped.series_of_technology.get(role.mode.key[:2])

    @property
    def twh(self) -> float:
        """The TWh in the model's unit of energy."""
        return self.mapped.units.gwh / GWH_PER_TWH

    def twh_per_activity(self, role: Role) -> Floats:
        return np.where(role.gives > 0, role.gives, role.gives.max()) * self.twh

    def gw_per_capacity(self, role: Role) -> float:
        per_year = self.dense("CapacityToActivityUnit")[role.mode.key[:2]]
        return float(per_year * role.gives.max() * self.mapped.units.gw_per_rate)

    def gwh_per_storage(self, store: PooledStore) -> Floats:
        """The electricity that a unit of its storage capacity can give."""
        usable = 1 - self.dense("MinStorageCharge")[store.place.region, store.place.member]
        gives = store.discharging.gives.max() / store.discharging.takes.max()
        return usable.clip(min=1e-6) * gives * self.mapped.units.gwh

    def notes(self) -> Iterator[str]:
        yield from filter(None, [self.mapped.units.note])
        if self.carbon:
            names = listing((self.mapped.dataset.sets["EMISSION"][e] for e in self.carbon), 4)
            yield f"CO2 is the model's {names}, taken to be in {EMISSION_UNITS[self.megatonnes]}."
        if users := sorted({self.name(role) for role in self.consumers}):
            yield (
                f"The electricity of {listing(users, 6)} is added to demand, in the shape of the "
                "rest. How much they take does not depend on the simulated dispatch."
            )

    def yields(self, role: Role) -> Floats:
        """The highest load factor. It is 0 in a year in which the plant may not run."""
        mapped, key = self.mapped, role.mode.key[:2]
        factors = np.average(mapped.capacity_factor[key], axis=0, weights=mapped.year_split)
        if key in mapped.series_of_technology:
            factors = np.array([mapped.hourly_factor(*key, y).mean() for y in range(len(factors))])
        may_run = self.dense("TotalTechnologyAnnualActivityUpperLimit")[key] != 0
        gives = role.gives / (role.gives.max() or 1.0)
        return factors * mapped.availability[key].clip(0, 1) * gives * may_run

    def running_cost(self, role: Role) -> Floats:
        """USD/MWh, with the model's emission penalties and the cheapest supply of its fuel."""
        return role.cost * self.musd / self.twh_per_activity(role)

    def limit(self, name: str) -> Floats:
        """An upper limit, with infinity for none."""
        given = self.dense(name)
        return np.where((given < 0) | (given >= self.mapped.no_limit), np.inf, given)

    @cached_property
    def capacity_costs(self) -> Floats:
        """The yearly cost of a unit of new capacity, by region, technology and year."""
        rate, life = np.median(self.dense("DiscountRate")), self.dense("OperationalLife")
        paid = annuity(np.asarray(rate), life.clip(min=1))[..., None]
        return self.cost("CapitalCost") / paid + self.cost("FixedCost")

    @cached_property
    def per_activity(self) -> Floats:
        """The MUSD, the Mt of CO2 and the TWh at the power stations that a unit of activity takes.

        Each is by region, technology, mode and year, and without that of its fuels.
        """
        cost, carbon, electricity = found = np.zeros((3, *self.dense("VariableCost").shape))
        cost += self.cost("VariableCost")
        penalty = self.cost("EmissionsPenalty")
        for mode in self.layout.modes:
            for emission, ratio in mode.emissions.items():
                cost[mode.key] += ratio * penalty[mode.region, emission]
                carbon[mode.key] += ratio * self.megatonnes * (emission in self.carbon)
        for role in self.consumers:
            assert role.tail, "a consumer takes electricity"
            electricity[role.mode.key] += role.takes * self.losses[role.tail] * self.twh
        return found

    @cached_property
    def committed(self) -> Floats:
        """Residual capacity and the least that must be built, by region, technology and year."""
        built = self.dense("TotalAnnualMinCapacityInvestment").clip(min=0)
        standing = in_service(self.mapped.grid, built, self.dense("OperationalLife"))
        return self.dense("ResidualCapacity") + standing

    @cached_property
    def most_capacity(self) -> Floats:
        """What the limits on capacity, and on each year's investment, let each technology reach."""
        built = self.limit("TotalAnnualMaxCapacityInvestment").cumsum(axis=2)
        most = np.minimum(
            self.limit("TotalAnnualMaxCapacity"), self.dense("ResidualCapacity") + built
        )
        return np.maximum(most, self.committed)

    @cached_property
    def losses(self) -> dict[Node, float]:
        """What the power stations furthest up the lines must make for a unit of each fuel."""
        nodes, inputs = self._nodes, self._line_inputs
        fed = sorted({nodes[role.head] for role in self.generators.values() if role.head})
        reaches = np.isfinite(inputs[np.ix_(fed, fed)])
        furthest_up = np.array(fed, int)[~(reaches & ~reaches.T).any(axis=0)]
        least = np.nan_to_num(inputs[furthest_up].min(axis=0, initial=np.inf), posinf=1.0)
        return {node: float(least[n]) for node, n in nodes.items()}

    @cached_property
    def asked(self) -> Floats:
        """Final demand, by region, fuel and year, in the model's unit."""
        return np.maximum(
            self.dense("SpecifiedAnnualDemand"), self.dense("AccumulatedAnnualDemand")
        )

    def hourly_demand(self, year: int) -> Floats:
        """Final demand for electricity, in GW at the power stations."""
        total = np.zeros(len(self.mapped.record))
        for node, factor in self.losses.items():
            key = (node.region, node.member, year)
            # OSeMOSYS lets what meets the specified demand count towards the accumulated one.
            specified = self.dense("SpecifiedAnnualDemand")[key]
            shaped = specified * self.mapped.hourly_demand(*key)
            total += factor * (shaped + self.asked[key] - specified)
        return total * self.mapped.units.gw_per_rate

    @cached_property
    def carbon(self) -> list[int]:
        """The emissions that are taxed, by position. Starter kits spell theirs with a zero."""
        names = dict(
            enumerate(str(n).upper() for n in self.mapped.dataset.sets.get("EMISSION", ()))
        )
        exact = [place for place, name in names.items() if name == "CO2"]
        return exact or [place for place, name in names.items() if re.search("C[O0]2", name)]

    @cached_property
    def is_carbon(self) -> Bools:
        return np.isin(np.arange(self.dense("EmissionsPenalty").shape[1]), self.carbon)

    @cached_property
    def megatonnes(self) -> float:
        """The Mt in the model's unit of emissions: the largest unit that gives possible rates."""
        rates = (
            self._emitted[r.mode.key] / self.twh_per_activity(r) for r in self.generators.values()
        )
        highest = max((rate.max() for rate in rates), default=0.0)
        return next((unit for unit in EMISSION_UNITS if highest * unit < MOST_TONNES_PER_MWH), 1e-6)

    def emissions(self, role: Role) -> Floats:
        """Tonnes of CO2 per MWh, with those of its fuel."""
        return self._emitted[role.mode.key] / self.twh_per_activity(role) * self.megatonnes

    def _select_roles(self, *kinds: str) -> Iterator[Role]:
        return (role for role in self.layout.roles if role.kind in kinds)

    @cached_property
    def _nodes(self) -> dict[Node, int]:
        return {p: n for n, p in enumerate(p for p in self.layout.nodes if not p.is_store)}

    @cached_property
    def _line_inputs(self) -> Floats:
        """The least of one fuel, by row, that the lines take to give a unit of another."""
        nodes = self._nodes
        inputs = np.where(np.eye(len(nodes), dtype=bool), 1.0, np.inf)
        for role in self._select_roles("line"):
            if role.tail and role.head:
                line = nodes[role.tail], nodes[role.head]
                inputs[line] = min(inputs[line], max(role.takes.max() / role.gives.max(), 1.0))
        for via in range(len(nodes)):
            inputs = np.minimum(inputs, np.outer(inputs[:, via], inputs[via]))
        return inputs

    @cached_property
    def _emitted(self) -> dict[tuple[int, int, int], Floats]:
        """The CO2 of a unit of activity and its fuel: what a small penalty adds to its cost."""
        grid, modes, taxed = self.mapped.grid, self.layout.modes, self.is_carbon[:, None]
        unpriced = {(node.region, node.member) for node in self._nodes}
        before, after = (
            find_running_costs(grid, modes, unpriced, tax=np.where(taxed, penalty, 0.0))
            for penalty in (0.0, SMALL_PENALTY)
        )
        return {key: ((after[key] - before[key]) / SMALL_PENALTY).round(8) for key in before}
