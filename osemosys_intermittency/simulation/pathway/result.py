"""What `pathway` gives back to a program, and the files that hold the same."""

import re
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from ...dataset.results import write_results
from ...result import Result
from .dispatch import Operator
from .export import export_parameters
from .job import Pathways
from .simulation import ScenarioRun
from .tables import tabulate_curves, tabulate_integration_costs, tabulate_plants, tabulate_years

TABLES = ("curves", "integration_costs", "years", "technologies", "fleets")


@dataclass(frozen=True, kw_only=True)
class PathwayResult(Result):
    """What `pathway` returns. Each table holds the same as the CSV file of its name."""

    curves: pd.DataFrame = field(repr=False)
    integration_costs: pd.DataFrame = field(repr=False)
    years: pd.DataFrame = field(repr=False)
    technologies: pd.DataFrame = field(repr=False)
    fleets: pd.DataFrame = field(repr=False)
    """The simulated and the optimised fleet in each of the `replay_years`."""
    parameters: Mapping[str, Mapping[str, pd.DataFrame]] = field(repr=False)
    """OSeMOSYS parameters in otoole's layout, by scenario and name."""


def build_result(found: Pathways) -> PathwayResult:
    def stack_by_storage(table: Callable[[Operator], pd.DataFrame]) -> pd.DataFrame:
        cases = {storage: table(found.operators[storage]) for storage in found.storage_cases}
        return pd.concat(cases, names=["with_storage"]).reset_index(0).reset_index(drop=True)

    def stack_by_scenario(table: Callable[[ScenarioRun], pd.DataFrame]) -> pd.DataFrame:
        tables = {name: table(run) for name, run in found.runs.items()}
        return pd.concat(tables, names=["scenario"]).reset_index()

    plans = {key: fleet.plan for key, fleet in found.fleets.items()}
    names, years = ["scenario", "year", "fleet"], stack_by_scenario(tabulate_years)
    fleets = pd.concat(plans, names=names).reset_index() if plans else pd.DataFrame(columns=names)
    return PathwayResult(
        summary=_summarise(found, years),
        curves=stack_by_storage(tabulate_curves),
        integration_costs=stack_by_storage(tabulate_integration_costs),
        years=years,
        technologies=stack_by_scenario(tabulate_plants),
        fleets=fleets,
        parameters={
            name: export_parameters(run, found.inputs.destination)
            for name, run in found.runs.items()
        },
        notes=found.notes,
    )


def write_result(result: PathwayResult, folder: Path) -> None:
    write_results({name: getattr(result, name) for name in TABLES}, folder)
    for scenario, parameters in result.parameters.items():
        write_results(parameters, folder / result.summary["scenarios"][scenario]["parameters"])


def _summarise(found: Pathways, years: pd.DataFrame) -> dict[str, Any]:
    sector, scenarios = found.inputs.sector, {}
    for number, (name, run) in enumerate(found.runs.items(), start=1):
        own = years[years["scenario"] == name]
        discount = (1 + sector.discount_rate) ** -(sector.years - sector.years[0]).astype(float)
        replays: dict[str, dict[str, Any]] = {}
        for (scenario, year, kind), fleet in found.fleets.items():
            if scenario == name:
                capacity = {"capacity": fleet.plan["capacity_gw"].to_dict()}
                replays.setdefault(str(year), {})[kind] = capacity | fleet.figures
        scenarios[name] = {
            "carbon_tax": run.scenario.carbon_tax,
            "emissions": float(own["emissions_mt"].sum()),
            "discounted_cost": float(own["annual_cost_musd"] @ discount),
            "unserved_share": float((own["unserved_twh"] / own["demand_twh"]).max()),
            "variable_share": float(own["variable_share"].iloc[-1]),
            "capacity": dict(zip(sector.names, run.years[-1].capacity.tolist(), strict=True)),
            "replay_years": replays,
            "highest_carbon_tax": float(own["carbon_tax"].max()),
            "limits_passed": [{"year": year, **asdict(one)} for year, one in run.exceeded],
            # The number keeps apart names that a file system would take for the same.
            "parameters": f"osemosys/{number}_{re.sub(r'[^0-9A-Za-z-]', '_', name)}",
        }
    return {
        "first_year": int(sector.years[0]),
        "last_year": int(sector.years[-1]),
        "left_out": list(found.inputs.left_out),
        "scenarios": scenarios,
    }
