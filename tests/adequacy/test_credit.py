import numpy as np
import pytest

from osemosys_intermittency.adequacy.credit import capacity_credits
from osemosys_intermittency.study.outages import Outages
from tests.adequacy.cases import one_node, record_of, routed


def credit(network, name, **keys):
    record = record_of(len(network.nodes[0].demand))
    return capacity_credits(network, record, Outages(**keys) if keys else None, [name]).loc[name]


@pytest.mark.parametrize("path", [lambda network: network, routed])
def test_wind_without_outages(path):
    """Without wind 3 + 2 is unserved, and with it 2 + 0.

    Adding 1.5 of demand brings back 5, as 3.5 + 1.5. Firm 1.5 leaves 2, as 1.5 + 0.5.
    """
    found = credit(path(one_node([13, 12, 5], gas=10, wind=np.array([1, 2, 4]))), "wind")
    assert found[["capacity", "elcc", "efc"]].tolist() == pytest.approx([4, 0.375, 0.375], abs=1e-4)


def test_a_store_is_worth_what_it_can_keep_up_through_the_peak():
    found = credit(one_node([0, 0, 0, 0, 13, 13, 13, 13], (2, 4), gas=10), "store")
    assert found[["elcc", "efc"]].tolist() == pytest.approx([0.5, 0.5], abs=1e-4)


def test_a_unit_that_fails_half_the_time():
    """Alone against 6, it leaves 3: as firm 3 would. With 5 more demand it leaves (11 + 1) / 2."""
    keys = {"technologies": {"unit": {"rate": 0.5}}}
    exact = credit(one_node([6], unit=10), "unit", method="exact", **keys)
    assert exact[["elcc", "efc"]].tolist() == pytest.approx([0.5, 0.3], abs=1e-4)
    sampled = credit(one_node([6], unit=10), "unit", samples=2500, **keys)
    # The share of samples with the unit out has a standard error of 0.01.
    assert sampled[["elcc_se", "efc_se"]].tolist() == pytest.approx([0.01, 0.006], rel=0.3)
    for name in ("elcc", "efc"):
        assert abs(sampled[name] - exact[name]) < 3.5 * sampled[f"{name}_se"]


def test_capacity_that_never_fails_counts_in_full():
    network = one_node(np.linspace(5, 10, 50), gas=10, firm=1)
    found = credit(network, "firm", technologies={"gas": {"rate": 0.1, "unit_size": 2}})
    assert found[["elcc", "efc"]].tolist() == [1, 1]


def test_solar_counts_for_nothing_at_night():
    found = credit(one_node([12, 5], gas=10, solar=np.array([0, 3])), "solar")
    assert found[["elcc", "efc"]].tolist() == [0, 0]


def test_the_least_firm_capacity_that_ends_all_shortage_is_found():
    assert credit(one_node([11, 5], gas=10, peaker=4), "peaker")["efc"] == pytest.approx(
        0.25, abs=1e-4
    )


def test_there_is_no_credit_where_there_is_no_risk():
    assert credit(one_node([5], gas=10, wind=2), "wind").drop("capacity").isna().all()
