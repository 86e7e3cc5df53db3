"""otoole's result tables, worked out from a plan's few main variables and its data."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..errors import InputError, collect_problems
from ..files.cells import name_key
from ..files.tables import Table, read_table, write_csv
from .costs import in_service, storage_costs, technology_costs
from .dataset import VALUE, Dataset, column_names
from .formats.entries import convert_members
from .formats.table_reader import drop_remarks, read_header_indices, read_parameter_entry
from .grid import DataGrid, no_rows
from .standard import otoole_definitions

SOLVED_VARIABLES = (
    "NewCapacity",
    "NewStorageCapacity",
    "NumberOfNewTechnologyUnits",
    "RateOfActivity",
    "StorageLevelDayTypeFinish",
    "StorageLevelDayTypeStart",
    "StorageLevelSeasonStart",
    "StorageLevelYearFinish",
    "StorageLevelYearStart",
    "Trade",
)

_BY_MODE = ["REGION", "TECHNOLOGY", "MODE_OF_OPERATION", "YEAR"]
_CSV_FILES = "*.[cC][sS][vV]"
_SET_OF_LETTER = {
    "r": "REGION", "rr": "_REGION", "t": "TECHNOLOGY", "f": "FUEL", "e": "EMISSION",
    "s": "STORAGE", "m": "MODE_OF_OPERATION", "y": "YEAR", "l": "TIMESLICE", "ls": "SEASON",
    "ld": "DAYTYPE", "lh": "DAILYTIMEBRACKET",
}  # fmt: skip
"""The letters of OSeMOSYS's equations, with which MUIO and MoManI head their result files."""
_OF_THE_PLAN = (
    "NewCapacity",
    "NewStorageCapacity",
    "TotalAnnualTechnologyActivityByMode",
    "TotalCapacityAnnual",
)


def derive_results(
    dataset: Dataset, variables: Mapping[str, pd.DataFrame]
) -> dict[str, pd.DataFrame]:
    """Every result table of otoole, with its non-zero rows in the order of the sets.

    `variables` holds any of `SOLVED_VARIABLES`, each with its index columns in the model's order
    and then VALUE. What is absent is zero. `dataset` must be the data that the model was given.
    """
    grid = DataGrid(dataset)
    solved = {
        name: pd.DataFrame(
            grid.placed(variables.get(name, no_rows(_get_indices(name))), _get_indices(name))
        )
        for name in SOLVED_VARIABLES
    }
    year_split = grid.dense("YearSplit")
    rates = solved["RateOfActivity"]
    activity = grid.summed(_weight_by_year_split(rates, year_split), _BY_MODE)
    emissions = _compute_emissions_by_mode(grid, activity)
    emitted = grid.summed(emissions, _get_indices("AnnualTechnologyEmission"))
    built = grid.summed(solved["NewCapacity"], _get_indices("NewCapacity"))
    accumulated = in_service(grid, built, grid.dense("OperationalLife"))
    capacity = accumulated + grid.dense("ResidualCapacity")
    costs = technology_costs(grid, built, capacity, activity, emitted)
    costs |= storage_costs(
        grid, grid.summed(solved["NewStorageCapacity"], _get_indices("NewStorageCapacity"))
    )
    values = {
        **solved,
        **costs,
        **_compute_flows(grid, rates, year_split),
        "AccumulatedNewCapacity": accumulated,
        "TotalCapacityAnnual": capacity,
        "TotalAnnualTechnologyActivityByMode": activity,
        "TotalTechnologyAnnualActivity": activity.sum(axis=2),
        "TotalTechnologyModelPeriodActivity": activity.sum(axis=(2, 3)),
        "AnnualTechnologyEmissionByMode": emissions,
        "AnnualTechnologyEmission": emitted,
        "AnnualEmissions": emitted.sum(axis=1),
        "TotalDiscountedCost": costs["DiscountedCostByTechnology"].sum(axis=1)
        + costs["DiscountedCostByStorage"].sum(axis=1),
    }
    return {name: grid.table(values[name], _get_indices(name)) for name in sorted(values)}


def write_results(results: Mapping[str, pd.DataFrame], folder: Path) -> None:
    """Write each table as a CSV file of its name."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in results.items():
        write_csv(folder / f"{name}.csv", table)


def read_results(folder: Path) -> dict[str, pd.DataFrame]:
    """The files in a folder that have the name, or the short name, of one of otoole's results.

    Tools differ in the columns of some results. One that is no part of the plan, and that is empty
    or has other columns than otoole's, is passed over.
    """
    if (folder / "csv").is_dir() and not any(folder.glob(_CSV_FILES)):
        folder = folder / "csv"  # as in the folder of one of MUIO's runs
    names = {
        spelling.lower(): name
        for name, known in otoole_definitions().items()
        for spelling in (name, known.short_name or name)
        if known.kind == "result"
    }
    results = {}
    problems: list[str] = []
    for path in sorted(folder.glob(_CSV_FILES)):
        with collect_problems(problems):
            if name := names.get(path.stem.lower()):
                table = _read_result_table(name, path)
                if name in _OF_THE_PLAN:
                    results[name] = _drop_idle_members(_read_result(name, table))
                elif table.columns and _has_usual_columns(name, table):
                    results[name] = _read_result(name, table)
    if not results and not problems:
        problems = [f"{folder}: not a folder of result files, such as NewCapacity.csv."]
    if problems:
        raise InputError(*problems)
    return results


def _read_result_table(name: str, path: Path) -> Table:
    """A result file under otoole's header, which it may spell as `r,t,y,NewCapacity`."""
    usual = _SET_OF_LETTER | {name_key(name): VALUE, name_key(path.stem): VALUE}
    table = read_table(path, expect=[*_get_indices(name), VALUE, *usual])
    spelt = {column: usual.get(name_key(column), column) for column in table.columns}
    if len(set(spelt.values())) < len(spelt):
        return table
    header = tuple(usual.get(name_key(column), column) for column in table.header)
    return replace(table, header=header, cells=table.cells.rename(columns=spelt))


def _drop_idle_members(rows: pd.DataFrame) -> pd.DataFrame:
    """Without the technologies and stores that have only zeros, since the model may have lost them.

    A table of nothing but zeros is kept, so that it can still be told to be another model's.
    """
    members = rows["STORAGE" if "STORAGE" in rows else "TECHNOLOGY"]
    used = members[rows[VALUE] != 0]
    return rows[members.isin(used)].reset_index(drop=True) if len(used) else rows


def _has_usual_columns(name: str, table: Table) -> bool:
    """False only for a header that names other sets than otoole's does."""
    indices = read_header_indices(table, otoole_definitions())
    return not indices or sorted(indices) == sorted(_get_indices(name))


def _read_result(name: str, table: Table) -> pd.DataFrame:
    standard = otoole_definitions()
    if not table.columns:
        raise InputError(f"{table.path}: empty, without even a header. Export the results again.")
    bare, _ = drop_remarks(name, table, standard[name], standard)
    # A column such as Scenario, which tells rows apart, is no remark.
    if not bare.cells.drop(columns=bare.find(VALUE) or []).duplicated().any():
        table = bare
    # otoole itself writes TotalAnnualTechnologyActivityByMode by slice, which is summed here.
    own = _get_indices(name)
    by_slice = "TIMESLICE" in read_header_indices(table, standard) and "TIMESLICE" not in own
    indices = own + ("TIMESLICE",) * by_slice
    entry = read_parameter_entry(name, table, replace(standard[name], indices=indices))
    columns = {
        column: convert_members(name, entry, place, index, standard[index].dtype)
        for place, (index, column) in enumerate(zip(own, column_names(own), strict=True))
    }
    rows = pd.DataFrame({**columns, VALUE: entry.values})
    return rows.groupby(list(columns), as_index=False, sort=False).sum() if by_slice else rows


def _get_indices(result: str) -> tuple[str, ...]:
    return otoole_definitions()[result].indices


def _compute_flows(
    grid: DataGrid, rates: pd.DataFrame, year_split: Floats
) -> dict[str, pd.DataFrame]:
    making = _multiply_by_ratios(rates, grid.sparse("OutputActivityRatio"), _BY_MODE)
    using = _multiply_by_ratios(rates, grid.sparse("InputActivityRatio"), _BY_MODE)
    made = _weight_by_year_split(making, year_split)
    profile = grid.sparse("SpecifiedDemandProfile")
    return {
        "RateOfProductionByTechnologyByMode": making,
        "RateOfProductionByTechnology": making,
        "ProductionByTechnology": made,
        "ProductionByTechnologyAnnual": made,
        "RateOfUseByTechnologyByMode": using,
        "RateOfUseByTechnology": using,
        "UseByTechnology": _weight_by_year_split(using, year_split),
        "Demand": _scale_rows(
            profile, grid.dense("SpecifiedAnnualDemand"), ["REGION", "FUEL", "YEAR"]
        ),
    }


def _compute_emissions_by_mode(grid: DataGrid, activity: Floats) -> pd.DataFrame:
    """Emissions from activity and, as MUIO has them, from its change since the year before."""
    years = np.array(grid.dataset.sets.get("YEAR", ()), float)
    follows = (years[None, :] - years[:, None] == 1).astype(float)
    change = activity * follows.any(axis=0) - activity @ follows
    return pd.concat(
        [
            _scale_rows(grid.sparse("EmissionActivityRatio"), activity, _BY_MODE),
            _scale_rows(grid.sparse("EmissionToActivityChangeRatio"), change, _BY_MODE),
        ]
    )


def _weight_by_year_split(rates: pd.DataFrame, year_split: Floats) -> pd.DataFrame:
    return _scale_rows(rates, year_split, ["TIMESLICE", "YEAR"])


def _scale_rows(rows: pd.DataFrame, factors: Floats, indices: list[str]) -> pd.DataFrame:
    places = tuple(rows[index].to_numpy() for index in indices)
    return rows.assign(**{VALUE: rows[VALUE].to_numpy() * factors[places]})


def _multiply_by_ratios(
    rows: pd.DataFrame, ratios: pd.DataFrame, shared: list[str]
) -> pd.DataFrame:
    joined = rows.merge(ratios.rename(columns={VALUE: "ratio"}), on=shared)
    return joined.assign(**{VALUE: joined[VALUE] * joined["ratio"]})
