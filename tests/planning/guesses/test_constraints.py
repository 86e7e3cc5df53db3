"""A model's own constraints are kept, and data that no equation reads is named."""

import re

import pytest

import osemosys_intermittency as oi
from osemosys_intermittency.mathprog.injection import read_bundled_text
from tests.planning.guesses.models import (
    BREEZE,
    PJ,
    SUN,
    assert_optimal,
    cost,
    demand,
    plant,
    study_of,
    write_data,
    write_weather,
)

MOST_WIND_SHARE = """
s.t. MostWindShare{r in REGION, l in TIMESLICE, f in FUEL, y in YEAR}:
    RateOfActivity[r,l,'WIND',1,y] * YearSplit[l,y]
    <= 0.5 * SpecifiedAnnualDemand[r,f,y] * SpecifiedDemandProfile[r,f,l,y];
"""


def test_a_model_files_own_limit_by_slice_holds_in_every_hour(tmp_path):
    text = re.sub(r"(?m)^(?=solve;)", MOST_WIND_SHARE, read_bundled_text("osemosys.txt"))
    (model_file := tmp_path / "model.txt").write_text(text, "utf-8")
    parts = [plant("GAS", 800, 25), plant("WIND", 700, factors=BREEZE), demand()]
    data = write_data(tmp_path, parts)
    result = oi.run(study_of(data, capacity_factor={"WIND": "wind"}, model_file=model_file))
    assert result.replay["hourly"]["output:WIND"].max() <= 0.5 * (1 + 1e-4)
    # Wind pays until the second strongest gust reaches the limit.
    wind = 0.5 / 0.3
    gas = 1 - (0.1 * wind + 0.5 + 0.5) / 4
    assert_optimal(result, cost(800 + 700 * wind, gas * PJ * 25), WIND=wind, GAS=1)


def test_data_that_the_equations_lack_is_named_before_the_solve_and_when_it_fails(tmp_path):
    # 30 x solar GW - demand in PJ <= 0 can be met, but not without its second term.
    parts = [
        plant("GAS", 800, 18),
        plant("PV", 600, factors=SUN, gw=0.2),
        demand(),
        {"UDCTag": [("SolarShare", 0)], "UDCMultiplierTotalCapacity": [("PV", "SolarShare", 30)]},
    ]
    more = "param UDCMultiplierDemand default 0 := R ELC SolarShare 2030 -1;"
    data, said = write_data(tmp_path, parts, more=more), []
    hours = write_weather(tmp_path)
    (study,) = oi.init(tmp_path / "study", model=data, profiles=hours, report=said.append)
    with pytest.raises(oi.IntermittencyError, match="UDCMultiplierDemand") as raised:
        oi.run(study)
    for text in (str(raised.value), *said):
        assert "UDCMultiplierDemand" in text
        assert "model_file" in text
