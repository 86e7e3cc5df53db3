"""What `market` gives back to a program, and the files that it leaves, apart from the page."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from ..files.tables import write_csv
from ..files.text import write_json
from ..planning.result import Result
from .job import MarketOutcome
from .saved import as_saved

DIGITS = "%.9g"


@dataclass(frozen=True, kw_only=True)
class MarketResult(Result):
    tables: Mapping[str, pd.DataFrame] = field(repr=False)
    """Each CSV file, by its name without the suffix. Those that do not apply are left out."""


def result_of(outcome: MarketOutcome, text: str) -> MarketResult:
    return MarketResult(
        summary=_summary(outcome), tables=_tables(outcome), notes=outcome.notes, _text=text
    )


def write_result(result: MarketResult, outcome: MarketOutcome, folder: Path) -> None:
    for name, table in result.tables.items():
        write_csv(folder / f"{name}.csv", table, DIGITS)
    if outcome.fits:
        write_json(folder / "calibration.json", as_saved(outcome.fits, outcome.inputs.study.width))


def _tables(outcome: MarketOutcome) -> dict[str, pd.DataFrame]:
    scenarios = outcome.scenarios
    hourly = pd.concat(dict(scenarios.hourly), names=["scenario", "time"])
    tables = {
        "pathways": scenarios.indicators,
        "generation": scenarios.generation,
        "reservoir": scenarios.reservoir,
        "hourly": hourly.reset_index(),
    }
    if validation := outcome.validation:
        tables["history_errors"] = validation.errors
        tables["history_scores"] = validation.scores
        tables["history_hourly"] = validation.hourly.reset_index()
    if draws := outcome.draws:
        tables |= {"draws": draws.runs, "bands": draws.bands}
    if outcome.comparison:
        tables["least_cost"] = outcome.comparison.technologies
    return {name: table for name, table in tables.items() if not table.empty}


def _summary(outcome: MarketOutcome) -> dict[str, Any]:
    summary: dict[str, Any] = {
        "status": "not_converged" if outcome.unconverged else "done",
        "generated": outcome.inputs.generated,
    }
    if outcome.validation:
        by_year = outcome.validation.scores.groupby("year")
        summary["history"] = {
            str(year): _by(rows.drop(columns="year"), "method") for year, rows in by_year
        }
    summary["scenarios"] = {
        name: {
            "year": int(rows["year"].iloc[0]),
            "conditions": _by(rows.drop(columns=["scenario", "year"]), "conditions"),
        }
        for name, rows in outcome.scenarios.endings.items()
    }
    if draws := outcome.draws:
        year = int(draws.bands["year"].max())
        last = draws.bands[draws.bands["year"] == year].drop(columns="year")
        summary["sensitivity"] = {
            "scenario": draws.scenario,
            "year": year,
            "draws": draws.count,
            "percentiles": _by(last, "percentile"),
        }
    if beside := outcome.comparison:
        summary["market"] = beside.market | {"limits_passed": list(map(asdict, beside.passed))}
        summary["least_cost"] = beside.least_cost
        summary["left_out"] = list(beside.left_out)
    return summary


def _by(table: pd.DataFrame, key: str) -> dict[str, dict[str, Any]]:
    rows = table.set_index(key).astype(object)
    return rows.where(rows.notna(), None).rename(index=str).to_dict("index")
