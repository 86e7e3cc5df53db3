"""The output of a wind farm from a turbine's power curve, through windpowerlib."""

from functools import cache

import numpy as np
import pandas as pd
from windpowerlib import WindTurbine, get_turbine_types
from windpowerlib.power_curves import smooth_power_curve
from windpowerlib.wind_speed import hellman

from ...arrays import Floats
from ...errors import InputError, listing, suggest_nearest
from ...study.sources import HUB_HEIGHT, TURBINE, WIND_LOSSES
from ..columns import Column
from ..messages import name_setting
from ..units import make_series_name
from .air import find_relative_density
from .site import Site

OPEN_LAND_SHEAR = 1 / 7
"""The exponent by which speed grows with height, where a file has only one height."""
STEEPEST_SHEAR = 0.5
"""The highest such exponent that is believed. Near calm, two speeds can give any ratio."""
TURBULENCE_INTENSITY = 0.15
"""The standard deviation of speed, over the turbines of a farm and the minutes of an hour."""
USUAL_HEIGHT = 10.0
"""The metres at which weather stations measure wind, and so the height if a file gives none."""
EARLIEST_CUT_OUT = 20.0
"""The lowest speed, in m/s, at which a turbine stops. A curve that ends sooner is incomplete."""


def compute_wind_output(site: Site) -> tuple[Floats, Column, list[str]]:
    """Output as a share of the rated power, its main column, and what was done."""
    source, heights = site.source, _find_heights(site)
    # Renewables.ninja gives the speed at the hub that its user chose.
    hub = source.hub_height or _read_ninja_height(site) or HUB_HEIGHT
    height, *others = sorted(heights, key=lambda height: abs(np.log(height / hub)))
    speed = site.read(heights[height])
    shear: Floats | float = OPEN_LAND_SHEAR
    how = "by a power law of 1/7"
    if others and others[0] >= USUAL_HEIGHT:
        shear = _compute_shear(speed, site.read(heights[others[0]]), height / others[0])
        how = f"by each hour's shear from {others[0]:g} m"
    at_hub = hellman(speed, height, hub, hellman_exponent=shear)
    density, air = find_relative_density(site, hub)
    turbine = _find_turbine(source.turbine or TURBINE)
    losses = WIND_LOSSES if source.wind_losses is None else source.wind_losses
    gross = np.interp(at_hub * np.cbrt(density), *_compute_farm_curve(turbine), right=0)

    facts = [f"{heights[height].header} at {height:g} m"]
    facts += [f"taken to a hub at {hub:g} m {how}"] if hub != height else []
    facts += [air] if air else []
    notes = ["; ".join([*facts, f"turbine {turbine}", f"{100 * losses:g}% losses"])]
    if height <= USUAL_HEIGHT:
        notes.append(
            f"Warning: {source.file.name} has wind speed at {height:g} m, and wind taken from 10 m "
            "or lower is rough: the yield can be very wrong, and the nights too calm. Download "
            "speeds at 50 m or 100 m."
        )
    return gross * (1 - losses), heights[height], notes


def _read_ninja_height(site: Site) -> float | None:
    return site.titles.number("height") if site.file.publisher.name == "Renewables.ninja" else None


def _find_heights(site: Site) -> dict[float, Column]:
    """The columns of wind speed, by their height in metres."""
    unnamed = _read_ninja_height(site) or site.file.publisher.wind_height or USUAL_HEIGHT
    return {
        variable.height or site.source.wind_height or unnamed: column
        for column, variable in reversed(site.columns.items())
        if variable.quantity == "wind_speed"
    }


def _compute_shear(speed: Floats, other: Floats, ratio_of_heights: float) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        exponent = np.log(speed / other) / np.log(ratio_of_heights)
    return np.where(np.isfinite(exponent), exponent, OPEN_LAND_SHEAR).clip(0, STEEPEST_SHEAR)


@cache
def _list_turbines() -> dict[str, str]:
    """The types that have a power curve, by their name with and without the maker's."""
    types = get_turbine_types("local", print_out=False).query("has_power_curve")
    return {
        make_series_name(name).replace("_", ""): kind
        for maker, kind in zip(types["manufacturer"], types["turbine_type"], strict=True)
        for name in (kind, f"{maker} {kind}")
    }


def _find_turbine(name: str) -> str:
    if found := _list_turbines().get(make_series_name(name).replace("_", "")):
        return found
    kinds = sorted(set(_list_turbines().values()))
    hint = f"{suggest_nearest(name, kinds)} The types are: {listing(kinds, most=100)}.".lstrip()
    raise InputError(
        f"{name_setting('turbine')} is '{name}', which has no power curve here. {hint}"
    )


@cache
def _compute_farm_curve(kind: str) -> tuple[Floats, Floats]:
    """Speeds, and the output at each as a share of rated power, smoothed for turbulence."""
    turbine = WindTurbine(hub_height=2 * HUB_HEIGHT, turbine_type=kind)
    curve = turbine.power_curve
    speeds = np.arange(0, max(curve["wind_speed"].max(), EARLIEST_CUT_OUT) + 0.25, 0.5)
    power = np.interp(speeds, curve["wind_speed"], curve["value"], left=0)
    smooth = smooth_power_curve(
        pd.Series(speeds),
        pd.Series(power / turbine.nominal_power),
        turbulence_intensity=TURBULENCE_INTENSITY,
    )
    return smooth["wind_speed"].to_numpy(), smooth["value"].to_numpy().clip(0, 1)
