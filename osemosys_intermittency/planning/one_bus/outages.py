"""Planning against outages: what the loop asks of the fixed samples.

The sampler is imported where it is used, so that a study without outages does not wait for it.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from ...dispatch.budget import UnservedBudget
from ...dispatch.system import PowerSystem
from ...errors import listing
from ...joint_solver.cut import Cut
from ...model.inputs import Inputs
from ...profiles.record import Record
from ...study.outages import Outages
from ...study.system import System
from ...study.units import Unit
from ..loop import ERRORS_INSIDE, MOST_MARGIN
from .benders import FINE, Precision

if TYPE_CHECKING:
    from ...adequacy.adequacy import Adequacy


@dataclass(frozen=True)
class OutagePlanning:
    power: PowerSystem
    record: Record
    settings: Outages
    units: tuple[Unit, ...]

    def find_cut(self, system: PowerSystem, budget: UnservedBudget) -> Cut[str] | None:
        from ...adequacy.outage_cut import outage_cut

        return outage_cut(system, self.record, self.settings, self.units, budget)

    def assess(self, capacities: Mapping[str, float]) -> Adequacy:
        from ...adequacy.adequacy import assess
        from ...adequacy.bus import as_network

        network = as_network(self.power.sized(capacities), self.record)
        return assess(network, self.record, self.settings, units=self.units)

    def choose_precision(
        self, capacities: Mapping[str, float], target: UnservedBudget
    ) -> Precision:
        """The precision that allows for the error of sampling, at a plan that roughly holds."""
        found = self.assess(capacities)
        error = found.unserved_share.se
        if target.is_yearly:
            error = found.by_weather_year["unserved_share_se"].max()
        margin = min(ERRORS_INSIDE * error / (target.share or 1.0), MOST_MARGIN)
        return replace(FINE, margin=max(margin, FINE.margin))

    def explain_failure(self, system: System, target: UnservedBudget) -> str:
        """Why no plan meets the target, when one would if nothing failed."""
        limits = {name: t.most for name, t in system.technologies.items() if t.most is not None}
        names = listing(f"{name} ({limit:g} GW)" for name, limit in limits.items())
        text = f"No plan can meet the target of {target.share * 100:g}% unserved once units fail"
        if len(limits) == len(self.power.capacities):
            share = self.assess(limits).unserved_share.value
            text += f": the largest that the study allows leaves {share * 100:.3g}%"
        limited = f" The limits on capacity: {names}." if limits else ""
        return f"{text}.{limited} Raise a limit, add a technology or loosen the target."


def plan_outages(inputs: Inputs, power: PowerSystem) -> OutagePlanning | None:
    """What a repair needs to plan against outages, or None if no unit fails in this study."""
    settings = inputs.study.outages
    return OutagePlanning(power, inputs.record, settings, inputs.listed.units) if settings else None


def describe_foresight(inputs: Inputs, power: PowerSystem, best: float) -> Iterator[str]:
    """With several stores, say how much of the shortage comes from the rule that runs them.

    `best` is the share unserved with the best use of the stores.
    """
    study, record = inputs.study, inputs.record
    stores = sum(store.capacity > 0 for store in power.stores)
    if stores < 2 or not (study.outages or study.capacity_credit):
        return
    from ...adequacy.adequacy import assess
    from ...adequacy.bus import as_network

    start = inputs.replay_settings.start
    by_rule = assess(as_network(power, record), record, Outages(), start=start).unserved_share.value
    is_planned = study.reliability and study.outages
    if by_rule > 1.01 * best + 1e-9:
        yield (
            "For outages and capacity credits, the store that could run the longest is used first, "
            f"with no look ahead. With nothing broken that rule leaves {by_rule * 100:.3g}% "
            f"unserved, where the best use of the stores leaves {best * 100:.3g}%."
            + (" A repaired plan and its lower bound are for that rule." if is_planned else "")
        )
