"""A model's units are stated, told from its data, or unknown. Demand is 1 GW, or 8.76 TWh."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import osemosys_intermittency as oi
from osemosys_intermittency.dataset.formats.convert import read_dataset
from osemosys_intermittency.dataset.formats.folder_writer import write_folder
from osemosys_intermittency.errors import InputError
from osemosys_intermittency.model.read import read_inputs
from osemosys_intermittency.model.results.accounts import draw_up_accounts
from osemosys_intermittency.model.results.sizes import Sizes
from osemosys_intermittency.model.units import guess_units
from osemosys_intermittency.report.words import amount
from tests.dataset.muio.cases import as_zip, case_files
from tests.small_models import STEADY, model_study, plant

FITFUL = STEADY.assign(wind=np.tile([1.0, 0.0], len(STEADY) // 2))
PLANTS = (
    plant("WIND", capital=1000),
    plant("GAS", cost=50, co2=0.4, capital=800),
    {"CapacityFactor": [("WIND", "ALL", 0.5)]},
)
STORE = {"fuel": "ELC", "capital_cost": 100, "energy_cost": 50, "hours": 1, "life": 25}
DIMENSIONS = {
    "CapacityToActivityUnit": (-1, 1, 0),
    "CapitalCost": (-1, 0, 1),
    "ResidualCapacity": (1, 0, 0),
    "VariableCost": (0, -1, 1),
    "EmissionActivityRatio": (0, -1, 0),
    "SpecifiedAnnualDemand": (0, 1, 0),
}
"""The exponents of power, energy and money."""
PHYSICAL = r"\b([GM]W|[TGM]Wh|Mt|kt)\b"


def in_units(folder, scales, *parts, model=None, **keys):
    """A study in which a GW, a TWh and a million USD are written as these numbers."""
    study = model_study(folder, *(parts or PLANTS), table=FITFUL, **keys)
    data = read_dataset("csv", folder / "data")
    scaled = {}
    for name, exponents in DIMENSIONS.items():
        old, factor = data.parameters[name], np.prod(np.power(np.array(scales, float), exponents))
        scaled[name] = replace(old, rows=old.rows.assign(VALUE=old.rows["VALUE"] * factor))
    write_folder(data.changed(parameters=scaled), folder / "scaled")
    study["model"] |= {"data": folder / "scaled"} | (model or {})
    return study


def units_of(study):
    return read_inputs(study).mapped.units


def read_page(folder):
    """The page without the plotting library, and without the arrays that are in base 64."""
    page = (folder / "report.html").read_text(encoding="utf-8")
    page = page.replace(max(re.findall(r"(?s)<script>.*?</script>", page), key=len), "")
    return re.sub(r'"bdata": "[^"]*"', "", page)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scales", "names"),
    [
        ((1, 1, 1), ["GW", "TWh", "million USD"]),
        ((1, 3.6, 1), ["GW", "PJ", "million USD"]),
        ((1e3, 3.6, 1), ["MW", "PJ", "million USD"]),
        ((1, 3.6, 1e6), ["GW", "PJ", "USD"]),
        ((1e3, 3.6, 1e-3), ["MW", "PJ", "billion USD"]),
        ((1e3, 3.6, 40), ["MW", "PJ"]),
        ((1e3, 1e3, 1), []),
        ((1e3, 3600, 1), []),
        ((7, 1, 1), []),
    ],
)
def test_only_the_units_that_the_data_tells_are_established(tmp_path, scales, names):
    assert units_of(in_units(tmp_path, scales)).names == names


def test_a_large_demand_tells_mw_and_mwh_from_gw_and_gwh(tmp_path):
    """As GW, its 40,000 would be many times the world's demand."""
    study = in_units(tmp_path, (40e3, 40e6, 40e6))
    assert units_of(study).names == ["MW", "MWh", "USD"]


def test_token_costs_and_backstops_are_no_evidence(tmp_path):
    tokens = plant("OLD", capital=0.001), plant("OLDER", capital=0.001)
    study = in_units(tmp_path, (1, 1, 1), *PLANTS, *tokens, plant("BACKSTOP", 0, 1e5, capital=1e6))
    assert units_of(study).names == ["GW", "TWh", "million USD"]


def test_a_store_asks_for_units_that_cannot_be_told(tmp_path):
    with pytest.raises(
        InputError, match=r"add_storage\.B .* MW, GWh and million USD.*gwh_per_unit"
    ):
        read_inputs(in_units(tmp_path, (1e3, 1e3, 1), model={"add_storage": {"B": STORE}}))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scales", "keys"),
    [
        ((1, 1, 1), {}),
        ((1e3, 1e3, 1), {"gwh_per_unit": 1}),
        ((1e3, 1e3, 1), {"usd_per_unit": 1e6}),
        ((1, 1, 40), {"gwh_per_unit": 1000, "usd_per_unit": 25_000}),
    ],
)
def test_a_store_is_converted_to_the_models_units(tmp_path, scales, keys):
    """100 USD/kW is 100 million a GW, 50 USD/kWh is 50,000 million a TWh, and 2 USD/MWh is 2."""
    store = STORE | {"variable_cost": 2, "max_capacity": 3}
    mapped = read_inputs(
        in_units(tmp_path, scales, model=keys | {"add_storage": {"B": store}})
    ).mapped
    power, energy, money = scales
    assert mapped.dense("CapitalCost")[0, -1, 0] == approx(100 * money / power)
    assert mapped.dense("CapitalCostStorage")[0, -1, 0] == approx(50_000 * money / energy)
    assert mapped.dense("VariableCost")[0, -1, 0, 0] == approx(2 * money / energy)
    assert mapped.dense("TotalAnnualMaxCapacity")[0, -1, 0] == approx(3 * power)


@pytest.mark.slow
def test_a_model_in_mw_and_gwh_builds_its_battery(tmp_path):
    """2 GW of wind and a store of 1 GW and 1 GWh serve every hour."""
    model = {"gwh_per_unit": 1, "add_storage": {"B": STORE | {"efficiency": 1}}}
    study = in_units(tmp_path, (1e3, 1e3, 1), model=model, reliability={"max_unserved_share": 0})
    result = oi.run(study)
    assert result.summary["capacity"] == approx({"WIND": 2000, "GAS": 0, "B": 1000}, abs=5)
    assert "1 GW more storage" in " ".join(str(result).split())


def muio_study(folder, power, energy, currency="USD", **model):
    """1,000 MW of demand in MW and GWh, with costs of 600 USD/kW and 50 USD/MWh."""
    files = case_files({"Base": ["SC_0"]})
    general = files["genData.json"]
    general["osy-currency"], general["osy-comm"][0]["UnitId"] = currency, energy
    for technology in general["osy-tech"]:
        technology |= {"CapUnitId": power, "ActUnitId": energy}
    files["RT.json"]["CAU"]["SC_0"] = [{"T_g": 8.76, "T_s": 8.76}]
    for file, code, value in (("RYC", "SAD", 8760), ("RYT", "CC", 0.6), ("RYTM", "VC", 0.05)):
        for row in files[f"{file}.json"][code]["SC_0"]:
            row |= {"2030": value, "2031": value}
    STEADY.to_csv(folder / "hours.csv")
    model |= {"data": as_zip(folder / "case.zip", files), "demand": {"ELC": "demand"}}
    return {"profiles": folder / "hours.csv", "model": model}


def test_a_muio_case_states_its_units(tmp_path):
    mapped = read_inputs(muio_study(tmp_path, "MW", "GWh", add_storage={"B": STORE})).mapped
    assert "in MW, GWh and million USD, as its MUIO case says" in mapped.units.note
    assert mapped.dense("CapitalCost")[0, -1, 0] == approx(0.1)
    assert mapped.dense("CapitalCostStorage")[0, -1, 0] == approx(50)


def test_labels_that_a_case_contradicts_are_not_used(tmp_path):
    assert not units_of(muio_study(tmp_path, "GW", "PJ")).physical


def test_another_currency_is_named_and_a_store_asks_for_its_rate(tmp_path):
    assert units_of(muio_study(tmp_path, "MW", "GWh", "KES")).money_name == "million KES"
    with pytest.raises(InputError, match=r"million KES\. Set `model\.usd_per_unit`"):
        read_inputs(muio_study(tmp_path, "MW", "GWh", "KES", add_storage={"B": STORE}))


@pytest.mark.slow
def test_unknown_units_give_the_same_plan_and_are_not_named(tmp_path):
    """1 GW of gas stands beside 1 GW of wind, and gives 4.38 TWh at 50 USD/MWh."""
    study = in_units(tmp_path, (7, 3, 2), reliability={"max_unserved_share": 0})
    result = oi.run(study, tmp_path / "out")
    assert result.summary["capacity"] == approx({"WIND": 7, "GAS": 7}, rel=5e-3)
    printed = " ".join([*str(result).split(), *result.notes])
    assert "7 capacity units more gas" in printed
    for text in (printed, read_page(tmp_path / "out")):
        assert "power, energy and money are in the model" in text
        assert re.findall(f"{PHYSICAL}|USD", text) == []

    def read(name):
        return pd.read_csv(tmp_path / "out" / "yearly" / f"{name}.csv")

    gas = read("electricity").query("technology == 'GAS'").iloc[0]
    assert (gas["gw"], gas["gwh"]) == approx((7, 7 * 4380), rel=5e-3)
    assert read("emissions")["unit"].isna().all()
    assert "26.3 energy units" in read_page(tmp_path / "out")  # The demand, 3 x 8.76.


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scales", "price", "named"),
    [((1e3, 3.6, 1e3), 50, "thousand USD"), ((1e3, 3.6, 40), 50 * 40 / 3.6, "money units")],
)
def test_prices_are_in_usd_only_if_money_is_established(tmp_path, scales, price, named):
    parts = plant("WIND", 0.5), plant("GAS", 2, cost=50), plant("NEW", cost=60, capital=800)
    study = in_units(tmp_path, scales, *parts, time={"method": "original"})
    assert f"Objective, {named}" in str(oi.run(study, tmp_path / "out"))
    yearly = tmp_path / "out" / "yearly"
    assert pd.read_csv(yearly / "prices.csv")["mean_price"].tolist() == approx([price] * 3, 1e-3)
    earned = 0.25 * 8.76 * 50 * scales[2]
    assert pd.read_csv(yearly / "earnings.csv")["revenue"].tolist() == approx([earned] * 3, 1e-3)
    assert ("USD" in read_page(tmp_path / "out")) == ("USD" in named)


@pytest.mark.slow
@pytest.mark.parametrize("scale", [1e-12, 1, 1e6])
def test_no_threshold_hides_a_capacity_or_shows_a_placeholder(tmp_path, scale):
    parts = plant("GAS", 2, cost=50), plant("IMPORT", 99999, cost=90)
    inputs = read_inputs(in_units(tmp_path, (7 * scale, scale, scale), *parts))
    sizes, activity = Sizes(inputs.mapped.grid, {}), np.zeros((1, 2, 2, 3))
    shown = draw_up_accounts(inputs.layout, sizes, activity, {}).electricity.loc[2030, "gw"]
    assert (shown / scale).tolist() == approx([14, np.nan], nan_ok=True)
    assert float(amount(shown.iloc[0], scale=0).replace(",", "")) / scale == approx(14)


@pytest.mark.slow
def test_a_pathway_converts_its_costs_or_asks_for_the_units(tmp_path):
    """The same system in other units costs as many million USD."""
    settings = {"shares": [0, 0.2, 0.5, 0.8, 1, 2, 3], "scenarios": {"a": {"carbon_tax": 10}}}
    costs = []
    for name, scales in (("usual", (1, 1, 1)), ("other", (1e3, 3.6, 1e6)), ("odd", (7, 1, 1))):
        (tmp_path / name).mkdir()
        study = in_units(tmp_path / name, scales, pathway=settings)
        if name == "odd":
            with pytest.raises(InputError, match=r"pathway is in GW and USD.*gwh_per_unit"):
                oi.pathway(study)
        else:
            costs.append(oi.pathway(study).summary["scenarios"]["a"]["discounted_cost"])
    assert costs[1] == approx(costs[0], rel=1e-6)


@pytest.mark.slow
def test_init_asks_only_for_what_is_unknown(tmp_path):
    found = {}
    for name, scales in (("all", (1, 1, 1)), ("power", (1e3, 3.6, 40)), ("none", (7, 1, 1))):
        (tmp_path / name).mkdir()
        found[name] = units_of(in_units(tmp_path / name, scales))
    asked = {
        name: re.findall(r"\w+_per_unit", guess_units(one).doubt) for name, one in found.items()
    }
    assert asked == {"all": [], "power": ["usd_per_unit"], "none": ["gwh_per_unit", "usd_per_unit"]}
    assert guess_units(found["all"]).members == ("GW", "TWh", "million USD")
