"""Critical steps, fixed steps and residual load."""

import numpy as np
import pandas as pd
import pytest

import osemosys_intermittency as oi
from osemosys_intermittency.profiles.record import Record
from osemosys_intermittency.slicing.choose import slice_record
from osemosys_intermittency.slicing.sun import compute_sun_times
from tests.slicing.test_methods import TIME, sliced
from tests.studies import GAS, SOLAR, WIND, record, study, weather

LOS_ANGELES = {"latitude": 34.05, "longitude": -118.24}


def critical(source, **settings):
    return sliced(source, method="critical-steps", **settings)


def steps_of(structure):
    slices = structure.slices
    return list(zip(slices["begins"].dt.hour, slices["hours"], slices["bracket"], strict=True))


@pytest.mark.parametrize(
    ("date", "place", "sunrise", "sunset"),
    [
        ("2021-06-21", (34.05, -118.24, -7), 5 + 42 / 60, 20 + 8 / 60),  # Los Angeles
        ("2021-12-21", (51.51, -0.13, 0), 8 + 4 / 60, 15 + 53 / 60),  # London
        ("2021-12-21", (-33.87, 151.21, 11), 5 + 41 / 60, 20 + 5 / 60),  # Sydney
    ],
)
def test_sun_times_are_the_almanacs(date, place, sunrise, sunset):
    sun = compute_sun_times(record(days=1, start=date), *place)
    day = sun.dates.get_loc(date)
    assert [sun.sunrise[day], sun.sunset[day]] == pytest.approx([sunrise, sunset], abs=2 / 60)


def test_steps_begin_an_hour_inside_rounded_sunrise_and_sunset():
    structure = critical(record(days=2, start="2021-06-20"), **LOS_ANGELES, utc_offset=-7)
    assert steps_of(structure) == [(7, 12, "day"), (19, 12, "night")] * 2


def test_a_step_runs_across_midnight_and_new_year():
    """Sunrise is at 14:59 UTC and sunset at 00:54."""
    structure = critical(record(days=2, start="2020-12-31 04:00", noon=20), **LOS_ANGELES)
    assert steps_of(structure) == [(16, 8, "day"), (0, 16, "night")] * 2
    assert structure.slice_of_hour[:12].tolist() == [3] * 12
    assert structure.notes == ()


def test_days_are_long_in_the_southern_december():
    days = critical(record(days=365, start="2021-01-01"), latitude=-45, longitude=0).slices
    hours = days[days["bracket"] == "day"].set_index("begins")["hours"]
    assert (len(days), hours["2021-06-21"].item(), hours["2021-12-21"].item()) == (730, 6, 14)


@pytest.mark.parametrize("latitude", [69.6, 78.2, -90])
def test_polar_days_and_nights_keep_two_steps_a_day(latitude):
    structure = critical(record(days=365, start="2021-01-01"), latitude=latitude, longitude=0)
    slices = structure.slices.set_index("begins")
    assert len(slices) == 730
    assert slices.loc[["2021-06-21 06:00", "2021-12-21 06:00"], "hours"].tolist() == [12, 12]
    assert "twelve hours around noon" in structure.notes[0]


@pytest.mark.parametrize("noon", [0, 5, 12, 20])
def test_without_a_place_the_solar_series_gives_the_sun(noon):
    steps = set(steps_of(critical(record(days=5, noon=noon))))
    assert steps == {((noon - 5) % 24, 10, "day"), ((noon + 5) % 24, 14, "night")}


def test_a_solar_series_with_a_polar_night():
    table = weather(days=60)
    table.iloc[: 30 * 24, table.columns.get_loc("solar")] = 0.0
    steps = steps_of(critical(Record(table)))
    assert (len(steps), steps[0], steps[-2]) == (120, (6, 12, "day"), (7, 10, "day"))


def test_a_place_that_does_not_fit_the_series_is_warned_of():
    assert "8 hours before noon" in critical(record(), **LOS_ANGELES).notes[0]


def test_no_place_and_no_sun_is_an_error():
    with pytest.raises(oi.InputError, match="Give `latitude` and `longitude`"):
        critical(Record(weather().assign(solar=0.2)))


def test_further_hours_and_the_evening_peak():
    table = weather(days=2)
    table.loc[table.index.hour == 19, "demand"] = 2000
    structure = critical(Record(table), extra_hours=[12], evening_peak=True)
    assert [step[:2] for step in steps_of(structure)[:5]] == [
        (7, 5),
        (12, 5),
        (17, 2),
        (19, 1),
        (20, 11),
    ]
    assert structure.values["demand"].max() == 2000


@pytest.mark.parametrize(("solar", "warned"), [(3, False), (1, True)])
def test_a_run_reports_the_solar_ratio_and_warns_below_35_percent(tmp_path, solar, warned):
    generators = {"pv": SOLAR | {"capacity": solar}, "gas": GAS | {"capacity": 3}}
    keys = study(tmp_path, generators=generators, storage={}, time={"method": "critical-steps"})
    (note,) = (note for note in oi.run(keys).notes if "solar ratio" in note)
    assert f"is {solar / (solar + 3):.0%}" in note
    assert note.startswith("Warning") == warned


def test_fixed_steps_that_do_not_divide_the_day():
    source = Record(weather(days=1).assign(demand=np.arange(24.0)))
    settings = {"method": "fixed-steps", "hours": 7, "start_hour": 5}
    averages, snapshots = sliced(source, **settings), sliced(source, **settings, values="snapshots")
    assert [step[:2] for step in steps_of(averages)] == [(2, 3), (5, 7), (12, 7), (19, 7)]
    assert averages.values["demand"].tolist() == pytest.approx([3, 8, 15, 106 / 7])
    assert snapshots.values["demand"].tolist() == [2, 5, 12, 19]


def test_residual_load_keeps_each_months_peak_and_curtailment():
    source = record(days=70)
    structure = sliced(source, method="residual-load", shares={"wind": 0.7, "solar": 0.4})
    weights = pd.Series({"demand": 1, "wind": -0.7, "solar": -0.4}) / source.table.mean()
    hourly, steps = source.table @ weights, structure.values @ weights
    curtailed = steps.clip(upper=0) * structure.year_split * len(source)
    months, seasons = source.time.month, structure.slices["season"]
    assert len(structure) == 3 * 13
    assert steps.groupby(seasons, observed=True).max().tolist() == pytest.approx(
        hourly.groupby(months).max().tolist()
    )
    assert curtailed.groupby(seasons, observed=True).sum().tolist() == pytest.approx(
        hourly.clip(upper=0).groupby(months).sum().tolist()
    )
    assert structure.link == "year"
    assert "no order in time" in structure.notes[-1]


def test_solved_shares_are_those_of_the_plan(tmp_path):
    table = weather()
    generators = {"wind": WIND | {"capacity": 2}, "gas": GAS}
    keys = study(tmp_path, table, generators, {}, time={"method": "residual-load"})
    result = oi.run(keys)
    share = 2000 * table["wind"].mean() / table["demand"].mean()
    assert any(f"wind at {share:.0%} of demand" in note for note in result.notes)
    peak = (table["demand"] / 1000 - 2 * table["wind"]).max()
    assert result.summary["capacity"]["gas"] == pytest.approx(peak)


def test_a_search_for_shares_that_swings_still_ends():
    def contrary(structure):
        return next(answers)

    answers = iter([{"wind": 1.0}, {"wind": 0.0}] * 4)
    time = TIME.validate_python({"method": "residual-load"})
    structure = slice_record(Record(weather()[["demand", "wind"]]), time, ["wind"], contrary)
    assert "wind at 50% of demand, within 50.0 percentage points" in structure.notes[0]


@pytest.mark.parametrize(
    ("time", "expected"),
    [
        ({"method": "critical-steps", "latitude": 120, "longitude": 0}, "'120'.* at most 90"),
        ({"method": "critical-steps", "latitude": 30}, "both `latitude` and `longitude`"),
        ({"method": "fixed-steps", "hours": 0}, "time.hours is '0', and should be 1 or more"),
        ({"method": "fixed-steps", "start_hour": 24}, "at most 23"),
        ({"method": "residual-load", "steps": 2}, "3 or more"),
        ({"method": "residual-load", "shares": {"wnid": 0.4}}, "Did you mean 'wind'"),
    ],
)
def test_impossible_settings_are_refused(tmp_path, time, expected):
    with pytest.raises(oi.InputError, match=expected):
        oi.slice(study(tmp_path, time=time))
