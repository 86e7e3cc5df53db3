"""Weather becomes capacity factors, whoever published it and wherever it is."""

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from pytest import approx

from osemosys_intermittency import api
from osemosys_intermittency.cli.profiles import profiles
from osemosys_intermittency.errors import InputError
from osemosys_intermittency.profiles.load import load_record
from osemosys_intermittency.study.sources import list_profile_files
from tests.profiles.samples import hours, read, said, write, write_series
from tests.profiles.test_load import parse

TIME = hours("2021-06-10", 96)
"""The sun crosses the meridian within a minute of mean noon on these days."""
HOUR = pd.Timedelta(hours=1)
SUVA, LIMA, DELHI = (-18.1, 178.4), (-12.0, -77.0), (28.6, 77.2)


def hour_angle(time, longitude):
    return np.radians(15 * (time.hour + time.minute / 60 - 12).to_numpy() + longitude)


def sunshine(time, place):
    """A clear sky's global irradiance at these moments, with the sun 23.1 degrees north."""
    latitude, declination = np.radians(place[0]), np.radians(23.1)
    height = np.sin(latitude) * np.sin(declination)
    height += np.cos(latitude) * np.cos(declination) * np.cos(hour_angle(time, place[1]))
    return 950 * height.clip(0) ** 1.15


def table(folder, title, name="weather.csv", **columns):
    return write(folder, title + pd.DataFrame(columns).to_csv(index=False).strip(), [], name)


def open_meteo(folder, place, ahead=0, instant="", name="weather.csv", time=TIME, speed=7.0):
    title = "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"
    title += f"{place[0]},{place[1]},0,{round(ahead * 3600)},Some/Where,X\n\n"
    light = sunshine(time if instant else time + HOUR / 2, place)
    columns = {
        "time": (time + (ahead + (not instant)) * HOUR).strftime("%Y-%m-%dT%H:%M"),
        "temperature_2m (°F)": 77,
        f"shortwave_radiation{instant} (W/m²)": light,
        "wind_speed_10m (km/h)": 3.6 * speed,
    }
    return table(folder, title, name, **columns)


def nasa(folder, place):
    title = (
        f"-BEGIN HEADER-\nNASA/POWER Hourly Data\nDates: in LST\nLocation: Latitude  {place[0]}   "
        f"Longitude {place[1]}\nALLSKY_SFC_SW_DWN  Sunshine (MJ/hr)\nT2M  Air (C)\n-END HEADER-\n"
    )
    local = TIME + round(place[1] / 15) * HOUR
    parts = {"YEAR": local.year, "MO": local.month, "DY": local.day, "HR": local.hour}
    light = sunshine(TIME + HOUR / 2, place) * 3600 / 1e6
    return table(folder, title, **parts, ALLSKY_SFC_SW_DWN=light, T2M=25, WS10M=7)


def nsrdb(folder, place):
    title = f"Source,Latitude,Longitude,Time Zone,GHI Units\nNSRDB,{place[0]},{place[1]},3,w/m2\n"
    time = hours(TIME[0], 192, "30min")
    local = time + 3 * HOUR
    parts = {name: getattr(local, name) for name in ("year", "month", "day", "hour", "minute")}
    return table(folder, title, **parts, GHI=sunshine(time, place), Temperature=25, ws10m=7)


def pvgis(folder, place, slope=0):
    title = (
        f"Latitude (decimal degrees):\t{place[0]}\nLongitude (decimal degrees):\t{place[1]}\n"
        f"Radiation database:\tPVGIS-SARAH3\n\nSlope: {slope} deg. \nAzimuth: 0 deg. \n"
    )
    time = TIME + HOUR / 6
    columns = {"G(i)": sunshine(time, place), "H_sun": 0, "T2m": 25, "WS10m": 7}
    return table(folder, title, time=time.strftime("%Y%m%d:%H%M"), **columns)


def factors(*paths, **settings):
    return read(*paths, capacity_factors=True, **settings)


def minutes_after_noon(record, longitude):
    turns = np.exp(1j * hour_angle(record.time + HOUR / 2, longitude))
    return 4 * np.degrees(np.angle(record["solar"] @ turns))


PUBLISHERS = {
    "local": lambda folder, place: open_meteo(folder, place, ahead=5.5),
    "instant": lambda folder, place: open_meteo(folder, place, ahead=-5, instant="_instant"),
    "nasa": nasa,
    "nsrdb": nsrdb,
    "pvgis": pvgis,
}


@pytest.mark.parametrize("place", [SUVA, LIMA, DELHI])
@pytest.mark.parametrize("publisher", PUBLISHERS)
def test_one_weather_gives_one_answer_centred_on_noon(tmp_path, publisher, place):
    usual = factors(open_meteo(tmp_path, place, name="usual.csv"))
    record = factors(PUBLISHERS[publisher](tmp_path, place))
    assert list(record.table) == ["solar", "wind"] and list(record.time) == list(TIME)
    assert minutes_after_noon(record, place[1]) == approx(0, abs=5)
    assert record["solar"].mean() == approx(usual["solar"].mean(), rel=0.02)
    assert record["wind"] == approx(usual["wind"])
    [warning] = [note for note in record.notes if note.startswith("Warning")]
    assert "10 m or lower is rough" in warning


def test_level_modules_under_a_grey_sky_follow_the_pvwatts_equations(tmp_path):
    light = sunshine(TIME + HOUR / 2, DELHI) / 2
    path = write_series(tmp_path, TIME, ghi=light, dhi=light, temp_air=30, wind_speed=2)
    record = factors(path, latitude=DELHI[0], longitude=DELHI[1], tilt=0, solar_losses=0.2)
    high = light > 100
    cell = 30 + light[high] * (np.exp(-3.56 - 0.075 * 2) + 3 / 1000)
    direct = light[high] / 1000 * (1 - 0.0037 * (cell - 25)) * 0.8
    load = direct * 0.96
    efficiency = 0.96 / 0.9637 * (0.9858 - 0.0162 * load - 0.0059 / load)
    assert record["solar"][high] == approx(direct * efficiency, rel=1e-6)
    assert not record["solar"][light == 0].any()


def test_facing_the_equator_and_tracking_pay_in_a_southern_winter(tmp_path):
    path = open_meteo(tmp_path, (-35.0, 149.0))
    mountings = [{"azimuth": 180}, {"tilt": 0}, {"tracking": "single-axis"}, {}]
    yields = [factors(path, **m)["solar"].mean() for m in [*mountings, {"tracking": "two-axis"}]]
    assert yields == sorted(yields) and len(set(yields)) == 5
    assert minutes_after_noon(factors(path, azimuth=90), 149) < -30


def wind_of(folder, title="", settings=(), **speeds):
    return factors(table(folder, title, time=TIME[:3], **speeds), **dict(settings))["wind"]


def test_a_farm_is_still_in_calm_and_storm_and_at_its_rating_between(tmp_path):
    output = wind_of(tmp_path, settings={"wind_losses": 0.2}, wind_speed_100m=[1, 16, 45])
    assert output == approx([0, 0.8, 0], abs=0.02)


def test_speed_is_taken_to_the_hub_and_thin_air_gives_less(tmp_path):
    speeds = np.array([4.0, 5, 6])

    def at_hub(speed):
        return approx(wind_of(tmp_path, wind_speed_100m=speed), rel=1e-3)

    assert wind_of(tmp_path, wind_speed_10m=speeds) == at_hub(speeds * 10 ** (1 / 7))
    assert wind_of(tmp_path, ws10m=speeds / 5**0.2, ws50m=speeds) == at_hub(speeds * 2**0.2)
    assert wind_of(tmp_path, settings={"wind_height": 100}, wind_speed=speeds) == at_hub(speeds)
    taller = wind_of(tmp_path, settings={"hub_height": 150}, wind_speed_100m=speeds)
    assert taller == at_hub(speeds * 1.5 ** (1 / 7))
    # The standard atmosphere has 1.0065 kg/m3 at 2,000 m, and 1.225 at sea level.
    thin = wind_of(tmp_path, "Elevation (m): 2000\n", wind_speed_100m=speeds)
    assert thin == at_hub(speeds * np.cbrt(1.0065 / 1.225))
    small_rotor = wind_of(tmp_path, settings={"turbine": "vestas v90 3000"}, ws100m=speeds)
    assert (small_rotor < 0.7 * wind_of(tmp_path, ws100m=speeds)).all()


def test_sites_are_averaged_and_the_years_of_one_site_are_joined(tmp_path):
    east = open_meteo(tmp_path, DELHI, name="east.csv")
    west = open_meteo(tmp_path, (27.0, 71.0), name="west.csv", speed=4)
    later = open_meteo(tmp_path, DELHI, name="later.csv", time=TIME + 96 * HOUR)
    mean = (3 * factors(east).table + factors(west).table) / 4
    assert factors(east, west, weight={"east.csv": 3}).table.to_numpy() == approx(mean.to_numpy())
    assert len(factors(east, later)) == 192
    with pytest.raises(InputError, match="share no hour"):
        factors(west, later)


def test_several_sites_in_one_file(tmp_path):
    title = "location_id,latitude,longitude,utc_offset_seconds\n0,28.6,77.2,0\n1,-12,-77,-18000\n\n"
    light = [sunshine(TIME + HOUR / 2, place) for place in (DELHI, LIMA)]
    columns = {
        "location_id": np.repeat([0, 1], 96),
        "time": (TIME + HOUR).append(TIME - 4 * HOUR),
        "shortwave_radiation (W/m²)": np.concatenate(light),
        "temperature_2m (°C)": 25,
        "wind_speed_10m (m/s)": 7,
    }
    apart = [open_meteo(tmp_path, place, name=f"{place[0]}.csv") for place in (DELHI, LIMA)]
    together = factors(table(tmp_path, title, **columns))
    assert together["solar"] == approx(factors(*apart)["solar"])


def test_a_study_names_weather_directly(tmp_path):
    east = open_meteo(tmp_path, DELHI, name="east.csv")
    west = open_meteo(tmp_path, (27.0, 71.0), name="west.csv", speed=4)
    write_series(tmp_path, TIME, "load.csv", demand=5)

    def load(value, *names):
        return load_record(parse(tmp_path, value), None, {"demand": ""}, dict.fromkeys(names, ""))

    listed = load(["load.csv", "east.csv", "west.csv"], "solar", "wind")
    assert listed.table[["solar", "wind"]].equals(factors(east, west).table)
    each = {
        "demand": "load.csv",
        "pv_roofs": {"file": "east.csv", "tilt": "5"},
        "hills": [{"file": name, "column": "wind"} for name in ("east.csv", "west.csv")],
        "coast": "west.csv",
    }
    assigned = load(each, "pv_roofs", "hills")
    assert assigned["pv_roofs"] == approx(factors(east, tilt=5)["solar"])
    assert assigned["hills"] == approx(listed["wind"])
    assert set(list_profile_files(parse(tmp_path, each))) == {tmp_path / "load.csv", east, west}
    with pytest.raises(InputError, match="Say which 'coast' is"):
        load(each, "coast")


def test_a_files_own_capacity_factors_come_first(tmp_path):
    write_series(tmp_path, TIME, wind=0.123, wind_speed=16)

    def wind(value):
        return load_record(parse(tmp_path, value), None, {}, {"wind": ""})["wind"][0]

    assert wind("hours.csv") == wind({"wind": "hours.csv"}) == 0.123
    assert wind({"file": "hours.csv", "wind_height": 100}) == approx(0.9, abs=0.02)


def test_the_command_keeps_the_demand_beside_the_weather(tmp_path):
    files = [write_series(tmp_path, TIME, demand=5), open_meteo(tmp_path, LIMA)]
    options = ["--capacity-factors", "--tilt", "20", "--out", tmp_path / "out.csv"]
    result = CliRunner().invoke(profiles, map(str, files + options), catch_exceptions=False)
    assert "tilt 20° and azimuth 0°" in result.output
    assert set(pd.read_csv(tmp_path / "out.csv")) == {"time", "demand", "solar", "wind"}
    assert "--capacity-factors" in said(api.profiles(files))
    assert list(factors(*files, columns=["pv=solar"]).table) == ["pv"]


PLACE = {"latitude": DELHI[0], "longitude": DELHI[1]}
LIGHT = sunshine(TIME + HOUR / 2, DELHI)


@pytest.mark.parametrize(
    ("series", "settings", "message"),
    [
        ({"ghi": LIGHT}, {}, r"where this weather is.*--latitude.*--longitude"),
        ({"ghi": LIGHT}, PLACE | {"zone": "UTC+5"}, r"5\.0 hours before solar noon.*--zone"),
        ({"ghi": LIGHT / 1000}, PLACE, r"never exceeds.*--unit"),
        ({"ghi": LIGHT * 3600}, PLACE, r"line \d+: ghi is .*between -50 and 2,000 W/m²"),
        ({"ghi (langley)": LIGHT}, PLACE, r"'langley', which cannot be turned into W/m²"),
        ({"wind_speed": 5}, {"turbine": "V126/3540"}, "Did you mean 'V126/3450'"),
        ({"wind_speed": 5}, {"wind_losses": 10}, "wind_losses is 10.*less than 1"),
        ({"demand": 5}, {}, "there are only demand"),
    ],
)
def test_weather_that_cannot_be_converted_says_what_to_do(tmp_path, series, settings, message):
    with pytest.raises(InputError, match=message):
        factors(write_series(tmp_path, TIME, **series), **settings)


def test_days_and_a_plane_that_is_already_tilted_are_refused(tmp_path):
    with pytest.raises(InputError, match="Download the hourly data"):
        factors(write_series(tmp_path, TIME[::24], wind_speed=5))
    with pytest.raises(InputError, match="download it with slope 0"):
        factors(pvgis(tmp_path, DELHI, slope=30), tilt=10)


def test_an_hour_amiss_draws_a_warning_and_a_missing_day_is_not_taken_for_night(tmp_path):
    path = write_series(tmp_path, TIME, ghi=LIGHT)
    assert "1.0 hours before solar noon" in said(factors(path, zone="UTC+1", **PLACE))
    path = write_series(tmp_path, TIME, ghi=np.where(TIME.day == 11, -999, LIGHT), ws50m=5)
    with pytest.raises(InputError, match="solar has no values for 24 hours"):
        factors(path, missing="-999", **PLACE)


@pytest.mark.parametrize(
    ("file", "longitude", "guide"),
    [
        ("open_meteo_rome_2020_2024", 12.54, 0.1664),
        ("nasa_power_malta_2025_2026", 14.38, 0.1890),
        ("nsrdb_amarillo_2012", -101.94, 0.2044),
    ],
)
def test_real_solar_yields(shared, file, longitude, guide):
    record = factors(shared / "data" / "weather" / f"{file}.csv")
    assert record["solar"].mean() == approx(guide, rel=0.05)
    assert minutes_after_noon(record, longitude) == approx(0, abs=10)


def test_output_follows_the_publishers_own(shared):
    path = shared / "data" / "weather" / "ninja_wind_speed_sibari_2009.csv"
    assert 0.97 < np.corrcoef(factors(path)["wind"], read(path)["wind"])[0, 1] < 1
    path = shared / "data" / "downloads" / "pvgis_cyprus_2023.csv"
    assert factors(path)["solar"].mean() == approx(read(path)["solar"].mean(), rel=0.05)
