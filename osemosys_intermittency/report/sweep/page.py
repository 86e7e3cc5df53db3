"""A sweep's page, and its findings in words."""

from collections.abc import Sequence
from fnmatch import fnmatchcase
from typing import Any

import pandas as pd

from ...errors import suggestion
from ...planning.sweep.job import SUCCESSES, SweepResult
from ...study.sweep import Sweep
from ..page import Page, Section
from ..terminal import aligned, paragraph
from ..words import amount, count
from .plots import against_keys

MOST_PLOTS = 12
MOST_ROWS = 50
_MAIN_FIGURES = {
    "run": ["objective", "annual_cost", "unserved_share", "wasted_share", "capacity.*"],
    "replay": ["unserved_share", "lole_hours_per_year", "eue_mwh_per_year", "wasted_share"],
    "market": ["scenarios.*.primary_renewable_share", "scenarios.*.curtailed_share"],
    "pathway": ["scenarios.*.emissions", "scenarios.*.discounted_cost", "*.variable_share"],
}
_UNITS = {"objective": "MUSD", "annual_cost": "MUSD a year", "emissions": "Mt of CO2"}
_UNITS |= {"discounted_cost": "MUSD"}


def plotted(sweep: Sweep, table: pd.DataFrame) -> tuple[list[str], list[str]]:
    """The columns to plot, and a warning for each name under `plot` that fits none."""
    figures = list(table.loc[:, "status":].select_dtypes("number"))

    def matching(patterns: Sequence[str]) -> list[str]:
        found = (n for pattern in patterns for n in figures if fnmatchcase(n, pattern))
        return list(dict.fromkeys(found))

    columns = matching(sweep.plot) or matching(_MAIN_FIGURES[sweep.command])
    warnings = [
        f"Warning: sweep.plot has '{name}', which is no figure. {suggestion(name, figures)}"
        for name in sweep.plot
        if not matching([name])
    ]
    if len(columns) > MOST_PLOTS:
        warnings.append(
            f"The page plots {MOST_PLOTS} of {len(columns)} figures. Choose them with sweep.plot."
        )
    return columns[:MOST_PLOTS], warnings


def sweep_text(result: SweepResult, columns: Sequence[str]) -> str:
    kept = [f"{result.reused:,} had been finished before."] if result.reused else []
    return f"{paragraph([_verdict(result), *kept])}\n\n{aligned(_ranges(result.table, columns))}"


def sweep_page(name: str, result: SweepResult, columns: Sequence[str]) -> Page:
    table, keys = result.table, result.summary["keys"]
    good = table["status"].isin(SUCCESSES)
    varied = [key for key in keys if table[key].nunique() > 1] or keys
    sections = [
        Section(
            "The range of the results",
            "Over the cases that succeeded. cases.csv has every figure of every case.",
            [_values(table, keys), _ranges(table, columns)],
        ),
        *(_figure_section(table, good, varied, column) for column in columns),
        *([] if good.all() else [_failures(table[~good], keys)]),
    ]
    lead = [
        "In the plots, each dot is a case, and a red dot is one that stopped short of its target. "
        "A line joins the means of the others."
    ]
    title = f"A sweep of {result.summary['command']} on {name}"
    tone: Any = "good" if good.all() else "bad"
    return Page(title, _verdict(result), sections, lead, tone, notes=result.notes)


def _verdict(result: SweepResult) -> str:
    total, good = len(result.table), int(result.table["status"].isin(SUCCESSES).sum())
    if good == total:
        return f"The sweep has {count(total, 'case')}, and none failed."
    return f"The sweep has {count(total, 'case')}, and {total - good:,} failed or stopped short."


def _figure_section(
    table: pd.DataFrame, good: pd.Series, keys: Sequence[str], column: str
) -> Section:
    unit = _UNITS.get(column.rpartition(".")[2], "")
    title = f"{column}, in {unit}" if unit else column
    return Section(title, figures=against_keys(table, good, keys, column))


def _values(table: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    def span(values: pd.Series) -> str:
        if values.nunique() > 6 and values.dtype.kind in "if":
            return f"{amount(values.min())} to {amount(values.max())}"
        distinct = [_shown(value) for value in values.unique()]
        return "; ".join(distinct) if len(distinct) <= 6 else count(len(distinct), "value")

    return pd.DataFrame({"Swept key": keys, "Values": [span(table[key]) for key in keys]})


def _ranges(table: pd.DataFrame, columns: Sequence[str]) -> pd.DataFrame:
    figures = table.loc[table["status"].isin(SUCCESSES), list(columns)]
    ends = {"Least": figures.min(), "Median": figures.median(), "Most": figures.max()}
    return pd.DataFrame({"Figure": columns} | {n: list(map(amount, e)) for n, e in ends.items()})


def _failures(rows: pd.DataFrame, keys: Sequence[str]) -> Section:
    first = rows.head(MOST_ROWS)
    return Section(
        "Cases that failed or stopped short",
        f"These are the first {MOST_ROWS} of {len(rows):,}." if len(rows) > MOST_ROWS else "",
        points=[
            f"Case {row['case']} ({', '.join(f'{key} = {_shown(row[key])}' for key in keys)}): "
            f"{row['status']}. {row['message']}"
            for row in first.to_dict("records")
        ],
    )


def _shown(value: object) -> str:
    return f"{value:.6g}" if isinstance(value, float) else str(value)
