"""A pathway study in plain words, for the terminal and the page alike."""

from collections.abc import Iterator

import pandas as pd

from ...errors import listing
from ...simulation.pathway.costs import COMPONENTS
from ...simulation.pathway.job import Pathways
from ...simulation.pathway.result import PathwayResult
from ..limits import describe_breaches, name_breaches
from ..terminal import align_table, wrap_text
from ..words import amount, count, percent, spans
from .curves import select_cheapest_plants

SHARES_TOLD = (0.1, 0.4)
"""A low and a high share of demand, at which the lead quotes integration costs."""
ROUNDING = 1e-7
"""A share of demand by which a replay may exceed its target through the solver's tolerance."""


def write_pathway_text(found: Pathways, result: PathwayResult) -> str:
    text = wrap_text([write_verdict(found, result), *write_lead(found, result)])
    return f"{text}\n\n{align_table(tabulate_scenarios(result))}"


def write_verdict(found: Pathways, result: PathwayResult) -> str:
    scenarios, last = result.summary["scenarios"], result.summary["last_year"]
    shares = sorted(scenario["variable_share"] for scenario in scenarios.values())
    span = " to ".join(dict.fromkeys(percent(share) for share in (shares[0], shares[-1])))
    text = f"In {count(len(shares), 'scenario')}, wind and solar generate {span} of power in {last}"
    if found.inputs.sector.record.stand_in:
        text += ", on stand-in weather"
    if found.inputs.sector.record.built:
        text += ", on demand built from typical days"
    faults = list_failings(found, result)
    return f"{text}, but {' and '.join(faults)}." if faults else f"{text}."


def list_failings(found: Pathways, result: PathwayResult) -> list[str]:
    """The clauses of the verdict on what went wrong: limits exceeded, shortage, failed replays."""
    faults = name_breaches(one for run in found.runs.values() for _, one in run.exceeded)
    unserved = [scenario["unserved_share"] for scenario in result.summary["scenarios"].values()]
    simulated = [fleet for (*_, kind), fleet in found.fleets.items() if kind == "simulated"]
    replayed = [fleet.figures["unserved_share"] for fleet in simulated]
    if (most := max(unserved + replayed)) > found.inputs.target.max_unserved_share + ROUNDING:
        faults.append(f"up to {percent(most)} of a year's demand is unserved")
    if found.failed_replays:
        faults.append(f"the fleet of {spans(found.failed_replays)} could not be replayed")
    return faults


def write_lead(found: Pathways, result: PathwayResult) -> list[str]:
    """The sentences under the verdict."""
    return [
        *_describe_limits(found),
        *_describe_order_rule(found),
        *_describe_replays(result),
        *_describe_integration_costs(result),
    ]


def tabulate_scenarios(result: PathwayResult) -> pd.DataFrame:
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


def _describe_limits(found: Pathways) -> Iterator[str]:
    for name, run in found.runs.items():
        if phrases := describe_breaches(run.exceeded):
            yield f"Not kept in '{name}': {listing(phrases, 6)}."
    if found.inputs.sector.limits:
        other = "other " if any(run.exceeded for run in found.runs.values()) else ""
        yield (
            f"With all regions taken as one bus, the model's {other}yearly limits on capacity, "
            "activity, fuel and emissions are kept."
        )
    if left_out := found.inputs.left_out:
        yield f"Left out: {'; '.join(left_out)}."


def _describe_order_rule(found: Pathways) -> Iterator[str]:
    if names := [name for name, run in found.runs.items() if not run.scenario.build_what_pays]:
        yield (
            f"In {listing(names, 4)}, orders only restore firm capacity (`build_what_pays: "
            "false`). That rule favours wind and solar, and their share swings up and down as old "
            "plant closes. So do not quote the figure of any single year."
        )


def _describe_replays(result: PathwayResult) -> Iterator[str]:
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


def _describe_integration_costs(result: PathwayResult) -> list[str]:
    """What the next MWh of each variable plant costs to integrate, at a low and a high share."""
    costs, lines = select_cheapest_plants(result), []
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
