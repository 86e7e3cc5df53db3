"""The cheapest use of a single store, exactly, in a few passes over the hours.

The marginal value of stored energy is always the cost of some plant, or of shedding, with or
without the loss on charging. Between two such values lies a band in which the store knows what to
do in every hour: discharge in place of all that is dearer, and charge from all that is cheap
enough. Each band is therefore a plain greedy store, and together they give the optimum and prices.
"""

import numpy as np

from ..arrays import Floats
from .cyclic import find_cyclic_levels, follow_curves_cyclically, mark_running_out
from .kernel import follow_curves
from .system import MeritOrder, Store


def optimise_levels(
    merit: MeritOrder, store: Store, shed_cost: float, start: float | None
) -> Floats:
    """The level at the end of each hour. `start` is a share of the store, or None if cyclic."""
    _, changes = _list_bands(merit, store, shed_cost)
    # A band's rule curve is the level below which the marginal value is above that band.
    curves = np.array([_find_rule_curve(change, store, start is None) for change in changes])
    curves[0] = store.energy
    if start is not None:
        return follow_curves(changes, curves, start * store.energy)
    return follow_curves_cyclically(changes, curves, store.energy)


def find_prices(merit: MeritOrder, store: Store, shed_cost: float) -> tuple[Floats, Floats]:
    """The price of each hour and the value of energy in store, at the cyclic optimum."""
    widths, changes = _list_bands(merit, store, shed_cost)
    value = np.zeros(len(merit.net_load))
    for width, change in zip(widths, changes, strict=True):
        value += width * mark_running_out(change, store.energy)

    def price_if(store_gives: float) -> Floats:
        return find_marginal_cost(merit, merit.net_load - store_gives, shed_cost)

    # The store sets the price, unless it is idle or at full power either way.
    price = np.clip(price_if(0.0), value * store.efficiency, value + store.cost)
    price = np.clip(price, price_if(store.capacity), price_if(-store.capacity / store.efficiency))
    return price, value


def find_marginal_cost(merit: MeritOrder, load: Floats, shed_cost: float) -> Floats:
    """The cost of the last unit of `load`: nothing in surplus, a plant's, or that of shedding."""
    steps = (load > 0) + (load > merit.available.cumsum(axis=0)).sum(axis=0)
    return np.minimum([0.0, *merit.costs, shed_cost], shed_cost)[steps]


def _list_bands(merit: MeritOrder, store: Store, shed_cost: float) -> tuple[Floats, Floats]:
    """The width of each band of value, and the change of level that it wants in each hour."""
    top = max(shed_cost - store.cost, 0.0)
    edges = np.unique(
        np.clip([0.0, top, *(merit.costs - store.cost), *(merit.costs / store.efficiency)], 0, top)
    )
    changes = []
    for value in (edges[:-1] + edges[1:]) / 2:
        cheap = merit.available[merit.costs < value * store.efficiency].sum(axis=0)
        cheaper_than_store = merit.available[merit.costs < value + store.cost].sum(axis=0)
        gain = np.clip((cheap - merit.net_load) * store.efficiency, 0, store.capacity)
        changes.append(gain - np.clip(merit.net_load - cheaper_than_store, 0, store.capacity))
    return np.diff(edges), np.array(changes)


def _find_rule_curve(change: Floats, store: Store, is_cyclic: bool) -> Floats:
    """What the store must hold after each hour to make all later changes: greedy, backwards."""
    backwards = -change[::-1]
    if is_cyclic:
        return find_cyclic_levels(backwards, store.energy)[::-1]
    # Nothing is needed after the last hour: an extra hour that empties the store says so.
    return find_cyclic_levels(np.append(-store.energy, backwards), store.energy)[:0:-1]
