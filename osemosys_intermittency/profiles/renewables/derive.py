"""One series of capacity factors from the weather files of one site or several."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import pandas as pd

from ...errors import InputError, listing
from ...study.sources import SeriesSource
from ..messages import format_span, name_setting
from ..reader import HourlyFile
from ..series import Series, fill_short_gaps, join
from ..stamps import MINUTES_PER_HOUR
from .site import Site, find_weather_columns

Resource = Literal["solar", "wind"]
RESOURCES: tuple[Resource, ...] = ("solar", "wind")

_NAMES: dict[Resource, str] = {"solar": r"solar|pv|photovolta", "wind": r"wind|(on|off)shore"}
_NEEDS: dict[Resource, tuple[set[str], ...]] = {
    "solar": (
        {"ghi"},
        {"dni", "dhi"},
        {"beam_horizontal", "dhi"},
        {"plane"},
        {"plane_beam", "plane_sky"},
    ),
    "wind": ({"wind_speed"},),
}
"""For each resource, the sets of quantities of which any one is enough to work out its output."""


def recognise_resource(name: str) -> Resource | None:
    """What a series such as `pv_north` or `wind_onshore` is made from."""
    return next((kind for kind in RESOURCES if re.search(_NAMES[kind], name, re.I)), None)


def can_derive(file: HourlyFile, resource: Resource) -> bool:
    return bool(_find_groups_with_weather(file, resource))


def derive_capacity_factors(
    files: Sequence[tuple[HourlyFile, SeriesSource]], resource: Resource, name: str
) -> Series:
    """Make one series of capacity factors from files of weather.

    Files of one place that follow each other are joined, and the places are averaged.
    """
    by_place: dict[object, list[Series]] = {}
    for file, source in files:
        for group in _find_groups_with_weather(file, resource):
            site = Site(file, source, group)
            by_place.setdefault(site.place, []).append(_derive_at_site(site, resource, name))
    sites: list[Series] = []
    for parts in by_place.values():
        sites += [joined] if (joined := join(parts)) else parts
    return sites[0] if len(sites) == 1 else _average(sites)


def _find_groups_with_weather(file: HourlyFile, resource: Resource) -> list[str]:
    def has_weather(group: str) -> bool:
        quantities = {variable.quantity for variable in find_weather_columns(file, group).values()}
        return any(needs <= quantities for needs in _NEEDS[resource])

    return list(filter(has_weather, file.timings))


def _derive_at_site(site: Site, resource: Resource, name: str) -> Series:
    if (longest := site.steps.length.max()) > MINUTES_PER_HOUR:
        raise InputError(
            f"{site.source.file}: its steps are {longest / MINUTES_PER_HOUR:g} hours long, and "
            "capacity factors need weather for every hour. Download the hourly data."
        )
    if resource == "solar":
        from .solar import compute_solar_output as output_of
    else:
        from .wind import compute_wind_output as output_of

    output, column, (done, *warnings) = output_of(site)
    place = " at {:g}, {:g}".format(*site.place) if site.place else ""
    notes = [f"{name}: from {site.source.file.name}{place}; {done}.", *warnings]
    if site.source.capacity:
        notes.append(
            f"Warning: {name} is made from weather, so {name_setting('capacity')} is ignored."
        )
    series = site.file.series(name, site.group, site.centred(output, column), site.source, notes)
    return replace(series, lead=None)  # The sun has checked the clock, be it local or not.


def _average(sites: Sequence[Series]) -> Series:
    sites = [fill_short_gaps(site) for site in sites]
    table = pd.concat([site.values for site in sites], axis=1, join="inner", ignore_index=True)
    if table.empty:
        spans = listing(f"{site.source.file.name} has {format_span(site.time)}" for site in sites)
        raise InputError(
            f"{sites[0].name}: sites are averaged hour by hour, and these share no hour: {spans}. "
            f"Download the same years for each, or set {name_setting('year')} for a typical year."
        )
    weights = pd.Series([site.source.weight or 1.0 for site in sites])
    shares = weights / weights.sum()
    note = (
        f"{sites[0].name}: the mean of {len(sites)} sites, weighted "
        f"{listing(f'{share:.0%}' for share in shares)}, over {format_span(table.index)}."
    )
    return replace(
        sites[0],
        values=(table * shares).sum(axis=1, skipna=False).clip(upper=1).sort_index(),
        dated=any(site.dated for site in sites),
        notes=(*(text for site in sites for text in site.notes), note),
    )
