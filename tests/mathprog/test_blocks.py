"""Storage hours, calendar-linked storage and cuts, in each dialect, against sums done by hand."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from osemosys_intermittency.errors import InfeasibleError
from osemosys_intermittency.mathprog.model import inject, load_model
from tests.mathprog.systems import (
    PUBLIC,
    YEAR,
    R,
    dialect,
    gas_only,
    optimum,
    public_model,
    solar_and_store,
    with_rows,
)

DAY = [1, 1, 0, 0]  # 2 GW of solar and 2 GWh of storage serve 1 GW


@pytest.fixture(scope="module", params=["bundled", "dense", "sparse", *PUBLIC])
def model(request):
    if request.param not in PUBLIC:
        return load_model(None) if request.param == "bundled" else inject(dialect(request.param))
    return inject(public_model(request.param))


def capacity_cost(data, model):
    """Public files divide by the discount rate. With a life of a year, it changes no investment."""
    return optimum(with_rows(data, DiscountRate=0.05, DiscountRateStorage=0.05), model)


def per_gwh(model):
    """Cloud's file pays for a store once for each of the two technologies."""
    return 2 if any("once for each technology" in note for note in model.notes) else 1


def test_a_store_carries_energy_round_the_calendar(model):
    data = solar_and_store([0, 1, 1, 0, 0, 0, 1, 1], hours_in_period=4)
    # 2 GW fill the ring's 4 dark hours. The level runs 2, 1, 2, 3, 2, 1, 0, 1, 2.
    assert capacity_cost(data, model) == approx(200 + 3 * per_gwh(model))


def test_storage_hours_tie_energy_to_power(model):
    data = with_rows(solar_and_store(DAY), StorageHours=[(R, "cells", "battery", 14)])
    assert capacity_cost(data, model) == approx(200 + 14 * per_gwh(model))


def test_a_cut_asks_for_capacity(model):
    data = with_rows(
        solar_and_store(DAY).changed(sets={"CUT": [1]}),
        CutYear=[(1, YEAR)],
        CutBound=[(1, 10)],
        CutCapacityWeight=[(1, R, "solar", 2)],
    )
    assert capacity_cost(data, model) == approx(500 + 2 * per_gwh(model))


def test_a_cut_asks_for_activity():
    data = gas_only(
        CutYear=[(1, YEAR)], CutBound=[(1, 24)], CutActivityWeight=[(1, R, "gas", 1, 2)]
    )
    assert optimum(data.changed(sets={"CUT": [1]})) == approx(12 * 5)


def test_hours_are_hours_in_any_unit():
    in_petajoules = with_rows(
        solar_and_store(DAY),
        CapacityToActivityUnit=31.536,
        SpecifiedAnnualDemand=31.536,
        CapitalCostStorage=1 / 0.0036,
        StorageHours=[(R, "cells", "battery", 14)],
    )
    assert optimum(in_petajoules) == approx(214)


def test_without_periods_a_store_is_balanced_over_the_year():
    data = solar_and_store(DAY).changed(sets={"PERIOD": [], "PERIOD_TYPE": []})
    assert optimum(data.without("TypeOfPeriod", "PeriodTypeOfSlice")) == approx(200)


def test_the_least_charge_cannot_be_used():
    assert optimum(with_rows(solar_and_store(DAY), MinStorageCharge=0.5)) == approx(204)


@pytest.mark.parametrize("limit", ["StorageMaxChargeRate", "StorageMaxDischargeRate"])
def test_rate_limits_hold_for_calendar_stores(limit):
    assert optimum(with_rows(solar_and_store(DAY), **{limit: 8760})) == approx(202)
    with pytest.raises(InfeasibleError, match=f"{limit} of 8700 for store cells"):
        optimum(with_rows(solar_and_store(DAY), **{limit: 8700}))


@settings(max_examples=12)
@given(
    st.lists(st.booleans(), min_size=12, max_size=12).filter(any), st.sampled_from([1, 2, 3, 12])
)
def test_the_store_is_as_large_as_the_deepest_drawdown(sunny, hours_in_period):
    solar, level, lowest = 12 / sum(sunny), 0, 0
    for shines in sunny * 2:
        level = min(0, level + solar * shines - 1)
        lowest = min(lowest, level)
    data = solar_and_store([int(shines) for shines in sunny], hours_in_period)
    assert optimum(data) == approx(100 * solar - lowest)
