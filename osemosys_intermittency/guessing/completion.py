"""What a run adds where its study is silent: the survey's proposals that are on the cautious side.

`init` writes the same proposals into a study, where they can be corrected.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..profiles.units import make_series_name
from ..study.model import ExistingModel
from ..study.patterns import escape_pattern, look_up_in_region
from .columns import DEMAND, OfferedSeries
from .electricity import Electricity
from .guess import Guess, gather_guesses
from .mapping import WEATHER_KINDS, Candidate, add_mapping, assign_series, find_candidates
from .names import CSP, HYDRO, OFFSHORE, WIND, has_battery
from .plants import UNCONFIRMED, UNKNOWN
from .survey import Survey


@dataclass(frozen=True)
class Completion:
    model: ExistingModel
    guesses: tuple[Guess, ...]
    without_weather: tuple[tuple[int, int], ...]
    """The regions and technologies of plants that are plainly wind or solar, and have no series."""


def find_unmapped(survey: Survey, electricity: Electricity) -> list[Candidate]:
    """What seems to need a series, and has none. One mapped demand is a choice about them all."""
    stated, regions = survey.stated, survey.sets["REGION"]

    def is_mapped(one: Candidate) -> bool:
        if one.guess.kind == DEMAND:
            return bool(stated.demand)
        keys = (stated.capacity_factor, dict.fromkeys(stated.hydro, "inflow"))
        return any(
            look_up_in_region(key, one.guess.members[0], regions[one.region]) for key in keys
        )

    kinds = (DEMAND, *WEATHER_KINDS, CSP, UNKNOWN)
    found = find_candidates(survey, electricity)
    return [one for one in found if one.guess.kind in kinds and not is_mapped(one)]


def propose_series(
    unmapped: Sequence[Candidate], offers: Sequence[OfferedSeries], stated: ExistingModel
) -> list[Candidate]:
    """A plant that only its shape suggests is wind may be a river, and so keeps its own values.

    So does one with a battery of its own, if the study maps other plants and passes it over.
    """

    def propose(one: Candidate) -> Candidate:
        if UNCONFIRMED in one.guess.doubt:
            doubt = f"{UNCONFIRMED} It keeps the model's own values, unless you map it."
        elif (
            stated.capacity_factor
            and one.guess.kind in WEATHER_KINDS
            and has_battery(*one.guess.members)
        ):
            doubt = (
                "It is named as if it had a battery, so it keeps the model's own values, and its "
                "bad days are not checked. To check it with no battery, map it."
            )
        else:
            return assign_series(one, offers)
        return replace(one, guess=replace(one.guess, doubt=doubt))

    return list(map(propose, unmapped))


def complete_study(
    survey: Survey, proposed: Sequence[Candidate], offers: Sequence[OfferedSeries]
) -> Completion:
    model = add_mapping(survey, survey.stated, proposed)
    backstops = [*model.backstops, *map(escape_pattern, survey.backstops)]
    guesses = [*(one.guess for one in proposed), *survey.backstops.values()]
    lacking = tuple(
        (one.region, one.place)
        for one in proposed
        if one.guess.kind in WEATHER_KINDS and not one.guess.series
        if UNCONFIRMED not in one.guess.doubt and not has_battery(*one.guess.members)
    )
    guesses += find_unused_series(model, offers)
    completed = model.model_copy(update={"backstops": backstops})
    return Completion(completed, tuple(gather_guesses(guesses)), lacking)


def find_unused_series(model: ExistingModel, offers: Sequence[OfferedSeries]) -> list[Guess]:
    """Series of demand, wind or solar, if the study uses none of their kind."""
    used = {
        make_series_name(name) for name in (*model.demand.values(), *model.capacity_factor.values())
    }
    kinds = {one: WIND if one.kind == OFFSHORE else one.kind for one in offers if one.kind != HYDRO}
    in_use = {kind for one, kind in kinds.items() if make_series_name(one.name) in used}
    names = tuple(one.name for one, kind in kinds.items() if kind not in in_use)
    doubt = "If the model has such plant or demand, map it."
    return [Guess("unused series", names, "nothing was found for it to shape", doubt)] * bool(names)
