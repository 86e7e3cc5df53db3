"""Allocation by priority: published cases, and the six properties that the paper lists."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

from osemosys_intermittency.simulation.market.allocation import allocate, invert_share


def accepted(offers, priority, width, amount):
    rows = np.array(offers, float).reshape(-1, 1)
    arrays = np.array(priority, float), np.array(width, float), np.array([amount], float)
    return allocate(rows, *arrays)[:, 0]


@st.composite
def markets(draw):
    """Offers, priorities, widths (alike or not), and an amount of up to 1.5 times the offers."""
    size = draw(st.integers(1, 8))

    def several(values):
        return np.array(draw(st.lists(values, min_size=size, max_size=size)))

    offers, width = several(st.just(0.0) | st.floats(0.01, 1000)), several(st.floats(0.05, 10))
    if draw(st.booleans()):
        width[:] = width[0]
    amount = offers.sum() * draw(st.just(0.0) | st.floats(1e-6, 1.5))
    return offers, several(st.floats(0, 10)), width, amount


@pytest.mark.slow
@pytest.mark.parametrize(
    ("priority", "width", "amount", "expected"),
    [
        ([5, 7, 3], [1, 2, 2], 400, [99.9995, 212.75, 87.2501]),
        ([5, 7, 3], [1, 2, 2], 1200, [476.867, 283.214, 439.92]),
        ([20, 7, 2], [1, 2, 2], 800, [500, 232.049, 67.9502]),
        ([7, 5, 3], [2, 1, 1], 550, [395.249, 115.629, 39.1216]),
    ],
)
def test_vensims_results(priority, width, amount, expected):
    assert accepted([500, 300, 750], priority, width, amount) == pytest.approx(expected, abs=0.002)


@given(
    st.lists(st.tuples(st.floats(1, 1000), st.floats(0, 10)), min_size=1, max_size=8),
    st.floats(0.01, 0.99),
)
def test_the_closed_form_agrees_with_a_root_finder(suppliers, part):
    offers, priority = np.array(suppliers).T

    def supply(level):
        below = level < priority
        return offers * np.where(
            below, 1 - np.exp(level - priority) / 2, np.exp(priority - level) / 2
        )

    level = brentq(lambda level: supply(level).sum() - part * offers.sum(), -20, 30)
    found = accepted(offers, priority, np.ones(len(offers)), part * offers.sum())
    assert found == pytest.approx(supply(level), abs=1e-6)
    assert invert_share(found / offers, 1.0) == pytest.approx(priority - level, abs=1e-5)


@given(markets())
def test_conservation_of_matter(market):
    offers, _, _, amount = market
    assert accepted(*market).sum() == pytest.approx(min(amount, offers.sum()), abs=1e-7)


@given(markets())
def test_no_value_is_negative(market):
    assert (accepted(*market) >= 0).all()


@given(markets())
def test_conservation_of_intent(market):
    assert (accepted(*market) <= market[0]).all()


@given(markets(), st.floats(1, 2))
def test_no_loopholes(market, excess):
    offers, priority, width, _ = market
    assert accepted(offers, priority, width, offers.sum() * excess) == pytest.approx(offers)


@given(st.floats(1, 1000), st.floats(1, 1000), st.floats(0.05, 0.3), st.floats(0.05, 0.3))
def test_differentiation(first, last, width, other_width):
    for widths in ([width, width], [width, other_width]):
        assert accepted([first, last], [10, 0], widths, first) == pytest.approx(
            [first, 0], abs=1e-3
        )


@given(markets(), st.floats(0, 1e-3))
def test_continuity(market, step):
    """No share moves faster than 1 / (2 w) with priority, and no supply faster than the amount."""
    offers, priority, width, amount = market
    before, first = accepted(*market), np.eye(len(offers))[0] * step
    raised = accepted(offers, priority + first, width, amount) - before
    assert raised[0] >= -1e-7
    assert abs(raised).max() <= offers[0] * step / (2 * width[0]) + 1e-7
    assert abs(accepted(offers, priority, width, amount + step) - before).max() <= step + 1e-7
    assert abs(accepted(offers + first, priority, width, amount) - before).max() <= step + 1e-7


@given(markets())
def test_an_hour_does_not_depend_on_the_one_before(market):
    offers, priority, width, amount = market
    amounts = np.array([offers.sum() * 0.999, amount, offers.sum() * 1e-5, amount])
    found = allocate(np.repeat(offers[:, None], 4, axis=1), priority, width, amounts)
    assert found[:, 1] == pytest.approx(found[:, 3], abs=1e-7)
