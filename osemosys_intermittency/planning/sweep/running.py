"""Cases through a Dask client, a few at a time."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from itertools import islice
from math import inf
from time import monotonic
from typing import TYPE_CHECKING

from ...errors import IntermittencyError
from .cases import Case, Variants
from .task import CRASHED, Answer, run_case

if TYPE_CHECKING:
    from distributed import Client, Future

AHEAD = 4
"""Cases handed in for each thread: enough that none is idle, and few enough for flat memory."""
RECOUNT_SECONDS = 1
"""Workers may join and leave."""


def run_cases(
    client: "Client", variants: Variants, cases: Iterable[Case]
) -> Iterator[tuple[Case, Answer]]:
    """Each case once, as it finishes. Dask gives the cases of a lost worker to another."""
    # As tasks and not scattered data, inputs stay with the scheduler and outlive any worker.
    archives = {
        digest: client.submit(bytes, archive, pure=False)
        for digest, archive in variants.parcels.archives.items()
    }

    def submit(case: Case) -> "Future[Answer]":
        task = variants.task(case.values)
        inputs = [archives[label.digest] for label in task.labels]
        return client.submit(run_case, task, *inputs, pure=False)

    try:
        suspects = []
        for case, answer in _as_finished(client, submit, iter(cases)):
            if answer:
                yield case, answer
            else:
                suspects.append(case)
        # Dask also blames the cases that waited behind the one that took its workers down.
        for case in suspects:
            lost = Answer(CRASHED, "Each worker that ran this case died. It may need more memory.")
            yield case, _answer(submit(case)) or lost
    except (CancelledError, OSError):
        raise IntermittencyError(
            "The scheduler was lost. Run the same command again to go on from the finished cases."
        ) from None


def _as_finished(
    client: "Client", submit: "Callable[[Case], Future[Answer]]", waiting: Iterator[Case]
) -> Iterator[tuple[Case, Answer | None]]:
    from distributed import as_completed

    running: dict[Future[Answer], Case] = {}
    finished = as_completed(loop=client.loop)
    threads, counted = 1, -inf
    while True:
        if monotonic() - counted > RECOUNT_SECONDS:
            threads, counted = max(sum(client.nthreads().values()), 1), monotonic()
        for case in islice(waiting, max(AHEAD * threads - len(running), 0)):
            future = submit(case)
            running[future] = case
            finished.add(future)
        if not running:
            return
        future = next(finished)
        yield running.pop(future), _answer(future)


def _answer(future: "Future[Answer]") -> Answer | None:
    """None if Dask gave the case up."""
    from distributed import KilledWorker

    try:
        return future.result()
    except KilledWorker:
        return None
    finally:
        future.release()
