"""EnergyPlus weather (EPW) files, read by pvlib, as a table like any other file's."""

import io
import re
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd

from ..errors import InputError
from ..files.tables import Table
from ..files.text import read_text
from .record import HOURS_PER_DAY
from .zones import name_offset

TITLE = "EnergyPlus weather file"
HEADING = "heading"
"""The title that gives the zone of a file's first line, if its rows are in another."""
_OF_PVGIS = re.compile(r"LOCATION,[^\n]*,(ECMWF/ERA|PVGIS[^,\n]*),", re.IGNORECASE)
_OFFSET = re.compile(r"^COMMENTS.*Irradiance Time Offset \(h\): *(-?\d+\.?\d*)", re.MULTILINE)
"""PVGIS's hours from the end of a step to the moment of its light."""
_OPENING = re.compile(rb'\W*LOCATION[^\r\n]*[\r\n]+"?DESIGN CONDITIONS', re.IGNORECASE)
_FIRST_LINE = 9
_COLUMNS = {
    "ghi": ("ghi (W/m2)", 9999),
    "dni": ("dni (W/m2)", 9999),
    "dhi": ("dhi (W/m2)", 9999),
    "temp_air": ("temp_air (°C)", 99.9),
    "wind_speed": ("wind_speed (m/s)", 999),
    "atmospheric_pressure": ("pressure (Pa)", 999999),
}
"""By pvlib's name for a column: its header here, and the format's mark for a missing value."""
_PLACE = {
    "latitude": "Latitude",
    "longitude": "Longitude",
    "altitude": "Elevation",
    "TZ": "Time zone",
}


def is_epw(path: Path) -> bool:
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return _OPENING.match(file.read(4096).replace(b"\0", b"")) is not None
    return False


def read_epw_table(path: Path) -> Table:
    """The weather that output is made from, stamped at the beginning of each hour."""
    from pvlib.iotools import read_epw

    text = read_text(path)
    try:
        data, place = read_epw(io.StringIO(text))
    except (ValueError, KeyError, TypeError, OverflowError) as error:
        raise InputError(
            f"{path}: it begins as an EPW file does, but cannot be read as one "
            f"({str(error).splitlines()[0][:80]}). Download it again, and do not save it from a "
            "spreadsheet."
        ) from None
    columns = {"time": data.index.strftime("%Y-%m-%d %H:%M")}
    for name, (header, missing) in _COLUMNS.items():
        is_missing = data[name].isna() | (pd.to_numeric(data[name], errors="coerce") >= missing)
        texts = data[name].map(lambda value: f"{value:.4f}" if isinstance(value, float) else value)
        columns[header] = texts.astype(str).mask(is_missing, "")
    lines = pd.RangeIndex(_FIRST_LINE, _FIRST_LINE + len(data))
    cells = pd.DataFrame({k: list(v) for k, v in columns.items()}, lines, dtype=object)
    stated = {title: place[key] for key, title in _PLACE.items()}
    if offset := _OFFSET.search(text):
        stated["Irradiance time offset"] = round(float(offset[1]) + 1, 4)
    if (offset or _OF_PVGIS.match(text)) and _is_in_utc(data, place["longitude"], place["TZ"]):
        stated |= {_PLACE["TZ"]: 0, HEADING: name_offset(round(60 * place["TZ"]))}
    titles = ((TITLE,), *((f"{title}:", f"{value}") for title, value in stated.items()))
    return Table(path, None, tuple(columns), cells, titles, ",")


def _is_in_utc(data: pd.DataFrame, longitude: float, ahead: float) -> bool:
    """Whether daylight is nearer to solar noon in UTC than in the file's zone.

    PVGIS states the local zone above rows that are those of its CSV file, in UTC.
    """
    light = pd.to_numeric(data["ghi"], errors="coerce").to_numpy(float)
    weight = np.where((light > 0) & (light < _COLUMNS["ghi"][1]), light, 0) ** 0.25
    turn = 2j * np.pi / HOURS_PER_DAY
    past_noon = data.index.hour.to_numpy() + 0.5 + longitude / 15 - 12
    centre = weight @ np.exp(turn * past_noon)
    return bool(centre.real > (centre * np.exp(-turn * ahead)).real)
