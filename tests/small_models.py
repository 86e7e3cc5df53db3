"""Small OSeMOSYS models in GW and TWh, on one time slice, whose answers can be worked by hand."""

from collections import defaultdict

from osemosys_intermittency.dataset.dataset import Dataset
from osemosys_intermittency.dataset.formats.datafile_writer import format_datafile_text
from osemosys_intermittency.dataset.formats.folder_writer import write_folder
from osemosys_intermittency.dataset.standard import complete, known_definitions, with_rows
from tests.studies import weather

YEARS = (2030, 2031, 2032)
STEADY = weather(days=4).assign(demand=1000, wind=0.4)
DEMAND = {"SpecifiedAnnualDemand": [("ELC", 8.76)], "SpecifiedDemandProfile": [("ELC", "ALL", 1)]}


def plant(name, gw=0, cost=0, co2=0, burns=None, makes="ELC", capital=None):
    """With no `capital` cost, no more of it may be built."""
    return {
        "OutputActivityRatio": [(name, makes, 1, 1)],
        "InputActivityRatio": [(name, fuel, 1, ratio) for fuel, ratio in (burns or {}).items()],
        "EmissionActivityRatio": [(name, "CO2", 1, co2)],
        "VariableCost": [(name, 1, cost)],
        "ResidualCapacity": [(name, gw)],
        "CapitalCost": [(name, capital or 0)],
        "TotalAnnualMaxCapacityInvestment": [(name, 0 if capital is None else -1)],
    }


def supply(name, makes, cost=0, co2=0, burns=None, most=-1):
    """Outside the power sector, with capacity that is free."""
    limit = {"TotalTechnologyAnnualActivityUpperLimit": [(name, most)]}
    return plant(name, 0, cost, co2, burns, makes, capital=0) | limit


def battery(name, gw, gwh, efficiency=1):
    return plant(name, gw) | {
        "InputActivityRatio": [(name, "ELC", 2, 1 / efficiency)],
        "TechnologyFromStorage": [(name, "CELLS", 1, 1)],
        "TechnologyToStorage": [(name, "CELLS", 2, 1)],
        "ResidualStorageCapacity": [("CELLS", gwh / 1000)],
        "CapitalCostStorage": [("CELLS", 1e9)],
        "OperationalLifeStorage": [("CELLS", 25)],
        "StorageMaxChargeRate": [("CELLS", 99999)],
        "StorageMaxDischargeRate": [("CELLS", 99999)],
    }


def model_study(folder, *parts, table=STEADY, datafile=False, **keys):
    """Each part has rows without region and year. A tuple of values is one for each year.

    A `datafile` is read several times as fast as a folder.
    """
    rows, members = defaultdict(list), defaultdict(dict)
    for name, given in (item for part in (DEMAND, *parts) for item in part.items()):
        indices = known_definitions()[name].indices
        for *place, value in given:
            for index, member in zip(indices[1:], place, strict=False):
                members[index][member] = None
            values = value if isinstance(value, tuple) else [value] * len(YEARS)
            by_year = zip(YEARS, values, strict=True) if "YEAR" in indices else [(value,)]
            rows[name] += [("R", *place, *end) for end in by_year]
    sets = {index: tuple(found) for index, found in members.items()}
    sets |= {"REGION": ("R",), "YEAR": YEARS, "MODE_OF_OPERATION": (1, 2)}
    rows["YearSplit"] = [("ALL", year, 1) for year in YEARS]
    rows["CapacityToActivityUnit"] = [("R", name, 8.76) for name in sets["TECHNOLOGY"]]
    rows["OperationalLife"] = [("R", name, 25) for name in sets["TECHNOLOGY"]]
    dataset, data = complete(with_rows(Dataset(sets, {}), rows)), folder / "data"
    if datafile:
        (data := folder / "data.txt").write_text(format_datafile_text(dataset), encoding="utf-8")
    else:
        write_folder(dataset, data)
    table.to_csv(folder / "weather.csv")
    model = {"data": data, "demand": {"ELC": "demand"}}
    if "WIND" in sets["TECHNOLOGY"]:
        model["capacity_factor"] = {"WIND": "wind"}
    return {"profiles": folder / "weather.csv", "model": model, **keys}
