"""A pathway study in plain words, for the terminal and the page alike."""

from collections.abc import Iterator

import pandas as pd

from ...errors import listing
from ...pathway.costs import COMPONENTS
from ...pathway.job import Pathways
from ...pathway.result import PathwayResult
from ..limits import not_kept, passed_limits
from ..terminal import aligned, paragraph
from ..words import amount, count, percent, spans
from .curves import cheapest_of_each_profile

SHARES_TOLD = (0.1, 0.4)
ROUNDING = 1e-7


def pathway_text(found: Pathways, result: PathwayResult) -> str:
    text = paragraph([verdict(found, result), *lead(found, result)])
    return f"{text}\n\n{aligned(scenario_table(result))}"


def verdict(found: Pathways, result: PathwayResult) -> str:
    scenarios, last = result.summary["scenarios"], result.summary["last_year"]
    shares = sorted(scenario["variable_share"] for scenario in scenarios.values())
    span = " to ".join(dict.fromkeys(percent(share) for share in (shares[0], shares[-1])))
    text = f"In {count(len(shares), 'scenario')}, wind and solar generate {span} of power in {last}"
    text += ", on stand-in weather" * found.inputs.sector.record.stand_in
    faults = failings(found, result)
    return f"{text}, but {' and '.join(faults)}." if faults else f"{text}."


def failings(found: Pathways, result: PathwayResult) -> list[str]:
    faults = not_kept(one for run in found.runs.values() for _, one in run.passed)
    unserved = [scenario["unserved_share"] for scenario in result.summary["scenarios"].values()]
    replayed = [f.figures["unserved_share"] for k, f in found.fleets.items() if k[2] == "simulated"]
    if (most := max(unserved + replayed)) > found.inputs.target.max_unserved_share + ROUNDING:
        faults.append(f"up to {percent(most)} of a year's demand is unserved")
    if found.failed_replays:
        faults.append(f"the fleet of {spans(found.failed_replays)} could not be replayed")
    return faults


def lead(found: Pathways, result: PathwayResult) -> list[str]:
    """The sentences under the verdict."""
    return [*_limits(found), *_rule(found), *_replays(result), *_integration(result)]


def scenario_table(result: PathwayResult) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Scenario": name,
            "Tax USD/t": amount(scenario["carbon_tax"], 3),
            "Highest": amount(scenario["highest_carbon_tax"], 3),
            "CO2 Mt": amount(scenario["emissions"]),
            "Cost MUSD": amount(scenario["discounted_cost"]),
            f"Wind, solar {result.summary['last_year']}": percent(scenario["variable_share"]),
            "Most unserved": percent(scenario["unserved_share"]),
        }
        for name, scenario in result.summary["scenarios"].items()
    )


def _limits(found: Pathways) -> Iterator[str]:
    for name, run in found.runs.items():
        if phrases := passed_limits(run.passed):
            yield f"Not kept in '{name}': {listing(phrases, 6)}."
    if found.inputs.sector.limits:
        other = "other " * any(run.passed for run in found.runs.values())
        yield (
            f"On one bus, the model's {other}yearly limits on capacity, activity, fuel and "
            "emissions are kept."
        )
    if left_out := found.inputs.left_out:
        yield f"Left out: {'; '.join(left_out)}."


def _rule(found: Pathways) -> Iterator[str]:
    if names := [name for name, run in found.runs.items() if not run.scenario.build_what_pays]:
        yield (
            f"In {listing(names, 4)}, orders only restore firm capacity. That rule leans to wind "
            "and solar, and makes their share swing as vintages close: quote no single year."
        )


def _replays(result: PathwayResult) -> Iterator[str]:
    """The last year of each scenario that was replayed."""
    for name, scenario in result.summary["scenarios"].items():
        for year, fleets in list(scenario["replay_years"].items())[-1:]:
            own, best = fleets["simulated"], fleets.get("optimised")
            text = (
                f"Replayed hour by hour, the fleet of '{name}' in {year} leaves "
                f"{percent(own['unserved_share'])} of demand unserved"
            )
            if best:
                text += (
                    f", with {percent(own['variable_share'])} from wind and solar against the "
                    f"optimiser's {percent(best['variable_share'])}"
                )
            yield f"{text}."


def _integration(result: PathwayResult) -> list[str]:
    """What the next MWh of each variable plant costs to integrate, at a low and a high share."""
    costs, lines = cheapest_of_each_profile(result), []
    stored = costs[costs["with_storage"] == costs["with_storage"].any()]
    for name, rows in stored.groupby("technology", sort=False):
        parts = rows.set_index("share")[list(COMPONENTS)].iloc[1:]
        near = parts.index.get_indexer(SHARES_TOLD, method="nearest")
        told = [
            f"{amount(part.sum(), 2)} USD/MWh at {percent(share)} of demand, above all for "
            + part.idxmax().replace("_", " ")
            for share, part in parts.iloc[sorted(set(near))].iterrows()
        ]
        lines.append(f"Integrating more {name} costs {', and '.join(told)}.")
    return lines
