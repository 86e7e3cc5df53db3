"""A request to end the process runs every `finally` on the way out, as Ctrl-C does."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from math import inf
from time import monotonic

REQUESTS = [one for one in signal.Signals if one.name in ("SIGTERM", "SIGHUP", "SIGBREAK")]
"""From `kill`, a batch system or `docker stop`; a closed terminal; and Ctrl-Break on Windows."""
SAME_REQUEST_SECONDS = 5.0
"""`timeout` and batch systems send a signal twice, and the second must not stop the cleaning."""


@contextmanager
def unwinding_on_signals() -> Iterator[None]:
    """Turn those signals into SystemExit, with the code that a shell would have reported.

    A signal that the program handles itself or ignores, as under `nohup`, is left alone.
    """
    heard = -inf

    def leave(number: int, _: object) -> None:
        nonlocal heard
        if monotonic() - heard > SAME_REQUEST_SECONDS:
            heard = monotonic()
            raise SystemExit(128 + number)

    is_main = threading.current_thread() is threading.main_thread()
    taken = [one for one in REQUESTS if is_main and signal.getsignal(one) is signal.SIG_DFL]
    try:
        for one in taken:
            signal.signal(one, leave)
        yield
    finally:
        for one in taken:
            signal.signal(one, signal.SIG_DFL)
