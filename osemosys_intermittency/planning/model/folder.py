"""What a job on an existing model leaves: its summary, its tables and its files."""

from pathlib import Path
from typing import Any

import pandas as pd

from ...dataset.dataset import VALUE
from ...dataset.folder_writer import write_folder
from ...dataset.results import write_results
from ...files.tables import write_csv
from ...files.text import write_text
from ..folder import made, slice_table, write_replay, write_summary, write_table
from ..result import Result
from ..solving import write_problem
from ..solving_files import last_year_figures
from ..summary import FORMAT_VERSION, replay_figures
from .outcome import ModelOutcome, ModelPlan, YearsReplay


def summarise_model(outcome: ModelOutcome) -> dict[str, Any]:
    summary: dict[str, Any] = {"format_version": FORMAT_VERSION}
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
    inputs, structure = outcome.inputs, outcome.structure
    write_csv(folder / "original_slices.csv", inputs.mapped.old.table())
    if outcome.dataset:
        write_folder(outcome.dataset, made(folder / "data"))
        write_problem(outcome.dataset, inputs.equations, folder)
        if structure:
            write_table(folder / "slices.csv", slice_table(structure))
        if structure and structure.day_map:
            write_text(folder / "day_map.json", structure.day_map.to_json())
    if outcome.results:
        write_results(outcome.results, folder / "results")
    if outcome.plan and (replay := outcome.plan.replay):
        write_table(folder / "plan.csv", capacity_table(outcome.plan).rename(columns=str))
        write_replay(replay.worst, made(folder / "replay"))
        for name, table in replay_tables(replay).items():
            write_table(folder / "replay" / f"{name}.csv", table)
        if replay.credits is not None:
            write_csv(folder / "ReserveMarginTagTechnology.csv", _tags(outcome, replay.credits))
    if outcome.repair:
        write_csv(folder / "replay" / "droughts.csv", outcome.repair.droughts)
    write_summary(summarise_model(outcome), folder)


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


def model_result(outcome: ModelOutcome, text: str, timings: dict[str, float]) -> Result:
    plan, tables = outcome.plan, {}
    if plan and (replay := plan.replay):
        tables = {"hourly": replay.worst.hourly, "events": replay.worst.events}
        tables |= {"by_weather_year": replay.worst.by["weather_year"], **replay_tables(replay)}
    if outcome.repair:
        tables["droughts"] = outcome.repair.droughts
    return Result(
        summarise_model(outcome),
        capacity_table(plan) if plan else pd.DataFrame(),
        slice_table(outcome.structure) if outcome.structure else outcome.inputs.mapped.old.table(),
        outcome.results or {},
        tables,
        outcome.all_notes,
        dict(timings),
        text,
    )
