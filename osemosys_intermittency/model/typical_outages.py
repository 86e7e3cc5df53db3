"""Published rates of forced outage, and sizes of units, by kind of plant.

They are those of NREL's ReEDS (`pcm_defaults.json`, and for hydro `outage_forced_static.csv`).
Wind and solar get none: their series are of whole fleets, some of which is always out.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from ..guessing import names
from ..guessing.fuels import find_fuel
from ..guessing.guess import Guess, gather_guesses
from ..study.outages import Failure, Outages
from ..study.patterns import escape_pattern
from ..study.units import Unit
from .network.end_uses import EndUses
from .network.roles import Role, SystemLayout

OUTAGES = "outages"
TYPICAL = {
    "nuclear": (0.04, 298, 1.24),
    "coal": (0.0429, 55, 0.302),
    "gas": (0.0328, 48, 0.32),
    "gas turbine": (0.0419, 48, 0.233),
    "oil": (0.0363, 48, 0.233),
    "biomass and waste": (0.0309, 38, 0.02),
    "geothermal": (0.0309, 24, 0.05),
    "hydro": (0.07, 24, 0.094),
    "store": (0.02, 24, 0.2),
}
"""The forced outage rate, the hours of a repair, and the GW of a unit."""
LARGEST_UNIT = 0.1
"""A unit is no larger than this share of the first year's peak demand."""
SMALLEST_UNIT = 2e-3
"""And no smaller than this share of the highest peak. Smaller ones would only add time."""
_OPEN_CYCLE = r"OCG|SCG|(?<!CC)GT|PEAK|PWRNGS002"


@dataclass(frozen=True)
class TypicalOutage:
    name: str
    kind: str
    failure: Failure
    is_known: bool
    """Whether its kind could be told. Otherwise it is taken for a gas turbine."""


def find_typical_outages(layout: SystemLayout) -> Iterator[TypicalOutage]:
    """For each plant that follows no series, and for what draws on each store. Imports get none."""
    mapped, seen = layout.mapped, set[str]()
    first, highest = _find_peaks(layout)
    for role in layout.roles:
        place, name = role.mode.key[:2], layout.technology_name(role.mode)
        if role.kind not in ("generator", "discharging") or place in mapped.series_of_technology:
            continue
        if name in seen or (kind := _classify(layout, role)) == "":
            continue
        seen.add(name)
        rate, repair_hours, gw = TYPICAL[kind or "gas turbine"]
        gw = max(min(gw, LARGEST_UNIT * first or gw), SMALLEST_UNIT * highest)
        unit = (
            mapped.units.gw_per_rate
            * mapped.dense("CapacityToActivityUnit")[place]
            * role.gives.max()
        )
        failure = Failure(
            rate=rate, repair_hours=repair_hours, unit_size=float(f"{gw / (unit or 1.0):.3g}")
        )
        yield TypicalOutage(name, kind or "gas turbine", failure, kind is not None)


def add_typical_outages(
    outages: Outages, layout: SystemLayout, listed: Iterable[Unit]
) -> tuple[Outages, list[Guess]]:
    """The study's own entries and units come first. Gives the guesses that the rest are, too."""
    known, found = {unit.technology for unit in listed}, find_typical_outages(layout)
    added = [one for one in found if one.name not in known and not outages.failure_of(one.name)]
    technologies = outages.technologies | {escape_pattern(one.name): one.failure for one in added}
    return outages.model_copy(update={"technologies": technologies}), describe_typical(added)


def describe_typical(found: list[TypicalOutage]) -> list[Guess]:
    doubt = "Its kind could not be told, so it fails as a gas turbine does."
    return list(
        gather_guesses(
            Guess(OUTAGES, (one.name,), "typical values", doubt)
            for one in found
            if not one.is_known
        )
    )


def _classify(layout: SystemLayout, role: Role) -> str | None:
    """Its kind, None if that is unknown, or nothing if it is no plant that fails."""
    sets, mode = layout.mapped.dataset.sets, role.mode
    name = str(sets["TECHNOLOGY"][mode.technology])
    inputs = [
        str(sets["FUEL"][fuel]) for fuel in sorted(mode.inputs, key=lambda f: -mode.inputs[f].max())
    ]
    resource = next(filter(None, map(names.recognise_resource, (name, *inputs))), None)
    fuel = (next(filter(None, map(find_fuel, (*inputs, name))), None) or "").lower()
    if mode.key[:2] in layout.mapped.hydro or (resource == names.HYDRO and not fuel):
        return "hydro"
    if role.kind == "discharging":
        return "store"
    if fuel in ("gas", "hydrogen"):
        return "gas turbine" if re.search(_OPEN_CYCLE, name.upper()) else "gas"
    if fuel in TYPICAL:
        return fuel
    is_weather = resource in (names.SOLAR, names.CSP, names.WIND, names.OFFSHORE)
    return "" if is_weather or re.search("IMP|EXP|TRN", name.upper()) else None


def _find_peaks(layout: SystemLayout) -> tuple[float, float]:
    """Roughly, the GW of the first year's peak demand and of the highest of any year."""
    scope, mapped, counted = layout.scope, layout.mapped, sorted(layout.scope.counted)
    final = np.maximum(*map(scope.dense, ("SpecifiedAnnualDemand", "AccumulatedAnnualDemand")))
    means = mapped.units.gw_per_rate * (
        final[:, counted].sum(axis=(0, 1)) + EndUses(scope).likely_take
    )
    series = [mapped.record[name] for name in {*mapped.series_of_fuel.values()}]
    peaks = means * max((own.max() / own.mean() for own in series), default=1.0)
    return float(peaks[np.argmin(mapped.dataset.sets["YEAR"])]), float(peaks.max())
