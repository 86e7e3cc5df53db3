"""From a model's data, and maybe hourly files, to the content of a study."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from ...dataset.grid import DataGrid
from ...errors import InputError, listing
from ...guessing.batteries import find_paired_batteries
from ...guessing.columns import DEMAND, OfferedSeries, find_offers
from ...guessing.completion import find_unused_series
from ...guessing.electricity import Electricity, find_electricity, guess_zones
from ...guessing.flexibility import FLEXIBLE, guess_flexibility
from ...guessing.guess import Guess, gather_guesses
from ...guessing.mapping import Candidate, add_mapping, assign_keys, assign_series, find_candidates
from ...guessing.names import OFFSHORE, SOLAR, WIND
from ...guessing.slices import share_out
from ...guessing.survey import Survey
from ...profiles.load import load_record
from ...profiles.record import Record
from ...slicing.days import DAYTIME_HOURS, find_daybreak
from ...study.model import ExistingModel
from ...study.operation import PlantLimits
from ...study.outages import Failure
from ...study.patterns import escape_pattern
from ...study.sources import SeriesSource
from ..mapped import Mapped
from ..network.roles import lay_out_system
from ..network.scope import HourlyScope
from ..plant_kinds import PlantKind
from ..read_model import check_coverage, drop_unfit_series
from ..typical_operation import describe_typical_limits, find_typical_limits
from ..typical_outages import describe_typical, find_typical_outages
from ..units import find_units, guess_units
from .stand_in import SERIES, fit_weather_to_model, generate_generic_weather

MOST_TO_COMPARE = 300_000
"""Technologies times slices times years. A larger model is not solved twice in a first study."""
BUILT = (
    "Its hours are built from typical days, and not measured. `profiles`, given the same files, "
    "says what was assumed."
)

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
    outages: dict[PlantKind, Failure]
    limits: dict[PlantKind, PlantLimits]


def draft_study(grid: DataGrid, model: ExistingModel, files: Sequence[Path]) -> Draft:
    """Guess a study for a model, from its data and any hourly files.

    `model` says where the data is from, and is returned with all else filled in.
    """
    survey = Survey(grid, model)
    electricity = find_electricity(survey)
    members = list(find_candidates(survey, electricity))
    _require_electricity(survey, electricity, members, model.data)
    offers = find_offers(files) if files else [OfferedSeries(name, name) for name in SERIES]
    members = [assign_series(member, offers) for member in members]
    profiles, record = _read_hours(files, offers, members)
    members = [
        replace(one, guess=one.guess.doubting(BUILT)) if one.guess.series in record.built else one
        for one in members
    ]

    def mapped_by(model: ExistingModel, record: Record) -> Mapped:
        return Mapped(grid, add_mapping(survey, model, members), record, find_units(grid, model))

    model, placed = _place_slices(survey, mapped_by(model, record))
    if not files:
        record = replace(record, table=fit_weather_to_model(mapped_by(model, record)))
    check_coverage(mapped := mapped_by(model, record))
    members = [drop_unfit_series(mapped, member) for member in members]
    mapped = mapped_by(model, record)
    if not mapped.series_of_fuel and not mapped.series_of_technology:
        raise InputError(f"{model.data}: {members[0].guess.members[0]}: {members[0].guess.doubt}")
    batteries = list(find_paired_batteries(survey, electricity.fuels))
    flexibility = list(guess_flexibility(survey, electricity.fuels))
    moving = [name for one in flexibility if one.kind == FLEXIBLE for name in one.members]
    model = mapped.model.model_copy(
        update={
            "electricity": _list_electricity(survey, mapped),
            "flexible": dict.fromkeys(map(escape_pattern, moving), "year"),
            "storage_hours": {escape_pattern(one.guess.members[0]): one.hours for one in batteries},
            "backstops": list(map(escape_pattern, survey.backstops)),
            "compare_original": np.prod(mapped.capacity_factor.shape) <= MOST_TO_COMPARE,
        }
    )
    layout = lay_out_system(HourlyScope(replace(mapped, model=model)))
    outages, limits = find_typical_outages(layout), find_typical_limits(layout)
    demands = [(one.region, one.place) for one in members if one.guess.kind == DEMAND]
    guesses = [
        *sorted(gather_guesses(assign_keys(survey, members)), key=_rank_guess),
        *find_unused_series(model, offers if files else []),
        *flexibility,
        *(one.guess for one in batteries),
        *gather_guesses(survey.backstops.values()),
        *([guess_zones(survey, electricity, demands)] if demands else []),
        *placed,
        *describe_typical_limits(limits, layout),
        *describe_typical(outages),
        guess_units(mapped.units),
    ]
    return Draft(model, guesses, profiles, None if files else record.table, outages, limits)


def _require_electricity(
    survey: Survey, electricity: Electricity, members: list[Candidate], data: Path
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
            f"electricity ({fuels}), and nothing uses it. Give it one, or "
            f"{by_hand}."
        )


def _read_hours(
    files: Sequence[Path], offers: list[OfferedSeries], members: list[Candidate]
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


def _place_slices(survey: Survey, mapped: Mapped) -> tuple[ExistingModel, list[Guess]]:
    old = mapped.old
    if old.of_hour is not None:
        reason = f"placed by {old.source}; `slice` prints their months and hours"
        doubt = old.doubt and f"{old.doubt} If that is wrong, state them in `model.slices`."
        return mapped.model, [Guess("slices", old.names, reason, doubt)]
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


def _list_electricity(survey: Survey, mapped: Mapped) -> list[str]:
    """The fuels for `model.electricity`, which are listed only if a run would ask for them."""
    found = find_electricity(mapped.survey)
    fuels = sorted(found.fuels | found.doubtful) if found.doubtful else []
    return [escape_pattern(survey.fuels[fuel]) for fuel in fuels]


def _rank_guess(guess: Guess) -> int:
    order = (DEMAND, "other demand", SOLAR, WIND, OFFSHORE)
    return order.index(guess.kind) if guess.kind in order else len(order)
