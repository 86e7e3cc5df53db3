"""Benders cuts for one bus: conditions on capacities that every adequate plan meets.

For any prices p(t) >= 0 and any values m(t) of stored energy, every dispatch of every plan x has

    running cost + sum p(t) unserved(t) >= sum p(t) demand(t) - sum x_i v_i

where v_i, a technology's marginal value, is the most that 1 GW of it can earn at those prices. So a
cut is valid however rough its prices are. Those of a plan's optimal dispatch make it tight there.
"""

from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..joint_solver.cut import Cut
from . import one_store, several_stores
from .budget import UnservedBudget
from .dispatch import find_highest_cost
from .events import find_runs
from .system import PowerSystem, Store, sort_by_merit

LEAST_STORE_SIZE = 1e-7
"""A store that is not built gets this share of mean demand, so that it has a marginal value."""
SCARCITY_SHARE = 0.01
"""The hours priced above this share of the highest price date a cut's critical periods."""


def find_feasibility_cut(system: PowerSystem, budget: UnservedBudget) -> Cut[str]:
    """The feasibility cut that this plan is furthest from. An inadequate plan violates it."""
    free = system.without_costs()
    prices = _find_prices(free, 1.0, float(budget.energy.sum()))
    cut = derive_bus_cut(free, *prices, budget, is_optimality=False)
    if not budget.is_yearly or cut.violation(system.capacities, budget.energy) > 0:
        return cut
    prices = several_stores.find_prices(
        sort_by_merit(free), _size_unbuilt_stores(free), 1.0, 0.0, budget
    )
    return derive_bus_cut(free, *prices, budget, is_optimality=False)


def find_optimality_cut(system: PowerSystem, budget: UnservedBudget, expected: float) -> Cut[str]:
    """An optimality cut that shows this plan's running cost to be above `expected`, if it is.

    A plan that needs all its budget prices shedding above any other supply. One with some to
    spare could shed to save fuel, and its best cut has a lower price. The cut's strength is
    concave in that price, so the search goes down until it weakens.
    """
    best, strength = None, -np.inf
    for shed_cost in _list_shed_costs(system):
        prices = _find_prices(system, shed_cost, expected + shed_cost * budget.energy.sum())
        cut = derive_bus_cut(system, *prices, budget, is_optimality=True)
        cost = cut.violation(system.capacities, budget.energy)
        if best and cost < strength:
            break
        best, strength = cut, cost
        if cost > expected:
            break
    assert best is not None, "there is always one price"
    if strength > expected or not budget.is_yearly:
        return best
    # Each year's budget has a price of its own.
    merit, stores = sort_by_merit(system), _size_unbuilt_stores(system)
    dearest = find_highest_cost(merit, stores)
    prices = several_stores.find_prices(merit, stores, dearest, expected, budget)
    return derive_bus_cut(system, *prices, budget, is_optimality=True)


def _list_shed_costs(system: PowerSystem) -> list[float]:
    """What the last unit of demand can cost to serve, dearest first."""
    merit = sort_by_merit(system)
    direct = [0.0, *merit.costs.tolist()]
    stored = [cost / s.efficiency + s.cost for cost in direct for s in system.stores]
    dearest = find_highest_cost(merit, system.stores)
    return sorted({dearest, *direct, *stored} - {0.0}, reverse=True)


def _find_prices(
    system: PowerSystem, shed_cost: float, compare_with: float
) -> tuple[Floats, Floats]:
    merit, stores = sort_by_merit(system), _size_unbuilt_stores(system)
    if len(stores) > 1:
        return several_stores.find_prices(merit, stores, shed_cost, compare_with)
    if not stores:
        return one_store.find_marginal_cost(merit, merit.net_load, shed_cost), np.empty(0)
    price, value = one_store.find_prices(merit, stores[0], shed_cost)
    return price, value[None]


def _size_unbuilt_stores(system: PowerSystem) -> tuple[Store, ...]:
    least = LEAST_STORE_SIZE * system.demand.mean()
    return tuple(replace(store, capacity=max(store.capacity, least)) for store in system.stores)


def derive_bus_cut(
    system: PowerSystem, price: Floats, values: Floats, budget: UnservedBudget, is_optimality: bool
) -> Cut[str]:
    """The cut of any hourly prices of electricity and values of stored energy."""
    marginal_values = {
        g.name: _dot(g.availability, price if g.must_run else np.maximum(price - g.cost, 0))
        for g in system.generators
    }
    for store, value in zip(system.stores, values, strict=True):
        selling = np.maximum(price - store.cost - value, 0).sum()
        buying = np.maximum(value - price / store.efficiency, 0).sum()
        holding = np.maximum(np.roll(value, -1) - value, 0).sum()
        marginal_values[store.name] = float(selling + buying + store.hours * holding)
    shed_prices = np.maximum.reduceat(price, budget.starts)
    periods = find_runs(
        np.zeros(0, bool) if is_optimality else price > SCARCITY_SHARE * price.max()
    )
    return Cut(_dot(system.demand, price), marginal_values, shed_prices, is_optimality, periods)


def _dot(series: Floats, price: Floats) -> float:
    """Without BLAS, whose threads would make the last digits depend on the machine."""
    return float((series * price).sum())
