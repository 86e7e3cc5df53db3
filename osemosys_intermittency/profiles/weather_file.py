"""The parameter file of generated weather."""

import json
import re
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Floats
from ..conversions import DAYS_PER_WEEK, MONTHS_PER_YEAR
from ..errors import InputError
from ..files.bundled import find_bundled
from ..files.text import MEGABYTE, read_text, write_text
from .record import HOURS_PER_DAY
from .scores import BAND_EDGES, Dependence
from .weather import MOST_SERIES, SCORES, SeriesModel, WeatherModel

FORMAT_VERSION = 1
MAX_PARAMETER_BYTES = 10 * MEGABYTE

_TABLES = {
    "mean": (MONTHS_PER_YEAR, HOURS_PER_DAY),
    "spread": (MONTHS_PER_YEAR, HOURS_PER_DAY),
    "week": (DAYS_PER_WEEK, HOURS_PER_DAY),
    "anomalies": (MONTHS_PER_YEAR, len(SCORES)),
}


def write_parameters(path: Path, model: WeatherModel) -> None:
    """Write JSON with a row of a table on each line, to four significant digits."""
    spectrum = model.dependence.spectrum.reshape(len(BAND_EDGES) + 1, -1).round(7)
    content = {
        "format_version": FORMAT_VERSION,
        "fitted_to": model.origin,
        "series": {
            name: {"lowest": series.lowest, "highest": series.highest}
            | {key: _round_table(getattr(series, key)) for key in _TABLES}
            for name, series in model.series.items()
        },
        "correlation": _round_table(model.dependence.correlation.reshape(MONTHS_PER_YEAR, -1)),
        "slowness": _round_table(model.dependence.slowness),
        "cospectrum": _round_table(spectrum.real),
        "quadrature_spectrum": _round_table(spectrum.imag),
    }
    text = json.dumps(content, indent=1, ensure_ascii=False)
    write_text(
        path, re.sub(r"\[\n[-+\d\s.,e]+\]", lambda row: "".join(row[0].split()), text) + "\n"
    )


def read_parameters(path: Path | None) -> WeatherModel:
    """The model in a parameter file, by default that of the contiguous United States."""
    path = path or find_bundled("templates") / "weather" / "us.json"
    text = read_text(path, MAX_PARAMETER_BYTES)
    try:
        content = json.loads(text)
        if (version := content["format_version"]) != FORMAT_VERSION:
            raise ValueError(f"format_version is {version!r}, not {FORMAT_VERSION}")
        if not 0 < (entries := len(content["series"])) <= MOST_SERIES:
            raise ValueError(f"series has {entries:,} entries, and should have 1 to {MOST_SERIES}")
        series = {name: _read_series(entry) for name, entry in content["series"].items()}
        return WeatherModel(
            str(content["fitted_to"]), series, _read_dependence(content, len(series))
        )
    except (
        KeyError,
        ValueError,
        TypeError,
        AttributeError,
        OverflowError,
        RecursionError,
    ) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise InputError(
            f"{path}: not a file of weather parameters ({cause}). Write one with "
            "'otoole-intermittency profiles RECORD --save-parameters FILE'."
        ) from None


def _round_table(table: Floats) -> list[list[float]]:
    rounded = ([float(f"{value:.4g}") for value in row] for row in table)
    return [[int(value) if value.is_integer() else value for value in row] for row in rounded]


def _read_series(entry: dict[str, Any]) -> SeriesModel:
    tables = {key: _read_table(entry, key, shape) for key, shape in _TABLES.items()}
    highest = None if entry["highest"] is None else float(_read_table(entry, "highest", ()))
    return SeriesModel(**tables, lowest=float(_read_table(entry, "lowest", ())), highest=highest)


def _read_dependence(content: dict[str, Any], series: int) -> Dependence:
    def matrices(key: str, rows: int) -> Floats:
        return _read_table(content, key, (rows, series**2)).reshape(rows, series, series)

    bands = len(BAND_EDGES) + 1
    spectrum = matrices("cospectrum", bands) + 1j * matrices("quadrature_spectrum", bands)
    even = {"slowness": np.ones((MONTHS_PER_YEAR, series))}  # A file need not have it.
    slowness = _read_table(even | content, "slowness", (MONTHS_PER_YEAR, series))
    if slowness.min() < 0:
        raise ValueError("slowness should have no negative number")
    return Dependence(spectrum, matrices("correlation", MONTHS_PER_YEAR), slowness)


def _read_table(content: dict[str, Any], key: str, shape: tuple[int, ...]) -> Floats:
    table = np.array(content[key], dtype=np.float64)
    if table.shape != shape or not np.isfinite(table).all():
        right = f"{' by '.join(map(str, shape))} numbers" if shape else "a number"
        raise ValueError(f"{key} should be {right}")
    return table
