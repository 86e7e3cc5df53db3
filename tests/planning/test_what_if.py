"""Changes and what-ifs against arithmetic. Demand is a flat 1 GW, on 22 to 25 March."""

import json
import re
from dataclasses import replace

import pandas as pd
import pytest
from pytest import approx

import osemosys_intermittency as oi
from osemosys_intermittency.errors import InputError
from osemosys_intermittency.experiments.sweep.cases import read_sweep
from osemosys_intermittency.experiments.sweep.parcels import Parcels
from osemosys_intermittency.model.read import read_inputs
from osemosys_intermittency.model.what_if import read_what_ifs
from osemosys_intermittency.study.changes import Change
from tests.dataset.muio.cases import as_zip
from tests.small_models import STEADY, battery, model_study, plant, supply
from tests.studies import saved, study, weather

TARGET = {"max_unserved_share": 0.0001}
DISCOUNTS = sum(1.05 ** -(year + 0.5) for year in range(3))
GRID = (
    plant("WIND", 1, makes="ELC_NORTH"),
    plant("LINE", 0.4, burns={"ELC_NORTH": 1}),
    plant("GAS", 0.65, co2=0.4, burns={"FUEL": 2}),
    supply("IMPORT", "FUEL", cost=25),
    plant("BACKSTOP", 1, cost=1e5),
    plant("OIL", 0, cost=90),
)
"""Wind gives 0.4 GW through a line, and gas the other 0.6 GW, with 0.05 GW to spare."""


def grid_study(folder, *more, changes=(), **keys):
    found = model_study(folder, *GRID, *more, **keys)
    found["model"] |= {"backstops": "BACKSTOP", "changes": list(changes), "compare_original": False}
    return found


def times(parameter, factor, **where):
    return {"parameter": parameter, "times": factor, "where": where}


def value(parameter, number, **where):
    return {"parameter": parameter, "value": number, "where": where}


def down(name, first="03-23", last="03-23", **where):
    return {"unavailable": name, "from": first, "to": last, "where": where}


def for_sale(name, cost):
    return [
        value("CapitalCost", cost, TECHNOLOGY=name),
        value("TotalAnnualMaxCapacityInvestment", -1, TECHNOLOGY=name),
    ]


WHAT_IFS = {
    "high demand": (
        [times("SpecifiedAnnualDemand", 1.2, YEAR="2031-")],
        [0, 0.15 / 1.2, 0.15 / 1.2],
    ),
    "over new year": ([down("L*", "03-25", "03-23", YEAR=2030)], [0.35 * 3 / 4, 0, 0]),
    "no fuel": ([down("IMPORT")], [0.6 / 4] * 3),
    "less wind": ([times("CapacityFactor", 0.5, TECHNOLOGY="WIND")], [0.15] * 3),
    "wind serviced": ([value("AvailabilityFactor", 0.75, TECHNOLOGY="WIND")], [0.05] * 3),
    "in order": (
        [value("ResidualCapacity", 1, technology="GAS"), times("ResidualCapacity", 0.5)],
        [0.3] * 3,
    ),
    "a cap": ([value("AnnualEmissionLimit", 0.4 * 4.38, YEAR=[2030, 2032])], [0.1, 0, 0.1]),
    "dear fuel": ([times("VariableCost", 2, TECHNOLOGY="IMPORT")], [0, 0, 0]),
    "oil down": ([down("OIL")], [0, 0, 0]),
    "a free line": (
        [
            value("ResidualCapacity", 0.1, TECHNOLOGY="LINE"),
            value("CapitalCost", 0, TECHNOLOGY="LINE"),
        ],
        [0.25] * 3,
    ),
}


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    """The line may be built, but at a cost at which the plan does not."""
    folder = tmp_path_factory.mktemp("what_if")
    line = for_sale("LINE", 1e5)
    what_if = {name: changes for name, (changes, _) in WHAT_IFS.items()}
    what_if["impossible"] = [
        value("TotalTechnologyAnnualActivityLowerLimit", 8, TECHNOLOGY="GAS"),
    ]
    oi.run(grid_study(folder, changes=line, reliability=TARGET, what_if=what_if), folder / "out")
    return json.loads((folder / "out" / "summary.json").read_text(encoding="utf-8"))["what_if"]


@pytest.mark.slow
@pytest.mark.parametrize("name", WHAT_IFS)
def test_a_what_if_on_flat_data_equals_arithmetic(found, name):
    own, shares = found[name], WHAT_IFS[name][1]
    assert [year["unserved_share"] for year in own["years"].values()] == approx(shares, abs=1e-5)
    assert own["unserved_share"] == approx(max(shares), abs=1e-5)
    assert own["years_missed"] == [2030 + n for n, share in enumerate(shares) if share]
    assert (own["holds"], own["certified"]) == (not any(shares), True)


def test_it_gives_the_added_cost_and_says_why_a_change_does_nothing_or_cannot_be_met(found):
    assert found["dear fuel"]["added_cost"] == approx(50 * 0.6 * 8.76 * DISCOUNTS, rel=1e-3)
    assert "The plan has no such plant" in found["oil down"]["notes"][0]
    assert (found["impossible"]["holds"], found["impossible"]["unserved_share"]) == (False, None)
    assert "ActivityLowerLimit" in found["impossible"]["notes"][0]


@pytest.mark.slow
def test_a_backstop_of_another_sector_does_not_make_a_what_if_hold(tmp_path):
    heat = plant("BOILER", 1, cost=5, makes="HEAT"), supply("BACKSTOP2", "HEAT", cost=1e5)
    demand = {"AccumulatedAnnualDemand": [("HEAT", 8)]}
    what_if = {"cold": [times("AccumulatedAnnualDemand", 1.2)]}
    keys = grid_study(tmp_path, *heat, demand, what_if=what_if, time={"method": "original"})
    keys["model"]["backstops"] = "BACKSTOP*"
    cold = oi.run(keys).summary["what_if"]["cold"]
    assert (cold["holds"], cold["unserved_share"]) == (False, approx(0, abs=1e-6))
    assert "BACKSTOP2" in cold["notes"][0]


@pytest.mark.slow
def test_electricity_has_its_figure_where_another_sector_cannot_meet_its_own_demand(tmp_path):
    heat = {
        "SpecifiedAnnualDemand": [("HEAT", 8)],
        "SpecifiedDemandProfile": [("HEAT", "ALL", 1)],
    }
    what_if = {"more": [times("SpecifiedAnnualDemand", 1.2)]}
    keys = grid_study(tmp_path, supply("WOOD", "HEAT", most=8), heat, what_if=what_if)
    result = oi.run(keys | {"time": {"method": "original"}})
    more = result.summary["what_if"]["more"]
    assert (more["holds"], more["spares_other_sectors"]) == (False, True)
    assert more["unserved_share"] == approx(0.15 / 1.2, abs=1e-5)
    assert "Other sectors cannot meet that" in " ".join(str(result).split())
    assert "WOOD" in more["notes"][0]


def test_a_system_has_what_ifs_too(tmp_path):
    """In every other hour, 0.2 GW of the wind's surplus go into the battery."""
    table = STEADY.assign(wind=[1.0, 0.0] * 48)
    generators = {"wind": {"profile": "wind", "capacity": 1.2}, "gas": {"capacity": 0.8}}
    storage = {"battery": {"capacity": 0.5, "hours": 1, "efficiency": 1}}
    what_if = {
        "demand": [times("SpecifiedAnnualDemand", 1.1)],
        "gas": [down("gas")],
        "battery": [{"unavailable": "battery"}],
    }
    found = oi.replay(study(tmp_path, table, generators, storage, what_if=what_if)).summary
    assert found["unserved_share"] == 0
    # With gas down for a day, it charges the battery before, and the battery gives 0.5 GWh at most.
    expected = {"demand": 0, "gas": (12 * 0.8 - 0.3) / 96, "battery": 0.1}
    shares = {name: own["unserved_share"] for name, own in found["what_if"].items()}
    assert shares == approx(expected, abs=1e-5)


@pytest.mark.slow
def test_changes_alter_the_data_and_the_hours_that_are_planned_for(tmp_path):
    """With the line down for a day, gas must be able to give all of 1.5 GW."""
    changes = [times("SpecifiedAnnualDemand", 1.5), *for_sale("GAS", 100)]
    changes += times("CapitalCost", 0.7), down("LINE")
    keys = grid_study(tmp_path, changes=changes, reliability={"max_unserved_share": 0})
    result = oi.run(keys, tmp_path / "out")
    assert result.summary["capacity"]["GAS"] == approx(1.5, rel=1e-3)
    costs = pd.read_csv(tmp_path / "out/data/CapitalCost.csv").query("TECHNOLOGY == 'GAS'")
    assert costs["VALUE"].tolist() == approx([70] * 3)
    assert "CapitalCost times 0.7; LINE unavailable from 23 March to 23 March" in result.notes[0]


def test_a_change_reaches_defaults_but_adds_no_link_and_no_limit(tmp_path):
    changes = [
        value("InputActivityRatio", 3, TECHNOLOGY="GAS"),
        times("AvailabilityFactor", 0.9, TECHNOLOGY="GAS", YEAR="2030 to 2031"),
        times("TotalAnnualMaxCapacity", 2),
        times("CapacityFactor", 1.5, TECHNOLOGY=["WIND", "GAS"]),
    ]
    limit = {"TotalAnnualMaxCapacity": [("GAS", 3), ("OIL", 99999)]}
    mapped = read_inputs(grid_study(tmp_path, limit, changes=changes)).mapped
    names = mapped.dataset.sets["TECHNOLOGY"]
    gas, oil, wind = map(names.index, ("GAS", "OIL", "WIND"))
    assert mapped.dense("InputActivityRatio")[0, gas].sum() == 3 * 3
    assert mapped.dense("AvailabilityFactor")[0, gas].tolist() == [0.9, 0.9, 1]
    assert mapped.dense("TotalAnnualMaxCapacity")[0, [gas, oil, wind], 0].tolist() == [6, 99999, -1]
    assert [mapped.hourly_factor(0, t, 0).mean() for t in (gas, wind)] == approx([1, 0.6])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "mean"),
    [
        ([value("AvailabilityFactor", 0.5), value("AvailabilityFactor", 0.8)], 0.4 * 0.8),
        ([times("AvailabilityFactor", 0.5), times("AvailabilityFactor", 3)], 0.4),
        ([value("CapacityFactor", 0), value("CapacityFactor", 0.3)], 0.3),
        ([value("AvailabilityFactor", 0.5), value("CapacityFactor", 0.3)], 0.5 * 0.3),
        ([down("WIND"), value("CapacityFactor", 0.2)], 0.2 * 3 / 4),
    ],
)
def test_a_change_to_a_series_follows_those_before_it_as_in_the_data(keys, changes, mean):
    mapped = read_inputs(keys | {"model": keys["model"] | {"changes": changes}}).mapped
    wind = mapped.dataset.sets["TECHNOLOGY"].index("WIND")
    assert mapped.hourly_factor(0, wind, 0).mean() == approx(mean)


def test_times_0_leaves_no_year_without_a_limit(tmp_path):
    limit = {"TotalAnnualMaxCapacity": [("OIL", (2, -1, 99999))]}
    changes = [times("TotalAnnualMaxCapacity", 0, TECHNOLOGY="OIL")]
    mapped = read_inputs(grid_study(tmp_path, limit, changes=changes)).mapped
    oil = mapped.dataset.sets["TECHNOLOGY"].index("OIL")
    assert mapped.dense("TotalAnnualMaxCapacity")[0, oil].tolist() == [0, 0, 0]


@pytest.mark.slow
def test_a_limit_by_mode_of_0_stops_the_mode_though_the_data_read_0_as_no_limit(tmp_path):
    name = "TechnologyActivityByModeUpperLimit"
    parts = plant("GAS", 0.6, cost=10), plant("COAL", 0.5, cost=20), {name: [("COAL", 1, 4)]}
    what_if = {"a": [times(name, 0, TECHNOLOGY="COAL")], "b": [value(name, 0, TECHNOLOGY="COAL")]}
    keys = model_study(tmp_path, *parts, what_if=what_if, time={"method": "original"})
    keys["model"] |= {"compare_original": False}
    found = oi.run(keys).summary["what_if"].values()
    assert [(one["unserved_share"], one["certified"]) for one in found] == [
        (approx(0.4, abs=1e-5), True)
    ] * 2


@pytest.mark.slow
def test_plant_that_must_run_can_be_unavailable(tmp_path):
    parts = plant("GAS", 0.6, cost=10), plant("ATOM", 0.5, cost=20)
    keys = model_study(tmp_path, *parts, what_if={"a": [down("ATOM")]}, time={"method": "original"})
    keys["model"] |= {"treat_as": {"ATOM": "must-run"}, "compare_original": False}
    found = oi.run(keys).summary["what_if"]["a"]
    assert (found["unserved_share"], found["certified"]) == (approx(0.4 / 4, abs=1e-5), True)


@pytest.mark.slow
def test_plant_with_a_lower_limit_owes_less_when_it_can_give_less(tmp_path):
    """Coal is dear, in its idle mode too. So it gives the 0.45 GW that it must, and no more."""
    yearly, period = (f"TotalTechnology{n}ActivityLowerLimit" for n in ("Annual", "ModelPeriod"))
    limit = {yearly: [("COAL", 0.45 * 8.76)], "VariableCost": [("COAL", 2, 99)]}
    over_the_period = [value(yearly, 0), value(period, 3 * 0.45 * 8.76, TECHNOLOGY="COAL")]
    what_if = {
        "a day": [down("COAL")],
        "for good": [*over_the_period, {"unavailable": "COAL"}],
        "halved": [times("ResidualCapacity", 0.5, TECHNOLOGY="COAL")],
        "still met": [times("AvailabilityFactor", 0.95, TECHNOLOGY="COAL")],
    }
    parts = plant("GAS", 0.9, cost=10), plant("COAL", 0.5, cost=20), limit
    keys = model_study(tmp_path, *parts, what_if=what_if, time={"method": "original"})
    keys["model"]["compare_original"] = False
    found = list(oi.run(keys).summary["what_if"].values())
    assert [one["unserved_share"] for one in found] == approx([0.1 / 4, 0.1, 0, 0], abs=1e-5)
    assert all(one["certified"] for one in found)
    assert ["of COAL were lowered" in "".join(one["notes"]) for one in found] == [1, 1, 1, 0]
    assert found[2]["added_cost"] == approx(-10 * 0.225 * 8.76 * DISCOUNTS, rel=1e-3)


def test_a_muio_case_gets_the_annuity_of_its_new_rate(tmp_path):
    weather(days=4).to_csv(tmp_path / "hours.csv")
    as_zip(tmp_path / "case.zip")
    model = {"data": tmp_path / "case.zip", "case_run": "Base", "demand": {"ELC": "demand"}}
    model["changes"] = [value("DiscountRate", 0.1), value("OperationalLife", 2)]
    mapped = read_inputs({"profiles": tmp_path / "hours.csv", "model": model}).mapped
    assert mapped.dense("PvAnnuity").ravel() == approx(1 + 1 / 1.1)


def test_a_sweep_varies_a_change_and_a_what_if(keys):
    grid = {"model.changes.0.times": [0.8], "what_if.line down.0.from": ["03-22"]}
    model = keys["model"] | {"changes": [times("SpecifiedAnnualDemand", 1)]}
    swept = keys | {"model": model, "what_if": {"line down": [down("LINE")]}}
    found = read_sweep(swept | {"sweep": {"grid": grid}}, {"run": oi.run}, {}, Parcels([]))
    case = found.variants.make_task(found.cases[0].values).arguments["study"]
    assert case["model"]["changes"] == [times("SpecifiedAnnualDemand", 0.8)]
    assert case["what_if"] == {"line down": [down(["LINE"], "03-22")]}


FAULTS = [
    (times("CapitalCosts", 2), "parameter is 'CapitalCosts'. Did you mean 'CapitalCost'?"),
    (times("VariableCost", 2, TECHNOLOGY="SOLAR*"), "'SOLAR*' matches no TECHNOLOGY. Write one of"),
    (times("VariableCost", 2, FUEL="ELC"), "has no index FUEL. Its indices are REGION, TECH"),
    (times("VariableCost", 2, YEAR="2040-2050"), "or a range within 2030-2032"),
    (times("FixedCost", 2), "FixedCost is 0 wherever this change applies"),
    (times("AnnualEmissionLimit", 0.8), "is 'no limit' wherever this change applies"),
    (value("InputActivityRatio", 1, TECHNOLOGY="OIL"), "To add one, name its FUEL, MODE_OF"),
    (value("CapacityFactor", 80), "value is 80, and should be a share from 0 to 1"),
    (value("DiscountRate", 10), "value is 10, and should be a share from 0 to 1"),
    (times("CapacityFactor", 1.1, TECHNOLOGY="GAS"), "is 1 already"),
    (times("AvailabilityFactor", 1.1, TECHNOLOGY="WIND"), "is 1 already"),
    (value("CapitalRecoveryFactor", 1), "the bundled model does not use CapitalRecoveryFactor"),
    (times("SpecifiedDemandProfile", 1.1), "the series 'demand' shapes the demand for ELC"),
    (down("LINES"), "unavailable: 'LINES' matches no TECHNOLOGY. Did you mean 'LINE'?"),
    (down("LINE", "07-01", "07-31"), "has no day from 07-01 to 07-31"),
    (down("BACKSTOP"), "no effect, as BACKSTOP is a backstop"),
    (value("TotalAnnualMaxCapacity", 0), "replays the plan as it is built"),
    (value("ReserveMargin", 1.2), "put the change under `model.changes`"),
    (times("CapacityFactor", 0.5, TECHNOLOGY="IMPORT"), "IMPORT has capacity with no cost"),
    (times("SpecifiedAnnualDemand", 2, YEAR=2030), "no year that is replayed. Name any of 2031"),
]


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    folder = tmp_path_factory.mktemp("faults")
    return grid_study(folder, battery("STORE", 0, 0), reliability=TARGET | {"from_year": 2031})


@pytest.fixture(scope="module")
def inputs(keys):
    return read_inputs(keys)


@pytest.mark.parametrize(("change", "words"), FAULTS)
def test_a_what_if_that_can_do_nothing_says_what_to_do(inputs, change, words):
    study = inputs.study.model_copy(update={"what_if": {"a": [Change.model_validate(change)]}})
    with pytest.raises(InputError, match=rf"what_if\.a\.0.*{re.escape(words)}"):
        read_what_ifs(replace(inputs, study=study))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ([times("VariableCost", 2, TECHNOLOGY="SOLAR*")], ["0.where.TECHNOLOGY: 'SOLAR*' matches"]),
        ([down("BACKSTOP")], ["0: it can have no effect"]),
        (
            [down("LINE", "31-07"), {"unavailable": "LINE", "form": 1}, {"parameter": "FixedCost"}],
            [
                "0.from is '31-07', and should be a month",
                "1.form`. Did you mean 'from'?",
                "2 needs",
            ],
        ),
    ],
)
def test_so_does_a_change_to_the_model(keys, changes, words):
    with pytest.raises(InputError) as raised:
        read_inputs(keys | {"model": keys["model"] | {"changes": changes}})
    assert [one for one in words if f"model.changes.{one}" not in str(raised.value)] == []


def test_the_example_of_the_docs_is_read_as_written(keys, tmp_path):
    model = {"data": str(keys["model"]["data"]), "demand": {"ELC": "demand"}}
    path = saved(tmp_path, {"profiles": str(keys["profiles"]), "model": model})
    path.write_text(
        path.read_text(encoding="utf-8")
        + "  changes: [{parameter: VariableCost, where: {TECHNOLOGY: 'I*', YEAR: 2031-2032}, "
        "times: 0.7}]\nwhat_if:\n  2040: {unavailable: LINE, from: 3-1, to: 03-31}\n",
        encoding="utf-8",
    )
    inputs = read_inputs(path)
    place = inputs.mapped.dataset.sets["TECHNOLOGY"].index("IMPORT")
    assert inputs.mapped.dense("VariableCost")[0, place, 0] == approx([25, 17.5, 17.5])
    assert inputs.study.what_if["2040"][0].days == ("03-01", "03-31")
