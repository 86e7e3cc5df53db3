"""What the hourly problem does not keep of a model. A verdict must say so."""

from collections.abc import Iterator

from ..dataset.standard import says_something
from ..errors import listing
from ..mathprog.model import Model
from ..model.network.scope import HourlyScope

LEFT_OUT = {
    "StorageLevelStart": "each store ends a model year as it began it",
    **dict.fromkeys(
        ("DaySplit", "DaysInDayType", "Conversionls", "Conversionld", "Conversionlh"),
        "the real order of the hours takes the place of the cycle of day types",
    ),
    **dict.fromkeys(
        ("ReserveMargin", "ReserveMarginTagFuel", "ReserveMarginTagTechnology"),
        "a plan keeps the reserve margin on its slices, and a replay may use that reserve",
    ),
}
"""The parameters of the bundled model that a replay does not keep, and why."""


def find_omissions(scope: HourlyScope, model: Model) -> Iterator[str]:
    """Phrases for what this model has and the hours do not keep as it is written."""
    dataset = scope.mapped.dataset
    started = [place for place in scope.stores if scope.dense("StorageLevelStart")[place] > 0]
    if started and "StorageLevelStart" in model.used and "STORAGEINTRAYEAR" not in dataset.sets:
        names = listing((scope.name("STORAGE", place) for place in started), 4)
        yield f"the StorageLevelStart of {names}, since {LEFT_OUT['StorageLevelStart']}"
    steady = sorted(scope.water_powered)
    if scope.mapped.hydro and steady:
        names = listing((scope.name("TECHNOLOGY", place) for place in steady), 4)
        yield f"the dry years of {names}, for which `model.hydro` gives no inflow"
    unused = [
        name
        for name in dataset.parameters
        if name not in model.declared and name not in LEFT_OUT and says_something(dataset, name)
    ]
    if unused := [name for name in unused if not _is_harmless(name)]:
        yield f"the data {listing(unused, 4)}, which {model.title} does not use"
    for treatment, words in (
        ("ignored", "{}, which the study has the replay ignore"),
        ("dispatchable", "the limits on {}, which the study treats as dispatchable"),
        ("demand", "the output of {}, which the study treats as a demand"),
    ):
        technologies = enumerate(dataset.sets["TECHNOLOGY"])
        if own := [name for t, name in technologies if scope.treatment(t) == treatment]:
            yield words.format(listing(own, 4))


def describe_simplifications(scope: HourlyScope) -> Iterator[str]:
    """What the hours take for granted in any model, for the page."""
    if scope.operation:
        yield "Whole units: any part of a technology may be online, for however short a time."
    else:
        yield "Ramping, minimum stable output and reserves. The study's `operation` adds them."
    yield "Uncertainty: the dispatch knows the whole year's weather beforehand."
    if scope.stores:
        yield "Energy carried between model years: each store ends the hours as full as it began."
    if names := [scope.name("TECHNOLOGY", place) for place in scope.followers]:
        yield (
            f"Any flexibility of {listing(names, 6)}, which follow the demand that they serve "
            "or, if that is only a yearly total, the hourly demand. "
            "Their own capacity is checked on the slices, and not in each hour."
        )
    drawn = {(mode.region, store) for mode in scope.modes for store in mode.from_storage}
    if idle := [scope.name("STORAGE", place) for place in sorted(drawn - set(scope.stores))]:
        yield f"{listing(idle)}: with a StorageMaxDischargeRate of 0, nothing can be drawn."


def _is_harmless(name: str) -> bool:
    """Our own blocks, and what other dialects work out beforehand from standard data."""
    ours = name.startswith(("Held", "Cut")) or name == "ActivityIsHeld"
    return ours or name in ("CapitalRecoveryFactor", "PvAnnuity", "ResultsPath")
