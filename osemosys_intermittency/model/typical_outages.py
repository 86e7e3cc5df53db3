"""Published rates of forced outage, and sizes of units, by kind of plant.

They are those of NREL's ReEDS (`pcm_defaults.json`, and for hydro `outage_forced_static.csv`).
Wind and solar get none: their series are of whole fleets, some of which is always out.
"""

from collections.abc import Iterable

import numpy as np

from ..guessing.guess import Guess
from ..study.outages import Failure, Outages
from ..study.patterns import escape_pattern
from ..study.units import GeneratingUnit
from .network.end_uses import EndUses
from .network.roles import SystemLayout
from .plant_kinds import PlantKind, doubt_plants, find_plant_kinds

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


def find_typical_outages(layout: SystemLayout) -> dict[PlantKind, Failure]:
    """For each plant that follows no series, and for what draws on each store. Imports get none."""
    mapped, found = layout.mapped, {}
    first, highest = _find_peaks(layout)
    for one in find_plant_kinds(layout):
        if one.kind not in TYPICAL or one.place in mapped.series_of_technology:
            continue
        rate, repair_hours, gw = TYPICAL[one.kind]
        gw = max(min(gw, LARGEST_UNIT * first or gw), SMALLEST_UNIT * highest)
        rate_of_unit = mapped.dense("CapacityToActivityUnit")[one.place] * one.role.gives.max()
        size = float(f"{gw / (mapped.units.gw_per_rate * rate_of_unit or 1.0):.3g}")
        found[one] = Failure(rate=rate, repair_hours=repair_hours, unit_size=size)
    return found


def add_typical_outages(
    outages: Outages, layout: SystemLayout, listed: Iterable[GeneratingUnit]
) -> tuple[Outages, list[Guess]]:
    """The study's own entries and units come first. Gives the guesses that the rest are, too."""
    known, found = {unit.technology for unit in listed}, find_typical_outages(layout)
    added = [one for one in found if one.name not in known and not outages.failure_of(one.name)]
    technologies = outages.technologies | {escape_pattern(one.name): found[one] for one in added}
    return outages.model_copy(update={"technologies": technologies}), describe_typical(added)


def describe_typical(plants: Iterable[PlantKind]) -> list[Guess]:
    doubt = "Its kind could not be told, so it fails as a gas turbine does."
    return doubt_plants(OUTAGES, (one for one in plants if not one.is_known), doubt)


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
