import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import osemosys_intermittency as oi
from tests.studies import BATTERY, GAS, HYDROGEN, SOLAR, WIND, hourly_optimum, study, weather

TARGET = {"max_unserved_share": 0.001, "compare_targets": []}
ATOM = {
    "capital_cost": 3000,
    "variable_cost": 10,
    "life": 40,
    "must_run": True,
    "availability": 0.9,
}
ACCURACY = 1e-5
"""How near the docs say that a system's plan comes to the hourly optimum, as a share of cost."""


def assert_optimal(keys, table, within=2 * ACCURACY):
    """The loop stops at about ACCURACY, so a system that is drawn at random gets twice that."""
    summary, optimum = oi.run(keys).summary, hourly_optimum(keys, table)
    assert summary["status"] == "target_met"
    assert optimum * (1 - ACCURACY) <= summary["lower_bound"] <= optimum * (1 + 1e-7)
    judged = hourly_optimum(keys, table, summary["capacity"])
    assert judged is not None, "the independent programme finds the plan inadequate"
    assert judged <= summary["replayed_cost"] * (1 + 1e-7)
    assert judged <= optimum * (1 + within)
    return summary


def test_the_cuts_that_are_handed_back_follow_an_edit_of_demand(tmp_path):
    plants = {"generators": {"wind": WIND, "gas": GAS}, "storage": {"battery": BATTERY}}
    keys = study(tmp_path, weather(days=6), **plants, reliability=TARGET)
    summary = oi.run(keys, tmp_path / "out").summary
    demand = pd.read_csv(path := tmp_path / "out" / "data" / "SpecifiedAnnualDemand.csv")
    demand.assign(VALUE=1.1 * demand["VALUE"]).to_csv(path, index=False)
    edited = oi.solve("csv", path.parent)
    assert edited.objective == pytest.approx(1.1 * summary["objective"], rel=1e-6)
    assert edited.capacity["gas"] == pytest.approx(1.1 * summary["capacity"]["gas"], rel=1e-4)


@pytest.mark.slow
@settings(max_examples=12)
@given(st.integers(0, 2**32), st.sampled_from([0, 1e-4, 0.01]), st.booleans())
def test_random_systems_reach_the_hourly_optimum(tmp_path_factory, seed, share, each_year):
    rng = np.random.default_rng(seed)

    def some(technologies):
        return {
            name: given | {"fixed_cost": rng.uniform(0, 60)}
            for name, given in technologies.items()
            if rng.random() < 0.6
        }

    table = weather(days=6, seed=seed, start="2020-12-29")
    others = {"solar": SOLAR, "gas": GAS, "oil": GAS | {"variable_cost": 300}, "atom": ATOM}
    keys = study(
        tmp_path_factory.mktemp("random"),
        table,
        generators={"wind": WIND | {"variable_cost": int(rng.choice([0, 3]))}} | some(others),
        storage=some({"battery": BATTERY, "hydrogen": HYDROGEN | {"variable_cost": 2}}),
        reliability=TARGET | {"max_unserved_share": share, "each_year": each_year},
    )
    keys["system"]["discount_rate"] = float(rng.choice([0, 0.07]))
    summary = assert_optimal(keys, table)
    worst = max(summary["unserved_share_by_weather_year"].values())
    assert (worst if each_year else summary["unserved_share"]) <= share + 1e-11


@pytest.mark.slow
@pytest.mark.parametrize(("share", "each_year"), [(0, False), (0.001, False), (0.01, True)])
def test_several_stores_are_planned_jointly_to_the_optimum(tmp_path, monkeypatch, share, each_year):
    table = weather(days=10, start="2020-12-27")
    generators = {"solar": SOLAR, "wind": WIND, "gas": GAS, "atom": ATOM | {"capacity": 0.1}}
    stores = {"battery": BATTERY, "hydrogen": HYDROGEN | {"variable_cost": 2}}
    goal = {"max_unserved_share": share, "each_year": each_year, "compare_targets": [0.03]}
    keys = study(tmp_path, table, generators, stores, reliability=goal)
    rounds_alone = oi.run(keys).summary["iterations"]
    monkeypatch.setattr("osemosys_intermittency.planning.one_bus.reliability.JOINT_HOURS", 0)
    summary = assert_optimal(keys, table)
    assert summary["iterations"] < rounds_alone / 2
    assert summary["gap"] <= ACCURACY
    looser = hourly_optimum(keys | {"reliability": goal | {"max_unserved_share": 0.03}}, table)
    assert oi.run(keys).replay["targets"]["cost"][0.03] == pytest.approx(looser, rel=1e-3)


def test_a_wider_gap_ends_the_loop_sooner(tmp_path):
    keys = study(tmp_path, generators={"solar": SOLAR, "wind": WIND, "gas": GAS})
    fine, rough = (
        oi.run(keys | {"reliability": TARGET | gap}).summary for gap in ({}, {"gap": 0.02})
    )
    assert rough["iterations"] < fine["iterations"]
    assert rough["unserved_share"] <= 0.001
    assert rough["replayed_cost"] <= 1.02 * fine["lower_bound"]


def test_the_running_cost_of_fuel_comes_out_right(tmp_path):
    keys = study(
        tmp_path, generators={"solar": SOLAR, "wind": WIND, "gas": GAS}, reliability=TARGET
    )
    summary = assert_optimal(keys, weather())
    assert summary["gap"] <= ACCURACY
    assert summary["supply_shares"]["gas"] > 0.01
    expected = summary["expected_supply_shares"]["gas"]
    assert summary["supply_shares"]["gas"] == pytest.approx(expected, rel=1e-3)
    assert summary["before_repair"]["unserved_share"] > 0.001


@pytest.mark.slow
@pytest.mark.parametrize(
    ("time", "within"),
    [
        # Days in an order that is not the calendar's ask more of a store than the hours do.
        ({"method": "typical-days", "order": "alternating"}, 0.01),
        ({"method": "typical-days"}, ACCURACY),
        ({"method": "clustered-days", "days": 5, "brackets": 4}, ACCURACY),
    ],
)
def test_a_studys_own_slices_are_repaired_too(tmp_path, time, within):
    keys = study(tmp_path, reliability=TARGET, time=time)
    summary = assert_optimal(keys, weather(), within)
    assert summary["time_method"] == time["method"]
    assert summary["gap"] <= within


@pytest.mark.parametrize("storage", [{}, {"battery": BATTERY, "hydrogen": HYDROGEN}])
def test_hourly_slices_are_the_independent_programme(tmp_path, storage):
    generators = {"solar": SOLAR, "wind": WIND, "gas": GAS, "atom": ATOM | {"capacity": 0.2}}
    keys = study(tmp_path, weather(days=8), generators, storage, time={"method": "hourly"})
    summary = oi.run(keys).summary
    assert summary["objective"] == pytest.approx(hourly_optimum(keys, weather(days=8)), rel=1e-7)
    assert summary["replayed_cost"] == pytest.approx(summary["objective"], rel=1e-5)


def test_linked_days_hold_in_every_hour_when_the_days_repeat(tmp_path):
    # Three kinds of day in an uneven sequence: the level must be bounded inside each, and between.
    kinds, sequence = weather(days=3, start="2021-03-22 06:00"), [0, 1, 1, 2, 0, 0, 2, 1, 1, 1]
    table = weather(days=10, start="2021-03-22 06:00")
    table[:] = np.concatenate([kinds.to_numpy()[24 * k : 24 * k + 24] for k in sequence])
    time = {"method": "clustered-days", "days": 3, "brackets": 24, "extremes": False}
    keys = study(tmp_path, table, storage={"dam": BATTERY | {"energy_cost": 30}}, time=time)
    summary = oi.run(keys).summary
    assert summary["capacity"]["dam"] > 1
    assert summary["unserved_share"] < 1e-9
    assert summary["objective"] >= hourly_optimum(keys, table) * (1 - 1e-9)
    unlinked = oi.run(keys | {"time": time | {"order": "none"}}).summary
    assert unlinked["unserved_share"] > 1e-3


def test_each_of_the_other_targets_has_its_own_optimum(tmp_path):
    keys = study(tmp_path, reliability=TARGET | {"compare_targets": [0.02, 0]})
    targets = oi.run(keys).replay["targets"]
    assert list(targets.index) == [0.02, 0.001, 0]
    for share, cost in targets["cost"].items():
        optimum = hourly_optimum(keys | {"reliability": {"max_unserved_share": share}}, weather())
        assert optimum * (1 - 1e-7) <= cost <= optimum * 1.01


def test_the_binding_drought_is_the_still_week(tmp_path):
    table = weather(days=30).assign(wind=0.5)
    table.loc["2021-04-05":"2021-04-07", "wind"] = 0.05
    keys = study(
        tmp_path, table, {"wind": WIND}, {"b": BATTERY | {"capacity": 0.2}}, reliability=TARGET
    )
    droughts = oi.run(keys).replay["droughts"]
    assert len(droughts) == 1
    assert droughts["first_hour"][0].day == 5
    assert droughts["last_hour"][0].day == 7


@pytest.mark.parametrize("stores", [{}, dict.fromkeys("ab", BATTERY | {"capacity": 0.01})])
def test_caps_that_stand_in_the_way_are_named_with_the_dates(tmp_path, monkeypatch, stores):
    monkeypatch.setattr("osemosys_intermittency.planning.one_bus.reliability.JOINT_HOURS", 0)
    table = weather(days=30).assign(wind=0.5)
    table.loc["2021-04-05", "wind"] = 0.0
    generators = {"wind": WIND | {"max_capacity": 50}, "gas": GAS | {"max_capacity": 0.3}}
    with pytest.raises(oi.InfeasibleError) as error:
        oi.run(study(tmp_path, table, generators, stores, reliability=TARGET))
    assert "5 April 2021" in str(error.value)
    assert "gas (max_capacity 0.3 GW)" in str(error.value)
    assert "wind (" not in str(error.value)


@pytest.mark.parametrize("keys", [{"reliability": TARGET}, {"time": {"method": "seasons"}}])
def test_solar_alone_cannot_meet_demand(tmp_path, keys):
    with pytest.raises(oi.InfeasibleError, match=r"solar can give next to nothing.*Add a store"):
        oi.run(study(tmp_path, generators={"solar": SOLAR}, storage={}, **keys))


def test_a_cap_that_only_just_allows_the_target_is_met(tmp_path):
    gas = GAS | {"max_capacity": weather()["demand"].max() * 1e-3}
    keys = study(tmp_path, None, {"gas": gas}, {}, reliability=TARGET | {"max_unserved_share": 0})
    assert oi.run(keys).summary["status"] == "target_met"


@pytest.mark.parametrize(
    ("limit", "status"),
    [({"max_iterations": 2}, "iteration_limit"), ({"time_limit": 1e-9}, "time_limit")],
)
def test_a_limit_is_never_reported_as_success(tmp_path, limit, status):
    result = oi.run(study(tmp_path, reliability=TARGET | limit))
    assert result.summary["status"] == status
    assert result.summary["unserved_share"] > 0.001
    assert "unfinished" in str(result)


def test_test_years_take_no_part_in_planning(tmp_path):
    table = weather(days=20, start="2020-12-22")
    table.loc["2021", "wind"] *= 0.1
    summary = oi.run(study(tmp_path, table, reliability=TARGET, test_years=[2021])).summary
    alone = oi.run(study(tmp_path, table, reliability=TARGET, weather_years=[2020])).summary
    assert summary["capacity"] == alone["capacity"]
    assert list(summary["test_years"]["unserved_share_by_weather_year"]) == ["2021"]
    assert summary["test_years"]["unserved_share"] > 0.01


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("us_reliable", 116_017.79),
        ("france_reliable", 70_430.89),
        ("us_gas", 96_209.43),
        ("france_gas", 43_906.78),
        ("us_two_stores", 105_126.53),
    ],
)
def test_real_studies_reach_the_known_hourly_optima(shared, name, optimum):
    summary = oi.run(shared / "studies" / f"{name}.yaml").summary
    assert summary["unserved_share"] <= 0.00002
    assert summary["lower_bound"] - 0.005 <= optimum <= summary["replayed_cost"] + 0.005
    assert summary["replayed_cost"] <= optimum * (1 + ACCURACY)
    assert summary["gap"] <= ACCURACY
