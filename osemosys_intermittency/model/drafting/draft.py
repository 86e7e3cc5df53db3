"""From a model's data, and maybe hourly files, to the content of a study."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from ...dataset.grid import DataGrid
from ...errors import InputError, listing
from ...guessing.columns import DEMAND, OfferedSeries, choose_offer, find_offers
from ...guessing.electricity import Electricity, find_electricity, guess_demands, guess_zones
from ...guessing.guess import Guess, gather_guesses
from ...guessing.modes import read_modes
from ...guessing.names import HYDRO, OFFSHORE, SOLAR, WIND
from ...guessing.plants import guess_plants
from ...guessing.slices import share_out
from ...guessing.survey import Survey
from ...profiles.load import load_record
from ...profiles.record import HOURS_PER_DAY, Record
from ...slicing.days import DAYTIME_HOURS, find_daybreak
from ...study.model import ExistingModel
from ...study.patterns import IN_REGION, escape_pattern
from ...study.sources import SeriesSource
from ..mapped import Mapped
from ..network.electricity import find_electric_fuels
from ..units import find_units
from .stand_in import SERIES, fit_weather_to_model, generate_generic_weather

MOST_YEARS_OF_HOURS = 60
"""Model years times weather years. Past this, a first study takes one weather year."""
MOST_TO_COMPARE = 300_000
"""Technologies times slices times years. A larger model is not solved twice in a first study."""

Sources = list[Path] | dict[str, list[SeriesSource]]


@dataclass(frozen=True)
class Draft:
    """A first study, with the guesses that it rests on.

    If the user gave no hourly files, `profiles` is empty and `stand_in` has generated hours. The
    members of a guess that has a series are its keys in the study.
    """

    model: ExistingModel
    guesses: list[Guess]
    profiles: Sources
    stand_in: pd.DataFrame | None
    weather_year: int | None


@dataclass(frozen=True)
class _Member:
    """A fuel or technology of one region, with the names that may tell its zone."""

    region: int
    place: int
    guess: Guess
    context: list[str]


def draft_study(grid: DataGrid, model: ExistingModel, files: Sequence[Path]) -> Draft:
    """Guess a study for a model, from its data and any hourly files.

    `model` says where the data is from, and is returned with all else filled in.
    """
    survey = Survey(grid)
    electricity = find_electricity(survey)
    members = list(_find_members(survey, electricity))
    _require_electricity(survey, electricity, members, model.data)
    offers = find_offers(files) if files else [OfferedSeries(name, name) for name in SERIES]
    members = [_assign_series(member, offers) for member in members]
    profiles, record = _read_hours(files, offers, members)
    year = _choose_one_year(record, len(survey.sets["YEAR"]))
    if year is not None:
        record = replace(record, table=record.table[record.weather_year == year])

    def mapped_by(model: ExistingModel, record: Record) -> Mapped:
        return Mapped(grid, _add_mapping(survey, model, members), record, find_units(grid, model))

    model, placed = _place_slices(survey, mapped_by(model, record))
    if not files:
        record = replace(record, table=fit_weather_to_model(mapped_by(model, record)))
    mapped = mapped_by(model, record)
    members = [_drop_unreachable_series(mapped, member) for member in members]
    mapped = mapped_by(model, record)
    if not mapped.series_of_fuel and not mapped.series_of_technology:
        raise InputError(f"{model.data}: {members[0].guess.members[0]}: {members[0].guess.doubt}")
    model = _add_electricity(survey, electricity, mapped).model_copy(
        update={
            "backstops": list(map(escape_pattern, survey.backstops)),
            "compare_original": np.prod(mapped.capacity_factor.shape) <= MOST_TO_COMPARE,
        }
    )
    demands = [(one.region, one.place) for one in members if one.guess.kind == DEMAND]
    guesses = [
        *sorted(gather_guesses(_assign_keys(survey, members)), key=_rank_guess),
        *gather_guesses(survey.backstops.values()),
        *([guess_zones(survey, electricity, demands)] if demands else []),
        *placed,
    ]
    return Draft(model, guesses, profiles, None if files else record.table, year)


def _find_members(survey: Survey, electricity: Electricity) -> Iterator[_Member]:
    def member(region: int, place: int, guess: Guess, fuels: set[int]) -> _Member:
        sources = {source for fuel in fuels for source in electricity.sources[fuel]}
        context = [*guess.members, *(survey.fuels[fuel] for fuel in sorted(sources))]
        if len(regions := survey.sets["REGION"]) > 1:
            context += [str(regions[region])] * (len(context) + 1)  # It outweighs all others.
        return _Member(region, place, guess, context)

    for region, fuel, guess in guess_demands(survey, electricity):
        yield member(region, fuel, guess, {fuel})
    for plant, guess in guess_plants(survey, electricity):
        yield member(plant.region, plant.place, guess, plant.outputs & electricity.fuels)


def _require_electricity(
    survey: Survey, electricity: Electricity, members: list[_Member], data: Path
) -> None:
    by_hand = "write the study by hand, with `model.electricity`, as docs/existing-models.md shows"
    if not electricity.fuels:
        raise InputError(
            f"{data}: this model seems to have no electricity, and so no hours to check. None of "
            f"its fuels ({listing(survey.fuels)}) is made by power plants or named like "
            f"electricity. If one is, put ELC in its name or {by_hand}."
        )
    if not any(one.guess.kind in (DEMAND, SOLAR, WIND, OFFSHORE) for one in members):
        fuels = listing(survey.fuels[fuel] for fuel in sorted(electricity.fuels))
        raise InputError(
            f"{data}: nothing here seems to follow the weather. No wind or solar plant makes "
            f"electricity ({fuels}), and it has no SpecifiedAnnualDemand. Give it one, or "
            f"{by_hand}."
        )


def _assign_series(member: _Member, offers: list[OfferedSeries]) -> _Member:
    guess = member.guess
    if guess.kind == HYDRO:
        more = " unless you map it" if any(offer.kind == HYDRO for offer in offers) else ""
        guess = replace(guess, reason=f"{guess.reason}; it keeps the model's own seasons{more}")
    elif guess.kind in (DEMAND, SOLAR, WIND, OFFSHORE):
        offer, doubt = choose_offer(offers, guess.kind, member.context)
        if offer is None:
            doubt = (
                f"The profiles have no {guess.kind}, so it keeps the model's own values, and its "
                "worst hours are not checked."
            )
        guess = replace(guess, series=offer.name if offer else "").doubting(doubt)
    return replace(member, guess=guess)


def _read_hours(
    files: Sequence[Path], offers: list[OfferedSeries], members: list[_Member]
) -> tuple[Sources, Record]:
    if not files:
        return [], generate_generic_weather()
    used = [offer for offer in offers if any(one.guess.series == offer.name for one in members)]
    if not used:
        raise InputError(
            f"{listing(files)}: the model has no use for {listing(one.name for one in offers)}. "
            f"Give series of {listing(dict.fromkeys(one.guess.kind for one in members))}."
        )
    profiles: Sources = list(dict.fromkeys(files))
    if any(offer.capacity or offer.name != offer.column for offer in used):
        profiles = {
            offer.name: [
                SeriesSource.model_construct(
                    file=file, column=offer.column, capacity=offer.capacity
                )
                for file in offer.files
            ]
            for offer in used
        }
    demands = {offer.name: "--profiles" for offer in used if offer.kind == DEMAND}
    factors = {offer.name: "--profiles" for offer in used if offer.kind != DEMAND}
    return profiles, load_record(profiles, None, demands, factors)  # type: ignore[arg-type]


def _choose_one_year(record: Record, model_years: int) -> int | None:
    """The last of the fullest weather years, if all of them would make a first run slow."""
    years, hours = np.unique(record.weather_year, return_counts=True)
    if record.years < 1.5 or record.years * model_years <= MOST_YEARS_OF_HOURS:
        return None
    return int(years[hours >= hours.max() - 2 * HOURS_PER_DAY][-1])


def _assign_keys(survey: Survey, members: list[_Member]) -> Iterator[Guess]:
    """Each guess under its key in the study, which names the region only if regions differ."""
    said: dict[tuple[bool, tuple[str, ...]], set[str]] = {}
    for one in members:
        said.setdefault((one.guess.kind == DEMAND, one.guess.members), set()).add(one.guess.series)
    for one in members:
        (name,) = one.guess.members
        key = escape_pattern(name) if one.guess.series else name
        if len(said[one.guess.kind == DEMAND, one.guess.members]) > 1:
            key += IN_REGION + escape_pattern(str(survey.sets["REGION"][one.region]))
        yield replace(one.guess, members=(key,))


def _add_mapping(survey: Survey, model: ExistingModel, members: list[_Member]) -> ExistingModel:
    mapping: dict[str, dict[str, str]] = {"demand": {}, "capacity_factor": {}}
    for guess in _assign_keys(survey, members):
        if guess.series:
            key = "demand" if guess.kind == DEMAND else "capacity_factor"
            mapping[key][guess.members[0]] = guess.series
    return model.model_copy(update=mapping)


def _place_slices(survey: Survey, mapped: Mapped) -> tuple[ExistingModel, list[Guess]]:
    old = mapped.old
    if old.of_hour is not None:
        reason = f"placed by {old.source}; `slice` prints their months and hours"
        return mapped.model, [Guess("slices", old.names, reason)]
    solar = [
        one.factors
        for one in survey.technologies
        if mapped.series_of_technology.get((one.region, one.place)) and survey.is_dark_at_night(one)
    ]
    local = replace(mapped.record, table=mapped.record.table.set_axis(old.time))
    noon = find_daybreak(local) + DAYTIME_HOURS // 2
    stated = share_out(list(old.names), survey.shares, np.mean(solar, 0) if solar else None, noon)
    guess = Guess(
        "slices",
        old.names,
        "laid out in their order, by their shares of the year",
        "The data does not say which months and hours they are: correct `model.slices`.",
    )
    return mapped.model.model_copy(update={"slices": stated}), [guess]


def _drop_unreachable_series(mapped: Mapped, member: _Member) -> _Member:
    """Take a plant's series away again if it cannot give the plant's yield in the model."""
    if member.guess.series and member.guess.kind != DEMAND:
        try:
            for year in range(len(mapped.dataset.sets["YEAR"])):
                mapped.hourly_factor(member.region, member.place, year)
        except InputError:
            doubt = (
                f"'{member.guess.series}' cannot give the model's yield, so it keeps the model's "
                "own values. To use the series anyway, add the plant under `capacity_factor` and "
                "set `keep_yield: false`."
            )
            return replace(member, guess=replace(member.guess, series="", doubt=doubt))
    return member


def _add_electricity(survey: Survey, electricity: Electricity, mapped: Mapped) -> ExistingModel:
    """The model's settings, with `electricity` listed only if a run would otherwise ask for it."""
    try:
        find_electric_fuels(mapped, read_modes(mapped.grid))
    except InputError:
        fuels = [escape_pattern(survey.fuels[fuel]) for fuel in sorted(electricity.fuels)]
        return mapped.model.model_copy(update={"electricity": fuels})
    return mapped.model


def _rank_guess(guess: Guess) -> int:
    order = (DEMAND, "other demand", SOLAR, WIND, OFFSHORE)
    return order.index(guess.kind) if guess.kind in order else len(order)
