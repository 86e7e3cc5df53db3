import numpy as np
import pandas as pd
import pytest
from pydantic import TypeAdapter, ValidationError

from osemosys_intermittency.errors import InputError
from osemosys_intermittency.profiles.load import load_record
from osemosys_intermittency.study.sources import Profiles, list_profile_files
from tests.profiles.samples import assert_series, hours, ramp, read, said, write_series

DEMAND = {"demand": "system.demand.profile"}
WIND = {"wind": "system.generators.wind.profile"}
TIME = hours("2019-12-30", 96)


def parse(folder, value):
    return TypeAdapter(Profiles).validate_python(value, context={"folder": folder})


def load(folder, value, years=None):
    return load_record(parse(folder, value), years, DEMAND, WIND)


def test_only_the_needed_series_and_years(tmp_path):
    write_series(tmp_path, TIME, Wind=0.5, Demand=ramp(96), unused=["broken", *range(95)])
    record = load(tmp_path, "hours.csv", [2020])
    assert list(record.table) == ["demand", "wind"]
    assert_series(record, "demand", TIME[48:], ramp(96)[48:])


@pytest.mark.parametrize("count", [1, 2, 4])
def test_a_few_hours(tmp_path, count):
    write_series(tmp_path, TIME[:count], demand=ramp(count), wind=0.5)
    assert_series(load(tmp_path, "hours.csv"), "demand", TIME[:count], ramp(count))


@pytest.mark.parametrize(
    ("header", "values", "built", "peaks"),
    [
        ("Demand (GW)", ramp(96), (), {"demand": 195_000}),
        ("demand (built)", ramp(96), ("demand",), {}),
        ("demand", ramp(96) / 195, (), {}),
    ],
)
def test_only_a_measured_demand_has_a_peak_of_its_own(tmp_path, header, values, built, peaks):
    write_series(tmp_path, TIME, wind=0.5, **{header: values})
    record = load(tmp_path, "hours.csv")
    assert (record.built, record.measured_peaks) == (built, peaks)


def test_all_problems_at_once(tmp_path):
    path = write_series(tmp_path, TIME[:2], demand=[5, -1], wind=[35, 0.2], sollar=0.1)
    with pytest.raises(InputError) as error:
        load_record(path, [1999], DEMAND, WIND | {"solar": "system.generators.pv.profile"})
    solar, demand, wind, year = error.value.problems
    assert "line 3: demand is -1" in demand
    assert "line 2: wind is 35" in wind
    assert solar.startswith("system.generators.pv.profile") and "'sollar'?" in solar
    assert "no 1999. They cover 2019" in year


def test_a_long_gap_outside_the_weather_years_does_no_harm(tmp_path):
    write_series(tmp_path, TIME, demand=np.where(TIME.day == 31, np.nan, 5), wind=0.5)
    assert len(load(tmp_path, "hours.csv", [2020])) == 48
    assert len(load(tmp_path, {"file": "hours.csv", "long_gaps": "drop"})) == 72


def test_a_file_for_each_series_with_overrides_uses_the_overlap(tmp_path):
    write_series(tmp_path, TIME, "a.csv", north=ramp(96), south=1)
    write_series(tmp_path, TIME, "b.csv", output=25)
    demand = {"file": "a.csv", "column": "North", "unit": "GW", "zone": "UTC-5"}
    record = load(tmp_path, {"demand": demand, "wind": {"file": "b.csv", "capacity": "100"}})
    assert_series(record, "demand", TIME[5:], 1000 * ramp(91))
    assert set(record["wind"]) == {0.25}
    assert "overlap is used: 2019-12-30 05:00 to 2020-01-02 23:00" in said(record)


def test_a_file_of_another_series_is_not_taken_for_this_one(tmp_path):
    write_series(tmp_path, TIME, "a.csv", demand=1)
    write_series(tmp_path, TIME, "b.csv", solar=0.2)
    with pytest.raises(InputError, match="no series 'wind'"):
        load(tmp_path, {"demand": "a.csv", "wind": "b.csv"})


def test_files_that_follow_each_other_are_joined_and_rivals_are_not(tmp_path):
    first = write_series(tmp_path, TIME[:50], "a.csv", demand=ramp(50), wind=0.5)
    write_series(tmp_path, TIME[48:], "b.csv", demand=ramp(96)[48:], wind=0.5)
    assert_series(load(tmp_path, ["b.csv", "a.csv"]), "demand", TIME, ramp(96))
    rival = write_series(tmp_path, TIME[:50], "c.csv", wind=0.1)
    with pytest.raises(InputError, match="each have their own 'wind'"):
        load(tmp_path, ["a.csv", "c.csv"])
    assert list(read(first, rival).table) == ["demand", "wind_a", "wind_c"]


@pytest.mark.parametrize(("year", "repeat"), [("2023", False), ("2019", True)])
def test_one_demand_year_is_paired_with_many_weather_years(tmp_path, year, repeat):
    weather = hours("2019", 8760 + 8784)
    write_series(tmp_path, weather, "wind.csv", wind=0.5)
    write_series(tmp_path, hours(year, 8760), "load.csv", load=ramp(8760))
    record = load(tmp_path, {"demand": {"file": "load.csv", "repeat": repeat}, "wind": "wind.csv"})
    leap_year = np.concatenate([ramp(8760)[: 59 * 24], ramp(8760)[58 * 24 :]])
    assert_series(record, "demand", weather, np.concatenate([ramp(8760), leap_year]))
    assert "paired by date" in said(record)


def test_short_series_without_a_shared_hour_are_refused(tmp_path):
    write_series(tmp_path, TIME, "a.csv", demand=1)
    write_series(tmp_path, hours("2010", 96), "b.csv", wind=0.2)
    with pytest.raises(InputError, match=r"shares no hour.*2019-12-30 00:00.*2010-01-01 00:00"):
        load(tmp_path, ["a.csv", "b.csv"])


def test_a_real_record_with_leap_days_and_missing_days(shared):
    record = load(shared / "data" / "hourly", "france_2008_2017.csv")
    assert len(record) == 87600
    assert pd.Timestamp("2012-02-29") in record.time
    assert record["demand"].mean() == pytest.approx(55155.7, abs=0.05)


def test_files_of_lists_every_input(tmp_path):
    wind = {"file": "b.csv", "capacity": {"file": "c.csv"}}
    profiles = parse(tmp_path, {"demand": "a.csv", "solar": "a.csv", "wind": wind})
    assert list_profile_files(profiles) == [tmp_path / name for name in ("a.csv", "b.csv", "c.csv")]
    assert list_profile_files(parse(tmp_path, {"generated": {}})) == []


@pytest.mark.parametrize(
    "value",
    [
        3,
        [],
        {"wind": {"file": "a", "colum": "b"}},
        {"generated": {"fit_to": "a", "parameters": "b"}},
    ],
)
def test_a_mistake_is_reported_for_the_form_meant_only(tmp_path, value):
    with pytest.raises(ValidationError) as error:
        parse(tmp_path, value)
    assert error.value.error_count() == 1
