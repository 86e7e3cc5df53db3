"""A model's costs and demands in, and its parameters out."""

import shutil

import pandas as pd
import pytest
from pytest import approx

import osemosys_intermittency as oi
from osemosys_intermittency.dataset.dataset import Dataset
from osemosys_intermittency.dataset.formats.folder_writer import write_folder
from osemosys_intermittency.dataset.standard import complete, with_rows
from osemosys_intermittency.simulation.pathway.inputs import read_pathway
from tests.pathway.sectors import QUICK
from tests.studies import weather

YEARS = (2020, 2021, 2022)
PJ_PER_TWH = 3.6


@pytest.fixture
def study(tmp_path):
    """Gas is imported, burnt at 50% and carried over a line that loses a fifth. It is in PJ."""
    sets = {
        "REGION": ("R",),
        "YEAR": YEARS,
        "TIMESLICE": ("ALL",),
        "MODE_OF_OPERATION": (1,),
        "FUEL": ("GAS", "ELC1", "ELC2"),
        "EMISSION": ("CO2", "NOX"),
        "TECHNOLOGY": ("IMPORT", "TURBINE", "WIND", "LINE"),
    }
    yearly = {
        "OutputActivityRatio": [
            ("IMPORT", "GAS", 1, 1),
            ("TURBINE", "ELC1", 1, 1),
            ("WIND", "ELC1", 1, 1),
            ("LINE", "ELC2", 1, 0.8),
        ],
        "InputActivityRatio": [("TURBINE", "GAS", 1, 2), ("LINE", "ELC1", 1, 1)],
        "EmissionActivityRatio": [("IMPORT", "CO2", 1, 0.05), ("TURBINE", "NOX", 1, 9)],
        "VariableCost": [("IMPORT", 1, 10), ("TURBINE", 1, 1)],
        "CapitalCost": [("TURBINE", 800), ("WIND", 1200)],
        "FixedCost": [("TURBINE", 20), ("WIND", 30), ("LINE", 7)],
        "CapacityFactor": [("WIND", "ALL", 0.35)],
        "ResidualCapacity": [("TURBINE", 0.4)],
        "SpecifiedAnnualDemand": [("ELC2", 0.8 * 31.536)],
        "SpecifiedDemandProfile": [("ELC2", "ALL", 1)],
    }
    rows = {
        name: [("R", *row[:-1], year, row[-1]) for row in given for year in YEARS]
        for name, given in yearly.items()
    }
    rows["YearSplit"] = [("ALL", year, 1) for year in YEARS]
    rows["CapacityToActivityUnit"] = [("R", name, 31.536) for name in sets["TECHNOLOGY"]]
    rows["OperationalLife"] = [("R", name, 25) for name in sets["TECHNOLOGY"]]
    write_folder(complete(with_rows(Dataset(sets, {}), rows)), tmp_path / "data")
    weather().to_csv(tmp_path / "weather.csv")
    model = {
        "data": tmp_path / "data",
        "demand": {"ELC2": "demand"},
        "capacity_factor": {"WIND": "wind"},
    }
    pathway = QUICK | {"last_year": None}
    return {"profiles": tmp_path / "weather.csv", "model": model, "pathway": pathway}


def test_costs_and_demand_come_out_in_our_units(study):
    study["pathway"] |= {"last_year": 2024, "demand_growth": 0.1}
    sector = read_pathway(study).sector
    turbine, wind = sector.plants
    assert sector.mean_demand == approx([1, 1, 1, 1.1, 1.21])
    assert turbine.variable_cost == approx((1 + 2 * 10) * PJ_PER_TWH)
    assert turbine.emissions == approx(2 * 0.05 * PJ_PER_TWH)
    assert (turbine.capital_cost[0], turbine.given[0], turbine.life) == approx((800, 0.4, 25))
    assert sector.record["wind"].mean() * wind.availability == approx(0.35)


def test_emissions_in_thousand_tonnes_are_recognised(study, tmp_path):
    path = tmp_path / "data" / "EmissionActivityRatio.csv"
    pd.read_csv(path).eval("VALUE = VALUE * 1000").to_csv(path, index=False)
    inputs = read_pathway(study)
    assert inputs.sector.plants[0].emissions == approx(2 * 0.05 * PJ_PER_TWH)
    assert "CO2 is the model's CO2, taken to be in thousand tonnes." in inputs.notes


def test_the_exported_parameters_make_the_model_build_for_the_hourly_peak(study, tmp_path):
    result = oi.pathway(study, tmp_path / "out")
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8").replace(" ", "")
    assert '"name":"Gas"' in page and '"name":"TURBINE"' not in page
    exported = tmp_path / "out" / result.summary["scenarios"]["plain"]["parameters"]
    shutil.copytree(exported, tmp_path / "data", dirs_exist_ok=True)
    oi.solve("csv", tmp_path / "data", out=tmp_path / "solved")

    def in_2022(path):
        return pd.read_csv(path).query("YEAR == 2022").set_index("TECHNOLOGY")["VALUE"]

    built = in_2022(next((tmp_path / "solved").rglob("TotalCapacityAnnual.csv")))
    plants = result.technologies.query("year == 2022").set_index("technology")
    demand = weather()["demand"]
    assert (built * plants["average_credit"]).sum() == approx(1.1 * demand.max() / demand.mean())
    fixed = in_2022(exported / "FixedCost.csv")
    assert (fixed["LINE"], fixed["TURBINE"]) == approx((7, 20))
    assert fixed["WIND"] > 30


def test_a_technology_without_a_cost_is_named(study, tmp_path):
    for name in ("CapitalCost", "FixedCost"):
        path = tmp_path / "data" / f"{name}.csv"
        pd.read_csv(path).query("TECHNOLOGY != 'WIND'").to_csv(path, index=False)
    with pytest.raises(oi.InputError, match="'WIND' has no capital_cost"):
        oi.pathway(study)


def test_a_published_model(shared):
    sector = read_pathway(shared / "studies" / "simplicity.yaml").sector
    gas = sector.plants[sector.names.index("NGCC")]
    assert gas.emissions[6] == approx(1.992 * 0.05 * PJ_PER_TWH)
    final = sector.power.hourly_demand(6).mean()
    assert sector.mean_demand[6] > final == approx((2.589 / 0.95 + 0.5 / 0.82) / 31.536)
