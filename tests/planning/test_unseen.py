"""The shortage to expect in a year that was not seen, and plans that are made for it."""

from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
import yaml

import osemosys_intermittency as oi
from osemosys_intermittency.adequacy.unseen import make_unseen_years
from osemosys_intermittency.model.read import read_inputs
from tests import studies
from tests.planning.guesses import models
from tests.planning.guesses.models import PJ, SUN, demand, plant, study_of, told, write_data

TARGET = 1e-4


def mean_beyond(z):
    """The mean of what a standard normal variable has beyond z."""
    return NormalDist().pdf(z) - z * (1 - NormalDist().cdf(z))


def test_an_unseen_year_keeps_its_nights_and_has_other_days(tmp_path):
    inputs = read_inputs(studies.study(tmp_path, studies.weather(365, start="2019-01-01")))
    years, solar = make_unseen_years(inputs.mapped, 64), inputs.record["solar"]
    varied = np.array([year.vary_plant("solar", solar) for year in years])
    assert ((varied > 0) == (solar > 0)).all()
    assert varied.max() <= solar.max()
    assert len({own.tobytes() for own in varied}) == 64
    means = [
        year.vary("wind", inputs.record["wind"]).mean() / inputs.record["wind"].mean()
        for year in years
    ]
    assert np.mean(means) == pytest.approx(1, abs=1e-9)
    assert np.std(means) == pytest.approx(0.06 * 2**0.5, rel=0.03)


def test_every_year_of_a_record_is_varied_as_often(tmp_path):
    inputs = read_inputs(studies.study(tmp_path, studies.weather(3 * 365, start="2017-01-01")))
    starts = [year.span.start for year in make_unseen_years(inputs.mapped, 64)]
    assert pd.Series(starts).value_counts().to_dict() == {0: 22, 8760: 22, 17520: 22}


def test_steady_series_have_no_other_years(tmp_path):
    hours = models.weather().assign(solar=0.25)
    parts = [plant("GAS", 800, 20), plant("PV", 600), demand()]
    result = oi.run(study_of(write_data(tmp_path, parts), hours))
    assert result.summary["unserved_share_unseen"] == result.summary["unserved_share"]
    assert "its own weather" not in told(result)


@pytest.mark.slow
@pytest.mark.parametrize("spare", [0.0, 0.02])
def test_a_dull_year_runs_out_of_fuel_though_there_is_plant_enough(tmp_path, spare):
    # The sun gives 0.5 GW on average, none of it spare. Its year varies by 4% x root 2.
    hours = models.weather(20).assign(solar=np.resize([0.25] * 12 + [0.0] * 12, 480))
    hours.iloc[0, 1] = 0.3  # No plant gives more than it ever did, so leave room for bright years.
    limit = {"AnnualEmissionLimit": [("CO2", (0.5 + spare) * PJ)]}
    parts = [plant("GAS", running=20, gw=2, co2=1), plant("PV", gw=4), limit, demand()]
    result = oi.run(study_of(write_data(tmp_path, parts), hours, None, compare_original=False))
    spread = 0.5 * 0.04 * 2**0.5
    assert result.summary["unserved_share"] < 1e-4
    assert result.summary["unserved_share_unseen"] == pytest.approx(
        spread * mean_beyond(spare / spread), rel=0.15
    )


@pytest.mark.slow
def test_a_model_keeps_fuel_in_hand_for_a_dull_year(tmp_path):
    limit = {"AnnualEmissionLimit": [("CO2", 0.7 * PJ)]}
    parts = [plant("GAS", 800, 2, co2=1), plant("PV", 2000, factors=SUN), limit, demand()]
    study = study_of(write_data(tmp_path, parts), models.weather(20), compare_original=False)
    fitted = oi.run(study)
    assert "meets its target, but only on its own sample of 480 hours" in told(fitted)
    assert fitted.summary["capacity"]["PV"] == pytest.approx(1.2, rel=0.01)
    study["reliability"]["unseen_weather"] = True
    result = oi.run(study, tmp_path / "out")
    summary = result.summary
    assert summary["status"] == "target_met"
    assert summary["unserved_share_unseen"] <= TARGET
    assert "meets its target on a sample of 480 hours, and in weather like that" in told(result)
    # The dullest of 32 years is 2.15 standard deviations down.
    assert summary["capacity"]["PV"] == pytest.approx(1.2 / (1 - 2.15 * 0.04 * 2**0.5), rel=0.03)
    assert summary["gap"] <= 1e-3
    assert summary["lower_bound"] <= fitted.summary["replayed_cost"]
    assert summary["steps"]["hours"]["cost"] == pytest.approx(
        fitted.summary["replayed_cost"], rel=1e-4
    )
    assert summary["steps"]["unseen_weather"]["unserved_share_before"] == pytest.approx(
        fitted.summary["unserved_share_unseen"], rel=0.01
    )
    assert "Planning for unseen weather costs" in told(result)
    assert "What each step costs" in (tmp_path / "out" / "report.html").read_text("utf-8")


def test_a_model_that_can_build_nothing_misses_its_target_in_unseen_weather(tmp_path):
    hours = studies.weather().assign(demand=lambda own: own["demand"].clip(upper=1100))
    peak = hours["demand"].max() / hours["demand"].mean()
    parts = [plant("GAS", running=20, gw=round(peak + 1e-3, 3)), plant("PV", gw=0), demand()]
    study = study_of(write_data(tmp_path, parts), hours)
    study["reliability"]["unseen_weather"] = True
    result = oi.run(study)
    assert result.summary["status"] == "target_missed"
    assert told(result).startswith("Your original plan misses its target in unseen weather")
    assert "This plan, made anew, misses its target in unseen weather" in told(result)


@pytest.fixture(scope="module")
def system(tmp_path_factory):
    """Planned on one year of made-up weather, and tested on twelve more of the same climate."""
    folder = tmp_path_factory.mktemp("unseen")
    keys = studies.study(folder, studies.weather(13 * 365, start="2001-01-01"))
    keys |= {"weather_years": [2001], "test_years": list(range(2002, 2014))}
    return keys | {"reliability": {"max_unserved_share": TARGET, "compare_targets": []}}


def test_the_estimate_from_one_year_comes_true(system):
    result = oi.run(system)
    low, high = result.summary["unserved_share_unseen_range"]
    assert TARGET < low < result.summary["test_years"]["unserved_share"] < high
    assert "only on its own weather" in told(result)
    assert "From 1 year of weather" in told(result)


@pytest.mark.slow
def test_a_system_that_is_planned_for_unseen_weather_holds_in_it(system):
    summary = oi.run(
        system | {"reliability": system["reliability"] | {"unseen_weather": True}}
    ).summary
    assert summary["unserved_share_unseen"] == pytest.approx(TARGET, rel=0.01)
    assert summary["test_years"]["unserved_share"] < 2.5 * TARGET
    assert summary["steps"]["hours"]["cost"] < summary["lower_bound"] <= summary["replayed_cost"]


@pytest.mark.slow
def test_more_years_narrow_the_range(system):
    summaries = [
        oi.run(system | {"weather_years": years, "test_years": None}).summary
        for years in ([2001], [2001, 2002, 2003])
    ]
    one, three = (
        high / low for low, high in (own["unserved_share_unseen_range"] for own in summaries)
    )
    assert 1 < three < one


def test_the_test_years_report_the_original_plan_too(tmp_path):
    hours = pd.concat([models.weather(), models.weather().shift(365, "D").assign(demand=1100)])
    parts = [plant("GAS", 800, 20), plant("PV", 6000, factors=SUN), demand()]
    result = oi.run(study_of(write_data(tmp_path, parts), hours) | {"test_years": [2020]})
    assert result.summary["test_years"]["original"]["unserved_share"] == pytest.approx(
        1 / 11, rel=1e-3
    )
    assert "On that weather the original plan leaves up to 9.1% unserved" in told(result)


def test_init_drops_no_weather_year(tmp_path):
    parts = [plant("GAS", 800, 20), plant("PV", 600, factors=SUN), demand()]
    data = write_data(tmp_path, parts, years=range(2030, 2070))
    hours = models.write_weather(tmp_path, studies.weather(2 * 365, start="2018-01-01"))
    oi.init(tmp_path / "new", model=data, profiles=[hours])
    assert "weather_years" not in yaml.safe_load(
        (tmp_path / "new" / "study.yaml").read_text("utf-8")
    )


def test_a_limit_that_binds_in_one_weather_year_of_three_is_seen(tmp_path):
    # Water gives 0.7 GW on average and the sun 0.33, 0.33 and 0.27, so only the last year is short.
    hours = pd.concat(models.weather(365).shift(365 * n, freq="D") for n in range(3))
    hours["solar"] *= np.repeat([1.1, 1.1, 0.9], 8760)
    water = [plant("HYDRO", gw=1.1), {"AvailabilityFactor": [("HYDRO", 0.7 / 1.1)]}]
    parts = [plant("PV", gw=1.2, factors=SUN), *water, plant("GAS", 800, 5), demand()]
    study = study_of(write_data(tmp_path, parts), hours, compare_original=False)
    summary = oi.run(study).summary
    assert summary["unserved_share"] <= TARGET
    # Half of the years that are made from the last are duller than it, by some percent of its sun.
    assert summary["unserved_share_unseen"] > 0.01 * 0.27 / 6
