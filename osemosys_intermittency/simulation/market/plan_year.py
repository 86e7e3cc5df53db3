"""One year of a model's plan as a market: its fleet on one bus, with its hours of weather."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...conversions import GW_PER_MW, TWH_PER_GW_YEAR
from ...errors import InputError
from ...model.network.roles import Role
from ...model.results.sizes import Sizes
from ...study.market import (
    DEMAND,
    MarketDemand,
    MarketGenerator,
    MarketStorage,
    MarketStudy,
    MarketSystem,
    ModelMarketStudy,
)
from ...study.patterns import find_unmatched, matches_any
from ..model_rows import Ledger, ModelRows
from ..power_sector import PowerSector
from ..yearly_limits import NEGLIGIBLE, LimitKind, OutputLimits
from .history import build_conditions
from .model import Conditions


@dataclass(frozen=True)
class FeasibilityCut:
    """A limit as the plants alone see it: `uses` times their TWh is at most `bound`."""

    uses: Floats
    bound: float
    is_target: bool = False


@dataclass(frozen=True)
class PlanYear:
    """The plants and stores that a plan has in one of its years, read as a market study."""

    study: ModelMarketStudy
    power: PowerSector
    sizes: Sizes
    year: int
    """Its index among the model's years. `date` is the calendar year."""

    @property
    def date(self) -> int:
        return int(self.power.years[self.year])

    @cached_property
    def plants(self) -> dict[str, Role]:
        """The power plants that have capacity in this year, and may run."""
        roles = self.power.generators.items()
        return {n: r for n, r in roles if self._get_gw(r) and self.power.yields(r)[self.year]}

    @cached_property
    def rows(self) -> ModelRows:
        competing = {role.mode.key[:2] for role in self.plants.values() if self._competes(role)}
        return ModelRows(self.power, competing)

    @cached_property
    def ledger(self) -> Ledger:
        """The plan, whose other years run as its results say."""
        if "TotalAnnualTechnologyActivityByMode" in self.sizes.tables:
            return self.rows.open_ledger(self.sizes.built, self.sizes.activity)
        return replace(self.rows.open_ledger(self.sizes.built), shares_all=False)

    @cached_property
    def limits(self) -> OutputLimits:
        return OutputLimits(self.rows, list(self.plants.values()), self.year, self.ledger)

    def find_faults(self) -> Iterator[str]:
        names = [*self.power.generators, *self.power.stores]
        yield from find_unmatched("priority", self.study.priority, names, "power plant or store")
        yield from find_unmatched("renewable", self.study.renewable or (), names, "power plant")
        if not self.plants:
            yield f"The plan has no power plant that can run in {self.date}. Name another --year."

    def as_study(self) -> MarketStudy:
        """Write this year's fleet as a market study.

        It is made without the usual checks, since a model's names and sizes need not suit a
        `system`.
        """
        generators = {name: self._build_generator(name, role) for name, role in self.plants.items()}
        system = MarketSystem.model_construct(
            demand=MarketDemand(profile=DEMAND),
            generators=generators,
            storage=dict(self._build_stores()),
            year=self.date,
        )
        shared = {
            key: getattr(self.study, key) for key in ("profiles", "width", "reservoir", "day")
        }
        return MarketStudy.model_construct(system=system, **shared)

    def build_conditions(self, study: MarketStudy) -> tuple[list[Conditions], list[str]]:
        """Make the conditions of each weather year, with notes on what was assumed.

        The electricity that other sectors take is given the hourly shape of final demand.
        """
        record, final = self.power.mapped.record, self.power.hourly_demand(self.year)
        if not final.any():
            raise InputError(
                f"model: there is no demand for electricity in {self.date}. Name the fuels that "
                "are demanded in model.demand and model.electricity."
            )
        others = self.limits.other_demand / TWH_PER_GW_YEAR
        series = {DEMAND: final * (1 + others / final.mean()) / GW_PER_MW}
        series |= {
            _name_series(name): self._find_hourly_availability(role)
            for name, role in self.plants.items()
        }
        years, notes = build_conditions(
            study, replace(record, table=pd.DataFrame(series, record.time))
        )

        def select_year(weather_year: int) -> dict[str, Floats]:
            hours = record.weather_year == weather_year
            return {name: series[_name_series(name)][hours] for name in self.plants}

        return [replace(one, availability=select_year(one.year)) for one in years], notes

    def find_exceeded(self, output: Floats) -> list[FeasibilityCut]:
        """The limits that these TWh of the plants exceed, whatever the other sectors do.

        The duals of the least excess trace each through the fuel chains to the plants. Those of
        the fewest plants come first, since keeping them may be enough for the wider ones.
        """
        programme = self.limits.programme.without_costs()
        used, cuts = programme.around(output).used, []
        for row in np.flatnonzero(used - programme.bounds > NEGLIGIBLE / 2):
            eased = (used > programme.bounds) & (np.arange(len(used)) != row)
            bounds = np.where(eased, used + NEGLIGIBLE / 10, programme.bounds)
            found = replace(programme, bounds=bounds).around(output)
            excess = programme.penalties @ (found.used - bounds).clip(min=0)
            uses = found.prices @ programme.plant_uses
            if (size := np.abs(uses).max()) > 0:
                is_target = self.limits.kinds[row] == LimitKind.TARGET
                bound = float(uses @ output - excess)
                cuts.append(FeasibilityCut(uses / size, bound / size, is_target))
        return sorted(cuts, key=lambda cut: np.count_nonzero(cut.uses))

    def _get_gw(self, role: Role) -> float:
        capacity = self.sizes.capacity[(*role.mode.key[:2], self.year)]
        return float(capacity * self.power.gw_per_capacity(role))

    def _competes(self, role: Role) -> bool:
        return not (self.power.series(role) or self._must_run(role))

    def _must_run(self, role: Role) -> bool:
        return self.power.layout.treatment(role.mode) == "must-run"

    def _find_hourly_availability(self, role: Role) -> Floats:
        """The AvailabilityFactor of competing plant is a limit on its year, as in the model."""
        mapped, at = self.power.mapped, (*role.mode.key[:2], self.year)
        factor = mapped.hourly_factor(*at)
        share = 1.0 if self._competes(role) else min(mapped.availability[at], 1.0)
        return factor * share * role.gives[self.year] / role.gives.max()

    def _build_generator(self, name: str, role: Role) -> MarketGenerator:
        renewable = self.study.renewable
        return MarketGenerator.model_construct(
            capacity=self._get_gw(role),
            profile=_name_series(name) if self.power.series(role) else None,
            must_run=self._must_run(role),
            variable_cost=float(self.power.running_cost(role)[self.year]),
            renewable=self.power.is_renewable(role)
            if renewable is None
            else matches_any(renewable, name),
        )

    def _build_stores(self) -> Iterator[tuple[str, MarketStorage]]:
        for name, store in self.power.stores.items():
            size = self.sizes.storage[store.place.region, store.place.member, self.year]
            gw = self._get_gw(store.discharging)
            gwh = size * self.power.gwh_per_storage(store)[self.year]
            if gw and gwh:
                own = MarketStorage.model_construct(
                    capacity=gw, hours=gwh / gw, efficiency=store.efficiency
                )
                yield name, own


def _name_series(name: str) -> str:
    return f"availability of {name}"
