"""What the hours teach the sliced model: the plan of each year, and others beside it that hold."""

from math import ceil

import numpy as np

from ...dataset.dataset import Dataset
from ...dataset.lessons import Lesson
from ...hourly.padding import pad_demand
from ..pace import Pace
from .lesson_terms import HeldPlan, YearTerms
from .optimum import Optimum
from .probing import Probes

YEARS_A_PROBE, MOST_PROBED = 5, 4
"""One in so many years is probed, and no more than so many in all."""


def learn_lessons(optimum: Optimum, dataset: Dataset, pace: Pace) -> list[Lesson]:
    """`dataset` holds the plan. A probe applies to all years up to the next that are probed."""
    formulation, solution, held = optimum.formulation, optimum.solution, HeldPlan(dataset)
    blocks, lessons = pad_demand(formulation, optimum.padding).blocks, list[Lesson]()
    names, priced = dataset.sets["YEAR"], solution.priced or solution.blocks
    places = sorted(formulation.years, key=names.__getitem__)
    count = min(ceil(len(places) / YEARS_A_PROBE), MOST_PROBED)
    ends = [-1, *(int(own[-1]) for own in np.array_split(range(len(places)), count)), len(places)]
    spans = {
        at: places[before + 1 : after]
        for before, at, after in zip(ends, ends[1:], ends[2:], strict=False)
    }
    for number, place in enumerate(places):
        year, near = formulation.years[place], [names[p] for p in spans.get(number, [place])]
        terms = YearTerms(optimum, year, held)
        own = [(blocks[n], solution.blocks[n]) for n in year.blocks]
        prices = [(block, priced[n]) for (block, _), n in zip(own, year.blocks, strict=True)]
        amounts, weights = terms.measure(own, solution.values), terms.weigh(prices)
        lessons.append(Lesson(amounts, weights, near, names[place]))
        if not terms.wires.isdisjoint(weights):  # More of them cannot make up for less power.
            unwired = {item: weight for item, weight in weights.items() if item not in terms.wires}
            lessons.append(Lesson(amounts, unwired, [names[place]]))
        if number in spans and not pace.stopped:
            for probe, values in Probes(optimum, year, prices).solve():
                lessons.append(Lesson(terms.measure(probe, values), terms.weigh(probe), near))
    return lessons
