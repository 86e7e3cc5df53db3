"""The pathway job: curves, then each scenario, its replays and its OSeMOSYS parameters."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from ...errors import InfeasibleError
from ...stopwatch import Stopwatch
from ...study.pathway import Scenario
from .budget import meet_carbon_budget
from .curves import HourlyShapes, OffGridError, make_curves
from .dispatch import Operator
from .inputs import PathwayInputs
from .prices import build_store_terms
from .replay import Fleet, replay_fleets
from .sector import Sector
from .simulation import ScenarioRun, simulate


@dataclass(frozen=True)
class Pathways:
    """All that a pathway study found, from which its result and its page are made."""

    inputs: PathwayInputs
    operators: Mapping[bool, Operator]
    """By whether their curves have storage."""
    runs: Mapping[str, ScenarioRun]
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
        power = self.inputs.sector.power
        asked = {(n, year) for n, run in self.runs.items() for year in run.scenario.replay_years}
        failed = {year for name, year in asked if (name, year, "simulated") not in self.fleets}
        return sorted(failed.intersection(power.years.tolist())) if power else []


def find_pathways(inputs: PathwayInputs, watch: Stopwatch) -> Pathways:
    """Make the curves, simulate each scenario on them, and replay the years that it asks for."""
    sector, runs, fleets = inputs.sector, {}, dict[tuple[str, int, str], Fleet]()
    notes = list(inputs.notes)
    with watch.stage("curves", "Making the residual load curves"):
        operators = {
            stored: build_operator(sector, inputs.shares, stored) for stored in (False, True)
        }
    for name, scenario in inputs.scenarios.items():
        with watch.stage("simulation", f"Simulating {name}"):
            runs[name] = _run_scenario(name, operators[scenario.storage], scenario)
        for year in sorted(set(scenario.replay_years)):
            with watch.stage("replay", f"Replaying and optimising {year} of {name}"):
                found, remarks = replay_fleets(inputs, runs[name], year)
            fleets |= {(name, year, kind): fleet for kind, fleet in found.items()}
            notes += [f"{name}: {remark}" for remark in remarks]
    return Pathways(inputs, operators, runs, fleets, (*notes, *_note_initial_orders(runs)))


def build_operator(sector: Sector, shares: Floats, storage: bool) -> Operator:
    """Make a sector's curves on this grid of shares, and the operator that runs fleets on them."""
    record = sector.record
    weather = HourlyShapes(
        sector.demand_shape,
        {name: record[name] / record[name].mean() for name in sector.sources},
        record.time.month.to_numpy(np.int64),
        sector.shapes(storage),
    )
    terms = build_store_terms(sector, sector.store) if storage and sector.store else None
    return Operator(sector, make_curves(weather, shares, terms))


def _run_scenario(name: str, operator: Operator, scenario: Scenario) -> ScenarioRun:
    try:
        if scenario.carbon_budget is None:
            return simulate(operator, scenario)
        return meet_carbon_budget(operator, scenario, scenario.carbon_budget)
    except (InfeasibleError, OffGridError) as error:
        raise type(error)(f"Scenario '{name}': {error}") from None


def _note_initial_orders(runs: Mapping[str, ScenarioRun]) -> list[str]:
    added = {
        name: run.years[0].capacity.sum() - sum(plant.given[0] for plant in run.sector.plants)
        for name, run in runs.items()
    }
    if (most := max(added.values())) < 1e-6 or any(run.sector.limits for run in runs.values()):
        return []
    return [
        "The existing plant is too little for the first year's peak, its reserve margin and any "
        f"minimum capacities, so investors start with up to {most:,.4g} GW more, all new."
    ]
