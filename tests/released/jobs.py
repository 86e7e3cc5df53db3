"""Small jobs that between them give every kind of released result, by the public functions alone.

Each takes the folder to write. The released code runs them too, so they use nothing newer.
"""

from pathlib import Path

import osemosys_intermittency as oi

STORED = Path(__file__).resolve().parents[1] / "stored" / "version_1"
MODEL_FOLDER = STORED / "model"
HOURS = MODEL_FOLDER / "hours.csv"
TWO_YEARS = Path(__file__).with_name("two_years.csv")
"""Made-up weather for the last five days of 2020 and the first five of 2021."""

GENERATORS = {
    "solar": {"profile": "solar", "capital_cost": 800, "fixed_cost": 10, "life": 25},
    "wind": {"profile": "wind", "capital_cost": 1400, "fixed_cost": 30, "life": 25},
    "gas": {"capital_cost": 900, "fixed_cost": 20, "variable_cost": 200, "life": 30},
}
BATTERY = {"energy_cost": 150, "fixed_cost": 10, "efficiency": 0.9, "hours": 4, "life": 15}
SEASONS = {"time": {"method": "seasons"}}
CLUSTERS = {"time": {"method": "clustered-days", "days": 3, "brackets": 2}}
TARGET = {"reliability": {"max_unserved_share": 0.001, "compare_targets": [0.02]}}


def system(capacity=None, storage=True, **keys):
    def size(name, given):
        return given | ({"capacity": capacity[name]} if capacity else {})

    parts = {
        "demand": {"profile": "demand"},
        "generators": {name: size(name, given) for name, given in GENERATORS.items()},
        "storage": {"battery": size("battery", BATTERY)} if storage else {},
    }
    return {"profiles": str(TWO_YEARS), "system": parts, **keys}


def model(**keys):
    mapping = {
        "data": str(MODEL_FOLDER / "data.txt"),
        "demand": {"ELC_*": "demand"},
        "capacity_factor": {"WIND": "wind", "PV": "solar"},
        "backstops": ["BACK*"],
    }
    return {"profiles": str(HOURS), "model": mapping, **keys}


def outages(plant, credited, **settings):
    failures = {plant: {"rate": 0.05, "unit_size": 0.1}}
    return {"outages": {"technologies": failures, **settings}, "capacity_credit": [credited]}


def market():
    generators = {
        "wind": {"capacity": 0.6, "profile": "wind", "output": "wind_mw"},
        "coal": {"capacity": 0.7, "variable_cost": 35, "output": "coal_mw"},
        "gas": {"capacity": 1.2, "variable_cost": 55, "output": "gas_mw"},
    }
    storage = {"pumped": {"capacity": 0.1, "hours": 8, "efficiency": 0.7}}
    low, high = ({"correction": {"wind": factor}} for factor in (0.9, 1.1))
    return {
        "profiles": str(STORED / "calibration" / "hours.csv"),
        "system": {"demand": {"profile": "demand"}, "generators": generators, "storage": storage},
        "scenarios": {"more wind": {2023: {"capacity": {"wind": 2}}}},
        "sensitivity": {"low": low, "high": high, "draws": 4},
    }


def pathway():
    settings = {
        "last_year": 2023,
        "shares": [0, 1, 2, 4],
        "generators": {"gas": {"existing": 1.4, "emissions": 0.4}, "wind": {"existing": 0.3}},
        "scenarios": {"tax": {"carbon_tax": 30, "replay_years": [2023]}},
    }
    return system(pathway=settings, profiles={"generated": {"years": 1}})


def profiles(out):
    out.mkdir()
    record = oi.init(out.with_name("record"))[0].with_name("generated_weather.csv")
    files = {"plot": out / "page.html", "save_parameters": out / "parameters.json"}
    return oi.profiles(record, out / "hours.csv", generate=1, zone="UTC", **files)


FLEET = {"solar": 1.5, "wind": 1.5, "gas": 0.5, "battery": 0.3}
PLAN = MODEL_FOLDER / "out"
COMPARED = {"compare": {"structures": ["seasons", CLUSTERS["time"]]}}
GRID = {"sweep": {"grid": {"system.storage.battery.energy_cost": [80]}}}

JOBS = {
    "slice system": lambda out: oi.slice(system(**CLUSTERS), out),
    "slice model": lambda out: oi.slice(model(**CLUSTERS), out),
    "run system": lambda out: oi.run(system(**SEASONS), out),
    "run system, repaired": lambda out: oi.run(system(**TARGET, test_years=[2021]), out),
    "run system, repaired on its slices": lambda out: oi.run(system(**TARGET, **CLUSTERS), out),
    "run system, outages": lambda out: oi.run(
        system(**TARGET, **outages("gas", "wind", samples=10)), out
    ),
    "run model": lambda out: oi.run(model(**SEASONS), out),
    "run model, repaired": lambda out: oi.run(model(**TARGET), out),
    "run model, repaired on its slices": lambda out: oi.run(model(**TARGET, **CLUSTERS), out),
    "run model, outages": lambda out: oi.run(
        model(**SEASONS, **outages("CCGT", "WIND", samples=4)), out
    ),
    "replay system": lambda out: oi.replay(system(FLEET, **SEASONS), out),
    "replay system, paper's rule": lambda out: oi.replay(
        system(FLEET, replay={"rule": "paper", "start": "empty"}, test_years=[2021]), out
    ),
    "replay system, exact outages": lambda out: oi.replay(
        system(FLEET, storage=False, **outages("gas", "wind", method="exact")), out
    ),
    "replay model": lambda out: oi.replay(model(**SEASONS), out, results=PLAN),
    "compare system": lambda out: oi.compare(system(**COMPARED), out, each_year=True),
    "compare model": lambda out: oi.compare(
        model(compare={"structures": ["original", "seasons"]}), out
    ),
    "sweep": lambda out: oi.sweep(system(**SEASONS, **GRID), out, workers=1),
    "market": lambda out: oi.market(market(), out),
    "pathway": lambda out: oi.pathway(pathway(), out),
    "profiles": profiles,
    "solve": lambda out: oi.solve("datafile", MODEL_FOLDER / "data.txt", out=out),
    "convert": lambda out: oi.convert("datafile", "datapackage", MODEL_FOLDER / "data.txt", out),
    "inject": lambda out: oi.inject(PLAN / "model.txt", out),
    **{
        f"init {name}": lambda out, name=name: oi.init(out, name)
        for name in ("example", "paper", "market", "pathway", "sweep", "snakemake")
    },
}

ONE_ANSWER = ("run system", "replay system", "replay system, exact outages", "solve")
"""The jobs whose figures are held too, and with them their units. No loop or sample moves them."""
