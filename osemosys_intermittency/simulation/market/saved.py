"""calibration.json: the fitted parameters of each year, to be used again."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from ...errors import InputError
from ...study.base import StudySection
from ...study.document import read_document
from ...study.load import load_study
from ...study.market import Changes, Width, Year
from .calibration import Fit
from .model import Parameters

FORMAT_VERSION = 1


class _SavedYear(Changes):
    converged: bool
    iterations: int


class _Saved(StudySection):
    format_version: Annotated[int, Field(ge=1, le=FORMAT_VERSION)]
    width: Width
    years: Annotated[dict[Year, _SavedYear], Field(min_length=1)]


def serialise_fits(fits: Mapping[int, Fit], width: float) -> dict[str, Any]:
    """The content of calibration.json."""
    years: dict[str, dict[str, Any]] = {}
    for year, fit in fits.items():
        years[str(year)] = {"converged": fit.converged, "iterations": fit.iterations}
        for (kind, name), value in fit.values.items():
            years[str(year)].setdefault(kind, {})[name] = value
    return {"format_version": FORMAT_VERSION, "width": width, "years": years}


def read_fits(path: Path, width: float) -> dict[int, Fit]:
    """Read a saved calibration, which must have been fitted at the study's `width`."""
    saved = load_study(read_document(path), _Saved)
    if saved.width != width:
        raise InputError(
            f"{path}: its priorities were fitted at a width of {saved.width:g}, and the study's is "
            f"{width:g}. Set `width: {saved.width:g}`, or remove history.calibration to fit again."
        )
    return {y: Fit(one.values, one.converged, one.iterations) for y, one in saved.years.items()}


def average_fits(fits: Collection[Fit]) -> Parameters:
    """Each parameter's mean over the years in which it was fitted."""
    keys = dict.fromkeys(key for fit in fits for key in fit.values)
    found = {key: [fit.values[key] for fit in fits if key in fit.values] for key in keys}
    return {key: sum(values) / len(values) for key, values in found.items()}
