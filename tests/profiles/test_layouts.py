"""Layouts and clocks as grid operators and weather services have them."""

import numpy as np
import pandas as pd
import pytest

from osemosys_intermittency.errors import InputError
from osemosys_intermittency.profiles.load import load_inflow
from osemosys_intermittency.study.sources import FileSource, SeriesSource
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

TIME = hours("2021-07-01", 72)
HOUR = pd.Timedelta(hours=1)
ROWS = [f"{t},{value}" for t, value in zip(TIME, ramp(72), strict=True)]
SOURCE_YEARS = np.array([2009, 2016, 1998, 2009, 2020, 2001, 2002, 1990, 2012, 2012, 2005, 1999])


def typical_year(folder, header, stamp):
    time = hours("2001", 8760)
    dates = (t.replace(year=y) for t, y in zip(time, SOURCE_YEARS[time.month - 1], strict=True))
    return write(folder, header, map("{},{}".format, map(stamp, dates), ramp(8760)), "tmy.csv")


@pytest.mark.parametrize(
    ("header", "stamp"),
    [
        ("time,ghi", str),
        ("Date,Time,ghi", lambda t: f"{t:%m/%d/%Y},{t.hour + 1:02}:00"),
        ("Hour Ending,ghi", lambda t: t + HOUR),
        ("Year,Month,Day,Hour,Minute,ghi", lambda t: f"{t:%Y,%m,%d,%H},30"),
    ],
)
def test_a_typical_year_keeps_its_order(tmp_path, header, stamp):
    assert_series(
        read(typical_year(tmp_path, header, stamp)), "ghi", hours("2001", 8760), ramp(8760)
    )


def test_a_typical_year_takes_the_year_that_is_set_or_that_of_the_other_files(tmp_path):
    path = typical_year(tmp_path, "time,ghi", str)
    assert_series(read(path, year=2019), "ghi", hours("2019", 8760), ramp(8760))
    load = write_series(tmp_path, TIME, demand=1)
    assert_series(read(load, path), "ghi", TIME, ramp(8760)[181 * 24 :][:72])


def test_years_with_a_gap_between_them_are_no_typical_year(tmp_path):
    time = hours("2019-01-01", 24).append(hours("2021-07-01", 24))
    assert_series(read(write_series(tmp_path, time, demand=ramp(48))), "demand", time, ramp(48))


@pytest.mark.parametrize(
    "form",
    ["Load_{1}", "P{1:02}_val", "HR {0}", "{1}. Stunde", "{0:02}h-{1:02}h", "{1:02}00", "{2}:00"],
)
def test_hours_under_any_numbered_names(tmp_path, form):
    header = ",".join(["Peak at", *(form.format(h, h + 1, (h + 1) % 24) for h in range(24)), "Day"])
    days = zip(TIME[::24], ramp(72).reshape(3, 24), strict=True)
    rows = [",".join(["19:00", *map(str, row), f"{day:%Y-%m-%d}"]) for day, row in days]
    assert_series(read(write(tmp_path, header, rows, "demand.csv")), "demand", TIME, ramp(72))


@pytest.mark.parametrize(("form", "first"), [("%I %p", "00:00"), ("%I:%M%p", "01:00")])
def test_hours_across_the_page_on_a_twelve_hour_clock(tmp_path, form, first):
    header = ",".join(["date", *hours(f"2021-07-01 {first}", 24).strftime(form)])
    path = write(tmp_path, header, [",".join(["2021-07-01", *map(str, ramp(24))])], "demand.csv")
    assert_series(read(path), "demand", TIME[:24], ramp(24))


def test_two_series_of_half_hours_across_the_page(tmp_path):
    names = [f"{name}_h{period} (GW)" for name in ("north", "south") for period in range(1, 49)]
    row = ",".join(["2021-07-01", *map(str, range(10, 106))])
    record = read(write(tmp_path, ",".join(["date", *names]), [row]))
    assert_series(record, "north", TIME[:24], 10500 + 2000 * np.arange(24))
    assert_series(record, "south", TIME[:24], 58500 + 2000 * np.arange(24))


@pytest.mark.parametrize(("time", "prefix"), [(TIME, "x"), (TIME[::24], "plant_")])
def test_24_numbered_series_are_not_hours(tmp_path, time, prefix):
    series = {f"{prefix}{number}": number + 1.5 for number in range(1, 25)}
    assert list(read(write_series(tmp_path, time, **series)).table) == list(series)


MONTHS = ["month,year", *(f"{month},2010" for month in range(1, 13))]
DAYS = ["date,year,peak,low", *(f"{t:%Y-%m-%d},2021,9,1" for t in hours("2021", 30, "D"))]


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize(
    ("before", "after", "is_said"),
    [(MONTHS, [], False), ([*DAYS, ""], [], True), ([], ["", *DAYS], True), ([], DAYS, True)],
)
def test_the_longest_of_several_tables_is_read(tmp_path, before, after, is_said, suffix):
    lines = [*before, "time,demand", *ROWS, *after]
    path = write(tmp_path, lines[0], lines[1:])
    if suffix == "xlsx":
        path = path.with_suffix(".xlsx")
        pd.DataFrame(line.split(",") for line in lines).to_excel(path, header=False, index=False)
    record = read(path)
    assert_series(record, "demand", TIME, ramp(72))
    assert ("several tables" in said(record)) == is_said


def test_a_header_that_is_repeated_starts_no_new_table(tmp_path):
    path = write(tmp_path, "time,demand", [*ROWS[:20], "", "time,demand", *ROWS[20:]])
    assert_series(read(path), "demand", TIME, ramp(72))


@pytest.mark.parametrize(
    "marked",
    [
        "{0} {1:02}:00 DST",
        "{0} {1:02}:00*",
        "{0} {1:02}:00 (repeated hour)",
        "{0} {1}B:00",
        "{0},{1:02}X",
        "{0},{1}*",
        "{0},{1}:00 (2)",
    ],
)
def test_a_repeated_hour_marked_in_words(tmp_path, marked):
    time = hours("2020-10-31 05:00", 73)
    plain = "{0},{1}:00" if ",{1}:" in marked else "{0},{1}" if "," in marked else "{0} {1}:00"
    rows = [
        (marked if t.fold else plain).format(f"{t:%Y-%m-%d}", t.hour + 1) + f",{value}"
        for t, value in zip(on_clock(time, "America/Chicago"), ramp(73), strict=True)
    ]
    path = write(tmp_path, "date,hour,demand" if "," in marked else "time,demand", rows)
    assert_series(read(path, zone="America/Chicago"), "demand", time, ramp(73))


@pytest.mark.parametrize("filler", ["0", "0E-8", "", "124.0", "125.0"])
def test_a_filler_for_the_skipped_hour_is_left_out(tmp_path, filler):
    time = hours("2021-03-27", 72)
    local = on_clock(time, "Europe/Paris").tz_localize(None)
    rows = [f"{t},{value}" for t, value in zip(local, ramp(72), strict=True)]
    rows.insert(25, f"2021-03-28 02:00:00,{filler}")
    record = read(write(tmp_path, "time,demand", rows), zone="Europe/Paris")
    assert_series(record, "demand", time, ramp(72))


def test_zeros_that_pad_a_day_of_23_hours_to_25_columns(tmp_path):
    days = {"27": [*ramp(24), 0], "28": [*ramp(47)[24:], 0, 0], "29": [*ramp(71)[47:], 0]}
    rows = [",".join([f"2021-03-{day}", *map(str, values)]) for day, values in days.items()]
    path = write(tmp_path, ",".join(["date", *(f"H{h}" for h in range(1, 26))]), rows, "demand.csv")
    assert_series(read(path, zone="CET"), "demand", hours("2021-03-26 23:00", 71), ramp(71))


def test_a_file_is_known_by_its_content_and_not_its_name(tmp_path):
    frame = pd.DataFrame({"time": TIME, "demand": ramp(72)})
    frame.to_csv(tmp_path / "text.xls", sep="\t", index=False, encoding="utf-16")
    frame.to_html(tmp_path / "page.xls", index=False)
    frame.to_excel(tmp_path / "book.xlsx", index=False)
    (tmp_path / "book.xlsx").rename(tmp_path / "book.csv")
    cells = (
        "".join(f"<Cell><Data>{cell}</Data></Cell>" for cell in row.split(","))
        for row in ["time,demand", *ROWS]
    )
    write(tmp_path, "<?xml version='1.0'?><Table>", map("<Row>{}</Row>".format, cells), "xml.xls")
    for name in ("text.xls", "page.xls", "book.csv", "xml.xls"):
        assert_series(read(tmp_path / name), "demand", TIME, ramp(72))


def test_a_long_gap_costs_only_a_column_that_nobody_asked_for(tmp_path):
    path = write_series(tmp_path, TIME, demand=ramp(72), guess=np.where(TIME.day == 2, np.nan, 5))
    record = read(path)
    assert list(record.table) == ["demand"] and len(record) == 72
    assert "Warning: guess is left out" in said(record)
    for asking in ({"columns": ["demand", "guess"]}, {"unit": {"guess": "GW"}}):
        with pytest.raises(InputError, match="guess has no values for 24 hours"):
            read(path, **asking)
    assert read(path, long_gaps="drop").table.shape == (48, 2)


def worded(folder, name="hours.csv", time=TIME, **series):
    guess = np.where(np.arange(len(time)) == 30, "pending", "5")
    return write_series(folder, time, name, **series, guess=guess)


def test_a_word_costs_only_a_column_that_nobody_asked_for(tmp_path):
    record = read(path := worded(tmp_path, demand=ramp(72)))
    assert list(record.table) == ["demand"]
    assert_series(record, "demand", TIME, ramp(72))
    assert f"Warning: guess is left out. {path}, line 32: guess is 'pending'" in said(record)
    for asking in ({"columns": ["demand", "guess"]}, {"unit": {"guess": "GW"}}):
        with pytest.raises(InputError, match="line 32: guess is 'pending'"):
            read(path, **asking)


def test_a_word_in_a_main_series_or_a_files_only_one_is_refused(tmp_path):
    with pytest.raises(InputError, match="guess is 'pending'"):
        read(worded(tmp_path))
    demand = np.where(np.arange(72) == 5, "peak", "7")
    with pytest.raises(InputError, match="demand is 'peak'"):
        read(write_series(tmp_path, TIME, demand=demand, price=ramp(72)))


def test_a_column_with_a_word_in_one_of_several_files_cuts_no_hours(tmp_path):
    time = hours(TIME[0], 144)
    first = write_series(tmp_path, time[:72], "a.csv", demand=ramp(72), guess=5)
    record = read(first, worded(tmp_path, "b.csv", time[72:], demand=ramp(144)[72:]))
    assert list(record.table) == ["demand"]
    assert_series(record, "demand", time, ramp(144))


def test_a_header_below_the_limit_is_named_as_the_cause(tmp_path):
    path = write(tmp_path, "\n".join(["a note"] * 230 + ["time,demand"]), ROWS)
    with pytest.raises(InputError, match=r"no header in the first 200 rows.*row 231"):
        read(path)


FIRSTS = hours("1999", 24, "MS")


@pytest.mark.parametrize(
    ("header", "stamps"),
    [
        ("month", FIRSTS.strftime("%Y-%m")),
        ("date", FIRSTS.strftime("%d/%m/%Y")),
        ("date", FIRSTS.strftime("%m/%d/%Y")),
        ("date", FIRSTS + pd.offsets.MonthEnd()),
        ("date", FIRSTS.strftime("%b %Y")),
        ("period", FIRSTS.strftime("%m/%Y")),
        ("year,month", FIRSTS.strftime("%Y,%m")),
        ("Year,Month", FIRSTS.strftime("%Y,%B")),
    ],
)
def test_each_hour_holds_its_months_inflow(tmp_path, header, stamps):
    path = write(tmp_path, f"{header},river", map("{},{}".format, stamps, ramp(24)))
    expected = np.repeat(ramp(24), 24 * FIRSTS.days_in_month)
    assert_series(load_inflow(path, "dam"), "dam", hours("1999", 8760 + 8784), expected)


def test_a_months_energy_is_spread_over_its_own_hours(tmp_path):
    names, megawatt_hours = FIRSTS[:12].strftime("%b"), 24 * FIRSTS.days_in_month.to_numpy()
    rows = [
        f"{1999 + n},{','.join(map(str, row))},9"
        for n, row in enumerate(megawatt_hours.reshape(2, 12))
    ]
    path = write(tmp_path, f"Year,{','.join(names)},Total", rows)
    record = load_inflow(SeriesSource(file=path, unit="GWh"), "dam")
    assert_series(record, "dam", hours("1999", 8760 + 8784), 1000)


def test_daily_inflow_on_a_local_clock(tmp_path):
    path = write_series(tmp_path, TIME[::24], river=[1, 2, 3])
    record = load_inflow(FileSource(file=path, zone="Asia/Bangkok"), "river")
    assert_series(record, "river", TIME - 7 * HOUR, np.repeat([1, 2, 3], 24))
    assert list(record.local_time) == list(TIME) and "Warning" not in said(record)
    with pytest.raises(InputError, match=r"line 3.*inflow cannot be negative"):
        load_inflow(write_series(tmp_path, TIME[::24], river=[1, -2, 3]), "river")


def test_thirty_real_years_of_daily_inflow(shared):
    path = shared / "data" / "hourly" / "hydro_thailand_laos_daily_1976_2005.csv"
    record = load_inflow(SeriesSource(file=path, column="hydro_THA_MW"), "dam")
    assert len(record) == 10950 * 24 and record["dam"].mean() == pytest.approx(521.1, abs=0.05)
