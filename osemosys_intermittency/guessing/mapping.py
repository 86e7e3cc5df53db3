"""Which of the hourly series is to shape which demand and which plant."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ..study.model import ExistingModel
from ..study.patterns import IN_REGION, escape_pattern
from .columns import DEMAND, OfferedSeries, choose_offer
from .electricity import Electricity, guess_demands
from .guess import Guess
from .names import HYDRO, OFFSHORE, SOLAR, WIND
from .plants import guess_plants
from .survey import Survey

WEATHER_KINDS = (SOLAR, WIND, OFFSHORE)


@dataclass(frozen=True)
class Candidate:
    """A fuel or technology of one region that may need a series, with names that tell its zone."""

    region: int
    place: int
    guess: Guess
    context: list[str]


def find_candidates(survey: Survey, electricity: Electricity) -> Iterator[Candidate]:
    def candidate(region: int, place: int, guess: Guess, fuels: set[int]) -> Candidate:
        sources = {source for fuel in fuels for source in electricity.sources[fuel]}
        context = [*guess.members, *(survey.fuels[fuel] for fuel in sorted(sources))]
        if len(regions := survey.sets["REGION"]) > 1:
            context += [str(regions[region])] * (len(context) + 1)  # It outweighs all others.
        return Candidate(region, place, guess, context)

    served = set()
    for region, fuel, guess in guess_demands(survey, electricity):
        served |= {(region, head) for head in electricity.sources[fuel] if guess.kind == DEMAND}
        yield candidate(region, fuel, guess, {fuel})
    drawn = {
        (mode.region, head)
        for mode in survey.modes
        if mode.outputs.keys() - electricity.fuels
        for fuel in mode.inputs.keys() & electricity.fuels
        for head in electricity.sources[fuel] & electricity.fuels
        if not survey.is_as_written(survey.fuels[head])
    }
    for region, fuel in sorted(drawn - served):
        reason = "has no demand of its own, so the series shapes what other sectors take of it"
        yield candidate(region, fuel, Guess(DEMAND, (survey.fuels[fuel],), reason), {fuel})
    for plant, guess in guess_plants(survey, electricity):
        if not survey.is_as_written(plant.name):
            yield candidate(plant.region, plant.place, guess, plant.outputs & electricity.fuels)


def assign_series(candidate: Candidate, offers: Sequence[OfferedSeries]) -> Candidate:
    guess = candidate.guess
    if guess.kind == HYDRO:
        more = " unless you map it" if any(offer.kind == HYDRO for offer in offers) else ""
        guess = replace(guess, reason=f"{guess.reason}; it keeps the model's own seasons{more}")
    elif guess.kind in (DEMAND, *WEATHER_KINDS):
        offer, doubt = choose_offer(offers, guess.kind, candidate.context)
        if offer is None:
            doubt = (
                f"The profiles have no {guess.kind}, so it keeps the model's own values, and its "
                "worst hours are not checked."
            )
        guess = replace(guess, series=offer.name if offer else "").doubting(doubt)
    return replace(candidate, guess=guess)


def assign_keys(survey: Survey, candidates: Sequence[Candidate]) -> Iterator[Guess]:
    """Each guess under its key in the study, which names the region only if regions differ."""
    said: dict[tuple[bool, tuple[str, ...]], set[str]] = {}
    for one in candidates:
        said.setdefault((one.guess.kind == DEMAND, one.guess.members), set()).add(one.guess.series)
    for one in candidates:
        (name,) = one.guess.members
        key = escape_pattern(name) if one.guess.series else name
        if len(said[one.guess.kind == DEMAND, one.guess.members]) > 1:
            key += IN_REGION + escape_pattern(str(survey.sets["REGION"][one.region]))
        yield replace(one.guess, members=(key,))


def add_mapping(
    survey: Survey, model: ExistingModel, candidates: Sequence[Candidate]
) -> ExistingModel:
    """The study's keys, with each candidate's series beside those that it has."""
    mapping = {"demand": dict(model.demand), "capacity_factor": dict(model.capacity_factor)}
    for guess in assign_keys(survey, candidates):
        if guess.series:
            key = "demand" if guess.kind == DEMAND else "capacity_factor"
            mapping[key][guess.members[0]] = guess.series
    return model.model_copy(update=mapping)
