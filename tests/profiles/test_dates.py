"""No date is invented or moved in silence."""

import numpy as np
import pandas as pd
import pytest

from osemosys_intermittency.errors import InputError
from tests.profiles.samples import assert_series, hours, ramp, read, said, write

JULY, YEAR, FINANCIAL = hours("2023-07-01", 72), hours("2023", 8760), hours("2022-07-01", 8760)
HOUR = pd.Timedelta(hours=1)


def write_stamps(folder, header, stamps):
    rows = [f"{stamp},{value}" for stamp, value in zip(stamps, ramp(len(stamps)), strict=True)]
    return write(folder, f"{header},demand", rows)


def check(record, time):
    assert_series(record, "demand", time, ramp(len(time)))


@pytest.mark.parametrize(
    ("header", "form"),
    [
        *(("Date", form) for form in ("%d-%b %H:%M", "%d %b %H:%M", "%b %d %I %p", "%d-%b %H")),
        *(
            ("Date", form)
            for form in ("%d %b %H%M", "%d/%m %H:%M", "%m/%d  %H:%M:%S", "%d.%m. %Hh")
        ),
        ("Date", "%d%b%H:%M"),
        ("Date,Hour", "%d-%b,%H"),
        ("Year,Date,Time", "%Y,%b %d,%H:%M"),
        ("DOY,Hour", "%j,%H"),
        ("Day,Hour", "%j,%H"),
    ],
)
def test_an_hour_is_no_year(tmp_path, header, form):
    record = read(write_stamps(tmp_path, header, JULY.strftime(form)), year=2023)
    assert list(record.table) == ["demand"]
    check(record, JULY)


@pytest.mark.parametrize(
    "form",
    [
        *(
            "%y-%m-%d %H:%M",
            "%y.%m.%d %H:%M",
            "%m.%d.%Y %H:%M",
            "%d%b%y:%H:%M:%S",
            "%d %b %y %H:%M",
        ),
        *("%a %b %d %H:%M:%S %Y", "%d de %B de %Y %H:%M", "%Y年%m月%d日 %H時", "%H:%M %d/%m/%Y"),
    ],
)
def test_rarer_spellings_with_a_year(tmp_path, form):
    check(read(write_stamps(tmp_path, "when", JULY.strftime(form))), JULY)


def test_a_stamp_without_a_year_gets_a_label_and_a_note(tmp_path):
    record = read(write_stamps(tmp_path, "Date", YEAR.strftime("%d-%b %H:%M")))
    check(record, hours("2001", 8760))
    assert "no year given, labelled 2001" in said(record)


def test_a_leap_day_does_not_fit_a_common_year(tmp_path):
    path = write_stamps(tmp_path, "Date", hours("2020-02-28", 72).strftime("%d-%b %H:%M"))
    with pytest.raises(InputError, match=r"line 26.*29 February, and 2023 has none"):
        read(path, year=2023)


@pytest.mark.parametrize(
    ("header", "form"), [("Date", "%d-%b %H:%M"), ("Month,Day,Hour", "%m,%d,%H")]
)
def test_a_financial_year_runs_on_into_the_next(tmp_path, header, form):
    check(read(write_stamps(tmp_path, header, FINANCIAL.strftime(form)), year=2022), FINANCIAL)


def test_the_midnight_that_ends_a_year_is_not_its_first_row(tmp_path):
    path = write_stamps(tmp_path, "Hour Ending", (YEAR + HOUR).strftime("%d-%b %H:%M"))
    check(read(path, year=2023), YEAR)


def test_years_of_two_digits_do_not_leap_a_century(tmp_path):
    time = hours("1969-12-30", 96)
    check(read(write_stamps(tmp_path, "time", time.strftime("%d/%m/%y %H:%M"))), time)


@pytest.mark.parametrize(
    "stamps",
    [
        FINANCIAL.strftime("%Y%m%d%H"),
        [f"{44743 + n / 24:.5f}" for n in range(8760)],
        [1656633600 + 3600 * n for n in range(8760)],
    ],
)
def test_numbers_that_run_like_time_are_dates_under_any_name(tmp_path, stamps):
    check(read(write_stamps(tmp_path, "Waktu", stamps)), FINANCIAL)


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("Bulan,Tanggal,Jam", "%m,%d,%H"),
        ("Month,Hour", "%B,%H"),
        ("when", "%Y week %W day %w at %H"),
        ("when", "%m%d%H"),
        ("Periodo", "%Y-%m"),
        ("Semana,Hora", "%W,%H"),
        ("when", "d%jh%H"),
        ("Day,Hour", "%d,%H"),
    ],
)
def test_rows_are_not_laid_out_past_a_column_of_their_dates(tmp_path, header, form):
    with pytest.raises(InputError, match="seems to say when each row is"):
        read(write_stamps(tmp_path, header, FINANCIAL.strftime(form)))


@pytest.mark.parametrize("stamps", [range(4345, 4417), (JULY + 6 * HOUR).strftime("%H:%M")])
def test_hours_that_begin_elsewhere_are_not_put_at_new_year(tmp_path, stamps):
    with pytest.raises(InputError, match="seems to say when each row is"):
        read(write_stamps(tmp_path, "Hour", list(stamps)), year=2023)


@pytest.mark.parametrize(
    ("header", "form"), [("Month,Hour", "%b,%H"), ("Weekday,Time", "%A,%I %p"), ("Case", "RCP4.5")]
)
def test_columns_that_agree_with_1_january_do_no_harm(tmp_path, header, form):
    check(read(write_stamps(tmp_path, header, YEAR.strftime(form)), year=2023), YEAR)


def test_undated_half_hours_are_no_hours(tmp_path):
    path = write_stamps(tmp_path, "Time", hours("2023", 17520, "30min").strftime("%H:%M"))
    assert_series(read(path, year=2023), "demand", YEAR, 100.5 + 2 * np.arange(8760))


def test_each_undated_year_begins_on_its_own_1_january(tmp_path):
    time = hours("2020", 8784 + 8760)
    time = time[(time.month != 2) | (time.day != 29)]
    check(read(write_stamps(tmp_path, "Year", time.year)), time)


def test_days_that_lie_years_apart_are_refused(tmp_path):
    with pytest.raises(InputError, match="most days are a year or more apart"):
        read(write_stamps(tmp_path, "time", JULY.strftime("%d%m%Y%H")))


@pytest.mark.parametrize(
    "time", [YEAR, hours("2023-01-20", 312), hours("2023-12-01", 480), hours("2019-11-05", 2400)]
)
@pytest.mark.parametrize("last_swapped", [12, 0])
@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("Year,Month,Day,Hour", "%Y,%m,%d,%H"),
        ("time", "%Y-%m-%d %H:%M"),
        ("time", "%d/%m/%Y %H:%M"),
    ],
)
def test_sorting_does_not_hide_a_swap_of_day_and_month(tmp_path, header, form, time, last_swapped):
    labels = [t.replace(month=t.day, day=t.month) if t.day <= last_swapped else t for t in time]
    record = read(write_stamps(tmp_path, header, pd.DatetimeIndex(labels).strftime(form)))
    check(record, time)
    assert ("day and month swapped" in said(record)) == bool(last_swapped)


def test_a_swap_in_a_profile_without_a_year(tmp_path):
    labels = [f"{t:%d,%m,%H}" if t.day <= 12 else f"{t:%m,%d,%H}" for t in YEAR]
    record = read(write_stamps(tmp_path, "Month,Day,Hour", labels))
    check(record, hours("2001", 8760))
    assert f"({12 * 11 * 24:,} rows in all)" in said(record)


def test_a_swap_of_some_days_only(tmp_path):
    time = hours("2023-03-01", 24 * 31)
    labels = [t.replace(month=t.day, day=t.month) if t.day in (5, 9) else t for t in time]
    check(read(write_stamps(tmp_path, "time", labels)), time)


@pytest.mark.parametrize("order", ["as text", "shuffled"])
def test_rows_that_are_only_out_of_order_are_sorted(tmp_path, order):
    rows = [f"{t:%d/%m/%Y %H:%M},{value}" for t, value in zip(YEAR, ramp(8760), strict=True)]
    rows = sorted(rows) if order == "as text" else np.random.default_rng(1).permutation(rows)
    record = read(write(tmp_path, "time,demand", rows))
    check(record, YEAR)
    assert "rows sorted by time" in said(record)


def test_a_midnight_under_the_date_that_it_ends(tmp_path):
    record = read(write_stamps(tmp_path, "Date,Time", [f"{t:%F},{t + HOUR:%H:%M}" for t in JULY]))
    check(record, JULY)
    assert "keeps the date of the day before" in said(record)


def test_times_as_shares_of_a_day(tmp_path):
    check(
        read(write_stamps(tmp_path, "Date,Time", [f"{t:%F},{t.hour / 24:.6f}" for t in JULY])), JULY
    )


def test_a_load_that_repeats_each_day_is_no_column_of_dates(tmp_path):
    load = 1000 + 10 * YEAR.hour
    record = read(write_stamps(tmp_path, "north", load), year=2023)
    assert_series(record, "north", YEAR, load)


def test_every_third_hour_is_no_year_either(tmp_path):
    path = write_stamps(tmp_path, "Date", JULY[::3].strftime("%d %b %H"))
    assert_series(read(path, year=2023), "demand", JULY, ramp(24).repeat(3))


def test_a_first_row_with_a_month_s_name_is_no_header(tmp_path):
    rows = [f"{t:%d-%b %H:%M},{value}" for t, value in zip(JULY, ramp(72), strict=True)]
    check(read(write(tmp_path, "", rows, "demand.csv"), year=2023), JULY)


@pytest.mark.parametrize("zeros", ["0", ""])
@pytest.mark.parametrize(
    ("header", "layout", "count"),
    [
        ("date,hour", "%m%d%y,%H", 72),
        ("date,hour", "%m%d%y,%H", 1500),
        ("date,hour", "%y%j,%H", 1500),
        ("time", "%m%d%H", 72),
    ],
)
def test_digits_run_together_are_no_count_of_days(tmp_path, header, layout, count, zeros):
    start = "2022-12-01" if "%j" in layout else "2022-07-01"
    rows = [f"{t:{layout}},5".lstrip(zeros) for t in hours(start, count)]
    with pytest.raises(InputError, match="should belong to a real date"):
        read(write(tmp_path, f"{header},load", rows))


def test_a_count_of_days_is_said_and_may_have_gaps(tmp_path):
    rows = [f"{day},{hour},5" for day in (45107, 45108, 45200) for hour in range(24)]
    record = read(write(tmp_path, "date,hour,load", rows))
    assert "count of days, so 45107 is 2023-06-30" in said(record)


def test_a_financial_year_under_one_number_is_pointed_out(tmp_path):
    rows = [f"2023,{t.month},{t.day},{t.hour},5" for t in hours("2022-12-30", 96)]
    record = read(write(tmp_path, "year,month,day,hour,load", rows))
    assert "back to 1 January 2023 on line 50" in said(record)


def test_a_buddhist_year_is_pointed_out(tmp_path):
    rows = [f"{t:%d/%m}/2565 {t:%H:%M},5" for t in hours("2022-07-20", 48)]
    assert "subtract 543" in said(read(write(tmp_path, "time,load", rows)))


def test_november_in_finnish_is_not_march(tmp_path):
    rows = [f"{t.day} marraskuuta 2022 {t:%H:%M},5" for t in hours("2022-11-01", 48)]
    with pytest.raises(InputError):
        read(write(tmp_path, "time,load", rows))
