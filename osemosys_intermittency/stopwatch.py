"""Stages that announce themselves and are timed."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import perf_counter

Progress = Callable[[str], None]


class Stopwatch:
    def __init__(self, progress: Progress | None = None) -> None:
        self.progress: Progress = progress or (lambda _: None)
        self.seconds: defaultdict[str, float] = defaultdict(float)

    @contextmanager
    def stage(self, name: str, announcement: str) -> Iterator[None]:
        """Announce and time a stage. The time of an inner stage counts for that one alone."""
        self.progress(announcement)
        start, counted = perf_counter(), sum(self.seconds.values())
        yield
        self.seconds[name] += perf_counter() - start - (sum(self.seconds.values()) - counted)
