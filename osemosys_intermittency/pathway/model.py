"""The power sector of an OSeMOSYS model, on one bus. Its money is taken to be MUSD."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from ..conversions import GWH_PER_TWH
from ..dataset.costs import in_service
from ..dataset.grid import Grid
from ..dataset.standard import parameter
from ..dispatch.model.networks import SCARCE_ENERGY, Networks
from ..errors import InputError, listing
from ..model.modes import running_costs
from ..model.roles import Place, Role
from ..model.sizes import Sizes
from ..profiles.record import Record
from ..study.pathway import Traits
from .sector import Plant

NO_LIMIT = 9e4
"""Models write 99999, or -1, for none."""
SMALL_PENALTY = 1e-4
EMISSION_UNITS = {1.0: "million tonnes", 1e-3: "thousand tonnes", 1e-6: "tonnes"}
DIRTIEST = 10.0
"""No plant emits so many tonnes a MWh."""


@dataclass(frozen=True)
class ModelReading:
    """Arrays are over the model's own years, until `over` lays them on the pathway's."""

    networks: Networks

    @cached_property
    def years(self) -> Ints:
        return np.array(self.networks.mapped.dataset.sets["YEAR"], dtype=np.int64)

    def over(self, years: Ints, values: Floats) -> Floats:
        order = np.argsort(self.years)
        return np.interp(years, self.years[order], values[order])

    @cached_property
    def generators(self) -> dict[str, Role]:
        layout = self.networks.layout
        roles = (role for role in layout.roles if role.kind == "generator")
        return {layout.technology_name(r.mode): r for r in roles if self._yield(r) > 0}

    def gw_per_capacity(self, role: Role) -> float:
        per_year = self.networks.dense("CapacityToActivityUnit")[role.mode.key[:2]]
        return float(per_year * role.gives.max() * self.networks.mapped.units.gw_per_rate)

    @cached_property
    def losses(self) -> dict[Place, float]:
        """What the power stations furthest up the lines must make for a unit of each fuel."""
        node, roles = self.networks.node, self.networks.layout.roles
        needs = np.where(np.eye(len(node), dtype=bool), 1.0, np.inf)
        for role in roles:
            if role.kind == "line" and role.tail and role.head:
                line = node[role.tail], node[role.head]
                needs[line] = min(needs[line], max(role.takes.max() / role.gives.max(), 1.0))
        for via in range(len(node)):
            needs = np.minimum(needs, np.outer(needs[:, via], needs[via]))
        fed = sorted({node[role.head] for role in self.generators.values() if role.head})
        reaches = np.isfinite(needs[np.ix_(fed, fed)])
        furthest_up = np.array(fed)[~(reaches & ~reaches.T).any(axis=0)]
        least = np.nan_to_num(needs[furthest_up].min(axis=0), posinf=1.0)
        return {place: float(least[n]) for place, n in node.items() if not place.is_store}

    @cached_property
    def demand(self) -> Floats:
        """The mean in GW at the power stations."""
        dense, units = self.networks.dense, self.networks.mapped.units
        asked = np.maximum(dense("SpecifiedAnnualDemand"), dense("AccumulatedAnnualDemand"))
        parts = [asked[p.region, p.member] * factor for p, factor in self.losses.items()]
        total = np.sum(parts, axis=0) * units.gw_per_rate
        if not total.all():
            raise InputError(
                f"model: there is no demand for electricity in {listing(self.years[total == 0])}. "
                "Name the fuels that are demanded in model.demand and model.electricity."
            )
        return total

    @cached_property
    def demand_shape(self) -> Floats:
        """That of the middle year."""
        sizes = Sizes(self.networks.mapped.grid, {})
        nodes = self.networks.of(len(self.years) // 2, sizes, None).network.nodes
        parts = [nodes[self.networks.node[p]].demand * factor for p, factor in self.losses.items()]
        total = np.sum(parts, axis=0)
        return total / total.mean()

    @cached_property
    def record(self) -> Record:
        """Each series has the yield of the best technology that follows it."""
        mapped, columns = self.networks.mapped, {}
        for role in sorted(self.generators.values(), key=self._yield):
            if name := self._series(role):
                hours, technology = mapped.record[name], role.mode.technology
                shares = np.full(len(hours), 1 / len(hours))
                columns[name] = mapped.factors(technology, self._yield(role), hours, shares)
        return replace(mapped.record, table=pd.DataFrame(columns, mapped.record.time))

    @cached_property
    def carbon(self) -> list[str]:
        """The emissions that are taxed. Starter kits spell theirs with a zero."""
        names = [str(name) for name in self.networks.mapped.dataset.sets.get("EMISSION", ())]
        exact = [name for name in names if name.upper() == "CO2"]
        return exact or [name for name in names if "CO2" in name.upper().replace("0", "O")]

    def plants(self, years: Ints) -> Iterator[Plant]:
        """Those that stand in some year, or may be built."""
        for name, role in self.generators.items():
            plant = self._plant(name, role, years)
            if plant.given.any() or not plant.exogenous:
                yield plant

    def notes(self) -> Iterator[str]:
        layout, added = self.networks.layout, self.networks.mapped.model.add_storage
        yield from filter(None, [self.networks.mapped.units.note])
        yield (
            "The model's electricity is pooled on one bus, with the losses of its lines and none "
            "of their costs or limits. Limits on shared fuels and on emissions are left out."
        )
        if self.carbon:
            unit = EMISSION_UNITS[self._megatonnes]
            yield f"A carbon tax falls on {listing(self.carbon, 4)}, taken to be in {unit}."
        else:
            yield "No emission is named like CO2. Give `emissions` under pathway.generators."
        reasons = {
            "discharging": "as they draw on a store (model.add_storage gives the curves one)",
            "demand": "as their use of electricity is the optimiser's to choose",
        }
        used = {layout.technology_name(r.mode) for r in layout.roles if r.kind == "line"}
        for kind, reason in reasons.items():
            names = {layout.technology_name(r.mode) for r in layout.roles if r.kind == kind}
            if names := names - used - added.keys():
                yield f"Left out, {reason}: {listing(sorted(names), 6)}."

    def _plant(self, name: str, role: Role, years: Ints) -> Plant:
        dense, key, gw = self.networks.dense, role.mode.key[:2], self.gw_per_capacity(role)
        twh = self._twh(role)
        series, treatment = self._series(role), self.networks.layout.treatment(role.mode)
        factor = self._yield(role)
        scarce = dense("AvailabilityFactor")[key].mean() < SCARCE_ENERGY and not series
        hydro = treatment == "energy-limited" or (scarce and not treatment)
        given = self._committed[key] * gw
        most = np.maximum(self._most(role) * gw, given)
        return Plant(
            name,
            capital_cost=self.over(years, dense("CapitalCost")[key] / gw),
            fixed_cost=self.over(years, dense("FixedCost")[key] / gw),
            variable_cost=self.over(years, role.cost / twh),
            emissions=self.over(years, self._emissions[role.mode.key] / twh * self._megatonnes),
            given=self.over(years, given),
            least=self.over(years, dense("TotalAnnualMinCapacity")[key] * gw),
            most=self.over(years, most),
            most_built=np.full(len(years), np.inf),
            life=max(round(dense("OperationalLife")[key]), 1),
            traits=Traits(hydro=min(factor, 1.0)) if hydro else Traits(),
            exogenous=bool(hydro or treatment == "must-run" or (most <= given).all()),
            availability=1.0 if hydro else factor / (self.record[series].mean() if series else 1),
            profile=series,
            must_run=treatment == "must-run",
        )

    def _twh(self, role: Role) -> float:
        """From a unit of its activity."""
        return float(role.gives.max() * self.networks.mapped.units.gwh / GWH_PER_TWH)

    @cached_property
    def _megatonnes(self) -> float:
        """In the model's unit of emissions: the largest that gives every plant a possible rate."""
        roles = self.generators.values()
        highest = max(self._emissions[role.mode.key].max() / self._twh(role) for role in roles)
        return next((unit for unit in EMISSION_UNITS if highest * unit < DIRTIEST), 1e-6)

    def _series(self, role: Role) -> str | None:
        if self.networks.layout.treatment(role.mode):
            return None
        return self.networks.mapped.series_of_technology.get(role.mode.key[:2])

    def _yield(self, role: Role) -> float:
        """The highest load factor, as a mean of the years in which it can run."""
        mapped, key = self.networks.mapped, role.mode.key[:2]
        factors = (mapped.capacity_factor[key] * mapped.year_split).sum(axis=0)
        factors = factors / mapped.year_split.sum(axis=0)
        if (name := self._series(role)) and mapped.own_yield(*key, int(factors.argmin())) is None:
            factors[:] = mapped.record[name].mean()
        factors *= self.networks.dense("AvailabilityFactor")[key].clip(max=1)
        return float(factors[factors > 0].mean()) if factors.any() else 0.0

    @cached_property
    def _committed(self) -> Floats:
        dense, grid = self.networks.dense, self.networks.mapped.grid
        built = dense("TotalAnnualMinCapacityInvestment").clip(min=0)
        return dense("ResidualCapacity") + in_service(grid, built, dense("OperationalLife"))

    def _most(self, role: Role) -> Floats:
        """Limits on yearly investment and on activity, as limits on capacity."""
        dense, key = self.networks.dense, role.mode.key[:2]

        def limit(name: str) -> Floats:
            given = dense(name)[key]
            return np.where((given < 0) | (given >= NO_LIMIT), np.inf, given)

        built = dense("ResidualCapacity")[key] + limit("TotalAnnualMaxCapacityInvestment").cumsum()
        at_most = dense("CapacityToActivityUnit")[key] * self._yield(role)
        busy = limit("TotalTechnologyAnnualActivityUpperLimit") / at_most
        return np.min([limit("TotalAnnualMaxCapacity"), built, busy], axis=0)

    @cached_property
    def _emissions(self) -> dict[tuple[int, int, int], Floats]:
        """Of a unit of activity, its fuel's included: what a small penalty adds to its cost."""
        layout, grid = self.networks.layout, self.networks.mapped.grid
        taxed = np.isin([str(name) for name in grid.dataset.sets.get("EMISSION", ())], self.carbon)
        raised = grid.dense("EmissionsPenalty") + SMALL_PENALTY * taxed[:, None]
        rows = grid.table(raised, ("REGION", "EMISSION", "YEAR"))
        dearer = grid.dataset.changed(
            parameters={"EmissionsPenalty": parameter("EmissionsPenalty", rows)}
        )
        unpriced = {(place.region, place.member) for place in self.losses}
        before, after = (
            running_costs(one, list(layout.modes), unpriced) for one in (grid, Grid(dearer))
        )
        return {key: ((after[key] - before[key]) / SMALL_PENALTY).round(8) for key in before}
