"""The facts about each technology from which its part in a model is guessed."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from ..dataset.grid import DataGrid
from ..study.model import ExistingModel
from ..study.patterns import matches_any
from . import names
from .guess import Guess
from .modes import Mode, find_capacity_costs, find_running_costs, read_modes
from .placeholders import is_round_placeholder
from .shapes import is_steady
from .slice_layout import find_slice_layout
from .slices import NIGHT_SHARE, count_sunrises

TOKEN_COST = 1e-3
"""A cost below this share of the typical one stands for none. Models write 0.0001 in place of 0."""
BACKSTOP_COST_RATIO = 20.0
"""A supply with no telling name is a backstop if it costs this many times another source of its
fuel, and the typical technology too."""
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
    capacity_cost: float
    """For each unit of activity, as `running_cost` is."""
    least_capacity_cost: float
    """In any year. A plant may be barred by its cost until it is ready."""
    can_be_built: bool
    stands: bool
    """Whether it has any ResidualCapacity."""
    has_store: bool

    @property
    def inputs(self) -> set[int]:
        return {fuel for mode in self.modes for fuel in mode.inputs}

    @property
    def main_inputs(self) -> set[int]:
        """A plant's fuel is among them, however much more cooling water it takes."""
        return {
            fuel
            for mode in self.modes
            for fuel, ratio in mode.inputs.items()
            if fuel in mode.main_inputs or ratio.max() >= LEAST_HEAT_RATE
        }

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
    """What a model's data shows about its technologies, fuels and seasons.

    `stated` has the study's keys, which come before any guess. No test here depends on units.
    """

    def __init__(self, grid: DataGrid, stated: ExistingModel) -> None:
        self.grid, self.sets, self.stated = grid, grid.dataset.sets, stated
        self.modes = read_modes(grid)
        self.fuels = list(map(str, self.sets["FUEL"]))
        self.shares = grid.dense("YearSplit")[:, 0] / grid.dense("YearSplit")[:, 0].sum()
        self.technologies = _survey_technologies(grid, self.modes)
        costs = [one.running_cost + one.capacity_cost for one in self.technologies]
        self.typical_cost = find_typical(costs)
        self.backstops = self._find_backstops()
        """Those that the study does not list."""
        self.makers: dict[int, list[Technology]] = {fuel: [] for fuel in range(len(self.fuels))}
        """By fuel, without the backstops."""
        for technology in self.technologies:
            if not self.is_backstop(technology):
                for fuel in technology.outputs:
                    self.makers[fuel].append(technology)
        self.seasons = self._find_seasons()
        """The season of each slice, if anything tells."""

    def is_backstop(self, technology: Technology) -> bool:
        name = technology.name
        return name in self.backstops or matches_any(self.stated.backstops, name)

    def is_as_written(self, name: str) -> bool:
        """Whether the study wants nothing to be guessed about a technology or a fuel."""
        return matches_any([*self.stated.as_written, *self.stated.treat_as], name)

    def is_token(self, cost: float) -> bool:
        return cost <= TOKEN_COST * self.typical_cost

    def trace_inputs(self, technology: Technology) -> list[int]:
        """Its main inputs, and then the fuels that those are made from, and so on."""
        fuels = sorted(technology.main_inputs)
        for fuel in fuels:
            fuels += sorted({f for one in self.makers[fuel] for f in one.main_inputs} - {*fuels})
        return fuels

    def burns(self, technology: Technology) -> bool:
        """Whether it takes anything but sun, wind, water or another gift of nature."""
        return not all(map(self._is_free, technology.main_inputs))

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

    def _is_free(self, fuel: int, seen: frozenset[int] = frozenset()) -> bool:
        """Whether a fuel is a gift of nature, such as sunlight, through however many steps."""
        if names.is_electricity(self.fuels[fuel]) or fuel in seen:
            return False
        named, makers = names.recognise_resource(self.fuels[fuel]), self.makers[fuel]
        if named in (names.HYDRO, names.OTHER):
            return named == names.HYDRO
        is_costless = all(
            self.is_token(one.running_cost) and not any(mode.emissions for mode in one.modes)
            for one in makers
        )
        sources = {source for one in makers for source in one.main_inputs}
        return bool(named or is_costless) and all(self._is_free(f, seen | {fuel}) for f in sources)

    def _find_backstops(self) -> dict[str, Guess]:
        """Supplies from nothing that are named as backstops, or cost far more than any rival."""
        supplies = [
            one
            for one in self.technologies
            if not (one.inputs or one.has_store or self.is_as_written(one.name))
            and not matches_any(self.stated.backstops, one.name)
        ]
        found = {}
        for one in supplies:
            cost, reason = one.running_cost + one.capacity_cost, "supply from nothing"
            if names.is_backstop(one.name):
                if names.is_surely_backstop(one.name) or cost > 3 * self.typical_cost:
                    found[one.name] = Guess("backstop", (one.name,), f"{reason}, and named so")
            elif self._is_prohibitive(one) or self._is_prohibitive_to_build(one):
                doubt = "If it is real, such as an import, list it in `as_written` instead."
                found[one.name] = Guess(
                    "backstop", (one.name,), f"{reason} at a prohibitive cost", doubt
                )
        return found | self._find_fed_backstops(found.keys())

    def _find_fed_backstops(self, known: Collection[str]) -> dict[str, Guess]:
        """Backstops that take a fuel of their own, which nothing else takes or demands."""
        makers, takers = defaultdict(list), defaultdict(set)
        for one in self.technologies:
            for fuel in one.outputs:
                makers[fuel].append(one)
            for fuel in one.inputs:
                takers[fuel].add(one.name)
        demands = self.grid.dense("SpecifiedAnnualDemand") + self.grid.dense(
            "AccumulatedAnnualDemand"
        )
        found = {}
        for one in self.technologies:
            if not one.inputs or one.has_store or self.is_as_written(one.name):
                continue
            sources = [maker for fuel in one.inputs for maker in makers[fuel]]
            is_own = all(takers[f] == {one.name} and not np.any(demands[:, f]) for f in one.inputs)
            if not is_own or matches_any(self.stated.backstops, one.name):
                continue
            if names.is_surely_backstop(one.name):
                found[one.name] = Guess("backstop", (one.name,), "named so")
            elif (
                sources
                and all(maker.name in known for maker in sources)
                and self._is_free_link(one)
            ):
                doubt = "If it is real, list it in `as_written` instead."
                found[one.name] = Guess(
                    "backstop", (one.name,), "passes on a backstop's supply", doubt
                )
        return found

    def _is_free_link(self, technology: Technology) -> bool:
        return self.is_token(technology.capacity_cost) and not technology.stands

    def _is_prohibitive_to_build(self, supply: Technology) -> bool:
        """Whether firm supply that burns nothing costs far more to build than its rivals do."""
        is_firm = supply.factors.min() == 1 and supply.availability == 1
        if supply.stands or not (supply.can_be_built and is_firm) or self._seems_real(supply):
            return False
        least = supply.least_capacity_cost / BACKSTOP_COST_RATIO
        if least < self.typical_cost:
            return False
        rivals = self._price_rivals(supply, lambda one: self.is_token(one.capacity_cost))
        return bool(rivals) and least > find_typical(rivals)

    def _seems_real(self, supply: Technology) -> bool:
        emits = any(mode.emissions for mode in supply.modes)
        return emits or names.recognise_resource(supply.name) is not None

    def _is_prohibitive(self, supply: Technology) -> bool:
        least = supply.running_cost / BACKSTOP_COST_RATIO
        if least < self.typical_cost or not supply.can_be_built:
            return False
        has_scale = not all(self.is_token(one.capacity_cost) for one in self.technologies)
        is_marked = is_round_placeholder(np.array(supply.running_cost))
        if self._seems_real(supply) and not (has_scale or is_marked):
            return False  # With no capital costs, water is always far cheaper than diesel.
        if 0.01 * supply.running_cost < supply.capacity_cost < least * 4:
            return False  # A real plant that burns dear fuel, beside others that cost a token.
        rivals = self._price_rivals(supply, lambda one: names.is_backstop(one.name))
        if not (rivals or is_marked or self.is_token(supply.capacity_cost)):
            return False  # The only source, and priced as a real plant is.
        return least > min(rivals, default=0.0)

    def _price_rivals(
        self, supply: Technology, is_no_rival: Callable[[Technology], bool]
    ) -> list[float]:
        """The full cost of a unit of its fuels from each other source."""
        return [
            self._full_costs[mode.key].mean() / mode.outputs[fuel].max()
            for one in self.technologies
            if one.name != supply.name and not is_no_rival(one)
            for mode in one.modes
            if not mode.from_storage
            for fuel in supply.outputs & mode.outputs.keys()
        ]

    @cached_property
    def _full_costs(self) -> dict[tuple[int, int, int], Floats]:
        return find_running_costs(self.grid, self.modes, set(), find_capacity_costs(self.grid))


def find_typical(costs: Collection[float]) -> float:
    """The median of those costs that are no tokens, or 1 if nothing costs anything."""
    positive = np.array([cost for cost in costs if cost > 0] or [1.0])
    real = positive[positive > TOKEN_COST * np.quantile(positive, 0.75, method="lower")]
    return float(np.quantile(real, 0.5, method="lower"))


def _survey_technologies(grid: DataGrid, every_mode: list[Mode]) -> list[Technology]:
    modes: dict[tuple[int, int], list[Mode]] = defaultdict(list)
    for mode in every_mode:
        modes[mode.key[:2]].append(mode)
    factors, availability = grid.dense("CapacityFactor"), grid.dense("AvailabilityFactor")
    running, capital = grid.dense("VariableCost"), find_capacity_costs(grid)
    caps = grid.dense("TotalAnnualMaxCapacity"), grid.dense("TotalAnnualMaxCapacityInvestment")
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
                capacity_cost=float(np.median(capital[key])),
                least_capacity_cost=float(capital[key].min()),
                stands=bool(grid.dense("ResidualCapacity")[key].any()),
                can_be_built=bool(np.all([cap[key] for cap in caps], axis=0).any()),
                has_store=any(mode.to_storage or mode.from_storage for mode in own),
            )
            found.append(technology)
    return found
