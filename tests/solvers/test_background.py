"""A solve on another core gives its answer or its error, and stops when it is not wanted."""

from concurrent.futures import CancelledError
from contextlib import suppress
from threading import Event

import pytest

from osemosys_intermittency.errors import SolverError
from osemosys_intermittency.mathprog.model import load_model
from osemosys_intermittency.solvers.background import in_background, wait_until
from osemosys_intermittency.solvers.problem import Problem
from tests.planning.model.models import national


def test_the_answer_is_that_of_a_solve_in_the_foreground():
    def solve():
        return Problem(national(), load_model(None)).solve().objective

    with in_background(solve) as wait:
        assert wait() == solve()


def test_a_solve_that_nobody_waits_for_is_interrupted():
    problem, started, endings = Problem(national(), load_model(None)), Event(), []

    def solve_late():
        started.set()
        with suppress(CancelledError):
            wait_until(Event())
        try:
            problem.solve()
        except SolverError as error:
            endings.append(str(error))

    with pytest.raises(KeyboardInterrupt), in_background(solve_late):
        started.wait()
        raise KeyboardInterrupt
    assert len(endings) == 1 and "nterrupt" in endings[0]
