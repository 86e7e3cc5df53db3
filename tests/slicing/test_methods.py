import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import TypeAdapter

from osemosys_intermittency import InputError
from osemosys_intermittency.profiles.record import Record
from osemosys_intermittency.slicing.choose import slice_record
from osemosys_intermittency.slicing.day_types import order_day_types
from osemosys_intermittency.slicing.days import average_by_half_day, find_daybreak
from osemosys_intermittency.slicing.intermittency import (
    fit_seasonal_pattern,
    measure_intermittency_level,
)
from osemosys_intermittency.slicing.seasons import list_months_by_season, shift_series
from osemosys_intermittency.study.time import Time
from tests.studies import record, weather

TIME = TypeAdapter(Time)
SEASONAL = {
    "seasons": st.sampled_from([1, 2, 12, {"a": [3, 7], "b": [1, 2, 4, 5, 6, *range(8, 13)]}]),
    "brackets": st.sampled_from([1, 2, 5, 24, [3, 20, 1]]),
    "order": st.sampled_from(["calendar", "staggered", "alternating", "none"]),
}
SETTINGS = {
    "seasons": SEASONAL,
    "typical-days": SEASONAL,
    "clustered-days": {"days": st.integers(1, 9), "brackets": st.sampled_from([1, 3, 24])},
    "critical-steps": {
        "latitude": st.floats(-90, 90),
        "longitude": st.floats(-180, 180),
        "utc_offset": st.floats(-12, 14),
        "extra_hours": st.lists(st.integers(0, 23), max_size=2),
        "evening_peak": st.booleans(),
    },
    "fixed-steps": {
        "hours": st.integers(1, 12),
        "start_hour": st.integers(0, 23),
        "values": st.sampled_from(["averages", "snapshots"]),
    },
    "residual-load": {
        "steps": st.integers(3, 30),
        "shares": st.none() | st.dictionaries(st.sampled_from(["wind", "solar"]), st.floats(0, 3)),
    },
    "hourly": {},
}


def sliced(source, **settings):
    return slice_record(source, TIME.validate_python(settings), ["solar", "wind"])


@pytest.mark.slow
@pytest.mark.parametrize("method", TIME.json_schema()["discriminator"]["mapping"])
@given(st.data(), st.sampled_from([5, 24, 100, 24 * 45]), st.integers(0, 23), st.integers(0, 9))
def test_every_hour_has_one_slice_and_energy_is_kept(method, data, hours, noon, seed):
    settings = data.draw(st.fixed_dictionaries(SETTINGS[method]))
    start = data.draw(st.sampled_from(["2021-03-22", "2020-12-30 17:00"]))
    source = record(hours=hours, noon=noon, seed=seed, start=start)
    structure = sliced(source, method=method, **settings)
    means = source.table.mean().to_numpy()
    assert structure.slices.index.is_unique
    assert np.bincount(structure.slice_of_hour) / hours == pytest.approx(structure.year_split)
    assert structure.year_split.min() > 0
    assert structure.year_split.sum() == pytest.approx(1)
    if settings.get("values") != "snapshots":
        assert structure.year_split @ structure.values.to_numpy() == pytest.approx(means)
    occurrences = np.bincount(structure.calendar)[structure.slices["period_type"]]
    assert occurrences @ structure.slices["hours"] == pytest.approx(hours)


@pytest.mark.parametrize("noon", [0, 6, 12, 19])
def test_the_day_follows_the_sun_whatever_the_clock(noon):
    source = record(noon=noon)
    assert find_daybreak(source) == (noon - 6) % 24
    structure = sliced(source, method="seasons", seasons=1)
    assert list(structure.slices["bracket"]) == ["day", "night"]
    assert structure.values["solar"].tolist() == pytest.approx([2 * source["solar"].mean(), 0])


def test_days_are_classed_a_quarter_low_a_half_medium_and_a_quarter_high():
    classes = sliced(record(days=400), method="typical-days", seasons=1).classes
    for resource in ("wind", "solar"):
        assert np.bincount(classes.level[resource]).tolist() == [100, 200, 100]


def test_combinations_have_the_shares_in_the_data_and_empty_ones_are_dropped():
    table = weather(days=40, start="2021-06-01 06:00")
    table["wind"] = table["solar"].groupby(np.arange(960) // 24).transform("mean")
    slices = sliced(Record(table), method="typical-days", seasons=1).slices
    shares = slices.groupby("day_type", observed=False)["year_split"].sum().to_dict()
    assert shares == pytest.approx({"W+S+": 0.25, "W0S0": 0.5, "W-S-": 0.25})


def test_a_steady_or_absent_resource_makes_no_classes():
    table = weather().assign(wind=0.3, solar=0.0)
    assert list(sliced(Record(table), method="typical-days", seasons=1).slices["day_type"]) == [
        "S0W0",
        "S0W0",
    ]


def test_the_intermittency_level_is_the_factor_over_its_pattern():
    day = np.tile(np.arange(1, 366), 2)
    pattern = 0.2 + 1e-6 * (day - 100.0) ** 2
    factor = pattern * np.repeat([0.8, 1.2], 365)
    level = measure_intermittency_level(factor, fit_seasonal_pattern(day, factor, 6))
    assert level == pytest.approx(np.repeat([0.8, 1.2], 365))


@pytest.mark.parametrize(
    ("order", "expected"),
    [
        ("staggered", "W+S+ W+S0 W0S+ W-S+ W0S0 W+S- W0S- W-S0 W-S-"),
        ("alternating", "W+S+ W0S0 W-S- W+S0 W-S0 W0S+ W0S- W-S+ W+S-"),
    ],
)
def test_the_orders_are_the_papers(order, expected):
    assert list(order_day_types(["wind", "solar"], 3, order)) == expected.split()


def test_other_numbers_of_resources_and_a_given_order():
    assert list(order_day_types(["wind"], 3, "alternating")) == ["W+", "W-", "W0"]
    assert list(order_day_types(["wind"], 3, ["w-", "Wo", "W+"])) == ["W-", "W0", "W+"]
    assert len(order_day_types(["wind", "wave", "solar"], 2, None)) == 8
    with pytest.raises(InputError, match=r"W\+, W0, W-"):
        order_day_types(["wind"], 3, ["W+", "W+", "W-"])


def test_equal_seasons_start_with_the_one_around_january():
    assert list_months_by_season(2) == {
        "Oct-Mar": [10, 11, 12, 1, 2, 3],
        "Apr-Sep": [4, 5, 6, 7, 8, 9],
    }
    assert list(list_months_by_season(4)) == ["Dec-Feb", "Mar-May", "Jun-Aug", "Sep-Nov"]


def test_a_shift_brings_april_to_january_and_leaves_the_rest():
    source = record(days=365, start="2021-01-01")
    moved = shift_series(source, {"wind": 3}).table
    assert (
        moved.loc["2021-01-01", "wind"].tolist() == source.table.loc["2021-04-02", "wind"].tolist()
    )
    assert moved["solar"].equals(source.table["solar"])


def test_half_days_hold_their_means():
    source = record(days=2)
    assert average_by_half_day(source)["wind"][6:18] == pytest.approx(source["wind"][6:18].mean())


def test_clustering_finds_like_days_and_their_own_brackets():
    windy = [0.9] * 5 + [0.5] * 19
    still = [0.0] * 17 + [0.2] * 7
    time = pd.date_range("2021-01-01 06:00", periods=120, freq="h")
    table = pd.DataFrame({"demand": 1.0, "wind": windy + still + still + windy + still}, time)
    settings = {"method": "clustered-days", "days": 2, "brackets": 2}
    structure = slice_record(Record(table), TIME.validate_python(settings), ["wind"])
    assert structure.calendar.tolist() == [0, 1, 1, 0, 1]
    assert structure.slices["hours"].tolist() == [5, 19, 17, 7]
    assert structure.values["wind"].tolist() == pytest.approx([0.9, 0.5, 0.0, 0.2])


def test_extreme_days_are_kept_within_the_number_of_days():
    source = record(days=60)
    structure = sliced(source, method="clustered-days", days=8, brackets=24)
    assert len(structure) == 8 * 24
    assert structure.values["demand"].max() == source["demand"].max()


def test_a_saved_day_map_slices_other_weather_the_same_way(tmp_path):
    first = sliced(record(days=30), method="clustered-days", days=5, brackets=3)
    path = tmp_path / "day_map.json"
    path.write_text(first.day_map.to_json(), encoding="utf-8")
    second = sliced(record(days=30, seed=5, noon=3), method="clustered-days", day_map=path)
    assert second.slice_of_hour.tolist() == first.slice_of_hour.tolist()
    with pytest.raises(InputError, match="lacks 2 of the days of the hourly data \\(2021-04-21"):
        sliced(record(days=32), method="clustered-days", day_map=path)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"format_version": 2}, "later release"),
        ({"first_hour": "6"}, "first_hour"),
        ({"days": {"2021-03-22": 9}}, "from 0 to 0"),
        ({"representatives": [{}]}, "no 'season'"),
    ],
)
def test_a_damaged_day_map_is_refused(tmp_path, change, expected):
    saved = json.loads(sliced(record(), method="clustered-days", days=1).day_map.to_json())
    (tmp_path / "map.json").write_text(json.dumps(saved | change), encoding="utf-8")
    with pytest.raises(InputError, match=expected):
        sliced(record(), method="clustered-days", day_map=tmp_path / "map.json")


@pytest.mark.parametrize("method", [*SETTINGS])
def test_a_record_without_demand_is_sliced(method):
    """A model study may map its wind and solar only."""
    hours = record()
    hours = replace(hours, table=hours.table[["wind", "solar"]])
    structure = slice_record(hours, TIME.validate_python({"method": method}), ["wind", "solar"])
    mean = structure.values["wind"] @ structure.slices["year_split"]
    assert mean == pytest.approx(hours["wind"].mean())


def test_a_record_too_long_to_cluster_is_refused():
    time = TIME.validate_python({"method": "clustered-days"})
    with pytest.raises(InputError, match="20,001 days are past the limit"):
        slice_record(record(days=20_001), time, ["wind", "solar"])
