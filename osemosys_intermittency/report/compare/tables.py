"""A comparison in words and tables, for the terminal and the page alike."""

from collections.abc import Callable, Iterator
from functools import partial
from math import isnan

import pandas as pd

from ...errors import listing
from ...experiments.compare.errors import ALL_YEARS, get_capacities
from ...experiments.compare.job import Compared
from ...study.compare import OPTIMUM
from ..words import amount, count, percent

MOST_TECHNOLOGIES = 6
ROUNDING = 1e-7

Columns = dict[str, tuple[str, Callable[[float], str]]]
"""For each heading, the figure and how it is written."""


def write_verdict(compared: Compared) -> str:
    table, within = drop_failed(compared.structures), percent(compared.settings.tolerance, 3)
    table = table[table["method"] != OPTIMUM]
    if compared.choice is not None:
        slices = count(table.loc[compared.choice, "slices"], "slice")
        return f"The smallest structure within {within} is {compared.choice}, with {slices}."
    if table["worst_error"].notna().any():
        nearest = table["worst_error"].idxmin()
        error = percent(table.loc[nearest, "worst_error"])
        return f"No structure is within {within}. The nearest is {nearest}, {error} out."
    if table["unserved_share"].notna().any():
        best = table["unserved_share"].idxmin()
        unserved = percent(table.loc[best, "unserved_share"])
        return f"Of {count(len(table), 'plan')}, {best} leaves the least unserved: {unserved}."
    return f"{count(len(table), 'structure').capitalize()} gave a plan."


def write_lead(compared: Compared) -> Iterator[str]:
    runs, table = compared.runs, compared.structures
    if table["worst_error"].notna().any():
        years = ", in each weather year" if runs["weather"].nunique() > 1 else ""
        starts = ", from every start hour" if compared.settings.each_start else ""
        yield f"That is against the hourly optimum, in both cost and capacities{years}{starts}."
    if compared.choice is not None:
        unserved = table.loc[compared.choice, "unserved_share"]
        yield f"Replayed hour by hour, its plan leaves {percent(unserved)} of demand unserved."
    if failed := int(runs["problem"].notna().sum()):
        yield f"{failed} of {count(len(runs), 'run')} failed."


def tabulate_costs(compared: Compared) -> pd.DataFrame:
    columns: Columns = {
        "Slices": ("slices", amount),
        "Seconds": ("seconds", "{:.1f}".format),
        "Claimed": ("objective", _write_alone),
        "Replayed": ("replayed_cost", _write_alone),
        "Unserved": ("unserved_share", percent),
        "Cost error": ("cost_error", _format_signed),
        "Capacity error": ("capacity_error", _format_unsigned),
    }
    if len(compared.runs) > len(compared.structures):
        columns["Worst of all runs"] = ("worst_error", _format_unsigned)
    return _tabulate(drop_failed(compared.structures), columns)


def tabulate_plans(compared: Compared) -> pd.DataFrame:
    """The columns of Table 4 in Ferreira-Martínez and López-Agüera (2024)."""
    table, share = drop_failed(compared.structures), partial(percent, digits=3)
    shares = _tabulate(
        table, {"Curtailed": ("wasted_share", share), "Unserved": ("unserved_share", share)}
    )
    sizes = drop_rounding(select_largest(table)).map(_write_alone).reset_index(drop=True)
    totals: Columns = {
        "Storage": ("storage_capacity", partial(amount, scale=table["storage_capacity"].max())),
        "Cost a year": ("annual_cost", _write_alone),
    }
    return pd.concat([shares, sizes, _tabulate(table, totals).iloc[:, 1:]], axis=1)


def describe_units(compared: Compared) -> str:
    if compared.is_one_bus:
        return "Capacities are in GW, storage in TWh and costs in MUSD."
    return (
        "Figures are in the model's units. Capacities are those of its last year. The shares "
        "unserved and curtailed are those of the year with the most unserved."
    )


def list_failures(compared: Compared) -> Iterator[str]:
    """Each reason once, with the structures that it stopped."""
    for problem, runs in compared.runs.groupby("problem", sort=False):
        years = runs["weather"].unique()
        weather = "" if ALL_YEARS in years else f" on the weather of {listing(years)}"
        yield f"{listing(runs['structure'].unique())} failed{weather}: {problem}"


def drop_failed(runs: pd.DataFrame) -> pd.DataFrame:
    return runs[runs["problem"].isna()]


def select_largest(runs: pd.DataFrame) -> pd.DataFrame:
    """The capacities of the technologies that are largest in any run, in the study's order."""
    sizes = get_capacities(runs)
    return sizes.loc[:, sizes.columns.isin(sizes.max().nlargest(MOST_TECHNOLOGIES).index)]


def drop_rounding(sizes: pd.DataFrame) -> pd.DataFrame:
    """Capacities by run, with 0 for those that are a solver's rounding beside the others."""
    usual = sizes.max().where(sizes.max() > 0).quantile(0.5, "higher")
    return sizes.mask(sizes < ROUNDING * usual, 0.0)


def _write_alone(figure: float) -> str:
    return amount(figure, scale=0)


def _format_signed(share: float) -> str:
    return "" if isnan(share) else f"{round(share, 4) + 0.0:+.2%}"


def _format_unsigned(share: float) -> str:
    return _format_signed(share).removeprefix("+")


def _tabulate(rows: pd.DataFrame, columns: Columns) -> pd.DataFrame:
    """Columns with nothing to show are left out."""
    shown = {
        title: [written(value) for value in rows[key].astype(float)]
        for title, (key, written) in columns.items()
        if rows[key].notna().any()
    }
    return pd.DataFrame({"Structure": list(rows.index), **shown})
