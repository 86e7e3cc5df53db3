"""How far each run is from the hourly optimum, and the smallest structure that is near enough."""

import pandas as pd

from ...study.compare import OPTIMUM

ALL_YEARS = "all"
CAPACITY = "capacity:"
NOTHING = 1e-9


def add_errors(runs: pd.DataFrame) -> pd.DataFrame:
    """Each run against the optimum on the same weather. Another study has no such optimum.

    The capacity error adds up what is too much and too little of each technology, so that one
    cannot make up for another.
    """
    optima = runs[runs["method"] == OPTIMUM].set_index("weather")
    best = optima.reindex(runs["weather"].mask(runs["other_study"])).set_axis(runs.index)
    own, optimal = get_capacities(runs), get_capacities(best)
    misplaced = (own - optimal).abs().sum(axis=1, min_count=1)
    excess = runs["objective"] - best["objective"]
    return runs.drop(columns="other_study").assign(
        cost_error=divide(excess, best["objective"]).mask(excess == 0, 0.0),
        capacity_error=divide(misplaced, optimal.sum(axis=1)),
        storage_error=divide(
            runs["storage_capacity"] - best["storage_capacity"], best["storage_capacity"]
        ),
    )


def group_by_structure(runs: pd.DataFrame) -> pd.DataFrame:
    """Each structure as given on all the weather, with its worst error in any of its runs."""
    error = runs[["cost_error", "capacity_error"]].abs().max(axis=1, skipna=False)
    worst = error.groupby(runs["structure"]).max()
    all_ran = runs["problem"].isna().groupby(runs["structure"]).all()
    table = runs.drop_duplicates("structure").set_index("structure").drop(columns="weather")
    return table.assign(worst_error=worst.where(all_ran))


def choose_smallest(table: pd.DataFrame, tolerance: float) -> str | None:
    near = table[(table["worst_error"] <= tolerance) & (table["method"] != OPTIMUM)]
    return None if near.empty else str(near.sort_values(["slices", "worst_error"]).index[0])


def get_capacities(runs: pd.DataFrame) -> pd.DataFrame:
    """A column for each technology, under its name."""
    columns = [name for name in runs.columns if name.startswith(CAPACITY)]
    return runs[columns].rename(columns=lambda name: name.removeprefix(CAPACITY))


def divide(part: pd.Series, whole: pd.Series) -> pd.Series:
    return part / whole.abs().where(whole.abs() > NOTHING)
