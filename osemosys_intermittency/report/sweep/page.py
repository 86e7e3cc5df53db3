"""A sweep's page, and its findings in words."""

from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase
from typing import Any

import pandas as pd

from ...errors import suggestion
from ...experiments.sweep.job import SUCCESSES, SweepResult
from ...study.sweep import Sweep
from ..page import Page, Section, Tone
from ..terminal import align_table, wrap_text
from ..words import amount, count
from .plots import plot_against_keys

MAX_PLOTS = 12
"""More would make the page slow to open. cases.csv has every figure."""
MAX_FAILURES_LISTED = 50
MAX_VALUES_LISTED = 6
"""A swept key with more values than fit in a cell is given as a range or a count."""
_MAIN_FIGURES = {
    "run": ["objective", "annual_cost", "unserved_share", "wasted_share", "capacity.*"],
    "replay": ["unserved_share", "lole_hours_per_year", "eue_mwh_per_year", "wasted_share"],
    "market": ["scenarios.*.primary_renewable_share", "scenarios.*.curtailed_share"],
    "pathway": ["scenarios.*.emissions", "scenarios.*.discounted_cost", "*.variable_share"],
}
_UNITS = {
    "objective": "MUSD",
    "annual_cost": "MUSD a year",
    "emissions": "Mt of CO2",
    "discounted_cost": "MUSD",
}
_OWN_UNITS = {"objective": "the model's money", "annual_cost": "the model's money a year"}


def choose_plots(sweep: Sweep, table: pd.DataFrame) -> tuple[list[str], list[str]]:
    """The columns to plot, and a warning for each name under `plot` that fits none."""
    figures = list(table.loc[:, "status":].select_dtypes("number"))

    def match(patterns: Sequence[str]) -> list[str]:
        found = (n for pattern in patterns for n in figures if fnmatchcase(n, pattern))
        return list(dict.fromkeys(found))

    columns = match(sweep.plot) or match(_MAIN_FIGURES[sweep.command])
    warnings = [
        f"Warning: sweep.plot has '{name}', which is no figure. {suggestion(name, figures)}"
        for name in sweep.plot
        if not match([name])
    ]
    if len(columns) > MAX_PLOTS:
        warnings.append(
            f"The page plots {MAX_PLOTS} of {len(columns)} figures. Choose them with sweep.plot."
        )
    return columns[:MAX_PLOTS], warnings


def write_sweep_text(result: SweepResult, columns: Sequence[str]) -> str:
    kept = [f"{result.reused:,} had been finished before."] if result.reused else []
    text = wrap_text([_write_verdict(result), *kept])
    return f"{text}\n\n{align_table(_tabulate_ranges(result.table, columns))}"


def build_sweep_page(
    name: str, result: SweepResult, columns: Sequence[str], is_model: bool
) -> Page:
    units = _UNITS | _OWN_UNITS if is_model else _UNITS
    table, keys = result.table, result.summary["keys"]
    succeeded = table["status"].isin(SUCCESSES)
    varied = [key for key in keys if table[key].nunique() > 1] or keys
    sections = [
        Section(
            "The range of the results",
            "The first table has the values that were tried. The second has the range of the "
            "results, over the cases that succeeded. cases.csv has every figure of every case.",
            [_tabulate_values(table, keys), _tabulate_ranges(table, columns)],
        ),
        *(_build_figure_section(table, succeeded, varied, column, units) for column in columns),
        *([] if succeeded.all() else [_build_failures_section(table[~succeeded], keys)]),
    ]
    lead = [
        "In the plots, each dot is a case: one run of the study. A red dot is a case that stopped "
        "short of its target. The line joins the means of the cases that succeeded, so the steeper "
        "it is, the more that key matters."
    ]
    title = f"A sweep of {result.summary['command']} on {name}"
    tone: Tone = "good" if succeeded.all() else "bad"
    return Page(title, _write_verdict(result), sections, lead, tone, notes=result.notes)


def _write_verdict(result: SweepResult) -> str:
    total, succeeded = len(result.table), int(result.table["status"].isin(SUCCESSES).sum())
    if succeeded == total:
        return f"The sweep has {count(total, 'case')}, and none failed."
    return (
        f"The sweep has {count(total, 'case')}, and {total - succeeded:,} failed or stopped short."
    )


def _build_figure_section(
    table: pd.DataFrame,
    succeeded: pd.Series,
    keys: Sequence[str],
    column: str,
    units: Mapping[str, str],
) -> Section:
    unit = units.get(column.rpartition(".")[2], "")
    title = f"{column}, in {unit}" if unit else column
    return Section(title, figures=plot_against_keys(table, succeeded, keys, column))


def _tabulate_values(table: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    def describe(values: pd.Series) -> str:
        if values.nunique() > MAX_VALUES_LISTED and values.dtype.kind in "if":
            return f"{amount(values.min())} to {amount(values.max())}"
        distinct = [_format_value(value) for value in values.unique()]
        if len(distinct) > MAX_VALUES_LISTED:
            return count(len(distinct), "value")
        return "; ".join(distinct)

    return pd.DataFrame({"Swept key": keys, "Values": [describe(table[key]) for key in keys]})


def _tabulate_ranges(table: pd.DataFrame, columns: Sequence[str]) -> pd.DataFrame:
    figures = table.loc[table["status"].isin(SUCCESSES), list(columns)]
    ends = {"Least": figures.min(), "Median": figures.median(), "Most": figures.max()}
    # A share may be all rounding. Any other figure may be in a model's own units, however small.
    scales = [1.0 if "share" in name else figures[name].abs().max() for name in columns]
    shown = {
        title: [amount(value, 4, scale) for value, scale in zip(end, scales, strict=True)]
        for title, end in ends.items()
    }
    return pd.DataFrame({"Figure": columns} | shown)


def _build_failures_section(rows: pd.DataFrame, keys: Sequence[str]) -> Section:
    first = rows.head(MAX_FAILURES_LISTED)
    return Section(
        "Cases that failed or stopped short",
        f"These are the first {MAX_FAILURES_LISTED} of {len(rows):,}."
        if len(rows) > MAX_FAILURES_LISTED
        else "",
        points=[_describe_failure(row, keys) for row in first.to_dict("records")],
    )


def _describe_failure(row: Mapping[str, Any], keys: Sequence[str]) -> str:
    values = ", ".join(f"{key} = {_format_value(row[key])}" for key in keys)
    return f"Case {row['case']} ({values}): {row['status']}. {row['message']}"


def _format_value(value: object) -> str:
    return f"{value:.6g}" if isinstance(value, float) else str(value)
