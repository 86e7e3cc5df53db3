"""The first run of a model has its kernels to compile. A second process takes about half of that.

It runs them on a toy problem, which leaves them in numba's cache. The run never waits for it, and
compiles whatever it does not find there.
"""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

import numba
import numpy as np
from scipy import sparse

from ..adequacy.network import Network, SampledNode
from ..adequacy.trials import Hazard, Trials
from ..compiling import awaits_compiling
from ..files.child import run_process
from ..joint_solver import condensing, sweeps
from ..joint_solver.block import BlockState
from ..joint_solver.layout import BlockLayout
from ..joint_solver.problem import Block, Flow, HourlyProblem, Plant, Term, YearlyLp
from ..joint_solver.solve import solve_jointly
from ..threads import ThreadPool


@contextmanager
def compiling_ahead() -> Iterator[None]:
    with ThreadPool(1) as pool:
        if numba.config.NUMBA_NUM_THREADS > 1 and awaits_compiling(condensing.condense):
            silent = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
            pool.start(partial(run_process, [sys.executable, "-P", "-m", __name__], **silent))
        yield


def run_toy_problem() -> None:
    """The kernels that a run reaches last come first, so that no kernel is compiled by both."""
    load, none = np.array([1.0, 2.0]), np.zeros(0)
    yearly = YearlyLp(sparse.csr_array((0, 2)), none, none, np.zeros(2), np.full(2, np.inf), load)
    plant = Plant((Flow({0: 1.0}, (1,)),), (Term(np.ones(2), column=0),))
    block = Block(len(load), ((Term(load),),), (), (plant,), demand=1.0)

    _compile_direction(BlockState(BlockLayout(block, yearly), 1.0, 0.0))
    Trials(Network((SampledNode("", load),), (), np.zeros(1, np.int64)), Hazard()).run()
    solve_jointly(HourlyProblem(yearly, [block], price=1.0), gap=0.01)


def _compile_direction(state: BlockState) -> None:
    """These cannot be run before those of a factorisation, so they are given only their types."""
    state.start(np.ones(state.ports), 1.0)
    at, factors = (state.point, state.steps, state.on), (state.recipe, state.kept)
    number, vector, rows = 0.0, state.values, state.prices
    for kernel, *arguments in (
        (sweeps.aim, *at, vector, number, number, rows, vector, vector, rows, vector, vector),
        (condensing.solve_rows, *factors, rows),
        (condensing.add_border_of_rows, *factors, rows, vector),
        (condensing.subtract_rows_of_border, *factors, vector, rows),
        (sweeps.direct, *at, number, rows, vector, vector),
    ):
        kernel.compile(tuple(map(numba.typeof, arguments)))


if __name__ == "__main__":
    run_toy_problem()
