"""What a file says about itself is used, and what is not used is said."""

import numpy as np
import pandas as pd
import pytest

from osemosys_intermittency import api
from osemosys_intermittency.errors import InputError
from osemosys_intermittency.profiles.load import load_record
from tests.profiles.samples import assert_series, hours, on_clock, ramp, read, said, write

TIME = hours("2021-07-01", 48)
HOUR = pd.Timedelta(hours=1)


def file_of(folder, title="", header="demand", values=None, time=TIME, stamp="Timestamp"):
    values = ramp(len(time)) if values is None else values
    rows = [f"{t},{value}" for t, value in zip(time, values, strict=True)]
    return write(folder, f"{title}\n{stamp},{header}".lstrip(), rows)


@pytest.mark.parametrize(
    ("title", "ahead"),
    [
        ("Hourly load (UTC+3)", 3),
        ("# All times are in EAT", 3),
        ("Data export. Times in GMT-05:00", -5),
        ("Time zone: -3", -3),
        ("Timezone,Asia/Tokyo", 9),
        ("UTC offset (h) = +10", 10),
        ("Times are CET (UTC+1)", 2),
        ("Load in Pacific Standard Time", -8),
        ("All times are Australian Eastern Standard Time", 10),
        ("Hourly load, East Africa Time", 3),
        ("Central European Time", 2),
        ("Site,Latitude,Time Zone,Local Time Zone\nA,1.5,-6,-5", -6),
        ("latitude,longitude,utc_offset_seconds,timezone\n40,2,3600,Europe/Madrid", 1),
        ('123456,"A TOWN",XX,-9.0,60.1,-150.2,12', -9),
        ("NASA/POWER\nDates: in LST\nLocation: Latitude  -1.3   Longitude 36.8", 2),
        ("NASA/POWER\nDates: in UTC\nLocation: Latitude  -1.3   Longitude 36.8", 0),
        ("Downloaded 2022-01-05 10:00 CET", 0),
        ("Wet season, Région Est, Asia/Pacific", 0),
    ],
)
def test_a_zone_in_the_title(tmp_path, title, ahead):
    assert_series(read(file_of(tmp_path, title)), "demand", TIME - ahead * HOUR, ramp(48))


@pytest.mark.parametrize(
    ("title", "stamp", "name"),
    [
        ("Time zone: Mars", "Timestamp", "Mars"),
        ("Demand (times in IST)", "Timestamp", "IST"),
        ("", "Time (IST)", "IST"),
        ("Load in AUS Eastern Standard Time", "Timestamp", "AUS Eastern Standard Time"),
    ],
)
def test_a_zone_that_is_not_known_is_said(tmp_path, title, stamp, name):
    assert f"names the zone '{name}'" in said(read(file_of(tmp_path, title, stamp=stamp)))


@pytest.mark.parametrize("spelling", ["%Z", "America/New_York"])
def test_a_column_of_zones(tmp_path, spelling):
    time = hours("2021-11-06", 72)
    local = on_clock(time, "America/New_York").strftime(f"%Y-%m-%d %H:%M,{spelling}")
    path = file_of(tmp_path, time=local, stamp="Time Stamp,Time Zone")
    assert_series(read(path), "demand", time, ramp(72))


def test_a_column_with_a_zone_that_is_not_known_is_said(tmp_path):
    path = file_of(tmp_path, time=TIME.strftime("%Y-%m-%d %H:%M,IST"), stamp="time,tz")
    assert "names the zone 'IST'" in said(read(path))


def test_a_column_of_units(tmp_path):
    rows = [
        f"{t},{area},{value * size},{unit}"
        for area, size, unit in (("north", 1000, "kW"), ("south", 1, "megawatthours"))
        for t, value in zip(TIME, ramp(48), strict=True)
    ]
    record = read(write(tmp_path, "time,area,value,unit", rows))
    assert_series(record, "north", TIME, ramp(48))
    assert_series(record, "south", TIME, ramp(48))
    with pytest.raises(InputError, match=r"value is in kW.* GW"):
        read(write(tmp_path, "time,area,value,unit", [*rows[:47], rows[47].replace("kW", "GW")]))


def test_a_column_of_generating_units_gives_no_unit(tmp_path):
    rows = [f"{t},{unit},{v}" for unit in "EF" for t, v in zip(TIME, ramp(48), strict=True)]
    assert_series(read(write(tmp_path, "time,unit,output", rows)), "f", TIME, ramp(48))


def test_a_mark_for_missing_values_in_a_footnote(tmp_path):
    path = file_of(tmp_path, values=np.where(ramp(48) == 105, -9999, ramp(48)))
    path.write_bytes(path.read_bytes() + b"\nNote: -9999 = missing\nSource: the grid\n")
    assert_series(read(path), "demand", TIME, ramp(48))


@pytest.mark.parametrize(
    ("title", "cell"),
    [
        ("The value for missing data is: -999", "-999.00"),
        ("NoData,-9999.0", "-9999"),
        ("99999 = not available", "99999"),
        ("Fill value = -99.9", "-99.90"),
        ("Missing: M", "M"),
    ],
)
def test_a_mark_for_missing_values(tmp_path, title, cell):
    values = ramp(48).astype(object)
    values[5:7] = cell
    assert_series(read(file_of(tmp_path, title, values=values)), "demand", TIME, ramp(48))


def test_a_mark_that_nothing_explains_is_pointed_out_and_can_be_set(tmp_path):
    path = file_of(tmp_path, "Missing values: 1", "level", np.where(TIME[5] == TIME, -999, 1))
    assert "set 'missing' (--missing) to -999" in said(read(path))
    assert_series(read(path, missing="-999"), "level", TIME, 1)


@pytest.mark.parametrize(
    ("title", "header", "megawatts"),
    [
        ("", "demand(万kW)", 360),
        ("", "demand (万千瓦)", 360),
        ("", "demand (千kWh)", 36),
        ("", "demand [10^4 kW]", 360),
        ("", "demand (кВт)", 0.036),
        ("", "demand (GJ)", 10),
        ("", "demand (MJ/hr)", 0.01),
        ("", "demand (GWh/day)", 1500),
        ("Unit: kW", "demand", 0.036),
        ("System load (GW)", "demand", 36000),
        ("All values in kWh", "demand", 0.036),
        ("demand   Load of the island (kW)", "demand", 0.036),
        ("Installed capacity (kW): 50", "demand", 36),
        ("Unit: kW", "demand (GW)", 36000),
    ],
)
def test_units(tmp_path, title, header, megawatts):
    record = read(file_of(tmp_path, title, header, [36] * 48))
    assert_series(record, "demand", TIME, megawatts)


def test_a_unit_in_the_title_is_not_for_prices_or_capacity_factors(tmp_path):
    record = read(file_of(tmp_path, "Unit: GW", "north,wind,price", ["2,0.5,40"] * 48))
    assert record.table.iloc[0].tolist() == [2000, 0.5, 40]


def test_irradiance_in_megajoules_is_not_taken_for_a_power_station(tmp_path):
    path = file_of(tmp_path, "ALLSKY_SFC_SW_DWN  Sunshine (MJ/hr)", "ALLSKY_SFC_SW_DWN", [1.8] * 48)
    assert_series(read(path), "allsky_sfc_sw_dwn", TIME, 500)


def test_a_name_that_had_its_unit_in_it_still_finds_the_series(tmp_path):
    path = file_of(tmp_path, header="load (GJ)", values=[36] * 48)
    assert_series(load_record(path, None, {"load_gj": ""}, {}), "load_gj", TIME, 10)


@pytest.mark.parametrize(("unit", "opening"), [("MVA", "Warning: in"), ("m3/s", "flow_m3_s:")])
def test_a_unit_that_is_not_known_is_said(tmp_path, unit, opening):
    note = read(file_of(tmp_path, header=f"flow ({unit})")).notes[-1]
    assert note.startswith(opening) and f"'{unit}' is not known as a unit" in note


@pytest.mark.parametrize("minutes", [5, 30, 60])
def test_stamps_from_one_step_past_midnight_to_midnight_are_endings(tmp_path, minutes):
    time = hours(TIME[0], 48 * 60 // minutes + 1, f"{minutes}min")[1:]
    path = file_of(tmp_path, values=np.repeat(ramp(48), 60 // minutes), time=time)
    assert_series(read(path), "demand", TIME, ramp(48))


def test_such_stamps_stay_beginnings_where_that_is_as_likely(tmp_path):
    local = on_clock(TIME, "Africa/Lagos").tz_localize(None)
    assert_series(
        read(file_of(tmp_path, time=local), zone="Africa/Lagos"), "demand", TIME, ramp(48)
    )
    assert read(file_of(tmp_path, time=local, stamp="Start")).time[0] == local[0]
    ours = read(file_of(tmp_path, time=local.strftime("%Y-%m-%d %H:%M"), stamp="time"))
    assert ours.time[0] == local[0] and "If each time is the end of its hour" in said(ours)


def test_a_title_may_say_that_stamps_are_endings(tmp_path):
    path = file_of(tmp_path, "Hour-ending values", time=TIME + 3 * HOUR)
    assert read(path).time[0] == TIME[2]


def test_whole_utc_hours_on_indias_clock_are_not_moved(tmp_path):
    path = file_of(tmp_path, time=on_clock(TIME, "Asia/Kolkata"))
    assert_series(read(path), "demand", TIME, ramp(48))


@pytest.mark.parametrize(
    "setting",
    [
        {"year": 2019},
        {"sheet": "Data"},
        {"dates": "day-first"},
        {"decimal": ","},
        {"repeat": True},
        {"seed": 4},
    ],
)
def test_a_setting_that_is_ignored_is_said(tmp_path, setting):
    [name] = setting
    assert f"(--{name}) is ignored" in said(api.profiles(file_of(tmp_path), **setting))
    assert "Warning" not in said(api.profiles(file_of(tmp_path)))


def test_a_setting_that_contradicts_the_file_is_said(tmp_path):
    path = file_of(tmp_path, header="demand (kW)", time=on_clock(TIME, "America/Lima"))
    notes = said(read(path, unit="GW", zone="UTC+2"))
    assert "although its file says kW" in notes and "sets only local time" in notes
    assert "Warning" not in said(read(path, unit="kW", zone="America/Lima"))
