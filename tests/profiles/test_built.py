"""Demand that is built from typical days, and from monthly or yearly figures."""

from calendar import month_abbr, month_name, monthrange
from datetime import time as clock_time

import numpy as np
import pandas as pd
import pytest
from openpyxl import Workbook

import osemosys_intermittency as oi
from osemosys_intermittency.profiles.load import load_record
from osemosys_intermittency.study.sources import SeriesSource
from tests.profiles.samples import hours, on_clock, read, said, sunshine, write, write_series

HOURS, MONTHS = range(24), range(1, 13)
DAY = np.array([620 + 15 * ((hour - 3) % 24) for hour in HOURS], float)
"""Lowest at 03:00, and different in every hour."""
GWH = np.array([(0.8 + month / 50) * 24 * monthrange(2001, month)[1] for month in MONTHS])
PEAKS = np.array([1100.0 + 30 * month for month in MONTHS])
YEAR = hours("2021", 8760)


def write_day(folder, header="hour,demand", name="day.csv"):
    return write(folder, header, [f"{hour},{DAY[hour]}" for hour in HOURS], name)


def write_figures(folder):
    rows = [f"{month_abbr[m]},{GWH[m - 1]},{PEAKS[m - 1]}" for m in MONTHS]
    return write(folder, "Month,Energy (GWh),Peak (MW)", rows, "months.csv")


def write_weather(folder, time=YEAR, noon=12, **more):
    return write_series(folder, time, "weather.csv", solar=sunshine(time, noon), **more)


def mean_day(demand):
    return demand.groupby(demand.index.hour).mean().to_numpy()


def assert_figures(demand):
    months = demand.groupby(demand.index.month)
    np.testing.assert_allclose(months.sum(), 1000 * GWH)
    np.testing.assert_allclose(months.max(), PEAKS)


def rows_of(spell, scale=1):
    return [f"{spell(hour)},{DAY[hour] * scale}" for hour in HOURS]


HALVES = [f"{n // 2:02}:{n % 2 * 30:02},{DAY[n // 2] / 2 + n % 2 * 2 - 1}" for n in range(48)]
DAYS = {
    "from 0": ("hour,demand", rows_of(str)),
    "from 1": ("Hour,Load (GW)", rows_of(lambda hour: hour + 1, 0.001)),
    "from 1, backwards": ("hour,demand", rows_of(lambda hour: hour + 1)[::-1]),
    "spans": ("Period,MW", rows_of(lambda hour: f"{hour:02}:00-{hour + 1:02}:00")),
    "am": ("Time,Load", rows_of(lambda hour: f"{hour % 12 or 12} {'ap'[hour // 12]}m")),
    "hundreds": ("Hora,Demanda", rows_of(lambda hour: f"{hour + 1:02}00")),
    "half hours": ("time,demand (MWh)", HALVES),
    "no hours": ("demand", list(map(str, DAY))),
    "no header": (str(DAY[0]), list(map(str, DAY[1:]))),
    "across": (",".join(["zone", *(f"H{h + 1}" for h in HOURS)]), [f"A,{','.join(map(str, DAY))}"]),
    "titles": ("Load curve\nin kW\n\nhour,load", [*rows_of(str, 1000), "Total,1", "Source: UETCL"]),
}  # fmt: skip


@pytest.mark.parametrize("layout", DAYS)
def test_the_built_days_average_to_the_typical_day(tmp_path, layout):
    record = read(write(tmp_path, *DAYS[layout]))
    np.testing.assert_allclose(mean_day(record.table["demand"]), DAY)
    assert (len(record), record.built, record.measured_peaks) == (8760, ("demand",), {})
    assert "no peak is given" in said(record)


def test_yearly_figures_are_matched_and_the_saved_table_stays_built(tmp_path):
    out = tmp_path / "hours.csv"
    oi.profiles(write_day(tmp_path), out, annual_gwh=8000, peak_mw=1400)
    record = read(out)
    demand = record.table["demand"]
    assert (demand.sum(), demand.max()) == pytest.approx((8e6, 1400))
    assert record.built == ("demand",)
    assert demand.resample("D").mean().nunique() == 365


FIGURES = {
    "numbers": ("month,energy_gwh,peak_mw", "{m},{e},{p}"),
    "names": ("Monat,Verbrauch [GWh],Höchstlast [MW],Load factor", "{name} 2001,{e},{p},0.7"),
    "short dates": ("Month,Sent out (GWh),Max demand", "{name:.3}-01,{e},{p}"),
    "dates": ("date,Energy (GWh),Peak (MW),Time of peak", "2001-{m:02}-01,{e},{p},19:{m:02}"),
    "day first": ("date,Energy (GWh),Peak (MW)", "01/{m:02}/2001,{e},{p}"),
    "two years": ("year,month,Energy (GWh),Peak (MW)", "2001,{m},{e},{p}\n2000,{m},500,900"),
}


@pytest.mark.parametrize("layout", FIGURES)
def test_monthly_figures_are_matched(tmp_path, layout):
    header, row = FIGURES[layout]
    rows = [row.format(m=m, name=month_name[m], e=GWH[m - 1], p=PEAKS[m - 1]) for m in MONTHS]
    record = read(write_day(tmp_path), write(tmp_path, header, rows))
    assert_figures(record.table["demand"])


@pytest.mark.parametrize("year", [None, 2021])
@pytest.mark.parametrize("layout", ["long", "months across", "hours across"])
def test_each_month_keeps_its_own_day_under_its_peak(tmp_path, layout, year):
    days = pd.DataFrame({month_abbr[m]: DAY + 10 * m for m in MONTHS}).rename_axis("hour")
    table = {
        "long": days.T.rename_axis("month").stack().rename("demand"),
        "months across": days,
        "hours across": days.T.rename_axis("month"),
    }[layout]
    table.to_csv(tmp_path / "days.csv")
    text = (tmp_path / "days.csv").read_text(encoding="utf-8")
    (tmp_path / "days.csv").write_text(text.replace("Jan", "JAN.", 1), encoding="utf-8")
    peaks = write(tmp_path, "month,peak", [f"{m},{PEAKS[m - 1]}" for m in MONTHS])
    demand = read(tmp_path / "days.csv", peaks, year=year).table["demand"]
    months = demand.groupby(demand.index.month)
    np.testing.assert_allclose([mean_day(own) for _, own in months], days.T)
    np.testing.assert_allclose(months.max(), PEAKS)
    assert demand.index[0].year == (year or 2001)


@pytest.mark.parametrize(
    ("names", "latitude", "first", "second"),
    [
        ("Weekday,Weekend", None, "2001-01-05", "2001-01-06"),
        ("Sun-Thu,Fri-Sat", None, "2001-01-07", "2001-01-05"),
        ("Wet (May-Oct),Dry (Nov-Apr)", None, "2001-10-31", "2001-11-01"),
        ("Summer,Winter", 40, "2001-07-15", "2001-01-15"),
        ("Verano,Invierno", -30, "2001-01-15", "2001-07-15"),
        ("All days,Summer Sunday", 40, "2001-07-14", "2001-07-15"),
    ],
)
def test_days_by_season_and_kind_fall_on_their_dates(tmp_path, names, latitude, first, second):
    path = write(tmp_path, f"hour,{names}", [f"{h},{DAY[h]},{DAY[h] / 2}" for h in HOURS])
    demand = read(path, latitude=latitude).table["demand"]
    levels = [demand[date].mean() / DAY.mean() for date in (first, second)]
    assert levels == pytest.approx([1, 0.5], rel=0.2)


def test_a_workbook_has_a_sheet_for_each_day_and_one_of_figures(tmp_path):
    book = Workbook()
    book.active.append(["Notes on this file"])
    for name, day in (("Weekday", DAY), ("Weekend", DAY[::-1])):
        sheet = book.create_sheet(name)
        for row in [("Time", "MW"), *((clock_time(h), day[h]) for h in HOURS)]:
            sheet.append(row)
    sheet = book.create_sheet("Totals")
    for row in (["", *month_abbr[1:]], ["Energy (GWh)", *GWH], ["Peak (MW)", *PEAKS]):
        sheet.append(row)
    book.save(tmp_path / "load.xlsx")
    demand = read(tmp_path / "load.xlsx").table["demand"]
    assert_figures(demand)
    is_weekend = demand.index.dayofweek >= 5
    assert [mean_day(demand[own]).argmin() for own in (~is_weekend, is_weekend)] == [3, 20]


def test_each_zone_takes_its_own_figures(tmp_path):
    days = write(tmp_path, "hour,North,South", [f"{h},{DAY[h]},{DAY[h]}" for h in HOURS], "a.csv")
    years = write(tmp_path, "year,South peak,North peak", ["2022,1,2", "2023,1100,1200"], "b.csv")
    peaks = {"demand_north": 1200, "demand_south": 1100}
    assert read(days, years).table.max().to_dict() == pytest.approx(peaks)
    sources = {"south": [SeriesSource.model_construct(file=days), years]}
    assert load_record(sources, None, {"south": "key"}, {})["south"].max() == pytest.approx(1100)


def test_zones_are_not_each_given_the_whole_energy(tmp_path):
    days = write(tmp_path, "hour,North,South", [f"{h},{DAY[h]},{DAY[h]}" for h in HOURS])
    with pytest.raises(oi.InputError, match="each of demand_north, demand_south the whole"):
        read(days, annual_gwh=9000)
    source = SeriesSource.model_construct(file=days, peak_mw=1200)
    with pytest.raises(oi.InputError, match="each of demand_north, demand_south the whole"):
        load_record([source], None, {"demand_north": "key"}, {})
    own = {"demand_north": 9000, "demand_south": 4000}
    assert (read(days, annual_gwh=own).table.sum() / 1000).to_dict() == pytest.approx(own)


@pytest.mark.parametrize("name", ["Normal day", "Off-peak day"])
def test_the_day_beside_a_peak_day_is_no_zone(tmp_path, name):
    rows = [f"{h},{1.2 * DAY[h]},{DAY[h]}" for h in HOURS]
    table = read(write(tmp_path, f"hour,Peak day,{name}", rows)).table
    assert table.max().to_dict() == pytest.approx({"demand": 1.2 * DAY.max()})
    np.testing.assert_allclose(mean_day(table["demand"]), DAY)


def test_a_level_that_cannot_be_meant_draws_a_warning(tmp_path):
    assert "Check their units" in said(read(write_day(tmp_path), peak_mw=1.1))
    shares = write(tmp_path, "hour,load", rows_of(str, 1 / DAY.max()))
    assert "only its shape is right" in said(read(shares))
    assert "units" not in said(read(shares, peak_mw=1100))


@pytest.mark.parametrize(("scale", "peak"), [(1 / DAY.max(), 1100), (1, 900), (1, 3000)])
def test_days_that_cannot_be_of_the_peaks_year_give_only_their_shape(tmp_path, scale, peak):
    demand = read(write(tmp_path, "hour,load", rows_of(str, scale)), peak_mw=peak).table["demand"]
    assert demand.max() == pytest.approx(peak)
    assert np.ptp(mean_day(demand) / DAY) == pytest.approx(0, abs=1e-9)
    assert 1.1 < peak / mean_day(demand).max() < 1.2


def test_every_year_of_the_weather_matches_and_its_hot_days_are_high(tmp_path):
    time = hours("2021", 2 * 8760)
    heat = np.random.default_rng(0).uniform(22, 35, 730)
    weather = write_weather(tmp_path, time, temperature=heat.repeat(24))
    profiles = [write_day(tmp_path), write_figures(tmp_path), weather]
    record = load_record(profiles, None, {"demand": "key"}, {"solar": "key"})
    for _, demand in record.table["demand"].groupby(time.year):
        assert_figures(demand)
    daily = record.table["demand"].resample("D").mean()
    within_month, weekday = daily / daily.resample("MS").transform("mean"), daily.index.dayofweek
    assert np.corrcoef(within_month[weekday < 5], heat[weekday < 5])[0, 1] > 0.7
    assert within_month[weekday == 6].mean() < within_month[weekday == 5].mean() < 1
    assert "with the temperature in weather.csv" in said(record)


@pytest.mark.parametrize(
    ("header", "noon", "low"),
    [("hour", 12, 3), ("hour", 5, 20), ("Hour (UTC+3)", 5, 0), ("Hour (UTC)", 5, 3)],
)
def test_the_day_is_in_local_time_unless_it_says_otherwise(tmp_path, header, noon, low):
    record = read(write_day(tmp_path, f"{header},demand"), write_weather(tmp_path, noon=noon))
    assert mean_day(record.table["demand"]).argmin() == low
    assert list(record.time) == list(YEAR)


def test_summer_time_moves_the_day_and_keeps_the_figures(tmp_path):
    record = read(write_day(tmp_path), write_figures(tmp_path), zone="Europe/Madrid")
    demand = record.table["demand"].set_axis(on_clock(record.time, "Europe/Madrid"))
    assert_figures(demand)
    assert mean_day(demand["2001-07"]).argmin() == mean_day(demand["2001-01"]).argmin() == 3


def test_one_dated_day_beside_a_year_of_weather_is_a_typical_day(tmp_path):
    day = write_series(tmp_path, YEAR[:24], "day.csv", demand=DAY)
    assert len(read(day)) == 24
    record = read(day, write_weather(tmp_path))
    np.testing.assert_allclose(mean_day(record.table["demand"]), DAY)
    assert (len(record), record.built) == (8760, ("demand",))
    write_series(tmp_path, YEAR[:23], "day.csv", demand=DAY[:23])
    with pytest.raises(oi.InputError, match=r"has 23 values.*Add the one for 23:00 to 24:00"):
        read(day, tmp_path / "weather.csv")


ROWS = rows_of(str)
TWO = [f"{row},1" for row in ROWS]


@pytest.mark.parametrize(
    ("header", "rows", "message"),
    [
        ("hour,demand", ROWS[:23], r"has 23 values, and needs 24.*Add the one for 23:00 to 24:00"),
        ("hour,demand", ROWS[:7] + ROWS[8:], r"has 23 values.*Add the one for 07:00 to 08:00"),
        ("hour,demand", ROWS[1:], r"has 23 values.*Add the one for 00:00 to 01:00"),
        ("demand", list(map(str, DAY[:23])), "has 23 values, and needs 24"),
        ("hour,demand", [*ROWS, "24,700"], "has 25 values.*Keep only one for 00:00 to 01:00"),
        ("hour,demand", ["0,-5", *ROWS[1:]], "line 2: demand is -5"),
        ("hour,demand", [*ROWS[:23], "23,high"], "line 25: demand is 'high'"),
        ("hour,Wet,Dry", TWO, r"which months its season has.*Wet \(May-Oct\)"),
        (
            "hour,Summer,,Winter\n,Weekday,Weekend,",
            [f"{row},1" for row in TWO],
            "in one row of the header",
        ),
        ("hour,PEN,SAB", TWO, "'SAB' reads as some days of the year, but 'PEN' as a zone"),
        ("hour,Hari kerja,Weekend", TWO, "but 'Hari kerja' as a zone"),
        ("hour,Jan-Jul,Jun-Dec", TWO, "both stand for days in Jun"),
        ("hour,Jan-Jul,Aug-Nov", TWO, "no typical day for Dec"),
        ("month,peak", [f"{m},900" for m in MONTHS], "no file has typical days"),
        ("month,peak", [f"{m},900" for m in MONTHS[:11]], "missing for December"),
        ("month,energy", [f"{m},900" for m in MONTHS], r"needs a unit.*Energy \(GWh\)"),
    ],
)
def test_faults_say_what_to_do(tmp_path, header, rows, message):
    with pytest.raises(oi.InputError, match=message):
        read(write(tmp_path, header, rows))


@pytest.mark.parametrize(
    ("header", "rows", "period"),
    [
        ("Month,Demand (MW)", [f"{month_abbr[m]},900" for m in MONTHS], "month"),
        ("Month,Load", [f"{m},900" for m in MONTHS], "month"),
        ("Month,National (MW)", [f"2023-{m:02},900" for m in MONTHS], "month"),
        ("Date,Demand (MW)", [f"2023-{m:02}-01,900" for m in MONTHS], "month"),
        (",".join(["Item", *month_abbr[1:]]), ["Demand (MW)" + ",900" * 12], "month"),
        ("Year,Demand (MW)", ["2022,900", "2023,950"], "year"),
    ],
)
def test_figures_must_say_whether_they_are_peaks_or_energy(tmp_path, header, rows, period):
    with pytest.raises(oi.InputError, match=rf"is by {period}, .* 'Peak \(MW\)'"):
        read(write_day(tmp_path), write(tmp_path, header, rows, "figures.csv"))


@pytest.mark.parametrize(("peak", "fault"), [(900, "below"), (90_000, "too far above")])
def test_a_peak_that_the_energy_rules_out_is_refused(tmp_path, peak, fault):
    with pytest.raises(oi.InputError, match=f"is {fault} its mean of 1,000 MW"):
        read(write_day(tmp_path), annual_gwh=8760, peak_mw=peak)


def test_days_that_pass_the_peak_are_flattened_with_a_warning(tmp_path):
    record = read(write_day(tmp_path), annual_gwh=8760, peak_mw=1100)
    assert (record["demand"].mean(), record["demand"].max()) == pytest.approx((1000, 1100))
    assert "flattened" in said(record)


def test_a_peak_that_empties_the_low_days_draws_a_warning(tmp_path):
    assert "low days" not in said(read(write_day(tmp_path), annual_gwh=8760, peak_mw=1400))
    assert "low days" in said(read(write_day(tmp_path), annual_gwh=8760, peak_mw=1900))
