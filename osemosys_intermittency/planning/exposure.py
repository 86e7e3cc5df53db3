"""A dispatched plan, tried against what its replay leaves out: outages, and unseen weather."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeVar

import numba

from ..adequacy.adequacy import Adequacy, assess
from ..adequacy.fuel import Allowance
from ..adequacy.network import Network
from ..adequacy.risk import Risk, find_strain
from ..adequacy.trials import Hazard, choose_store_rule
from ..adequacy.unseen import make_unseen_years
from ..model.inputs import Inputs
from ..study.schema import NODE_FACTOR
from ..threads import ThreadPool

Found = TypeVar("Found")

UNSEEN_YEARS, UNSEEN_YEARS_ON_ONE_BUS = 32, 64
FEWER_DRAWS, FEWEST_DRAWS = 5, 100
"""A quick trial has so many times fewer samples than the study asks for, and at least so many."""


@dataclass(frozen=True)
class Hazards:
    inputs: Inputs

    @cached_property
    def outages(self) -> Hazard:
        inputs, settings = self.inputs, self.inputs.study.outages
        samples = settings.samples if settings else 1
        draws = min(samples, max(samples // FEWER_DRAWS, FEWEST_DRAWS))
        return Hazard(settings, inputs.listed.units, (), draws, inputs.replay_settings.start)

    @cached_property
    def unseen(self) -> Hazard:
        """With the outages too."""
        least = UNSEEN_YEARS_ON_ONE_BUS if self.inputs.bus else UNSEEN_YEARS
        years = make_unseen_years(self.inputs.mapped, least)
        return replace(self.outages, weather=years, draws=-(-self.outages.draws // least))


@dataclass(frozen=True, eq=False)
class Exposure:
    """Model years are given by their places in YEAR."""

    hazards: Hazards
    build_network: Callable[[int], Network]
    replayed: Mapping[int, float]
    """The share unserved in the replay, which no hazard lessens."""
    find_allowances: Callable[[Mapping[int, float]], Mapping[int, Allowance]] = lambda _: {}
    """For each year's strain, what the yearly limits allow, in the years in which any binds."""
    missing: Mapping[int, float] = field(default_factory=dict)
    """The share that the replay lacks of reserves and floors. Under a hazard they are used up."""
    _allowances: dict[bool, Mapping[int, Allowance]] = field(default_factory=dict)

    def find_risk(self, year: int, hazard: Hazard) -> Risk:
        network = self.build_network(year)
        if not hazard.weather:
            network = choose_store_rule(network, hazard)
        return Risk(network, hazard, self._allow(hazard).get(year))

    def map_risks(
        self, work: Callable[[int, Risk], Found], years: Collection[int], hazard: Hazard
    ) -> dict[int, Found]:
        """Do `work` on the risk of each of these years, in threads."""
        risks = ((year, self.find_risk(year, hazard)) for year in years)
        with ThreadPool(threads := numba.config.NUMBA_NUM_THREADS) as pool:
            found = pool.map(lambda one: work(*one), risks, ahead=threads)
            return dict(zip(years, found, strict=True))

    def sample_outages(self, year: int, fresh: bool) -> Adequacy:
        """On the record. `fresh` samples are none of those on which a plan is made."""
        hazard, record = self.hazards.outages, self.hazards.inputs.record
        assert hazard.outages is not None, "units fail"
        risk = self.find_risk(year, hazard)
        found = assess(
            risk.network,
            record,
            hazard.outages,
            units=hazard.units,
            start=hazard.start,
            fresh=fresh,
        )
        goal = self.hazards.inputs.study.reliability
        most = NODE_FACTOR * goal.max_unserved_share if goal else 0.0
        if len(found.by_node) and found.unserved_share.value < most:
            suspects = found.by_node.index[found.by_node["unserved_share"] > most]
            dark = {name: share for name in suspects if (share := risk.serve_first(name)) > most}
            found = replace(found, dark_nodes=dark)
        least = max(float(risk.for_lack_of_fuel[0]), self.replayed[year])
        return found.raised_to(least, risk.network, record)

    @cached_property
    def unseen(self) -> dict[int, float]:
        """The share unserved to expect in an unseen year. It is empty if there is no weather."""
        if not (hazard := self.hazards.unseen).weather:
            return {}
        shares = self.map_risks(lambda _, risk: float(risk.shares.mean()), self.replayed, hazard)
        return {year: max(shares[year], own) for year, own in self.replayed.items()}

    def _allow(self, hazard: Hazard) -> Mapping[int, Allowance]:
        if (key := bool(hazard.weather)) not in self._allowances:
            is_needed = self.hazards.inputs.bus is None
            strains = {
                y: find_strain(self.build_network(y), hazard) for y in self.replayed if is_needed
            }
            self._allowances[key] = self.find_allowances(strains)
        return self._allowances[key]
