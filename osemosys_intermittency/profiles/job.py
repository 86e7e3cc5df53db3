"""The `profiles` job: a tidy table, or weather generated from it, and the files that hold them."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ..errors import InputError, listing
from ..files.output import output_file
from ..files.tables import WORKBOOK_SUFFIXES, write_csv
from .columns import BUILT_MARK
from .comparison import compare_weather
from .messages import name_setting
from .settings import Settings, list_capacity_files
from .tidy import tidy
from .weather import fit_weather, generate_weather
from .weather_file import write_parameters


@dataclass(frozen=True)
class TidyProfiles:
    """The hourly series that `profiles` made of some files.

    `table` has the hours in UTC, in MW or as fractions. `notes` says what was assumed.

    With generated weather, `comparison` sets its statistics beside those of the files' record.
    """

    table: pd.DataFrame
    notes: tuple[str, ...]
    comparison: pd.DataFrame | None = None

    @property
    def summary(self) -> pd.DataFrame:
        return self.table.agg(["mean", "min", "max"]).T.rename_axis("series").reset_index()


@dataclass(frozen=True)
class Outputs:
    """The files to write, if any."""

    table: Path | None
    parameters: Path | None
    page: Path | None
    write_page: Callable[[TidyProfiles, Path], None]


def make_profiles(
    files: Sequence[Path],
    columns: Sequence[str],
    settings: Settings,
    years: int | None,
    seed: int,
    outputs: Outputs,
) -> TidyProfiles:
    """Read the files and, if `years` is given, generate that many from them."""
    named = [path for path in (outputs.table, outputs.parameters, outputs.page) if path]
    if len({path.resolve() for path in named}) < len(named):
        raise InputError(f"{listing(named)}: each output needs a name of its own.")
    if outputs.table and outputs.table.suffix.lower() in WORKBOOK_SUFFIXES:
        raise InputError(f"{outputs.table}: the table is written as CSV. End its name in .csv.")
    with ExitStack() as stack:
        inputs = [*files, *list_capacity_files(settings)]
        drafts = {path: stack.enter_context(output_file(path, inputs)) for path in named}
        record = tidy(files, columns, settings)
        result = TidyProfiles(record.table, record.notes)
        if seed and years is None:
            ignored = (
                f"Warning: without {name_setting('generate')}, {name_setting('seed')} is ignored."
            )
            result = TidyProfiles(record.table, (*record.notes, ignored))
        if years is not None or outputs.parameters:
            model = fit_weather(record, listing(path.name for path in files))
        if years is not None:
            weather = generate_weather(model, years, seed)
            notes = (*record.notes, *weather.notes)
            result = TidyProfiles(weather.table, notes, compare_weather(record, weather))
        if outputs.table:
            marked = {name: f"{name} {BUILT_MARK}" for name in record.built}
            write_table(drafts[outputs.table], result.table.rename(columns=marked))
        if outputs.parameters:
            write_parameters(drafts[outputs.parameters], model)
        if outputs.page:
            outputs.write_page(result, drafts[outputs.page])
    return result


def write_table(path: Path, table: pd.DataFrame) -> None:
    """The tidy CSV: `time`, then the series, without the noise that unit conversion leaves."""
    stamps = np.strings.replace(np.datetime_as_string(table.index.to_numpy(), "m"), "T", " ")
    write_csv(path, table.set_axis(pd.Index(stamps, name="time")).reset_index(), "%.12g")
