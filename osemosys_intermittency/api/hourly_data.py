"""The public function that prepares hourly data."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from .arguments import AnyPath, as_path, as_paths

if TYPE_CHECKING:
    from ..profiles.job import TidyProfiles


def profiles(
    files: AnyPath | Iterable[AnyPath],
    out: AnyPath | None = None,
    *,
    columns: Sequence[str] = (),
    plot: AnyPath | None = None,
    generate: int | None = None,
    seed: int = 0,
    save_parameters: AnyPath | None = None,
    **settings: Any,
) -> TidyProfiles:
    """Turn downloaded files of demand, wind and solar into one hourly table in UTC.

    Args:
        files: One CSV file or workbook, or several, as they came from their publishers.
        out: The CSV file for the table. Without it, the table is only returned.
        columns: The columns to keep. "demand=Total load" also renames one. Default: all.
        plot: An HTML file to write, which shows every hour.
        generate: A number of years of weather to generate, with the statistics of the files. The
            table then holds those years in place of the files' own.
        seed: The same seed gives the same generated weather.
        save_parameters: A JSON file for the fitted weather parameters, which a study can name.
        **settings: The command's other options, such as `zone`, `unit` and `capacity`. Each has
            one value for all, or maps the names of files or series to values. With
            `capacity_factors=True`, files of weather give the columns `solar` and `wind`.

    Returns:
        A result whose `table` has the hours, in MW or as fractions. `summary` gives each series'
        mean, least and greatest value, and `notes` says what was assumed. With `generate`,
        `comparison` sets the statistics of the generated weather beside those of the files.

    Example:
        >>> oi.profiles(["load.csv", "wind.csv"], "hours.csv", zone={"load.csv": "Europe/Madrid"})
    """
    from ..profiles.job import Outputs, make_profiles
    from ..report.profiles_page import write_profiles_page

    outputs = Outputs(as_path(out), as_path(save_parameters), as_path(plot), write_profiles_page)
    return make_profiles(as_paths(files), columns, settings, generate, seed, outputs)
