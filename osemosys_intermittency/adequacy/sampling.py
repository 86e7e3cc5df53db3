"""Sequential Monte Carlo: batches of samples on every core, summed in a fixed order."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from typing import TypeVar

import numba
import numpy as np

from ..arrays import Floats
from ..profiles.record import Record
from ..study.outages import Outages
from .draws import draw
from .fleet import fleet_of
from .many_nodes import grid_of, sample_grid
from .network import Network
from .one_node import bus_of, sample_bus
from .rows import ROUNDING, Rows, availability_rows, total_demand
from .stores import RING
from .tally import Calendar, Tally, new_tally

Counted = TypeVar("Counted")

LEAST_BATCHES = 32
HOURS_PER_BATCH = 2_000_000
"""Enough to make the cost of starting a batch small, and few enough for Ctrl-C to be heard."""


def tallies(
    network: Network, rows: Rows, calendar: Calendar, samples: range, seed: int, start: float | None
) -> Iterator[Tally]:
    bus = bus_of(network, rows)
    kernel, layout = (sample_bus, bus) if bus else (sample_grid, grid_of(network, rows))
    tiny = ROUNDING * total_demand(network).mean()
    given = rows.values, rows.failing, layout, RING if start is None else float(start), tiny, seed

    def batch(part: range) -> Tally:
        tally = new_tally(len(part), calendar, len(network.nodes))
        kernel(*given, part.start, calendar, tally)
        return tally

    return in_batches(batch, samples, rows)


def in_batches(work: Callable[[range], Counted], samples: range, rows: Rows) -> Iterator[Counted]:
    """The batches, and so the sums, are the same for any NUMBA_NUM_THREADS.

    The kernels release the interpreter's lock. Unlike numba's own threads, these are safe in a
    program that forks or has threads itself.
    """
    size = max(min(len(samples) // LEAST_BATCHES, HOURS_PER_BATCH // rows.values.shape[1]), 1)
    threads = numba.config.NUMBA_NUM_THREADS
    running: deque[Future[Counted]] = deque()
    with ThreadPoolExecutor(threads) as pool:
        for first in range(0, len(samples), size):
            running.append(pool.submit(work, samples[first : first + size]))
            if len(running) > 2 * threads:
                yield running.popleft().result()
        yield from (future.result() for future in running)


def samples_of(settings: Outages, rows: Rows, fresh: bool = False) -> range:
    """`fresh` ones are none of those that a plan is made on. One will do if nothing fails."""
    count = settings.samples if len(rows.failing.key) else 1
    return range(count, 2 * count) if fresh else range(count)


def calendar_of(record: Record, margin: Floats) -> Calendar:
    day = np.unique(record.time.normalize(), return_inverse=True)[1]
    is_peak = np.zeros(len(day), bool)
    is_peak[np.lexsort((margin, day))[np.flatnonzero(np.diff(day, prepend=-1))]] = True
    years = max(round(record.years), 1)
    weather_year = np.unique(record.weather_year, return_inverse=True)[1]
    return Calendar(day, is_peak, np.arange(len(day)) * years // len(day), weather_year)


def sampled_networks(
    network: Network, settings: Outages, seed: int, count: int
) -> Iterator[Network]:
    """The network in each of the first samples, with outages in its availabilities.

    An arc of infinite capacity is out where its availability is 0.
    """
    rows = availability_rows(network, fleet_of(network, settings, ()))
    for sample in range(count):
        shares = rows.values.copy()
        draw(rows.values, rows.failing, seed, sample, shares)
        shares[shares < 1e-12] = 0.0
        arcs = (replace(a, availability=row) for a, row in zip(network.arcs, shares, strict=True))
        yield replace(network, arcs=tuple(arcs))
