"""The facts about each technology from which its part in a model is guessed."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from ..dataset.grid import DataGrid
from . import names
from .guess import Guess
from .modes import Mode, read_modes
from .placeholders import PLACEHOLDER_COST
from .shapes import is_steady
from .slice_layout import find_slice_layout
from .slices import NIGHT_SHARE, count_sunrises

POSSIBLE_BACKSTOP_COST, CERTAIN_BACKSTOP_COST = 999.0, 9999.0
"""Running costs at which a supply may be a backstop, and at which it surely is."""
BACKSTOP_COST_RATIO = 20
"""A backstop also costs this many times the usual supply, whatever the currency."""
LEAST_HEAT_RATE = 1.5
"""A thermal plant burns at least this much for each unit that it makes. A boiler burns less."""


@dataclass(frozen=True)
class Technology:
    """A technology of one region that makes something. Fuels are positions in their set."""

    region: int
    place: int
    name: str
    modes: list[Mode]
    factors: Floats
    """Its CapacityFactor by slice, over the years in which it has one."""
    availability: float
    running_cost: float
    capital_cost: float
    has_store: bool

    @property
    def inputs(self) -> set[int]:
        return {fuel for mode in self.modes for fuel in mode.inputs}

    @property
    def outputs(self) -> set[int]:
        return {fuel for mode in self.modes for fuel in mode.outputs}

    @cached_property
    def efficiency(self) -> float:
        """The most that it gives for what it takes, in any mode and year."""
        ratios = [
            sum(map(np.max, mode.outputs.values())) / max(map(np.max, mode.inputs.values()))
            for mode in self.modes
            if any(ratio.max() > 0 for ratio in mode.inputs.values())
        ]
        return float(max(ratios, default=np.inf))


class Survey:
    """What a model's data shows about its technologies, fuels and seasons."""

    def __init__(self, grid: DataGrid) -> None:
        self.grid, self.sets = grid, grid.dataset.sets
        self.fuels = list(map(str, self.sets["FUEL"]))
        self.shares = grid.dense("YearSplit")[:, 0] / grid.dense("YearSplit")[:, 0].sum()
        self.technologies = _survey_technologies(grid)
        self.backstops = self._find_backstops()
        self.makers: dict[int, list[Technology]] = {fuel: [] for fuel in range(len(self.fuels))}
        """By fuel, without the backstops."""
        for technology in self.technologies:
            if technology.name not in self.backstops:
                for fuel in technology.outputs:
                    self.makers[fuel].append(technology)
        self.seasons = self._find_seasons()
        """The season of each slice, if anything tells."""

    def burns(self, technology: Technology) -> bool:
        """Whether it takes anything but sun, wind, water or another gift of nature."""
        return not all(map(self._is_free, technology.inputs))

    def is_thermal(self, technology: Technology) -> bool:
        return self.burns(technology) and technology.efficiency <= 1 / LEAST_HEAT_RATE

    def follows_nature(self, technology: Technology) -> bool:
        """Whether it burns nothing, and yet cannot run at will."""
        is_limited = technology.factors.min() < 1 or technology.availability < 1
        return is_limited and not self.burns(technology)

    def is_dark_at_night(self, technology: Technology) -> bool:
        """Whether it gives next to nothing for a part of every season, unlike a river that dries
        up."""
        factors = technology.factors
        dark = pd.Series(factors < NIGHT_SHARE * factors.max())
        seasons = np.zeros(len(dark)) if self.seasons is None else self.seasons
        return bool(dark.groupby(seasons).any().all() and 0.15 < self.shares @ dark < 0.85)

    def varies_within_seasons(self, technology: Technology) -> bool:
        if self.seasons is None:
            return False
        return not all(is_steady(technology.factors[self.seasons == s]) for s in set(self.seasons))

    def _find_seasons(self) -> Ints | None:
        """The season of each slice: by the model's layout or, failing that, one for each
        sunrise."""
        if layout := find_slice_layout(self.grid):
            return layout[0]["season"].to_numpy()
        days = Counter(
            count_sunrises(t.factors < NIGHT_SHARE * t.factors.max()) for t in self.technologies
        )
        for count, _ in days.most_common():
            if count > 1 and len(self.shares) % count == 0:
                return np.arange(count).repeat(len(self.shares) // count)
        return None

    def _is_free(self, fuel: int) -> bool:
        """Whether a fuel is a gift of nature, such as sunlight or a river's water."""
        if names.is_electricity(self.fuels[fuel]):
            return False
        if any(maker.inputs for maker in self.makers[fuel]):
            return names.recognise_resource(self.fuels[fuel]) == names.HYDRO
        if named := names.recognise_resource(self.fuels[fuel]):
            return named != names.OTHER
        return all(
            maker.running_cost <= PLACEHOLDER_COST and not any(m.emissions for m in maker.modes)
            for maker in self.makers[fuel]
        )

    def _find_backstops(self) -> dict[str, Guess]:
        supplies = [one for one in self.technologies if not one.inputs and not one.has_store]
        costs = [
            one.running_cost
            for one in supplies
            if one.running_cost > PLACEHOLDER_COST and not names.is_backstop(one.name)
        ]
        usual = sorted(costs)[(len(costs) - 1) // 4] if len(costs) > 1 else 0.0
        found = {}
        for one in supplies:
            is_named = names.is_backstop(one.name)
            cost = max(one.running_cost, one.capital_cost / 100)
            if (is_named and cost >= POSSIBLE_BACKSTOP_COST / 10) or cost >= max(
                POSSIBLE_BACKSTOP_COST, BACKSTOP_COST_RATIO * usual
            ):
                is_sure = is_named or cost >= CERTAIN_BACKSTOP_COST
                found[one.name] = Guess(
                    "backstop",
                    (one.name,),
                    "supply from nothing at a prohibitive cost"
                    + (", and named so" if is_named else ""),
                    "" if is_sure else "If this is a real import, take it out of `backstops`.",
                )
        return found


def _survey_technologies(grid: DataGrid) -> list[Technology]:
    modes: dict[tuple[int, int], list[Mode]] = defaultdict(list)
    for mode in read_modes(grid):
        modes[mode.key[:2]].append(mode)
    factors, availability = grid.dense("CapacityFactor"), grid.dense("AvailabilityFactor")
    running, capital = grid.dense("VariableCost"), grid.dense("CapitalCost")
    found = []
    for key, own in modes.items():
        if making := [mode for mode in own if mode.outputs]:
            given = factors[key].any(axis=0) & (factors[key] != 1).any(axis=0)
            technology = Technology(
                *key,
                name=str(grid.dataset.sets["TECHNOLOGY"][key[1]]),
                modes=making,
                factors=factors[key][:, given if given.any() else slice(None)].mean(axis=1),
                availability=float(availability[key].max()),
                running_cost=min(float(np.median(running[mode.key])) for mode in making),
                capital_cost=float(np.median(capital[key])),
                has_store=any(mode.to_storage or mode.from_storage for mode in own),
            )
            found.append(technology)
    return found
