"""Generators with what `pathway.generators` adds to them, checked for what a simulation needs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
from pydantic import ValidationError

from ...arrays import Floats, Ints
from ...dataset.costs import capital_recovery_factor
from ...errors import InputError
from ...study.pathway import Pathway, Traits
from ...study.patterns import find_unmatched, matches
from ...study.system import Storage, SystemGenerator
from .sector import DispatchRole, PlantType, StoreType, interpolate_years

NOMINAL_COST = 0.01
"""A cost below this, in USD/kW, counts as none. Starter kits write 0.0001 for no cost."""


def build_plant(name: str, generator: SystemGenerator, years: Ints) -> PlantType:
    """A system's generator, whose costs and limits are the same in every year."""
    each_year = np.ones(len(years))
    return PlantType(
        name,
        capital_cost=generator.capital_cost * each_year,
        fixed_cost=generator.fixed_cost * each_year,
        variable_cost=generator.variable_cost * each_year,
        emissions=0 * each_year,
        given=(generator.capacity or 0) * each_year,
        least=generator.min_capacity * each_year,
        most=(np.inf if generator.max_capacity is None else generator.max_capacity) * each_year,
        most_built=np.inf * each_year,
        life=round(generator.life or len(years)),
        traits=Traits(),
        exogenous=generator.capacity is not None,
        availability=generator.availability * each_year,
        profile=generator.profile,
        must_run=generator.must_run,
    )


def build_store(name: str, store: Storage, years: Ints, discount_rate: float) -> StoreType:
    return StoreType(
        name,
        store.hours,
        store.efficiency,
        store.investment * capital_recovery_factor(discount_rate, store.life or 1)
        + store.fixed_cost,
        store.variable_cost,
        interpolate_years(store.least, years),
        interpolate_years(np.inf if store.most is None else store.most, years),
    )


def apply_traits(
    plants: Sequence[PlantType], settings: Pathway, years: Ints
) -> tuple[PlantType, ...]:
    """Give each plant the keys that `pathway.generators` has for it, and check the result."""
    names = [plant.name for plant in plants]
    problems = list(_find_unknown_names(names, settings))
    changed = []
    for plant in plants:
        try:
            changed.append(_apply_to_plant(plant, _merge_traits(plant, settings), years))
        except ValidationError as clash:
            fault = clash.errors()[0]["msg"].removeprefix("Value error, ")
            problems.append(f"pathway.generators: with its wildcards, '{plant.name}' {fault}.")
    problems += [fault for plant in changed for fault in _find_faults(plant)]
    if problems:
        raise InputError(*problems)
    return tuple(changed)


def _find_unknown_names(names: list[str], settings: Pathway) -> Iterator[str]:
    yield from find_unmatched("pathway.generators", settings.generators, names, "generator")
    for name, fuel in settings.fuels.items():
        yield from find_unmatched(
            f"pathway.fuels.{name}.burnt_by", fuel.burnt_by, names, "generator"
        )
    for name, scenario in (settings.scenarios or {}).items():
        yield from find_unmatched(
            f"pathway.scenarios.{name}.no_new", scenario.no_new, names, "generator"
        )


def _merge_traits(plant: PlantType, settings: Pathway) -> Traits:
    keys = plant.traits.model_dump(exclude_unset=True)
    for pattern, traits in settings.generators.items():
        if matches(pattern, plant.name):
            keys |= traits.model_dump(exclude_unset=True)
    return Traits(**keys)


def _apply_to_plant(plant: PlantType, traits: Traits, years: Ints) -> PlantType:
    def by_year(values: float | Mapping[int, float] | None, otherwise: Floats) -> Floats:
        return otherwise if values is None else interpolate_years(values, years)

    plant = replace(
        plant,
        traits=traits,
        capital_cost=by_year(traits.capital_cost, plant.capital_cost),
        variable_cost=by_year(traits.variable_cost, plant.variable_cost),
        given=by_year(traits.capacity, plant.given),
        most_built=by_year(traits.max_build, plant.most_built),
        exogenous=plant.exogenous or bool(traits.capacity),
    )
    if traits.emissions is not None:
        plant = replace(plant, emissions=np.full(len(years), traits.emissions))
    if traits.existing is not None:
        left = (1 - np.arange(len(years)) / plant.life).clip(min=0)
        plant = replace(plant, given=traits.existing * left)
    return plant


def _find_faults(plant: PlantType) -> Iterator[str]:
    key, traits = f"pathway.generators.{plant.name}", plant.traits
    if traits.solar_thermal and not plant.profile:
        yield f"{key} is solar thermal, so the generator needs a `profile`."
    if plant.profile and (traits.hydro or traits.heating_degree_days):
        yield f"{key} is hydro or heat-led, so the generator should have no `profile`."
    if traits.supply_curve and not plant.profile:
        yield f"{key} has a supply_curve, so the generator needs a `profile`."
    if plant.exogenous:
        return
    if plant.role in (DispatchRole.HYDRO, DispatchRole.MUST_RUN):
        yield (
            f"{key}: investors do not choose hydro, heat-led or must-run plant. Give its "
            "`capacity` in GW by year, as in `capacity: {2020: 80, 2050: 95}`."
        )
    elif (plant.capital_cost + plant.fixed_cost).max() < NOMINAL_COST:
        yield (
            f"'{plant.name}' has no capital_cost or fixed_cost, so investors would build it for "
            f"nothing. Give it one, or fix its GW by year with {key}.capacity."
        )
    if not plant.availability.any():
        yield f"'{plant.name}' has an availability of 0. Raise it, or leave the generator out."
    if traits.learning_rate and not (traits.experience or plant.given[0]):
        yield f"{key} has a learning_rate and no capacity to start from. Give `experience` in GW."
