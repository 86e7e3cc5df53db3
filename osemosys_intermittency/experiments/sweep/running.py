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
from ...stopwatch import Progress
from .cases import SweepCase, Variants
from .cluster import list_other_releases, refuse_release, wait_for_worker
from .task import CRASHED, CaseResult, code_digest, run_case

if TYPE_CHECKING:
    from distributed import Client, Future

RUNNING = "Running the cases"
CASES_PER_THREAD = 4
"""Cases handed in for each thread: enough that none is idle, and few enough for flat memory."""
RECOUNT_SECONDS = 1
"""How often the cluster's threads are counted, since workers may join and leave."""


def run_cases(
    client: "Client", variants: Variants, cases: Iterable[SweepCase], progress: Progress
) -> Iterator[tuple[SweepCase, CaseResult]]:
    """Run the cases, and yield each once with its result, as it finishes.

    Dask gives the cases of a lost worker to another.
    """
    # As tasks and not scattered data, inputs stay with the scheduler and outlive any worker.
    archives = {
        digest: client.submit(bytes, archive, pure=False)
        for digest, archive in variants.parcels.archives.items()
    }

    def submit(case: SweepCase) -> "Future[CaseResult]":
        task = variants.make_task(case.values)
        inputs = [archives[ref.digest] for ref in task.refs]
        return client.submit(run_case, task, *inputs, pure=False)

    try:
        suspects = []
        for case, answer in _yield_as_finished(client, submit, iter(cases), progress):
            if answer:
                yield case, answer
            else:
                suspects.append(case)
        # Dask also blames the cases that waited behind the one that took its workers down.
        lost = CaseResult(CRASHED, "Each worker that ran this case died. It may need more memory.")
        for suspect in suspects:
            for case, answer in _yield_as_finished(client, submit, iter([suspect]), progress):
                yield case, answer or lost
    except (CancelledError, OSError):
        raise IntermittencyError(
            "The scheduler was lost: the connection to it broke. Run the same command again to go "
            "on from the finished cases."
        ) from None


def _yield_as_finished(
    client: "Client",
    submit: "Callable[[SweepCase], Future[CaseResult]]",
    waiting: Iterator[SweepCase],
    progress: Progress,
) -> Iterator[tuple[SweepCase, CaseResult | None]]:
    running: dict[Future[CaseResult], SweepCase] = {}
    finished: SimpleQueue[Future[CaseResult]] = SimpleQueue()
    threads, counted_at = 1, -inf
    while True:
        if monotonic() - counted_at >= RECOUNT_SECONDS:
            threads, counted_at = sum(client.nthreads().values()), monotonic()
        for case in islice(waiting, max(CASES_PER_THREAD * max(threads, 1) - len(running), 0)):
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
            yield running.pop(future), _fetch_result(client, future)


def _fetch_result(client: "Client", future: "Future[CaseResult]") -> CaseResult | None:
    """The result of a finished case, or None if Dask gave it up.

    Workers may join at any time, so each result is checked to come from this machine's code.
    """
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
        refuse_release(list_other_releases(client) or "every worker")
    return answer
