"""A pathway study with its weather: everything that is read before any work starts."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ...arrays import Floats, Ints
from ...conversions import GW_PER_MW, TWH_PER_GW_YEAR
from ...errors import InputError, collect_problems, listing
from ...model.read import read_inputs
from ...profiles.load import load_record
from ...profiles.record import Record
from ...study.load import load_study, open_document
from ...study.misplaced import drop_planning_keys
from ...study.pathway import Pathway, PathwayStudy, Scenario
from ...study.schema import Reliability
from ...study.sources import list_profile_files
from ...study.system import System
from ...study.units import read_units
from ..power_sector import PowerSector
from .export import Destination, address_model, address_system
from .model import ModelReading
from .plants import apply_traits, build_plant, build_store
from .prices import rank_stores
from .sector import Sector

FIRST_YEAR, LAST_YEAR = 2020, 2100
"""The years of a `system` that names none. They end where de Boer and van Vuuren's do."""
DEFAULT_CARBON_TAX = 30.0
"""USD a tonne, in the first year of de Boer and van Vuuren's scenario with a tax."""
DEFAULT_SHARES = {
    2: (0, 0.025, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.8, 1, 1.25, 1.5, 2),
    3: (0, 0.05, 0.15, 0.3, 0.5, 0.8, 1.2, 2),
    4: (0, 0.1, 0.25, 0.5, 1, 2),
    5: (0, 0.15, 0.5, 1.5),
    6: (0, 0.2, 1),
}
"""The grid of the curves, by the number of profiles. More profiles get fewer shares each."""
MAX_GRID_POINTS = 2500
"""Each point takes many passes over the hours, so this bounds the time to make the curves."""
DEFAULT_TARGET = Reliability(max_unserved_share=0.00002)
"""What a fleet is judged by if the study sets no `reliability`: 0.002% of demand unserved.

That is a common standard, and the one in the templates.
"""


@dataclass(frozen=True)
class PathwayInputs:
    """A pathway study, checked and ready to run."""

    study: PathwayStudy
    files: tuple[Path, ...]
    sector: Sector
    destination: Destination
    notes: tuple[str, ...]
    left_out: tuple[str, ...]
    """What the study has, and the simulation lacks."""
    default_replay_year: int
    name: str = "study"

    @property
    def target(self) -> Reliability:
        return self.study.reliability or DEFAULT_TARGET

    @property
    def shares(self) -> Floats:
        default = DEFAULT_SHARES[int(np.clip(len(self.sector.sources), 2, 6))]
        return np.array(self.study.pathway.shares or default, dtype=float)

    @property
    def scenarios(self) -> dict[str, Scenario]:
        """The study's own, or else one with no policy and, if any plant emits, one with a tax."""
        if given := self.study.pathway.scenarios:
            return given
        emits = any(plant.emissions.any() for plant in self.sector.plants)
        default = Scenario(replay_years=[self.default_replay_year])
        taxed = default.model_copy(update={"carbon_tax": DEFAULT_CARBON_TAX})
        return {"no_policy": default, **({"carbon_tax": taxed} if emits else {})}


def read_pathway(source: Path | Mapping[str, Any]) -> PathwayInputs:
    document, unused = drop_planning_keys(open_document(source), PathwayStudy)
    study = load_study(document, PathwayStudy)
    inputs = _read_system(study, study.system) if study.system else _read_model(study)
    if problems := list(_find_faults(inputs)):
        raise InputError(*problems)
    inputs = replace(inputs, notes=(*inputs.notes, *unused))
    if document.path is None:
        return inputs
    return replace(inputs, name=document.path.stem, files=(document.path, *inputs.files))


def _read_system(study: PathwayStudy, system: System) -> PathwayInputs:
    settings, files, notes = study.pathway, list_profile_files(study.profiles), []
    if system.units:
        listed = read_units(system.units, system)
        files.append(system.units)
        system, notes = listed.added_to(system), list(listed.notes)
    years = _list_years(settings, FIRST_YEAR, LAST_YEAR)
    plain = [build_plant(name, generator, years) for name, generator in system.generators.items()]
    problems: list[str] = []
    with collect_problems(problems):
        plants = apply_traits(plain, settings, years)
    with collect_problems(problems):
        record = _load_series(study, system)
    if problems:
        raise InputError(*problems)

    profile, twh = record[system.demand.profile], system.demand.annual_twh
    first_demand = twh / TWH_PER_GW_YEAR if twh else profile.mean() * GW_PER_MW
    sector = Sector(
        years,
        first_demand * (1 + settings.demand_growth) ** (years - years[0]),
        plants,
        tuple(build_store(*item, years, system.discount_rate) for item in system.storage.items()),
        record,
        profile / profile.mean(),
        system.discount_rate,
        settings,
    )
    destination, left_out = address_system(sector), tuple(_name_other_stores(sector))
    notes = [*record.notes, *notes]
    replay_year = system.year if system.year in years else int(years[-1])
    return PathwayInputs(
        study, tuple(files), sector, destination, tuple(notes), left_out, replay_year
    )


def _load_series(study: PathwayStudy, system: System) -> Record:
    plants = system.generators.items()
    factors = {g.profile: f"system.generators.{name}.profile" for name, g in plants if g.profile}
    demands = {system.demand.profile: "system.demand.profile"}
    record = load_record(study.profiles, study.weather_years, demands, factors)
    if idle := {name: key for name, key in (demands | factors).items() if not record[name].any()}:
        raise InputError(*(f"{key}: '{name}' is zero in every hour." for name, key in idle.items()))
    return record


def _read_model(study: PathwayStudy) -> PathwayInputs:
    keys = ("profiles", "weather_years", "model")
    read = read_inputs({key: getattr(study, key) for key in keys})
    power, settings = PowerSector(read), study.pathway
    model = ModelReading(
        power, _list_years(settings, int(power.years.min()), int(power.years.max()))
    )
    sector = rank_stores(model.sector(settings))
    notes = (*read.notes, *model.notes(), *_note_store_size(sector))
    left_out = (*sector.limits[0].model.left_out(), *_name_other_stores(sector))
    destination = address_model(sector, model)
    replay_year = int(min(sector.years[-1], power.years.max()))
    return PathwayInputs(study, read.files, sector, destination, notes, left_out, replay_year)


def _list_years(settings: Pathway, first: int, last: int) -> Ints:
    """The years to simulate. `first` and `last` apply where the study gives none."""
    first, last = settings.first_year or first, settings.last_year or last
    if last < first:
        raise InputError(f"pathway: the last year, {last}, is before the first, {first}.")
    return np.arange(first, last + 1)


def _note_store_size(sector: Sector) -> Iterator[str]:
    if (store := sector.store) and sum(one.name == store.name for one in sector.stores) > 1:
        yield (
            f"{store.name} is given {store.hours:g} hours of storage, the size that pays best. "
            "To choose another, set model.storage_hours."
        )


def _name_other_stores(sector: Sector) -> Iterator[str]:
    if others := list(dict.fromkeys(store.name for store in sector.stores))[1:]:
        yield f"{listing(others, 4)}, since a pathway can simulate only one store"


def _find_faults(inputs: PathwayInputs) -> Iterator[str]:
    sector = inputs.sector
    if (points := len(inputs.shares) ** len(sector.sources)) > MAX_GRID_POINTS:
        yield (
            f"pathway.shares: {len(inputs.shares)} shares for each of {listing(sector.sources)} "
            f"make {points:,} curves, and the most is {MAX_GRID_POINTS:,}. Give fewer shares, or "
            "let generators share a profile."
        )
    if sector.store and not sector.store.cost and np.isinf(sector.store.most).any():
        yield (
            f"'{sector.store.name}' has no capital_cost, energy_cost or fixed_cost, so its size "
            "cannot be chosen. Give it a cost."
        )
    for name, scenario in inputs.scenarios.items():
        if outside := [year for year in scenario.replay_years if year not in sector.years]:
            yield (
                f"pathway.scenarios.{name}.replay_years has {listing(outside)}, and should be "
                f"from {sector.years[0]} to {sector.years[-1]}."
            )
