"""Operating limits on small models, whose right plans are worked out by hand."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import osemosys_intermittency as oi
from osemosys_intermittency.errors import InputError
from osemosys_intermittency.hourly import formulation
from osemosys_intermittency.hourly.certificate.reading import read_joint_schedule
from osemosys_intermittency.joint_solver import problem
from osemosys_intermittency.model.read import read_inputs
from osemosys_intermittency.planning.joint import hourly, optimum
from tests.planning.guesses.models import (
    PJ,
    SUN,
    activity,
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
    write_weather,
)

STARTS = 365 / 1000
"""The MUSD a year of starting a GW every day, at 1 USD a MW."""
GAS, ALWAYS = plant("GAS", 800, 15), {"capacity_factor": {}}
SUNNY = [plant("COAL", running=10, gw=1), plant("PV", factors=SUN, gw=4), demand()]
"""The sun can give twice the demand by day."""


def study(tmp_path, parts, operation, **keys):
    keys = {"compare_original": False} | keys
    return study_of(write_data(tmp_path, parts), **keys) | {"operation": operation}


def test_reserve_is_built_beyond_the_demand(tmp_path):
    reserve = {"demand": 0.1, "largest_unit": 0.3}
    result = oi.run(study(tmp_path, [GAS, demand()], {"reserve": reserve}, **ALWAYS))
    assert_optimal(result, cost(800 * 1.4, PJ * 15), GAS=1.4)
    assert result.summary["mean_reserve_gw"] == pytest.approx(0.4, abs=2e-4)
    assert result.replay["hourly"]["reserve_of:GAS"].to_numpy() == pytest.approx(0.4, abs=2e-4)
    steps = result.summary["steps"]
    assert steps["hours"]["cost"] == pytest.approx(cost(800, PJ * 15), rel=1e-3)
    assert steps["operation"]["unserved_share_before"] == pytest.approx(0.4, abs=2e-3)


def test_missing_reserve_fails_the_target_and_is_told_apart(tmp_path):
    parts = [plant("GAS", running=15, gw=1.05), demand()]
    result = oi.run(study(tmp_path, parts, {"reserve": {"demand": 0.1}}, **ALWAYS))
    summary = result.summary
    assert summary["status"] == "target_missed"
    assert summary["unserved_share"] == pytest.approx(0, abs=1e-4)
    assert summary["reserve_missing_share"] == pytest.approx(0.05, abs=1e-4)
    assert summary["short_share"] == pytest.approx(0.05, abs=1e-4)
    assert "lacks reserve equal to 5% of demand" in told(result)
    assert "wholly due to operating limits (operation.reserve)" in told(result)
    assert "TotalAnnualMaxCapacityInvestment of GAS" in told(result)
    assert summary["lower_bound"] <= cost(0, PJ * 15)


@pytest.mark.slow
@pytest.mark.parametrize(
    "bar",
    [
        {"TotalTechnologyAnnualActivityUpperLimit": [("OLD", 0)]},
        {"TotalTechnologyModelPeriodActivityUpperLimit": [("OLD", 0)]},
        {"AvailabilityFactor": [("OLD", 0)]},
        {"AnnualEmissionLimit": [("CO2", 0)]},
        {"InputActivityRatio": [("OLD", "PEAT", 1, 3)]},
    ],
    ids=lambda bar: next(iter(bar)),
)
def test_plant_that_may_not_run_holds_no_reserve(tmp_path, bar):
    parts = [plant("GAS", running=15, gw=1), plant("OLD", running=20, gw=1, co2=0.1), bar, demand()]
    keys = study(tmp_path, parts, {"reserve": {"demand": 0.1}}, target=None, **ALWAYS)
    summary = oi.replay(keys, results=write_plan(tmp_path, GAS=0)).summary
    assert summary["short_share"] == pytest.approx(0.1, abs=1e-4)
    assert summary["ramp_at_hand_gw"] == pytest.approx(0, abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(("plants", "gas"), [({}, 0.1), ({"FREE": {"reserve_share": 0.5}}, 0)])
def test_free_plant_holds_reserve_if_the_study_says_so(tmp_path, plants, gas):
    parts = [plant("COAL", running=5, gw=1), GAS, plant("FREE", 0, 30), demand()]
    limits = {"reserve": {"demand": 0.1}, "plants": plants}
    result = oi.run(study(tmp_path, parts, limits, **ALWAYS))
    assert_optimal(result, cost(800 * gas, PJ * 5))
    assert ("is taken to hold no reserve" in told(result)) == bool(gas)


def test_a_cause_is_a_limit_that_the_study_has(tmp_path):
    """The plan sheds a little at the peak, to keep its reserve with less plant."""
    hours = weather(20)
    hours.loc["2019-01-05", "demand"] = 1500
    limits = {"reserve": {"demand": 0.1}}
    keys = study(tmp_path, [GAS, demand()], limits, hours=hours, target=0.002, **ALWAYS)
    assert oi.run(keys).summary["short_for"] == "operation.reserve"


def test_the_certificate_catches_must_run_plant_that_is_turned_down(tmp_path, monkeypatch):
    monkeypatch.setattr(formulation, "require_output", lambda *_: None)
    parts = [plant("GAS", running=5, gw=1), plant("OLD", running=20, gw=0.5), demand()]
    keys = study_of(write_data(tmp_path, parts), treat_as={"OLD": "must-run"}, **ALWAYS)
    summary = oi.replay(keys, results=write_plan(tmp_path, GAS=0)).summary
    assert any("the must-run output of OLD" in one for one in summary["violations"])
    assert not summary["certified"]


def test_what_an_area_lacks_is_not_lacked_again_by_the_whole_grid(tmp_path):
    parts = [plant(f"GAS{z}", running=15, gives=f"ELC{z}", gw=1) | demand(f"ELC{z}") for z in "NS"]
    limits = {"reserve": {"demand": 0.1}}
    limits["areas"] = {"south": {"nodes": "ELCS", "reserve": {"demand": 0.1}}}
    keys = study(tmp_path, parts, limits, target=None, demand={"ELC?": "demand"}, **ALWAYS)
    summary = oi.replay(keys, results=write_plan(tmp_path, GASN=0)).summary
    assert summary["unserved_share"] == pytest.approx(0, abs=1e-4)
    assert summary["short_share"] == pytest.approx(0.1, abs=1e-4)


def test_sun_that_must_run_cannot_be_turned_down_to_spare_its_reserve(tmp_path):
    parts = [GAS, plant("PV", running=20, factors=SUN, gw=4), demand()]
    limits = {"reserve": {"wind_and_solar": 0.7}}
    result = oi.run(study(tmp_path, parts, limits, treat_as={"PV": "must-run"}))
    assert_optimal(result, cost(800 * 1.4, PJ * 20 + PJ / 2 * 15), GAS=1.4)


def test_starts_are_of_capacity_whatever_its_mode(tmp_path):
    """CHP gives heat by night alone, and then less electricity for each unit of its activity."""
    modes = [("CHP", "ELC", 1, 1), ("CHP", "ELC", 2, 0.5), ("CHP", "HEAT", 2, 0.5)]
    costs = [("CHP", 1, 10), ("CHP", 2, 11)]
    chp = plant("CHP", gw=1) | {"OutputActivityRatio": modes, "VariableCost": costs}
    heat = demand("HEAT", 0.25) | {"SpecifiedDemandProfile": [("HEAT", "NIGHT", 1)]}
    limits = {"plants": {"CHP": {"min_output": 0.9, "start_cost": 50}}}
    keys = study(tmp_path, [chp, heat, demand(gw=0.5)], limits, target=0, **ALWAYS)
    assert_optimal(oi.run(keys), cost(0, PJ / 2 * (11 + 0.5 * 10) + 50 * STARTS * (1 - 0.5 / 0.9)))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("start_cost", "running"),
    [(50, PJ / 2 * 10 + 50 * STARTS), (500, PJ / 2 * 10 * 1.4)],
    ids=["stops by day", "stays on"],
)
def test_coal_stops_by_day_unless_a_start_costs_more_than_idling(tmp_path, start_cost, running):
    limits = {"plants": {"COAL": {"min_output": 0.4, "start_cost": start_cost}}}
    result = oi.run(study(tmp_path, SUNNY, limits))
    assert_optimal(result, cost(0, running))
    assert result.summary["objective"] == pytest.approx(cost(0, running), rel=1e-3)
    assert result.summary["started_gw"] == pytest.approx(365 * (start_cost == 50), abs=0.2)


def test_starts_are_discounted_at_their_regions_rate(tmp_path):
    data = write_data(tmp_path, SUNNY, more="param DiscountRate := R 0.05 S 0.2;")
    text = re.sub(r"(?m)^R( [^;\n]*)", r"R\1\nS\1", data.read_text(encoding="utf-8"))
    data.write_text(text.replace("REGION := R", "REGION := R S"), encoding="utf-8")
    limits = {"plants": {"COAL in S": {"min_output": 0.4, "start_cost": 100}}}
    result = oi.run(study_of(data) | {"operation": limits})
    assert_optimal(result, cost(0, PJ * 5) + (PJ * 5 + 100 * STARTS) / 1.2**0.5)


@pytest.mark.slow
def test_start_costs_are_in_the_tables_and_the_data_but_never_twice(tmp_path):
    limits = {"plants": {"COAL": {"min_output": 0.4, "start_cost": 50}}}
    first = oi.run(keys := study(tmp_path, SUNNY, limits, compare_original=True), tmp_path / "out")
    assert first.summary["original"]["replayed_cost"] == pytest.approx(
        cost(0, PJ * 5 + 50 * STARTS), rel=1e-3
    )
    costs = pd.read_csv(tmp_path / "out" / "yearly" / "costs.csv").iloc[0]
    assert costs[["starts", "variable"]].tolist() == pytest.approx([50 * STARTS, PJ * 5], rel=1e-3)
    assert costs["discounted_less_salvage"] == pytest.approx(first.summary["replayed_cost"], 1e-4)
    keys["model"] |= {"data": tmp_path / "out" / "data.txt"}
    assert_optimal(oi.run(keys), cost(0, PJ * 5 + 50 * STARTS))


@pytest.mark.slow
@pytest.mark.parametrize("fuel_basis", [False, True], ids=["by output", "by fuel"])
def test_a_ramp_makes_coal_rise_before_sunset_and_fall_after_dawn(tmp_path, fuel_basis):
    """It gives 0.75, 0.5 and 0.25 at each end of the day: three hours more, beside its twelve."""
    by_fuel = plant("COAL", running=4, gw=2.5) | {"OutputActivityRatio": [("COAL", "ELC", 1, 0.4)]}
    parts = [by_fuel, *SUNNY[1:]] if fuel_basis else SUNNY
    result = oi.run(study(tmp_path, parts, {"plants": {"COAL": {"ramp": 0.25}}}))
    assert_optimal(result, cost(0, PJ * 10 * 15 / 24))
    assert result.summary["steepest_ramp_gw"] == pytest.approx(2)
    assert result.summary["ramp_at_hand_gw"] == pytest.approx(0.25, abs=2e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("limits", "by_day", "figures"),
    [
        (
            {"min_synchronous_share": 0.3},
            0.3,
            {"least_synchronous_share": 0.3, "highest_wind_and_solar_share": 0.7},
        ),
        (
            {"min_inertia": 2, "plants": {"COAL": {"inertia": 4, "min_output": 0.4}}},
            0.5 * 0.4,
            {"least_inertia_gws": 2},
        ),
        ({"min_inertia": 2, "plants": {"COAL": {"inertia": 4}}}, 0.5, {"least_inertia_gws": 2}),
        (
            {"reserve": {"wind_and_solar": 0.1}, "plants": {"COAL": {"min_output": 0.5}}},
            0.2,
            {"mean_reserve_gw": 0.1},
        ),
    ],
    ids=["synchronous", "inertia online", "inertia on output", "reserve for the sun"],
)
def test_coal_runs_by_day_for_what_the_sun_cannot_give(tmp_path, limits, by_day, figures):
    result = oi.run(study(tmp_path, SUNNY, limits, target=0))
    assert_optimal(result, cost(0, PJ / 2 * 10 * (1 + by_day)))
    assert {key: result.summary[key] for key in figures} == pytest.approx(figures, abs=2e-3)


def test_reserve_has_the_price_of_the_fuel_that_it_wastes(tmp_path):
    """A GW of reserve takes 1 GW of coal at its minimum, at 10 MUSD/PJ or 36 USD/MWh."""
    limits = {"reserve": {"wind_and_solar": 0.1}, "plants": {"COAL": {"min_output": 0.5}}}
    parts = [plant("COAL", running=10, gw=2), *SUNNY[1:]]
    hours = oi.run(study(tmp_path, parts, limits)).replay["hourly"]
    assert hours["reserve_price"].between_time("6:00", "17:00").tolist() == pytest.approx(
        [36] * 24, rel=1e-3
    )


def test_a_battery_holds_the_energy_behind_its_reserve(tmp_path):
    parts = [plant("GAS", running=15, gw=1), battery("BAT", 100, 50_000), demand()]
    limits = {"reserve": {"demand": 0.2, "hours": 3}}
    keys = study(tmp_path, parts, limits, **ALWAYS)
    result = oi.run(keys | {"reliability": {"max_unserved_share": 0, "gap": 1e-5}})
    stored = 0.2 * 3 * PJ / 8760
    assert_optimal(result, cost(100 * 0.2 + 50_000 * stored, PJ * 15), BAT=0.2)


@pytest.mark.slow
@pytest.mark.parametrize("forms_the_grid", [False, True])
def test_a_battery_is_synchronous_only_if_the_study_says_so(tmp_path, forms_the_grid):
    parts = [*SUNNY, battery("BAT", 1, 1)]
    limits = {"min_synchronous_share": 0.3, "plants": {"BAT": {"synchronous": forms_the_grid}}}
    result = oi.run(study(tmp_path, parts, limits))
    assert activity(result, "COAL") == pytest.approx(PJ * 0.3 * (not forms_the_grid), abs=0.02)


def test_an_area_holds_its_own_reserve(tmp_path):
    parts = [
        plant("NORTH", 800, 15, gives="ELCN"),
        plant("SOUTH", 900, 30, gives="ELCS"),
        plant("LINE", takes="ELCN", gives="ELCS", gw=5),
        demand("ELCN"),
        demand("ELCS", 2),
    ]
    limits = {"areas": {"south": {"nodes": "ELCS", "reserve": {"demand": 0.1}}}}
    result = oi.run(study(tmp_path, parts, limits, demand={"ELC?": "demand"}, **ALWAYS))
    assert_optimal(result, cost(800 * 3 + 900 * 0.2, PJ * 3 * 15), NORTH=3, SOUTH=0.2)
    assert result.summary["mean_reserve_gw:south"] == pytest.approx(0.2, abs=1e-3)


def test_under_outages_the_reserve_is_there_to_be_used(tmp_path):
    """Units of 10 MW that are out for 2% of the time never take a fifth of the fleet."""
    keys = study(tmp_path, [GAS, demand()], {"reserve": {"demand": 0.2}}, **ALWAYS)
    failure = {"rate": 0.02, "unit_size": 0.01, "repair_hours": 2}
    result = oi.run(keys | {"outages": {"samples": 20, "technologies": {"GAS": failure}}})
    assert_optimal(result, cost(800 * 1.2, PJ * 15), GAS=1.2)


def test_each_weather_year_has_its_own_starts(tmp_path):
    """The second year has no sun, so coal never stops in it."""
    hours = pd.concat([weather(365), weather(365).assign(solar=0.0).shift(730, "D")])
    hours.loc["2019", "solar"] = 1.0 * hours.loc["2019"].index.hour.isin(range(6, 18))
    limits = {"plants": {"COAL": {"min_output": 0.4, "start_cost": 50}}}
    result = oi.run(study(tmp_path, SUNNY, limits, hours=hours, keep_yield=False))
    assert_optimal(result, cost(0, PJ * 10 * 0.75 + 50 * STARTS / 2))


def test_a_replay_with_no_target_does_not_hold_if_reserve_is_missing(tmp_path):
    keys = study(tmp_path, [GAS, demand()], {"reserve": {"demand": 0.1}}, target=None, **ALWAYS)
    result = oi.replay(keys, results=write_plan(tmp_path, GAS=1.02))
    assert result.summary["reserve_missing_share"] == pytest.approx(0.08, abs=1e-4)
    assert result.summary["reserve_hours_short"] == 8760


@pytest.mark.slow
def test_a_system_has_the_limits_and_keeps_its_tables(tmp_path):
    weather().to_csv(tmp_path / "hours.csv")
    system = {
        "demand": {"profile": "demand"},
        "generators": {
            "coal": {"variable_cost": 36, "capacity": 1},
            "solar": {"profile": "solar", "capacity": 4},
            "peaker": {"variable_cost": 300, "fixed_cost": 50},
        },
    }
    limits = {"reserve": {"demand": 0.1}, "plants": {"coal": {"min_output": 0.4, "start_cost": 50}}}
    keys = {"profiles": tmp_path / "hours.csv", "system": system, "operation": limits}
    result = oi.run(keys | {"reliability": {"max_unserved_share": 0}}, tmp_path / "out")
    assert result.summary["status"] == "target_met"
    assert result.plan.loc["peaker", "capacity_gw"] == pytest.approx(0.1, rel=1e-2)
    assert result.summary["annual_cost"] == pytest.approx(PJ * 5 + 50 * STARTS + 5, rel=1e-3)
    again = oi.replay(keys, results=tmp_path / "out")
    assert again.summary["annual_cost"] == pytest.approx(result.summary["annual_cost"], rel=1e-4)


def test_a_store_that_is_costed_by_its_energy_has_no_free_power(tmp_path):
    """A reserve of 0.1 GW, for an hour, takes a store of that size."""
    system = {
        "demand": {"profile": "demand"},
        "generators": {"coal": {"variable_cost": 36, "capacity": 1}},
        "storage": {"battery": {"energy_cost": 200, "hours": 4, "life": 15}},
    }
    keys = {"profiles": write_weather(tmp_path), "system": system}
    keys |= {"operation": {"reserve": {"demand": 0.1}}, "reliability": {"max_unserved_share": 0}}
    result = oi.run(keys)
    assert result.plan.loc["battery", "capacity_gw"] == pytest.approx(0.1, rel=1e-2)
    assert "for free" not in told(result)


def test_typical_values_are_those_of_the_kind(tmp_path):
    """Coal's reserve is a fifth of what is online, whose least output is 0.4."""
    parts = [plant("COAL", running=10, gw=2), *SUNNY[1:]]
    result = oi.run(study(tmp_path, parts, "typical", target=0))
    online = (0.03 + 0.05 * 2) / 0.2
    running = PJ / 2 * 10 * (1 + 0.4 * online) + 129 * STARTS * (1.03 - online)
    assert_optimal(result, cost(0, running))
    assert np.isclose(result.summary["started_gw"], 365 * (1.03 - online), rtol=1e-2)


@pytest.mark.parametrize(
    ("limits", "words"),
    [
        ({"plants": {"CAOL": {"ramp": 0.5}}}, "'CAOL' matches no plant.*COAL"),
        ({"plants": {"PV": {"ramp": 0.5}}}, "'PV' has `ramp`, but PV follows a series"),
        (
            {"plants": {"COAL": {"min_output": 1, "reserve_share": 0.1}}},
            "min_output.*reserve_share",
        ),
        ({"plants": {"COAL": {"min_output": 40}}}, "min_output"),
        ({"min_inertia": 5}, "operation.min_inertia cannot be met.*`inertia`"),
        (
            {"min_synchronous_share": 0.2, "plants": {"COAL": {"synchronous": False}}},
            "min_synchronous_share cannot be met.*synchronous: true",
        ),
        (
            {"reserve": {"demand": 0.1}, "plants": {"*": {"reserve_share": 0}}},
            "operation.reserve cannot be met.*reserve_share",
        ),
        ({"areas": {"east": {"nodes": "ELCE", "min_inertia": 1}}}, "areas.east.nodes: 'ELCE'"),
        ({"areas": {"east": {"nodes": "ELC"}}}, "needs `reserve`"),
    ],
)
def test_limits_that_cannot_be_meant_are_named(tmp_path, limits, words):
    with pytest.raises(InputError, match=words):
        oi.run(study(tmp_path, SUNNY, limits))


def halve(series):
    return {key: own / 2 for key, own in series.items()}


def jump_at_noon(year):
    coal = year.rates[0, 0, 0].copy()
    coal[[12, 13]] += [0.2 * PJ, -0.2 * PJ]
    return replace(year, rates={**year.rates, (0, 0, 0): coal})


@pytest.mark.slow
@pytest.mark.parametrize(
    ("spoil", "name"),
    [
        (lambda year: replace(year, reserve=halve(year.reserve)), "operation.reserve"),
        (lambda year: replace(year, online=halve(year.online)), "online capacity of COAL"),
        (lambda year: replace(year, online=halve(year.online)), "operation.min_inertia"),
        (lambda year: replace(year, levels=halve(year.levels)), "energy behind the reserve"),
        (jump_at_noon, "the ramp of COAL"),
        (jump_at_noon, "the min_output of COAL"),
        (jump_at_noon, "operation.min_synchronous_share"),
    ],
)
def test_the_certificate_catches_a_dispatch_that_breaks_a_limit(tmp_path, monkeypatch, spoil, name):
    def read(*given):
        schedule = read_joint_schedule(*given)
        return replace(schedule, years={0: spoil(schedule.years[0])})

    monkeypatch.setattr(hourly, "read_joint_schedule", read)
    coal = {"min_output": 0.4, "start_cost": 50, "ramp": 0.25, "inertia": 4, "reserve_share": 0}
    limits = {"reserve": {"demand": 0.1}, "min_synchronous_share": 0.4, "min_inertia": 4}
    keys = study(tmp_path, [*SUNNY, battery("BAT", 1, 1)], limits | {"plants": {"COAL": coal}})
    plan = write_plan(tmp_path, {"CELLS": 0.1 * PJ / 8760}, BAT=0.1)
    summary = oi.replay(keys, results=plan).summary
    assert summary["short_share"] == pytest.approx(0, abs=1e-5)
    assert any(name in one for one in summary["violations"])
    assert not summary["certified"]


def test_a_plan_on_steps_is_replayed_and_costed_with_its_starts(tmp_path, monkeypatch):
    for module in (problem, optimum):
        monkeypatch.setattr(module, "MOST_SIZE", 1)
    hours = pd.concat([weather(365), weather(365).shift(730, "D")])
    hours["solar"] = 0.5 * hours.index.hour.isin(range(6, 18))
    limits = {"reserve": {"largest_unit": 0.2}}
    limits["plants"] = {"COAL": {"min_output": 0.4, "start_cost": 50, "reserve_share": 0}}
    parts = [*SUNNY, plant("OIL", 400, 40)]
    summary = oi.run(study(tmp_path, parts, limits, hours=hours)).summary
    least = cost(400 * 0.2, PJ * 5 + 50 * STARTS)
    assert summary["status"] == "target_met"
    assert summary["replayed_cost"] == pytest.approx(least, rel=2e-3)
    assert summary["lower_bound"] <= least


def test_init_writes_out_the_typical_values(tmp_path):
    data = write_data(tmp_path, [plant("COAL", 1500, 10), plant("PV", 600, factors=SUN), demand()])
    oi.init(tmp_path / "study", model=data, profiles=[write_weather(tmp_path)])
    typical = read_inputs(study_of(data) | {"operation": "typical"}).study.operation
    own = read_inputs(tmp_path / "study" / "study.yaml").study.operation
    assert (own.plants, own.reserve) == (typical.plants, typical.reserve)
    assert own.plants["COAL"].start_cost == 129
