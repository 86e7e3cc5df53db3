"""A finished run, read from its folder."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from ...dataset.dataset import Dataset
from ...dataset.formats.convert import read_dataset
from ...errors import InputError
from ...files.swap import SUMMARY
from ...files.tables import read_table
from ...model.bus.build import UNITS
from ...model.earlier_plan import drop_earlier_plan
from ...model.results.accounts import UNSERVED
from ...model.units import Units
from ...result import SUMMARY_VERSION
from . import earlier
from .record import RunRecord, read_json, read_record
from .tables import read_accounts

FIGURES = ["unit", "name", "year", "value"]
_PLANTS = ("generator", "discharging")


@dataclass(frozen=True)
class FinishedRun:
    name: str
    summary: Mapping[str, Any]
    record: RunRecord | None
    data: Dataset | None
    """As it was solved, less what the repair added. A replay keeps none."""
    units: Units
    is_system: bool
    years: list[int]
    figures: Mapping[str, pd.DataFrame]
    """The measures that its folder has, with the columns `FIGURES`. They are in the units of
    `Accounts`, and only an emission may have a `unit`."""
    is_replayed: bool
    """Whether its generation is that of the hours, and not of the time slices."""
    cost: float | None
    """Discounted, with the running costs of the hours."""
    lines: frozenset[str]

    @property
    def hourly_years(self) -> list[int]:
        """Those that were replayed."""
        return sorted(map(int, self.summary.get("years", {})))


def read_run(folder: Path, name: str) -> FinishedRun:
    summary, record = _read_summary(folder), read_record(folder)
    data = None
    if (folder / "data.txt").exists():
        data = drop_earlier_plan(read_dataset("datafile", folder / "data.txt"))
    is_system = not (folder / "original_slices.csv").exists()
    years, is_replayed = [int(summary["year"])], "unserved_share" in summary
    if not is_system:
        plan = read_table(folder / "plan.csv", ["technology"])
        years = sorted(int(year) for year in plan.columns if year.isdigit())
    if record:
        units, accounts = record.units, read_accounts(folder)
    elif is_system:
        units, accounts = UNITS, earlier.read_system(folder, years[0], is_replayed)
    else:
        units = earlier.infer_units(folder, data)
        accounts = earlier.read_model(folder, data, units)
        is_replayed = (folder / "replay" / "activity.csv").exists()
    figures = dict(_list_figures(accounts)) if accounts else {}
    cost = summary.get("replayed_cost")
    if cost is None and record and is_replayed:
        cost = float(accounts["costs"]["discounted_less_salvage"].sum())
    flows = accounts.get("electricity", pd.DataFrame(columns=["technology", "role"]))
    lines = frozenset(flows["technology"][flows["role"] == "line"])
    return FinishedRun(
        name, summary, record, data, units, is_system, years, figures, is_replayed, cost, lines
    )


def _read_summary(folder: Path) -> dict[str, Any]:
    wanted = "Name a folder that `run` or `replay` wrote: the one that you gave as --out."
    if not folder.is_dir():
        what = "this is a file" if folder.exists() else "there is no such folder"
        raise InputError(f"{folder}: {what}. {wanted}")
    if not (folder / SUMMARY).exists():
        raise InputError(f"{folder}: it has no {SUMMARY}, so it is no finished run. {wanted}")
    summary = read_json(folder / SUMMARY, SUMMARY_VERSION)
    if not ({"capacity", "year"} <= summary.keys() and (folder / "plan.csv").exists()):
        raise InputError(f"{folder}: it holds no plan with a verdict. {wanted}")
    return summary


def _list_figures(accounts: Mapping[str, pd.DataFrame]) -> Iterator[tuple[str, pd.DataFrame]]:
    def take(rows: pd.DataFrame, name: str, value: str) -> pd.DataFrame:
        named = rows.assign(name=rows[name], value=rows[value], unit=rows.get("unit", ""))
        return named[FIGURES].astype({"year": int, "value": float})

    flows = accounts["electricity"]
    is_short = flows["role"].isin([UNSERVED, "backstop"])
    flows = flows.assign(technology=flows["technology"].mask(is_short, UNSERVED))
    is_plant = flows["role"].isin(_PLANTS)
    sizes = flows[is_plant].groupby(["year", "technology"], as_index=False)["gw"].max()
    yield "capacity", take(sizes, "technology", "gw")
    yield "storage", take(accounts["storage"], "store", "gwh")
    yield "generation", take(flows[is_plant | is_short], "technology", "gwh")
    if "investment" in accounts:
        yield "investment", take(accounts["investment"], "name", "spent")
    if "emissions" in accounts:
        yield "emissions", take(accounts["emissions"], "emission", "emitted")
        costs = accounts["costs"].drop(columns="discounted_less_salvage")
        yield "costs", take(costs.melt("year"), "variable", "value")
