"""A solve on another core, while the caller goes on with one of its own."""

from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from threading import Event
from typing import TypeVar

T = TypeVar("T")
CANCELLED = ContextVar[Event | None]("cancelled", default=None)
"""In the background, an event that is set once the answer is no longer wanted."""


@contextmanager
def in_background(work: Callable[[], T]) -> Iterator[Callable[[], T]]:
    """Start `work`, and give what waits for its result. HiGHS is stopped at the end."""
    from threadpoolctl import threadpool_limits

    cancelled = Event()

    def wait_for(future: Future[T]) -> T:
        while not wait([future], timeout=0.1).done:  # Windows cannot interrupt one long wait.
            pass
        return future.result()

    # With one thread for BLAS throughout, no digit depends on what else is running.
    with threadpool_limits(1), ThreadPoolExecutor(1, "", CANCELLED.set, (cancelled,)) as pool:
        try:
            yield partial(wait_for, pool.submit(work))
        finally:
            cancelled.set()


def wait_until(ready: Event) -> None:
    """Raises CancelledError if the work in the background is given up first."""
    cancelled = CANCELLED.get() or Event()
    while not ready.wait(0.05):
        if cancelled.is_set():
            raise CancelledError
