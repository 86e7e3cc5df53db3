"""The kernel of one bus, on a chain of lines, leaves as much unserved as the network's kernel."""

import numpy as np
import pytest

from osemosys_intermittency.adequacy import sampling
from osemosys_intermittency.adequacy.network import Arc, Network, SampledNode
from osemosys_intermittency.adequacy.one_node import pack_bus
from osemosys_intermittency.adequacy.rows import build_rows
from osemosys_intermittency.adequacy.trials import Hazard, Trials
from osemosys_intermittency.study.outages import Outages


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_both_kernels_agree(seed, monkeypatch):
    random, steady = np.random.default_rng(seed), np.ones(400)
    draw, nothing = random.uniform, 0 * steady
    nodes = (
        SampledNode("plant", nothing),
        SampledNode("grid", nothing),
        SampledNode("town", draw(0.5, 1.5, 400)),
        SampledNode("store", nothing, draw(1, 9)),
    )
    arcs = (
        Arc("wind", None, 0, draw(1, 3), draw(0, 1, 400)),
        Arc("gas", None, 0, draw(0, 1), steady),
        Arc("roofs", None, int(random.integers(1, 3)), draw(0, 2), draw(0, 1, 400) ** 3),
        Arc("line", 0, 1, draw(1, 1.6), steady, 1.05),
        Arc("cable", 1, 2, draw(1, 1.6), steady, gives=0.9),
        Arc("store", 0, 3, 0.6, steady, 1.2),
        Arc("store", 3, 0, 0.6, steady),
    )
    network = Network(nodes, arcs, np.zeros(1, int))
    assert pack_bus(network, build_rows(network, [])) is not None
    hazard = Hazard(Outages(technologies={"*": {"rate": 0.05, "unit_size": 0.5}}), draws=5)
    quick = Trials(network, hazard).run()
    monkeypatch.setattr(sampling, "pack_bus", lambda *_: None)
    assert quick.min() > 0
    assert quick == pytest.approx(Trials(network, hazard).run(), rel=1e-7)
