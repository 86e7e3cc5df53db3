"""A random model has the same plan, cost and verdict, however it is written.

To try more seeds, each with its own draw of changes:

    from tests.planning.guesses.test_invariance import check
    for seed in range(100):
        check(seed)
"""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pytest

import osemosys_intermittency as oi
from tests.planning.guesses.changes import CHANGES, UNITS, Variant, drop_what_muio_lacks
from tests.planning.model.every_hour import BUILT, REGIONS, YEARS, draw_case, plan_every_hour

pytestmark = pytest.mark.slow

TARGET = 1e-3
RELIABILITY = {"max_unserved_share": TARGET, "gap": 1e-4}
SEEDS = (0, 1, 2)
DRAWN = ("token", "huge", "limits", "travel", "muio", "names", "order", *UNITS)
ALONE = (*DRAWN[:7], *(name for name in CHANGES if "*" in name))
TOGETHER = (
    "MW MWh money*1e+06 emissions*1e+06",
    "MW money*0.001",
    "power energy money emissions",
    "names order",
    "token huge limits",
    "travel limits energy",
    "muio MW emissions",
    "muio names travel",
    " ".join(DRAWN),
)


@dataclass(frozen=True)
class Answer:
    """In the first model's names and units, and without the cost of an added sector."""

    summary: dict
    cost: float
    bound: float
    capacity: dict
    storage: dict
    idle: float
    """The capacity that is built of the plants that were added."""


def answer(variant):
    with TemporaryDirectory() as folder:
        result = oi.run(variant.write_study(Path(folder), RELIABILITY))
    summary, units, name = result.summary, variant.units, variant.name
    cost, bound = (
        summary[key] / units["money"] - variant.added_cost
        for key in ("replayed_cost", "lower_bound")
    )
    total = result.results["TotalCapacityAnnual"].set_index(["REGION", "TECHNOLOGY", "YEAR"])
    capacity = {
        (region, plant, year): total["VALUE"].get((name(region), name(plant), year), 0)
        / units["power"]
        for region in REGIONS
        for plant in BUILT
        for year in YEARS
    }
    sizes = summary["storage_capacity"]
    storage = {store: sizes.get(name(store), 0) / units["energy"] for store in ("CELLS", "LAKE")}
    added = [name(one) for one in variant.sets["TECHNOLOGY"] if one.startswith(("RELIC", "MARVEL"))]
    new = result.results["NewCapacity"]
    idle = new.loc[new["TECHNOLOGY"].isin(added), "VALUE"].sum()
    return Answer(summary, cost, bound, capacity, storage, idle)


def draw_model(seed):
    """Its stores start empty on the slices, so it could not be solved with a least charge."""
    case = draw_case(seed)
    del case.rows["MinStorageCharge"]
    return case


def draw_variant(seed, for_muio):
    variant = Variant(draw_model(seed))
    if for_muio:
        drop_what_muio_lacks(variant)
    return variant


@cache
def first_answer(seed, for_muio):
    return answer(draw_variant(seed, for_muio))


def check(seed, changes=None):
    """Compare the model of this seed with itself after these changes, or a random half of all."""
    random = np.random.default_rng([seed, 1])
    changes = changes or [name for name in DRAWN if random.random() < 0.5] or DRAWN
    variant = draw_variant(seed, "muio" in changes)
    for name in sorted(changes, key=list(CHANGES).index):
        CHANGES[name](variant, random)
    print(f"Seed {seed}, changed by {', '.join(changes)}. Units: {variant.units}")
    first, found = first_answer(seed, "muio" in changes), answer(variant)

    assert found.summary["status"] == first.summary["status"]
    assert found.summary["years_missed"] == first.summary["years_missed"]
    # Both costs are above both bounds, so they differ by no more than the larger gap.
    assert max(first.bound, found.bound) <= min(first.cost, found.cost) + 1e-6 * first.cost
    assert max(first.cost - first.bound, found.cost - found.bound) <= 5e-4 * first.cost
    assert found.capacity == pytest.approx(first.capacity, rel=0.02, abs=0.01)
    assert found.storage == pytest.approx(first.storage, rel=0.05, abs=5e-4)
    assert found.idle == 0
    assert max(first.summary["largest_violation"], found.summary["largest_violation"]) <= 1e-4


@pytest.mark.parametrize("seed", SEEDS)
def test_the_unchanged_model_costs_what_the_every_hour_model_does(seed):
    # The every-hour model has no limit by node.
    case, first = draw_model(seed), first_answer(seed, False)
    assert first.summary["status"] == "target_met"
    assert plan_every_hour(case, 1.5 * TARGET) <= first.cost <= plan_every_hour(case, TARGET / 2)


@pytest.mark.parametrize(
    ("seed", "changes"),
    [(SEEDS[n % len(SEEDS)], changes) for n, changes in enumerate((*ALONE, *TOGETHER))],
)
def test_a_change_that_is_not_real_changes_nothing(seed, changes):
    check(seed, changes.split())
