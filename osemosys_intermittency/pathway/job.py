"""The pathway job: curves, then each scenario, its replays and its OSeMOSYS parameters."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..errors import InfeasibleError
from ..planning.one_year import Commands
from ..planning.stopwatch import Stopwatch
from ..study.pathway import Scenario
from .budget import within_budget
from .curves import OffGridError, Weather, make_curves
from .dispatch import Operator
from .hours import Fleet, replayed_fleets
from .inputs import PathwayInputs
from .model_hours import ModelYear
from .prices import store_terms
from .sector import Sector
from .simulation import Run, simulate


@dataclass(frozen=True)
class Pathways:
    inputs: PathwayInputs
    operators: Mapping[bool, Operator]
    """On the curves with storage, and on those without."""
    runs: Mapping[str, Run]
    fleets: Mapping[tuple[str, int, str], Fleet]
    """By scenario, year, and `simulated` or `optimised`."""
    notes: tuple[str, ...]

    @property
    def storage_cases(self) -> tuple[bool, ...]:
        """Without storage and, if a store pays anywhere on the grid, with it."""
        plain, stored = (self.operators[storage].curves.figures for storage in (False, True))
        return (False,) if np.array_equal(plain, stored) else (False, True)

    @property
    def failed_replays(self) -> list[int]:
        """The years of a model that were to be replayed, and have no dispatch."""
        limits = self.inputs.sector.limits
        asked = {(n, year) for n, run in self.runs.items() for year in run.scenario.replay_years}
        failed = {year for name, year in asked if (name, year, "simulated") not in self.fleets}
        return sorted(failed.intersection(limits.sector.years.tolist())) if limits else []


def find_pathways(inputs: PathwayInputs, commands: Commands, watch: Stopwatch) -> Pathways:
    sector, runs, fleets = inputs.sector, {}, dict[tuple[str, int, str], Fleet]()
    notes = list(inputs.notes)
    with watch.stage("curves", "Making the residual load curves"):
        operators = {stored: operator_of(sector, inputs.shares, stored) for stored in (False, True)}
    for name, scenario in inputs.scenarios.items():
        with watch.stage("simulation", f"Simulating {name}"):
            runs[name] = _run(name, operators[scenario.storage], scenario)
        for year in sorted(set(scenario.replay_years)):
            with watch.stage("replay", f"Replaying and optimising {year} of {name}"):
                found, remarks = _replayed(inputs, runs[name], year, commands)
            fleets |= {(name, year, kind): fleet for kind, fleet in found.items()}
            notes += [f"{name}: {remark}" for remark in remarks]
    return Pathways(inputs, operators, runs, fleets, (*notes, *_on_the_start(runs)))


def operator_of(sector: Sector, shares: Floats, storage: bool) -> Operator:
    record = sector.record
    weather = Weather(
        sector.demand_shape,
        {name: record[name] / record[name].mean() for name in sector.sources},
        record.time.month.to_numpy(np.int64),
        sector.shapes(storage),
    )
    terms = store_terms(sector, sector.store) if storage and sector.store else None
    return Operator(sector, make_curves(weather, shares, terms))


def _run(name: str, operator: Operator, scenario: Scenario) -> Run:
    try:
        if scenario.carbon_budget is None:
            return simulate(operator, scenario)
        return within_budget(operator, scenario, scenario.carbon_budget)
    except (InfeasibleError, OffGridError) as error:
        raise type(error)(f"Scenario '{name}': {error}") from None


def _replayed(
    inputs: PathwayInputs, run: Run, date: int, commands: Commands
) -> tuple[dict[str, Fleet], list[str]]:
    if (limits := run.sector.limits) is None:
        return replayed_fleets(run, date, inputs)
    if date not in limits.sector.years:
        return {}, [f"{date} is not replayed, as the model has no data for it."]
    return ModelYear(inputs, run, limits, date - int(run.sector.years[0])).fleets(commands)


def _on_the_start(runs: Mapping[str, Run]) -> list[str]:
    added = {
        name: run.years[0].capacity.sum() - sum(plant.given[0] for plant in run.sector.plants)
        for name, run in runs.items()
    }
    if (most := max(added.values())) < 1e-6 or any(run.sector.limits for run in runs.values()):
        return []
    return [
        "The existing plant does not meet the first year's peak, reserve and least capacities, so "
        f"investors start with up to {most:,.4g} GW more, all new."
    ]
