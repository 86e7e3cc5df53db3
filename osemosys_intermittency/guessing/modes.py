"""What each technology takes and gives in each mode. Members are positions in their sets."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Floats
from ..dataset.dataset import VALUE
from ..dataset.grid import DataGrid

LONGEST_CHAIN = 12
"""How many technologies a fuel's price is followed through."""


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
    grid: DataGrid, modes: list[Mode], unpriced: set[tuple[int, int]]
) -> dict[tuple[int, int, int], Floats]:
    """The cost of a unit of each mode's activity, by year, with emissions and cheapest fuel.

    `unpriced` holds the regions and fuels whose price is left to the dispatch.
    """
    variable, penalty = grid.dense("VariableCost"), grid.dense("EmissionsPenalty")
    own = {
        mode.key: variable[mode.key]
        + sum(ratio * penalty[mode.region, e] for e, ratio in mode.emissions.items())
        for mode in modes
    }
    costs = own
    for _ in range(LONGEST_CHAIN):
        offers = defaultdict(list)
        for mode in modes:
            for fuel, ratio in mode.outputs.items():
                offer = np.divide(costs[mode.key], ratio, out=ratio + np.inf, where=ratio > 0)
                offers[mode.region, fuel].append(offer)
        price = {
            fuel: np.nan_to_num(np.min(given, axis=0), posinf=0.0)
            for fuel, given in offers.items()
            if fuel not in unpriced
        }
        costs = {
            mode.key: own[mode.key]
            + sum(ratio * price.get((mode.region, f), 0.0) for f, ratio in mode.inputs.items())
            for mode in modes
        }
    return costs
