"""Planning against outages: what the loop asks of the fixed samples.

The sampler is imported where it is used, so that a study without outages does not wait for it.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self

from ...dispatch.allowance import Allowance
from ...dispatch.cuts import Cut
from ...dispatch.system import PowerSystem
from ...errors import listing
from ...profiles.record import Record
from ...study.outages import Outages
from ...study.system import System
from ...study.units import Unit
from ..inputs import Inputs
from ..loop import FINE, Precision

if TYPE_CHECKING:
    from ...adequacy.adequacy import Adequacy

ERRORS_INSIDE = 3.0
"""The loop aims this many standard errors inside the target, and accepts half as many."""
MOST_MARGIN = 0.5


@dataclass(frozen=True)
class OutagePlanning:
    hours: PowerSystem
    record: Record
    settings: Outages
    units: tuple[Unit, ...]

    @classmethod
    def of(cls, inputs: Inputs) -> Self | None:
        record, settings = inputs.record, inputs.study.outages
        if record is None or settings is None:
            return None
        return cls(inputs.power_system(record), record, settings, inputs.listed.units)

    def cut(self, system: PowerSystem, allowance: Allowance) -> Cut | None:
        from ...adequacy.cuts import outage_cut

        return outage_cut(system, self.record, self.settings, self.units, allowance)

    def adequacy(self, capacities: Mapping[str, float]) -> Adequacy:
        from ...adequacy.adequacy import assess
        from ...adequacy.bus import as_network

        network = as_network(self.hours.sized(capacities), self.record)
        return assess(network, self.record, self.settings, units=self.units)

    def precision(self, capacities: Mapping[str, float], target: Allowance) -> Precision:
        """A plan at the very edge of its samples would miss on half of all others.

        The capacities are those of a plan that roughly meets the target.
        """
        found = self.adequacy(capacities)
        error = found.unserved_share.se
        if target.is_yearly:
            error = found.by_weather_year["unserved_share_se"].max()
        margin = min(ERRORS_INSIDE * error / (target.share or 1.0), MOST_MARGIN)
        return replace(FINE, margin=max(margin, FINE.margin))

    def obstacle(self, system: System, target: Allowance) -> str:
        """Why no plan meets the target, when one would if nothing failed."""
        limits = {name: t.most for name, t in system.technologies.items() if t.most is not None}
        names = listing(f"{name} ({limit:g} GW)" for name, limit in limits.items())
        text = f"No plan can meet the target of {target.share * 100:g}% unserved once units fail"
        if len(limits) == len(self.hours.capacities):
            share = self.adequacy(limits).unserved_share.value
            text += f": the largest that the study allows leaves {share * 100:.3g}%"
        limited = f" The limits on capacity: {names}." if limits else ""
        return f"{text}.{limited} Raise a limit, add a technology or loosen the target."
