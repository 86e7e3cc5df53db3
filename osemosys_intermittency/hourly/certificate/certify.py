"""The certificate of a plan: its largest violation of the model, and its cost by the model."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...arrays import Bools, Floats
from ...dataset.costs import in_service
from ...model.network.end_uses import EndUses
from ..options import Plan
from ..translated import Translated
from .by_hour import YearCheck
from .by_operation import OperationCheck, price_starts
from .by_slice import average_hours, complete, find_violations, fit_to_totals
from .exceptions import find_exceptions
from .schedule import TOLERANCE, Schedule, Violation


@dataclass(frozen=True, eq=False)
class Certificate:
    """`translated` is the model on its own slices, and `found` a value for each of its columns."""

    end_uses: EndUses
    translated: Translated
    schedule: Schedule
    plan: Plan
    stated_cost: float | None
    found: Floats
    is_checked: Bools

    @cached_property
    def values(self) -> Floats:
        """With the plan's capacities and the schedule's yearly activities, to the digit."""
        translated, values = self.translated, np.append(self.found, 0.0)
        rates = translated.read("RateOfActivity", self.found).clip(min=0)
        shares = self.end_uses.scope.mapped.year_split
        values[translated.columns("RateOfActivity")] = fit_to_totals(
            rates, self.schedule.activity, shares
        )
        values[translated.columns("NewCapacity")[:, : self.plan.built.shape[1]]] = self.plan.built
        values[translated.columns("NewStorageCapacity")] = self.plan.built_storage
        return translated.definitions.derive(values[:-1])

    @cached_property
    def cost(self) -> float:
        """By the model's own objective, with any starts. A maximised one has its sign turned."""
        matrix, limits = self.translated.matrix, self.schedule.limits
        starts = (
            sum(price_starts(limits, *one) for one in self.schedule.years.items()) if limits else 0
        )
        return matrix.objective(self.values) * (-1 if matrix.maximise else 1) + starts

    @cached_property
    def violations(self) -> list[Violation]:
        """The largest first."""
        rows = find_violations(self.translated, self.values, self.is_checked)
        return sorted([*rows, *self._check_hours(), *self._check_cost()], reverse=True)

    @property
    def failures(self) -> list[Violation]:
        return [one for one in self.violations if one.share > TOLERANCE]

    def with_plan(self, plan: Plan) -> "Certificate":
        """The same hours, checked against the capacities as they have been written."""
        return replace(self, plan=plan)

    def _check_hours(self) -> Iterator[Violation]:
        mapped, dense = self.end_uses.scope.mapped, self.end_uses.scope.dense
        capacity = in_service(mapped.grid, self.plan.built, dense("OperationalLife"))
        storage = in_service(mapped.grid, self.plan.built_storage, dense("OperationalLifeStorage"))
        capacity, storage = (
            capacity + dense("ResidualCapacity"),
            storage + dense("ResidualStorageCapacity"),
        )
        for year in self.schedule.years:
            sizes = capacity[..., year], storage[..., year]
            check = YearCheck(self.end_uses, self.schedule, year, *sizes)
            yield from check.find_violations()
            if self.schedule.limits:
                yield from OperationCheck(check, self.schedule.limits).find_violations()

    def _check_cost(self) -> Iterator[Violation]:
        if self.stated_cost is not None:
            gross = np.abs(self.translated.matrix.cost * self.values).sum()
            size = max(abs(self.stated_cost), float(gross), 1e-300)
            yield Violation(abs(self.cost - self.stated_cost) / size, "the stated cost", "cost")


def certify(
    end_uses: EndUses,
    translated: Translated,
    schedule: Schedule,
    plan: Plan,
    stated_cost: float | None,
) -> Certificate:
    """Check a plan. What has no cost and no limit is first built as far as the schedule uses it."""
    scope, count = end_uses.scope, plan.built.shape[1]
    least = np.zeros(translated.columns("NewCapacity").shape)
    least[:, :count] = plan.built
    is_open = np.ones(least.shape[:2], bool)
    is_open[:, :count] = scope.costless
    for place in scope.switched_off:
        is_open[place] = True
    decisions = {
        "RateOfActivity": average_hours(scope.mapped, schedule),
        "NewCapacity": np.where(is_open[..., None], np.nan, least),
        "NewStorageCapacity": plan.built_storage,
    }
    is_checked = ~find_exceptions(translated, scope, schedule)
    known, lowest = (
        translated.place_values(one, np.nan) for one in (decisions, {"NewCapacity": least})
    )
    found = complete(translated, known, lowest, is_checked, schedule.activity)
    built = np.maximum(translated.read("NewCapacity", found)[:, :count], plan.built)
    whole = replace(plan, built=np.where(is_open[:, :count, None], built, plan.built))
    return Certificate(end_uses, translated, schedule, whole, stated_cost, found, is_checked)
