"""Cases through a Dask client, a few at a time."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from itertools import islice
from math import inf
from pickle import PickleError
from queue import Empty, SimpleQueue
from time import monotonic
from typing import TYPE_CHECKING

from ...errors import IntermittencyError
from ..stopwatch import Progress
from .cases import Case, Variants
from .cluster import other_releases, refuse_release, wait_for_worker
from .task import CRASHED, Answer, code_digest, run_case

if TYPE_CHECKING:
    from distributed import Client, Future

RUNNING = "Running the cases"
AHEAD = 4
"""Cases handed in for each thread: enough that none is idle, and few enough for flat memory."""
RECOUNT_SECONDS = 1
"""Workers may join and leave."""


def run_cases(
    client: "Client", variants: Variants, cases: Iterable[Case], progress: Progress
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
        for case, answer in _as_finished(client, submit, iter(cases), progress):
            if answer:
                yield case, answer
            else:
                suspects.append(case)
        # Dask also blames the cases that waited behind the one that took its workers down.
        lost = Answer(CRASHED, "Each worker that ran this case died. It may need more memory.")
        for suspect in suspects:
            for case, answer in _as_finished(client, submit, iter([suspect]), progress):
                yield case, answer or lost
    except (CancelledError, OSError):
        raise IntermittencyError(
            "The scheduler was lost. Run the same command again to go on from the finished cases."
        ) from None


def _as_finished(
    client: "Client",
    submit: "Callable[[Case], Future[Answer]]",
    waiting: Iterator[Case],
    progress: Progress,
) -> Iterator[tuple[Case, Answer | None]]:
    running: dict[Future[Answer], Case] = {}
    finished: SimpleQueue[Future[Answer]] = SimpleQueue()
    threads, counted = 1, -inf
    while True:
        if monotonic() - counted >= RECOUNT_SECONDS:
            threads, counted = sum(client.nthreads().values()), monotonic()
        for case in islice(waiting, max(AHEAD * max(threads, 1) - len(running), 0)):
            future = submit(case)
            running[future] = case
            future.add_done_callback(finished.put)
        if not running:
            return
        try:
            future = finished.get(timeout=RECOUNT_SECONDS)
        except Empty:
            if not client.nthreads():
                wait_for_worker(client, progress)
                progress(RUNNING)
        else:
            yield running.pop(future), _answer(client, future)


def _answer(client: "Client", future: "Future[Answer]") -> Answer | None:
    """None if Dask gave the case up. Workers join at any time, so each answer's code is checked."""
    from distributed import KilledWorker

    try:
        answer = future.result()
    except KilledWorker:
        return None
    except (ImportError, AttributeError, TypeError, PickleError):  # It could not read the case.
        answer = None
    finally:
        future.release()
    if answer is None or answer.code != code_digest():
        refuse_release(other_releases(client) or "every worker")
    return answer
