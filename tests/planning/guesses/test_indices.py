"""A parameter with unusual indices gives the right result, or an error that names them."""

import re

import pandas as pd
import pytest
import yaml

import osemosys_intermittency as oi
from osemosys_intermittency.dataset.dataset import Dataset, Parameter
from osemosys_intermittency.dataset.grid import DataGrid
from osemosys_intermittency.mathprog.gaps import reindex_parameter
from osemosys_intermittency.mathprog.injection import read_bundled_text
from tests.planning.guesses.models import (
    PJ,
    SUN,
    cost,
    demand,
    on_the_record_alone,
    plant,
    study_of,
    write_data,
    write_plan,
    write_weather,
)

LEAST = cost(800 + 2 * 600, PJ / 2 * 15)
"""Of 1 GW of gas and 2 GW of solar."""
HARMLESS = {
    "by mode": (
        "CapacityFactor",
        "REGION TECHNOLOGY MODE_OF_OPERATION TIMESLICE YEAR",
        ["R PV 1 DAY 2030 0.5", "R PV 1 NIGHT 2030 0"],
    ),
    "by slice": (
        "VariableCost",
        "REGION TECHNOLOGY MODE_OF_OPERATION TIMESLICE YEAR",
        ["R GAS 1 DAY 2030 15", "R GAS 1 NIGHT 2030 15"],
    ),
    "by slice for mode": (
        "VariableCost",
        "REGION TECHNOLOGY TIMESLICE YEAR",
        ["R GAS DAY 2030 15", "R GAS NIGHT 2030 15"],
    ),
    "by year": ("DiscountRate", "REGION YEAR", ["R 2030 0.05"]),
    "without year": ("CapitalCost", "REGION TECHNOLOGY", ["R GAS 800", "R PV 600"]),
    "reordered": ("CapitalCost", "YEAR TECHNOLOGY REGION", ["2030 GAS R 800", "2030 PV R 600"]),
}
TELLING = {
    "by technology": ("DiscountRate", "REGION TECHNOLOGY", ["R GAS 0.05", "R PV 0.1"]),
    "by slice": (
        "OutputActivityRatio",
        "REGION TECHNOLOGY FUEL MODE_OF_OPERATION TIMESLICE YEAR",
        ["R GAS ELC 1 DAY 2030 0.9", "R GAS ELC 1 NIGHT 2030 1"],
    ),
    "by slice for mode": ("VariableCost", "REGION TECHNOLOGY TIMESLICE YEAR", ["R GAS DAY 2030 1"]),
}


def write_case(folder, name, indices, rows):
    """The model as CSV files and a config, in which this parameter has these indices."""
    parts = [plant("GAS", 800, 15), plant("PV", 600, factors=SUN), demand()]
    parts.append(plant("BOILER", gives="HEAT", gw=0))
    oi.convert("datafile", "csv", write_data(folder, parts), data := folder / "data")
    (data / "datapackage.json").unlink()
    lines = [f"{indices} VALUE", *rows]
    (data / f"{name}.csv").write_text("\n".join(lines).replace(" ", ","), "utf-8")
    config = yaml.safe_load((data / "config.yaml").read_text("utf-8"))
    entry = config.get(name, {"type": "param", "dtype": "float", "default": 0})
    config[name] = entry | {"indices": indices.split()}
    (data / "config.yaml").write_text(yaml.safe_dump(config), "utf-8")
    return data


def write_model_file(folder, *edits):
    text = read_bundled_text("osemosys.txt")
    for pattern, new in edits:
        text, count = re.subn(pattern, new, text)
        assert count, pattern
    (folder / "model.txt").write_text(text, "utf-8")
    return folder / "model.txt"


def assert_costs(least, data, **keys):
    """By each command that finds a cost."""
    folder, study = data.parent, study_of(data, target=0, **keys)
    assert oi.solve("csv", data, **keys).objective == pytest.approx(least)
    assert oi.run(study).summary["replayed_cost"] == pytest.approx(least, rel=1e-3)
    replayed = oi.replay(study, results=write_plan(folder, GAS=1, PV=2))
    assert replayed.summary["replayed_cost"] == pytest.approx(least, rel=1e-3)
    oi.slice(study, folder / "sliced")
    sliced = oi.solve(
        "datafile", folder / "sliced/data.txt", model_file=folder / "sliced/model.txt"
    )
    assert sliced.objective == pytest.approx(least)


@pytest.mark.slow
@pytest.mark.parametrize("case", HARMLESS)
def test_indices_that_make_no_difference_change_no_result(tmp_path, case):
    data = write_case(tmp_path, *HARMLESS[case])
    assert_costs(LEAST, data)
    (study,) = oi.init(tmp_path / "study", model=data, profiles=write_weather(tmp_path))
    assert yaml.safe_load(study.read_text("utf-8"))["model"]["capacity_factor"] == {"PV": "solar"}


@pytest.mark.slow
def test_a_model_file_may_declare_an_index_that_makes_no_difference(tmp_path):
    model_file = write_model_file(
        tmp_path,
        (
            r"param VariableCost\{[^}]*",
            "param VariableCost{REGION, TECHNOLOGY, MODE_OF_OPERATION, TIMESLICE, YEAR",
        ),
        (r"VariableCost\[r,t,m,y\]", "(max{l in TIMESLICE} VariableCost[r,t,m,l,y])"),
    )
    assert_costs(LEAST, write_case(tmp_path, *HARMLESS["by slice"]), model_file=model_file)


def test_a_parameter_that_only_the_equations_read_may_have_any_indices(tmp_path):
    # MUIO's limit by mode is here a limit by mode and fuel, and it holds the sun to half.
    name = "TechnologyActivityByModeUpperLimit"
    limit = f"""param {name}{{REGION, TECHNOLOGY, MODE_OF_OPERATION, FUEL, YEAR}};
    s.t. MostSun{{r in REGION, y in YEAR}}: TotalAnnualTechnologyActivityByMode[r,'PV',1,y]
        <= {name}[r,'PV',1,'ELC',y];
    solve;"""
    indices = "REGION TECHNOLOGY MODE_OF_OPERATION FUEL YEAR"
    data = write_case(tmp_path, name, indices, [f"R PV 1 ELC 2030 {PJ / 4}"])
    model_file = write_model_file(tmp_path, (r"(?m)^solve;", limit))
    result = oi.run(study_of(data, model_file=model_file))
    assert result.summary["replayed_cost"] == pytest.approx(cost(1400, 0.75 * PJ * 15), rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("command", ["init", "run", "replay", "slice", "solve"])
@pytest.mark.parametrize("case", TELLING)
def test_an_index_that_makes_a_difference_is_named(tmp_path, case, command):
    name, indices, rows = TELLING[case]
    data = write_case(tmp_path, name, indices, rows)
    study = study_of(data)
    calls = {
        "init": lambda: oi.init(tmp_path / "study", model=data, profiles=study["profiles"]),
        "run": lambda: oi.run(study),
        "replay": lambda: oi.replay(study, results=write_plan(tmp_path, GAS=1)),
        "slice": lambda: oi.slice(study),
        "solve": lambda: oi.solve("csv", data),
    }
    with pytest.raises(
        oi.InputError, match=f"{name} is given by {', '.join(indices.split())}"
    ) as raised:
        calls[command]()
    # `solve` reads nothing itself, so it names the equations that the data does not fit.
    assert ("model file" if command == "solve" else str(data)) in str(raised.value)


def test_a_rate_for_each_technology_is_solved_with_its_own_model_file(tmp_path):
    model_file = write_model_file(
        tmp_path,
        (r"param DiscountRate\{[^}]*", "param DiscountRate{REGION, TECHNOLOGY"),
        (r"DiscountRate\[r\]", "DiscountRate[r,'GAS']"),
    )
    data = write_case(tmp_path, "DiscountRate", "REGION TECHNOLOGY", ["R GAS 0.05", "R PV 0.1"])
    assert oi.solve("csv", data, model_file=model_file).objective == pytest.approx(LEAST)
    with pytest.raises(oi.InputError, match="DiscountRate is given by REGION, TECHNOLOGY"):
        oi.run(study_of(data, model_file=model_file))


SETS = {"REGION": ("A", "B"), "TECHNOLOGY": ("GAS", "PV"), "PLANT": ("GAS",), "FUEL": ("X", "Y")}


def dataset_with(name, indices, default, rows):
    table = pd.DataFrame(rows, columns=[*indices, "VALUE"])
    return Dataset(SETS, {name: Parameter(indices, default, table)})


@pytest.mark.parametrize(
    ("indices", "default", "rows", "expected"),
    [
        ((), None, [(7,)], [[7, 7], [7, 7]]),
        (("REGION",), 1, [("B", 7)], [[1, 1], [7, 7]]),
        (("REGION", "PLANT"), 1, [("A", "GAS", 7)], [[7, 1], [1, 1]]),
        (("REGION", "FUEL"), 1, [("A", "X", 7), ("A", "Y", 7), ("B", "X", 1)], [[7, 7], [1, 1]]),
        (("REGION", "FUEL"), 1, [("A", "X", 7), ("A", "Y", 8)], None),
        (("REGION", "FUEL"), 1, [("A", "X", 7)], None),
        (("REGION", "FUEL"), None, [("A", "X", 7)], None),
        (("REGION", "FUEL"), 1, [("A", "X", 7), ("A", "STRAY", 7)], None),
    ],
)
def test_values_are_spread_and_merged_only_where_that_loses_nothing(
    indices, default, rows, expected
):
    data = dataset_with("OperationalLife", indices, default, rows)
    found = reindex_parameter(data, "OperationalLife", ("REGION", "TECHNOLOGY"))
    grid = found and DataGrid(data.changed(parameters={"OperationalLife": found}))
    assert (grid and grid.dense("OperationalLife").tolist()) == expected


@pytest.mark.parametrize("read", [DataGrid.dense, DataGrid.sparse])
def test_an_array_is_never_filled_from_other_indices(read):
    grid = DataGrid(dataset_with("OperationalLife", ("TECHNOLOGY", "REGION"), 1, [("PV", "A", 7)]))
    with pytest.raises(oi.InputError, match="OperationalLife is given by TECHNOLOGY, REGION"):
        read(grid, "OperationalLife")


@pytest.mark.slow
def test_a_datafile_shows_its_extra_index_by_its_members(tmp_path):
    parts = [plant("GAS", 800, 15), plant("PV", 600), demand()]
    more = "param CapacityFactor default 1 :=\nR PV 1 DAY 2030 0.5\nR PV 1 NIGHT 2030 0;"
    data = write_data(tmp_path, parts, more=more)
    (study,) = oi.init(tmp_path / "study", model=data, profiles=write_weather(tmp_path))
    found = oi.run(on_the_record_alone(study)).summary
    assert found["replayed_cost"] == pytest.approx(LEAST, rel=1e-3)
