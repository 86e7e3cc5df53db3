import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import linprog

from osemosys_intermittency import InputError
from osemosys_intermittency.dispatch.dispatch import dispatch
from osemosys_intermittency.dispatch.system import Generator, PowerSystem, Store
from osemosys_intermittency.profiles.load import load_record
from osemosys_intermittency.simulation.pathway.curves import HourlyShapes, make_curves
from osemosys_intermittency.simulation.pathway.dispatch import energy_above
from osemosys_intermittency.simulation.pathway.storage import (
    StoreTerms,
    apply_store,
    find_lowest_peak,
    optimise_store_power,
)
from osemosys_intermittency.simulation.pathway.tables import tabulate_curves
from tests.pathway.sectors import PEAKER, keys, operator
from tests.studies import SOLAR, record, weather

STORE = StoreTerms(hours=4, efficiency=0.8, cost=70, peak_value=70, energy_value=700)
GRID = np.array([0, 0.1, 0.3, 0.6, 1])


def weather_of(hours):
    unit = {name: hours[name] / hours[name].mean() for name in ("demand", "wind", "solar")}
    return HourlyShapes(unit.pop("demand"), unit, hours.time.month.to_numpy(), {})


@pytest.fixture(scope="module")
def curves():
    return make_curves(weather_of(record(days=40)), GRID, STORE)


def lowest_peak_by_lp(residual, power, energy, efficiency):
    """The variables are each hour's gain, gift and level, and then the peak."""
    n = len(residual)
    one, none = np.eye(n), np.zeros((n, n))
    load = np.hstack([one / efficiency, -one, none, -np.ones((n, 1))])
    ring = np.hstack([one, -one, np.roll(one, 1, axis=0) - one, np.zeros((n, 1))])
    bounds = [(0, power)] * 2 * n + [(0, energy)] * n + [(0, None)]
    return linprog(np.eye(3 * n + 1)[-1], load, -residual, ring, np.zeros(n), bounds).fun


@given(
    st.lists(st.integers(-10, 20), min_size=2, max_size=20),
    st.integers(1, 12),
    st.sampled_from([0.5, 2, 100]),
    st.sampled_from([0.5, 1.0]),
)
def test_the_store_reaches_the_lowest_peak_that_a_linear_programme_finds(
    loads, power, hours, efficiency
):
    residual, power = np.array(loads, dtype=float), float(power)
    best = lowest_peak_by_lp(residual, power, power * hours, efficiency)
    assert find_lowest_peak(residual, power, float(power * hours), efficiency) == approx(
        best, abs=1e-7
    )
    left = apply_store(residual, power, StoreTerms(float(hours), efficiency, 0, 0, 0))
    assert max(left.max(), 0) == approx(best, abs=1e-7)
    taken, given_back = (left - residual).clip(min=0).sum(), (residual - left).clip(min=0).sum()
    assert given_back == approx(taken * efficiency, abs=1e-7)


@pytest.mark.parametrize(("cost", "power"), [(90, 0.5), (110, 0)])
def test_a_store_is_built_as_far_as_it_pays(cost, power):
    # Up to 0.5, each kW takes one off the peak (50) and gives for half of the time (50).
    terms = StoreTerms(hours=1, efficiency=1, cost=cost, peak_value=50, energy_value=100)
    assert optimise_store_power(np.array([-0.5, 0.5] * 4), terms) == approx(power, abs=0.003)


def test_a_curve_and_its_credits_by_hand(tmp_path):
    # Demand is 1.5 by day and 0.5 by night, and the sun gives 0.5 by day.
    table = weather(days=4)
    day = table["solar"] > 0
    table = table.assign(demand=np.where(day, 1500, 500), solar=0.5 * day)
    plant = {"solar": SOLAR, "peaker": PEAKER}
    study = keys(tmp_path, plant, table=table, shares=[0, 0.2, 0.4, 0.6, 0.8, 1])
    rows = tabulate_curves(operator(study)).set_index("share:solar")
    assert rows["residual_peak"].to_numpy() == approx(
        np.array([1.5, 1.1, 0.7, 0.5, 0.5, 0.5]) / 1.5
    )
    assert rows["curtailment"].to_numpy() == approx([0, 0, 0, 0, 0.05, 0.25])
    assert rows.loc[[0.2, 1], "average_credit:solar"].to_numpy() == approx([0.5, 1 / 4])
    assert rows.loc[[0.2, 1], "marginal_credit:solar"].to_numpy() == approx([0.5, 0])


@given(st.floats(0, 1), st.floats(0, 1))
def test_energy_balances_anywhere_on_the_grid(curves, wind, solar):
    curve = curves.at([wind, solar])
    assert curve.duration.sum() == approx(1)
    assert wind + solar - curve.curtailment - curve.loss + curve.load @ curve.duration == approx(1)
    assert min(curve.load.min(), curve.curtailment, curve.loss + 1e-12) >= 0


def test_rounding_past_the_last_share_is_let_through(curves):
    assert curves.at([0, 1 + 1e-12]).curtailment == approx(curves.at([0, 1]).curtailment)


def test_a_share_outside_the_grid_is_refused(curves):
    with pytest.raises(InputError, match=r"'solar' gives 120.0% .* 0 to 100%.*pathway.shares"):
        curves.at([0.2, 1.2])


@pytest.mark.parametrize(
    ("file", "year"), [("conus_2019_2023.csv", 2021), ("france_2008_2017.csv", 2010)]
)
@pytest.mark.parametrize("store", [None, STORE])
def test_the_156_steps_agree_with_the_hourly_replay(shared, file, year, store):
    path, names = shared / "data" / "hourly" / file, {"wind": "", "solar": ""}
    hours = weather_of(load_record(path, [year], {"demand": ""}, names))
    curves = make_curves(hours, GRID, store)
    for shares in ([0.3, 0.3], [0.6, 0.1], [0.47, 0.38], [0.83, 0.71]):
        curve = curves.at(shares)
        sources = zip(hours.sources.items(), shares, strict=True)
        variable = [Generator(name, x, shape, variable=True) for (name, shape), x in sources]
        stores = (Store("store", curve.storage, STORE.hours, STORE.efficiency),)

        def replayed(firm, variable=variable, stores=stores):
            plant = Generator("plant", firm, np.ones_like(hours.demand), cost=1.0)
            return dispatch(PowerSystem(hours.demand, (*variable, plant), stores))

        assert len(curve.load) == 156
        enough = replayed(curve.load.max() * (1 + 1e-6))
        assert enough.unserved.max() < 1e-9 < replayed(curve.load.max() * 0.99).unserved.max()
        curtailed = curve.load @ curve.duration - 1 + sum(shares) - curve.loss
        assert curtailed == approx(enough.wasted.mean(), rel=0.01, abs=1e-9)
        if store is None:
            half = np.array([curve.load.max() / 2])
            above = (hours.residual(shares) - half).clip(min=0).mean()
            assert energy_above(curve.load, curve.duration, half) == approx(above, abs=0.01)
