"""The carbon tax that keeps a scenario within its budget."""

from contextlib import suppress

from ..errors import InfeasibleError
from ..study.pathway import Scenario
from .curves import OffGridError
from .dispatch import Operator
from .simulation import Run, simulate

TAXES_TRIED = (0.0, 30.0, 120.0, 500.0, 2000.0, 10_000.0)
PRECISION = 0.005
"""Of the tax, as a share of itself."""


def within_budget(operator: Operator, scenario: Scenario, budget: float) -> Run:
    """The run with the lowest tax found whose emissions are at most the budget."""
    from scipy.optimize import brentq

    runs: dict[float, Run] = {}

    def excess(tax: float) -> float:
        if tax not in runs:
            runs[tax] = simulate(operator, scenario.model_copy(update={"carbon_tax": tax}))
        return float(runs[tax].emissions.sum()) - budget

    if excess(low := TAXES_TRIED[0]) <= 0:
        return runs[low]
    hint = " Higher taxes take wind or solar past the last of pathway.shares."
    with suppress(OffGridError):
        for high in TAXES_TRIED[1:]:
            if excess(high) <= 0:
                brentq(excess, low, high, xtol=0.01, rtol=PRECISION)
                break
            low = high
        hint = ""
    if met := [tax for tax in runs if excess(tax) <= 0]:
        return runs[min(met)]
    best = min(runs, key=excess)
    raise InfeasibleError(
        f"no carbon tax meets the carbon_budget of {budget:,.6g} Mt. Of the taxes tried, up to "
        f"{max(runs):,g} USD/t, {best:,g} USD/t gave the least: {budget + excess(best):,.6g} Mt. "
        f"Raise the budget, or allow cleaner plant.{hint}"
    )
