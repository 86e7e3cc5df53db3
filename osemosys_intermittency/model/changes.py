"""A study's changes, made to its data and to its hours. One that can have no effect is refused."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats
from ..dataset.dataset import VALUE, Dataset, Parameter, column_names
from ..dataset.grid import DataGrid, no_rows
from ..dataset.own_rates import OWN_RATES, fill_with_region_rate
from ..dataset.standard import NO_LIMIT, known_definitions
from ..errors import InputError, collect_problems, listing, suggest_nearest, suggestion
from ..guessing.placeholders import is_placeholder_cap
from ..mathprog.additions import add_needed_blocks
from ..mathprog.gaps import ANNUITY_FACTORS, fill_gaps
from ..mathprog.model import Model
from ..study.changes import YIELDS, Change, select_members
from .added_storage import fill_storage_gaps
from .mapped import Closure, Mapped

Selection = dict[str, Bools]
"""For each of a parameter's indices, which members a change is for."""
Keyed = Mapping[str, Change]
"""Changes by their keys in the study, which messages name."""

PLANT_YEARS = ("REGION", "TECHNOLOGY", "YEAR")
_LINKS = {"FUEL", "COMMODITY", "EMISSION", "STORAGE"}
_BY_MODE = "TechnologyActivityByModeUpperLimit"
NEXT_TO_NOTHING = 1e-9
"""The equations read a limit by mode of 0 as no limit. So it is this share of a demand instead."""
_OTHER_LIMITS = ("StorageMax", _BY_MODE)
_SHARES = (*YIELDS, "DiscountRate", "REMinProductionTarget", "MinStorageCharge")
_IN_ANNUITIES = ("DiscountRate", "DiscountRateIdv", "OperationalLife")


def number_changes(key: str, changes: Sequence[Change]) -> Keyed:
    return {f"{key}.{number}": change for number, change in enumerate(changes)}


def change_data(dataset: Dataset, changes: Keyed, equations: Model) -> Dataset:
    """The data after each change to a parameter, in order."""
    problems: list[str] = []
    for key, change in changes.items():
        with collect_problems(problems):
            if change.parameter:
                dataset = _change_parameter(dataset, key, change, equations)
    if problems:
        raise InputError(*problems)
    return dataset


def leave_out_yields(changes: Keyed) -> Keyed:
    """The changes that can be made before it is known which plants have an hourly series."""
    return {key: one for key, one in changes.items() if one.parameter not in YIELDS}


def change_hours(mapped: Mapped, changes: Keyed, equations: Model) -> Mapped:
    """The model after the changes to what plants can give, which their series must follow."""
    problems: list[str] = []
    for key, change in changes.items():
        with collect_problems(problems):
            if change.unavailable:
                mapped = replace(mapped, closures=(*mapped.closures, _close(mapped, key, change)))
            elif change.parameter in YIELDS:
                mapped = _change_yield(mapped, key, change, equations)
            elif change.parameter == "SpecifiedDemandProfile":
                _refuse_shaped_demand(mapped, key, change)
    if problems:
        raise InputError(*problems)
    return mapped


def select(dataset: Dataset, key: str, change: Change) -> Selection:
    """What a change is for. Each of its names, patterns and ranges must match something."""
    indices = dataset.parameters[change.parameter].indices if change.parameter else PLANT_YEARS
    sets = dict(zip(column_names(indices), (dataset.sets.get(i, ()) for i in indices), strict=True))
    chosen = {index: np.ones(len(members), bool) for index, members in sets.items()}
    spellings = {index.upper(): index for index in sets}
    if dataset.fuel_set in sets:
        spellings |= dict.fromkeys(("FUEL", "COMMODITY"), dataset.fuel_set)
    given = [(f"where.{word}", word, patterns) for word, patterns in change.where.items()]
    given += [("unavailable", "TECHNOLOGY", change.unavailable)] if change.unavailable else []
    problems = []
    for part, word, patterns in given:
        if (index := spellings.get(word.upper())) is None:
            subject = change.parameter or "`unavailable`"
            problems.append(
                f"{key}.where: {subject} has no index {word}. Its indices are {listing(sets)}."
            )
            continue
        found = np.array([select_members(one, sets[index], index == "YEAR") for one in patterns])
        chosen[index] &= found.any(axis=0).astype(bool)
        problems += [
            f"{key}.{part}: '{pattern}' matches no {index}. {_offer(pattern, index, sets[index])}"
            for pattern, own in zip(patterns, found, strict=True)
            if not own.any()
        ]
    if empty := [index for index, own in chosen.items() if not (own.any() or problems)]:
        problems.append(f"{key}: the model has no {listing(empty)} for it to change. Remove it.")
    if problems:
        raise InputError(*problems)
    return chosen


def mark(chosen: Selection, indices: Sequence[str]) -> Bools:
    """A selection as an array over some of its indices."""
    marks = np.zeros([len(chosen[index]) for index in indices], bool)
    marks[np.ix_(*(chosen[index] for index in indices))] = True
    return marks


def _offer(pattern: str, index: str, members: Sequence[object]) -> str:
    if index == "YEAR" and members:
        first, last = min(map(str, members)), max(map(str, members))
        return f"Give a year, a list, or a range within {first}-{last}."
    choices = f"Write one of these, with * for any letters: {listing(members, 20) or 'none'}."
    return f"{suggest_nearest(pattern, members)} {choices}".lstrip()


def _change_parameter(
    dataset: Dataset, key: str, change: Change, equations: Model, spared: pd.DataFrame | None = None
) -> Dataset:
    """`spared` has regions and technologies to leave as they are."""
    name = str(change.parameter)
    dataset = _provide(dataset, key, name, equations)
    given, chosen = dataset.parameters[name], select(dataset, key, change)
    places = _list_places(dataset, given, change, chosen)
    old = given.at(places)
    new = change.apply(np.nan_to_num(old) if change.times is None else old)
    known = known_definitions().get(name)
    is_limit = bool(known and known.default == NO_LIMIT) or name.startswith(_OTHER_LIMITS)
    if change.times == 0 and is_limit:
        new = np.zeros_like(old)
    elif change.times is not None:
        is_none = is_limit & ((old == NO_LIMIT) | is_placeholder_cap(old))
        new = np.where(is_none, old, new)
        if not np.nan_to_num(old[~is_none]).any():
            found = "'no limit'" if is_none.any() else "0"
            raise InputError(
                f"{key}: {name} is {found} wherever this change applies, so `times` does nothing. "
                "Give a `value`, or check `where`."
            )
    elif places.empty:
        links = listing(_find_open_links(given, chosen, change))
        raise InputError(f"{key}: there is no {name} here yet. To add one, name its {links}.")
    if name.startswith(_SHARES) and not 0 <= (change.value or 0) <= 1:
        raise InputError(f"{key}.value is {change.value:g}, and should be a share from 0 to 1.")
    if name == _BY_MODE and 0 in (change.times, change.value):
        new = np.full_like(old, NEXT_TO_NOTHING * _find_largest_demand(dataset))
    if name in YIELDS:
        new = np.minimum(new, np.maximum(old, 1.0))
    rows = places.assign(**{VALUE: new}).dropna()
    if spared is not None:
        columns = list(spared.columns)
        rows = rows[~rows.set_index(columns).index.isin(spared.set_index(columns).index)]
    both = pd.concat([table for table in (given.rows, rows) if not table.empty] or [given.rows])
    both = both.drop_duplicates(list(chosen), keep="last") if chosen else both.tail(1)
    dataset = dataset.changed(parameters={name: replace(given, rows=both.reset_index(drop=True))})
    return _follow_equations(dataset, key, name, equations)


def _find_largest_demand(dataset: Dataset) -> float:
    grid = DataGrid(dataset)
    demands = (grid.dense(f"{kind}AnnualDemand") for kind in ("Specified", "Accumulated"))
    return float(max(one.max(initial=0.0) for one in demands)) or 1.0


def _provide(dataset: Dataset, key: str, name: str, equations: Model) -> Dataset:
    """The data with this parameter in it, and with the default that it has in effect."""
    defined = {**equations.declared, **known_definitions(dataset.fuel_set)}
    names = [*dataset.parameters, *(n for n, one in defined.items() if one.kind == "param")]
    if name not in names:
        raise InputError(f"{key}.parameter is '{name}'. {suggestion(name, names)}")
    given = fill_storage_gaps(dataset).parameters.get(name)
    given = given or Parameter(defined[name].indices, None, no_rows(defined[name].indices))
    if given.has_text:
        raise InputError(f"{key}: {name} is text. Only numbers can be changed.")
    if given.default is None and name in defined and name not in OWN_RATES:
        own = equations.declared.get(name)
        given = replace(
            given, default=(own if own and own.default_in_model else defined[name]).default
        )
    dataset = dataset.changed(parameters={name: given})
    return fill_with_region_rate(dataset, name) if name in OWN_RATES else dataset


def _list_places(
    dataset: Dataset, given: Parameter, change: Change, chosen: Selection
) -> pd.DataFrame:
    """A row for each value to change. A `value` links nothing that `where` does not name."""
    members = {
        column: pd.Index(dataset.sets[index])[chosen[column]]
        for column, index in zip(chosen, given.indices, strict=True)
    }
    if not members:
        return pd.DataFrame(index=[0])
    if given.default or (change.times is None and not _find_open_links(given, chosen, change)):
        return pd.MultiIndex.from_product(members.values(), names=members).to_frame(index=False)
    is_chosen = np.all([given.rows[column].isin(own) for column, own in members.items()], axis=0)
    return given.rows.loc[is_chosen & (given.rows[VALUE] != 0), list(members)]


def _find_open_links(given: Parameter, chosen: Selection, change: Change) -> list[str]:
    """The fuels, emissions, stores and modes among which a change does not choose."""
    if not _LINKS & set(given.indices):
        return []
    named = {word.upper() for word in change.where}
    named |= {"FUEL", "COMMODITY"} if named & {"FUEL", "COMMODITY"} else set()
    links = (_LINKS | {"MODE_OF_OPERATION", "TECHNOLOGY"}) - named
    return [index for index, own in chosen.items() if index in links and len(own) > 1]


def _follow_equations(dataset: Dataset, key: str, name: str, equations: Model) -> Dataset:
    """Refuse what no equation reads, and work out again what MUIO derives from it."""
    model = add_needed_blocks(equations, dataset)
    derived = [n for n in ANNUITY_FACTORS if name in _IN_ANNUITIES and n in dataset.parameters]
    derived = [n for n in derived if n in model.used and n in model.declared]
    if not (derived or (name in model.used and name in model.declared)):
        advice = "name the equations that use it in `model.model_file`"
        raise InputError(
            f"{key}: {model.title} does not use {name}, so changing it has no effect. Remove the "
            f"change, or {advice}."
        )
    if not derived:
        return dataset
    old = {n: dataset.parameters[n] for n in derived}
    bare = dataset.changed(parameters={n: replace(p, rows=p.rows[:0]) for n, p in old.items()})
    filled, _ = fill_gaps(bare.with_fuel_set(model.fuel_set), model)
    return dataset.changed(parameters={n: filled.parameters[n] for n in derived})


def _change_yield(mapped: Mapped, key: str, change: Change, equations: Model) -> Mapped:
    """A series takes the place of a plant's data, so the change is made to the series."""
    name, sets = str(change.parameter), mapped.dataset.sets
    chosen = select(_provide(mapped.dataset, key, name, equations), key, change)
    marks = mark(chosen, PLANT_YEARS)
    followed = [place for place in mapped.series_of_technology if marks[place].any()]
    if followed and not chosen.get("TIMESLICE", np.array(True)).all():
        raise InputError(
            f"{key}: the hours of {mapped.name('TECHNOLOGY', followed[0])} follow a series, and "
            "not its slices. Leave out TIMESLICE to scale the whole series, or use `unavailable`."
        )
    for place, river in mapped.hydro.items():
        if marks[place].any() and mapped.model.hydro[river].mean_capacity_factor:
            raise InputError(
                f"{key}: model.hydro.{river}.mean_capacity_factor takes the place of {name}. "
                "Change that key, or remove it."
            )
    scales = dict(mapped.yield_scales)
    for at in ((*place, y) for place in followed for y in np.flatnonzero(marks[place]).tolist()):
        scales[name, *at] = _find_scale(mapped, key, change, at)
    scales = {at: scale for at, scale in scales.items() if scale != 1}
    names = [(sets["REGION"][region], sets["TECHNOLOGY"][plant]) for region, plant in followed]
    spared = pd.DataFrame(names, columns=PLANT_YEARS[:2])
    grid = DataGrid(_change_parameter(mapped.dataset, key, change, equations, spared))
    changed = replace(mapped, grid=grid, yield_scales=scales)
    if (change.times or 0) > 1 and all(
        np.array_equal(before, after)
        for before, after in zip(*map(_list_yields, (mapped, changed)), strict=True)
    ):
        raise InputError(f"{key}: {name} is 1 already wherever this change applies. Remove it.")
    return changed


def _list_yields(mapped: Mapped) -> Iterator[Floats]:
    yield from map(mapped.dense, YIELDS)
    yield np.array(list(mapped.yield_scales.values()))


def _find_scale(mapped: Mapped, key: str, change: Change, at: tuple[int, int, int]) -> float:
    """A parameter after this change, against the model's. The series has the CapacityFactor."""
    name, given = str(change.parameter), float(mapped.dense("AvailabilityFactor")[at])
    if name == "CapacityFactor":
        given = mapped.given_yield(*at) / (given or 1 if mapped.yield_in_availability[at] else 1)
    if not given and change.value:
        raise InputError(
            f"{key}: {mapped.name('TECHNOLOGY', at[:2])} has no yield in "
            f"{mapped.dataset.sets['YEAR'][at[2]]}, so its series cannot be scaled to one. Leave "
            "that year out with `where`, or change the data."
        )
    new = change.apply(given * mapped.yield_scales.get((name, *at), 1.0))
    return min(new, max(given, 1.0)) / given if given else 1.0


def _close(mapped: Mapped, key: str, change: Change) -> Closure:
    closure = Closure(mark(select(mapped.dataset, key, change), PLANT_YEARS), *change.days)
    if not closure.find_hours(mapped.record).any():
        time = mapped.record.local_time
        raise InputError(
            f"{key}: the hourly data, {time[0]:%Y-%m-%d} to {time[-1]:%Y-%m-%d}, has no day from "
            f"{closure.first_day} to {closure.last_day}. Give days that it has, as month and day."
        )
    return closure


def _refuse_shaped_demand(mapped: Mapped, key: str, change: Change) -> None:
    marks = mark(select(mapped.dataset, key, change), ("REGION", "FUEL"))
    for place, series in mapped.series_of_fuel.items():
        if marks[place]:
            raise InputError(
                f"{key}: the series '{series}' shapes the demand for {mapped.name('FUEL', place)}, "
                "in place of SpecifiedDemandProfile. Change SpecifiedAnnualDemand for more or less "
                "of it, or the hourly data for another shape."
            )
