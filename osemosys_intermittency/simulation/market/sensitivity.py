"""Seeded draws of a scenario's parameters, and the percentile bands of what comes of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle

import numpy as np
import pandas as pd

from ...study.market import Sensitivity, name_parameter
from .indicators import measure_indicators
from .model import Conditions, Market, simulate
from .scenarios import Trajectory

PERCENTILES = (0, 5, 25, 50, 75, 95, 100)
YEARS_PER_DRAW = 4
"""Each draw is run in this many evenly spaced years, up to the last: enough to draw a band."""


@dataclass(frozen=True)
class Draws:
    """The results of a Monte Carlo sensitivity analysis of one scenario."""

    scenario: str
    count: int
    varied: tuple[str, ...]
    runs: pd.DataFrame
    """A row for each draw and year, with what was drawn and the indicators."""
    bands: pd.DataFrame
    """A row for each year and percentile."""


def run_draws(
    market: Market,
    history: Sequence[Conditions],
    name: str,
    trajectory: Trajectory,
    settings: Sensitivity,
) -> Draws:
    """Run a scenario many times, with its last year's parameters drawn from uniform ranges.

    The draws take the historical years' conditions in turn, so the bands include the weather.
    """
    low, high = settings.low.values, settings.high.values
    random = np.random.default_rng(settings.seed)
    drawn = random.uniform(
        list(low.values()), [high[key] for key in low], (settings.draws, len(low))
    )
    spaced = np.linspace(trajectory.start, trajectory.years[-1], YEARS_PER_DRAW + 1)[1:]
    years, varied = (
        sorted(set(np.ceil(spaced).astype(int).tolist())),
        tuple(map(name_parameter, low)),
    )
    labels, figures = [], []
    for number, (point, conditions) in enumerate(zip(drawn.tolist(), cycle(history)), start=1):
        changed = trajectory.end_at(dict(zip(low, point, strict=True)))
        for year in years:
            dispatched = simulate(market, conditions, changed.interpolate(year, conditions.values))
            labels.append([number, year, conditions.year, *point])
            figures.append(measure_indicators(market, dispatched))
    runs = pd.DataFrame(labels, columns=["draw", "year", "conditions", *varied])
    results = pd.DataFrame(figures)
    bands = results.groupby(runs["year"]).quantile(np.array(PERCENTILES) / 100)
    bands.index = pd.MultiIndex.from_product([years, PERCENTILES], names=["year", "percentile"])
    return Draws(name, settings.draws, varied, runs.join(results), bands.reset_index())
