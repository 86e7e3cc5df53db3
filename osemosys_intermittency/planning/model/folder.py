"""What a job on an existing model leaves: its summary, its tables and its files."""

from pathlib import Path
from typing import Any

import pandas as pd

from ...dataset.dataset import VALUE
from ...dataset.formats.convert import MUIO, format_of
from ...dataset.formats.muio.writer import write_repaired_case
from ...dataset.results import write_results
from ...files.tables import write_csv
from ...model.sizes import Sizes
from ..folder import slice_table, write_hours, write_replay, write_sliced, write_table
from ..outages.risk import Risk
from ..result import PlanResult
from ..solving.figures import last_year_figures
from ..summary import replay_figures
from .outcome import ModelOutcome, ModelPlan, YearsReplay
from .slices import power_capacities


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
        summary["years_missed"] = list(repair.missed)
        if outcome.gap is not None:
            summary |= {"lower_bound": repair.lower_bound, "gap": outcome.gap}
    if outcome.test_replay:
        summary["test_years"] = _replay_figures(outcome.test_replay)
    if outcome.original:
        summary["original"] = _figures(outcome.original)
    return summary


def _figures(plan: ModelPlan) -> dict[str, Any]:
    figures: dict[str, Any] = {} if plan.objective is None else {"objective": plan.objective}
    figures |= last_year_figures(plan.sizes)
    if plan.replayed_cost is not None:
        figures["replayed_cost"] = plan.replayed_cost
    return figures | _replay_figures(plan.replay) if plan.replay else figures


def _replay_figures(replay: YearsReplay) -> dict[str, Any]:
    """Those of the worst year, and the main ones of every year."""
    years = {str(year): row for year, row in replay.years.to_dict("index").items()}
    for year, row in replay.causes.shares.to_dict("index").items():
        years[str(year)]["unserved_share_without_limits"] = row["without_limits"]
    worst = Risk(replay.adequacy).summarised(replay_figures(replay.worst))
    by_node = replay.nodes.loc[replay.worst_year, "unserved_share"].to_dict()
    figures = {"worst_year": replay.worst_year, **worst, **years[str(replay.worst_year)]}
    figures |= {"unserved_share_by_node": by_node, "years": years}
    return figures | {"left_out": list(replay.omissions)}


def capacity_table(plan: ModelPlan) -> pd.DataFrame:
    """A row for each technology and a column for each year, in the model's unit."""
    sets = plan.sizes.grid.dataset.sets
    names = pd.Index(list(map(str, sets["TECHNOLOGY"])), name="technology")
    return pd.DataFrame(plan.sizes.capacity.sum(axis=0), names, list(sets["YEAR"]))


def replay_tables(replay: YearsReplay) -> dict[str, pd.DataFrame]:
    tables = {"by_year": replay.years, "by_node": replay.nodes, "power_system": replay.system}
    tables |= {"excesses": replay.causes.excesses, "causes": replay.causes.shares}
    tables |= {"activity": replay.activity, "by_year_and_weather_year": replay.weather_years}
    return tables | Risk(replay.adequacy, credits=replay.credits).tables


def yearly_tables(outcome: ModelOutcome) -> dict[str, pd.DataFrame]:
    """The figures behind the page's plots by year."""
    tables = {"prices": outcome.prices.nodes, "earnings": outcome.prices.earnings}
    for prefix, accounts in (("", outcome.accounts), ("original_", outcome.original_accounts)):
        for name in ("electricity", "storage", "emissions", "costs") if accounts else ():
            tables[prefix + name] = getattr(accounts, name)
    return tables


def write_muio_case(outcome: ModelOutcome, folder: Path) -> Path | None:
    """If the model is a MUIO case and has been solved, a copy of it that holds the plan."""
    inputs, model = outcome.inputs, outcome.inputs.study.model
    if not outcome.results or format_of(model.data) != MUIO:
        return None
    return write_repaired_case(
        model.data, model.case_run, inputs.mapped.dataset, outcome.results, folder, model.backstops
    )


def write_model_outcome(outcome: ModelOutcome, folder: Path) -> None:
    inputs = outcome.inputs
    write_csv(folder / "original_slices.csv", inputs.mapped.old.table())
    if outcome.dataset:
        write_sliced(outcome.dataset, inputs.equations, outcome.structure, folder)
    if outcome.results:
        write_results(outcome.results, folder / "results")
    if outcome.plan and (replay := outcome.plan.replay):
        write_table(folder / "plan.csv", capacity_table(outcome.plan).rename(columns=str))
        write_replay(replay.worst, folder / "replay")
        for name, table in replay_tables(replay).items():
            write_table(folder / "replay" / f"{name}.csv", table)
        (folder / "yearly").mkdir()
        for name, table in yearly_tables(outcome).items():
            write_table(folder / "yearly" / f"{name}.csv", table)
        for year, hours in replay.hours.items():
            write_hours(folder / "replay" / f"hours_{year}.csv", hours)
        if replay.credits is not None:
            write_csv(folder / "ReserveMarginTagTechnology.csv", _tags(outcome, replay.credits))
    if tested := outcome.test_replay:
        write_replay(tested.worst, folder / "replay" / "test_years")
        write_table(folder / "replay" / "test_years" / "by_year.csv", tested.years)
    if outcome.repair:
        write_csv(folder / "replay" / "droughts.csv", outcome.repair.droughts)
        if outcome.repair.targets:
            write_table(folder / "targets.csv", targets_table(outcome))


def targets_table(outcome: ModelOutcome) -> pd.DataFrame:
    """The cost of each target, and the last year's capacities. NaN where no plan meets it."""
    assert outcome.repair is not None, "targets are compared in a repair"
    inputs, grid, rows = outcome.inputs, outcome.inputs.mapped.grid, dict[float, Any]()
    for share, found in outcome.repair.targets.items():
        rows[share] = {"cost": float("nan")}
        if found:
            built = grid.table(found[1].built, ("REGION", "TECHNOLOGY", "YEAR"))
            capacities = power_capacities(inputs, Sizes(grid, {"NewCapacity": built}))
            rows[share] = {"cost": found[0]} | {f"capacity:{n}": k for n, k in capacities.items()}
    return pd.DataFrame.from_dict(rows, "index").rename_axis("max_unserved_share")


def _tags(outcome: ModelOutcome, credits: pd.DataFrame) -> pd.DataFrame:
    layout, sets = outcome.inputs.layout, outcome.inputs.mapped.dataset.sets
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
        tables |= {"targets": targets_table(outcome)} if outcome.repair.targets else {}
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
