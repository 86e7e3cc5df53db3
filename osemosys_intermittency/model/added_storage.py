"""What a study adds to an existing model's storage: hours for its stores, and new stores."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from ..conversions import HOURS_PER_YEAR
from ..dataset.dataset import VALUE, Dataset, Member
from ..dataset.grid import DataGrid
from ..dataset.standard import (
    NO_LIMIT,
    STORAGE_RATE_LIMITS,
    known_definitions,
    parameter,
    with_rows,
)
from ..errors import InputError, suggestion
from ..guessing.batteries import PairedBattery
from ..guessing.modes import Mode, find_capacity_costs
from ..study.model import AddedStorage, ExistingModel
from ..study.patterns import find_unmatched, look_up_by_pattern
from .technology_rows import TechnologyRows
from .units import Units

# A data set's own default for one of these would hold a new store back, or hand it something.
_NEUTRAL = {
    "AvailabilityFactor": 1,
    "CapacityFactor": 1,
    "MinStorageCharge": 0,
    "ResidualCapacity": 0,
    "StorageLevelStart": 0,
    "TotalAnnualMaxCapacityInvestment": NO_LIMIT,
    "TotalTechnologyAnnualActivityUpperLimit": NO_LIMIT,
    "TotalTechnologyModelPeriodActivityUpperLimit": NO_LIMIT,
}


def add_storage(
    dataset: Dataset, model: ExistingModel, units: Units, paired: Sequence[PairedBattery] = ()
) -> Dataset:
    """The data with the study's `storage_hours` and `add_storage` written into it.

    Each battery that is `paired` gets a store, under the name of the technology that discharges it.
    """
    stores = [*dataset.sets.get("STORAGE", ()), *(one.guess.members[0] for one in paired)]
    problems = find_unmatched("model.storage_hours", model.storage_hours, stores, "store")
    for name, store in model.add_storage.items():
        problems += _find_clashes(dataset, name, store)
    if problems:
        raise InputError(*problems)
    if model.storage_hours:
        dataset = with_rows(dataset, {"StorageHours": list(_list_storage_hours(dataset, model))})
    for name, store in model.add_storage.items():
        dataset = _add_store(dataset, name, store, units)
    for battery in paired:
        dataset = _join_pair(dataset, battery)
    return dataset


def _join_pair(dataset: Dataset, battery: PairedBattery) -> Dataset:
    """The store's size goes with the capacity of the technology that carries the battery's cost."""
    grid, sets, store = DataGrid(dataset), dataset.sets, battery.guess.members[0]
    costs, ends = find_capacity_costs(grid), (battery.discharging, battery.charging)
    place = max((mode.key[:2] for mode in ends), key=lambda place: costs[place].mean())
    region, sized = sets["REGION"][place[0]], sets["TECHNOLOGY"][place[1]]
    energy = battery.hours * grid.dense("CapacityToActivityUnit")[place] / HOURS_PER_YEAR
    standing = list(zip(sets["YEAR"], energy * grid.dense("ResidualCapacity")[place], strict=True))

    def link(mode: Mode, ratio: float) -> list[tuple[Any, ...]]:
        name, number = sets["TECHNOLOGY"][mode.technology], sets["MODE_OF_OPERATION"][mode.mode]
        return [(region, name, store, number, ratio)]

    of_store = {
        "OperationalLifeStorage": grid.dense("OperationalLife")[place],
        "DiscountRateStorage": _get_discount_rate(dataset, region),
        "StorageLevelStart": 0,
        **dict.fromkeys(STORAGE_RATE_LIMITS, NO_LIMIT),
    }
    rows: dict[str, list[tuple[Any, ...]]] = {
        "TechnologyToStorage": link(battery.charging, battery.efficiency),
        "TechnologyFromStorage": link(battery.discharging, 1.0),
        "StorageHours": [(region, store, sized, battery.hours)],
        "ResidualStorageCapacity": [(region, store, *own) for own in standing],
        **{name: [(region, store, value)] for name, value in of_store.items()},
    }
    for name in ("CapitalCostStorage", "MinStorageCharge"):
        rows[name] = [(region, store, year, 0) for year in sets["YEAR"]]
    stores = tuple(dict.fromkeys([*sets.get("STORAGE", ()), store]))
    return with_rows(dataset.changed({"STORAGE": stores}), rows)


def fill_storage_gaps(dataset: Dataset) -> Dataset:
    """A store has no limit and no capacity that the data does not give it, as in any solve."""
    neutral = {"ResidualStorageCapacity": 0, **dict.fromkeys(STORAGE_RATE_LIMITS, NO_LIMIT)}
    absent = {n: parameter(n, default=v) for n, v in neutral.items() if n not in dataset.parameters}
    return dataset.changed(parameters=absent if dataset.sets.get("STORAGE") else {})


def _find_clashes(dataset: Dataset, name: str, store: AddedStorage) -> Iterator[str]:
    if name in map(str, (*dataset.sets["TECHNOLOGY"], *dataset.sets.get("STORAGE", ()))):
        yield f"model.add_storage.{name}: the model has that name already. Choose another."
    if store.fuel not in (fuels := list(map(str, dataset.sets["FUEL"]))):
        yield f"model.add_storage.{name}.fuel is '{store.fuel}'. {suggestion(store.fuel, fuels)}"


def _list_storage_hours(dataset: Dataset, model: ExistingModel) -> Iterator[tuple[Any, ...]]:
    grid = DataGrid(dataset)
    indices = known_definitions()["TechnologyFromStorage"].indices
    drawing = grid.table(grid.sparse("TechnologyFromStorage"), indices)
    for row in drawing[["REGION", "STORAGE", "TECHNOLOGY"]].drop_duplicates().to_numpy().tolist():
        if hours := look_up_by_pattern(model.storage_hours, row[1]):
            yield (*row, hours)


def _add_store(dataset: Dataset, name: str, store: AddedStorage, units: Units) -> Dataset:
    sets, grid = dataset.sets, DataGrid(dataset)
    modes = sets["MODE_OF_OPERATION"]
    if len(modes) < 2:
        modes = (*modes, modes[0] + 1 if isinstance(modes[0], int) else "charge")
    place = list(map(str, sets["FUEL"])).index(store.fuel)
    makers = grid.sparse("OutputActivityRatio")
    dataset = dataset.changed(
        {
            "TECHNOLOGY": (*sets["TECHNOLOGY"], name),
            "STORAGE": (*sets.get("STORAGE", ()), name),
            "MODE_OF_OPERATION": modes,
        }
    )
    for number in sorted(set(makers.loc[makers["FUEL"] == place, "REGION"])):
        region = sets["REGION"][number]
        new = TechnologyRows(region, sets["FUEL"][place], sets["YEAR"], units, modes[0], modes[1])
        new.add_store(name, store, _get_discount_rate(dataset, region))
        dataset = with_rows(dataset, new.rows | dict(list_neutral_rows(dataset, name, region)))
    return dataset


def _get_discount_rate(dataset: Dataset, region: Member) -> float:
    if "DiscountRate" not in dataset.parameters:
        return float(parameter("DiscountRate").default or 0)
    rates = dataset.every_row("DiscountRate")
    return float(rates.loc[rates["REGION"] == region, VALUE].median())


def list_neutral_rows(
    dataset: Dataset, name: str, region: Member, also: Mapping[str, float] = {}
) -> Iterator[tuple[str, list[Any]]]:
    """Rows that keep a data set's defaults off a new technology. `also` has further values."""
    if given := dataset.parameters.get("DiscountRateIdv"):
        rates = (
            [] if given.default is None else [(region, name, _get_discount_rate(dataset, region))]
        )
        yield "DiscountRateIdv", rates
    own = {**dataset.sets, "REGION": (region,), "TECHNOLOGY": (name,), "STORAGE": (name,)}
    for key, value in {**_NEUTRAL, **also}.items():
        if (given := dataset.parameters.get(key)) and given.default not in (None, value):
            places = pd.MultiIndex.from_product([own[index] for index in given.indices])
            yield key, [(*place, value) for place in places]
