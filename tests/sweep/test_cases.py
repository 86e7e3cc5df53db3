"""What a sweep makes of a study before any case is run."""

import copy

import pytest
from hypothesis import given
from hypothesis import strategies as st

import osemosys_intermittency as oi
from osemosys_intermittency.experiments.sweep import parcels
from osemosys_intermittency.experiments.sweep.cases import read_sweep
from osemosys_intermittency.experiments.sweep.values import list_swept_values
from osemosys_intermittency.study.sweep import Sweep
from tests.studies import SOLAR, WIND, saved, study, weather

COST = "system.generators.wind.capital_cost"


def read(source, **solving):
    return read_sweep(source, {"run": oi.run}, solving, parcels.Parcels([]))


def studies(source):
    inputs = read(source)
    return [inputs.variants.make_task(case.values).arguments["study"] for case in inputs.cases]


@pytest.mark.parametrize(
    ("sweep", "words"),
    [
        ({"grid": {"system.generators.wnd.life": [1]}}, "no key 'wnd'. Did you mean 'wind'"),
        ({"grid": {"system.generators.wind.lief": [1]}}, "Did you mean 'life'"),
        ({"random": {"sytem.year": [2030]}}, "line \\d+: cannot sweep `sytem.year`: .*'system'"),
        ({"grid": {"profiles.generated.seed": [1]}}, "weather.csv', which has no key"),
        ({"grid": {"outages.technologies.gas.rate": [0.1]}}, "must be in the study"),
        ({"grid": {"sweep.seed": [1]}}, "cannot sweep"),
        ({"grid": {"system.": [1]}}, "has no key ''"),
        ({"grid": {"time": [{"method": "hourly"}], "time.days": [2]}}, "is part of `time`"),
        ({"grid": {COST: [1, -5]}}, "capital_cost is '-5', and should be 0 or more"),
        ({"grid": {COST: []}}, "has 0 entries, and needs at least 1"),
        ({"grid": {COST: 5}}, "should be a list"),
        ({"grid": {"profiles": ["absent.csv"]}}, "absent.csv: there is no such file"),
        ({"grdi": {COST: [1]}}, "Did you mean 'grid'"),
        ({"random": {COST: {"low": 2, "hihg": 1}}}, "Did you mean 'high'"),
        ({"random": {COST: {"low": 2, "high": 1}}}, "swap them"),
        ({"random": {COST: {"low": 0, "high": 1, "distribution": "log-uniform"}}}, "more than 0"),
        ({"grid": {COST: [1] * 400, "system.year": [2030] * 400}}, "160,000 cases"),
        ({}, "needs `grid` or `random`"),
    ],
)
def test_a_fault_is_named_before_any_work(tmp_path, sweep, words):
    pytest.importorskip("distributed")
    steps, path = [], saved(tmp_path, study(tmp_path, sweep=sweep))
    with pytest.raises(oi.InputError, match=words):
        oi.sweep(path, tmp_path / "out", progress=steps.append)
    assert steps == ["Reading the study"]
    assert not list(tmp_path.glob("out*"))


def test_a_bad_value_is_placed_on_the_line_that_gave_it(tmp_path):
    path = saved(tmp_path, study(tmp_path, sweep={"grid": {COST: [-5]}}))
    line = path.read_text(encoding="utf-8").splitlines().index(f"    {COST}:") + 1
    with pytest.raises(oi.InputError, match=f"line {line}: {COST}"):
        read(path)


def test_any_key_can_vary_and_the_given_study_stays_as_it_is(tmp_path):
    grid = {
        "system.generators.wind 2.0.life": [10, 20],
        "reliability.max_unserved_share": [0.1],
        "weather_years.1": [2022],
        "time": [{"method": "seasons"}, None],
    }
    generators = {"wind 2.0": WIND, "wind 2": WIND}
    keys = study(tmp_path, generators=generators, weather_years=[2020, 2021], sweep={"grid": grid})
    before = copy.deepcopy(keys)
    found = studies(keys)
    lives = [[g["life"] for g in one["system"]["generators"].values()] for one in found]
    assert lives == [[10, 25], [10, 25], [20, 25], [20, 25]]
    assert [one["time"] for one in found] == grid["time"] * 2
    assert found[0]["reliability"] == {"max_unserved_share": 0.1}
    assert found[0]["weather_years"] == [2020, 2022]
    assert keys == before


def test_a_case_is_known_by_what_decides_its_answer(tmp_path):
    def digest(name, cost=800, solver="highs", **changes):
        (folder := tmp_path / name).mkdir()
        keys = study(folder, sweep={"grid": {COST: [cost]}}, **changes)
        return read(saved(folder, keys), solver=solver).cases[0].digest

    first = digest("first")
    assert digest("moved") == digest("respelt", "8e2") == first
    others = {
        digest("cost", 801),
        digest("solver", solver="cbc"),
        digest("weather", table=weather(seed=1)),
        digest("order", generators={"wind": WIND, "solar": SOLAR}),
    }
    assert len(others - {first}) == 4


def test_inputs_past_the_limit_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(parcels, "MAX_BYTES", 1000)
    with pytest.raises(oi.InputError, match=r"are 0\.\d+ MB, and the limit is 0\.01 MB"):
        read(study(tmp_path, sweep={"grid": {COST: [1]}}))


@given(
    st.integers(0, 99),
    st.integers(1, 1000),
    st.integers(0, 1000),
    st.sampled_from(["uniform", "log-uniform", "whole"]),
)
def test_draws_stay_in_range_and_outlast_more_samples_and_keys(seed, low, width, distribution):
    drawn = {"a": {"low": low, "high": low + width, "distribution": distribution}}
    few = [case["a"] for case in list_swept_values(Sweep(random=drawn, samples=9, seed=seed))]
    more = list_swept_values(Sweep(random={"b": [1, 2], **drawn}, samples=20, seed=seed))
    assert few == [case["a"] for case in more[:9]]
    assert all(low <= value <= low + width for value in few)


def test_draws_follow_their_distributions():
    random = {
        "even": {"low": 1, "high": 100},
        "log": {"low": 1, "high": 100, "distribution": "log-uniform"},
        "whole": {"low": 9, "high": 10, "distribution": "whole"},
        "listed": [0, 20, 30, 40],
    }
    cases = list_swept_values(Sweep(random=random, samples=10_000))
    below_ten = [sum(case[key] < 10 for case in cases) / len(cases) for key in random]
    assert below_ten == pytest.approx([9 / 99, 1 / 2, 1 / 2, 1 / 4], abs=0.02)
    assert cases[0] != list_swept_values(Sweep(random=random, samples=1, seed=1))[0]
