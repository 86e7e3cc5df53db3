"""Faults that public model files are known to have, found by what their equations say."""

import re
from collections.abc import Iterator, Sequence

from .statements import Statement, find_outermost

_SALVAGE = {"SalvageValueStorage", "DiscountedSalvageValueStorage"}
_CANCELLED = re.compile(r"(CapitalCostStorage\[[^;]*?)-\1")


def find_faults(statements: Sequence[Statement], title: str) -> tuple[str, ...]:
    """A warning for each fault. The equations are left as they are."""
    found = [
        *_check_renewable_target(statements),
        *_check_storage_cost(statements),
        *_check_depreciation(statements),
    ]
    return tuple(f"Warning: in {title}, {fault}" for fault in found)


def _check_renewable_target(statements: Sequence[Statement]) -> Iterator[str]:
    for one in statements:
        if one.kind != "constraint" or not one.words & {"RETagFuel", "RETagTechnology"}:
            continue
        rates = sum(word.startswith(("RateOfActivity", "RateOfProduction")) for word in one.body)
        if rates > one.body.count("YearSplit") and "TIMESLICE" not in one.indices:
            yield (
                f"the renewable target ({one.name}) lacks YearSplit on one side. Any "
                "REMinProductionTarget is then multiplied by about the number of slices, so "
                "re-slicing changes the target and can make the model infeasible. Multiply each "
                "rate in that constraint by YearSplit[l,y], or use the bundled model."
            )


def _check_depreciation(statements: Sequence[Statement]) -> Iterator[str]:
    salvage = [
        one for one in statements if one.kind == "constraint" and "SalvageValue" in one.words
    ]
    is_declared = any(one.name == "DepreciationMethod" for one in statements)
    if is_declared and salvage and not any("DepreciationMethod" in one.words for one in salvage):
        yield (
            "the salvage value of technologies takes no notice of DepreciationMethod. Data that "
            "asks for a straight line (2) gets a sinking fund, and so a lower objective."
        )


def _check_storage_cost(statements: Sequence[Statement]) -> Iterator[str]:
    """Find the faults in how the objective counts the cost of stores.

    Models that keep their accounts in variables, as the long code does, have none of these.
    """
    objective = next((one for one in statements if one.kind == "minimize"), None)
    if objective is None or "CapitalCostStorage" not in objective.words:
        return
    formula = "".join(objective.body)
    if _CANCELLED.search(formula):
        yield (
            "the capital cost of storage cancels itself in the objective, so stores are free. "
            "The second of the two equal terms should be their discounted salvage value."
        )
        return
    if fault := _find_salvage_fault(formula, statements):
        yield (
            f"the salvage value of storage {fault}, so a store that outlives the last year costs "
            "too much. The bundled model credits it."
        )
    if _is_inside_sum_over_technologies(objective, "CapitalCostStorage"):
        yield (
            "the cost of storage is inside the objective's sum over technologies, so it is counted "
            "once for each technology. Move it out of that sum."
        )


def _find_salvage_fault(formula: str, statements: Sequence[Statement]) -> str:
    if "NetInvestment[" in formula:  # The bundled model's cost of investing is net of salvage.
        return ""
    signs = re.search(r"([-+]+)\(*(?:Discounted)?SalvageValueStorage\[", formula)
    is_worked_out = any(
        one.kind == "constraint"
        and one.words & _SALVAGE
        and one.words & {"CapitalCostStorage", "CapitalInvestmentStorage"}
        for one in statements
    )
    problems = []
    if signs and signs[1].count("-") % 2 == 0:
        problems.append("has the wrong sign")
    if "SalvageValueStorage" not in formula:
        problems.append("is missing from the objective")
    elif not is_worked_out:
        problems.append("is never worked out")
    return " and ".join(problems)


def _is_inside_sum_over_technologies(objective: Statement, name: str) -> bool:
    """Whether the name is in a term of the objective that opens with such a sum."""
    words = [token.text for token in objective.rest]
    signs = [place for place, token in find_outermost(objective.rest) if token.text in ("+", "-")]
    term = words[max((place for place in signs if place < words.index(name)), default=0) :]
    return "}" in term and "TECHNOLOGY" in term[: term.index("}")]
