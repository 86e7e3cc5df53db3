"""Plants under one limit on a fuel or an emission: what one does not burn, the others may."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ..guessing.modes import Mode
from ..guessing.placeholders import is_placeholder_cap
from ..model.network.scope import HourlyScope, RegionMember

Draws = dict[tuple[str, RegionMember], float]
"""So much of each main fuel and capped emission."""


class Sources:
    """What plants draw on in one year, by themselves and through the supply of their fuels."""

    def __init__(self, scope: HourlyScope, year: int) -> None:
        self._scope, self._year = scope, year
        caps = (
            scope.dense("AnnualEmissionLimit")[..., year],
            scope.dense("ModelPeriodEmissionLimit"),
        )
        self._is_capped = np.logical_or(*((cap >= 0) & ~is_placeholder_cap(cap) for cap in caps))
        self._suppliers = defaultdict[RegionMember, list[tuple[Mode, float]]](list)
        for mode in scope.modes:
            for fuel in (fuel for fuel, ratio in mode.outputs.items() if ratio[year] > 0):
                self._suppliers[mode.region, fuel].append((mode, mode.outputs[fuel][year]))
        self._of_fuel: dict[RegionMember, Draws] = {}

    def find_least(self, ways: Sequence[tuple[Mode, float]]) -> Draws:
        """What a unit of output takes in any of these modes, each given with its output."""
        every = [{k: v / out for k, v in self._find_draws(mode).items()} for mode, out in ways]
        least = {key: min(one.get(key, 0.0) for one in every) for one in every for key in one}
        return {key: amount for key, amount in least.items() if amount > 0}

    def _find_draws(self, mode: Mode) -> Draws:
        draws: Draws = defaultdict(float)
        for emission, ratio in mode.emissions.items():
            if self._is_capped[mode.region, emission]:
                draws["EMISSION", (mode.region, emission)] += ratio[self._year]
        for fuel in sorted(mode.main_inputs - self._scope.electricity):
            if (place := (mode.region, fuel)) not in self._of_fuel:
                self._of_fuel[place] = {}  # A fuel may go into its own supply.
                self._of_fuel[place] = self.find_least(self._suppliers[place])
            for key, amount in (self._of_fuel[place] | {("FUEL", place): 1.0}).items():
                draws[key] += amount * mode.inputs[fuel][self._year]
        return draws


def list_sharers(draws: Mapping[RegionMember, Draws]) -> Iterator[dict[RegionMember, float]]:
    """For each source that several draw on, the widest first: what each takes, against the most."""
    users = defaultdict[object, dict[RegionMember, float]](dict)
    for place, own in draws.items():
        for source, amount in own.items():
            users[source][place] = amount
    for amounts in sorted(users.values(), key=len, reverse=True):
        if len(amounts) > 1:
            yield {place: amount / max(amounts.values()) for place, amount in amounts.items()}
