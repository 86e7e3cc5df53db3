"""A pool gives results in order, and its waits end at Ctrl-C even where no signal wakes them."""

import signal
from _thread import interrupt_main
from threading import Event
from time import sleep

import pytest

from osemosys_intermittency.threads import ThreadPool, is_cancelled


def wait_for_cancelling():
    while not is_cancelled():
        sleep(0.01)
    return "cancelled"


def test_results_come_in_order_and_errors_are_raised():
    with ThreadPool(3) as pool:
        assert list(pool.map(pow, range(5), [2] * 5)) == [0, 1, 4, 9, 16]
        with pytest.raises(ZeroDivisionError):
            list(pool.map(divmod, [1, 1], [1, 0]))


def test_only_so_many_calls_are_begun_ahead():
    numbers = iter(range(100))
    with ThreadPool(2) as pool:
        results = pool.map(abs, numbers, ahead=4)
        assert [next(results), next(results)] == [0, 1]
    assert next(numbers) == 6


def test_ctrl_c_ends_the_wait_stops_the_work_and_drops_the_rest():
    """`interrupt_main` wakes no thread that waits for a lock, just as Ctrl-C on Windows."""
    endings = []

    def work(_):
        sleep(0.2)
        interrupt_main()
        endings.append(wait_for_cancelling())

    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # A batch job ignores it.
    try:
        with pytest.raises(KeyboardInterrupt), ThreadPool(1) as pool:
            list(pool.map(work, range(3)))
    finally:
        signal.signal(signal.SIGINT, before)
    assert endings == ["cancelled"] and not is_cancelled()


def test_the_end_of_a_pool_reaches_a_pool_inside_it():
    started = Event()

    def outer():
        with ThreadPool(1) as inner:
            started.set()
            return inner.start(wait_for_cancelling)()

    with ThreadPool(1) as pool:
        result = pool.start(outer)
        started.wait()
    assert result() == "cancelled"
