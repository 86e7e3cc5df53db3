"""One year's solutions in the terms of any OSeMOSYS model: capacities, activities, demands."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from ...arrays import Floats
from ...dataset.costs import in_service
from ...dataset.dataset import Dataset
from ...dataset.grid import DataGrid
from ...dataset.lessons import Item
from ...dataset.standard import known_definitions
from ...guessing.modes import Mode
from ...hourly.formulation import YearBlocks
from ...joint_solver.block import BlockSolution
from ...joint_solver.block_cut import derive_cut
from ...joint_solver.problem import Block
from ...model.network.scope import HourlyScope, RegionMember
from .optimum import Optimum, Solved, measure_utilisation

NEGLIGIBLE = 1e-4
"""A weight is left out if, at the size of the demand, it is less than this share of its cut."""

Quantity = tuple[str, tuple[int, ...]]
"""An `Item`, with places for members."""


class HeldPlan:
    """The quantities of the plan that a data set holds, by kind and with the year last."""

    def __init__(self, dataset: Dataset) -> None:
        dense = (grid := DataGrid(dataset)).dense
        self._sets = grid.dataset.sets
        self.values = {
            "Capacity": dense("ResidualCapacity")
            + in_service(grid, dense("HeldNewCapacity"), dense("OperationalLife")),
            "Storage": dense("ResidualStorageCapacity") * grid.has("ResidualStorageCapacity")
            + in_service(grid, dense("HeldNewStorageCapacity"), dense("OperationalLifeStorage")),
            "Activity": dense("HeldActivity"),
            "Demand": np.maximum(dense("SpecifiedAnnualDemand"), dense("AccumulatedAnnualDemand")),
        }

    def name(self, figures: Mapping[Quantity, float]) -> dict[Item, float]:
        named = {}
        for (kind, places), value in figures.items():
            pairs = zip(known_definitions()[f"Learnt{kind}"].indices[1:], places, strict=True)
            named[kind, tuple(self._sets[index][place] for index, place in pairs)] = float(value)
        return named


class YearTerms:
    def __init__(self, optimum: Optimum, year: YearBlocks, held: HeldPlan) -> None:
        self._optimum, self._year, self._hours, self._held = optimum, year, year.hours, held
        self._planned = {kind: own[..., year.hours.year] for kind, own in held.values.items()}
        self._columns = defaultdict[int, dict[Quantity, float]](dict)
        for column, quantity, ratio in self._list_columns():
            self._columns[column][quantity] = ratio

    @cached_property
    def wires(self) -> set[Item]:
        places = (place for place in self._hours.capacity if is_wire(self._hours.scope, place))
        return set(self._held.name({("Capacity", place): 0.0 for place in places}))

    def measure(self, solved: Solved, values: Floats) -> dict[Item, float]:
        """The held plan, moved as far as these yearly values are from the optimum's.

        Capacity that no hour uses is left out, or more demand would ask for more of it.
        """
        hours, moved = self._hours, values - self._optimum.solution.values
        amounts, used = defaultdict[Quantity, float](float), measure_utilisation(solved, values)
        for kind, own in self._planned.items():
            amounts |= {(kind, tuple(at)): own[*at] for at in np.argwhere(own).tolist()}
        for place, term in zip(hours.scope.stores, hours.sizes, strict=True):
            amounts["Storage", place] += 0.0 if term.column is None else moved[term.column]
        for place, term in hours.capacity.items():
            if term.column is not None:
                amounts["Capacity", place] += moved[term.column]
                amounts["Capacity", place] *= used[term.column]
        for pool, flows in self._year.flows.items() if moved.any() else ():
            pairs = zip(solved, flows, strict=True)
            total = sum(
                block.share * moved[list(flow.activity)].sum() for (block, _), flow in pairs
            )
            total += sum(amounts["Activity", key] for key in pool.modes)
            sizes = [max(amounts["Capacity", key[:2]], 1e-12) for key in pool.modes]
            for key, size in zip(pool.modes, sizes, strict=True):
                amounts["Activity", key] = total * size / sum(sizes)
        return self._held.name({key: value for key, value in amounts.items() if value > 0})

    def weigh(self, priced: Solved) -> dict[Item, float]:
        """The weights of the cut at these prices, in units of demand."""
        hours, scope, weights = self._hours, self._hours.scope, defaultdict[Quantity, float](float)
        backstops = [
            mode
            for mode in scope.all_modes
            if mode.key[:2] in scope.switched_off and not scope.treatment(mode.technology)
        ]
        for block, solution in priced:
            cut = derive_cut(block, _price_idle_flows(block, solution))
            for column, weight in cut.weights.items():
                for quantity, ratio in self._columns[column].items():
                    weights[quantity] += weight * ratio
            prices = solution.prices[: len(block.loads), :-1].clip(min=0)
            demands = dict(self._price_demands(block, prices))
            with_reserve = max(cut.right / (sum(demands.values()) or np.inf), 1.0)
            for place, worth in demands.items():
                weights["Demand", place] -= with_reserve * worth / self._planned["Demand"][place]
            for mode in backstops:  # The hours have none. One that runs all year is a last resort.
                for node, ratio in hours.net(mode).items():
                    weights["Activity", mode.key] += ratio * prices[hours.node[node]].mean()
        asked = -sum(min(w * self._planned[kind][at], 0) for (kind, at), w in weights.items())
        kept = (q for q, w in weights.items() if abs(w) * self._size(q) > NEGLIGIBLE * asked > 0)
        return self._held.name({key: weights[key] * hours.scale / asked for key in kept})

    def list_floors(self, amounts: Mapping[Item, float]) -> Iterator[dict[Item, float]]:
        """Weights for what a cut hardly prices, and what nothing else can stand in for.

        Wires that alone feed a node keep their ratio to what they carry. Free generators, which the
        hours size afterwards, keep their size.
        """
        hours, scope, name = self._hours, self._hours.scope, self._held.name
        feeding = defaultdict[int, list[tuple[Mode, float]]](list)
        for mode in (mode for modes in scope.plants.values() for mode in modes):
            for node, ratio in hours.net(mode).items():
                feeding[hours.node[node]] += [(mode, ratio)] * (ratio > 0)
        units = scope.dense("CapacityToActivityUnit")
        for fed in feeding.values():
            if all(m.key[:2] in hours.capacity and is_wire(scope, m.key[:2]) for m, _ in fed):
                sizes = name({("Capacity", m.key[:2]): r * units[m.key[:2]] for m, r in fed})
                carried = name({("Activity", m.key): r for m, r in fed})
                peak, mean = (
                    sum(w * amounts.get(item, 0.0) for item, w in own.items())
                    for own in (sizes, carried)
                )
                if mean > NEGLIGIBLE * hours.scale:
                    yield sizes | {item: -r * peak / mean for item, r in carried.items()}
        for place in sorted(scope.generators - hours.capacity.keys()):
            if self._planned["Capacity"][place] > 0:
                yield name({("Capacity", place): 1.0})

    def _size(self, quantity: Quantity) -> float:
        """How large it might be."""
        (kind, place), size = quantity, self._hours.scale
        if kind == "Capacity":
            size /= self._hours.scope.dense("CapacityToActivityUnit")[place] or 1.0
        return float(max(size, self._planned[kind][place]))

    def _list_columns(self) -> Iterator[tuple[int, Quantity, float]]:
        """Each yearly column that the hours read, with how much of it goes with a quantity."""
        hours, part = self._hours, self._optimum.formulation.part
        values = self._optimum.solution.values
        stores = zip(hours.scope.stores, hours.sizes, strict=True)
        for kind, terms in (("Capacity", hours.capacity.items()), ("Storage", stores)):
            yield from ((t.column, (kind, at), 1.0) for at, t in terms if t.column is not None)
        for place, dam in hours.dams.items():
            capacity, water = part.capacity(place, hours.year), dam.inflow.column or 0
            yield capacity, ("Capacity", place), 1.0
            if water == capacity:
                continue
            if values[water] < 0.999 * part.upper[water]:
                yield water, ("Capacity", place), values[water] / (values[capacity] or 1.0)
            else:  # The limit on its activity is its water.
                yield from ((water, ("Activity", m.key), 1.0) for m in hours.scope.plants[place])
        for pool, flows in self._year.flows.items():
            # Alike plants have one weight, and that of each weather year is its share of it.
            for column in {flow.activity[0] for flow in flows if flow.activity}:
                yield from ((column, ("Activity", key), 1.0) for key in pool.modes)
        for key, series in hours.followers.items():
            mean = self._optimum.activity[*key, hours.year]
            is_shaped = len(series) > 1 and mean > NEGLIGIBLE * hours.scale
            for own in (term.column for term in series if term.column is not None):
                yield own, ("Activity", key), values[own] / mean if is_shaped else 1.0

    def _price_demands(
        self, block: Block, prices: Floats
    ) -> Iterator[tuple[tuple[int, int], float]]:
        """What each final demand is worth. A block's loads have the year's terms, in order."""
        hours = self._hours
        for place, terms in hours.demand.items():
            row = hours.node[place]
            pairs = zip(hours.loads[row], block.loads[row], strict=True)
            if own := [term for given, term in pairs if given.column is None and given in terms]:
                yield place, sum(t.scale * float(t.shape @ prices[row]) for t in own) / block.hours


def is_wire(scope: HourlyScope, place: RegionMember) -> bool:
    """Whether a plant neither generates nor stores."""
    stores = any(mode.from_storage or mode.to_storage for mode in scope.plants[place])
    return not (stores or place in scope.generators)


def _price_idle_flows(block: Block, solution: BlockSolution) -> BlockSolution:
    """With a cost for each flow that cannot run, since an edit may let it. Any gives a true cut."""
    costs, prices = dict(solution.costs), solution.prices
    for flow in (flow for plant in block.plants for flow in plant.flows if flow not in costs):
        gains = sum((value * prices[row] for row, value in flow.gives.items()), 0 * prices[0])
        costs[flow] = float(np.median(gains))
    return replace(solution, costs=costs)
