"""What a long solve shows as it goes, and what stops it: a time limit, or Ctrl-C."""

import ctypes
import gc
import signal
import sys
import threading
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from enum import StrEnum
from math import inf
from time import monotonic

from ..stopwatch import Progress
from ..threads import bind_cancelled

QUIET_SECONDS = 1.0
_IS_A_STEP = ContextVar("is_a_step", default=False)


class Ending(StrEnum):
    MET = "target_met"
    ITERATION_LIMIT = "iteration_limit"
    TIME_LIMIT = "time_limit"
    INTERRUPTED = "interrupted"
    MISSED = "target_missed"
    """No plan can repair some year of a model, or fresh samples of outages find the plan short."""
    NOT_SHOWN = "not_shown"
    """The hours meet the target, but the certificate does not pass."""


@contextmanager
def as_a_step() -> Iterator[None]:
    """For a repair inside a larger job, which has no use for the plan so far. Ctrl-C ends it."""
    token = _IS_A_STEP.set(True)
    try:
        yield
    finally:
        _IS_A_STEP.reset(token)


class Monitor:
    def __init__(self, progress: Progress, time_limit: float | None = None) -> None:
        self.stopped: Ending | None = None
        self._progress, self._start, self._said = progress, monotonic(), -inf
        self._passes = Counter[str]()
        self.has_room = threading.Event()
        """Is set once there are cores and memory to spare for other work than the plan."""
        self._deadline = self._start + (time_limit or inf)

    def may_go_on(self) -> bool:
        if monotonic() > self._deadline:
            self.stopped = self.stopped or Ending.TIME_LIMIT
        return self.stopped is None

    def make_room(self) -> None:
        """Hand back the memory that the repair has finished with, and let other work begin."""
        if not self.has_room.is_set():
            gc.collect()
            if sys.platform == "linux" and hasattr(libc := ctypes.CDLL(None), "malloc_trim"):
                libc.malloc_trim(0)  # glibc keeps what each thread has freed, for that thread.
        self.has_room.set()

    def planning(self, which: str = "") -> Callable[[float], bool]:
        return self._watch(f"Planning on every hour{which}", self.may_go_on)

    def replaying(self, what: str) -> Callable[[float], bool]:
        """A watcher for a replay. The verdict rests on that, so only an unwanted one is stopped."""
        is_cancelled = bind_cancelled()
        return self._watch(f"Replaying {what}", lambda: not is_cancelled())

    @contextmanager
    def catching_ctrl_c(self) -> Iterator[None]:
        """The first Ctrl-C ends the planning with the plan so far. A second ends the run."""
        is_main = threading.current_thread() is threading.main_thread()
        is_wanted = is_main and not _IS_A_STEP.get()
        if not is_wanted or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return

        def stop(*_: object) -> None:
            self.stopped = Ending.INTERRUPTED
            signal.signal(signal.SIGINT, signal.default_int_handler)

        signal.signal(signal.SIGINT, stop)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)

    def _watch(self, title: str, may_go_on: Callable[[], bool]) -> Callable[[float], bool]:
        """It is told how far a solve is. Another solve under the same title is a further pass."""
        best = inf

        def watch(share: float) -> bool:
            nonlocal best
            if share < best - 0.5:  # Threads may report a little out of order.
                self._passes[title], best = self._passes[title] + 1, share
            best, again = max(best, share), self._passes[title]
            percent = min(5 * int(20 * best), 95)  # Only its end shows that a solve is over.
            done = f"about {percent}% done" if percent else "starting"
            self._say(title + f", pass {again}" * (again > 1) + f": {done}")
            return may_go_on()

        return watch

    def _say(self, line: str) -> None:
        if (now := monotonic()) - self._said >= QUIET_SECONDS:
            self._said, (minutes, seconds) = now, divmod(round(now - self._start), 60)
            after = ". Ctrl-C again ends the run" * (self.stopped is Ending.INTERRUPTED)
            self._progress(
                f"{line}, " + f"{minutes} min " * (minutes > 0) + f"{seconds} s so far{after}"
            )
