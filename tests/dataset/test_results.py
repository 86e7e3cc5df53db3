"""Result tables, against arithmetic and against upstream's own variables."""

import subprocess
from dataclasses import replace

import pandas as pd
import pytest

from osemosys_intermittency.dataset.dataset import column_names
from osemosys_intermittency.dataset.formats.convert import read_dataset
from osemosys_intermittency.dataset.formats.datafile_writer import format_datafile_text
from osemosys_intermittency.dataset.results import derive_results, read_results, write_results
from osemosys_intermittency.dataset.standard import otoole_definitions, parameter
from osemosys_intermittency.errors import InputError
from tests.dataset.models import one_plant

YEARS = (2020, 2021)
CAPITAL = 2 * 1000 / 3
RUNNING = 2 * 0.3
PLAN = {
    "NewCapacity": pd.DataFrame([("NO", "NA", 2020, 2.0)]),
    "RateOfActivity": pd.DataFrame([("NO", "ALL", "NA", 1, year, 2.0) for year in YEARS]),
}


def plant(sets=None, **defaults):
    parameters = {name: parameter(name, default=value) for name, value in defaults.items()}
    return one_plant(years=YEARS).changed(sets, parameters)


def total(dataset, plan=PLAN, name="TotalDiscountedCost"):
    return derive_results(dataset, plan)[name]["VALUE"].sum()


def test_every_result_of_otoole_is_there_under_its_columns():
    expected = {
        name: [*column_names(known.indices), "VALUE"]
        for name, known in otoole_definitions().items()
        if known.kind == "result"
    }
    for plan in (PLAN, {}):
        results = derive_results(plant(), plan)
        assert {name: list(table.columns) for name, table in results.items()} == expected


def test_a_rate_of_zero_writes_off_in_a_straight_line():
    assert total(plant(DiscountRate=0.0)) == pytest.approx(CAPITAL * 2 / 20 + 2 * RUNNING)


@pytest.mark.parametrize(("method", "used"), [(1, (1.1**2 - 1) / (1.1**20 - 1)), (2, 2 / 20)])
def test_both_methods_of_depreciation(method, used):
    expected = CAPITAL - CAPITAL * (1 - used) / 1.1**2 + RUNNING * (1.1**-0.5 + 1.1**-1.5)
    assert total(plant(DiscountRate=0.1, DepreciationMethod=method)) == pytest.approx(expected)


def test_capital_is_repaid_at_the_technologys_own_rate_or_by_muios_factors():
    payment = CAPITAL / sum(1.1**-year for year in range(20))
    own_rate = plant(DiscountRate=0.0, DiscountRateIdv=0.1)
    assert total(own_rate, name="CapitalInvestment") == pytest.approx(20 * payment)
    muio = plant(CapitalRecoveryFactor=0.2, PvAnnuity=6.0).with_fuel_set("COMMODITY")
    assert total(muio, name="CapitalInvestment") == pytest.approx(CAPITAL * 1.2)


def test_storage_and_emissions_are_in_the_total():
    dataset = plant(
        {"STORAGE": ["dam"], "EMISSION": ["CO2"]},
        DiscountRate=0.0,
        DiscountRateStorage=0.0,
        CapitalCostStorage=8.0,
        OperationalLifeStorage=4.0,
        EmissionActivityRatio=0.5,
        EmissionsPenalty=7.0,
    )
    plan = {**PLAN, "NewStorageCapacity": pd.DataFrame([("NO", "dam", "2021", 3.0)])}
    extra = 3 * 8 / 4 + 2 * 2 * 0.5 * 7
    assert total(dataset, plan) == pytest.approx(CAPITAL * 2 / 20 + 2 * RUNNING + extra)


def test_muio_counts_emissions_from_a_change_of_activity():
    rates = pd.DataFrame([("NO", "ALL", "NA", 1, 2020, 2.0), ("NO", "ALL", "NA", 1, 2021, 5.0)])
    dataset = plant({"EMISSION": ["CO2"]}, EmissionToActivityChangeRatio=10.0)
    emitted = derive_results(dataset, {"RateOfActivity": rates})["AnnualEmissions"]
    assert emitted.to_numpy().tolist() == [["NO", "CO2", 2021, 30.0]]


def test_tables_equal_the_variables_of_upstreams_long_model(shared, upstream, glpsol, tmp_path):
    """Utopia's first years, changed so that it must buy storage and pay for emissions."""
    utopia = read_dataset("datafile", shared / "data/models/utopia/utopia.txt")
    early = {
        name: replace(given, rows=given.rows[given.rows["YEAR"] < 1994])
        for name, given in utopia.parameters.items()
        if "YEAR" in given.indices
    }
    utopia = utopia.changed({"YEAR": range(1990, 1994)}, early)
    changes = {
        "ResidualStorageCapacity": 0.0,
        "OperationalLifeStorage": 60.0,
        "CapitalCostStorage": 3.0,
        "StorageLevelStart": 5.0,
        "EmissionsPenalty": 2.0,
    }
    dataset = utopia.changed(parameters={k: parameter(k, default=v) for k, v in changes.items()})
    (tmp_path / "data.txt").write_text(format_datafile_text(dataset), encoding="utf-8")
    theirs = upstream_results(upstream, glpsol, tmp_path)
    ours = derive_results(dataset, theirs)
    assert total(dataset, theirs, "DiscountedCostByStorage") > 0.1
    assert len(theirs) > 30
    for name, table in theirs.items():
        expected, found = (t.set_index(list(t.columns[:-1]))["VALUE"] for t in (table, ours[name]))
        assert found.sub(expected, fill_value=0).abs().fillna(0).to_numpy().max(initial=0) < 1e-6, (
            name
        )


def upstream_results(upstream, glpsol, folder):
    """Each of the model's variables that is one of otoole's results."""
    text = (upstream / "osemosys.txt").read_text(encoding="utf-8").split("\nsolve;")[0] + "\nsolve;"
    for name, known in otoole_definitions().items():
        if known.kind == "result" and f"var {name}{{" in text:
            dummies = [f"i{place}" for place in range(len(known.indices))]
            domain = ", ".join(map(" in ".join, zip(dummies, known.indices, strict=True)))
            fields = ", ".join(
                map("~".join, zip(dummies, column_names(known.indices), strict=True))
            )
            value = f"{name}[{','.join(dummies)}]"
            text += f"table T{name}{{{domain}: {value} <> 0}} OUT 'CSV' '{name}.csv': "
            text += f"{fields}, {value}~VALUE;\n"
    (folder / "model.txt").write_text(text + "end;\n", encoding="utf-8")
    command = [glpsol, "-m", "model.txt", "-d", "data.txt"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return read_results(folder)


def test_results_are_read_as_they_were_written(tmp_path):
    results = derive_results(plant(), PLAN)
    write_results(results, tmp_path)
    found = read_results(tmp_path)
    assert found.keys() == results.keys()
    for name, table in results.items():
        assert found[name].to_numpy().tolist() == table.to_numpy().tolist()


def test_results_are_read_in_any_column_order_and_under_short_names(tmp_path):
    header = "REGION;TIMESLICE;MODE_OF_OPERATION;TECHNOLOGY;YEAR;VALUE\n"
    text = header + "NO;day;1;NA;2020;0,5\nNO;night;1;NA;2020;2\n"
    (tmp_path / "TotalAnnualTechActivityByMode.csv").write_text(text, encoding="utf-8")
    table = read_results(tmp_path)["TotalAnnualTechnologyActivityByMode"]
    assert table.to_numpy().tolist() == [["NO", "NA", 1, 2020, 2.5]]


def test_a_folder_without_results_is_named(tmp_path):
    with pytest.raises(InputError, match="not a folder of result files"):
        read_results(tmp_path)


def test_an_empty_file_is_not_a_plan_that_builds_nothing(tmp_path):
    (tmp_path / "NewCapacity.csv").touch()
    with pytest.raises(InputError, match="empty, without even a header"):
        read_results(tmp_path)
