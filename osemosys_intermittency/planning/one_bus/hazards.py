"""Planning one bus against outages and unseen weather: what the loop asks of their trials."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from ...adequacy.adequacy import Adequacy, assess
from ...adequacy.bus import as_network
from ...adequacy.cuts import lay_out_for_outages, outage_cut, unseen_cut
from ...adequacy.trials import Hazard, Trials
from ...dispatch.budget import UnservedBudget
from ...dispatch.system import PowerSystem
from ...errors import listing
from ...joint_solver.cut import Cut
from ...model.inputs import Inputs
from ...profiles.record import Record
from ...study.system import System
from ..loop import ERRORS_INSIDE, MOST_MARGIN
from .benders import FINE, Precision


@dataclass(frozen=True)
class HazardPlanning:
    """The hazard is outages on the record or, if it has any, its unseen years."""

    power: PowerSystem
    record: Record
    hazard: Hazard

    def find_cut(self, system: PowerSystem, budget: UnservedBudget) -> Cut[str] | None:
        return (unseen_cut if self.hazard.weather else outage_cut)(
            system, self.record, self.hazard, budget
        )

    def measure(self, capacities: Mapping[str, float]) -> float:
        """The share that can be expected to go unserved."""
        if not self.hazard.weather:
            return self._assess(capacities).unserved_share.value
        network = as_network(self.power.sized(capacities), self.record)
        return float(Trials(network, self.hazard).run().mean())

    def choose_precision(
        self, capacities: Mapping[str, float], target: UnservedBudget
    ) -> Precision:
        """The precision that allows for the error of sampling, at a plan that roughly holds."""
        found = self._assess(capacities)
        error = found.unserved_share.se
        if target.is_yearly:
            error = found.by_weather_year["unserved_share_se"].max()
        margin = min(ERRORS_INSIDE * error / (target.share or 1.0), MOST_MARGIN)
        return replace(FINE, margin=max(margin, FINE.margin))

    def explain_failure(self, system: System, target: UnservedBudget) -> str:
        """Why no plan meets the target, when one would without this hazard."""
        limits = {name: t.most for name, t in system.technologies.items() if t.most is not None}
        names = listing(f"{name} ({limit:g} GW)" for name, limit in limits.items())
        when = "in unseen weather" if self.hazard.weather else "once units fail"
        text = f"No plan can meet the target of {target.share * 100:g}% unserved {when}"
        if len(limits) == len(self.power.capacities):
            text += f": the largest that the study allows leaves {self.measure(limits) * 100:.3g}%"
        limited = f" The limits on capacity: {names}." if limits else ""
        return f"{text}.{limited} Raise a limit, add a technology or loosen the target."

    def _assess(self, capacities: Mapping[str, float]) -> Adequacy:
        assert self.hazard.outages is not None, "units fail"
        network = lay_out_for_outages(self.power.sized(capacities), self.record, self.hazard)
        return assess(network, self.record, self.hazard.outages, units=self.hazard.units)


def describe_foresight(inputs: Inputs, power: PowerSystem, best: float) -> Iterator[str]:
    """With several stores, say how much of the shortage comes from the rule that runs them.

    `best` is the share unserved with the best use of the stores.
    """
    if sum(store.capacity > 0 for store in power.stores) < 2:
        return
    hazard = Hazard(start=inputs.replay_settings.start)
    by_rule = Trials(as_network(power, inputs.record), hazard).run().mean()
    if by_rule > 1.01 * best + 1e-9:
        credits = " and capacity credits" * bool(inputs.study.capacity_credit)
        yield (
            f"For unseen weather{credits}, the store that could run the longest is used first, "
            f"with no look ahead. On the record that rule leaves {by_rule * 100:.3g}% "
            f"unserved, where the best use of the stores leaves {best * 100:.3g}%."
        )
