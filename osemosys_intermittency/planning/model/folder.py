"""What a job on an existing model leaves: its summary, its tables and its files."""

from pathlib import Path
from typing import Any

import pandas as pd

from ...dataset.dataset import VALUE
from ...dataset.formats.convert import MUIO, format_of
from ...dataset.formats.muio.writer import write_repaired_case
from ...dataset.results import write_results
from ...files.tables import write_csv
from ..folder import slice_table, write_replay, write_sliced, write_table
from ..result import PlanResult
from ..solving.figures import last_year_figures
from ..summary import replay_figures
from .outcome import ModelOutcome, ModelPlan, YearsReplay


def summarise_model(outcome: ModelOutcome) -> dict[str, Any]:
    summary: dict[str, Any] = {}
    if outcome.dataset:
        summary["time_method"] = outcome.structure.method if outcome.structure else "original"
        summary["slices"] = len(outcome.dataset.sets["TIMESLICE"])
    if outcome.plan:
        summary |= _figures(outcome.plan)
    if repair := outcome.repair:
        summary |= {"status": repair.ending.value, "iterations": repair.iterations}
        summary |= {"cuts": repair.cuts, "before_repair": {"objective": repair.objective_before}}
    if outcome.original:
        summary["original"] = _figures(outcome.original)
    return summary


def _figures(plan: ModelPlan) -> dict[str, Any]:
    figures: dict[str, Any] = {} if plan.objective is None else {"objective": plan.objective}
    figures |= last_year_figures(plan.sizes)
    if replay := plan.replay:
        years = {str(year): row for year, row in replay.years.to_dict("index").items()}
        worst = replay_figures(replay.worst) | years[str(replay.worst_year)]
        by_node = replay.nodes.loc[replay.worst_year, "unserved_share"].to_dict()
        figures |= {"worst_year": replay.worst_year, **worst, "unserved_share_by_node": by_node}
        figures["years"] = years
    return figures


def capacity_table(plan: ModelPlan) -> pd.DataFrame:
    """A row for each technology and a column for each year, in the model's unit."""
    sets = plan.sizes.grid.dataset.sets
    names = pd.Index(list(map(str, sets["TECHNOLOGY"])), name="technology")
    return pd.DataFrame(plan.sizes.capacity.sum(axis=0), names, list(sets["YEAR"]))


def replay_tables(replay: YearsReplay) -> dict[str, pd.DataFrame]:
    tables = {"by_year": replay.years, "by_node": replay.nodes, "power_system": replay.system}
    tables["excesses"] = replay.excesses
    return tables if replay.credits is None else tables | {"capacity_credit": replay.credits}


def write_model_outcome(outcome: ModelOutcome, folder: Path) -> None:
    inputs = outcome.inputs
    write_csv(folder / "original_slices.csv", inputs.mapped.old.table())
    if outcome.dataset:
        write_sliced(outcome.dataset, inputs.equations, outcome.structure, folder)
    if outcome.results:
        write_results(outcome.results, folder / "results")
    if (
        outcome.dataset
        and outcome.results
        and format_of((model := inputs.study.model).data) == MUIO
    ):
        write_repaired_case(
            model.data, model.case_run, outcome.dataset, outcome.results, folder, model.backstops
        )
    if outcome.plan and (replay := outcome.plan.replay):
        write_table(folder / "plan.csv", capacity_table(outcome.plan).rename(columns=str))
        write_replay(replay.worst, folder / "replay")
        for name, table in replay_tables(replay).items():
            write_table(folder / "replay" / f"{name}.csv", table)
        if replay.credits is not None:
            write_csv(folder / "ReserveMarginTagTechnology.csv", _tags(outcome, replay.credits))
    if outcome.repair:
        write_csv(folder / "replay" / "droughts.csv", outcome.repair.droughts)


def _tags(outcome: ModelOutcome, credits: pd.DataFrame) -> pd.DataFrame:
    layout, sets = outcome.inputs.networks.layout, outcome.inputs.mapped.dataset.sets
    members = {
        layout.technology_name(mode): (
            sets["REGION"][mode.region],
            sets["TECHNOLOGY"][mode.technology],
        )
        for mode in layout.modes
    }
    elcc = credits["elcc"].dropna().clip(upper=1).round(6)
    rows = [
        (*members[name], year, share) for (year, name), share in elcc.items() if name in members
    ]
    return pd.DataFrame(rows, columns=["REGION", "TECHNOLOGY", "YEAR", VALUE])


def model_result(outcome: ModelOutcome, text: str) -> PlanResult:
    plan, tables = outcome.plan, {}
    if plan and (replay := plan.replay):
        tables = {"hourly": replay.worst.hourly, "events": replay.worst.events}
        tables |= {"by_weather_year": replay.worst.by["weather_year"], **replay_tables(replay)}
    if outcome.repair:
        tables["droughts"] = outcome.repair.droughts
    structure = outcome.structure
    return PlanResult(
        summary=summarise_model(outcome),
        plan=capacity_table(plan) if plan else pd.DataFrame(),
        slices=slice_table(structure) if structure else outcome.inputs.mapped.old.table(),
        results=outcome.results or {},
        replay=tables,
        notes=outcome.all_notes,
        _text=text,
    )
