"""The page and the terminal summary of the `pathway` job."""

import pandas as pd

from ...pathway.costs import COMPONENTS
from ...pathway.job import Pathways
from ...pathway.result import PathwayResult
from ..page import Page, Section
from ..terminal import aligned, paragraph
from ..words import amount, count, percent
from .curves import cheapest_of_each_profile, curve_sections
from .scenarios import scenario_sections

SHARES_TOLD = (0.1, 0.4)


def pathway_text(result: PathwayResult) -> str:
    return f"{paragraph([_verdict(result), *_lead(result)])}\n\n{aligned(_scenario_table(result))}"


def pathway_page(found: Pathways, result: PathwayResult) -> Page:
    overview = Section(
        "Scenarios",
        "Investors see each year's costs and the recent trend of demand, and no further. The tax "
        "is that of its first year. Emissions and discounted cost are of all the years, and the "
        "cost leaves out the tax.",
        [_scenario_table(result)],
    )
    return Page(
        title=f"Study: {found.inputs.name}",
        verdict=_verdict(result),
        sections=[overview, *curve_sections(found, result), *scenario_sections(result)],
        lead=_lead(result),
        notes=result.notes,
    )


def _verdict(result: PathwayResult) -> str:
    scenarios, last = result.summary["scenarios"], result.summary["last_year"]
    shares = sorted(scenario["variable_share"] for scenario in scenarios.values())
    span = " to ".join(dict.fromkeys(percent(share) for share in (shares[0], shares[-1])))
    return (
        f"In {count(len(shares), 'scenario')}, wind and solar generate {span} of power in {last}."
    )


def _lead(result: PathwayResult) -> list[str]:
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


def _scenario_table(result: PathwayResult) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Scenario": name,
            "Tax USD/t": amount(scenario["carbon_tax"], 3),
            "CO2 Mt": amount(scenario["emissions"]),
            "Cost MUSD": amount(scenario["discounted_cost"]),
            f"Wind, solar {result.summary['last_year']}": percent(scenario["variable_share"]),
            "Most unserved": percent(scenario["unserved_share"]),
        }
        for name, scenario in result.summary["scenarios"].items()
    )
