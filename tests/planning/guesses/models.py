"""Small models in GW, PJ, MUSD and Mt, whose slices are exactly the hours of their weather.

A model is a list of parts. A part has the rows of parameters, without region and year.
"""

import re
from collections import defaultdict

import numpy as np
import pandas as pd
import pytest
import yaml

from osemosys_intermittency.dataset.standard import known_definitions

PJ = 31.536
"""In a GW for a year."""
TARGET = 1e-4
DAY_AND_NIGHT = {"DAY": (0.5, 1, 1), "NIGHT": (0.5, 1, 2)}
SEASONS = {
    "WD": (91 / 365, 1, 1),
    "WN": (91 / 365, 1, 2),
    "SD": (91.5 / 365, 2, 1),
    "SN": (91.5 / 365, 2, 2),
}
"""Each slice's share of the year, season and bracket. Summer is April to September."""
SUN, SEASONAL_SUN = {"DAY": 0.5, "NIGHT": 0}, {"WD": 0.2, "WN": 0, "SD": 0.8, "SN": 0}
BREEZE = {"DAY": 0.25, "NIGHT": 0.25}
GUSTS = (0, 0.1, 0.3, 0.6)
"""The wind of successive hours, whose mean is that of `BREEZE`."""

# The powers of the units of power, energy, money and emissions in each parameter.
DIMENSIONS = {
    (1, 0, 0, 0): "ResidualCapacity TotalAnnualMaxCapacity TotalAnnualMaxCapacityInvestment "
    "TotalAnnualMinCapacity TotalAnnualMinCapacityInvestment",
    (0, 1, 0, 0): "SpecifiedAnnualDemand AccumulatedAnnualDemand ResidualStorageCapacity "
    "StorageMaxChargeRate StorageMaxDischargeRate TechnologyActivityByModeUpperLimit "
    "TotalTechnologyAnnualActivityUpperLimit TotalTechnologyModelPeriodActivityUpperLimit "
    "TotalTechnologyAnnualActivityLowerLimit TotalTechnologyModelPeriodActivityLowerLimit",
    (0, 0, 0, 1): "AnnualEmissionLimit ModelPeriodEmissionLimit AnnualExogenousEmission "
    "ModelPeriodExogenousEmission",
    (-1, 1, 0, 0): "CapacityToActivityUnit",
    (-1, 0, 1, 0): "CapitalCost FixedCost",
    (0, -1, 1, 0): "VariableCost CapitalCostStorage",
    (0, -1, 0, 1): "EmissionActivityRatio",
    (0, 0, 1, -1): "EmissionsPenalty",
}


def in_units(rows, power=1, energy=1, money=1, emissions=1):
    """The same rows in other units. A `power` of 1000 turns GW into MW. -1 stays "no limit"."""
    factors = {
        name: float(np.prod(np.float_power([power, energy, money, emissions], powers)))
        for powers, names in DIMENSIONS.items()
        for name in names.split()
    }
    return {
        name: [(*key, v if v == -1 else v * factors.get(name, 1)) for *key, v in given]
        for name, given in rows.items()
    }


def plant(name, capital=0, running=0, *, gives="ELC", takes=None, factors=None, gw=None, co2=0):
    """A technology that lasts 25 years. With `gw`, so much exists and no more may be built."""
    return {
        "CapacityToActivityUnit": [(name, PJ)],
        "OperationalLife": [(name, 25)],
        "CapitalCost": [(name, capital)],
        "VariableCost": [(name, 1, running)],
        "OutputActivityRatio": [(name, gives, 1, 1)] if gives else [],
        "InputActivityRatio": [(name, takes, 1, 1)] if takes else [],
        "EmissionActivityRatio": [(name, "CO2", 1, co2)] if co2 else [],
        "CapacityFactor": [(name, *pair) for pair in (factors or {}).items()],
        "ResidualCapacity": [(name, gw or 0)],
        "TotalAnnualMaxCapacityInvestment": [(name, -1 if gw is None else 0)],
    }


def battery(name, capital, per_pj):
    """A lossless technology that empties the store CELLS in mode 1, and fills it in mode 2."""
    return plant(name, capital) | {
        "InputActivityRatio": [(name, "ELC", 2, 1)],
        "TechnologyFromStorage": [(name, "CELLS", 1, 1)],
        "TechnologyToStorage": [(name, "CELLS", 2, 1)],
        "CapitalCostStorage": [("CELLS", per_pj)],
        "OperationalLifeStorage": [("CELLS", 25)],
        "ResidualStorageCapacity": [("CELLS", 0)],
        "StorageMaxChargeRate": [("CELLS", 9999999)],
        "StorageMaxDischargeRate": [("CELLS", 9999999)],
    }


def demand(fuel="ELC", gw=1, slices=DAY_AND_NIGHT):
    """The same in every slice."""
    return {
        "SpecifiedAnnualDemand": [(fuel, gw * PJ)],
        "SpecifiedDemandProfile": [(fuel, name, own[0]) for name, own in slices.items()],
    }


def yearly_demand(fuel, gw):
    return {"AccumulatedAnnualDemand": [(fuel, gw * PJ)]}


def cost(capital, running):
    """What a model of one year counts, at 5%, for an investment and for a year's running costs."""
    salvage = 1 - 0.05 / (1.05**25 - 1)
    return capital * (1 - salvage / 1.05) + running / 1.05**0.5


def weather(days=2):
    """A flat demand, sun from 6:00 to 18:00, and gusts. A whole year has the sun of `SEASONS`."""
    time = pd.date_range("2019-01-01", periods=24 * days, freq="h", name="time")
    height = np.where(time.month.isin(range(4, 10)), 0.8, 0.2) if days == 365 else 0.5
    solar = height * time.hour.isin(range(6, 18))
    return pd.DataFrame({"demand": 1000, "solar": solar, "wind": np.resize(GUSTS, len(time))}, time)


def write_data(folder, parts, slices=DAY_AND_NIGHT, years=(2030,), units=None, more=""):
    """A datafile with just the parameters that the parts have, and `more` as it is."""
    rows, sets = defaultdict(list), defaultdict(dict)
    for name, (share, *place) in slices.items():
        rows["YearSplit"].append((name, share))
        if place:
            rows["Conversionls"].append((name, place[0], 1))
            rows["Conversionld"].append((name, 1, 1))
            rows["Conversionlh"].append((name, place[1], 1))
            rows["DaySplit"] = [(1, 0.5 / 365), (2, 0.5 / 365)]
    for name, given in (item for part in parts for item in part.items() if item[1]):
        rows[name] += given
    lines = []
    for name, given in in_units(rows, **(units or {})).items():
        known = known_definitions()[name]
        region = ["R"] * ("REGION" in known.indices)
        ends = [[year] for year in years] if "YEAR" in known.indices else [[]]
        full = [[*region, *key, *end, value] for *key, value in given for end in ends]
        for row in full:
            for index, member in zip(known.indices, row, strict=False):
                sets[index][member] = None
        text = "\n".join(" ".join(map(str, row)) for row in full)
        lines.append(f"param {name} default {known.default} :=\n{text};")
    heads = [f"set {name} := {' '.join(map(str, own))};" for name, own in sets.items()]
    (folder / "data.txt").write_text("\n".join([*heads, *lines, more, "end;\n"]), "utf-8")
    return folder / "data.txt"


def write_weather(folder, hours=None):
    (weather() if hours is None else hours).to_csv(folder / "hours.csv")
    return folder / "hours.csv"


def study_of(data, hours=None, target=TARGET, **keys):
    """ELC follows the demand and PV the sun, unless `keys` say otherwise."""
    model = {"data": data, "demand": {"ELC": "demand"}, "capacity_factor": {"PV": "solar"}} | keys
    study = {"profiles": write_weather(data.parent, hours), "model": model}
    return study if target is None else study | {"reliability": {"max_unserved_share": target}}


def on_the_record_alone(study):
    """A study of `init` with only the hours of its record, so that arithmetic has its plan."""
    keys = yaml.safe_load(study.read_text(encoding="utf-8"))
    del keys["reliability"]["unseen_weather"]
    keys.pop("outages", None)
    keys.pop("operation", None)
    study.write_text(yaml.safe_dump(keys, sort_keys=False), encoding="utf-8")
    return study


def write_plan(folder, stores=None, **capacities):
    """Result files with what is built in 2030."""
    (results := folder / "plan").mkdir()
    tables = {"NewCapacity": ("TECHNOLOGY", capacities), "NewStorageCapacity": ("STORAGE", stores)}
    for name, (index, built) in tables.items():
        if built:
            table = {"REGION": "R", index: list(built), "YEAR": 2030, "VALUE": list(built.values())}
            pd.DataFrame(table).to_csv(results / f"{name}.csv", index=False)
    return results


def activity(result, technology):
    rows = result.replay["activity"]
    return rows.loc[rows["TECHNOLOGY"] == technology, "VALUE"].sum()


def told(result):
    return " ".join(str(result).split())


def sentences_on(result, name):
    """What the verdict says of a name. The table of the plan has no sentences."""
    paragraphs = (" ".join(one.split()) for one in re.split(r"\n\s*\n", str(result)))
    sentences = (one for text in paragraphs for one in re.split(r"(?<=\.) ", text))
    return " ".join(one for one in sentences if one.endswith(".") and name in one)


def assert_guessed(result, pattern):
    """A guess with this name is in the summary, and in the verdict."""
    found = [guess for guess in result.summary["guesses"] if re.search(pattern, guess)]
    assert found
    assert all(" ".join(guess.split()) in told(result) for guess in found)


def assert_optimal(result, least_cost, rel=1.5e-3, **capacities):
    """The plan is the one worked out by hand, within the default gap and what the target saves."""
    summary = result.summary
    assert summary["replayed_cost"] == pytest.approx(least_cost, rel=rel)
    found = {name: summary["capacity"].get(name, 0) for name in capacities}
    nothing = 2e-3 * max(capacities.values(), default=0)
    assert found == pytest.approx(capacities, rel=0.01, abs=nothing)
    assert summary["lower_bound"] <= least_cost * (1 + 1e-5)
    assert -1e-5 <= summary["gap"] <= 1e-3
    assert summary["status"] == "target_met"
    assert summary["largest_violation"] <= 1e-4


def assert_short(result, share, within=2e-4):
    """So much goes unserved in a dispatch that keeps the model's rows."""
    assert result.summary["unserved_share"] == pytest.approx(share, abs=within)
    assert result.summary["largest_violation"] <= 1e-4


def assert_missed(result, share, within=2e-4):
    assert_short(result, share, within)
    assert result.summary["status"] == "target_missed"
    assert "meets its target" not in told(result)
