"""Seeded draws of a scenario's parameters, and the percentile bands of what comes of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle

import numpy as np
import pandas as pd

from ..study.market import Sensitivity, dotted
from .indicators import indicators
from .model import Conditions, Market, simulate
from .scenarios import Pathway

PERCENTILES = (0, 5, 25, 50, 75, 95, 100)
MOST_YEARS = 4
"""Each draw is run in so many years, evenly spaced along the pathway and ending with its last."""


@dataclass(frozen=True)
class Draws:
    scenario: str
    count: int
    varied: tuple[str, ...]
    runs: pd.DataFrame
    """A row for each draw and year, with what was drawn and the indicators."""
    bands: pd.DataFrame
    """A row for each year and percentile."""


def draw(
    market: Market,
    history: Sequence[Conditions],
    name: str,
    pathway: Pathway,
    settings: Sensitivity,
) -> Draws:
    """The draws take the historical years' conditions in turn, so the bands include the weather."""
    low, high = settings.low.values, settings.high.values
    random = np.random.default_rng(settings.seed)
    drawn = random.uniform(
        list(low.values()), [high[key] for key in low], (settings.draws, len(low))
    )
    spaced = np.linspace(pathway.start, pathway.years[-1], MOST_YEARS + 1)[1:]
    years, varied = sorted(set(np.ceil(spaced).astype(int).tolist())), tuple(map(dotted, low))
    labels, figures = [], []
    for number, (point, conditions) in enumerate(zip(drawn.tolist(), cycle(history)), start=1):
        changed = pathway.ending_at(dict(zip(low, point, strict=True)))
        for year in years:
            hours = simulate(market, conditions, changed.values_in(year, conditions.values))
            labels.append([number, year, conditions.year, *point])
            figures.append(indicators(market, hours))
    runs, results = (
        pd.DataFrame(labels, columns=["draw", "year", "conditions", *varied]),
        pd.DataFrame(figures),
    )
    bands = results.groupby(runs["year"]).quantile(np.array(PERCENTILES) / 100)
    bands.index = pd.MultiIndex.from_product([years, PERCENTILES], names=["year", "percentile"])
    return Draws(name, settings.draws, varied, runs.join(results), bands.reset_index())
