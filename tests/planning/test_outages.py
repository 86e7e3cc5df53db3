import json
from itertools import product

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy.optimize import brentq
from scipy.stats import binom

import osemosys_intermittency as oi
from osemosys_intermittency.adequacy import adequacy
from osemosys_intermittency.adequacy.bus import as_network
from osemosys_intermittency.dispatch.bus import build_bus_system
from osemosys_intermittency.errors import InfeasibleError, InputError
from osemosys_intermittency.model.read import read_inputs
from tests.adequacy.cases import sampled_networks
from tests.hourly_lp import hourly_lp

RTS = {"lole_hours_per_year": 9.39418, "eue_mwh_per_year": 1176.298, "lole_days_per_year": 1.36886}
GAS = {"fixed_cost": 80}
FAILS = {"gas": {"rate": 0.1, "repair_hours": 10, "unit_size": 0.1}}
BATTERY = {"fixed_cost": 25, "hours": 4, "efficiency": 0.9}
HOURS = 14 * 24


@pytest.fixture
def study(tmp_path):
    """Two weeks around a new year, with demand of about 1 GW."""
    hour, rng = np.arange(HOURS), np.random.default_rng(0)
    table = pd.DataFrame(
        {
            "time": pd.date_range("2020-12-25", periods=HOURS, freq="h"),
            "demand": (
                1000 + 300 * np.sin(hour / 24 * 2 * np.pi) + rng.normal(0, 40, HOURS)
            ).round(),
            "wind": np.repeat(rng.uniform(0, 0.9, HOURS // 6), 6).round(3),
        }
    )
    table.to_csv(tmp_path / "hours.csv", index=False)

    def keys(generators, storage=None, target=None, **more):
        system = {"demand": {"profile": "demand"}, "generators": generators, "discount_rate": 0}
        if target:
            more["reliability"] = {"max_unserved_share": target, "compare_targets": []}
        system["storage"] = storage or {}
        return {"profiles": str(tmp_path / "hours.csv"), "system": system, **more}

    keys.table = table
    return keys


def rts(shared, **more):
    keys = yaml.safe_load((shared / "studies/rts79.yaml").read_text(encoding="utf-8"))
    keys["profiles"] = shared / "studies" / keys["profiles"]
    keys["system"]["units"] = shared / "studies" / keys["system"]["units"]
    return keys | more


def test_rts79_sampled(shared, tmp_path):
    result = oi.replay(shared / "studies/rts79.yaml", tmp_path / "out")
    summary = json.loads((tmp_path / "out/summary.json").read_text(encoding="utf-8"))
    for name, exact in RTS.items():
        assert abs(summary[name] - exact) < 3 * summary[f"{name}_se"] < 0.06 * exact
    assert summary["without_outages"]["unserved_share"] == 0
    assert "mostly in December" in str(result) and "20,000" in str(result)
    hourly = pd.read_csv(tmp_path / "out/replay/outages_hourly.csv")
    assert hourly["unserved"].sum() * 1000 == pytest.approx(summary["eue_mwh_per_year"])


def test_rts79_exact_with_its_units_fixed_in_a_run(shared):
    summary = oi.run(rts(shared, outages={"method": "exact"})).summary
    assert {name: summary[name] for name in RTS} == pytest.approx(RTS, rel=5e-6)
    assert sum(summary["capacity"].values()) == pytest.approx(3.405)


def test_a_rate_for_a_technology_overrides_its_listed_units(shared):
    outages = {"method": "exact", "technologies": {"*": {"rate": 0}, "nuclear": {"rate": 0.5}}}
    load = pd.read_csv(shared / "data/hourly/rts79_load.csv")["demand"]
    summary = oi.replay(rts(shared, outages=outages)).summary
    assert summary["lole_hours_per_year"] == pytest.approx(0.25 * (load > 3405 - 800).sum())


def test_the_loop_builds_what_the_binomial_law_asks_for(study):
    demand = study.table["demand"].to_numpy() / 1000

    def unserved_share(gw):
        whole, rest = divmod(gw, 0.1)
        return (
            sum(
                binom.pmf(up, whole, 0.9) * chance * (demand - 0.1 * up - more).clip(min=0).sum()
                for up, (more, chance) in product(range(int(whole) + 1), [(rest, 0.9), (0, 0.1)])
            )
            / demand.sum()
        )

    outages = {"method": "exact", "technologies": FAILS}
    summary = oi.run(study({"gas": GAS}, target=1e-4, outages=outages)).summary
    least = brentq(lambda gw: unserved_share(gw) - 1e-4, 1, 3)
    assert summary["status"] == "target_met"
    assert summary["capacity"]["gas"] == pytest.approx(least, rel=1e-4)
    assert summary["unserved_share"] == pytest.approx(unserved_share(summary["capacity"]["gas"]))


def test_the_loop_reaches_the_optimum_of_one_programme_over_its_samples(study, monkeypatch):
    """The samples stand end to end. Each ends with idle hours, in which the store fills."""
    monkeypatch.setattr("osemosys_intermittency.planning.one_bus.hazards.ERRORS_INSIDE", 0)
    generators = {"gas": {"capacity": 1.2}, "wind": {"profile": "wind", "fixed_cost": 60}}
    outages = {"samples": 4, "technologies": FAILS}
    study.table.loc[HOURS - 8 :, "demand"] = 100
    keys = study(generators, {"battery": BATTERY}, 1e-3, outages=outages)
    study.table.to_csv(keys["profiles"], index=False)

    inputs = read_inputs(keys)
    network = as_network(build_bus_system(inputs, inputs.record), inputs.record)
    samples = sampled_networks(network, inputs.study.outages, 0, 4)
    gas = np.concatenate([sample.arcs[0].availability for sample in samples])
    demand, wind = np.tile(study.table["demand"] / 1000, 4), np.tile(study.table["wind"], 4)
    optimum = hourly_lp(
        demand,
        [
            {"availability": gas, "size": (1.2, 1.2)},
            {"availability": wind, "size": (0, None), "price": 60},
        ],
        [{"hours": 4, "efficiency": 0.9, "size": (0, None), "price": 25}],
        [(range(len(demand)), 1e-3 * demand.sum())],
    )
    summary = oi.run(keys).summary
    assert min(summary["capacity"].values()) > 0.01
    assert summary["objective"] == pytest.approx(optimum, rel=2e-4)


@pytest.mark.slow
@pytest.mark.parametrize("each_year", [False, True])
def test_a_plan_with_two_stores_that_fail_holds_on_fresh_samples(study, each_year):
    generators = {"gas": GAS, "wind": {"profile": "wind", "fixed_cost": 30}}
    storage = {
        "battery": BATTERY | {"fixed_cost": 15},
        "cavern": {"fixed_cost": 35, "hours": 60, "efficiency": 0.5},
    }
    failures = FAILS | {name: {"rate": 0.05, "unit_size": 0.05} for name in storage}
    keys = study(generators, storage, 1e-3, outages={"samples": 1000, "technologies": failures})
    keys["reliability"]["each_year"] = each_year
    result = oi.run(keys)
    summary = result.summary
    share, se = summary["unserved_share"], summary["unserved_share_se"]
    if each_year:
        by_year = result.replay["outages_by_weather_year"].nlargest(1, "unserved_share")
        share, se = by_year[["unserved_share", "unserved_share_se"]].iloc[0]
    assert summary["status"] == "target_met"
    # The loop aims three standard errors inside, and two sets of samples differ by 1.4 of them.
    # Lucky samples understate their own error too: the variance grows with the mean.
    se *= max((1e-3 - 3 * se) / share, 1) ** 0.5
    assert abs(share - (1e-3 - 3 * se)) < 3 * 1.4 * se < 0.6e-3
    assert "none of which the plan was made for" in " ".join(str(result).split())


def test_a_plan_made_on_lucky_samples_is_said_to_miss(study, monkeypatch):
    def lucky(settings, rows, fresh=False):
        return range(2, 500 if fresh else 3)

    monkeypatch.setattr(adequacy, "choose_samples", lucky)
    result = oi.run(study({"gas": GAS}, target=1e-6, outages={"technologies": FAILS}))
    assert result.summary["status"] == "target_missed"
    assert result.summary["unserved_share"] > 1e-5
    assert str(result).startswith("This plan misses its target on fresh samples")


def test_limits_that_only_outages_make_too_tight_are_named(study):
    outages = {"method": "exact", "technologies": FAILS}
    with pytest.raises(InfeasibleError, match=r"once units fail.*gas \(1.5 GW\)"):
        oi.run(study({"gas": GAS | {"max_capacity": 1.5}}, target=1e-5, outages=outages))


def test_credits_are_written_as_reserve_margin_tags_with_no_outages(study, tmp_path):
    sizes = {"gas": {"capacity": 1.2}, "wind": {"profile": "wind", "capacity": 0.5}}
    keys = study(sizes | {"<oil>": {"capacity": 0}}, capacity_credit=["w*", "<oil>"])
    result = oi.replay(keys, tmp_path / "out")
    tags = pd.read_csv(tmp_path / "out/ReserveMarginTagTechnology.csv")
    assert tags.drop(columns="VALUE").to_numpy().tolist() == [["REGION1", "wind", 2050]]

    net = study.table["demand"] / 1000 - 1.2
    loaded = net + 0.5 * (tags["VALUE"][0] - study.table["wind"])
    assert loaded.clip(lower=0).sum() == pytest.approx(net.clip(lower=0).sum(), rel=1e-4)
    assert result.summary["capacity_credit"]["<oil>"]["elcc"] is None
    assert "<oil> has no capacity credit, because none is built." in result.notes
    assert "<oil>" not in (tmp_path / "out/report.html").read_text(encoding="utf-8")


def test_faulty_outage_keys_are_reported_together(study):
    outages = {"method": "exact", "technologies": {"gaz": {}, "gas": {"rate": 0.1}}}
    keys = study({"gas": GAS}, {"battery": BATTERY}, 1e-4, outages=outages, capacity_credit="sun")
    with pytest.raises(InputError) as error:
        oi.run(keys)
    credit, name, stores, size = error.value.problems
    assert "'sun' matches no technology. The choices are: gas, battery" in credit
    assert "Did you mean 'gas'?" in name
    assert "has stores (battery)" in stores
    assert "needs a `unit_size`" in size


@pytest.mark.parametrize(
    ("outages", "message"),
    [
        ({"samples": 10**9}, "outages.samples is '1000000000', and should be at most"),
        ({"samples": 10}, "nothing can fail"),
        ({"technologies": {"gas": {"rate": 5}}}, "80% is 0.8"),
        ({"technologies": {"gas": {"rat": 0.1}}}, "Did you mean 'rate'"),
        ({"technologies": {"gas": {"rate": 0.9, "repair_hours": 2}}}, "more than once an hour"),
    ],
)
def test_bad_settings_are_refused(study, outages, message):
    with pytest.raises(InputError, match=message):
        oi.replay(study({"gas": {"capacity": 2}}, outages=outages))


def test_shortage_that_comes_from_the_rule_for_several_stores_is_pointed_out(study):
    """The battery could carry each night, but the lossy cavern goes first and runs dry."""
    storage = {
        "battery": {"capacity": 0.1, "hours": 12},
        "cavern": {"capacity": 0.1, "hours": 500, "efficiency": 0.1},
    }
    keys = study({"gas": {"capacity": 1}}, storage, capacity_credit="battery")
    study.table["demand"] = np.tile([1150] * 2 + [1100] * 10 + [850] * 12, HOURS // 24)
    study.table.to_csv(keys["profiles"], index=False)
    assert any("with no look ahead" in note for note in oi.replay(keys).notes)
