"""What each technology takes and gives in each mode. Members are positions in their sets."""

from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from ..arrays import Floats
from ..dataset.costs import annuity
from ..dataset.dataset import VALUE
from ..dataset.grid import DataGrid

LONGEST_CHAIN = 12
"""How many technologies a fuel's price is followed through."""
USUAL_RATE, USUAL_LOAD_FACTOR = 0.06, 0.5
"""The discount rate and the load factor at which technologies are costed to compare them."""
MAIN_INPUT = 0.3
"""A fuel is a main input if it is at least this share of all that a mode takes."""

Vertex = TypeVar("Vertex")


@dataclass(frozen=True)
class Mode:
    """One mode of operation of a technology in a region. Each ratio is given for every year."""

    region: int
    technology: int
    mode: int
    inputs: dict[int, Floats] = field(default_factory=dict)
    outputs: dict[int, Floats] = field(default_factory=dict)
    emissions: dict[int, Floats] = field(default_factory=dict)
    to_storage: dict[int, Floats] = field(default_factory=dict)
    from_storage: dict[int, Floats] = field(default_factory=dict)

    @property
    def key(self) -> tuple[int, int, int]:
        return self.region, self.technology, self.mode

    @property
    def main_inputs(self) -> set[int]:
        """What it runs on, as against a little cooling water or electricity for its pumps."""
        taken = {fuel: ratio.max() for fuel, ratio in self.inputs.items()}
        largest = max(map(np.max, self.outputs.values()), default=0.0)
        least = MAIN_INPUT * max(sum(taken.values()), min(largest, 1.0) / 2)
        return {fuel for fuel, ratio in taken.items() if ratio >= least}


_RATIOS = {
    "inputs": ("InputActivityRatio", "FUEL"),
    "outputs": ("OutputActivityRatio", "FUEL"),
    "emissions": ("EmissionActivityRatio", "EMISSION"),
    "to_storage": ("TechnologyToStorage", "STORAGE"),
    "from_storage": ("TechnologyFromStorage", "STORAGE"),
}


def read_modes(grid: DataGrid) -> list[Mode]:
    """Every mode that takes, gives, emits or stores anything."""
    (years,) = grid.shape(["YEAR"])
    modes: dict[tuple[int, int, int], Mode] = {}
    for attribute, (name, of) in _RATIOS.items():
        rows = grid.sparse(name)
        places = rows[["REGION", "TECHNOLOGY", "MODE_OF_OPERATION", of]].to_numpy().tolist()
        when = rows["YEAR"].tolist() if "YEAR" in rows else [slice(None)] * len(rows)
        for (r, t, m, member), year, value in zip(places, when, rows[VALUE].tolist(), strict=True):
            ratios = getattr(modes.setdefault((r, t, m), Mode(r, t, m)), attribute)
            ratios.setdefault(member, np.zeros(years))[year] = value
    return [modes[key] for key in sorted(modes)]


def find_running_costs(
    grid: DataGrid,
    modes: list[Mode],
    unpriced: set[tuple[int, int]],
    extra: Floats | None = None,
    choose: Callable[..., Floats] = np.fmin.reduce,
    tax: Floats | float = 0.0,
) -> dict[tuple[int, int, int], Floats]:
    """The cost of a unit of each mode's activity, by year, with emissions and cheapest fuel.

    `unpriced` holds the regions and fuels whose price is left to the dispatch. `extra` is a
    further cost by region, technology and year, and `choose` picks a fuel's price from its offers.
    `tax` is added to the penalties on emissions.
    """
    variable, penalty = grid.dense("VariableCost"), grid.dense("EmissionsPenalty") + tax
    own = {
        mode.key: variable[mode.key]
        + (0.0 if extra is None else extra[mode.key[:2]])
        + sum(ratio * penalty[mode.region, e] for e, ratio in mode.emissions.items())
        for mode in modes
    }
    costs = own
    for _ in range(LONGEST_CHAIN):
        offers = defaultdict(list)
        for mode in modes:
            for fuel, ratio in mode.outputs.items():
                offer = np.divide(costs[mode.key], ratio, out=ratio + np.nan, where=ratio > 0)
                offers[mode.region, fuel].append(offer)
        price = {
            fuel: np.nan_to_num(choose(given))
            for fuel, given in offers.items()
            if fuel not in unpriced
        }
        costs = {
            mode.key: own[mode.key]
            + sum(ratio * price.get((mode.region, f), 0.0) for f, ratio in mode.inputs.items())
            for mode in modes
        }
    return costs


def find_annuities(lives: Floats) -> Floats:
    """The share of an investment that each year of its life repays, at the usual rate."""
    return (1 + USUAL_RATE) / annuity(np.array(USUAL_RATE), lives.clip(min=1))


def find_capacity_costs(grid: DataGrid) -> Floats:
    """By region, technology and year: what capacity costs for each unit of activity, roughly."""
    shares = find_annuities(grid.dense("OperationalLife"))
    yearly = shares[..., None] * grid.dense("CapitalCost") + grid.dense("FixedCost")
    output = USUAL_LOAD_FACTOR * grid.dense("CapacityToActivityUnit")
    return yearly / np.where(output > 0, output, 1.0)[..., None]


def find_reachable(starts: set[Vertex], steps: Collection[tuple[Vertex, Vertex]]) -> set[Vertex]:
    """These, and all that some chain of steps leads to from them."""
    reached = set(starts)
    while further := {target for source, target in steps if source in reached} - reached:
        reached |= further
    return reached
