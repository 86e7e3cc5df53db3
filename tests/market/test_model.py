"""The hourly model on cases worked by hand, and its balances on any fleet."""

from math import e

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import osemosys_intermittency as oi
from osemosys_intermittency.dispatch.dispatch import dispatch
from osemosys_intermittency.dispatch.system import Generator, PowerSystem, Store
from osemosys_intermittency.simulation.market.history import build_market, collect_given_values
from osemosys_intermittency.simulation.market.model import Conditions, simulate
from osemosys_intermittency.study.market import MarketStudy
from tests.market.studies import TWH_PER_GW, hours_of, study_of

WIND = {"capacity": 10, "profile": "wind"}


def test_residual_load_curtailment_and_shortage(tmp_path):
    series = {
        "demand": [5000, 10000, 20000],
        "wind": [1, 0.5, 0],
        "in": [0, 1000, 0],
        "out": [1000, 0, 0],
    }
    generators = {
        "wind": WIND,
        "nuclear": {"capacity": 2, "must_run": True},
        "gas": {"capacity": 12},
    }
    system = {"imports": "in", "exports": "out", "demand": {"profile": "demand", "losses": 0.1}}
    result = oi.market(study_of(tmp_path, series, generators, system=system))
    hours, figures = result.tables["hourly"], result.tables["pathways"].iloc[0]
    assert list(hours["output:gas"]) == approx([0, 3, 12])
    assert list(hours["curtailed"]) == approx([5.5, 0, 0])
    assert list(hours["unserved"]) == approx([0, 0, 8])
    assert figures["renewable_share"] == approx(9.5 / (9.5 + 6 + 15))
    assert figures["curtailed_share"] == approx(5.5 / 15)
    assert figures["curtailed_hours"] == figures["unserved_hours"] == approx(8760 / 3)
    assert figures["unserved_twh"] == approx(8 / 3 * TWH_PER_GW)
    assert (figures["ramp_up_gw"], figures["ramp_down_gw"]) == approx((9, 0))
    assert "Shortage" in str(result)
    assert "21% of demand unserved" in " ".join(str(result).split())


def test_priorities_two_widths_apart_split_demand_by_the_formula(tmp_path):
    plant = {"coal": {"capacity": 1, "priority": 7}, "gas": {"capacity": 1, "priority": 3}}
    hours = hours_of(study_of(tmp_path, {"demand": [1000, 1000]}, plant, width=2))
    assert list(hours["output:gas"]) == approx([0.5 / e] * 2)


def test_flexibility_ties_an_offer_to_the_residual_load(tmp_path):
    plant = {"gas": {"capacity": 4, "flexibility": 0.5}}
    hours = hours_of(study_of(tmp_path, {"demand": [5000, 10000, 1000]}, plant))
    assert list(hours["output:gas"]) == approx([3, 4, 1])


def test_hydro_is_limited_by_each_days_water_and_by_its_capacity(tmp_path):
    series = {"demand": [9000] * 48, "water": [0, 4000] * 12 + [8000] * 24}
    hours = hours_of(study_of(tmp_path, series, {"hydro": {"capacity": 5, "producible": "water"}}))
    assert list(hours["output:hydro"]) == approx([2] * 24 + [5] * 24)


def test_a_store_buys_what_it_sold_in_the_pre_dispatch(tmp_path):
    """At equal priorities it sells a tenth of 2 and 8 GW, and needs 1.25 GWh for that."""
    store = {"store": {"capacity": 2, "hours": 10, "efficiency": 0.8}}
    hours = hours_of(study_of(tmp_path, {"demand": [2000, 8000]}, {"gas": {"capacity": 18}}, store))
    assert list(hours["output:store"]) == approx([0.2, 0.8])
    assert list(hours["pumping:store"]) == approx([1.25, 0])
    assert list(hours["output:gas"]) == approx([3.05, 7.2])


def test_a_store_that_cannot_pump_enough_sells_where_there_is_shortage(tmp_path):
    store = {"store": {"capacity": 2, "hours": 10, "priority": 10}}
    series = {"demand": [4000, 5000, 6000]}
    hours = hours_of(study_of(tmp_path, series, {"gas": {"capacity": 5, "priority": 0}}, store))
    assert list(hours["output:store"]) == approx([0, 0, 1])
    assert list(hours["unserved"]) == approx([0, 0, 0])


def test_the_reservoir_limits_the_capture_only_if_it_is_followed(tmp_path):
    series = {"demand": [4000] * 4, "wind": [1, 1, 0, 0]}
    store = {"store": {"capacity": 2, "hours": 1, "efficiency": 0.5}}
    result = oi.market(study_of(tmp_path, series, {"wind": WIND}, store, reservoir="ignored"))
    assert "unserved, if its stores never fill or empty." in " ".join(str(result).split())
    assert list(result.tables["hourly"]["pumping:store"]) == approx([4, 4, 0, 0])
    assert list(result.tables["hourly"]["output:store"]) == approx([0, 0, 2, 2])
    both = result.tables["reservoir"].set_index("reservoir")
    assert both["curtailed_share"].to_dict() == approx({"ignored": 4 / 20, "followed": 8 / 20})
    assert both["unserved_share"].to_dict() == approx({"ignored": 4 / 16, "followed": 6 / 16})


def test_the_headline_follows_a_stores_hours_and_counts_its_energy_once(tmp_path):
    """Of 12 GWh of surplus the store takes 4 and gives 2, which leaves 6 GWh to gas."""
    series = {"demand": [4000] * 4, "wind": [1, 1, 0, 0]}
    store = {"store": {"capacity": 2, "hours": 1, "efficiency": 0.5, "priority": 0}}
    generators = {"wind": WIND, "gas": {"capacity": 9, "priority": 10}}
    result = oi.market(study_of(tmp_path, series, generators, store, width=0.05))
    figures = result.summary["scenarios"]["as it stands"]["conditions"]["2020"]
    assert figures["primary_renewable_share"] == approx(12 / 18)
    assert figures["renewable_share"] == approx(12 / 20)
    text = " ".join(str(result).split())
    assert text.startswith("This fleet is 66.7% renewable, and curtails 40.0% of its wind")
    # With no limit to its size it takes 8 and gives 4, and gas gives 4.
    assert "and others (2024) define them" in text
    assert f"the share is {16 / 24:.1%} and curtailment 20.0%" in text


def test_wind_and_a_store_alone_are_wholly_renewable(tmp_path):
    series = {"demand": [2000] * 4, "wind": [1, 1, 0, 0]}
    store = {"store": {"capacity": 2, "hours": 2, "efficiency": 0.8}}
    assert "is 100.0% renewable" in str(
        oi.market(study_of(tmp_path, series, {"wind": WIND}, store))
    )


def random_year(seed, system, reservoir):
    random = np.random.default_rng(seed)
    system = {"demand": {"profile": "demand"}, **system}
    study = MarketStudy.model_validate({"profiles": "x", "system": system, "reservoir": reservoir})
    demand, time = random.uniform(0.5, 1.5, 72), pd.date_range("2020", periods=72, freq="h")
    availability = {name: random.uniform(size=72) for name in study.system.generators}
    values = collect_given_values(study) | {("annual_twh", ""): 3 * TWH_PER_GW}
    trade = random.normal(size=72) * (len(availability) > 1)
    year = Conditions(2020, time, demand / demand.mean(), trade, availability, {}, {}, values)
    return simulate(build_market(study), year, values), availability


sizes = st.just(0.0) | st.floats(0.1, 10)
bidder = {"capacity": sizes, "priority": st.floats(0, 10)}
plants = st.fixed_dictionaries(bidder | {"flexibility": st.floats(0, 1)})
stores = st.fixed_dictionaries(
    bidder | {"hours": st.floats(0.5, 20), "efficiency": st.floats(0.3, 1)}
)


@pytest.mark.slow
@pytest.mark.parametrize("reservoir", ["ignored", "followed"])
@given(st.integers(0, 99), sizes, sizes, st.lists(plants, max_size=3), st.lists(stores, max_size=3))
def test_energy_balances_and_limits_hold(reservoir, seed, wind, nuclear, plant, storage):
    generators = {
        "wind": WIND | {"capacity": wind},
        "nuclear": {"capacity": nuclear, "must_run": True},
    }
    generators |= {f"plant {n}": one for n, one in enumerate(plant)}
    storage = {f"store {n}": one for n, one in enumerate(storage)}
    hours, _ = random_year(seed, {"generators": generators, "storage": storage}, reservoir)
    pumping = {name: hours.series("pumping", name) for name in storage}
    supply = sum(hours.output.values()) + hours.net_imports + hours.unserved
    assert supply - sum(pumping.values()) - hours.spilt == approx(hours.demand, abs=1e-7)
    for name, one in (generators | storage).items():
        assert 0 <= hours.output[name].min() <= hours.output[name].max() <= one["capacity"] + 1e-9
    for name, store in storage.items():
        gain = pumping[name] * store["efficiency"]
        assert 0 <= gain.min() <= gain.max() <= store["capacity"] + 1e-9
        assert gain.sum() == approx(hours.output[name].sum(), abs=1e-7)
        if (level := hours.stores[name].level) is not None:
            assert level - np.roll(level, 1) == approx(gain - hours.output[name], abs=1e-7)
            assert 0 <= level.min() <= level.max() <= store["capacity"] * store["hours"]


@given(st.integers(0, 99), sizes, stores)
def test_with_no_plant_a_followed_reservoir_is_the_replays(seed, wind, store):
    system = {"generators": {"wind": WIND | {"capacity": wind}}, "storage": {"store": store}}
    hours, availability = random_year(seed, system, "followed")
    fleet = (Generator("wind", wind, availability["wind"], variable=True),)
    same = Store("store", store["capacity"], store["hours"], store["efficiency"])
    replayed = dispatch(PowerSystem(hours.demand, fleet, (same,)), "paper")
    assert hours.unserved == approx(replayed.unserved, abs=1e-6)
