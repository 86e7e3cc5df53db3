import json

import numpy as np
import pandas as pd
import pytest

from osemosys_intermittency.errors import InputError
from osemosys_intermittency.profiles.comparison import compare_weather
from osemosys_intermittency.profiles.record import Record
from osemosys_intermittency.profiles.weather import fit_weather, generate_weather
from osemosys_intermittency.profiles.weather_file import read_parameters, write_parameters
from tests.profiles.samples import hours, read, said, sunshine, write_series
from tests.profiles.test_load import load

MEMORY = 0.97
"""The correlation of the known process from one hour to the next."""


@pytest.fixture(scope="module")
def known():
    """Ten years in which wind and demand have a correlation of -0.6 about known means."""
    time = hours("2001", 87648)
    shocks = pd.DataFrame(np.random.default_rng(1).standard_normal((len(time), 3)))
    a, b, c = (shocks.ewm(alpha=1 - MEMORY).mean() * np.sqrt((1 + MEMORY) / (1 - MEMORY))).T.values
    table = {
        "demand": mean_demand(time) + 30 * (-0.6 * a + 0.8 * b),
        "wind": 0.5 + 0.08 * a,
        "solar": sunshine(time) * (0.5 + 0.05 * c),
    }
    return Record(pd.DataFrame(table, time))


@pytest.fixture(scope="module")
def model(known):
    return fit_weather(known, "a known process")


def mean_demand(time):
    season = 200 * np.cos(2 * np.pi * time.dayofyear.to_numpy() / 365)
    return (1000 + season + 100 * sunshine(time)) * np.where(time.weekday >= 5, 0.9, 1)


def test_a_known_process_is_recovered(model):
    record = generate_weather(model, 20, seed=2)
    time, wind = record.time, record.table["wind"]
    anomaly = record.table["demand"] - mean_demand(time)
    for pattern in (time.month, time.hour, time.weekday):
        assert anomaly.groupby(pattern).mean().abs().max() < 10
    assert anomaly.std() == pytest.approx(30, rel=0.08)
    assert (wind.mean(), wind.std()) == pytest.approx((0.5, 0.08), rel=0.04)
    assert wind.corr(anomaly) == pytest.approx(-0.6, abs=0.05)
    assert wind.autocorr(24) == pytest.approx(MEMORY**24, abs=0.05)
    assert not record["solar"][sunshine(time) == 0].any()


def test_the_seed_decides_the_weather(model):
    assert generate_weather(model, 1, seed=1).table.equals(generate_weather(model, 1, seed=1).table)
    assert not generate_weather(model, 1, seed=1).table.equals(
        generate_weather(model, 1, seed=2).table
    )


def test_saved_parameters_give_the_same_weather(model, tmp_path):
    write_parameters(tmp_path / "model.json", model)
    again = generate_weather(read_parameters(tmp_path / "model.json"), 1, seed=3).table
    original = generate_weather(model, 1, seed=3).table
    assert ((again - original).abs().max() < 0.02 * original.std()).all()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 2}, "format_version is 2"),
        ({"correlation": [[1]]}, "correlation should be 12 by 9"),
        ({"series": {"wind": {}}}, "'mean' is missing"),
    ],
)
def test_damaged_parameters_are_refused(model, tmp_path, change, message):
    path = tmp_path / "model.json"
    write_parameters(path, model)
    path.write_text(json.dumps(json.loads(path.read_bytes()) | change), encoding="utf-8")
    with pytest.raises(InputError, match=message):
        read_parameters(path)


def test_short_constant_and_copied_series_can_be_fitted(known):
    table = known.table[:1000].assign(none=0.0, flat=7.0, copy=known.table["wind"])
    record = generate_weather(fit_weather(Record(table), "six weeks"), 1, seed=1)
    assert (set(record["none"]), set(record["flat"])) == ({0}, {7})
    np.testing.assert_allclose(record["copy"], record["wind"], atol=1e-5)
    assert "lacks 10 months" in said(record)
    with pytest.raises(InputError, match="at least 28 days"):
        fit_weather(Record(table[:100]), "four days")


def test_a_study_gets_labelled_weather_from_the_bundled_fit(tmp_path):
    record = load(tmp_path, {"generated": {"years": 8, "seed": 1}})
    assert record.generated and "generated, not observed" in said(record)
    assert list(record.table) == ["demand", "wind"]
    assert record.table.mean().tolist() == pytest.approx([460467.2, 0.3778], rel=0.01)
    assert len(load(tmp_path, {"generated": {"years": 4}}, [2004])) == 8784


def test_a_study_can_fit_its_own_record(known, tmp_path):
    write_series(tmp_path, known.time[:8760], **known.table[:8760])
    record = load(tmp_path, {"generated": {"fit_to": "hours.csv", "years": 2}})
    assert record["demand"].mean() == pytest.approx(known["demand"][:8760].mean(), rel=0.01)


def test_drought_lengths_by_hand():
    days = np.full(30, 0.5)
    days[[3, 4, 5, 20]] = 0.1
    record = Record(pd.DataFrame({"wind": np.repeat(days, 24)}, hours("2001", 720)))
    figures = compare_weather(record, record).set_index("statistic")["record"]
    assert figures["mean drought, days"] == 2
    assert figures["longest drought of a year, days"] == 3


def test_spells_last_longer_in_the_season_in_which_they_did():
    # The wind of each day is half new in winter, and nearly that of the day before in summer.
    random, time = np.random.default_rng(0), hours("2001", 8 * 8760)
    is_summer, days = time.month[::24].isin(range(5, 11)), [0.0]
    for kept in np.where(is_summer, 0.9, 0.3)[1:]:
        days.append(kept * days[-1] + np.sqrt(1 - kept**2) * random.normal())
    record = Record(pd.DataFrame({"wind": np.repeat(0.5 + 0.08 * np.array(days), 24)}, time))
    daily = (
        generate_weather(fit_weather(record, "x"), 20, seed=0).table["wind"].resample("D").mean()
    )
    summer, winter = (daily[daily.index.month.isin(own)].autocorr() for own in ([7, 8], [1, 2]))
    assert summer > 0.75
    assert winter < (0.9 + 0.3) / 2  # What both would have, if spells had no season.


@pytest.mark.slow
@pytest.mark.parametrize("name", ["conus_2019_2023", "france_2008_2017"])
def test_real_records_keep_their_statistics(shared, name):
    record = read(shared / "data" / "hourly" / f"{name}.csv")
    table = compare_weather(record, generate_weather(fit_weather(record, name), 40, seed=1))
    ratio = (table["generated"] / table["record"] - 1).abs()
    difference = (table["generated"] - table["record"]).abs()
    statistic = table["statistic"].str
    assert ratio[table["statistic"] == "mean"].max() < 0.01
    assert ratio[statistic.startswith("spread")].max() < 0.05
    assert ratio[statistic.contains("drought")].max() < 0.3
    assert difference[statistic.contains("persistence|correlation")].max() < 0.1
