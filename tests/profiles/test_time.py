import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from osemosys_intermittency.errors import InputError
from tests.profiles.samples import (
    assert_series,
    hours,
    on_clock,
    ramp,
    read,
    said,
    write,
    write_series,
)

TIME = hours("2020-02-28", 72)
STEP = pd.Timedelta(hours=1)
ZONES = ["Europe/Madrid", "America/Chicago", "Australia/Sydney", "America/Santiago", "Asia/Tokyo"]


def rows_of(stamps):
    return [f"{stamp},{value}" for stamp, value in zip(stamps, ramp(len(stamps)), strict=True)]


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("time", "%Y-%m-%dT%H:%M:%S.000Z"),
        ("when", "%Y/%m/%d %H:%M"),
        ("time", "%d/%m/%Y %H:%M"),
        ("time", "%m/%d/%y %I:%M %p"),
        ("time", "%d-%b-%Y %Hh%M"),
        ("time", '"%B %d, %Y %H:%M"'),
        ("time", "%Y%m%d%H"),
        ("time", "%Y%m%dT%H%M"),
        ("date,hour", "%Y%m%d,%H"),
        ("Date,Time", "%d.%m.%Y,%H:%M"),
        ("Year,Month,Day,Hour", "%Y,%m,%d,%H"),
        ("hora,día,mes,año", "%H,%d,%b,%Y"),
        ("year,month,day,hour,minute", "%Y,%m,%d,%H,30"),
    ],
)
def test_spellings_of_time(tmp_path, header, form):
    path = write(tmp_path, f"{header},demand", rows_of(TIME.strftime(form)))
    record = read(path)
    assert list(record.table) == ["demand"]
    assert_series(record, "demand", TIME, ramp(72))


@pytest.mark.parametrize(
    ("header", "stamps"),
    [
        ("time", [f"{43889 + n / 24:.5f}" for n in range(72)]),
        ("timestamp", [1582848000 + 3600 * n for n in range(72)]),
        ("date,hour", [f"{t:%Y-%m-%d},{t.hour + 1}" for t in TIME]),
        ("date,time", [f"{t:%Y-%m-%d},{t.hour + 1}:00" for t in TIME]),
        ("time", [f"{t:%Y-%m-%d} {t.hour + 1:02}:00" for t in TIME]),
        ("date,time", [f"{t:%Y-%m-%d,%H:%M}-{t + STEP:%H:%M}" for t in TIME]),
        ("Hour Ending", [f"{t + STEP}" for t in TIME]),
        ("time", [f"{t}" for t in on_clock(TIME, "America/Lima")]),
        ("Time (UTC+3)", [f"{t + 3 * STEP}" for t in TIME]),
        ("Time zone: Africa/Nairobi\ntime", [f"{t + 3 * STEP}" for t in TIME]),
        (",time", [f"{n},{t}" for n, t in enumerate(TIME)]),
    ],
)
def test_counts_endings_and_offsets(tmp_path, header, stamps):
    record = read(write(tmp_path, f"{header},demand", rows_of(stamps)))
    assert list(record.table) == ["demand"]
    assert_series(record, "demand", TIME, ramp(72))


@given(st.sampled_from(ZONES), st.integers(0, 365), st.booleans(), st.booleans())
def test_any_local_clock_comes_back_to_utc(tmp_path_factory, zone, day, ending, backwards):
    time = hours(pd.Timestamp("2021-01-01") + pd.Timedelta(days=day), 24 * 70)
    rows = rows_of(on_clock(time + int(ending) * STEP, zone).tz_localize(None))
    path = write(tmp_path_factory.mktemp("zone"), "time,demand", rows[:: -1 if backwards else 1])
    record = read(path, zone=zone, stamps="ending" if ending else None)
    assert_series(record, "demand", time, ramp(len(time)))


@pytest.mark.parametrize("start", ["2021-03-26 23:00", "2021-10-29 22:00"])
@pytest.mark.parametrize("counted", [True, False])
def test_days_of_23_and_25_numbered_hours(tmp_path, start, counted):
    time = hours(start, 72)
    local = on_clock(time, "Europe/Madrid")
    numbers = [(t - t.normalize()) // STEP + 1 if counted else t.hour + 1 for t in local]
    stamps = [f"{t:%Y-%m-%d},{number}" for t, number in zip(local, numbers, strict=True)]
    record = read(write(tmp_path, "date,hour,demand", rows_of(stamps)), zone="europe/madrid")
    assert_series(record, "demand", time, ramp(72))


def test_a_clock_change_that_does_not_fit_the_zone_names_the_setting(tmp_path):
    local = on_clock(hours("2021-10-30", 72), "Europe/Madrid").tz_localize(None)
    with pytest.raises(InputError, match=r"line 27: 2021-10-31 02:00 is the same.*26.*--zone"):
        read(write_series(tmp_path, local, demand=ramp(72)))
    steady = write_series(tmp_path, hours("2021-03-27", 72), demand=ramp(72))
    with pytest.raises(InputError, match=r"2021-03-28 02:00 does not exist.*UTC\+1"):
        read(steady, zone="CET")
    with pytest.raises(InputError, match="Did you mean 'Europe/Madrid'"):
        read(steady, zone="Europe/Madird")


def test_a_skipped_spring_hour_without_a_zone_is_pointed_out(tmp_path):
    local = on_clock(hours("2021-03-27", 72), "Europe/Madrid").tz_localize(None)
    record = read(write_series(tmp_path, local, demand=ramp(72)))
    assert "clocks went forward" in said(record)


def test_a_date_that_reads_either_way_is_refused(tmp_path):
    path = write(tmp_path, "time,demand", rows_of([f"01/02/2020 {h}:00" for h in range(24)]))
    with pytest.raises(InputError, match=r"line 2.*'01/02/2020'.*--dates"):
        read(path)
    assert read(path, dates="day-first").time[0] == pd.Timestamp("2020-02-01")
    assert read(path, dates="month-first").time[0] == pd.Timestamp("2020-01-02")


@pytest.mark.parametrize("stamp", ["2020-02-30 00:00", "soon", "", "2020-02-28 26:00", "now"])
def test_a_bad_stamp_is_named(tmp_path, stamp):
    stamps = [*TIME[:5], stamp, *TIME[6:]]
    with pytest.raises(InputError, match=f"line 7: time is '{stamp}'"):
        read(write(tmp_path, "time,demand", rows_of(stamps)))


def test_a_mistyped_year_is_refused_before_its_hours_are_laid_out(tmp_path):
    with pytest.raises(InputError, match=r"line 74.*limit of 500 years"):
        read(write(tmp_path, "time,demand", rows_of([*TIME, "9020-03-02 00:00"])))


@given(st.sampled_from([5, 10, 15, 20, 30, 60, 180, 1440]), st.integers(0, 99), st.booleans())
def test_energy_is_kept_at_any_step(tmp_path_factory, minutes, seed, ending):
    energy = np.random.default_rng(seed).uniform(1, 9, 3 * 1440 // minutes)
    time = hours(TIME[0], len(energy), f"{minutes}min")
    ending = ending and minutes < 1440
    time += pd.Timedelta(minutes=minutes * ending)
    path = write_series(tmp_path_factory.mktemp("step"), time, **{"load (GWh)": energy})
    by_minute = np.repeat(1000 * energy / minutes, minutes)
    record = read(path, stamps="ending" if ending else None)
    assert_series(record, "load", TIME, by_minute.reshape(-1, 60).sum(axis=1))


def test_a_file_may_change_its_step(tmp_path):
    time = TIME[:48].append(hours(TIME[48], 96, "15min"))
    path = write_series(tmp_path, time, **{"load [MWh]": [8] * 48 + [2] * 96})
    assert_series(read(path), "load", TIME, 8)


def test_half_hour_periods(tmp_path):
    stamps = [f"2020-02-28,{period}" for period in range(1, 49)]
    record = read(write(tmp_path, "SETTLEMENT_DATE,SETTLEMENT_PERIOD,demand", rows_of(stamps)))
    assert_series(record, "demand", TIME[:24], 100.5 + 2 * np.arange(24))


def test_a_zone_half_an_hour_off_shares_each_value_between_two_hours(tmp_path):
    record = read(write_series(tmp_path, TIME[6:10], demand=[2, 4, 6, 8]), zone="Asia/Kolkata")
    assert_series(record, "demand", TIME[:4], [2, 3, 5, 7])


def test_monthly_rows_are_refused(tmp_path):
    with pytest.raises(InputError, match="31 days apart"):
        read(write_series(tmp_path, hours("2020", 12, "MS"), wind=ramp(12)))


@pytest.mark.parametrize("form", ["{1}", "{1}.0", "H{1:02}", "{0:02}:00", "Hour {0}", "{0}-{1}"])
def test_a_row_for_each_day(tmp_path, form):
    header = ",".join(["date", *(form.format(h, h + 1) for h in range(24)), "Total"])
    days = zip(TIME[::24], ramp(72).reshape(3, 24), strict=True)
    rows = [",".join([f"{day:%Y-%m-%d}", *map(str, row), "9"]) for day, row in days]
    record = read(write(tmp_path, header, rows, "Demand.csv"))
    assert list(record.table) == ["demand"]
    assert_series(record, "demand", TIME, ramp(72))


@pytest.mark.parametrize(
    ("header", "form"), [("demand", "{1}"), ("hour,demand", "{0},{1}"), ("", "{1}")]
)
def test_just_8760_rows(tmp_path, header, form):
    rows = [form.format(n, value) for n, value in enumerate(ramp(8760), 1)]
    path = write(tmp_path, header, rows, "demand.csv")
    assert_series(read(path), "demand", hours("2001", 8760), ramp(8760))
    leap = hours("2020", 8784)
    assert_series(read(path, year=2020), "demand", leap[leap.dayofyear != 60], ramp(8760))


def test_other_lengths_need_a_time(tmp_path):
    with pytest.raises(InputError, match=r"its 100 rows are not.*--year"):
        read(write(tmp_path, "demand", map(str, ramp(100))))


def test_a_workbook(tmp_path):
    frame = pd.DataFrame({"Date": TIME.date, "Time": TIME.time, "Demand (GW)": ramp(72) / 1000})
    frame.to_excel(tmp_path / "hours.xlsx", index=False, startrow=2, startcol=1)
    assert_series(read(tmp_path / "hours.xlsx"), "demand", TIME, ramp(72))


def test_totals_under_numbered_dates_are_left_out(tmp_path):
    rows = [*rows_of(TIME.strftime("%Y.0,%m.0,%d.0,%H.0")), "Total,168,1392,828,9756"]
    record = read(write(tmp_path, "year,month,day,hour,demand", rows))
    assert_series(record, "demand", TIME, ramp(72))
