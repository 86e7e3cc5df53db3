"""A demand's typical days and figures, built into a series beside the weather of other files."""

from calendar import month_abbr
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...conversions import MONTHS_PER_YEAR, MWH_PER_GWH
from ...errors import InputError, listing
from ...study.sources import SeriesSource
from ..checks import find_lead_by_sun
from ..clock import Clock
from ..combine import NEARLY_A_YEAR, find_shared_hours
from ..messages import format_count, name_setting
from ..reader import HourlyFile
from ..renewables.site import Site
from ..series import Series, fill_short_gaps
from ..units import find_unit
from ..yearless import COMMON_YEAR
from ..zones import find_zone, name_offset
from .days import TypicalDays, take_as_typical
from .figures import Figures
from .labels import PEAK, Label, read_label
from .week import assign_days, list_months
from .year import USUAL_SPREAD, YearCalendar, build_years

HIGHEST_PEAK = 1.5
"""A peak of more times than this the typical days' own is of another year or in another unit."""


def build_demands(
    wanted: Sequence[Series | TypicalDays],
    figures: Mapping[str, Sequence[Figures]],
    files: Sequence[HourlyFile],
) -> list[Series]:
    """The series in their order, with typical days built over the hours of the others.

    `figures` has every demand, and the figures that may be its own. `files` may have temperature.
    """
    has_year = any(isinstance(one, Series) and len(one.time) >= NEARLY_A_YEAR for one in wanted)

    def settle(one: Series | TypicalDays) -> Series | TypicalDays:
        if isinstance(one, TypicalDays) or one.name not in figures or one.problems:
            return one
        is_meant = has_year or figures[one.name] or one.source.annual_gwh or one.source.peak_mw
        return (is_meant and len(one.time) < NEARLY_A_YEAR and take_as_typical(one)) or one

    wanted = list(map(settle, wanted))
    others = [one for one in wanted if isinstance(one, Series)]
    if len(others) == len(wanted):
        for unused in (one for some in figures.values() for one in some):
            raise explain_lone_figures(unused)
        return [_warn_of_unused_settings(one) for one in others]
    sites = [
        Site(file, SeriesSource.model_construct(**dict(file.source)), group)
        for file in files
        for group in file.timings
    ]
    temperatures = [
        site.file.series("temperature", site.group, site.read(column), site.source, [])
        for site in sites
        if (column := site.column("temperature"))
    ]
    beside = [fill_short_gaps(one) for one in others or temperatures[:1]]
    shared = find_shared_hours(beside, figures)[0] if beside else None
    latitude = next((site.place[0] for site in sites if site.place), None)

    def build(days: TypicalDays) -> Series:
        clock, note = _choose_clock(days, beside)
        days = replace(days, clock=clock, notes=(note, *days.notes))
        north = latitude if days.source.latitude is None else days.source.latitude
        return _build(days, _choose_figures(days, figures[days.name]), shared, temperatures, north)

    return [one if isinstance(one, Series) else build(one) for one in wanted]


def explain_lone_figures(figures: Figures) -> InputError:
    return InputError(
        f"{figures.file}: {figures.header} is by month or year, and no file has typical days to "
        "go with it. Add one, with the columns hour and demand in 24 rows, or leave this file out."
    )


def _warn_of_unused_settings(series: Series) -> Series:
    keys = [name_setting(key) for key in ("annual_gwh", "peak_mw") if getattr(series.source, key)]
    warning = f"Warning: no file has typical days, so {listing(keys)} is ignored."
    return replace(series, notes=(*series.notes, warning)) if keys else series


def _choose_figures(days: TypicalDays, figures: Sequence[Figures]) -> list[Figures]:
    """A demand's energy and its peaks: those of its zone, or the only ones of a lone demand."""
    zone, chosen = days.zone or read_label(days.name).zone, []
    for is_peak in (False, True):
        alike = [one for one in figures if one.is_peak == is_peak]
        own = [one for one in alike if one.is_of(zone)] or alike * (not days.zone)
        if alike and len(own) != 1:
            raise InputError(
                f"{alike[0].file}: no name tells which of {listing(one.header for one in alike)} "
                f"is that of {days.name}. Keep one column of energy and one of peaks for each "
                "demand, with any zone in its header, as in 'North peak (MW)'."
            )
        chosen += own
    return chosen


def _choose_clock(days: TypicalDays, beside: list[Series]) -> tuple[Clock | None, str]:
    """The clock of the typical days, which are seldom in UTC and seldom say so, and a note."""
    file = days.source.file.name
    if days.clock:
        return days.clock, f"{file}: zone {days.clock.name}."
    for one in beside:
        if one.clock and not one.clock.is_utc:
            zone = f"{one.clock.name}, as {one.source.file.name} is"
            return one.clock, f"{file}: no zone stated, so taken as {zone}."
    lead = find_lead_by_sun(np.mean(list(days.curves.values()), axis=0), beside)
    zone = name_offset(60 * lead) if lead else "UTC"
    note = (
        f"{'Warning: ' * bool(beside)}{file} states no zone, and is taken as {zone}"
        f"{', by the sun' * bool(lead)}. If that is wrong, set {name_setting('zone')}, or write "
        "the zone in its header, as in 'Hour (UTC+3)'."
    )
    return Clock(zone, find_zone(zone, file)) if lead else None, note


def _build(
    days: TypicalDays,
    figures: list[Figures],
    shared: pd.DatetimeIndex | None,
    temperatures: list[Series],
    latitude: float | None,
) -> Series:
    name, source = days.name, days.source
    unit = find_unit(source.unit, str(source.file)) if source.unit else days.unit
    scale = unit.scale / (days.step if unit.is_energy else 1) if unit else 1
    given = {label: curve * scale for label, curve in days.curves.items()}
    usual = {label: curve for label, curve in given.items() if label.kind != PEAK} or given
    curves = np.array(list(usual.values()))
    chosen, notes = assign_days(list(usual), latitude, source.file.name)
    energy, peaks = _gather_figures(source, figures, given, latitude)
    year = source.year or max((one.year or 0 for one in figures), default=0) or COMMON_YEAR
    calendar = YearCalendar.covering(shared, year, days.clock or Clock("UTC"))
    temperature, weather = _average_temperature(temperatures, calendar.time)

    is_shape = bool(len(peaks)) and not 1 < peaks.max() / curves.max() < HIGHEST_PEAK
    is_shape |= bool(len(peaks)) and curves.max() in (1, 100)
    load, typical = build_years(calendar, curves, chosen, energy, peaks, temperature, is_shape)
    notes += _check_peaks(days, calendar, load, typical, peaks)
    notes += _check_level(days, curves, typical, bool(len(energy) or len(peaks)))
    has_seasons = (chosen != chosen[0]).any() or MONTHS_PER_YEAR in (len(energy), len(peaks))
    if not has_seasons and temperature is None:
        notes.append(
            f"Warning: {name} has no seasons, so its highest days fall anywhere in the year. Add "
            "a file of monthly energy or peaks, or weather with temperature."
        )
    matched = [f"{f.header} of {f.file.name}{f' for {f.year}' * bool(f.year)}" for f in figures]
    matched += [f"{source.annual_gwh or 0:,.10g} GWh a year"] * bool(source.annual_gwh)
    matched += [f"a peak of {source.peak_mw or 0:,.10g} MW"] * bool(source.peak_mw)
    built = (
        f"{name}: built, not measured, from {'the shape of ' * (is_shape or bool(len(energy)))}"
        f"{format_count(len(given), 'typical day')} in {source.file.name}"
        f"{f', to match {listing(matched)}' * bool(matched)}. Its days vary "
        f"{f'with the temperature in {weather}' if weather else 'at random'}"
        f"{', and are lower at weekends' * bool((chosen == chosen[:, :1]).all())}."
    )
    values = pd.Series(load, calendar.time)
    return Series(
        name,
        values if shared is None else values[shared],
        source,
        "typical days",
        clock=days.clock,
        is_built=True,
        notes=(built, *days.notes, *notes),
    )


def _gather_figures(
    source: SeriesSource,
    figures: list[Figures],
    curves: dict[Label, Floats],
    latitude: float | None,
) -> tuple[Floats, Floats]:
    """The energy and peaks to match. A yearly setting scales the months, and a peak day has one."""
    by_kind = {one.is_peak: one.values for one in figures}
    energy, peaks = (by_kind.get(is_peak, np.empty(0)) for is_peak in (False, True))
    of_days = {label: curve.max() for label, curve in curves.items() if label.kind == PEAK}
    if of_days and not len(peaks):
        peaks = np.zeros(MONTHS_PER_YEAR)
        for label, peak in of_days.items():
            peaks[list_months(label, latitude)] = peak
        is_monthly = peaks.all() and all(label.months for label in of_days)
        peaks = peaks if is_monthly else peaks.max(keepdims=True)
    if source.annual_gwh:
        shares = energy / energy.sum() if len(energy) else np.ones(1)
        energy = shares * source.annual_gwh * MWH_PER_GWH
    if source.peak_mw:
        peaks = (peaks / peaks.max() if len(peaks) else np.ones(1)) * source.peak_mw
    return energy, peaks


def _average_temperature(
    temperatures: list[Series], time: pd.DatetimeIndex
) -> tuple[Floats | None, str]:
    """The mean temperature of the sites in these hours, and its files, if they have most hours."""
    used = [one for one in temperatures if one.time.isin(time).any()]
    if not used:
        return None, ""
    mean = pd.concat([one.values.reindex(time) for one in used], axis=1).mean(axis=1)
    files = listing(dict.fromkeys(one.source.file.name for one in used))
    return (mean.to_numpy(), files) if mean.notna().mean() > 0.5 else (None, "")


def _check_level(
    days: TypicalDays, curves: Floats, typical: Floats, is_scaled: bool
) -> Iterator[str]:
    """Warn of shares that are taken for MW, and of MW that their figures make quite other."""
    are_shares = days.unit.is_share if days.unit else curves.max() <= 1 or curves.max() == 100
    if are_shares and not is_scaled:
        yield (
            f"Warning: the typical days of {days.name} are shares, so only its shape is right. For "
            f"its MW, set {name_setting('peak_mw')} or {name_setting('annual_gwh')}."
        )
    elif not are_shares and abs(np.log10(typical.max() / curves.max())) > 1:
        yield (
            f"Warning: its figures take {days.name} from {curves.max():,.4g} to "
            f"{typical.max():,.4g} MW at the top of a typical day. Check their units."
        )


def _check_peaks(
    days: TypicalDays, calendar: YearCalendar, load: Floats, typical: Floats, peaks: Floats
) -> Iterator[str]:
    """Refuse peaks that no hours can have with this energy, and warn of those with no room."""
    if not len(peaks):
        yield (
            f"Warning: no peak is given for {days.name}, so its days vary by a guess of "
            f"{USUAL_SPREAD:.0%}, and it peaks at {load.max() / load.mean():.2f} times its mean. "
            f"Set {name_setting('peak_mw')}, or add a file of monthly peaks."
        )
        return
    peak, _ = calendar.spread_out(peaks)
    mean = pd.Series(typical).groupby(calendar.group(np.arange(MONTHS_PER_YEAR))).transform("mean")
    for bad, fault in ((mean > peak * (1 + 1e-9), "below"), (load < 0, "too far above")):
        for hour in np.flatnonzero(bad)[:1]:
            raise InputError(
                f"{days.source.file}: the peak of {days.name}, {peak[hour]:,.6g} MW, is {fault} "
                f"its mean of {mean[hour]:,.6g} MW in {month_abbr[calendar.month[hour] + 1]}. "
                "Check the energy, the peak and the typical days, and their units."
            )
    if (load < typical / 2).any():
        yield (
            f"Warning: the peak of {days.name} is so far above its typical days that the low days "
            "fall under half of them. Check that the energy and the peak both count losses."
        )
    if len(months := np.unique(calendar.month[typical > peak * (1 - 1e-9)])):
        yield (
            f"Warning: the typical days of {days.name} reach its peak in "
            f"{listing(month_abbr[month + 1] for month in months)}, so they do not vary there, and "
            "are flattened to fit. Check that the days and the figures are of one year."
        )
