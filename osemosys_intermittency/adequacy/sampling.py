"""Sequential Monte Carlo: batches of samples on every core, summed in a fixed order."""

from collections.abc import Callable, Iterator
from typing import TypeVar

import numba
import numpy as np

from ..arrays import Floats
from ..profiles.record import Record
from ..study.outages import Outages
from ..threads import ThreadPool
from .many_nodes import NetworkArrays, make_workspace, pack_network, sample_network
from .network import Network
from .one_node import pack_bus, sample_bus
from .rows import SHORTAGE_TOLERANCE, SupplyRows, sum_demand
from .stores import CYCLIC
from .tally import Calendar, Tally, make_tally

Counted = TypeVar("Counted")

MIN_BATCHES = 32
"""Enough to keep every core of a workstation busy, whatever machine this one is."""
HOURS_PER_BATCH = 2_000_000
"""Enough to make the cost of starting a batch small, and few enough for Ctrl-C to be heard."""


def run_samples(
    network: Network,
    rows: SupplyRows,
    calendar: Calendar,
    samples: range,
    seed: int,
    start: float | None,
) -> Iterator[Tally]:
    """Run the samples, and yield a tally for each batch."""
    return run_in_batches(prepare_kernel(network, rows, calendar, seed, start), samples, rows)


def prepare_kernel(
    network: Network, rows: SupplyRows, calendar: Calendar, seed: int, start: float | None
) -> Callable[[range], Tally]:
    """What runs a batch of samples, with the kernel that suits the network."""
    layout = pack_bus(network, rows) or pack_network(network, rows)
    tolerance = SHORTAGE_TOLERANCE * sum_demand(network).mean()
    settings = CYCLIC if start is None else float(start), tolerance, seed

    def run_batch(part: range) -> Tally:
        tally = make_tally(len(part), calendar, len(network.nodes))
        rest = *settings, part.start, calendar, tally
        if isinstance(layout, NetworkArrays):
            sample_network(rows.values, rows.failing, layout, make_workspace(layout), *rest)
        else:
            sample_bus(rows.values, rows.failing, layout, *rest)
        return tally

    return run_batch


def run_in_batches(
    work: Callable[[range], Counted], samples: range, rows: SupplyRows
) -> Iterator[Counted]:
    """Do `work` on batches of the samples in threads, and yield the results in order.

    The batches, and so their sums, are the same for any NUMBA_NUM_THREADS. The kernels release the
    interpreter's lock. Unlike numba's own threads, these are safe in a program that forks or has
    threads itself.
    """
    size = max(min(len(samples) // MIN_BATCHES, HOURS_PER_BATCH // rows.values.shape[1]), 1)
    threads = numba.config.NUMBA_NUM_THREADS
    batches = (samples[first : first + size] for first in range(0, len(samples), size))
    with ThreadPool(threads) as pool:
        yield from pool.map(work, batches, ahead=2 * threads)


def choose_samples(settings: Outages, rows: SupplyRows, fresh: bool = False) -> range:
    """The numbers of the samples to run. One is enough if nothing can fail.

    `fresh` samples are none of those on which a plan is made.
    """
    count = settings.samples if len(rows.failing.key) else 1
    return range(count, 2 * count) if fresh else range(count)


def build_calendar(record: Record, margin: Floats) -> Calendar:
    """Place each hour in its day and year, and mark each day's hour with the least `margin`."""
    day = np.unique(record.time.normalize(), return_inverse=True)[1]
    is_peak = np.zeros(len(day), bool)
    is_peak[np.lexsort((margin, day))[np.flatnonzero(np.diff(day, prepend=-1))]] = True
    years = max(round(record.years), 1)
    weather_year = np.unique(record.weather_year, return_inverse=True)[1]
    return Calendar(day, is_peak, np.arange(len(day)) * years // len(day), weather_year)
