"""The output of a solar plant by the PVWatts equations, through pvlib.

Irradiance is split into beam and diffuse (Erbs), turned onto the modules (Perez), and reduced for
reflection, cell temperature (Sandia, open rack), other losses and the inverter.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from pvlib import atmosphere, iam, inverter, irradiance, pvsystem, solarposition, temperature
from pvlib.tracking import singleaxis

from ...arrays import Floats
from ...errors import InputError
from ...study.sources import SOLAR_LOSSES
from ..columns import Column
from ..messages import name_setting
from ..record import HOURS_PER_DAY
from ..series import bridge_gaps
from ..stamps import MINUTES_PER_HOUR
from ..variables import Quantity
from .site import Site

ALBEDO = 0.2
"""The share of light that the ground reflects: the usual figure for grass and soil."""
POWER_PER_DEGREE = -0.0037
"""The change in a crystalline silicon module's power for each °C, as a share."""
INVERTER_EFFICIENCY = 0.96
"""The default of PVWatts."""
TRACKER_LIMIT, GROUND_COVER = 60, 0.35
"""The degrees that a tracker can turn, and the share of the ground that its modules cover."""
DEFAULT_TEMPERATURE, DEFAULT_WIND_SPEED = 20.0, 1.0
"""°C and m/s, for a file that has no temperature or no wind speed."""
CLOSURE_TOLERANCE = 0.05
"""A file's beam and diffuse irradiance are used if they add up to its global within this share."""
DOUBTFUL_NOON, WRONG_NOON = 0.7, 2.0
"""Hours between the centre of daylight and solar noon that draw a warning, and a refusal."""

_OPEN_RACK = temperature.TEMPERATURE_MODEL_PARAMETERS["sapm"]["open_rack_glass_polymer"]
_TRACKER = re.compile(
    r"(?<!no )\btrack(er|ing)\b(?!\W*(type\W*)?(no|none|0|fixed)\b)|\baxis\b", re.I
)
_LOWEST_SUN = 0.065
"""Of the cosine of the zenith angle. Dividing by less would blow up errors in the beam."""


@dataclass(frozen=True)
class SunPosition:
    """Where the sun stands at each step: angles in degrees, and the solar time in hours."""

    zenith: Floats
    azimuth: Floats
    solar_time: Floats
    day_of_year: Floats

    @property
    def cos_zenith(self) -> Floats:
        return np.cos(np.radians(self.zenith)).clip(0)


@dataclass(frozen=True)
class PlaneIrradiance:
    """Irradiance on the modules in W/m², and the angle at which the beam meets them."""

    beam: Floats
    diffuse: Floats
    incidence: Floats
    described: str


def compute_solar_output(site: Site) -> tuple[Floats, Column, list[str]]:
    """Alternating current as a share of the modules' rating, its main column, and what was done."""
    if site.place is None:
        raise InputError(
            f"{site.source.file}: nothing in the file says where this weather is, and the sun's "
            f"position needs that. Set {name_setting('latitude')} and {name_setting('longitude')} "
            "in degrees, with south and west negative, or download it again with its heading."
        )
    quantities: tuple[Quantity, ...] = ("ghi", "dhi", "plane", "plane_sky")
    main = next(filter(None, map(site.column, quantities)))
    sun = _locate_sun(site.moments(main), *site.place)
    warnings = list(_check_daylight(site, main, sun))
    light = _compute_light(site, main, sun)
    air, wind, assumed = _read_air_and_wind(site)
    cell = temperature.sapm_cell(light.beam + light.diffuse, air, wind, **_OPEN_RACK)
    absorbed = light.beam * np.nan_to_num(iam.physical(light.incidence)) + light.diffuse
    losses = SOLAR_LOSSES if site.source.solar_losses is None else site.source.solar_losses
    direct = pvsystem.pvwatts_dc(absorbed, cell, 1.0, POWER_PER_DEGREE) * (1 - losses)
    output = inverter.pvwatts(direct, 1 / INVERTER_EFFICIENCY, INVERTER_EFFICIENCY)
    facts = [
        light.described,
        *assumed,
        f"{100 * losses:g}% losses and a {INVERTER_EFFICIENCY:.0%} inverter",
    ]
    return np.where(np.isnan(direct), np.nan, output), main, ["; ".join(facts), *warnings]


def _locate_sun(minutes: Floats, latitude: float, longitude: float) -> SunPosition:
    time = pd.DatetimeIndex(np.rint(minutes * 60).astype("datetime64[s]"), tz="UTC")
    sun = solarposition.ephemeris(time, latitude, longitude)
    angles = (sun[name].to_numpy() for name in ("apparent_zenith", "azimuth", "solar_time"))
    return SunPosition(*angles, day_of_year=time.dayofyear.to_numpy(np.float64))  # type: ignore[misc]


def _check_daylight(site: Site, column: Column, sun: SunPosition) -> Iterator[str]:
    """Check that a file's daylight comes when the sun is up at its place.

    A wrong zone, longitude or unit would give a wrong yield that looks right.
    """
    light = np.nan_to_num(site.read(column)).clip(0)
    if site.steps.length.sum() < 2 * HOURS_PER_DAY * MINUTES_PER_HOUR or sun.cos_zenith.max() < 0.3:
        return
    if light.max() < 5:
        raise InputError(
            f"{site.source.file}: {column.header} never exceeds {light.max():g} W/m², although the "
            f"sun is up. Set {name_setting('unit')} to its unit, such as kW/m2 or MJ/m2."
        )
    weight = light**0.25  # Nearer to whether it is day than to how cloudy it is.
    centre = weight @ np.exp(2j * np.pi * (sun.solar_time - 12) / HOURS_PER_DAY) / weight.sum()
    late = float(np.angle(centre)) / (2 * np.pi) * HOURS_PER_DAY
    fault = (
        f"daylight in {column.header} is centred {abs(late):.1f} hours "
        f"{'after' if late > 0 else 'before'} solar noon. Check {name_setting('zone')}, "
        f"{name_setting('stamps')} and the sign of {name_setting('longitude')}."
    )
    if abs(late) > WRONG_NOON:
        raise InputError(f"{site.source.file}: {fault}")
    if abs(late) > DOUBTFUL_NOON:
        yield f"Warning: in {site.source.file.name}, {fault}"


def _compute_light(site: Site, main: Column, sun: SunPosition) -> PlaneIrradiance:
    def read(quantity: Quantity) -> Floats | None:
        column = site.column(quantity)
        is_alike = column and site.is_reading(column) == site.is_reading(main)
        return site.read(column).clip(0) if column and is_alike else None

    if site.columns[main].quantity in ("ghi", "dhi"):
        beam, dni = read("beam_horizontal"), read("dni")
        beam = dni * sun.cos_zenith if beam is None and dni is not None else beam
        return _transpose_irradiance(site, sun, read("ghi"), beam, read("dhi"))
    total, beam = read("plane"), read("plane_beam")
    sky, ground = read("plane_sky"), read("plane_ground")
    if site.titles.number("slope") == 0 and not _is_on_tracker(site):
        return _transpose_irradiance(site, sun, total, beam, sky)
    if beam is None or sky is None:
        return _take_plane_irradiance(site, sun, site.read(main).clip(0), np.zeros(len(sun.zenith)))
    return _take_plane_irradiance(site, sun, beam, sky + (0 if ground is None else ground))


def _is_on_tracker(site: Site) -> bool:
    """Whether the file's plane turns. Its slope is then that of an axis, and it has no azimuth."""
    is_named = any(_TRACKER.search(line) for line in site.titles.lines)
    return is_named or site.titles.number("azimuth") is None


def _split_irradiance(
    sun: SunPosition, total: Floats | None, beam: Floats | None, diffuse: Floats | None
) -> tuple[Floats, Floats, str]:
    """Global and diffuse irradiance on level ground, from any two parts or the global alone."""
    own = "the file's beam and diffuse light"
    if total is None:
        assert beam is not None and diffuse is not None
        return beam + diffuse, diffuse, own
    if beam is not None and diffuse is not None:
        fits = np.nansum(np.abs(beam + diffuse - total)) <= CLOSURE_TOLERANCE * np.nansum(total)
        diffuse = diffuse if fits else None
    elif beam is not None:
        diffuse = total - beam
    estimate = irradiance.erbs(total, sun.zenith, sun.day_of_year)["dhi"]
    if diffuse is None:
        return total, estimate, "global irradiance split by Erbs's model"
    return total, np.where(np.isnan(diffuse), estimate, diffuse).clip(0, total), own


def _transpose_irradiance(
    site: Site, sun: SunPosition, total: Floats | None, beam: Floats | None, diffuse: Floats | None
) -> PlaneIrradiance:
    ghi, dhi, origin = _split_irradiance(sun, total, beam, diffuse)
    above_air = irradiance.get_extra_radiation(sun.day_of_year)
    dni = np.minimum((ghi - dhi) / sun.cos_zenith.clip(_LOWEST_SUN), above_air)
    dni = dni * (sun.zenith < 90)
    tilt, azimuth, mounting = _orient_modules(site, sun)
    airmass = atmosphere.get_relative_airmass(sun.zenith)
    with np.errstate(divide="ignore", invalid="ignore"):
        sky = irradiance.perez(tilt, azimuth, dhi, dni, above_air, sun.zenith, sun.azimuth, airmass)
    # Perez's model has no answer in the dark, nor for the light of dawn before the sun is up.
    sky = np.where(np.isnan(sky) | (sun.zenith >= 90), irradiance.isotropic(tilt, dhi), sky)
    incidence = irradiance.aoi(tilt, azimuth, sun.zenith, sun.azimuth)
    return PlaneIrradiance(
        dni * np.cos(np.radians(incidence)).clip(0),
        sky + irradiance.get_ground_diffuse(tilt, ghi, ALBEDO),
        incidence,
        f"{origin}; {mounting}",
    )


def _orient_modules(site: Site, sun: SunPosition) -> tuple[Floats | float, Floats | float, str]:
    """The tilt and the azimuth of the modules at each step, and those in words."""
    assert site.place is not None
    source, latitude = site.source, site.place[0]
    azimuth = (180.0 if latitude >= 0 else 0.0) if source.azimuth is None else source.azimuth
    if source.tracking == "two-axis":
        return np.where(sun.zenith < 90, sun.zenith, 0), sun.azimuth, "tracking on two axes"
    if source.tracking == "single-axis":
        slope = source.tilt or 0.0
        turned = singleaxis(
            sun.zenith, sun.azimuth, slope, azimuth, TRACKER_LIMIT, gcr=GROUND_COVER
        )
        return (
            np.nan_to_num(turned["surface_tilt"], nan=slope),
            np.nan_to_num(turned["surface_azimuth"], nan=azimuth),
            f"tracking on one axis with tilt {slope:g}° and azimuth {azimuth:g}°",
        )
    tilt = abs(latitude) if source.tilt is None else source.tilt
    return tilt, azimuth, f"fixed at tilt {tilt:.3g}° and azimuth {azimuth:g}°"


def _take_plane_irradiance(
    site: Site, sun: SunPosition, beam: Floats, diffuse: Floats
) -> PlaneIrradiance:
    """Irradiance that the publisher has already turned onto a plane."""
    source = site.source
    tilt, from_south = site.titles.number("slope"), site.titles.number("azimuth")
    azimuth = None if from_south is None else (from_south + 180) % 360
    if (
        source.tracking not in (None, "fixed")
        or source.tilt not in (None, tilt)
        or source.azimuth not in (None, azimuth)
    ):
        raise InputError(
            f"{source.file}: its irradiance is on a plane that was chosen at the download, so "
            "tilt, azimuth and tracking cannot be set. Leave them out, or download it with slope 0."
        )
    if tilt is None or azimuth is None or _is_on_tracker(site):
        return PlaneIrradiance(
            beam, diffuse, np.zeros(len(beam)), "the file's irradiance on its own plane"
        )
    incidence = irradiance.aoi(tilt, azimuth, sun.zenith, sun.azimuth)
    described = f"the file's irradiance at its tilt {tilt:g}° and azimuth {azimuth:g}°"
    if diffuse.any():
        return PlaneIrradiance(beam, diffuse, incidence, described)
    # Light that is not split is taken as beam, but only while the sun is well in front.
    return PlaneIrradiance(beam * (incidence < 70), beam * (incidence >= 70), incidence, described)


def _read_air_and_wind(site: Site) -> tuple[Floats, Floats, list[str]]:
    """Air temperature and wind speed. They matter little, so any gap in them is bridged."""
    air, wind = site.nearest("temperature", 2), site.nearest("wind_speed", 10)
    assumed = [f"no temperature, so {DEFAULT_TEMPERATURE:g} °C"] * (air is None)
    assumed += [f"no wind speed, so {DEFAULT_WIND_SPEED:g} m/s"] * (wind is None)

    def read(column: Column | None, default: float) -> Floats:
        return bridge_gaps(site.read(column)) if column else np.full(len(site.steps.rows), default)

    return read(air, DEFAULT_TEMPERATURE), read(wind, DEFAULT_WIND_SPEED), assumed
