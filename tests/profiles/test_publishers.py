import pandas as pd
import pytest

from osemosys_intermittency.errors import InputError
from tests.profiles.samples import assert_series, hours, on_clock, ramp, read, said, write

SPRING, AUTUMN = hours("2021-03-27", 72), hours("2021-10-30", 72)
STEP = pd.Timedelta(hours=1)


@pytest.mark.parametrize(
    ("file", "series", "first", "length", "mean", "tolerance"),
    [
        ("ninja_pv_2010", "solar", "2010-01-01 00:00", 8760, 0.1769, 5e-5),
        ("ninja_wind_2010", "wind", "2010-01-01 00:00", 8760, 0.3347, 5e-5),
        # Two empty hours are filled, each within 10,000 MW of the mean of the others.
        ("entsoe_load_spain_2018", "demand", "2017-12-31 23:00", 8760, 29063.61, 2e4 / 8760),
        ("eia930_demand_us48_2019", "demand", "2019-11-30 04:00", 745, 442285.40, 0.005),
        ("pvgis_cyprus_2023", "solar", "2023-01-01 00:00", 8760, 0.183626608, 1e-9),
        ("smard_load_germany_2025", "demand", "2025-02-28 23:00", 1103, 4 * 13258.53, 0.02),
    ],
)
def test_real_downloads(shared, file, series, first, length, mean, tolerance):
    record = read(shared / "data" / "downloads" / f"{file}.csv")
    assert (record.time[0], len(record)) == (pd.Timestamp(first), length)
    assert record[series].mean() == pytest.approx(mean, abs=tolerance)


def test_ninja_point_is_divided_by_its_capacity(tmp_path):
    header = (
        "# Renewables.ninja Wind (Point API) - 1.0, 2.0\n# Units: time in UTC\n"
        '# {"params": {"lat": "1.0", "capacity": "2000"}}\ntime,local_time,electricity'
    )
    rows = ["2019-01-01 00:00,2019-01-01 03:00,500", "2019-01-01 01:00,2019-01-01 04:00,2000"]
    assert_series(read(write(tmp_path, header, rows)), "wind", hours("2019", 2), [0.25, 1])


def test_ninja_country(tmp_path):
    header = (
        '"Renewables.ninja Wind (Hourly data, 1980-2019) - Version: 1.1",,,\n'
        '"Units: time in UTC, other columns are capacity factors",,,\n'
        "time,national,offshore,onshore"
    )
    rows = ["1980-01-01 00:00:00+00:00,0.3,0.5,0.2", "1980-01-01 01:00:00+00:00,0.4,0.6,0.3"]
    record = read(write(tmp_path, header, rows))
    assert list(record.table) == ["wind", "wind_offshore", "wind_onshore"]
    assert_series(record, "wind", hours("1980", 2), [0.3, 0.4])


def test_pvgis(tmp_path):
    title = "Latitude (decimal degrees):\t1.0\nRadiation database:\tPVGIS-ERA5\n\n"
    size = "Nominal power of the PV system (c-Si) (kWp):\t2.5\n"
    rows = ["20200601:1030,500.0,40", "20200601:1130,1000.0,50", "", "P: PV system power (W)"]
    record = read(write(tmp_path, f"{title}{size}time,P,H_sun", rows))
    assert_series(record, "solar", hours("2020-06-01 10:00", 2), [0.2, 0.4])
    with pytest.raises(InputError, match=r"size of the plant.*--capacity"):
        read(write(tmp_path, "time,P,H_sun", rows))


@pytest.mark.parametrize("time", [SPRING, AUTUMN])
def test_entsoe_load_over_a_clock_change(tmp_path, time):
    local = on_clock(time, "Europe/Paris").tz_localize(None)
    cells = [*zip(local, ramp(72), strict=True)]
    if time is SPRING:
        cells.insert(25, (pd.Timestamp("2021-03-28 02:00"), ""))
    rows = [f'"{t:%d.%m.%Y %H:%M} - {t + STEP:%d.%m.%Y %H:%M}","","{v}"' for t, v in cells]
    header = '"Time (CET/CEST)","Day-ahead Total Load Forecast [MW]","Actual Total Load [MW] - FR"'
    assert_series(read(write(tmp_path, header, rows)), "demand", time, ramp(72))


@pytest.mark.parametrize("label", ["CET", "CET/CEST"])
def test_entsoe_generation_with_the_zone_after_each_range(tmp_path, label):
    local = on_clock(AUTUMN, "Europe/Paris")
    rows = [
        f'"BZN|FR","{t:%d.%m.%Y %H:%M} - {t + STEP:%d.%m.%Y %H:%M} ({label})","n/e","{v}"'
        for t, v in zip(local, ramp(72), strict=True)
    ]
    header = '"Area","MTU","Marine  - Actual Aggregated [MW]","Solar  - Actual Aggregated [MW]"'
    record = read(write(tmp_path, header, rows))
    assert_series(record, "solar", AUTUMN, ramp(72))
    assert "mostly empty: marine" in said(record)


def test_entsoe_generation_with_a_row_for_each_type(tmp_path):
    def stamp(t):
        return f"{t:%d/%m/%Y %H:%M:%S}" + (f" ({t:%Z})" if (t.day, t.hour) == (31, 2) else "")

    rows = [
        f'"{stamp(t)} - {stamp(t + STEP)}","BZN|FR","{kind}","{v * size}"'
        for t, v in zip(on_clock(AUTUMN, "Europe/Paris"), ramp(72), strict=True)
        for kind, size in (("Solar", 1), ("Wind Onshore", 2))
    ]
    record = read(write(tmp_path, "MTU (CET/CEST),Area,Production Type,Generation (MW)", rows))
    assert_series(record, "solar", AUTUMN, ramp(72))
    assert_series(record, "wind_onshore", AUTUMN, 2 * ramp(72))


@pytest.mark.parametrize("start", ["2021-03-13", "2021-11-06"])
def test_eia_chart_over_a_clock_change(tmp_path, start):
    time = hours(start, 72)
    rows = [
        f'US48,"{t.month}/{t:%d/%Y} {(t.hour - 1) % 12 + 1} {"ap"[t.hour // 12]}.m. {t:%Z}",{v}'
        for t, v in zip(on_clock(time + STEP, "America/New_York"), ramp(72), strict=True)
    ]
    record = read(write(tmp_path, "Region Code,Timestamp (Hour Ending),Demand (MWh)", rows))
    assert_series(record, "demand", time, ramp(72))


def test_eia_bulk_has_a_series_for_each_authority(tmp_path):
    time, form = hours("2021-01-01 06:00", 48), "%m/%d/%Y %I:%M:%S %p"
    header = (
        "Balancing Authority,Data Date,Hour Number,Local Time at End of Hour,"
        "UTC Time at End of Hour,Demand (MW),Demand (MW) (Imputed),Region"
    )
    rows = [
        f"{area},{t - 6 * STEP:%m/%d/%Y},{n % 24 + 1},{t - 5 * STEP:{form}},{t + STEP:{form}},"
        f'"{size + n:,}",,{region}'
        for area, region, size in (("AECI", "MIDW", 2000), ("ERCO", "TEX", 40_000))
        for n, t in enumerate(time)
    ]
    path = write(tmp_path, header, rows)
    assert list(read(path).table) == ["aeci_demand", "erco_demand"]
    assert_series(read(path, columns=["demand=erco_demand"]), "demand", time, ramp(48) + 39_900)


@pytest.mark.parametrize(
    ("header", "form", "value"),
    [
        (
            "Datum von;Datum bis;Netzlast [MWh] Originalauflösungen",
            "{0:%d.%m.%Y %H:%M};{1:%d.%m.%Y %H:%M}",
            "1.250",
        ),
        (
            "Datum;Anfang;Ende;Gesamt (Netzlast) [MWh] Originalauflösungen",
            "{0:%d.%m.%Y;%H:%M};{1:%H:%M}",
            "1.250,00",
        ),
        (
            "Start date;End date;grid load [MWh] Original resolutions",
            "{0:%b %d, %Y %I:%M %p};{1:%b %d, %Y %I:%M %p}",
            "1,250",
        ),
    ],
)
def test_smard_quarter_hours_of_energy(tmp_path, header, form, value):
    local = on_clock(hours(AUTUMN[0], 72 * 4, "15min"), "Europe/Berlin")
    rows = [f"{form.format(t, t + STEP / 4)};{value}" for t in local]
    assert_series(read(write(tmp_path, header, rows)), "demand", AUTUMN, 5000)


def test_open_power_system_data(tmp_path):
    rows = [
        f"{t:%Y-%m-%dT%H:%M:%SZ},{local:%Y-%m-%dT%H:%M:%S%z},{v},{v / 10},{200 if v == 100 else ''}"
        for t, local, v in zip(SPRING, on_clock(SPRING, "Europe/Berlin"), ramp(72), strict=True)
    ]
    header = "utc_timestamp,cet_cest_timestamp,DE_load_actual,DE_wind_generation,DE_wind_capacity"
    record = read(
        write(tmp_path, header, rows), capacity={"DE_wind_generation": "DE_wind_capacity"}
    )
    assert_series(record, "de_load_actual", SPRING, ramp(72))
    assert_series(record, "de_wind_generation", SPRING, ramp(72) / 2000)


def test_a_publishers_decimal_mark_is_not_trusted_in_a_file_saved_again(tmp_path):
    header = "Region Code;Timestamp (Hour Ending);Demand (MWh)"
    with pytest.raises(InputError, match="decimals or thousands"):
        read(write(tmp_path, header, ["US48;11/30/2019 1 a.m. EST;385.816"]))


def test_series_of_two_publishers_are_not_taken_for_one(shared):
    folder = shared / "data" / "downloads"
    record = read(folder / "ninja_pv_2010.csv", folder / "pvgis_cyprus_2023.csv", columns=["solar"])
    assert list(record.table) == ["solar_ninja_pv_2010", "solar_pvgis_cyprus_2023"]


def test_a_known_reporting_dip_is_pointed_out(shared):
    record = read(shared / "data" / "downloads" / "entsoe_load_spain_2018.csv")
    assert "Warning: demand has 1 spike" in said(record) and "2018-06-05 10:00" in said(record)
