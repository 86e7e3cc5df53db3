import numpy as np
import pytest

from osemosys_intermittency.errors import InputError
from tests.profiles.samples import (
    assert_series,
    hours,
    ramp,
    read,
    said,
    sunshine,
    write,
    write_series,
)

TIME = hours("2020-01-29", 24 * 6)
DEMAND = 100 - 20 * np.cos((TIME.hour.to_numpy() - 3) / 24 * 2 * np.pi)


@pytest.mark.parametrize(
    ("header", "cell", "name", "value"),
    [
        ("Load [GW]", "1.5", "load", 1500),
        ("load_kw", "500", "load_mw", 0.5),
        ("wind (%)", "35", "wind", 0.35),
        ("wind (%)", "35%", "wind", 0.35),
        ("wind", "35%", "wind", 0.35),
        ("price_eur_kwh", "3", "price_eur_kwh", 3),
        ("load\n,GW", "2", "load", 2000),
        ("=cmd|x", "2", "cmd_x", 2),
    ],
)
def test_units_in_the_header(tmp_path, header, cell, name, value):
    path = write(tmp_path, f"time,{header}", [f"{t},{cell}" for t in TIME[:3]])
    assert_series(read(path), name, TIME[:3], value)


def test_settings_go_to_their_series_and_a_mistyped_one_is_refused(tmp_path):
    path = write_series(tmp_path, TIME[:2], demand=[1, 2], wind=[30, 40])
    record = read(path, unit={"wind": "percent", "": "GW"})
    assert record.table.to_dict("list") == {"demand": [1000, 2000], "wind": [0.3, 0.4]}
    with pytest.raises(InputError, match=r"no file or series 'wnid'.*Did you mean 'wind'"):
        read(path, unit={"wnid": "percent"})
    with pytest.raises(InputError, match="Did you mean 'percent'"):
        read(path, unit="precent")


def test_an_open_decimal_mark_names_the_setting(tmp_path):
    path = write(tmp_path, "time;demand", [f"{t};12.345" for t in TIME[:3]])
    with pytest.raises(InputError, match="--decimal"):
        read(path)
    assert read(path, decimal=",")["demand"][0] == 12345


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("year,month,mw\n2020.0,1.0,200\n2020.0,2.0,400", None),
        ("month,capacity\n2020-01,200\n2020-02,400", None),
        ("date,solar,wind (GW)\n01/01/2020,1,0.2\n01/02/2020,1,0.4", "wind"),
        ("year,month,technology,mw\n2020,1,wind,200\n2020,1,pv,1\n2020,2,wind,400", "Wind"),
    ],
)
def test_production_over_monthly_capacity(tmp_path, text, column):
    capacity = {"file": write(tmp_path, text, [], "capacity.csv"), "column": column}
    record = read(write_series(tmp_path, TIME, wind=100), capacity=capacity)
    assert_series(record, "wind", TIME, [0.5] * 72 + [0.25] * 72)


def test_capacity_must_cover_the_production(tmp_path):
    path = write_series(tmp_path, TIME[:3], wind=[-1, 50, 102])
    record = read(path, capacity=100)
    assert_series(record, "wind", TIME[:3], [0, 0.5, 1])
    assert "2 values just outside 0 to 1" in said(record)
    with pytest.raises(InputError, match=r"line 4: wind is 102, and that is 1\.7 times 60 MW"):
        read(path, capacity=60)
    with pytest.raises(InputError, match="capacity starts at 2021-01-01 00:00, and 'wind' at"):
        read(path, capacity={"file": write(tmp_path, "year,mw", ["2021,200"], "capacity.csv")})


def test_short_gaps_are_filled_and_counted(tmp_path):
    values = ramp(144).astype(object)
    values[10:16], values[30] = "", "n/e"
    record = read(write_series(tmp_path, TIME.delete(50), demand=np.delete(values, 50)))
    assert_series(record, "demand", TIME, ramp(144))
    assert "8 missing hours filled" in said(record)


@pytest.mark.parametrize("rows_absent", [False, True])
def test_long_gaps_are_refused_or_dropped_as_whole_days(tmp_path, rows_absent):
    values, kept = ramp(144), np.ones(144, bool)
    values[45:52], kept[45:52] = np.nan, not rows_absent
    path = write_series(tmp_path, TIME[kept], demand=values[kept])
    with pytest.raises(InputError, match=r"7 hours from 2020-01-30 21:00.*--long-gaps"):
        read(path)
    record = read(path, long_gaps="drop")
    assert_series(record, "demand", TIME.delete(range(24, 72)), np.delete(values, range(24, 72)))
    assert "2 days with long gaps left out" in said(record)


def test_days_without_rows_stay_out(tmp_path):
    time = TIME.delete(range(24, 48))
    record = read(write_series(tmp_path, time, demand=ramp(120)))
    assert_series(record, "demand", time, ramp(120))
    assert "1 whole day without rows" in said(record)


def test_spikes_and_stuck_values_are_pointed_out_and_kept(tmp_path):
    values = DEMAND.copy()
    values[30], values[60:75] = 900, 95
    record = read(write_series(tmp_path, TIME, demand=values))
    assert_series(record, "demand", TIME, values)
    assert "1 spike, kept as given. The largest is 900 at 2020-01-30 06:00" in said(record)
    assert "stuck at 95 for 15 hours from 2020-01-31 12:00" in said(record)


@pytest.mark.parametrize(
    ("series", "warning"),
    [
        ({"demand": DEMAND, "solar": sunshine(TIME, 18)}, "solar peaks at 18:00 UTC, but"),
        ({"pv_a": sunshine(TIME), "pv_b": sunshine(TIME, 7)}, "12:00 UTC and pv_b at 07:00"),
        ({"solar": sunshine(TIME, 0)}, "sun shines at midnight"),
        ({"solar": 0.3 + sunshine(TIME) / 2}, "no hour of its average day is dark"),
    ],
)
def test_a_misplaced_sun_is_pointed_out(tmp_path, series, warning):
    assert warning in said(read(write_series(tmp_path, TIME, **series)))


def test_a_sun_in_its_place_is_not(tmp_path):
    path = write_series(tmp_path, TIME, demand=DEMAND, solar=sunshine(TIME))
    assert "Warning" not in said(read(path, zone="Pacific/Auckland"))


@pytest.mark.parametrize("name", ["conus_2019_2023", "spain_2015_2019", "california_2018"])
def test_sound_real_records_get_no_warning(shared, name):
    assert "Warning" not in said(read(shared / "data" / "hourly" / f"{name}.csv"))
