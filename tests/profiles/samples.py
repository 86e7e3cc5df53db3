"""Small hourly files whose right reading is known."""

import numpy as np
import pandas as pd

from osemosys_intermittency.profiles.tidy import tidy


def hours(start, count, freq="h"):
    return pd.date_range(start, periods=count, freq=freq)


def on_clock(time, zone):
    """UTC times as a clock in the zone shows them."""
    return time.tz_localize("UTC").tz_convert(zone)


def write(folder, header, rows, name="hours.csv"):
    path = folder / name
    path.write_text("\n".join([header, *rows]) + "\n", encoding="utf-8")
    return path


def write_series(folder, time, name="hours.csv", **series):
    path = folder / name
    pd.DataFrame(series, pd.Index(time, name="time")).to_csv(path)
    return path


def read(*paths, columns=(), **settings):
    return tidy(paths, columns, settings)


def ramp(count):
    """Values that give away any row that is moved or lost."""
    return 100.0 + np.arange(count)


def sunshine(time, noon=12):
    return np.cos((time.hour.to_numpy() + 0.5 - noon) / 24 * 2 * np.pi).clip(0).round(4)


def assert_series(record, name, time, values):
    assert list(record.time) == list(time)
    np.testing.assert_allclose(record[name], values, rtol=1e-12)


def said(record):
    return "\n".join(record.notes)
