"""Hydro with an inflow series and a reservoir, against a programme that is written out here."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.optimize import linprog

import osemosys_intermittency as oi
from osemosys_intermittency.errors import InputError
from osemosys_intermittency.model.read import read_inputs
from tests.planning.model import models
from tests.planning.test_folder import glpsol_objective
from tests.small_models import YEARS, battery, model_study, plant, supply
from tests.studies import weather

pytestmark = pytest.mark.slow

DAYS, YIELD, GAS_COST = 8, 0.4, 50.0
HOURS = weather(days=DAYS, start="2021-03-01")
WETNESS = {1997: 1.2, 1998: 0.7, 1999: 1.1}
DATES = pd.date_range("1997", "1999-12-31", name="date")
RIVER = pd.Series(
    DATES.year.map(WETNESS) * (1 + 0.3 * np.sin(2 * np.pi * DATES.dayofyear / 5)), DATES
)
"""Its mean is 1, and it never brings more than the turbines take."""
INFLOW = YIELD * RIVER[(DATES.month == 3) & (DATES.day <= DAYS)].to_numpy().repeat(24)
DEMAND = np.tile(HOURS["demand"] / HOURS["demand"].mean(), 3)
WIND = np.tile(HOURS["wind"], 3)
BY_FACTOR = {"CapacityFactor": [("DAM", "ALL", YIELD)]}
DISCOUNTS = sum(1.05 ** -(n + 0.5) for n in range(len(YEARS)))


def solve_by_hand(hours, dam=(1, 1), gas=(0.5, 0.5), fixed=(0, 0), unserved=None):
    """In GW: the least mean shortage or, for a share `unserved` in each year, the least cost.

    Columns are the two capacities, then turbines, level, gas and shortage in each hour.
    """
    count = len(DEMAND)
    each, ones = sparse.eye_array(count), np.ones((count, 1))
    before = sparse.eye_array(count, k=-1) + sparse.eye_array(count, k=count - 1)
    by_year = sparse.kron(sparse.eye_array(3), np.ones((1, count // 3)))
    rows = [
        ([None, None, -each, None, -each, -each], 0.5 * WIND - DEMAND),
        ([-INFLOW[:, None], None, each, each - before, None, None], 0 * DEMAND),
        ([-ones, None, each, None, None, None], 0 * DEMAND),
        ([-hours * ones, None, None, each, None, None], 0 * DEMAND),
        ([None, -ones, None, None, each, None], 0 * DEMAND),
        ([None] * 5 + [by_year], (unserved or 1) * (by_year @ DEMAND)),
    ]
    prices = [0, 0, 0, 1] if unserved is None else [0, 0, 8.76 * GAS_COST, 0]
    found = linprog(
        np.append(fixed, np.repeat(prices, count) / count),
        sparse.block_array([row for row, _ in rows]),
        np.concatenate([side for _, side in rows]),
        bounds=[dam, gas] + [(0, None)] * (4 * count),
    )
    assert found.success
    return found


def dam_study(folder, *parts, hydro=None, river=RIVER, table=HOURS, **keys):
    parts = parts or (plant("DAM", 1) | BY_FACTOR, plant("GAS", 0.5, GAS_COST))
    keys = model_study(folder, plant("WIND", 0.5), *parts, table=table, **keys)
    river.rename("flow").to_csv(folder / "river.csv")
    keys["model"]["hydro"] = {"DAM": {"inflow": folder / "river.csv"} | (hydro or {})}
    keys["model"]["compare_original"] = False
    return keys


def replay(folder, keys):
    """Of the plant that stands, in the first model year."""
    (folder / "plan").mkdir()
    (folder / "plan" / "NewCapacity.csv").write_text("REGION,TECHNOLOGY,YEAR,VALUE\nR,DAM,2030,0\n")
    keys["model"]["replay_years"] = [2030]
    return oi.replay(keys, folder / "out", results=folder / "plan")


@pytest.mark.parametrize(
    ("hours", "water"),
    [
        (0, BY_FACTOR),
        (8, {"AvailabilityFactor": [("DAM", YIELD)]}),
        (0, {"TotalTechnologyAnnualActivityUpperLimit": [("DAM", 8.76 * YIELD)]}),
        (4, {"TotalTechnologyAnnualActivityUpperLimit": [("DAM", 8.76 * YIELD)]}),
    ],
)
def test_a_dam_leaves_as_little_unserved_as_the_independent_programme(tmp_path, hours, water):
    parts = plant("DAM", 1) | water, plant("GAS", 0.5, GAS_COST)
    result = replay(tmp_path, dam_study(tmp_path, *parts, hydro={"reservoir_hours": hours}))
    least = solve_by_hand(hours).fun
    assert least > 1e-3
    assert result.summary["unserved_share"] == pytest.approx(least, rel=1e-3)


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dam")
    dam = plant("DAM", capital=0) | BY_FACTOR | {"FixedCost": [("DAM", 150)]}
    gas = plant("GAS", cost=GAS_COST, capital=0) | {"FixedCost": [("GAS", 80)]}
    goal = {"max_unserved_share": 0.001, "each_year": True}
    keys = dam_study(folder, dam, gas, hydro={"reservoir_hours": 12}, reliability=goal)
    keys["model"]["write_hours"] = [2031]
    return folder / "out", oi.run(keys, folder / "out")


def test_a_plan_for_dry_years_costs_what_the_independent_programme_does(planned):
    summary = planned[1].summary
    best = solve_by_hand(12, (0, None), (0, None), fixed=(150, 80), unserved=0.001)
    assert best.x[:2].min() > 0.05
    optimum = best.fun * DISCOUNTS
    assert summary["status"] == "target_met"
    assert summary["lower_bound"] <= optimum * (1 + 1e-6) <= summary["replayed_cost"]
    assert summary["gap"] <= 1e-3


def test_the_written_model_gives_the_plans_cost_and_the_verdict_says_what_it_lacks(
    planned, glpsol, tmp_path
):
    out, result = planned
    found = glpsol_objective(glpsol, out / "model.txt", out / "data.txt", tmp_path)
    assert found == pytest.approx(result.summary["replayed_cost"], rel=1e-5)
    assert "is written has no dry years and no reservoir for DAM" in " ".join(str(result).split())


def test_the_written_hours_keep_the_water_balance(planned):
    hours = pd.read_csv(planned[0] / "replay" / "hours_2031.csv")
    gw = planned[1].plan.loc["DAM", 2031]
    inflow, gwh = hours["inflow:R:DAM"] / 8.76, 1000 * hours["reservoir:R:DAM"].to_numpy()
    assert inflow.to_numpy() == pytest.approx(gw * INFLOW, rel=1e-4)
    assert (gwh - np.roll(gwh, 1) - inflow + hours["activity:R:DAM:1"] / 8.76).max() < 1e-4
    assert gwh.min() >= 0 and gwh.max() == pytest.approx(12 * gw, rel=1e-3)


def test_the_verdict_gives_each_weather_years_shortage_and_names_the_dry_one(tmp_path):
    parts = plant("DAM", 1) | BY_FACTOR, plant("GAS", 0.4, GAS_COST), plant("HYDRO", 0.1)
    result = replay(tmp_path, dam_study(tmp_path, *parts))
    short = (DEMAND - 0.5 * WIND - 0.5 - INFLOW).clip(min=0).reshape(3, -1).mean(axis=1)
    table = pd.read_csv(tmp_path / "out" / "replay" / "by_year_and_weather_year.csv")
    assert table[["year", "weather_year", "profile_year", "dry"]].to_numpy().tolist() == [
        [2030, year, 2021, year == 1998] for year in WETNESS
    ]
    assert table["unserved_share"].to_numpy() == pytest.approx(short, abs=1e-5)
    assert table["inflow_share"].to_numpy() == pytest.approx(list(WETNESS.values()))
    text = " ".join(str(result).split())
    for year, share in zip(WETNESS, short, strict=True):
        assert f"{100 * share:.2g}% in {year}" in text
    assert f"At worst it leaves {100 * short[1]:.2g}% unserved, in the dry year 1998." in text
    assert "The dry year, with under 90% of the mean inflow: 1998 (70%)." in text
    assert "leaves out the dry years of HYDRO," in text
    assert "Nothing is claimed for 2031, 2032" in text
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "paired, date by date, with the wind, sun and demand of 2021" in page


def test_a_models_own_dam_takes_the_inflow_through_what_fills_it(tmp_path):
    turbine = battery("TURBINE", 1, 4)
    del turbine["InputActivityRatio"], turbine["TechnologyToStorage"]
    river = plant("DAM", 1) | BY_FACTOR | {"TechnologyToStorage": [("DAM", "CELLS", 1, 1)]}
    del river["OutputActivityRatio"]
    keys = dam_study(tmp_path, turbine, river, plant("GAS", 0.5, GAS_COST))
    found = replay(tmp_path, keys).summary["unserved_share"]
    assert found == pytest.approx(solve_by_hand(4).fun, rel=1e-3)


@pytest.mark.parametrize("hours", [0, 438, 1000])
def test_a_river_that_floods_is_scaled_until_the_plant_can_give_its_yield(tmp_path, hours):
    """The turbines run at full for 73 days, and the dry season has its inflow and the reservoir."""
    flood = pd.Series(np.where(DATES.dayofyear <= 73, 50.0, 1.0), DATES)
    keys = dam_study(tmp_path, river=flood, hydro={"reservoir_hours": hours})
    water = read_inputs(keys).mapped.water(0, 1, 0)
    dry_inflow = (YIELD * 8760 - 73 * 24 - hours) / (292 * 24)
    expected = max(dry_inflow * flood.mean() / YIELD, 1.0)
    assert water.gross == pytest.approx(expected, rel=1e-6)


def test_a_slice_can_take_its_own_inflow_and_a_reservoir_full(tmp_path):
    steady = pd.Series(5.0, DATES)
    time = {"method": "typical-days", "seasons": 1}
    keys = dam_study(tmp_path, river=steady, hydro={"reservoir_hours": 3}, time=time)
    mapped = read_inputs(keys).mapped
    evening = (mapped.record.time.hour >= 12).astype(np.int64)
    assert mapped.water(0, 1, 0).most_by_slice(evening, 2) == pytest.approx(YIELD + 3 / 12)
    oi.slice(keys, tmp_path / "out")

    def of_dam(name):
        table = pd.read_csv(tmp_path / "out" / "data" / f"{name}.csv").query("YEAR == 2030")
        table = table.query("TECHNOLOGY == 'DAM'") if "TECHNOLOGY" in table else table
        return table.set_index("TIMESLICE")["VALUE"] if "TIMESLICE" in table else table["VALUE"]

    shares = of_dam("YearSplit")
    factors = of_dam("CapacityFactor").reindex(shares.index, fill_value=1.0)
    assert factors.min() > YIELD
    assert factors @ shares * of_dam("AvailabilityFactor").item() == pytest.approx(YIELD)


@pytest.fixture(scope="module")
def two_years():
    return weather(start="1999", hours=8760 + 8784)


@pytest.mark.parametrize(
    ("model", "keys", "planned_on", "tested_on"),
    [
        ({}, {}, [(1997, 1997, 1999), (1998, 1998, 2000), (1999, 1999, 1999)], None),
        ({"inflow_years": 1998}, {}, [(1999, 1998, 1999), (2000, 1998, 2000)], None),
        ({"inflow_years": 1998}, {"weather_years": 2000}, [(1998, 1998, 2000)], None),
        ({}, {"test_years": 1999}, [(1997, 1997, 2000), (1998, 1998, 2000)], [(1999,) * 3]),
        (
            {"inflow_years": [1997, 1999]},
            {"weather_years": 2000, "test_years": 1998},
            [(1997, 1997, 2000), (1999, 1999, 2000)],
            [(1998, 1998, 2000)],
        ),
    ],
)
def test_years_are_paired_by_date_and_keep_their_wetness(
    tmp_path, two_years, model, keys, planned_on, tested_on
):
    keys = dam_study(tmp_path, table=two_years, **keys)
    inputs = read_inputs(keys | {"model": keys["model"] | model})
    cases = [(inputs, planned_on), *([(inputs.on_test_years(), tested_on)] if tested_on else [])]
    for own, pairs in cases:
        assert list(own.mapped.pairing.years.itertuples(name=None)) == pairs
        for year, inflow_year, profile_year in pairs:
            hour = own.record.time.get_loc(f"{year}-07-04 15:00")
            assert own.record["wind"][hour] == two_years.loc[f"{profile_year}-07-04 15:00", "wind"]
            factor = own.mapped.hourly_factor(0, 1, 0)[hour]
            assert factor == pytest.approx(YIELD * RIVER[f"{inflow_year}-07-04"])


def test_a_monthly_series_is_read_and_a_part_of_a_year_is_left_out(tmp_path):
    months = pd.period_range("1996-10", "1998-12", freq="M", name="month")
    river = pd.Series(months.year.map({1996: 90.0, 1997: 30.0, 1998: 10.0}), months)
    inputs = read_inputs(dam_study(tmp_path, river=river))
    assert set(inputs.mapped.hourly_factor(0, 1, 0).round(9)) == {0.6, 0.2}
    assert any("only a part of 1996" in note for note in inputs.record.notes)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"river": RIVER[:200]}, "river.csv: .* at least one whole calendar year"),
        ({"river": 0 * RIVER}, "river.csv: inflow is zero throughout"),
        ({"river": RIVER - 1}, "river.csv, line .* an inflow cannot be negative"),
        ({"river": RIVER * (DATES.month == 1)}, "dry for too long .* Raise `reservoir_hours`"),
        ({"model": {"inflow_years": [1950]}}, "inflow_years has 1950. .* 1997, 1998, 1999"),
        ({"model": {"hydro": {}, "inflow_years": [1998]}}, "an inflow in `model.hydro`"),
        ({"model": {"capacity_factor": {"DAM": "wind"}}}, "DAM is in `model.capacity_factor` too"),
        ({"test_years": list(WETNESS)}, "should leave some years of inflow"),
        ({"name": "DAMN"}, "model.hydro: 'DAMN' matches no technology. Did you mean 'DAM'"),
        ({"name": "GAS"}, "GAS has no yield to scale the inflow to"),
        ({"name": "MINE"}, "MINE neither makes the electricity that is replayed nor fills"),
        ({"name": "BATTERY"}, "Give the inflow to what fills that store"),
    ],
)
def test_bad_input_is_named(tmp_path, change, message):
    change = dict(change)
    model, name = change.pop("model", {}), change.pop("name", "DAM")
    parts = (
        plant("DAM", 1) | BY_FACTOR,
        plant("GAS"),
        supply("MINE", "ORE"),
        battery("BATTERY", 1, 1),
    )
    keys = dam_study(tmp_path, *parts, **change)
    keys["model"] |= {"hydro": {name: keys["model"]["hydro"]["DAM"]}} | model
    with pytest.raises(InputError, match=message):
        read_inputs(keys)


def test_a_pathway_refuses_an_inflow_that_it_would_not_use(tmp_path):
    with pytest.raises(InputError, match="`hydro`, which is for `run`"):
        oi.pathway(dam_study(tmp_path), tmp_path / "out")


@pytest.mark.parametrize("job", ["replay", "run"])
def test_model_years_that_are_not_replayed_still_serve_their_demand(tmp_path, job):
    goal = {"max_unserved_share": 0}
    keys = model_study(tmp_path, plant("DAM", 2, cost=GAS_COST), reliability=goal)
    keys["model"] |= {"replay_years": [2030], "compare_original": False}
    result = replay(tmp_path, keys) if job == "replay" else oi.run(keys)
    assert result.replay["activity"]["VALUE"].tolist() == pytest.approx([8.76] * 3, rel=1e-4)
    assert result.summary["replayed_cost"] == pytest.approx(8.76 * GAS_COST * DISCOUNTS, rel=1e-4)


def test_model_years_that_get_no_hours_are_planned_on_their_slices(tmp_path):
    """Planned on fewer, they would not suit the slices that the plan is handed back to."""
    model = {"replay_years": [2032], "compare_original": False}
    goal = {"max_unserved_share": 0.001}
    study = models.model_study(tmp_path, None, models.both_seasons(8), model, reliability=goal)
    summary = oi.run(study).summary
    assert summary["status"] == "target_met"
    assert summary["gap"] <= 1e-3
