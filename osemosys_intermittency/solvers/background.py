"""A solve on another core, while the caller goes on with one of its own."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Event
from typing import TypeVar

from ..threads import POLL_SECONDS, ThreadPool, raise_if_cancelled

T = TypeVar("T")


@contextmanager
def in_background(work: Callable[[], T]) -> Iterator[Callable[[], T]]:
    """Start `work`, and give what waits for its result. Its solver is stopped at the end."""
    from threadpoolctl import threadpool_limits

    # With one thread for BLAS throughout, no digit depends on what else is running.
    with threadpool_limits(1), ThreadPool(1) as pool:
        yield pool.start(work)


def wait_until(ready: Event) -> None:
    """Raises CancelledError if the work in the background is given up first."""
    while not ready.wait(POLL_SECONDS):
        raise_if_cancelled()
