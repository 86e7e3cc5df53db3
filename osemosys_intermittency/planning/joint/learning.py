"""What the hours teach the sliced model: the plan of each year, and others beside it that hold."""

from math import ceil

import numpy as np

from ...dataset.dataset import Dataset
from ...dataset.lessons import Lesson
from ...hourly.padding import pad_demand
from ..monitor import Monitor
from .lesson_terms import HeldPlan, YearTerms
from .optimum import Optimum
from .probing import Probes

YEARS_A_PROBE, MOST_PROBED = 5, 4
"""One in so many years is probed, and no more than so many in all."""


def learn_lessons(optimum: Optimum, dataset: Dataset, monitor: Monitor) -> list[Lesson]:
    """`dataset` holds the plan. The last of each run of years is probed, for all of them."""
    formulation, solution, held = optimum.formulation, optimum.solution, HeldPlan(dataset)
    blocks, lessons = pad_demand(formulation, optimum.padding).blocks, list[Lesson]()
    names, priced = dataset.sets["YEAR"], solution.priced or solution.blocks
    places = sorted(formulation.years, key=lambda place: int(names[place]))
    runs = np.array_split(places, min(ceil(len(places) / YEARS_A_PROBE), MOST_PROBED))
    probed = {int(run[-1]): [names[place] for place in run] for run in runs}
    for place in places:
        year, own = formulation.years[place], [names[place]]
        terms, near = YearTerms(optimum, year, held), probed.get(place, own)
        prices = [(blocks[n], priced[n]) for n in year.blocks]
        solved = [(blocks[n], solution.blocks[n]) for n in year.blocks]
        amounts, weights = terms.measure(solved, solution.values), terms.weigh(prices)
        lessons.append(Lesson(amounts, weights, near, names[place]))
        if not terms.wires.isdisjoint(weights):  # More of them cannot make up for less power.
            unwired = {item: weight for item, weight in weights.items() if item not in terms.wires}
            lessons.append(Lesson(amounts, unwired, own))
        lessons += [Lesson({}, floor, own) for floor in terms.list_floors(amounts)]
        if place in probed and not monitor.stopped:
            for probe, values in Probes(optimum, year, prices).solve():
                lessons.append(Lesson(terms.measure(probe, values), terms.weigh(probe), near))
    return lessons
