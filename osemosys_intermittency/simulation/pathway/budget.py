"""The carbon tax that keeps a scenario within its budget."""

from ...errors import InfeasibleError
from ...study.pathway import Scenario
from .dispatch import Operator
from .simulation import ScenarioRun, simulate
from .taxes import TAXES_TRIED, search_taxes


def meet_carbon_budget(operator: Operator, scenario: Scenario, budget: float) -> ScenarioRun:
    """Search for the lowest tax at which all years together emit at most `budget` Mt of CO2.

    Returns the run at that tax.
    """
    runs: dict[float, ScenarioRun] = {}

    def excess(tax: float) -> float:
        runs[tax] = simulate(operator, scenario.model_copy(update={"carbon_tax": tax}))
        return float(runs[tax].emissions.sum()) - budget

    tried = search_taxes(excess)
    if met := [tax for tax, over in tried.items() if over <= 0]:
        return runs[min(met)]
    best = min(tried, key=tried.__getitem__)
    hint = ""
    if max(tried) < TAXES_TRIED[-1]:
        hint = (
            " Higher taxes could not be tried, since they take wind or solar past the last of "
            "pathway.shares. Add a higher share there."
        )
    raise InfeasibleError(
        f"no carbon tax meets the carbon_budget of {budget:,.6g} Mt. Of the taxes tried, up to "
        f"{max(tried):,g} USD/t, {best:,g} USD/t gave the least: {budget + tried[best]:,.6g} Mt. "
        f"Raise the budget, or allow cleaner plant.{hint}"
    )
