"""A record is what it claims to be, and no year or outage borrows what it has not got."""

from math import comb

import numpy as np
import pandas as pd
import pytest

import osemosys_intermittency as oi
from tests.planning.guesses.models import (
    PJ,
    SEASONAL_SUN,
    SEASONS,
    SUN,
    cost,
    demand,
    plant,
    study_of,
    told,
    weather,
    write_data,
    write_plan,
)


def flat_years(first, count):
    time = pd.date_range(f"{first}-01-01", f"{first + count}-01-01", freq="h", name="time")[:-1]
    return pd.DataFrame({"demand": 1000.0, "solar": 0.5 * time.hour.isin(range(6, 18))}, time)


@pytest.mark.slow
@pytest.mark.parametrize(("growth", "short"), [(1.1, 0), (1.01, 0.01 / 3)])
def test_steady_growth_is_no_weather(tmp_path, growth, short):
    hours = flat_years(2017, 3)
    hours["demand"] *= growth ** (hours.index.year - 2017)
    parts = [plant("GAS", 800, 20), plant("PV", 600, factors=SUN), plant("OIL", 1, 1), demand()]
    study = study_of(write_data(tmp_path, parts), hours)
    result = oi.replay(study, results=write_plan(tmp_path, GAS=1))
    assert result.summary["unserved_share"] == pytest.approx(short, abs=3e-5)
    assert ("+10.0% a year is taken out" in " ".join(result.notes)) == (growth == 1.1)


def seasonal_study(folder, hours, has_hydro=True):
    parts = [plant("GAS", 800, 20), plant("PV", 600, factors=SEASONAL_SUN), demand(slices=SEASONS)]
    parts += [plant("HYDRO", gw=1, factors={"WD": 0.2, "WN": 0.2, "SD": 1, "SN": 1})] * has_hydro
    return study_of(write_data(folder, parts, SEASONS), hours)


@pytest.mark.parametrize(("first", "last"), [("2019-05-01", "2019-09-30"), ("2019-01-01",) * 2])
def test_hours_that_leave_a_season_empty_are_refused(tmp_path, first, last):
    with pytest.raises(
        oi.InputError, match=r"slices (WD, WN|SD, SN) without any. Give each series"
    ):
        oi.run(seasonal_study(tmp_path, weather(365).loc[first:last]))


def test_one_day_is_refused_even_if_every_shape_has_a_series(tmp_path):
    with pytest.raises(oi.InputError, match="slices SD, SN without any"):
        oi.run(seasonal_study(tmp_path, weather(1), has_hydro=False))


def test_a_week_of_each_season_is_called_a_sample(tmp_path):
    hours = weather(365).loc["2019-04-09":"2019-04-22"]
    assert "a sample of 336 hours" in told(oi.run(seasonal_study(tmp_path, hours)))


@pytest.mark.slow
@pytest.mark.parametrize(
    "limit",
    [
        {"AvailabilityFactor": [("DAM", 0.7)]},
        {"TotalTechnologyAnnualActivityUpperLimit": [("DAM", 0.7 * PJ)]},
    ],
)
def test_no_weather_year_borrows_another_s_output(tmp_path, limit):
    # The sun gives half of the demand in the first year and a tenth in the second.
    hours = flat_years(2018, 2)
    hours["solar"] *= np.where(hours.index.year == 2018, 2, 0.4)
    parts = [plant("DAM", gw=1), limit, plant("PV", gw=1), plant("GAS", 800, 20), demand()]
    result = oi.run(study_of(write_data(tmp_path, parts), hours))
    assert result.summary["replayed_cost"] == pytest.approx(cost(160, 0.1 * PJ * 20), rel=2e-3)


@pytest.mark.slow
def test_a_plant_makes_up_a_loss_only_with_the_fuel_that_its_pipeline_brings(tmp_path):
    parts = [
        plant("COAL", running=5, gw=1),
        plant("PIPE", running=8, gives="GAS", gw=0.1),
        plant("CCGT", takes="GAS", gw=1),
        plant("PV", factors=SUN, gw=0),
        demand(),
    ]
    outages = {"technologies": {"COAL": {"rate": 0.1}}, "method": "exact"}
    study = study_of(write_data(tmp_path, parts), target=None) | {"outages": outages}
    assert oi.run(study).summary["unserved_share"] == pytest.approx(0.1 * 0.9, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("power", [1, 1000])
def test_a_unit_s_size_is_in_the_model_s_unit_of_capacity(tmp_path, power):
    parts = [plant("GAS", 800, 20, gw=1.1), plant("PV", 600, factors=SUN, gw=0), demand()]
    outages = {"technologies": {"GAS": {"rate": 0.1, "unit_size": 0.1 * power}}, "method": "exact"}
    study = study_of(write_data(tmp_path, parts, units={"power": power}), target=None)
    short = sum(comb(11, k) * 0.1**k * 0.9 ** (11 - k) * (k - 1) / 10 for k in range(1, 12))
    result = oi.run(study | {"outages": outages})
    assert result.summary["unserved_share"] == pytest.approx(short, rel=1e-3)
