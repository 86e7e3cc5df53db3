"""What other OSeMOSYS tools leave in their data and their results."""

import pytest
from pytest import approx

import osemosys_intermittency as oi
from osemosys_intermittency.dataset.formats.convert import convert, read_dataset
from osemosys_intermittency.dataset.results import read_results
from osemosys_intermittency.errors import InputError
from tests.profiles.samples import hours, write_series

DATA = """
set REGION := R; set YEAR := 2030; set TECHNOLOGY := GAS; set TIMESLICE := L; set FUEL := ELC;
set MODE_OF_OPERATION := 1;
param YearSplit := L 2030 1;
param CapacityToActivityUnit := R GAS 31.536;
param CapitalCost default 0 := R GAS 2030 10;
param OutputActivityRatio default 0 := R GAS ELC 1 2030 1;
param SpecifiedAnnualDemand default 0 := R ELC 2030 31.536;
param SpecifiedDemandProfile default 0 := R ELC L 2030 1;
"""


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


@pytest.mark.parametrize(
    "rows",
    [
        "AccumulatedAnnualDemand default 0 := R OLD 2030 0",
        "AccumulatedAnnualDemand := R OLD 2030 0 R ELC 2030 0",
        "AvailabilityFactor default 1 := [R,*,*]: 2029 2030 := GAS 1 1 OLD 1 1",
    ],
)
def test_defaults_for_members_that_are_gone_say_nothing(tmp_path, rows):
    solved = oi.solve("datafile", write(tmp_path / "data.txt", f"{DATA}param {rows};"))
    assert solved.objective == approx(10)
    assert any("gives its default to OLD" in note for note in solved.notes)


def test_any_other_value_for_such_a_member_is_refused(tmp_path):
    text = f"{DATA}param AvailabilityFactor default 1 := R GONE 2030 1 R OLD 2030 0;"
    with pytest.raises(InputError, match="OLD"):
        oi.solve("datafile", write(tmp_path / "data.txt", text))


def test_leftover_rows_and_remarks_with_commas_in_a_table(tmp_path):
    convert("datafile", "csv", write(tmp_path / "data.txt", DATA), tmp_path / "data")
    rows = "REGION,TECHNOLOGY,YEAR,VALUE,Source\nR,GAS,2030,12,IEA, 2020\nR,OLD,2030,0,none\n"
    costs = write(tmp_path / "data" / "CapitalCost.csv", rows)
    found = read_dataset("csv", tmp_path / "data").parameters["CapitalCost"].rows
    assert found.to_numpy().tolist() == [["R", "GAS", 2030, 12]]
    write(costs, rows.replace("12,IEA, 2020", "12,5,IEA"))
    with pytest.raises(InputError, match="line 2: there are more cells"):
        read_dataset("csv", tmp_path / "data")


@pytest.mark.parametrize(
    "text",
    [
        'r,t,y,NewCapacity\n"R","GAS",2030,0.75\n',
        "y;t;r;newcapacity\n2030;GAS;R;0,75\n",
        "r,t,y,NewCapacity,Remarks\nR,GAS,2030,0.75,checked\n",
        "r,t,y,value\nR,GAS,2030,0.75\n",
        "REGION,TECHNOLOGY,YEAR,NewCapacity\nR,GAS,2030,0.75\n",
    ],
)
def test_results_headed_by_the_letters_of_the_equations(tmp_path, text):
    found = read_results(write(tmp_path / "NewCapacity.csv", text).parent)["NewCapacity"]
    assert found.to_dict("records") == [
        {"REGION": "R", "TECHNOLOGY": "GAS", "YEAR": 2030, "VALUE": 0.75}
    ]


def test_the_folder_of_a_muio_run_is_replayed(tmp_path):
    for name, text in {
        "NewCapacity": "r,t,y,{}\nR,GAS,2030,0.75\nR,GONE,2030,0\n",
        "Trade": "",
        "RateOfActivity": "r,l,t,m,y,{}\nR,L,GAS,1,2030,23.652\n",
        "CapitalInvestment": "t,y,{}\nGAS,2030,7.5\n",
    }.items():
        write(tmp_path / "Base" / "csv" / f"{name}.csv", text.format(name))
    write(tmp_path / "data.txt", DATA)
    write_series(tmp_path, hours("2021", 8760), demand=1000.0)
    study = "profiles: hours.csv\nmodel: {data: data.txt, demand: {ELC: demand}}\n"
    replayed = oi.replay(write(tmp_path / "study.yaml", study), results=tmp_path / "Base")
    assert replayed.summary["unserved_share"] == approx(0.25)


def test_the_results_of_two_scenarios_are_not_added_up(tmp_path):
    text = "Scenario,r,t,y,NewCapacity\nLow,R,GAS,2030,1\nHigh,R,GAS,2030,2\n"
    with pytest.raises(InputError, match="the header is Scenario"):
        read_results(write(tmp_path / "NewCapacity.csv", text).parent)
