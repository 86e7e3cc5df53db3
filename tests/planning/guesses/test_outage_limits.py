"""Outages keep a model's limits, count no loss twice, and are planned for with a bound."""

from math import comb

import pytest
import yaml

import osemosys_intermittency as oi
from tests import studies
from tests.planning.guesses.models import (
    PJ,
    SUN,
    activity,
    cost,
    demand,
    plant,
    study_of,
    told,
    weather,
    write_data,
    write_plan,
    write_weather,
    yearly_demand,
)

IDLE_PV = plant("PV", 600, factors=SUN, gw=0)


def run(folder, parts, technologies, target=None, **keys):
    study = study_of(
        write_data(folder, [*parts, IDLE_PV, demand()]), weather(20), target, compare_original=False
    )
    return oi.run(study | {"outages": {"technologies": technologies, **keys}})


def limited(name, gw):
    return {"TotalTechnologyAnnualActivityUpperLimit": [(name, gw * PJ)]}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("coal", "gas", "fuel", "short"),
    [
        (1.0, 1.0, 0.2, 0.0),
        (1.0, 1.0, 0.04, 0.06),  # The mean loss of 0.1 GW is more than the fuel makes up.
        (1.2, 1.0, 0.04, 0.06),  # On the mean the coal would do, but it is out as a whole.
        (1.0, 0.5, 0.02, 0.08),  # Half a GW would give 0.05, if it had the fuel.
        (1.0, 0.5, 0.2, 0.05),
    ],
)
def test_a_loss_is_made_up_only_with_the_fuel_of_the_year(tmp_path, coal, gas, fuel, short):
    parts = [
        plant("COAL", running=5, gw=coal),
        plant("GAS", running=9, gw=gas),
        limited("GAS", fuel),
    ]
    result = run(tmp_path, parts, {"COAL": {"rate": 0.1, "repair_hours": 2}}, method="exact")
    assert result.summary["unserved_share"] == pytest.approx(short, abs=0.003)
    assert result.summary["unserved_share_unseen"] == pytest.approx(short, abs=0.006)
    assert result.summary["unserved_share_without_outages"] == 0
    assert result.summary["largest_violation"] <= 1e-4


def lacking_fuel(oil, fuel):
    """Beside ten units of 0.1 GW that are each out for a tenth of the time, for a load of 1 GW."""
    chances = {out: comb(10, out) * 0.1**out * 0.9 ** (10 - out) for out in range(11)}
    return sum(chance * max(0.1 * out - oil, 0) for out, chance in chances.items()) - fuel


TEN_UNITS = {"COAL": {"rate": 0.1, "unit_size": 0.1, "repair_hours": 2}}
SCARCE_GAS = plant("COAL", running=1, gw=1), plant("GAS", running=5, gw=1), limited("GAS", 0.05)


@pytest.mark.slow
@pytest.mark.parametrize("limit", [{}, limited("OIL", 0.048)], ids=["capacity", "fuel"])
def test_plant_that_runs_flat_out_lends_no_fuel_to_other_hours(tmp_path, limit):
    parts = [*SCARCE_GAS, plant("OIL", running=50, gw=0.05), limit]
    found = run(tmp_path, parts, TEN_UNITS, samples=200).summary["unserved_share"]
    assert found == pytest.approx(lacking_fuel(0.05, 0.05), abs=1e-3)


@pytest.mark.slow
def test_a_plan_builds_what_scarce_fuel_cannot_make_up(tmp_path):
    summary = run(tmp_path, [*SCARCE_GAS, plant("OIL", 500, 50)], TEN_UNITS, 1e-4).summary
    assert summary["status"] == "target_met"
    assert -0.005 < lacking_fuel(summary["capacity"]["OIL"], 0.05) <= 1e-4
    assert summary["steps"]["outages"]["unserved_share_before"] == pytest.approx(0.05, abs=1e-3)


@pytest.mark.parametrize("limit", ["gas", "CO2"])
@pytest.mark.parametrize(("gw", "fuel", "short"), [(1.2, 2.2, 0), (3, 2.02, 0.1 - 0.22 / 3)])
def test_a_shared_limit_goes_to_whichever_plant_is_in_service(tmp_path, limit, gw, fuel, short):
    """The CCGT burns 2 for nine tenths of the time. The turbine has what is left, and burns 3."""
    parts = [plant("CCGT", running=1, gw=gw), plant("TURBINE", running=1, gw=1.5)]
    if limit == "gas":
        parts += [plant("WELL", running=3, gives="GAS"), limited("WELL", fuel)]
        parts += [{"InputActivityRatio": [("CCGT", "GAS", 1, 2), ("TURBINE", "GAS", 1, 3)]}]
    else:
        parts += [plant("WELL", gives="GAS", co2=0.01), plant("TANKER", gives="OIL", co2=0.015)]
        parts += [{"InputActivityRatio": [("CCGT", "GAS", 1, 2), ("TURBINE", "OIL", 1, 2)]}]
        parts += [{"AnnualEmissionLimit": [("CO2", 0.01 * fuel * PJ)]}]
    failure = {"CCGT": {"rate": 0.1, "repair_hours": 2}}
    summary = run(tmp_path, parts, failure, samples=100).summary
    assert summary["unserved_share"] == pytest.approx(short, abs=1e-4)
    assert summary["unserved_share_unseen"] == pytest.approx(short, abs=2e-3)


def test_end_uses_do_not_spend_the_margin(tmp_path):
    """Electric heat is cheaper than the boiler's, but not worth a plant of its own."""
    parts = [
        plant("COAL", 5000, 5),
        plant("HEATER", gives="HEAT", takes="ELC", gw=1),
        plant("BOILER", running=12, gives="HEAT", gw=1),
        yearly_demand("HEAT", 1),
    ]
    result = run(tmp_path, parts, TEN_UNITS, 1e-3, samples=200)
    units = int(result.summary["capacity"]["COAL"] / 0.1) + 1
    load = 1 + activity(result, "HEATER") / PJ
    chances = {up: comb(units, up) * 0.9**up * 0.1 ** (units - up) for up in range(units + 1)}
    assert sum(chance * max(load - 0.1 * up, 0) for up, chance in chances.items()) <= 1e-3
    assert load == pytest.approx(1, abs=1e-3)
    assert result.summary["status"] == "target_met"


STANDBY = [plant("GAS", running=9, gw=1), limited("GAS", 0.04)]
ONE_IN_TEN = {"rate": 0.1, "repair_hours": 2}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("parts", "failures", "short"),
    [
        ([plant("COAL", running=5, gw=2.5), *STANDBY], {"COAL": ONE_IN_TEN}, 0.1 - 0.04),
        (
            [plant("COAL", gw=2, gives="ELCN"), plant("LINE", gw=1.5, takes="ELCN"), *STANDBY],
            {"LINE": ONE_IN_TEN},
            0.1 - 0.04,
        ),
        (
            [
                plant("COAL", running=5, gw=1),
                plant("OIL", running=7, gw=0.5) | limited("OIL", 0.1),
                plant("GAS", running=9, gw=1) | limited("GAS", 0.001),
            ],
            {"COAL": {"rate": 0.01, "repair_hours": 2}},
            0.01 * 0.5 - 0.001,
        ),
        (
            [
                plant("COAL", running=5, gw=3),
                plant("OIL", running=7, gw=0.25, gives="ELCI") | demand("ELCI", 0.1),
                plant("GAS", running=9, gw=0.1, gives="ELCI") | limited("GAS", 0.004),
            ],
            {"OIL": ONE_IN_TEN},
            (0.1 * 0.1 - 0.004) / 1.1,
        ),
    ],
    ids=["a unit above demand", "a line", "a rare loss", "an island"],
)
def test_plant_that_only_stands_by_keeps_its_limit(tmp_path, parts, failures, short):
    summary = run(tmp_path, parts, failures).summary
    assert summary["unserved_share"] == pytest.approx(short, rel=0.05)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("least", "is_new"),
    [
        ({"TotalTechnologyAnnualActivityLowerLimit": [("COAL", 0.99 * PJ)]}, True),
        ({"TotalTechnologyModelPeriodActivityLowerLimit": [("COAL", 0.99 * PJ)]}, False),
        ({"TechnologyActivityByModeLowerLimit": [("COAL", 1, 0.99 * PJ)]}, False),
    ],
    ids=["a year, of new plant", "the period", "a mode"],
)
def test_a_lower_limit_on_activity_hides_no_outage(tmp_path, least, is_new):
    """Small units lose a steady tenth, which the gas has not the fuel for."""
    coal = plant("COAL", 900, 5, gw=None if is_new else 1)
    data = write_data(tmp_path, [coal, least, *STANDBY, demand()])
    outages = {"technologies": {"COAL": ONE_IN_TEN | {"unit_size": 0.002}}, "samples": 20}
    keys = study_of(data, None, None, capacity_factor={}) | {"outages": outages}
    result = oi.replay(keys, results=write_plan(tmp_path, COAL=1 * is_new))
    assert result.summary["unserved_share"] == pytest.approx(0.1 - 0.04, abs=1e-3)
    assert result.summary["certified"]
    assert "activity of COAL asks for more than its outages leave" in told(result)


def test_no_shortage_in_the_samples_is_claimed_only_of_them(tmp_path):
    failures = {"COAL": ONE_IN_TEN | {"unit_size": 0.2}}
    result = run(tmp_path, [plant("COAL", running=5, gw=4)], failures, samples=20)
    assert "serves all demand in every hour of 20 samples of outages" in told(result)


@pytest.mark.parametrize(("gas", "short"), [(0.4, 0.1 * 0.6), (0.9, 0.1**2 * 0.1)])
def test_must_run_plant_fails_too(tmp_path, gas, short):
    parts = [plant("GAS", running=15, gw=gas), plant("OLD", running=20, gw=0.6), demand()]
    keys = {"capacity_factor": {}, "treat_as": {"OLD": "must-run"}}
    outages = {"technologies": {"OLD": {"rate": 0.1, "unit_size": 0.3}}, "method": "exact"}
    result = oi.run(
        study_of(write_data(tmp_path, parts), None, None, **keys) | {"outages": outages}
    )
    assert result.summary["unserved_share"] == pytest.approx(short, rel=1e-3)
    assert activity(result, "OLD") == pytest.approx(0.9 * 0.6 * PJ, rel=1e-4)


@pytest.mark.parametrize("gw", [0.5, 0.55])
def test_a_flexible_use_must_make_up_what_it_puts_off(tmp_path, gw):
    """It needs 0.5 GW on average, and gets what 17 units leave beside the load."""
    parts = [plant("COAL", running=5, gw=1.7), plant("ELY", gives="H2", takes="ELC", gw=gw)]
    data = write_data(tmp_path, [*parts, yearly_demand("H2", 0.5), demand()])
    study = study_of(data, weather(10), None, capacity_factor={}, flexible={"ELY": "year"})
    result = oi.run(study | {"outages": {"technologies": TEN_UNITS, "samples": 200}})
    chances = {up: comb(17, up) * 0.9**up * 0.1 ** (17 - up) for up in range(18)}
    served = sum(chance * min(0.1 * up, 1 + gw) for up, chance in chances.items())
    assert result.summary["unserved_share"] == pytest.approx(1 - served / 1.5, abs=1e-3)


@pytest.mark.parametrize("local", [[], [plant("OIL", 500, 60, gives="TOWN")]], ids=["none", "oil"])
def test_a_small_node_must_hold_under_outages_too(tmp_path, local):
    """Its one line is out for a tenth of the time, which is 0.05% of all demand."""
    parts = [plant("COAL", 2000, 5), plant("LINE", 100, gives="TOWN", takes="ELC"), *local]
    data = write_data(tmp_path, [*parts, demand(), demand("TOWN", 0.005)])
    keys = {"demand": {"ELC": "demand", "TOWN": "demand"}, "capacity_factor": {}}
    outages = {"technologies": {"LINE": {"rate": 0.1, "repair_hours": 2}}, "samples": 200}
    result = oi.run(
        study_of(data, None, 1e-3, compare_original=False, **keys) | {"outages": outages}
    )
    if local:
        assert result.summary["status"] == "target_met"
        assert result.summary["capacity"]["OIL"] >= 0.9 * 0.005
    else:
        assert result.summary["status"] == "target_missed"
        assert "more than ten times the target at TOWN" in told(result)


def test_no_fuel_for_a_margin_is_no_proof_that_no_plan_can_hold(tmp_path):
    """Fifteen units would hold, and burn no more than the limit."""
    result = run(
        tmp_path, [plant("COAL", 2000, 5), limited("COAL", 1)], TEN_UNITS, 1e-3, samples=50
    )
    assert "No plan can" not in told(result)


def test_no_room_for_a_margin_leaves_the_bound_of_the_record(tmp_path):
    parts = [plant("COAL", 2000, 5), {"TotalAnnualMaxCapacity": [("COAL", 1.5)]}]
    summary = run(tmp_path, parts, TEN_UNITS, 1e-3, samples=50).summary
    assert summary["status"] == "target_met"
    assert cost(2000, 5 * PJ) * 0.99 < summary["lower_bound"] < cost(2000 / 0.9, 5 * PJ)


def test_a_small_loss_is_not_made_up_from_a_large_allowance(tmp_path):
    parts = [plant("COAL", running=1, gw=0.01), plant("GAS", running=5, gw=2), limited("GAS", 0.99)]
    failure = {"COAL": {"rate": 0.2, "repair_hours": 2}}
    found = run(tmp_path, parts, failure, samples=50).summary["unserved_share"]
    assert found == pytest.approx(0.01 * 0.2, abs=2e-5)


@pytest.mark.slow
def test_what_makes_up_the_mean_loss_is_in_the_cost(tmp_path):
    parts = [plant("COAL", running=5, gw=1), plant("GAS", running=9, gw=1)]
    result = run(tmp_path, parts, {"COAL": {"rate": 0.1}}, method="exact")
    assert result.summary["replayed_cost"] == pytest.approx(
        cost(0, PJ * (0.9 * 5 + 0.1 * 9)), rel=1e-4
    )


@pytest.mark.slow
@pytest.mark.parametrize(("factor", "short"), [(0.9, 0.1), (0.95, 0.1), (0.45, 0.55)])
def test_a_capacity_factor_holds_the_outages_already(tmp_path, factor, short):
    coal = plant("COAL", running=5, gw=1, factors=dict.fromkeys(SUN, factor))
    study = study_of(
        write_data(tmp_path, [coal, plant("BACKSTOP", 1e6, 1e5), IDLE_PV, demand()]), target=None
    )
    result = oi.run(
        study | {"outages": {"technologies": {"COAL": {"rate": 0.1}}, "method": "exact"}}
    )
    assert result.summary["unserved_share"] == pytest.approx(short, rel=1e-3)


def test_a_plan_against_outages_is_near_the_fewest_units_that_hold(tmp_path):
    def unserved(units):
        return sum(
            comb(units, k) * 0.05**k * 0.95 ** (units - k) * max(1 - (units - k) / 50, 0)
            for k in range(units)
        )

    units = next(n for n in range(50, 80) if unserved(n) <= 1e-3)
    failing = {"GAS": {"rate": 0.05, "unit_size": 0.02}}
    result = run(tmp_path, [plant("GAS", 800, 20)], failing, 1e-3, method="exact")
    summary = result.summary
    assert summary["status"] == "target_met"
    assert (units - 1) / 50 < summary["capacity"]["GAS"] < (units + 1.5) / 50
    # The bound is that of the mean: so much capacity that 95% of it serves all but the target.
    on_the_mean = cost(800 * 0.999 / 0.95, 20 * PJ * 0.999)
    assert 0.99 * on_the_mean < summary["lower_bound"] <= on_the_mean
    assert list(summary["steps"]) == ["hours", "outages"]
    assert summary["steps"]["outages"]["unserved_share_before"] == pytest.approx(0.05, rel=0.15)


def test_two_stores_are_run_no_worse_than_in_the_replay(tmp_path):
    stores = {"battery": studies.BATTERY, "hydrogen": studies.HYDROGEN}
    keys = studies.study(
        tmp_path,
        studies.weather(40),
        storage=stores,
        reliability={"max_unserved_share": 1e-3, "compare_targets": []},
    )
    plain = oi.run(keys)
    assert "that rule leaves" in " ".join(plain.notes)
    steady = oi.run(keys | {"outages": {"technologies": {"wind": {"rate": 0}}}}).summary
    assert steady["unserved_share"] <= 1e-3
    assert steady["objective"] == pytest.approx(plain.summary["objective"], rel=1e-3)


def typical_parts(gw):
    return [
        plant("NUCLEAR", 5000, 2, gw=0.4 * gw),
        plant("PWRCOA", 1500, 5),
        plant("GAS_OCGT", 500, 25),
        plant("ALPHA", 900, 30),
        plant("PV", 600, factors=SUN),
        demand(gw=gw),
    ]


@pytest.mark.parametrize(("gw", "power", "sizes"), [(50, 1, [1.24, 0.302]), (1, 1000, [100, 100])])
def test_init_writes_typical_values_in_units_that_suit_the_system(tmp_path, gw, power, sizes):
    data = write_data(tmp_path, typical_parts(gw), units={"power": power})
    oi.init(tmp_path / "new", model=data, profiles=[write_weather(tmp_path)])
    text = (tmp_path / "new" / "study.yaml").read_text("utf-8")
    study = yaml.safe_load(text)
    written = study["outages"]["technologies"]
    rates = {name: one["rate"] for name, one in written.items()}
    assert rates == {"NUCLEAR": 0.04, "PWRCOA": 0.0429, "GAS_OCGT": 0.0419, "ALPHA": 0.0419}
    assert [written[name]["unit_size"] for name in ("NUCLEAR", "PWRCOA")] == sizes
    assert "ALPHA (typical values). CHECK" in text
    assert study["reliability"]["unseen_weather"] is True


def test_typical_is_short_for_the_values_that_init_writes(tmp_path):
    study = study_of(write_data(tmp_path, typical_parts(1)), target=None, compare_original=False)
    values = {
        "NUCLEAR": (0.04, 298),
        "PWRCOA": (0.0429, 55),
        "GAS_OCGT": (0.0419, 48),
        "ALPHA": (0.0419, 48),
    }
    written = {n: {"rate": q, "repair_hours": h, "unit_size": 0.1} for n, (q, h) in values.items()}
    short, long = (
        oi.run(study | {"outages": own}) for own in ("typical", {"technologies": written})
    )
    assert short.summary["unserved_share"] == long.summary["unserved_share"] > 0.01
    assert "Its kind could not be told" in told(short)
