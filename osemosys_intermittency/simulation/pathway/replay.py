"""A simulated fleet, replayed hour by hour beside the optimiser's plan for its year."""

from dataclasses import dataclass

import pandas as pd

from ...conversions import TWH_PER_GW_YEAR
from ...errors import IntermittencyError
from ...model.bus.bus import tabulate_costs
from ...planning.monitor import Ending, as_a_step
from ...planning.outcome import AssessedPlan
from ...planning.stages import run_study
from ...solvers.problem import SolverChoice
from ...stopwatch import Stopwatch
from ..one_year import replay_fleet, sum_yearly_output
from ..power_sector import PowerSector
from .inputs import PathwayInputs
from .model_replay import ModelYear
from .simulation import ScenarioRun
from .system_replay import build_priced_system, convert_system_year


@dataclass(frozen=True)
class Fleet:
    """A fleet and the figures of its replay.

    Hydro and must-run plant are left out, since the simulated and the optimised fleet share them.
    """

    plan: pd.DataFrame
    figures: dict[str, float]


def replay_fleets(
    read: PathwayInputs, run: ScenarioRun, date: int
) -> tuple[dict[str, Fleet], list[str]]:
    """The `simulated` fleet of a year and the `optimised`, and a note on any that is missing."""
    sector, index = run.sector, date - int(run.sector.years[0])
    system = build_priced_system(run, run.years[index], index)
    if sector.power and date not in sector.power.years:
        return {}, [f"{date} is not replayed, as the model has no data for it."]
    if sector.power:
        year = ModelYear(read, run, sector.power, index)
        standing, free, built, share_left = year.fix_fleet(), year.allow_building(), None, 1.0
    elif converted := convert_system_year(read, run, index, system):
        standing, built, share_left = converted
        free = standing
    else:
        return {}, [f"In {date}, hydro and must-run plant leave no demand to replay."]

    def sum_up(plan: AssessedPlan) -> Fleet:
        assert plan.replay, "a study with profiles has a replay"
        power, replay = sector.power or PowerSector(standing), plan.replay.worst
        roles = [role for role in power.layout.roles if role.kind in ("generator", "discharging")]
        size = plan.sizes.capacity[..., 0]
        gw = {power.name(r): size[r.mode.key[:2]] * power.gw_per_capacity(r) for r in roles}
        output = dict.fromkeys(gw, 0.0) | sum_yearly_output(replay)
        table = tabulate_costs(system, gw, output)
        variable = sum(output[name] for name, one in system.generators.items() if one.profile)
        taken_off = (1 - share_left) * sector.mean_demand[index] * TWH_PER_GW_YEAR
        generated = sum(output[name] for name in power.generators) + taken_off
        figures = {
            "annual_cost": float(table["annual_cost_musd"].sum()),
            "unserved_share": replay.unserved_share * share_left,
            "lole_hours_per_year": replay.lole_hours_per_year,
            "wasted_share": replay.wasted_share,
            "variable_share": float(variable / (generated or 1.0)),
        }
        return Fleet(table, figures)

    try:
        fleets = {"simulated": sum_up(replay_fleet(standing, built))}
    except IntermittencyError as failure:
        return {}, [f"Warning: the fleet of {date} could not be replayed. {failure}"]
    try:
        with as_a_step():
            best = run_study(free, SolverChoice(), Stopwatch())
    except IntermittencyError as failure:
        return fleets, [f"The optimiser has no plan for {date}: {failure}"]
    assert best.plan and best.repair, "a study with a target has both"
    if (ending := best.repair.ending) is not Ending.MET:
        return fleets, [f"The optimiser has no plan for {date}: its status is {ending.value}."]
    return fleets | {"optimised": sum_up(best.plan)}, []
