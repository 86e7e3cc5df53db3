"""The page of the `pathway` job."""

from ...pathway.job import Pathways
from ...pathway.result import PathwayResult
from ..page import Page, Section
from . import words
from .curves import curve_sections
from .scenarios import scenario_sections


def pathway_page(found: Pathways, result: PathwayResult) -> Page:
    overview = Section(
        "Scenarios",
        "Investors see each year's costs and the recent trend of demand, and no further. The tax "
        "is the scenario's own in its first year, and the highest includes what a cap on CO2 "
        "implies. Emissions and discounted cost are the power sector's over all the years, and "
        "the cost leaves out the tax.",
        [words.scenario_table(result)],
    )
    return Page(
        title=f"Study: {found.inputs.name}",
        verdict=words.verdict(found, result),
        sections=[overview, *scenario_sections(result), *curve_sections(found, result)],
        lead=words.lead(found, result),
        tone="bad" if words.failings(found, result) else "plain",
        notes=result.notes,
    )
