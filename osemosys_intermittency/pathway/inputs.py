"""A pathway study with its weather: everything that is read before any work starts."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Floats, Ints
from ..dataset.build import TWH_PER_GW_YEAR
from ..errors import InputError, listing
from ..planning.inputs import GW_PER_MW
from ..profiles.load import load_record
from ..study.load import load_study, open_document
from ..study.pathway import Pathway, PathwayStudy, Scenario
from ..study.sources import files_of
from ..study.system import System
from ..study.units import read_units
from .plants import plant_of, with_traits
from .sector import Sector

FIRST_YEAR, LAST_YEAR = 2020, 2100
PAPER_TAX = 30.0
FINE_SHARES = (0, 0.025, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.8, 1, 1.25, 1.5, 2)
COARSE_SHARES = (0, 0.05, 0.15, 0.3, 0.5, 0.8, 1.2, 2)
MOST_POINTS = 2500


@dataclass(frozen=True)
class PathwayInputs:
    study: PathwayStudy
    name: str
    files: tuple[Path, ...]
    sector: Sector
    notes: tuple[str, ...]

    @property
    def shares(self) -> Floats:
        usual = FINE_SHARES if len(self.sector.sources) <= 2 else COARSE_SHARES
        return np.array(self.study.pathway.shares or usual, dtype=float)

    @property
    def scenarios(self) -> dict[str, Scenario]:
        if given := self.study.pathway.scenarios:
            return given
        emits = any(plant.emissions.any() for plant in self.sector.plants)
        year = self.study.system.year
        usual = Scenario(replay_years=[year] if year in self.sector.years else [])
        taxed = usual.model_copy(update={"carbon_tax": PAPER_TAX})
        return {"no_policy": usual, **({"carbon_tax": taxed} if emits else {})}


def read_pathway(source: Path | Mapping[str, Any]) -> PathwayInputs:
    document = open_document(source)
    study = load_study(document, PathwayStudy)
    name = document.path.stem if document.path else "study"
    sector, notes = _from_system(study, study.system)
    files = (document.path, study.system.units, *files_of(study.profiles))
    inputs = PathwayInputs(
        study, name, tuple(filter(None, files)), sector, (*sector.record.notes, *notes)
    )
    if problems := list(_faults(inputs)):
        raise InputError(*problems)
    return inputs


def years_of(settings: Pathway, first: int, last: int) -> Ints:
    """`first` and `last` apply where the study gives none."""
    first, last = settings.first_year or first, settings.last_year or last
    if last < first:
        raise InputError(f"pathway: the last year, {last}, is before the first, {first}.")
    return np.arange(first, last + 1)


def _from_system(study: PathwayStudy, system: System) -> tuple[Sector, list[str]]:
    settings, notes = study.pathway, []
    if system.units:
        listed = read_units(system.units, system)
        system, notes = listed.added_to(system), list(listed.notes)
    years = years_of(settings, FIRST_YEAR, LAST_YEAR)
    plain = [plant_of(name, generator, years) for name, generator in system.generators.items()]
    plants = with_traits(plain, settings, years)
    factors = {p.profile: f"system.generators.{p.name}.profile" for p in plants if p.profile}
    demands = {system.demand.profile: "system.demand.profile"}
    record = load_record(study.profiles, study.weather_years, demands, factors)
    keys = demands | factors
    if idle := [f"{keys[name]}: '{name}' is always 0." for name in keys if not record[name].any()]:
        raise InputError(*idle)

    profile, twh = record[system.demand.profile], system.demand.annual_twh
    first_demand = twh / TWH_PER_GW_YEAR if twh else profile.mean() * GW_PER_MW
    stores = list(system.storage.items())
    if len(stores) > 1:
        notes.append(
            f"The curves have one store, so {listing(list(system.storage)[1:])} is left out."
        )
    sector = Sector(
        years,
        first_demand * (1 + settings.demand_growth) ** (years - years[0]),
        plants,
        stores[0] if stores else None,
        record,
        profile / profile.mean(),
        system.discount_rate,
        settings,
    )
    return sector, notes


def _faults(inputs: PathwayInputs) -> Iterator[str]:
    sector = inputs.sector
    if (points := len(inputs.shares) ** len(sector.sources)) > MOST_POINTS:
        yield (
            f"pathway.shares: {len(inputs.shares)} shares for each of {listing(sector.sources)} "
            f"make {points:,} curves, and the most is {MOST_POINTS:,}. Give fewer shares, or let "
            "generators share a profile."
        )
    if sector.store and not (sector.store[1].investment or sector.store[1].fixed_cost):
        yield (
            f"'{sector.store[0]}' has no capital_cost, energy_cost or fixed_cost, so its size "
            "cannot be chosen. Give it a cost."
        )
    for name, scenario in inputs.scenarios.items():
        if outside := [year for year in scenario.replay_years if year not in sector.years]:
            yield (
                f"pathway.scenarios.{name}.replay_years has {listing(outside)}, and should be "
                f"from {sector.years[0]} to {sector.years[-1]}."
            )
