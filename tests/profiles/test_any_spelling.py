"""A known year, written in layouts and spellings drawn at random, is read rightly or refused."""

import random

import pandas as pd
import pytest

from osemosys_intermittency.errors import InputError
from tests.profiles.samples import assert_series, hours, ramp, read

DAYS = [
    *("%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%Y%m%d", "%Y %m %d", "%Y-%b-%d", "%Y年%m月%d日"),
    *("%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%m.%d.%Y", "%d-%m-%Y", "%d %m %Y", "%Y-%d-%m"),
    *("%d/%m/%y", "%m/%d/%y", "%y-%m-%d", "%y/%m/%d", "%d.%m.%y", "%y.%m.%d", "%y-%b-%d"),
    *("%d%m%Y", "%m%d%Y", "%y%m%d", "%d%m%y", "%Y-%j", "%Y%j", "%d%b%Y", "%d%b%y", "%b-%d-%Y"),
    *("%d-%b-%y", "%d %b %y", "%d %B %Y", "%B %d, %Y", "%a %d %b %Y", "%A, %B %d, %Y"),
    *("%d-%b", "%d %b", "%d%b", "%b %d", "%b-%d", "%B %d", "%a %d %b", "%d/%m", "%m/%d", "%m-%d"),
    *("%d.%m.", "%m月%d日", "%m%d", "day %j"),
]
CLOCKS = ["%H:%M", "%H:%M:%S", "%I:%M %p", "%I %p", "%Hh%M", "%Hh", "%H.%M", "%H%M", "%H"]
PARTS = [
    {"Year": "%Y", "Month": "%m", "Day": "%d"},
    {"Day": "%d", "Month": "%b", "Year": "%y"},
    {"Month": "%m", "Day": "%d"},
    {"Month": "%B"},
    {"Day": "%j"},
    {"Year": "%Y", "DOY": "%j"},
    {"Year": "%Y", "Date": "%d-%b"},
    {"Bulan": "%m", "Tanggal": "%d"},
    {"M": "%b", "D": "%d"},
]


def draw_columns(draw):
    """The headers of the columns that give the time, each with its format."""
    day, clock = draw.choice(DAYS), draw.choice(CLOCKS)
    name = draw.choice(["time", "Date", "Fecha", "Tanggal", "when"])
    hour = {draw.choice(["Hour", "Hora"]): clock}
    return draw.choice(
        [
            {name: f"{day} {clock}"},
            {name: f"{day} {clock}"},
            {name: f"%H:%M {day}"},
            {name: day} | hour,
            draw.choice(PARTS) | hour,
        ]
    )


def write_year(path, draw):
    """Write a year, which may begin in any month. Gives its hours, and what the file is like."""
    year, month = draw.choice([1999, 2012, 2019, 2024]), draw.choice([1, 1, 4, 7, 10])
    first = pd.Timestamp(year, month, 1)
    time = hours(first, 24 * (first.replace(year=year + 1) - first).days)
    columns = draw_columns(draw)
    frame = pd.DataFrame({name: time.strftime(form) for name, form in columns.items()})
    if unpadded := draw.random() < 0.3:
        frame = frame.replace(r"(^|[ /])0(?=\d([ /:]|$))", r"\1", regex=True)
    frame["demand"] = ramp(len(time))
    backwards = draw.random() < 0.15
    frame[:: -1 if backwards else 1].to_csv(path, index=False, sep=draw.choice(",;\t"))
    return time, (columns, first, unpadded, backwards)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_a_year_is_read_rightly_or_refused(tmp_path, seed):
    draw, path, refused = random.Random(seed), tmp_path / "load.csv", []
    for _ in range(20):
        time, layout = write_year(path, draw)
        try:
            record = read(path, year=time[0].year, zone="UTC")
        except InputError as error:
            assert str(path) in str(error), layout
            refused.append(layout)
            continue
        assert list(record.time) == list(time), layout
        assert_series(record, "demand", time, ramp(len(time)))
    assert len(refused) < 10, refused
