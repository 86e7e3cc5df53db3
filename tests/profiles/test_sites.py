"""What a weather file says of its zone, its air and its plane is used."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from osemosys_intermittency.errors import InputError
from tests.profiles.samples import assert_series, hours, ramp, read, said, write, write_series
from tests.profiles.test_renewables import DELHI, HOUR, LIMA, TIME, pvgis, sunshine, table

SPEED = 6 + np.sin(np.arange(len(TIME)) / 5)


def output(path, **settings):
    return read(path, capacity_factors=True, **settings)


def wind_file(folder, title="", speed=SPEED, name="wind.csv", **columns):
    return table(folder, title, name, time=TIME, wind_speed_100m=speed, **columns)


def at_sea_level(folder, density):
    """The output of the slower wind that carries the same power in air of full density."""
    return output(wind_file(folder, speed=SPEED * np.cbrt(density), name="sea.csv"))["wind"]


@pytest.mark.parametrize(
    ("title", "ahead"),
    [
        ("SiteID,853,Site Timezone,-7,Data Timezone,-7,Longitude,-105.2,Latitude,40.1", -7),
        ("SiteID,853,Site Timezone,-7,Data Timezone,0,Longitude,-105.2,Latitude,40.1", 0),
        ("Latitude,9.0,Longitude,38.7,Time Zone,3", 3),
        ("# lat=9.0 lon=38.7 tz=3", 3),
        ("Station: Bole; Time zone: +3; Elevation: 2300", 3),
        ("Station Bole (time zone +3)", 3),
        ("Time zone offset (h): 5.5", 5.5),
        ("UTC offset: +05:45", 5.75),
        ("GMT offset,-3.5 hours", -3.5),
        ("All times are Nepal Time", 5.75),
        ("Time zone: ACST", 9.5),
    ],
)
def test_a_zone_wherever_the_titles_state_it(tmp_path, title, ahead):
    local = TIME + (ahead + 1) * HOUR
    path = table(tmp_path, f"{title}\n", time=local, demand=ramp(96))
    assert_series(read(path, stamps="ending"), "demand", TIME, ramp(96))


def test_stamps_on_whole_utc_hours_in_a_half_hour_zone_are_not_smeared(tmp_path):
    path = write_series(tmp_path, TIME + 5.5 * HOUR, demand=ramp(96))
    assert_series(read(path, zone="Asia/Kolkata"), "demand", TIME, ramp(96))


@pytest.mark.parametrize("with_sun", [True, False])
@pytest.mark.parametrize(("ahead", "labelled"), [(5.5, 5), (5.75, 5), (-3.5, -3), (5.5, 5.5)])
def test_open_meteo_keeps_whole_utc_hours_in_any_zone(tmp_path, ahead, labelled, with_sun):
    def download(ahead, labelled):
        title = (
            f"latitude,longitude,utc_offset_seconds\n{DELHI[0]},{DELHI[1]},{ahead * 3600:.0f}\n\n"
        )
        sun = {"shortwave_radiation (W/m²)": sunshine(TIME - HOUR / 2, DELHI)} if with_sun else {}
        time = (TIME + labelled * HOUR).strftime("%Y-%m-%dT%H:%M")
        return output(table(tmp_path, title, time=time, wind_speed_100m=SPEED, **sun)).table

    pd.testing.assert_frame_equal(download(ahead, labelled), download(0, 0))


@pytest.mark.parametrize(
    ("header", "pressure"),
    [
        ("surface_pressure (hPa)", 755),
        ("air pressure at 100m (Pa)", 75500),
        ("PS", 75.5),
        ("Pressure (mmHg)", 75500 / 133.322),
    ],
)
def test_pressure_and_temperature_give_the_density(tmp_path, header, pressure):
    air = {header: pressure, "air temperature at 100m (C)": 12}
    record = output(wind_file(tmp_path, **air))
    density = 75500 / (287.05 * 285.15) / 1.225  # the gas law
    assert record["wind"] == approx(at_sea_level(tmp_path, density), rel=1e-4)
    assert "air at 75% of its density" in said(record)


@pytest.mark.parametrize(
    ("title", "columns", "settings"),
    [
        ("Elevation: 2000\n", {}, {}),
        ("Site elevation (ft): 6561.7\n", {}, {}),
        ("Altitude 2,000 m\n", {}, {}),
        ("Lat,9.0,Lon,38.7,Elev,2000\n", {}, {}),
        ("", {"elevation": 2000}, {}),
        ("", {"surface_pressure": 794.95}, {}),
        ("Elevation: 0\n", {"surface_pressure": 794.95}, {}),
        ("Elevation: 2000\n", {"pressure": 1013}, {}),
        ("Elevation: 10\n", {"surface_pressure": 700}, {"elevation": 2000}),
    ],
)
def test_the_standard_atmosphere_at_2000_metres(tmp_path, title, columns, settings):
    """Its tables give 794.95 hPa and 1.0065 kg/m³ there, against 1.2250 at sea level."""
    record = output(wind_file(tmp_path, title, **columns), **settings)
    assert record["wind"] == approx(at_sea_level(tmp_path, 1.0065 / 1.225), rel=1e-4)


def test_air_at_sea_level_is_said_to_be_assumed(tmp_path):
    record = output(wind_file(tmp_path, pressure_msl=990))
    assert record["wind"] == approx(at_sea_level(tmp_path, 1))
    assert "--elevation" in said(record)


@pytest.mark.parametrize("azimuth", ["Azimuth: - deg. ", "", "Azimuth: 0 deg.\nTracking: one axis"])
def test_light_on_a_tracker_is_not_turned_again(tmp_path, azimuth):
    path = pvgis(tmp_path, (35.0, 0.0))
    text = path.read_text(encoding="utf-8").replace("Azimuth: 0 deg. ", azimuth)
    path.write_text(text, encoding="utf-8")
    untitled = write(tmp_path, text.replace("Slope: 0 deg.", ""), [], "own.csv")
    record = output(path)
    assert record["solar"] == approx(output(untitled)["solar"])
    light = sunshine(TIME + HOUR / 6, (35.0, 0.0)).mean() / 1000
    assert 0.88 < record["solar"].mean() / (light * 0.86 * 0.96) < 1  # The rest is lost to heat.


def test_era5_s_time_series(tmp_path):
    light = sunshine(TIME + HOUR / 2, LIMA)
    columns = {"u100": -6.0, "v100": 8.0, "t2m": 295.15, "ssrd": 3600 * light}
    era5 = table(tmp_path, "", valid_time=TIME + HOUR, **columns, latitude=-12.0, longitude=283.0)
    plain = table(tmp_path, "", "plain.csv", time=TIME, ghi=light, temp_air=22, wind_speed_100m=10)
    expected = output(plain, latitude=LIMA[0], longitude=LIMA[1]).table
    pd.testing.assert_frame_equal(output(era5).table, expected)


def epw_file(folder, local, light, encoding="utf-8"):
    head = [
        f"LOCATION,São Paulo,-,BRA,Made up,0,{LIMA[0]},{LIMA[1]},-5.0,2000.0",
        *("DESIGN CONDITIONS,0", "TYPICAL/EXTREME PERIODS,0", "GROUND TEMPERATURES,0"),
        *("HOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0", "COMMENTS 1,", "COMMENTS 2,", "DATA PERIODS,1,1"),
    ]
    rows = [
        f"{t.year},{t.month},{t.day},{t.hour + 1},60,?9,22.0,10,50,79495,0,1400,350,{ghi:.0f},9999,"
        f"9999,0,0,0,0,90,4.0{',0' * 13}"
        for t, ghi in zip(local, light, strict=True)
    ]
    path = folder / "site.txt"
    path.write_bytes("\r\n".join([*head, *rows, ""]).encode(encoding))
    return path


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252", "utf-16"])
def test_an_epw_file(tmp_path, encoding):
    light = sunshine(TIME + HOUR / 2, LIMA).round()
    epw = epw_file(tmp_path, TIME - 5 * HOUR, light, encoding)
    plain = table(tmp_path, "", time=TIME, ghi=light, temp_air=22, wind_speed_10m=4)
    expected = output(plain, latitude=LIMA[0], longitude=LIMA[1], elevation=2000).table
    pd.testing.assert_frame_equal(output(epw).table, expected)


@pytest.mark.parametrize("behind", [0, 5])
@pytest.mark.parametrize(("offset", "moment"), [("", 0.5), ("-0.8", 0.2)])
def test_the_rows_of_an_epw_file_of_pvgis_may_be_in_utc(tmp_path, behind, offset, moment):
    light = sunshine(TIME + moment * HOUR, LIMA).round()
    epw = epw_file(tmp_path, TIME - behind * HOUR, light)
    comment = f"COMMENTS 2,Irradiance Time Offset (h):{offset}" if offset else "COMMENTS 2"
    content = epw.read_bytes().replace(b"Made up", b"ECMWF/ERA")
    epw.write_bytes(content.replace(b"COMMENTS 2,", comment.encode()))
    rows = [f"{t:%Y%m%d:%H%M},22,{ghi},4" for t, ghi in zip(TIME, light, strict=True)]
    titles = f"Irradiance Time Offset (h): {moment}\ntime(UTC),T2m,G(h),WS10m"
    expected = output(
        write(tmp_path, titles, rows), latitude=LIMA[0], longitude=LIMA[1], elevation=2000
    )
    record = output(epw)
    pd.testing.assert_frame_equal(record.table, expected.table)
    assert ("although its heading says UTC-5" in said(record)) == (not behind)


def test_an_epw_file_of_a_typical_year(tmp_path):
    year = hours("2001", 8760)
    local = [t.replace(year=(1995, 2011, 1989)[t.month % 3]) for t in year]
    record = read(epw_file(tmp_path, local, np.arange(8760) % 1000), columns=["sun=ghi (W/m2)"])
    assert_series(record, "sun", year + 5 * HOUR, np.arange(8760) % 1000)


def test_a_damaged_epw_file_is_named_as_one(tmp_path):
    path = epw_file(tmp_path, TIME, ramp(96))
    path.write_bytes(path.read_bytes().replace(b",", b";"))
    with pytest.raises(InputError, match="begins as an EPW file does"):
        output(path)
