"""The page of the `pathway` job."""

from ...simulation.pathway.job import Pathways
from ...simulation.pathway.result import PathwayResult
from ..page import Page, Section
from . import words
from .curves import build_curve_sections
from .scenarios import build_scenario_sections


def build_pathway_page(found: Pathways, result: PathwayResult) -> Page:
    overview = Section(
        "Scenarios",
        "Investors decide year by year. They know that year's costs and the recent trend of "
        "demand, and nothing of the future. 'Tax' is the scenario's carbon tax in the year in "
        "which it starts. 'Highest' is the highest in any year, including the price of CO2 that a "
        "cap on emissions implies. CO2 and cost are totals for the power sector over all the "
        "years. The cost is discounted, and leaves out the tax.",
        [words.tabulate_scenarios(result)],
    )
    power = found.inputs.sector.power
    scenarios = build_scenario_sections(result, power.layout if power else None)
    return Page(
        title=f"Study: {found.inputs.name}",
        verdict=words.write_verdict(found, result),
        sections=[overview, *scenarios, *build_curve_sections(found, result)],
        lead=words.write_lead(found, result),
        tone="bad" if words.list_failings(found, result) else "plain",
        notes=result.notes,
    )
