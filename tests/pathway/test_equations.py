"""Each of the paper's equations on a case small enough to work by hand."""

from dataclasses import replace
from math import exp

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from osemosys_intermittency.dataset.costs import capital_recovery_factor
from osemosys_intermittency.simulation.pathway.costs import (
    InvestorPrices,
    compound_construction_interest,
    cost_backup,
    split_cost,
    sum_cost,
)
from osemosys_intermittency.simulation.pathway.dispatch import (
    MarginalKw,
    planned_outage,
    shave_peaks,
)
from osemosys_intermittency.simulation.pathway.investment import (
    cut_load_bands,
    extrapolate_demand,
    find_retiring_share,
    share_by_logit,
    size_order,
)
from osemosys_intermittency.simulation.pathway.sector import run_heat_led, run_solar_thermal
from osemosys_intermittency.simulation.pathway.stock import Stock
from osemosys_intermittency.study.pathway import SolarThermal


def array(*values):
    return np.array(values, dtype=float)


# Solar, a peaker and a base-load plant.
PRICES = InvestorPrices(
    capital=array(100, 50, 200),
    fixed=array(20, 10, 40),
    running=array(0, 100, 20),
    connection=array(6, 0, 0),
    firm_grid=array(30, 30, 30),
    storage=80.0,
    may_back_up=np.array([False, True, True]),
)
MARGIN = MarginalKw(
    load_factor=array(0.25, 0.9, 0.9),
    credit=array(0.2, 0.95, 0.95),
    quality=array(0.8, 1, 1),
    curtailed=array(0.5, 0, 0),
    storage=array(0.1, 0, 0),
)
ALL = np.ones(3, bool)


def test_equations_1_and_2():
    # 100 GW are 80 GW firm, and the peak with its reserve is 88: the fleet must grow by a tenth.
    assert size_order(100, firm=80, needed=80 * 1.1) == approx(10)
    assert size_order(100, firm=90, needed=88) == 0
    assert size_order(0, firm=0, needed=88) == 88
    assert size_order(0, firm=3, needed=88) == 85, "a store alone is firm"


def test_investors_carry_on_the_recent_trend():
    assert extrapolate_demand(array(100, 110, 121), 2) == approx(146.41)
    assert extrapolate_demand(array(1, 50, 50, 50, 50, 50, 50), 4) == approx(50)


def test_annuity_and_interest_during_construction():
    assert capital_recovery_factor(0.1, 2) == approx(0.1 * 1.21 / 0.21)
    assert capital_recovery_factor(0, 25) == capital_recovery_factor(1e-17, 25) == approx(0.04)
    daily = 1.1 ** ((np.arange(1460) + 0.5) / 365)
    assert compound_construction_interest(0.1, 4) == approx(daily.mean())
    assert compound_construction_interest(0.1, 0) == compound_construction_interest(0, 4) == 1


def test_equation_3():
    # Half of the year is 4.38 MWh a kW.
    basic = split_cost(PRICES, MARGIN, array(0.5))["basic"]
    assert basic[1:] == approx([60 / 4.38 + 100, 240 / 4.38 + 20])


def test_backup_comes_from_the_cheapest_plant_for_the_job():
    cost = cost_backup(PRICES, MARGIN, capacity=array(0.8, 0.8, 0.1), energy=array(0, 0.65, 0.45))
    peaker_alone = 0.8 / 0.95 * 60
    base_for_capacity = 0.8 / 0.95 * 240 + 0.65 * 8.76 * 20
    base_for_energy = 0.45 / 0.9 * 240 + 0.45 * 8.76 * 20
    assert cost == approx([peaker_alone, base_for_capacity, base_for_energy])


def test_equation_4_in_the_band_of_a_variable_source():
    # 2.19 MWh at the best site, 1.752 at this one, and 0.876 after curtailment.
    backup, storage, grid = 0.8 / 0.95 * 60, 0.1 * 80, 6 + 0.2 * 30
    total = 120 + backup + storage + grid
    parts = {name: cost[0] for name, cost in split_cost(PRICES, MARGIN, array(0.25)).items()}
    assert parts == approx(
        {
            "basic": 120 / 2.19,
            "backup": backup / 2.19,
            "storage": storage / 2.19,
            "grid": grid / 2.19,
            "load_factor_reduction": total / 1.752 - total / 2.19,
            "curtailment": total / 0.876 - total / 1.752,
        }
    )
    assert sum_cost(PRICES, MARGIN, array(0.25))[0] == approx(total / 0.876)


def test_equation_4_in_a_band_that_needs_energy_from_backup():
    backup = 0.8 / 0.95 * 240 + 0.65 * 8.76 * 20
    cost = sum_cost(PRICES, MARGIN, array(0.9))[0]
    assert cost == approx((120 + backup + 8 + 12) / (0.9 * 8.76 - 0.438 - 0.876))


def test_load_bands():
    # 100 for a quarter of the year, and 50 for the rest.
    sizes, factors = cut_load_bands(array(50, 100), array(0.75, 0.25))
    assert sizes == approx([5] * 20)
    assert factors == approx([1] * 10 + [0.25] * 10)


def test_equation_5():
    costs = np.array([[50.0, 60, 0], [80, 60, 0]])
    shares = share_by_logit(costs, array(3, 1), 0.1, np.array([True, True, False]))
    first = 0.75 / (1 + exp(-1)) + 0.25 / (1 + exp(2))
    assert shares == approx([first, 1 - first, 0])


@given(
    st.lists(st.floats(-1e4, 1e12), min_size=3, max_size=3),
    st.sampled_from([0, 1e-9, 0.1, 1e3, 1e12]),
)
def test_the_logit_is_stable_at_any_sharpness(costs, sharpness):
    with np.errstate(over="raise", invalid="raise", divide="raise"):
        shares = share_by_logit(np.array([costs]), array(1), sharpness, ALL)
    assert shares.sum() == approx(1)
    assert shares[np.argmin(costs)] == shares.max()


@pytest.mark.parametrize(("load_factor", "share"), [(0.5, None), (0.05, 0)])
def test_early_retirement_spares_backup_plant(load_factor, share):
    prices = replace(PRICES, running=array(0, 1000, 20))
    keep, new = 10 / 4.38 + 1000, (240 + 0.05 / 0.95 * 60 + 0.95 * 30) / 4.38 + 20
    closed = find_retiring_share(prices, MARGIN, array(0, load_factor, 0.9), np.arange(3) == 2)
    assert closed == approx([0, 1 - new / keep if share is None else share, 0])


def test_hydro_flattens_the_curve():
    load, quarters = array(10, 8, 6, 2), np.full(4, 0.25)
    assert shave_peaks(load, quarters, power=5, energy=1) == approx([3, 1, 0, 0])
    assert shave_peaks(load, quarters, power=2, energy=1.25) == approx([2, 2, 1, 0])
    assert shave_peaks(load, quarters, power=3, energy=9) == approx([3, 3, 3, 2])


def test_plant_is_serviced_in_the_slack_months():
    load = np.repeat(array(10, 9, 7), 13)
    serviced = planned_outage(load, np.full(39, 1 / 39), 0.05)
    assert serviced == approx(np.repeat([0, 0.0375, 0.1125], 13))


def test_servicing_makes_no_month_tighter_than_that_of_the_peak():
    serviced = planned_outage(np.repeat(array(10, 10, 9.7), 13), np.full(39, 1 / 39), 0.05)
    assert serviced == approx(np.repeat([0.04, 0.04, 0.07], 13))


def test_half_of_heat_led_output_follows_the_cold():
    assert run_heat_led(array(300, 100, 0, 0)) == approx(array(2, 1, 0.5, 0.5) / 2)


def test_solar_thermal_carries_heat_into_the_evening():
    sun, plant = array(0, 1, 1, 0, 0, 0), SolarThermal(hours=1.5, solar_multiple=2)
    assert run_solar_thermal(sun, plant) == approx([0, 1, 1, 1, 0.5, 0])


def test_vintages_last_their_life_and_the_oldest_retire_first():
    stock = Stock(np.array([[4.0, 4, 4, 0, 0, 0, 0]]), np.array([4]), 0, capital=array(10))
    stock.add(array(3), 1, capital=array(20))
    stock.retire(array(5), 2)
    assert [stock.standing(year)[0] for year in range(7)] == [4, 7, 2, 2, 2, 0, 0]
    assert stock.payments[0, :7] == approx([40, 100, 100, 60, 60, 0, 0])
