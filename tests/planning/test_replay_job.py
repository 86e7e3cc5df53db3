import pandas as pd
import pytest

import osemosys_intermittency as oi
from tests.studies import study, weather

TYPICAL = {"method": "typical-days", "order": "staggered"}


def test_figures_worked_by_hand(tmp_path):
    time = pd.date_range("2021-01-01", periods=6, freq="h", name="time")
    table = pd.DataFrame({"demand": [1e3, 1e3, 3e3, 2e3, 1e3, 4e3], "wind": [1, 0, 0, 0, 0.25, 0]})
    generators = {"wind": {"profile": "wind", "capacity": 4, "capital_cost": 1000, "life": 20}}
    storage = {"dam": {"capacity": 1, "hours": 1, "efficiency": 0.5, "fixed_cost": 7}}
    summary = oi.replay(study(tmp_path, table.set_index(time), generators, storage)).summary
    assert summary["unserved_share"] == pytest.approx(9 / 12)
    assert summary["wasted_share"] == pytest.approx(1 / 5)
    assert summary["lole_hours_per_year"] == pytest.approx(3 * 1460)
    assert summary["eue_mwh_per_year"] == pytest.approx(9000 * 1460)
    assert summary["storage_cycles_per_year"] == pytest.approx({"dam": 1460})
    assert summary["annual_cost"] == pytest.approx(4 * 1000 / 20 + 7)
    assert summary["storage_capacity"] == pytest.approx({"dam": 0.001})
    assert summary["longest_event"]["first_hour"] == "2021-01-01 02:00"
    assert summary["longest_event"]["unserved_gwh"] == pytest.approx(5)
    assert summary["deepest_event"]["last_hour"] == "2021-01-01 05:00"


def test_every_breakdown_adds_up_to_the_whole(tmp_path):
    result = oi.run(study(tmp_path, weather(days=60, start="2020-12-01"), time=TYPICAL))
    for name in ("weather_year", "season", "day_type", "bracket", "slice"):
        totals = result.replay[f"by_{name}"].sum()
        assert totals["hours"] == 60 * 24
        assert totals["unserved"] == pytest.approx(result.replay["hourly"]["unserved"].sum())


@pytest.mark.slow
def test_the_results_of_a_run_replay_to_the_same_figures(tmp_path):
    keys = study(tmp_path, time=TYPICAL)
    first = oi.run(keys, tmp_path / "out").summary
    for folder in ("out", "out/results"):
        again = oi.replay(keys, results=tmp_path / folder).summary
        assert again["unserved_share"] == pytest.approx(first["unserved_share"], rel=1e-9)
    keys["system"]["storage"] = {}
    with pytest.raises(oi.InputError, match="battery, which the study does not"):
        oi.replay(keys, results=tmp_path / "out")


def test_a_replay_without_sizes_says_what_it_needs(tmp_path):
    with pytest.raises(oi.InputError, match=r"solar, wind, battery.*--results"):
        oi.replay(study(tmp_path))


@pytest.mark.parametrize("shift_replay", [False, True])
def test_the_wind_shift_reaches_the_replay_only_if_asked(tmp_path, shift_replay):
    table = weather(days=200)
    time = {"method": "seasons", "shift_months": {"wind": 3}, "shift_replay": shift_replay}
    keys = study(tmp_path, table, {"wind": {"profile": "wind", "capacity": 0.1}}, {}, time=time)
    first_hour = oi.replay(keys).replay["hourly"]["output:wind"].iloc[0]
    assert first_hour == pytest.approx(0.1 * table["wind"].iloc[91 * 24 * shift_replay])


def test_the_papers_plan_on_four_real_years(shared):
    summary = oi.replay(shared / "studies" / "us_replay.yaml").summary
    assert summary["unserved_share"] == pytest.approx(0.01968500, rel=1e-6)
    assert summary["wasted_share"] == pytest.approx(0.19424529, rel=1e-6)
    assert round(summary["lole_hours_per_year"]) == 434
