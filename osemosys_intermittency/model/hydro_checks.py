"""Whether the technologies that a study gives an inflow can take one."""

from collections.abc import Iterator

import numpy as np

from ..errors import InputError
from .hydro import UNCONSTRAINED_YIELD
from .mapped import Mapped
from .network.scope import HourlyScope, RegionMember


def check_hydro(mapped: Mapped) -> None:
    """Raise InputError for each key of `model.hydro` that names no fit plant."""
    scope = HourlyScope(mapped)
    problems = [
        f"model.hydro.{key}: {scope.name('TECHNOLOGY', place)} {problem}"
        for place, key in mapped.hydro.items()
        if (problem := next(_find_problems(scope, place), None))
    ]
    problems += [
        f"model.hydro.{key}: it stands for no technology that has an output, or only for those "
        "that another key has taken. Remove it, or name a hydro plant."
        for key in mapped.model.hydro
        if key not in mapped.hydro.values()
    ]
    if problems:
        raise InputError(*problems)


def _find_problems(scope: HourlyScope, place: RegionMember) -> Iterator[str]:
    mapped, modes = scope.mapped, scope.plants.get(place, [])
    if place in mapped.series_of_technology:
        yield "is in `model.capacity_factor` too. Keep one of the two."
    if scope.treatment(place[1]):
        yield "is in `model.treat_as` too. Keep one of the two."
    if any((place[0], store) in scope.stores for mode in modes for store in mode.from_storage):
        yield "draws on a store of the model's own. Give the inflow to what fills that store."
    is_river = any(mode.to_storage and not scope.electricity & set(mode.inputs) for mode in modes)
    if not (is_river or (modes and place in scope.generators)):
        yield (
            "neither makes the electricity that is replayed nor fills a dam. Name only the hydro "
            "plants that do."
        )
    years = range(len(mapped.dataset.sets["YEAR"]))
    waters = [mapped.water(*place, year) for year in years]
    if all(w.mean_yield >= UNCONSTRAINED_YIELD * w.turbines and np.isinf(w.limit) for w in waters):
        yield (
            "has no yield to scale the inflow to: its CapacityFactor and AvailabilityFactor are "
            "near 1, and its yearly activity has no limit. Set `mean_capacity_factor` to its "
            "output in an average year, as a share of what it could make at full power."
        )
