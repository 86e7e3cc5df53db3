"""Work in other threads, with waits that Ctrl-C can end on every system."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from contextvars import ContextVar
from functools import partial
from itertools import islice
from threading import Event
from typing import Any, Self, TypeVar

T = TypeVar("T")
POLL_SECONDS = 0.1
"""The longest single wait. On Windows, Ctrl-C is not heard until a wait for a lock has ended."""

PROCESS_ENDS = Event()
"""Setting it cancels the work of every thread, in a process that is told to close."""
_ENDS = ContextVar[tuple[Event, ...]]("ends", default=(PROCESS_ENDS,))
"""For each pool that this thread works for, directly or not, the event that marks its end."""


def is_cancelled() -> bool:
    """Whether nobody waits any longer for what this thread is doing. Long work should ask."""
    return bind_cancelled()()


def bind_cancelled() -> Callable[[], bool]:
    """This thread's `is_cancelled`, for a library that calls back from threads of its own."""
    ends = _ENDS.get()
    return lambda: any(end.is_set() for end in ends)


def raise_if_cancelled() -> None:
    if is_cancelled():
        raise CancelledError


class ThreadPool:
    """Threads for the length of a `with` block.

    At its end, work that has not begun is dropped. Work that has begun finds `is_cancelled()`
    true, and is waited for.
    """

    def __init__(self, threads: int) -> None:
        self._end, self._unfinished = Event(), set[Future[Any]]()
        self._executor = ThreadPoolExecutor(threads, "", _ENDS.set, ((*_ENDS.get(), self._end),))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._executor.shutdown(wait=False, cancel_futures=True)
        self._end.set()
        for future in self._unfinished.copy():
            _wait_until_done(future)
        self._executor.shutdown()

    def start(self, work: Callable[..., T], *arguments: Any) -> Callable[[], T]:
        """Begin `work`, and give the function that waits for its result."""
        future = self._executor.submit(work, *arguments)
        self._unfinished.add(future)
        future.add_done_callback(self._unfinished.discard)
        return partial(_wait_for_result, future)

    def map(
        self, work: Callable[..., T], *iterables: Iterable[Any], ahead: int | None = None
    ) -> Iterator[T]:
        """Like the built-in `map`, but the calls begin at once: all of them, or `ahead` more than
        have been taken.
        """
        calls = (self.start(work, *arguments) for arguments in zip(*iterables, strict=False))
        begun = deque(islice(calls, ahead))

        def take() -> Iterator[T]:
            while begun:
                begun.extend(islice(calls, 1))
                yield begun.popleft()()

        return take()


def _wait_for_result(future: Future[T]) -> T:
    _wait_until_done(future)
    return future.result()


def _wait_until_done(future: Future[Any]) -> None:
    while not future.done():
        wait([future], POLL_SECONDS)
