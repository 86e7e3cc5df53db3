"""A `model` study with its data, equations and weather."""

from dataclasses import replace
from pathlib import Path

from ..dataset.dataset import Dataset
from ..dataset.formats.convert import detect_format, read_dataset
from ..dataset.grid import DataGrid
from ..dataset.own_rates import OWN_RATES
from ..dataset.standard import describe_other_indices, known_definitions, otoole_definitions
from ..errors import InputError, collect_problems, listing
from ..guessing.batteries import find_paired_batteries
from ..guessing.columns import DEMAND, list_offers
from ..guessing.completion import complete_study, find_unmapped, propose_series
from ..guessing.electricity import find_electricity
from ..guessing.mapping import Candidate, add_mapping
from ..guessing.survey import Survey
from ..mathprog.gaps import reindex_parameter
from ..mathprog.model import inject, load_model
from ..profiles.growth import remove_growth
from ..profiles.inflow import Pairing, choose_years, load_rivers, pair_years
from ..profiles.load import load_record, split_test_years
from ..profiles.messages import format_span
from ..profiles.record import Record
from ..study.schema import ModelStudy
from ..study.sources import list_profile_files
from .added_storage import add_storage, fill_storage_gaps
from .changes import change_data, change_hours, leave_out_yields, number_changes
from .earlier_plan import drop_earlier_plan
from .hydro_checks import check_hydro
from .inputs import Inputs, choose_hourly_years
from .mapped import Mapped, find_mapping_problems
from .units import find_units


def read_model(study: ModelStudy) -> Inputs:
    """Read the study's data, model file and weather. The faults of all are reported together."""
    model, weather = study.model, None
    changes = number_changes("model.changes", model.changes)
    problems: list[str] = []
    with collect_problems(problems):
        if model.demand or model.capacity_factor:
            weather = _read_weather(study)
    with collect_problems(problems):
        own = load_model(model.model_file)
        declared = own.declared if model.model_file else None
        original = read_dataset(
            detect_format(model.data), model.data, model.config, declared, model.case_run
        )
        equations = inject(own) if model.model_file else own
        grid = check_dataset(drop_earlier_plan(original), model.data)
        if changes:
            grid = DataGrid(change_data(grid.dataset, leave_out_yields(changes), equations))
        problems += find_mapping_problems(grid, model) + _find_year_problems(study, grid)
        units, survey = find_units(grid, model), Survey(grid, model)
        electricity = find_electricity(survey)
        paired = list(find_paired_batteries(survey, electricity.fuels))
        extended = DataGrid(add_storage(fill_storage_gaps(grid.dataset), model, units, paired))
    if problems:
        raise InputError(*problems)

    offers = list_offers(study.profiles)
    batteries = {name for one in paired for name in one.guess.members}
    unmapped = [
        one for one in find_unmapped(survey, electricity) if one.guess.members[0] not in batteries
    ]
    proposed = propose_series(unmapped, offers, model)
    whole = study.model_copy(update={"model": add_mapping(survey, model, proposed)})
    if weather is None or any(one.guess.series for one in proposed):
        weather = _read_weather(whole)
    (record, pairing), tested = weather
    mapped = Mapped(extended, whole.model, record, units, pairing=pairing)
    completion = complete_study(
        survey, [drop_unfit_series(mapped, one) for one in proposed], offers
    )
    mapped = replace(
        mapped,
        model=completion.model,
        guesses=(*completion.guesses, *(one.guess for one in paired)),
        without_weather=completion.without_weather,
    )
    if changes:
        mapped = change_hours(mapped, changes, equations)
    check_hydro(mapped)
    check_coverage(mapped)
    rivers = list_profile_files({key: hydro.inflow for key, hydro in model.hydro.items()})
    files = *filter(None, (model.data, model.config, model.model_file)), *rivers
    changed, unchanged = change_data(original, changes, equations), original if changes else None
    return Inputs(study, "study", files, equations, changed, mapped, *tested, unchanged=unchanged)


def drop_unfit_series(mapped: Mapped, candidate: Candidate) -> Candidate:
    """Take a plant's series away again if it cannot give the plant's yield in the model."""
    if candidate.guess.series and candidate.guess.kind != DEMAND:
        try:
            for year in range(len(mapped.dataset.sets["YEAR"])):
                mapped.hourly_factor(candidate.region, candidate.place, year)
        except InputError:
            doubt = (
                f"'{candidate.guess.series}' cannot give the model's yield, so it keeps the "
                "model's own values. To use the series anyway, add the plant under "
                "`capacity_factor` and set `keep_yield: false`."
            )
            return replace(candidate, guess=replace(candidate.guess, series="", doubt=doubt))
    return candidate


def check_coverage(mapped: Mapped) -> None:
    """Refuse a part of a year that leaves out any of the model's own slices."""
    if empty := mapped.empty_slices:
        record = mapped.record
        raise InputError(
            f"profiles: the {len(record):,} hours that all series share, "
            f"{format_span(record.time)}, leave the model's slices "
            f"{listing(empty, 8)} without any. Give each series a whole "
            "year, or at least a week of each season. If the slices stand for other hours, state "
            "them in `model.slices`."
        )


def _find_year_problems(study: ModelStudy, grid: DataGrid) -> list[str]:
    years = list(map(int, grid.dataset.sets["YEAR"]))
    known = f"The model's years are {min(years)} to {max(years)}."
    if strange := sorted(set(study.model.replay_years) - set(years)):
        return [f"model.replay_years has {listing(strange)}. {known}"]
    places = choose_hourly_years(years, study.reliability, study.model)
    if not (hourly := [years[place] for place in places]):
        return [f"reliability.from_year leaves no year to replay. {known}"]
    if strange := sorted(set(study.model.write_hours) - set(hourly)):
        return [f"model.write_hours has {listing(strange)}, and {listing(hourly, 6)} are replayed."]
    return []


def check_dataset(dataset: Dataset, path: Path) -> DataGrid:
    """The data as arrays, with the standard indices wherever others make no difference.

    Raises InputError if it lacks what any model must have, or if a standard parameter varies by
    another index. A dialect's own parameters may, since the equations alone read them.
    """
    known, problems = known_definitions(dataset.fuel_set), []
    for name, given in dataset.parameters.items():
        if name not in known or known[name].kind != "param":
            continue
        if usual := reindex_parameter(dataset, name, known[name].indices):
            dataset = dataset.changed(parameters={name: usual})
        elif name in otoole_definitions() or name in OWN_RATES:
            problems.append(f"{path}: {describe_other_indices(name, given.indices)}")
    if problems:
        raise InputError(*problems)
    grid = DataGrid(dataset)
    needed = ("REGION", "TECHNOLOGY", "FUEL", "TIMESLICE", "MODE_OF_OPERATION", "YEAR")
    if empty := [name for name in needed if not grid.dataset.sets.get(name)]:
        raise InputError(*(f"{path}: the set {name} is empty or missing." for name in empty))
    if not grid.dense("YearSplit").any(axis=0).all():
        raise InputError(f"{path}: YearSplit should give each slice's share of every year.")
    return grid


def _read_weather(
    study: ModelStudy,
) -> tuple[tuple[Record, Pairing | None], tuple[Record | None, Pairing | None]]:
    """The weather to plan on and that to test on, each with its inflow.

    A test year is held out of the profiles, of the inflow, or of both: of whichever has it.
    """
    model, tests = study.model, study.test_years or []
    if not model.hydro:
        if model.inflow_years:
            raise InputError("model.inflow_years: give a plant an inflow in `model.hydro` too.")
        record, test_record = split_test_years(_load_series(study, tests), tests)
        return (record, None), (test_record, None)
    rivers = load_rivers({key: hydro.inflow for key, hydro in model.hydro.items()})
    held_out = [year for year in choose_years(rivers, []) if year in tests]
    planned = [year for year in choose_years(rivers, model.inflow_years) if year not in held_out]
    if not planned or set(held_out) & set(model.inflow_years):
        raise InputError(
            f"test_years has {listing(held_out)}. It should leave some years of inflow to plan on, "
            "and all those in `model.inflow_years`."
        )
    known = _load_series(study.model_copy(update={"weather_years": None}), []) if held_out else None
    of_profiles = [y for y in tests if y not in held_out or (known and y in known.weather_year)]
    record, test_record = split_test_years(_load_series(study, of_profiles), of_profiles)
    tested = pair_years(test_record or record, rivers, held_out or planned) if tests else None
    return pair_years(record, rivers, planned), tested or (None, None)


def _load_series(study: ModelStudy, test_years: list[int]) -> Record:
    model = study.model
    demands = {series: f"model.demand.{name}" for name, series in model.demand.items()}
    factors = {s: f"model.capacity_factor.{name}" for name, s in model.capacity_factor.items()}
    if not demands and not factors:
        raise InputError(
            "model: map a fuel or a technology to a series, as in `demand: {ELC: demand}` or "
            '`capacity_factor: {"PWRWND*": wind}`.'
        )
    years = study.weather_years and [*study.weather_years, *test_years]
    record = remove_growth(load_record(study.profiles, years, demands, factors), demands)
    if idle := [key for series, key in demands.items() if not record[series].any()]:
        raise InputError(*(f"{key}: its series is zero in every hour." for key in idle))
    return record
