"""The page of a comparison: the choice, the figures side by side, and then the errors."""

from collections.abc import Iterator

import pandas as pd

from ...planning.compare.errors import ALL_YEARS
from ...planning.compare.job import Compared
from ...slicing.critical_steps import LEAST_SOLAR_RATIO
from ...study.compare import OPTIMUM
from ..page import Page, Section
from . import plots
from .tables import cost_table, failures, lead, plan_table, ran, units, verdict


def compare_page(compared: Compared) -> Page:
    judged = compared.structures["worst_error"].notna().any()
    return Page(
        title=f"Time structures for the study: {compared.name}",
        verdict=verdict(compared),
        sections=list(_sections(compared)),
        lead=list(lead(compared)),
        tone="good" if compared.choice else "bad" if judged else "plain",
        notes=compared.notes,
    )


def _sections(compared: Compared) -> Iterator[Section]:
    runs = ran(compared.runs)
    if failed := list(failures(compared)):
        yield Section("Runs that failed", points=failed)
    yield Section(
        "Costs",
        "The cost claimed is what OSeMOSYS reports on the structure's time slices. The cost "
        "replayed is what the same plan costs when it is run hour by hour, with no price on "
        "unserved demand. The capacity error adds up what is built too much and too little of "
        "each technology, as a share of all capacity in the hourly optimum.",
        [cost_table(compared)],
    )
    yield Section("Plans", units(compared), [plan_table(compared)])
    if runs.loc[runs["method"] != OPTIMUM, "cost_error"].notna().any():
        yield from _error_sections(runs[runs["weather"] == ALL_YEARS], compared.settings.tolerance)
    if compared.settings.each_start and runs["start_hour"].notna().any():
        yield Section(
            "Storage by start hour",
            "A dashed line marks the hourly optimum, if it was found.",
            figures=[plots.storage_by_start_hour(runs)],
        )
    yield from _year_sections(compared.runs)


def _error_sections(runs: pd.DataFrame, tolerance: float) -> Iterator[Section]:
    yield Section(
        "Error against number of slices",
        "The green band is the tolerance. Where start hours were tried, a mark is their mean and "
        "its bar is their range.",
        figures=[
            plots.error_by_slices(runs, runs["cost_error"], "Error in cost", tolerance),
            plots.error_by_slices(runs, runs["capacity_error"], "Error in capacities", tolerance),
        ],
    )
    errors = [("storage", runs["storage_error"]), *plots.technology_errors(runs)]
    yield Section(
        "Error in each capacity",
        "Below zero, the structure builds less than the hourly optimum.",
        figures=[
            plots.error_by_slices(runs, error, f"Error in {name}", None)
            for name, error in errors
            if error.notna().any()
        ],
    )


def _year_sections(runs: pd.DataFrame) -> Iterator[Section]:
    as_given = ran(runs.drop_duplicates(["structure", "weather"]))
    years = as_given[as_given["weather"] != ALL_YEARS]
    if years["weather"].nunique() < 2:
        return
    yield Section(
        "Weather years",
        "Each plan here was made on one weather year alone.",
        figures=[
            plots.by_weather_year(years, "objective", "Cost claimed"),
            plots.by_weather_year(years, "storage_capacity", "Storage capacity"),
        ],
    )
    if (years["method"] == OPTIMUM).any():
        yield Section(
            "Does a structure tell the years apart?",
            "Each mark is a year's capacity of one technology. On the line, the structure sees "
            "the same change from the first year as the hours do, even if its sizes are wrong.",
            figures=[plots.year_differences(years)],
        )
    critical = years[years["method"] == "critical-steps"].dropna(subset="storage_error")
    if not critical.empty:
        yield Section(
            "Critical steps and the solar ratio",
            "Each mark is a weather year. The solar ratio is solar's share of all capacity. Left "
            "of the dashed line, ZareAfifi, Mahmud and Kurtz (2023) found that the error grows.",
            figures=[plots.error_by_solar_ratio(critical, LEAST_SOLAR_RATIO)],
        )
