"""Small studies on made-up weather."""

import numpy as np
import pandas as pd
import yaml

from osemosys_intermittency.profiles.record import Record
from tests.hourly_lp import hourly_lp

SOLAR = {"profile": "solar", "capital_cost": 800, "fixed_cost": 10, "life": 25}
WIND = {"profile": "wind", "capital_cost": 1400, "fixed_cost": 30, "life": 25}
GAS = {"capital_cost": 900, "fixed_cost": 20, "variable_cost": 200, "life": 30}
BATTERY = {"energy_cost": 150, "fixed_cost": 10, "efficiency": 0.9, "hours": 4, "life": 15}
HYDROGEN = {"capital_cost": 1500, "energy_cost": 2, "efficiency": 0.4, "hours": 100, "life": 25}


def weather(days=20, seed=0, start="2021-03-22", noon=12, hours=None):
    """Demand in MW around 1000, a sun that is up for 12 hours, and wind that comes in spells."""
    rng = np.random.default_rng(seed)
    time = pd.date_range(start, periods=hours or days * 24, freq="h", name="time")
    angle = (time.hour.to_numpy() + 0.5 - noon) * np.pi / 12
    day = np.arange(len(time)) // 24
    spells = np.interp(np.arange(len(time)) / 36, np.arange(len(time)), rng.random(len(time)))
    columns = {
        "demand": 1000 + 150 * np.cos(angle - 1) + rng.normal(0, 30, len(time)),
        "wind": spells**2,
        "solar": np.cos(angle).clip(0) * rng.uniform(0.3, 0.9, day[-1] + 1)[day],
    }
    return pd.DataFrame(columns, time).round(5)


def record(**options):
    return Record(weather(**options))


def study(folder, table=None, generators=None, storage=None, **keys):
    """The keys of a study whose weather is saved in `folder`."""
    path = folder / "weather.csv"
    (weather() if table is None else table).to_csv(path)
    system = {
        "demand": {"profile": "demand"},
        "generators": generators or {"solar": SOLAR, "wind": WIND},
        "storage": {"battery": BATTERY} if storage is None else storage,
    }
    return {"profiles": str(path), "system": system, **keys}


def saved(folder, keys):
    path = folder / "study.yaml"
    path.write_text(yaml.safe_dump(keys, sort_keys=False, allow_unicode=True), encoding="utf-8")
    return path


def hourly_optimum(keys, table, capacity=None):
    """The least objective over all hours, in MUSD; None if no plan, or not this one, suffices."""
    system, reliability = keys["system"], keys.get("reliability", {})
    rate = system.get("discount_rate", 0.05)

    def unit(name, given):
        life = given.get("life", 1)
        annuity = rate / (1 - (1 + rate) ** -life) if rate else 1 / life
        capital = given.get("capital_cost", 0) + given.get("energy_cost", 0) * given.get("hours", 0)
        fixed = capacity[name] if capacity else given.get("capacity")
        return given | {
            "price": capital * annuity / (1 + rate)
            + given.get("fixed_cost", 0) / (1 + rate) ** 0.5,
            "cost": given.get("variable_cost", 0) * 8.76 / len(table) / (1 + rate) ** 0.5,
            "size": (0, given.get("max_capacity")) if fixed is None else (fixed, fixed),
        }

    generators = [
        unit(name, given) | {"availability": given.get("availability", 1) * _factor(given, table)}
        for name, given in system["generators"].items()
    ]
    stores = [unit(name, given) for name, given in system["storage"].items()]
    demand = table["demand"].to_numpy() / 1000
    years = table.index.year * bool(reliability.get("each_year"))
    spans = [np.flatnonzero(years == year) for year in set(years)]
    share = reliability.get("max_unserved_share", 0)
    return hourly_lp(demand, generators, stores, [(s, share * demand[s].sum()) for s in spans])


def _factor(generator, table):
    return table[generator["profile"]].to_numpy() if "profile" in generator else np.ones(len(table))
