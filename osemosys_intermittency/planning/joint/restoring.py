"""Which of the hourly problem's shortcuts a solution shows to be wrong, and so must be put back."""

from dataclasses import replace

import numpy as np

from ...arrays import Floats, Ints
from ...dataset.costs import in_service, technology_costs
from ...hourly.certificate.certify import Certificate
from ...hourly.certificate.schedule import TOLERANCE
from ...hourly.options import Restored
from ...hourly.other_sectors import find_reference
from ...hourly.row_kinds import RowKind
from ...hourly.shortcuts import find_broken_rows, name_limit
from ...model.network.scope import RegionMember
from ..loop import GAP, LARGE_PROBLEM
from .hourly import HourlyModel, PlanDispatch
from .repair import Repaired

MUCH_DEARER = 3.0
"""A shortage is priced again if some supply may cost this many times what it was priced at."""
NOTICEABLE_TOKENS = 2e-4
"""A token cost matters if it adds up to this share of all electricity at the cost scale."""
_BY_SLICE = (
    RowKind.CAPACITY,
    RowKind.BALANCE,
    RowKind.OWN_BY_SLICE,
    RowKind.STORE_RATE,
    RowKind.OTHER,
)


def restore_by_forecast(model: HourlyModel) -> Restored:
    """Token costs that other sectors' use will add up to something, so that no solve is in vain.

    Only a large model is worth that forecast.
    """
    scope, options = model.scope, model.make_options()
    if len(scope.plants) * len(scope.flat) * len(options.years) <= LARGE_PROBLEM:
        return model.restored
    if (activity := find_reference(model.basis, replace(options, operates=False))) is None:
        return model.restored
    used = activity[:, : scope.costless.shape[1]].sum(axis=2) * scope.costless[..., None]
    costs = (scope.prices.capacity_costs * used) @ scope.discounts
    demand = scope.dense("SpecifiedAnnualDemand")[:, sorted(scope.counted)].sum(axis=(0, 1))
    usual = scope.cost_scale * (demand + model.basis.end_uses.likely_take) @ scope.discounts
    costly = {(r, t) for r, t in np.argwhere(costs > NOTICEABLE_TOKENS * usual).tolist()}
    return replace(model.restored, technologies=model.restored.technologies | costly)


def restore_by_solution(
    model: HourlyModel, dispatched: PlanDispatch, shed_price: float, is_planned: bool
) -> Restored:
    """What can be told without the certificate. The plan was found at `shed_price`."""
    translated, restored, target = (
        model.translated,
        model.restored,
        dispatched.options.target or 0.0,
    )
    broken = find_broken_rows(translated, model.basis.placeholders, dispatched.values)
    limits = restored.limits | {name_limit(translated, row) for row in broken.tolist()}
    years = dispatched.years.values()
    is_short = not all(year.meets(target, dispatched.options.each_year) for year in years)
    is_dear = (
        is_short
        and model.scope.prices.find_highest(is_planned)
        > (MUCH_DEARER if is_planned else 0.5) * shed_price
    )
    is_uneven = bool(target) and any(
        year.shares[0] <= target and year.find_dark_nodes(target) for year in years
    )
    return replace(
        restored,
        limits=limits,
        dear_supply=restored.dear_supply or is_dear,
        nodes=restored.nodes or is_uneven,
    )


def restore_by_certificate(
    model: HourlyModel,
    dispatched: PlanDispatch,
    certificate: Certificate,
    counted: Floats,
    allowed: float,
) -> Restored:
    """The solver knew the cost of the `counted` new capacity. The rest may cost `allowed`."""
    restored, own, scope = model.restored, certificate.translated, model.scope
    rows = np.array([one.row for one in certificate.failures if one.kind == "row"], np.int64)
    kinds = {one.kind for one in certificate.failures}
    is_failed = np.isin(np.arange(len(own.kinds)), rows)
    places = zip(
        *(own.places(is_failed, name)[rows].tolist() for name in ("REGION", "TECHNOLOGY")),
        strict=True,
    )
    free = {
        (max(r, 0), t)
        for r, t in places
        if 0 <= t < scope.costless.shape[1] and scope.costless[r, t]
    }
    more = replace(
        restored,
        technologies=restored.technologies
        | free
        | _find_costly(model, certificate, counted, allowed),
        store_rates=restored.store_rates or "store rate" in kinds,
    )
    by_slice = rows[
        np.isin(own.kinds[rows], _BY_SLICE)
        & ~np.isin(rows, _find_exceeded(model, dispatched, certificate, rows))
    ]
    if more.technologies != restored.technologies or not len(by_slice) or dispatched.is_enlarged:
        return more
    if len(model.slices) < len(scope.mapped.old.names):
        return replace(more, own_slices=True)
    return replace(
        more,
        own_slices=True,
        metered=restored.metered | _find_plants_in(model, certificate, by_slice),
    )


def allow_uncounted(dispatched: PlanDispatch, repaired: Repaired | None) -> float:
    """What the capacity that seemed free may cost: next to nothing or, if the study is large or
    asks for a wide gap, what is left of that."""
    if repaired is None:  # A token cost stays one in a plan that costs next to nothing besides.
        return TOLERANCE / 2 * max(dispatched.power_cost, dispatched.reference_cost)
    gap = repaired.gap_asked * dispatched.power_cost
    left = max(gap - (dispatched.cost - repaired.proven), gap / 10)
    if repaired.gap_asked > GAP:
        return left
    return min(left, TOLERANCE / 2 * max(abs(dispatched.cost), dispatched.power_cost))


def price_uncounted(model: HourlyModel, certificate: Certificate, counted: Floats) -> Floats:
    """By region and technology, the cost of what seemed free and is built beyond `counted`."""
    scope, grid = model.scope, model.scope.mapped.grid
    built = (certificate.plan.built - counted) * scope.costless[..., None]
    standing, idle = (
        in_service(grid, built, scope.dense("OperationalLife")),
        0 * scope.dense("VariableCost"),
    )
    emissions = np.zeros(grid.shape(["REGION", "TECHNOLOGY", "EMISSION", "YEAR"]))
    costs = technology_costs(grid, built, standing, idle, emissions)
    return costs["DiscountedCostByTechnology"].sum(axis=2)


def _find_costly(
    model: HourlyModel, certificate: Certificate, counted: Floats, allowed: float
) -> set[RegionMember]:
    costs = price_uncounted(model, certificate, counted)
    if np.abs(costs).sum() <= allowed:
        return set()
    return {
        (r, t)
        for r, t in np.argwhere(np.abs(costs) > allowed / np.count_nonzero(costs) / 2).tolist()
    }


def _find_exceeded(
    model: HourlyModel, dispatched: PlanDispatch, certificate: Certificate, rows: Ints
) -> list[int]:
    """Those of these rows that are on capacities alone, which no dispatch can mend."""
    names = {model.translated.matrix.row_names[row] for row in dispatched.exceeded.tolist()}
    return [row for row in rows.tolist() if certificate.translated.matrix.row_names[row] in names]


def _find_plants_in(model: HourlyModel, certificate: Certificate, rows: Ints) -> set[RegionMember]:
    """The plants in these rows or, if there is none, those that share a fuel with other sectors."""
    scope, own = model.scope, certificate.translated
    is_in = np.isin(own.columns("RateOfActivity"), own.definitions.expand(rows)[0].indices).sum(
        axis=(1, 3, 4)
    )
    if named := {place for place in scope.plants if is_in[place]} - model.restored.metered:
        return named
    return {
        place
        for place, modes in scope.plants.items()
        if any({*mode.inputs, *mode.outputs} - scope.hourly_fuels for mode in modes)
    }
