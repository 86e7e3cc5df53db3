"""The certificate can fail: a spoilt dispatch or a dropped row is caught and named."""

import re
from dataclasses import replace

import numpy as np
import pytest

import osemosys_intermittency as oi
from osemosys_intermittency.hourly import formulation
from osemosys_intermittency.mathprog.injection import read_bundled_text
from osemosys_intermittency.planning.joint import hourly, method
from tests.planning.guesses.models import (
    PJ,
    SEASONS,
    SUN,
    assert_optimal,
    battery,
    cost,
    demand,
    plant,
    study_of,
    told,
    weather,
    write_data,
    write_plan,
)

GAS, PV, CELLS = (0, 0, 0), (0, 1, 0), (0, 0)
"""The places of two modes and of the store in `solar_study`."""
NOON, MIDNIGHT = 12, 24
QUICK = {"compare_original": False}


def solar_study(folder):
    """2 GW of solar, and a battery of 1 GW and 12 hours, beside 1 GW of idle gas."""
    parts = [
        plant("GAS", 0, 50, gw=1),
        plant("PV", 600, factors=SUN),
        battery("BATT", 300, 1000),
        demand(),
    ]
    return study_of(write_data(folder, parts), **QUICK)


def assert_caught(result, pattern, status="not_shown"):
    """A replay has no status."""
    summary = result.summary
    (name, *_) = [name for name in summary["violations"] if re.search(pattern, name)]
    assert name in told(result)
    assert summary["largest_violation"] > 1e-4
    assert summary.get("status") == status
    assert "meets its target" not in told(result)


def move(series, source, target, amount):
    """The same total, with so much of it in another hour."""
    moved = series.copy()
    moved[source] -= amount
    moved[target] += amount
    return moved


def leave_an_hour_short(year):
    return replace(year, rates={**year.rates, PV: move(year.rates[PV], NOON, NOON + 1, 0.05 * PJ)})


def shine_at_midnight(year):
    return replace(year, rates={**year.rates, PV: move(year.rates[PV], NOON, MIDNIGHT, 0.05 * PJ)})


def let_the_level_jump(year):
    level = year.levels[CELLS]
    return replace(year, levels={CELLS: move(level, NOON, NOON + 1, 0.01 * level.max())})


def overfill(year):
    return replace(year, levels={CELLS: year.levels[CELLS] + 0.01 * year.levels[CELLS].max()})


def overdraw(year):
    return replace(year, levels={CELLS: year.levels[CELLS] - 0.01 * year.levels[CELLS].max()})


def burn_gas_unrecorded(year):
    return replace(year, rates={**year.rates, GAS: np.full(len(year.rates[PV]), 0.01 * PJ)})


def test_an_unspoilt_plan_passes(tmp_path):
    result = oi.run(solar_study(tmp_path))
    assert_optimal(result, cost(4 * 600 + 300 + 1000 * 12 * PJ / 8760, 0), PV=4, BATT=1)
    assert not result.summary["violations"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("spoil", "named"),
    [
        (leave_an_hour_short, "the hourly balance of ELC in 2030"),
        (shine_at_midnight, "the hourly capacity of PV in 2030"),
        (let_the_level_jump, "the hourly level of CELLS in 2030"),
        (overfill, "the size of CELLS in 2030"),
        (overdraw, "the size of CELLS in 2030"),
        (burn_gas_unrecorded, "the yearly activity of GAS in 2030"),
    ],
)
def test_a_spoilt_dispatch_is_caught(tmp_path, monkeypatch, spoil, named):
    def read_spoilt(*arguments, read=hourly.read_joint_schedule):
        schedule = read(*arguments)
        return replace(schedule, years={0: spoil(schedule.years[0])})

    monkeypatch.setattr(hourly, "read_joint_schedule", read_spoilt)
    assert_caught(oi.run(solar_study(tmp_path)), named)


@pytest.mark.slow
def test_a_misstated_cost_is_caught(tmp_path, monkeypatch):
    def misstate(*arguments, certify=hourly.certify):
        return certify(*arguments[:-1], 0.99 * arguments[-1])

    monkeypatch.setattr(hourly, "certify", misstate)
    assert_caught(oi.run(solar_study(tmp_path)), "the stated cost")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("table", "named"),
    [("NewCapacity", "the hourly capacity of PV"), ("NewStorageCapacity", "the size of CELLS")],
)
def test_a_capacity_that_is_written_too_small_is_caught(tmp_path, monkeypatch, table, named):
    def shrink(results, drop=method.drop_unserved):
        results = drop(results)
        return results | {table: results[table].assign(VALUE=0.99 * results[table]["VALUE"])}

    monkeypatch.setattr(method, "drop_unserved", shrink)
    assert_caught(oi.run(solar_study(tmp_path)), named)


def drop_rows(monkeypatch, pattern):
    """The hourly problem never has these rows, whatever is put back."""

    def choose_fewer(scope, part, *others, choose=formulation.choose_rows):
        names = part.translated.matrix.row_names
        part.drop(np.array([bool(re.search(pattern, name)) for name in names]))
        return choose(scope, part, *others)

    monkeypatch.setattr(formulation, "choose_rows", choose_fewer)


def fossil_study(folder, limit):
    """Coal is the cheaper to run, and both plants cost 800 a GW."""
    parts = [plant("GAS", 800, 20), plant("COAL", 800, 5, co2=0.1), demand(), limit]
    return study_of(write_data(folder, parts), capacity_factor={}, **QUICK)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "row", "named"),
    [
        ("AnnualEmissionLimit", ("CO2", 1), r"MostEmissionsInYear\[R,CO2,2030\]"),
        (
            "TotalTechnologyAnnualActivityUpperLimit",
            ("COAL", 10),
            r"MostActivityInYear\[R,COAL,2030\]",
        ),
    ],
)
def test_a_dropped_limit_is_caught(tmp_path, monkeypatch, name, row, named):
    drop_rows(monkeypatch, named)
    assert_caught(oi.run(fossil_study(tmp_path, {name: [row]})), named)


@pytest.mark.slow
def test_a_dropped_limit_on_capacity_is_caught_and_never_written(tmp_path, monkeypatch):
    drop_rows(monkeypatch, named := r"MostCapacity\[R,COAL,2030\]")
    study = fossil_study(tmp_path, {"TotalAnnualMaxCapacity": [("COAL", 0.5)]})
    assert_caught(oi.replay(study, results=write_plan(tmp_path, COAL=1)), named, None)
    # A run hands its plan back to the slices, which have the row.
    assert oi.run(study).summary["capacity"]["COAL"] <= 0.5


WINTER, SUMMER, WINTER_COAL = 182 / 365 * PJ, 183 / 365 * PJ, 5
SLICES = {
    season + part: {"months": months, "hours": hours}
    for season, months in (("W", [10, 11, 12, 1, 2, 3]), ("S", [4, 5, 6, 7, 8, 9]))
    for part, hours in (("D", [6, 18]), ("N", [18, 6]))
}
SEASONAL_LIMIT = f"""
s.t. WinterCoal{{r in REGION, y in YEAR}}:
    sum{{l in TIMESLICE}} RateOfActivity[r,l,'COAL',1,y] * YearSplit[l,y] * Conversionls[l,1]
    <= {WINTER_COAL};
"""


def seasonal_study(folder, *plants, **series):
    """A model file whose own row limits coal over the two slices of winter."""
    text = re.sub(r"(?m)^(?=solve;)", SEASONAL_LIMIT, read_bundled_text("osemosys.txt"))
    (model_file := folder / "model.txt").write_text(text, "utf-8")
    data = write_data(folder, [*plants, demand(slices=SEASONS)], SEASONS)
    return study_of(
        data, weather(365), slices=SLICES, capacity_factor=series, model_file=model_file, **QUICK
    )


def windy_study(folder):
    """2 GW of wind leave 1, 0.8, 0.4 and 0 GW to the others, and so 0.55 GW on average."""
    wind = plant("WIND", factors=dict.fromkeys(SEASONS, 0.25), gw=2)
    fossil = plant("GAS", 800, 20, gw=1), plant("COAL", 800, 5, gw=1)
    return seasonal_study(folder, wind, *fossil, WIND="wind")


def sum_winter_coal(result):
    output = result.replay["hourly"]["output:COAL"]
    return output[~output.index.month.isin(range(4, 10))].sum() * PJ / 8760


@pytest.mark.slow
def test_a_model_files_limit_on_a_season_holds_in_the_hours(tmp_path):
    result = oi.run(windy_study(tmp_path))
    assert sum_winter_coal(result) == pytest.approx(WINTER_COAL, rel=1e-4)
    coal, gas = 0.55 * SUMMER + WINTER_COAL, 0.55 * WINTER - WINTER_COAL
    assert_optimal(result, cost(0, 5 * coal + 20 * gas))


@pytest.mark.slow
def test_a_model_files_limit_on_a_season_sizes_the_plan(tmp_path):
    result = oi.run(seasonal_study(tmp_path, plant("GAS", 800, 20), plant("COAL", 800, 5)))
    assert sum_winter_coal(result) == pytest.approx(WINTER_COAL, rel=1e-4)
    # Coal serves the summer, and runs evenly through the winter so that the least gas is built.
    gas = 1 - WINTER_COAL / WINTER
    running = 5 * (SUMMER + WINTER_COAL) + 20 * gas * WINTER
    assert_optimal(result, cost(800 * (1 + gas), running), COAL=1, GAS=gas)


@pytest.mark.slow
def test_a_model_files_own_row_that_is_not_put_back_is_caught(tmp_path, monkeypatch):
    monkeypatch.setattr(method, "restore_by_certificate", lambda model, *_: model.restored)
    assert_caught(oi.run(windy_study(tmp_path)), r"WinterCoal\[R,2030\]")


@pytest.mark.slow
def test_a_fuels_supply_is_sized_for_the_slices_in_which_its_plant_runs(tmp_path):
    """An import with no limit makes the fuel seem plentiful, and so it is given no hours."""
    parts = [
        plant("GAS", takes="FUEL", gw=1),
        plant("PV", factors=SUN, gw=2),
        plant("WELL", 200, 1, gives="FUEL"),
        plant("IMPORT", 0, 30, gives="FUEL"),
        demand(),
    ]
    result = oi.run(study_of(write_data(tmp_path, parts), **QUICK))
    assert_optimal(result, cost(200, 0.5 * PJ))
    built = result.results["NewCapacity"].set_index("TECHNOLOGY")["VALUE"]
    assert built["WELL"] == pytest.approx(1, rel=1e-3)
