"""The density of the air at a site, from its elevation or its pressure."""

import re

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ..columns import Column
from ..messages import name_setting
from ..series import bridge_gaps
from .site import Site

SEA_LEVEL_PRESSURE, SEA_LEVEL_KELVIN = 101_325.0, 288.15
LAPSE, PRESSURE_EXPONENT = 2.25577e-5, 5.25588
"""Of the International Standard Atmosphere, which cools by the share `LAPSE` a metre."""
CONTRADICTION = 0.05
"""A file's elevation is not believed if its pressure is lower than that implies by this share."""

_PRESSURE = re.compile(
    r"(?:(?:surface|air|atmospheric|station|barometric)_)*(?:pressure|pres|press|ps|psc|sp)"
    r"(?:_(?:at_)?(?P<height>\d+)_?m)?(?:_(?P<unit>(?:[hk]_?)?pa|m?bar|mb|atm|mm_?hg|in_?hg|psi))?"
)
_PASCALS = {"mmhg": 133.322, "inhg": 3386.39, "psi": 6894.76}
_BY_SIZE = (1.0, 100.0, 1000.0, 1e5)
"""Pa, hPa, kPa and bar, which the size of the values tells apart."""
_LOWEST, _HIGHEST = 45_000, 110_000
"""Pascals on a plateau at 6,000 m, and below sea level."""


def find_relative_density(site: Site, hub: float) -> tuple[Floats | float, str | None]:
    """The air's density against that at sea level, and what that is from if it is worth saying."""
    elevation, measured = site.elevation, None
    if site.source.elevation is None:
        measured = _read_pressure(site, hub)
    if elevation is not None:
        warmth = 1 - LAPSE * float(np.clip(elevation, 0, 6000))
        implied = SEA_LEVEL_PRESSURE * warmth**PRESSURE_EXPONENT
        if measured is None or measured[1].mean() > (1 - CONTRADICTION) * implied:
            density = warmth ** (PRESSURE_EXPONENT - 1)
            said = _describe(density, f"at {elevation:,.0f} m")
            return density, said if density < 0.995 else None
    if measured is None:
        setting = name_setting("elevation")
        return 1.0, f"no elevation or pressure, so air as at sea level (else set {setting})"
    column, share = measured[0], measured[1] / SEA_LEVEL_PRESSURE
    if temperature := site.nearest("temperature", hub):
        densities = share * SEA_LEVEL_KELVIN / (bridge_gaps(site.read(temperature)) + 273.15)
    else:
        densities = share ** (1 - 1 / PRESSURE_EXPONENT)
    return densities, _describe(float(densities.mean()), f"by {column.header}")


def _describe(density: float, origin: str) -> str:
    return f"air at {density:.0%} of its density at sea level, {origin}"


def _read_pressure(site: Site, hub: float) -> tuple[Column, Floats] | None:
    """The pressure nearest to the hub, in pascals. One that is reduced to sea level is no use."""
    found = {
        column: match
        for column in site.file.columns
        if column.group == site.group
        and (match := _PRESSURE.fullmatch(column.name.removeprefix(site.prefix)))
        and site.file.empty_share(column) < 0.5
    }
    if not found:
        return None
    column = min(found, key=lambda column: abs(float(found[column]["height"] or 0) - hub))
    numbers = site.file.values(column, None).numbers
    unit = re.sub(r"[\W_]", "", (found[column]["unit"] or column.unknown_unit or "").lower())
    usual = float(np.nanmedian(numbers))
    for scale in [_PASCALS[unit]] if unit in _PASCALS else _BY_SIZE:
        if _LOWEST <= usual * scale <= _HIGHEST:
            pascals = numbers * scale
            is_real = (pascals >= _LOWEST) & (pascals <= _HIGHEST)
            return column, bridge_gaps(np.where(is_real, pascals, np.nan))
    if site.elevation is not None:
        return None
    raise InputError(
        f"{site.source.file}: {column.header} is mostly {usual:g}, which is no pressure of the air "
        f"in Pa, hPa, kPa or bar. Correct it, or set {name_setting('elevation')}."
    )
