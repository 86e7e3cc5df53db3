"""A small national model in GW and PJ, with two zones, a dam, a factory and backstops."""

from collections import defaultdict

import pandas as pd

from osemosys_intermittency.dataset.dataset import Dataset
from osemosys_intermittency.dataset.formats.folder_writer import write_folder
from osemosys_intermittency.dataset.standard import complete, parameter
from tests.studies import weather

YEARS = (2030, 2031, 2032)
SLICES = {"WD": 0.25, "WN": 0.25, "SD": 0.25, "SN": 0.25}


def national():
    rows = defaultdict(list)

    def yearly(name, *key, value, region=("R",)):
        rows[name] += [(*region, *key, year, value) for year in YEARS]

    def technology(name, gives=None, takes=None, capital=0, variable=0, mode=1, unit=31.536):
        if mode == 1:
            rows["CapacityToActivityUnit"].append(("R", name, unit))
            rows["OperationalLife"].append(("R", name, 20))
            yearly("CapitalCost", name, value=capital)
        yearly("VariableCost", name, mode, value=variable)
        for ratios, table in ((gives, "OutputActivityRatio"), (takes, "InputActivityRatio")):
            for fuel, ratio in (ratios or {}).items():
                yearly(table, name, fuel, mode, value=ratio)

    technology("MINE", {"GAS": 1}, variable=12, unit=1)
    technology("CCGT", {"ELC_NORTH": 1}, {"GAS": 2}, capital=900)
    technology("WIND", {"ELC_NORTH": 1}, capital=1100)
    technology("PV", {"ELC_SOUTH": 1}, capital=500)
    technology("LINE", {"ELC_SOUTH": 0.9}, {"ELC_NORTH": 1}, capital=300)
    technology("LINE", {"ELC_NORTH": 0.9}, {"ELC_SOUTH": 1}, mode=2)
    technology("RIVER", unit=1)
    technology("TURBINE", {"ELC_SOUTH": 1}, capital=400)
    technology("FACTORY", {"STEEL": 1}, {"ELC_NORTH": 0.5}, capital=30, unit=1)
    technology("BACKSTOP", {"ELC_SOUTH": 1}, variable=1e5)
    rows["TechnologyToStorage"].append(("R", "RIVER", "DAM", 1, 1))
    rows["TechnologyFromStorage"].append(("R", "TURBINE", "DAM", 1, 1))
    rows["StorageMaxChargeRate"].append(("R", "DAM", 999))
    rows["StorageMaxDischargeRate"].append(("R", "DAM", 999))
    rows["OperationalLifeStorage"].append(("R", "DAM", 50))
    yearly("ResidualStorageCapacity", "DAM", value=0.005)
    yearly("CapitalCostStorage", "DAM", value=8000)
    yearly("TotalAnnualMaxCapacity", "RIVER", value=2)
    yearly("ResidualCapacity", "CCGT", value=0.2)
    yearly("EmissionActivityRatio", "CCGT", "CO2", 1, value=0.1)
    yearly("AccumulatedAnnualDemand", "STEEL", value=4)
    for fuel, demand in (("ELC_NORTH", 20), ("ELC_SOUTH", 10)):
        rows["SpecifiedAnnualDemand"] += [("R", fuel, y, demand + y - 2030) for y in YEARS]
    for n, (name, share) in enumerate(SLICES.items()):
        yearly("YearSplit", name, value=share, region=())
        yearly("CapacityFactor", "PV", name, value=[0.3, 0, 0.5, 0][n])
        yearly("CapacityFactor", "WIND", name, value=0.4)
        yearly("CapacityFactor", "RIVER", name, value=[1, 1, 0.5, 0.5][n])
        for fuel in ("ELC_NORTH", "ELC_SOUTH"):
            yearly("SpecifiedDemandProfile", fuel, name, value=[0.3, 0.25, 0.25, 0.2][n])
        rows["Conversionls"].append((name, n // 2 + 1, 1))
        rows["Conversionld"].append((name, 1, 1))
        rows["Conversionlh"].append((name, n % 2 + 1, 1))
    sets = {
        "REGION": ("R",),
        "YEAR": YEARS,
        "TECHNOLOGY": tuple(name for _, name, _ in rows["OperationalLife"]),
        "FUEL": ("GAS", "ELC_NORTH", "ELC_SOUTH", "STEEL"),
        "EMISSION": ("CO2",),
        "STORAGE": ("DAM",),
        "MODE_OF_OPERATION": (1, 2),
        "TIMESLICE": tuple(SLICES),
        "SEASON": (1, 2),
        "DAYTYPE": (1,),
        "DAILYTIMEBRACKET": (1, 2),
    }
    return complete(Dataset(sets, {name: parameter(name, given) for name, given in rows.items()}))


def both_seasons(days):
    """Weather on either side of 16 April, where the model's summer begins."""
    return weather(days=days, start=pd.Timestamp("2021-04-16") - pd.Timedelta(days=days // 2))


def model_study(folder, dataset=None, table=None, model=None, **keys):
    (weather(days=40) if table is None else table).to_csv(folder / "weather.csv")
    (folder / "model").mkdir(exist_ok=True)
    write_folder(dataset or national(), folder / "model")
    mapping = {
        "data": str(folder / "model"),
        "demand": {"ELC_*": "demand"},
        "capacity_factor": {"WIND": "wind", "PV": "solar"},
        "backstops": ["BACK*"],
    }
    return {"profiles": str(folder / "weather.csv"), "model": mapping | (model or {}), **keys}
