"""The sector of a pathway, from an OSeMOSYS model: its plants, its stores and its limits."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ...arrays import Floats, Ints
from ...conversions import TWH_PER_GW_YEAR
from ...dataset.costs import capital_recovery_factor
from ...errors import InputError, listing
from ...model.network.roles import SCARCE_ENERGY, Role
from ...profiles.record import Record
from ...study.pathway import Pathway, Traits
from ..model_rows import ModelRows
from ..power_sector import PooledStore, PowerSector
from ..yearly_limits import OutputLimits
from .plants import apply_traits
from .sector import PlantType, Sector, StoreType

MIN_AVAILABILITY = 1e-9
"""The availability of a plant in a year in which it may not run. It keeps its costs finite."""
CANDIDATE_STORE_HOURS = (1, 2, 4, 6, 8, 12, 24, 100)
"""The sizes tried for a store whose hours the model leaves open."""


@dataclass(frozen=True)
class ModelReading:
    """Reads the power sector of a model for the years of a pathway."""

    power: PowerSector
    years: Ints
    """Those of the pathway."""

    def sector(self, settings: Pathway) -> Sector:
        power, roles = self.power, self._roles
        if not roles:
            raise InputError("model: no technology that makes electricity stands, or may be built.")
        if "reserve_margin" not in settings.model_fields_set:
            own = min(float(power.dense("ReserveMargin").max()) - 1, 1.0)
            settings = settings.model_copy(
                update={"reserve_margin": max(settings.reserve_margin, own)}
            )
        growth = (1 + settings.demand_growth) ** (self.years - power.years.max()).clip(min=0)
        shape = power.hourly_demand(len(power.years) // 2)
        plants = [self._read_plant(name, role) for name, role in roles.items()]
        return Sector(
            self.years,
            self._interpolate(self.demand) * growth,
            apply_traits(plants, settings, self.years),
            tuple(one for item in power.stores.items() for one in self._read_stores(*item)),
            self._record,
            shape / shape.mean(),
            self._discount_rate,
            settings,
            self._limits,
        )

    @cached_property
    def demand(self) -> Floats:
        """The mean GW at the power stations in each of the model's years, with other sectors'."""
        years = range(len(self.power.years))
        final = np.array([self.power.hourly_demand(year).mean() for year in years])
        if len(idle := self.power.years[final == 0]):
            raise InputError(
                f"model: there is no demand for electricity in {listing(idle)}. "
                "Name the fuels that are demanded in model.demand and model.electricity."
            )
        return final + np.array([one.other_demand for one in self._limits]) / TWH_PER_GW_YEAR

    def notes(self) -> Iterator[str]:
        yield from self.power.notes()
        if not self.power.carbon:
            yield (
                "No emission is named like CO2, so a carbon tax has no effect unless you give "
                "plants their `emissions` under pathway.generators."
            )

    def _interpolate(self, values: Floats) -> Floats:
        """Turn values for the model's years into values for the pathway's."""
        order = np.argsort(self.power.years)
        return np.interp(self.years, self.power.years[order], values[order])

    @cached_property
    def _roles(self) -> dict[str, Role]:
        """The plants that stand in some year, or may be built."""
        return {
            name: role
            for name, role in self.power.generators.items()
            if self.power.most_capacity[role.mode.key[:2]].any()
        }

    @cached_property
    def _limits(self) -> tuple[OutputLimits, ...]:
        rows, plants = ModelRows(self.power), list(self._roles.values())
        ledger, years = rows.open_ledger(), range(len(self.power.years))
        return tuple(OutputLimits(rows, plants, year, ledger) for year in years)

    @cached_property
    def _discount_rate(self) -> float:
        return float(np.median(self.power.dense("DiscountRate")))

    @cached_property
    def _record(self) -> Record:
        """The hourly series. Each has the yield of the best technology and year that follow it."""
        power, columns = self.power, {}
        for role in sorted(self._roles.values(), key=lambda role: power.yields(role).max()):
            if name := power.series(role):
                best = int(power.yields(role).argmax())
                columns[name] = power.mapped.hourly_factor(*role.mode.key[:2], best)
        record = power.mapped.record
        return replace(record, table=pd.DataFrame(columns, record.time))

    def _read_plant(self, name: str, role: Role) -> PlantType:
        power, key, interpolate = self.power, role.mode.key[:2], self._interpolate
        gw, yields, series = power.gw_per_capacity(role), power.yields(role), power.series(role)
        treatment, best = power.layout.treatment(role.mode), float(min(yields.max(), 1.0))
        burns = role.mode.inputs or role.mode.from_storage
        scarce = power.mapped.availability[key].mean() < SCARCE_ENERGY and not (series or burns)
        hydro = treatment == "energy-limited" or (scarce and not treatment)
        given, most = power.committed[key] * gw, power.most_capacity[key] * gw
        built = power.limit("TotalAnnualMaxCapacityInvestment")[key]
        built = (built - power.dense("TotalAnnualMinCapacityInvestment")[key]).clip(min=0)
        at_most = best if hydro else self._record[series].mean() if series else 1.0
        return PlantType(
            name,
            capital_cost=interpolate(power.cost("CapitalCost")[key] / gw),
            fixed_cost=interpolate(power.cost("FixedCost")[key] / gw),
            variable_cost=interpolate(power.running_cost(role)),
            emissions=interpolate(power.emissions(role)),
            given=interpolate(given),
            least=interpolate(power.dense("TotalAnnualMinCapacity")[key] * gw),
            most=interpolate(np.maximum(power.limit("TotalAnnualMaxCapacity")[key] * gw, given)),
            most_built=interpolate(np.where(yields > 0, built * gw, 0.0)),
            availability=interpolate(yields / at_most).clip(min=MIN_AVAILABILITY),
            life=max(round(power.dense("OperationalLife")[key]), 1),
            traits=Traits(
                construction_years=0,
                hydro=best if hydro else None,
                renewable=power.is_renewable(role),
            ),
            exogenous=bool(hydro or treatment == "must-run" or (most <= given).all()),
            profile=series,
            must_run=treatment == "must-run",
        )

    def _read_stores(self, name: str, store: PooledStore) -> Iterator[StoreType]:
        """A store for each size in hours that it may have, at the costs of the middle year."""
        power, turbine = self.power, store.discharging
        dense, key, gw = power.dense, turbine.mode.key[:2], power.gw_per_capacity(turbine)
        place, year = (store.place.region, store.place.member), len(power.years) // 2
        least = np.maximum(power.committed[key], dense("TotalAnnualMinCapacity")[key]) * gw
        if not (most := power.most_capacity[key] * gw).any():
            return
        per_kw = (
            sum(
                power.cost("CapitalCost")[one][year]
                * capital_recovery_factor(
                    self._discount_rate, max(dense("OperationalLife")[one], 1)
                )
                + power.cost("FixedCost")[one][year]
                for one in {key, store.charging.mode.key[:2]}
            )
            / gw
        )
        gwh = power.gwh_per_storage(store)[year]
        paid = capital_recovery_factor(
            self._discount_rate, max(dense("OperationalLifeStorage")[place], 1)
        )
        per_kwh = power.cost("CapitalCostStorage")[place][year] * paid / gwh
        held = dense("ResidualStorageCapacity")[place][year] * gwh
        stated = dense("StorageHours")[(*place, key[1])]
        if not stated and held and least[year] and (most <= least).all():
            stated = held / least[year]
        for hours in (stated,) if stated else CANDIDATE_STORE_HOURS:
            yield StoreType(
                name,
                float(hours),
                store.efficiency,
                float(per_kw + hours * per_kwh),
                float(power.running_cost(turbine)[year]),
                self._interpolate(least),
                self._interpolate(most),
            )
