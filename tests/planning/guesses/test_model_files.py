"""Model files with the habits of published ones give the plan that the bundled one gives."""

import pytest

import osemosys_intermittency as oi
from tests.planning.guesses.models import (
    BREEZE,
    PJ,
    assert_optimal,
    cost,
    demand,
    plant,
    study_of,
    write_data,
)

HEAD = """
set REGION; set TECHNOLOGY; set MODE_OF_OPERATION; set FUEL; set TIMESLICE; set YEAR;
param YearSplit{TIMESLICE, YEAR};
param SpecifiedAnnualDemand{REGION, FUEL, YEAR};
param SpecifiedDemandProfile{REGION, FUEL, TIMESLICE, YEAR};
param InputActivityRatio{REGION, TECHNOLOGY, FUEL, MODE_OF_OPERATION, YEAR};
param OutputActivityRatio{REGION, TECHNOLOGY, FUEL, MODE_OF_OPERATION, YEAR};
param CapacityToActivityUnit{REGION, TECHNOLOGY};
param CapacityFactor{REGION, TECHNOLOGY, TIMESLICE, YEAR};
param OperationalLife{REGION, TECHNOLOGY};
param ResidualCapacity{REGION, TECHNOLOGY, YEAR};
param CapitalCost{REGION, TECHNOLOGY, YEAR};
param VariableCost{REGION, TECHNOLOGY, MODE_OF_OPERATION, YEAR};
var NewCapacity{REGION, TECHNOLOGY, YEAR} >= 0;
var RateOfActivity{REGION, TIMESLICE, TECHNOLOGY, MODE_OF_OPERATION, YEAR} >= 0;
var RateOfUseByTechnology{REGION, TIMESLICE, TECHNOLOGY, FUEL, YEAR} >= 0;
var RateOfUse{REGION, TIMESLICE, FUEL, YEAR} >= 0;
"""
EQUATIONS = f"""
minimize Cost: sum{{r in REGION, t in TECHNOLOGY, y in YEAR}}
    ({cost(1, 0)} * CapitalCost[r,t,y] * NewCapacity[r,t,y] + {cost(0, 1)}
    * sum{{l in TIMESLICE}} VariableCost[r,t,1,y] * YearSplit[l,y] * RateOfActivity[r,l,t,1,y]);
s.t. Capacity{{r in REGION, l in TIMESLICE, t in TECHNOLOGY, y in YEAR}}:
    RateOfActivity[r,l,t,1,y] <= (NewCapacity[r,t,y] + ResidualCapacity[r,t,y])
    * CapacityFactor[r,t,l,y] * CapacityToActivityUnit[r,t];
s.t. Use1{{r in REGION, l in TIMESLICE, t in TECHNOLOGY, f in FUEL, y in YEAR TAKERS}}:
    InputActivityRatio[r,t,f,1,y] * RateOfActivity[r,l,t,1,y] = RateOfUseByTechnology[r,l,t,f,y];
s.t. Use2{{r in REGION, l in TIMESLICE, f in FUEL, y in YEAR}}:
    sum{{t in TECHNOLOGY}} RateOfUseByTechnology[r,l,t,f,y] = RateOfUse[r,l,f,y];
s.t. Balance{{r in REGION, l in TIMESLICE, f in FUEL, y in YEAR}}:
    sum{{t in TECHNOLOGY}} OutputActivityRatio[r,t,f,1,y] * RateOfActivity[r,l,t,1,y]
    >= RateOfUse[r,l,f,y]
    + SpecifiedAnnualDemand[r,f,y] * SpecifiedDemandProfile[r,f,l,y] / YearSplit[l,y];
"""
HABITS = {
    "no storage": ("", ""),
    # MoManI writes only the equations that are ticked, and declares only what those use.
    "part of storage": (
        "set STORAGE; param OperationalLifeStorage{REGION, STORAGE};"
        "var NewStorageCapacity{REGION, STORAGE, YEAR} >= 0;",
        "",
    ),
    # The long model file leaves RateOfUseByTechnology undefined for the other technologies.
    "loose use": ("", ": InputActivityRatio[r,t,f,1,y] <> 0"),
    "a switch": (
        "var Allowed{YEAR} binary;"
        "s.t. Switch{r in REGION, y in YEAR}: NewCapacity[r,'WIND',y] <= 10 * Allowed[y];",
        "",
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("habit", HABITS)
def test_a_model_files_habits_change_nothing(tmp_path, habit):
    more, takers = HABITS[habit]
    text = HEAD + more + EQUATIONS.replace("TAKERS", takers) + "solve;\nend;\n"
    (model_file := tmp_path / "model.txt").write_text(text, "utf-8")
    parts = [
        plant("GAS", 800, 25),
        plant("WIND", 1000, factors=BREEZE),
        plant("LINE", 1, takes="ELC", gives="ELC2"),
        demand("ELC2"),
    ]
    mapped = {"demand": {"ELC2": "demand"}, "capacity_factor": {"WIND": "wind"}}
    result = oi.run(study_of(write_data(tmp_path, parts), model_file=model_file, **mapped))
    assert_optimal(result, cost(1000 / 0.3 + 801, (1 + 2 / 3) / 4 * PJ * 25), WIND=1 / 0.3, GAS=1)
