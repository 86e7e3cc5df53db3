import numpy as np
import pandas as pd
import pytest
from pydantic import TypeAdapter

import osemosys_intermittency as oi
from osemosys_intermittency.dataset.dataset import Dataset
from osemosys_intermittency.dataset.grid import DataGrid
from osemosys_intermittency.dataset.standard import complete, parameter
from osemosys_intermittency.model.read import read_inputs
from osemosys_intermittency.model.reslicing.new_slices import classify_days, slice_model_record
from osemosys_intermittency.model.reslicing.reslice import reslice, shape_own_slices
from osemosys_intermittency.study.time import Time
from tests.planning.model.models import model_study
from tests.studies import weather

YEAR = weather(days=365, start="2021-01-01")
WET = [2, 3, 4, 5]
SEASONS = {
    "wet": {"months": WET},
    "dry": {"months": [month for month in range(1, 13) if month not in WET]},
}
WEEK = {"wet": {"weekdays": [6, 7]}, "dry": {"weekdays": [1, 2, 3, 4, 5]}}
WET_SHARE = 120 / 365
CLUSTERED = {"method": "clustered-days", "days": 8, "brackets": 4}


def river_study(folder, slices, share=WET_SHARE, dam=0.0, table=YEAR, **keys):
    """A steady demand of 1 GW, free water in the slice `wet` only, and gas that must be built."""
    of_gas = ("R", "GAS")
    rows = {
        "YearSplit": [("wet", 2030, share), ("dry", 2030, 1 - share)],
        "SpecifiedAnnualDemand": [("R", "ELC", 2030, 31.536)],
        "CapacityFactor": [("R", "RIVER", "dry", 2030, 0)],
        "OutputActivityRatio": [
            ("R", name, "ELC", 1, 2030, 1) for name in ("GAS", "TURBINE" if dam else "RIVER")
        ],
        "ResidualCapacity": [("R", "RIVER", 2030, 5), ("R", "TURBINE", 2030, 5)],
        "CapitalCost": [(*of_gas, 2030, 100)],
        "VariableCost": [(*of_gas, 1, 2030, 10)],
        "TechnologyToStorage": [("R", "RIVER", "DAM", 1, 1)] * bool(dam),
        "TechnologyFromStorage": [("R", "TURBINE", "DAM", 1, 1)] * bool(dam),
        "ResidualStorageCapacity": [("R", "DAM", 2030, dam)],
        "CapitalCostStorage": [("R", "DAM", 2030, 1e7)],
    }
    sets = {
        "REGION": ("R",),
        "YEAR": (2030,),
        "TECHNOLOGY": ("RIVER", "TURBINE", "GAS", "PV"),
        "FUEL": ("ELC",),
        "STORAGE": ("DAM",),
        "MODE_OF_OPERATION": (1,),
        "TIMESLICE": ("wet", "dry"),
    }
    parameters = {name: parameter(name, given) for name, given in rows.items()}
    defaults = {"CapacityToActivityUnit": 31.536, "OperationalLifeStorage": 50}
    defaults |= {"StorageMaxChargeRate": 999, "StorageMaxDischargeRate": 999}
    parameters |= {name: parameter(name, default=value) for name, value in defaults.items()}
    model = {
        "demand": {"ELC": "demand"},
        "capacity_factor": {"PV": "solar"},
        "backstops": [],
        "slices": slices,
        "compare_original": False,
    }
    dataset = complete(Dataset(sets, parameters))
    return model_study(folder, dataset, table.assign(demand=1.0), model, **keys)


def sliced(mapped, time):
    return slice_model_record(mapped, TypeAdapter(Time).validate_python(time))


@pytest.fixture(scope="module", params=[(SEASONS, WET_SHARE), (WEEK, 104 / 365)])
def mapped(request, tmp_path_factory):
    return read_inputs(river_study(tmp_path_factory.mktemp("river"), *request.param)).mapped


@pytest.mark.slow
@pytest.mark.parametrize(
    "time",
    [
        CLUSTERED,
        {"method": "clustered-days", "days": 1, "brackets": 1},
        {"method": "typical-days"},
        {"method": "seasons", "seasons": 1, "order": "staggered"},
        {"method": "fixed-steps", "hours": 7},
        {"method": "fixed-steps", "hours": 12, "start_hour": 5, "values": "snapshots"},
        {"method": "critical-steps"},
        {"method": "residual-load"},
    ],
    ids=lambda time: " ".join(map(str, time.values())),
)
def test_no_method_mixes_wet_hours_with_dry(mapped, time):
    structure = sliced(mapped, time)
    river = DataGrid(reslice(mapped, structure)).dense("CapacityFactor")[0, 0, :, 0]
    assert river[structure.slice_of_hour] == pytest.approx(1.0 - mapped.old.of_hour, abs=1e-9)
    assert structure.slices.index.is_unique
    occurs = np.bincount(structure.calendar)[structure.slices["period_type"]]
    assert (occurs * structure.slices["hours"]).sum() == pytest.approx(8760)


def test_clustered_days_stay_as_many_and_their_map_can_be_used_again(mapped, tmp_path):
    first = sliced(mapped, CLUSTERED)
    assert len(first.day_map.representatives) == 8
    (tmp_path / "map.json").write_text(first.day_map.to_json())
    again = sliced(mapped, CLUSTERED | {"day_map": tmp_path / "map.json"})
    assert again.slice_of_hour.tolist() == first.slice_of_hour.tolist()


def test_a_divided_season_keeps_the_order_of_time(tmp_path):
    mapped = read_inputs(river_study(tmp_path, SEASONS)).mapped
    time = {"method": "seasons", "seasons": {"cold": [10, 11, 12, 1, 2, 3], "warm": range(4, 10)}}
    structure = sliced(mapped, time | {"brackets": 1})
    assert structure.slices["season"].tolist() == ["cold (1)", "cold (2)", "warm (1)", "warm (2)"]
    middle_of_months = 24 * np.array([320, 60, 120, 210])
    assert structure.slice_of_hour[middle_of_months].tolist() == [0, 1, 2, 3]


def test_a_mapped_river_tells_no_days_apart(tmp_path):
    keys = river_study(tmp_path, SEASONS)
    keys["model"]["capacity_factor"] = {"RIVER": "wind"}
    assert classify_days(read_inputs(keys).mapped) is None


@pytest.mark.slow
@pytest.mark.parametrize("dam", [0, 7])
def test_gas_covers_the_dry_season_less_what_the_dam_holds(tmp_path, dam):
    summary = oi.run(river_study(tmp_path, SEASONS, dam=dam, time=CLUSTERED)).summary
    dry_demand = (1 - WET_SHARE) * 31.536
    assert summary["capacity"]["GAS"] == pytest.approx(1 - dam / dry_demand, rel=2e-3)


@pytest.mark.parametrize("zone", ["Asia/Bangkok", "America/Lima"])
def test_stated_hours_are_on_the_files_own_clock(tmp_path, zone):
    hours = pd.date_range("2021-01-01", periods=240, freq="h", name="time")
    table = pd.DataFrame({"solar": 0.5 * ((hours.hour >= 6) & (hours.hour < 18))}, hours)
    slices = {"wet": {"hours": [6, 18]}, "dry": {"hours": [18, 6]}}
    keys = river_study(tmp_path, slices, 0.5, table=table)
    keys["profiles"] = {"file": keys["profiles"], "zone": zone}
    mapped = read_inputs(keys).mapped
    solar = DataGrid(shape_own_slices(mapped)).dense("CapacityFactor")[0, 3, :, 0]
    assert solar.tolist() == [0.5, 0]
    assert mapped.old.table()["hours"].tolist() == ["06:00 to 18:00", "18:00 to 06:00"]
    assert classify_days(mapped) is None
