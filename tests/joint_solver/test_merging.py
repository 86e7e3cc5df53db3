"""Random networks with nodes that only pass power on, against the same programme written out."""

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

from osemosys_intermittency.joint_solver.block_cut import derive_cut
from osemosys_intermittency.joint_solver.merging import MergedBlock
from osemosys_intermittency.joint_solver.problem import (
    Block,
    Flow,
    HourlyProblem,
    Plant,
    Term,
    YearlyLp,
)
from osemosys_intermittency.joint_solver.solve import solve_jointly

HOURS, HUBS, NODES, SHED = 6, 2, 8, 50.0


def draw_problem(seed):
    """Two hubs with plants, and six nodes that hang on one or two earlier nodes by free ties."""
    random, costs, plants = np.random.default_rng(seed), [], []

    def priced(gives, cost, **more):
        costs.append(cost)
        return Flow(gives, (len(costs) - 1,), **more)

    loads = [(Term(random.uniform(0.1, 0.4, HOURS)),) for _ in range(NODES)]
    for node in [0, 0, 1, 1, *random.integers(HUBS, NODES, seed % 2)]:
        capacity = (Term(random.uniform(0, 1.4, HOURS)),)
        plants.append(Plant((priced({int(node): 1.0}, random.uniform(1, 9)),), capacity))
    for node in range(HUBS, NODES):
        sources = [[0, 1], [random.integers(node)]][random.integers(2)]
        takes = random.choice([1.0, 1.0, 1.1])
        ties = (Flow({int(source): -takes, node: 1.0}, (), linked=False) for source in sources)
        plants += [Plant((tie,), None) for tie in ties]
    plants += [Plant((priced({n: 1.0}, SHED, sheds=True),), load) for n, load in enumerate(loads)]
    none, size = np.zeros(0), len(costs)
    bounds = np.zeros(size), np.full(size, np.inf)
    yearly = YearlyLp(sparse.csr_array((0, size)), none, none, *bounds, np.array(costs))
    return HourlyProblem(yearly, (Block(HOURS, tuple(loads), (), tuple(plants), 2.0),), 5.0)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(16))
def test_the_merged_block_gives_the_flows_and_prices_of_the_whole(seed):
    problem = draw_problem(seed)
    block, cost = problem.blocks[0], problem.yearly.cost
    flows = [plant.flows[0] for plant in block.plants]
    gives = np.array([[flow.gives.get(node, 0.0) for flow in flows] for node in range(NODES)])
    load = np.array([terms[0].shape for terms in block.loads])
    most = np.array([p.capacity[0].shape if p.capacity else [np.inf] * HOURS for p in block.plants])
    price = np.array([cost[list(flow.activity)].sum() for flow in flows])
    by_hour = [
        linprog(price, -gives, -load[:, h], bounds=[(0, top) for top in most[:, h]]).fun
        for h in range(HOURS)
    ]

    solution = solve_jointly(problem, 1e-7)
    found = np.array([solution.blocks[0].flows[flow] for flow in flows])
    assert len(MergedBlock(block, flows).block.loads) < NODES
    assert (price @ found).mean() == pytest.approx(np.mean(by_hour), rel=1e-5)
    assert (gives @ found - load).min() > -1e-6
    assert found.min() >= 0 and (found - most).max() < 1e-6

    cut = derive_cut(block, solution.blocks[0])
    assert cut.right == pytest.approx(np.mean(by_hour), rel=1e-4)
