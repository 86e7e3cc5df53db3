"""Irradiance, temperature and wind speed, by the names that publishers give their columns."""

import re
from dataclasses import dataclass
from typing import Literal
from unicodedata import normalize

from .units import TargetUnit, make_series_name

Quantity = Literal[
    "ghi", "dni", "dhi", "beam_horizontal", "plane", "plane_beam", "plane_sky", "plane_ground",
    "temperature", "wind_speed", "wind_east", "wind_north",
]  # fmt: skip
"""Global horizontal, direct normal and diffuse horizontal irradiance, and that on a plane."""

_NAMES: dict[Quantity, str] = {
    "ghi": r"ghi|g_h|allsky_sfc_sw_dwn|shortwave_radiation|global_horizontal(_irradiance)?"
    r"|global_radiation|solar_radiation|irradiance|ssrd",
    "dni": r"dni|gb_n|allsky_sfc_sw_dni|direct_normal_irradiance",
    "dhi": r"dhi|gd_h|allsky_sfc_sw_diff|diffuse_radiation|diffuse_horizontal(_irradiance)?",
    "beam_horizontal": r"direct_radiation|fdir",
    "plane": r"g_i|global_tilted_irradiance|poa_global",
    "plane_beam": r"gb_i",
    "plane_sky": r"gd_i",
    "plane_ground": r"gr_i",
    "temperature": r"t2m|temp_air|air_temp|dry_bulb"
    r"|(air_)?temperature(_(at_)?(?P<height>\d+)_?m)?",
    "wind_east": r"u(?P<height>10|50|100)m?",
    "wind_north": r"v(?P<height>10|50|100)m?",
    "wind_speed": r"(wind_?speed|wspd|ws)(_?(at_)?(?P<height>\d+)_?m?)?",
}
# What may follow: Open-Meteo's mark for a reading, and the name of its weather model.
_SUFFIX = r"(_instant)?(_(era5|ecmwf|cerra|best_match|gfs|icon|archive|satellite)\w*)?"
_OF_ERA5 = ("ssrd", "fdir")
_UNIT = re.compile(r"\s+[(\[][^()\[\]]*[)\]]$|[(\[][^()\[\]]{2,}[)\]]$")


@dataclass(frozen=True)
class Variable:
    """`height` is in metres, where the name gives it. `unit` holds if the file states none."""

    quantity: Quantity
    height: float | None = None
    unit: str | None = None

    @property
    def goal(self) -> TargetUnit:
        if self.quantity == "temperature":
            return "°C"
        return "m/s" if self.quantity.startswith("wind") else "W/m²"


def recognise_variable(header: str) -> Variable | None:
    name = make_series_name(_UNIT.sub("", normalize("NFKC", header)))
    for quantity, pattern in _NAMES.items():
        if match := re.fullmatch(f"(?:{pattern}){_SUFFIX}", name):
            height = float(match.groupdict().get("height") or 0) or None
            return Variable(quantity, height, "J/m2" if name in _OF_ERA5 else None)
    return None
