"""A record's hours are in UTC, and can be had back on the clock of the user's file."""

from dataclasses import replace

import pandas as pd
import pytest

from osemosys_intermittency.profiles.load import load_record
from osemosys_intermittency.study.sources import FileSource

WALL = "%Y-%m-%d %H:%M"


def hours_file(path, zone, spelling, series="demand"):
    """Three days around the night on which Europe's clocks go back."""
    time = pd.date_range("2021-10-30", periods=72, freq="h", tz=zone)
    pd.DataFrame({"time": time.strftime(spelling), series: 0.5}).to_csv(path, index=False)
    return time


@pytest.mark.parametrize(
    ("zone", "spelling", "setting", "name"),
    [
        ("Asia/Bangkok", WALL, "Asia/Bangkok", "Asia/Bangkok"),
        ("Europe/Madrid", WALL, "Europe/Madrid", "Europe/Madrid"),
        ("Europe/Madrid", WALL + "%z", None, "UTC+1/UTC+2"),
        ("America/Lima", WALL + "%z", None, "UTC-5"),
    ],
)
def test_local_time_is_the_files_own(tmp_path, zone, spelling, setting, name):
    time = hours_file(tmp_path / "a.csv", zone, spelling)
    record = load_record(
        FileSource(file=tmp_path / "a.csv", zone=setting), None, {"demand": ""}, {}
    )
    assert list(record.time) == list(time.tz_convert(None))
    assert list(record.local_time) == list(time.tz_localize(None))
    assert record.clock.name == name
    later = replace(record, table=record.table[48:])
    assert list(later.local_time) == list(time.tz_localize(None)[48:])


def test_without_a_zone_local_time_is_time(tmp_path):
    hours_file(tmp_path / "a.csv", None, WALL)
    record = load_record(tmp_path / "a.csv", None, {"demand": ""}, {})
    assert record.clock is None
    assert record.local_time.equals(record.time)


@pytest.mark.parametrize(("demand_zone", "local"), [("UTC+3", "UTC+3"), ("UTC", "UTC+2")])
def test_the_demands_clock_leads_unless_it_is_utc(tmp_path, demand_zone, local):
    hours_file(tmp_path / "wind.csv", None, WALL, "wind")
    hours_file(tmp_path / "load.csv", None, WALL)
    files = [
        FileSource(file=tmp_path / "wind.csv", zone="UTC+2"),
        FileSource(file=tmp_path / "load.csv", zone=demand_zone),
    ]
    assert load_record(files, None, {"demand": ""}, {"wind": ""}).clock.name == local
