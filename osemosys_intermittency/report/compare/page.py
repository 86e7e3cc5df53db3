"""The page of a comparison: the choice, the figures side by side, and then the errors."""

from collections.abc import Iterator

import pandas as pd

from ...experiments.compare.errors import ALL_YEARS
from ...experiments.compare.job import Compared
from ...slicing.critical_steps import LEAST_SOLAR_RATIO
from ...study.compare import OPTIMUM
from ..page import Page, Section
from . import plots
from .tables import (
    describe_units,
    drop_failed,
    list_failures,
    tabulate_costs,
    tabulate_plans,
    write_lead,
    write_verdict,
)


def build_compare_page(compared: Compared) -> Page:
    judged = compared.structures["worst_error"].notna().any()
    return Page(
        title=f"Time structures for the study: {compared.name}",
        verdict=write_verdict(compared),
        sections=list(_list_sections(compared)),
        lead=list(write_lead(compared)),
        tone="good" if compared.choice else "bad" if judged else "plain",
        notes=compared.notes,
    )


def _list_sections(compared: Compared) -> Iterator[Section]:
    runs = drop_failed(compared.runs)
    if failed := list(list_failures(compared)):
        yield Section("Runs that failed", points=failed)
    yield Section(
        "Costs",
        "The cost claimed is what OSeMOSYS reports on the structure's time slices. The cost "
        "replayed is what the same plan costs when it is run hour by hour, with no price on "
        "unserved demand. The capacity error adds up what is built too much and too little of "
        "each technology, as a share of all capacity in the hourly optimum.",
        [tabulate_costs(compared)],
    )
    yield Section("Plans", describe_units(compared), [tabulate_plans(compared)])
    if runs.loc[runs["method"] != OPTIMUM, "cost_error"].notna().any():
        yield from _show_errors(runs[runs["weather"] == ALL_YEARS], compared.settings.tolerance)
    if compared.settings.each_start and runs["start_hour"].notna().any():
        yield Section(
            "Storage by start hour",
            "A dashed line marks the hourly optimum, if it was found.",
            figures=[plots.draw_start_hours(runs)],
        )
    yield from _show_years(compared.runs)


def _show_errors(runs: pd.DataFrame, tolerance: float) -> Iterator[Section]:
    yield Section(
        "Error against number of slices",
        "The green band is the tolerance. Where start hours were tried, a mark is their mean and "
        "its bar is their range.",
        figures=[
            plots.draw_errors(runs, runs["cost_error"], "Error in cost", tolerance),
            plots.draw_errors(runs, runs["capacity_error"], "Error in capacities", tolerance),
        ],
    )
    errors = [("storage", runs["storage_error"]), *plots.list_technology_errors(runs)]
    yield Section(
        "Error in each capacity",
        "Below zero, the structure builds less than the hourly optimum.",
        figures=[
            plots.draw_errors(runs, error, f"Error in {name}", None)
            for name, error in errors
            if error.notna().any()
        ],
    )


def _show_years(runs: pd.DataFrame) -> Iterator[Section]:
    as_given = drop_failed(runs.drop_duplicates(["structure", "weather"]))
    years = as_given[as_given["weather"] != ALL_YEARS]
    if years["weather"].nunique() < 2:
        return
    yield Section(
        "Weather years",
        "Each plan here was made on one weather year alone.",
        figures=[
            plots.draw_weather_years(years, "objective", "Cost claimed"),
            plots.draw_weather_years(years, "storage_capacity", "Storage capacity"),
        ],
    )
    if (years["method"] == OPTIMUM).any():
        yield Section(
            "Does a structure tell the years apart?",
            "Each mark is a year's capacity of one technology. On the line, the structure sees "
            "the same change from the first year as the hours do, even if its sizes are wrong.",
            figures=[plots.draw_year_differences(years)],
        )
    critical = years[years["method"] == "critical-steps"].dropna(subset="storage_error")
    if not critical.empty:
        yield Section(
            "Critical steps and the solar ratio",
            "Each mark is a weather year. The solar ratio is solar's share of all capacity. Left "
            "of the dashed line, ZareAfifi, Mahmud and Kurtz (2023) found that the error grows.",
            figures=[plots.draw_solar_ratio(critical, LEAST_SOLAR_RATIO)],
        )
