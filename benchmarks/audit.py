"""Check a run's folder by arithmetic alone. Nothing here imports the package.

    python benchmarks/audit.py OUT

Every hour in replay/hours_YEAR.csv is checked for its balances, bounds and store levels, every year
of replay/activity.csv for the model's limits, and summary.json for its cost. Each figure printed is
the worst excess found, as a share of the year's demand or of the limit. The package's own
certificate checks a plan in memory, and this checks the files that were written.
"""

import json
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

MODE = ["REGION", "TECHNOLOGY", "MODE_OF_OPERATION", "YEAR"]
PLANT = ["REGION", "TECHNOLOGY", "YEAR"]


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.config = yaml.safe_load((path / "data" / "config.yaml").read_text(encoding="utf-8"))
        self.table = cache(self._table)
        self.years = sorted(map(int, self.table("data/YEAR")["VALUE"]))
        self.activity = self.table("replay/activity")

    def _table(self, name: str) -> pd.DataFrame:
        table = pd.read_csv(self.path / f"{name}.csv", dtype=str, keep_default_na=False)
        table = table.rename(columns={"COMMODITY": "FUEL"})
        return table.astype({"VALUE": float}) if len(table.columns) > 1 else table

    def has(self, name: str) -> bool:
        return name in self.config

    def at(self, name: str, places: pd.DataFrame, otherwise: float = 0.0) -> np.ndarray:
        """A parameter at each row of `places`."""
        if not self.has(name):
            return np.full(len(places), otherwise)
        table = self.table(f"data/{name}")
        keys = list(table.columns[:-1])
        found = places[keys].merge(table, how="left", on=keys)["VALUE"]
        return found.fillna(self.config[name].get("default", otherwise)).to_numpy(float)

    def every(self, *sets: str) -> pd.DataFrame:
        members = [self.table(f"data/{name}")["VALUE"] for name in sets]
        return pd.MultiIndex.from_product(members, names=sets).to_frame(index=False)

    def standing(self, of: str, built: str, life: str, residual: str) -> pd.DataFrame:
        places = self.every("REGION", of, "YEAR")
        new = places.merge(self.table(f"results/{built}"), how="left").fillna({"VALUE": 0.0})
        added, lives = new["VALUE"].to_numpy(), self.at(life, places)
        years = self.table("data/YEAR")["VALUE"].astype(int).to_numpy()
        age = np.subtract.outer(years, years)
        serves = (age >= 0) & (age < lives[:: len(self.years), None, None])
        total = np.einsum("pyv,pv->py", serves, added.reshape(-1, len(self.years))).ravel()
        return places.assign(new=added, size=total + self.at(residual, places), life=lives)

    def emissions(self) -> pd.DataFrame:
        both = self.activity.merge(self.table("data/EmissionActivityRatio"), on=MODE)
        both = both.assign(VALUE=both["VALUE_x"] * both["VALUE_y"])
        return both.groupby(["REGION", "EMISSION", "YEAR"], as_index=False)["VALUE"].sum()


def excess(taken: np.ndarray, limit: np.ndarray) -> float:
    return float(((taken - limit) / np.maximum(limit, 1.0))[limit >= 0].max(initial=0))


def audit_years(folder: Folder, plants: pd.DataFrame) -> dict[str, float]:
    at, totals = folder.at, folder.activity.groupby(PLANT, as_index=False)["VALUE"].sum()
    yearly = plants.merge(totals, how="left").fillna({"VALUE": 0.0})
    done, period = yearly["VALUE"].to_numpy(), yearly.groupby(PLANT[:2], as_index=False).sum()
    slices = plants[PLANT].merge(folder.table("data/YearSplit"))
    slices["VALUE"] *= at("CapacityFactor", slices, 1.0)
    factor = plants[PLANT].merge(slices.groupby(PLANT, as_index=False)["VALUE"].sum())["VALUE"]
    possible = factor * plants["size"] * at("CapacityToActivityUnit", plants, 1.0)
    emitted = folder.emissions()
    in_all = emitted.groupby(["REGION", "EMISSION"], as_index=False)["VALUE"].sum()
    lower = at("TotalTechnologyAnnualActivityLowerLimit", yearly)
    by_period = period["VALUE"].to_numpy()
    return {
        "activity": max(
            excess(done, at("TotalTechnologyAnnualActivityUpperLimit", yearly, -1)),
            excess(lower, done),
            excess(by_period, at("TotalTechnologyModelPeriodActivityUpperLimit", period, -1)),
            excess(at("TotalTechnologyModelPeriodActivityLowerLimit", period), by_period),
        ),
        "availability": excess(done, possible.to_numpy() * at("AvailabilityFactor", plants, 1.0)),
        "capacity": max(
            excess(plants["size"].to_numpy(), at("TotalAnnualMaxCapacity", plants, -1)),
            excess(plants["new"].to_numpy(), at("TotalAnnualMaxCapacityInvestment", plants, -1)),
        ),
        "emissions": max(
            excess(
                emitted["VALUE"].to_numpy() + at("AnnualExogenousEmission", emitted),
                at("AnnualEmissionLimit", emitted, -1),
            ),
            excess(
                in_all["VALUE"].to_numpy() + at("ModelPeriodExogenousEmission", in_all),
                at("ModelPeriodEmissionLimit", in_all, -1),
            ),
        ),
    }


def audit_hours(
    folder: Folder, plants: pd.DataFrame, stores: pd.DataFrame, path: Path
) -> dict[str, float]:
    year, hours = path.stem.removeprefix("hours_"), pd.read_csv(path, index_col=0)

    def columns(kind: str, *names: str) -> tuple[pd.DataFrame, np.ndarray]:
        own = [name for name in hours if name.startswith(f"{kind}:")]
        places = pd.DataFrame([name.split(":")[1:] for name in own], columns=names, dtype=str)
        return places.assign(YEAR=year), hours[own].to_numpy().T

    modes, rates = columns("activity", *MODE[:3])
    wanted, demand = columns("demand", "REGION", "FUEL")
    scale, worst = demand.mean(axis=1).sum(), {"balance": 0.0, "bounds": 0.0, "levels": 0.0}
    yearly = modes.merge(folder.activity, how="left").fillna({"VALUE": 0.0})["VALUE"]
    apart = np.abs(rates.mean(axis=1) - yearly).max()
    unsaid = np.abs(demand.mean(axis=1) - folder.at("SpecifiedAnnualDemand", wanted)).max()
    worst |= {"totals": apart / scale, "demand": unsaid / scale}

    for fuel in columns("price", "REGION", "FUEL")[0]["FUEL"].unique():
        places = modes.assign(FUEL=fuel)
        net = folder.at("OutputActivityRatio", places) - folder.at("InputActivityRatio", places)
        given = {
            kind: hours.filter(regex=f"^{kind}:[^:]*:{fuel}$") for kind in ("demand", "unserved")
        }
        lacking = given["demand"].sum(axis=1) - given["unserved"].sum(axis=1) - net @ rates
        worst["balance"] = max(worst["balance"], lacking.max() / scale)
    roles = pd.read_csv(path.with_name("power_system.csv"))
    end_uses = set(roles.loc[roles["role"] == "demand of another sector", "technology"])
    for (region, name), rows in modes.groupby(PLANT[:2]).indices.items():
        if name in end_uses:  # Its capacity limits its mean, which audit_years checks.
            continue
        plant = plants.query("REGION == @region and TECHNOLOGY == @name and YEAR == @year")
        slices = plant.merge(folder.table("data/YearSplit"))
        factor = hours.get(f"capacity_factor:{region}:{name}")
        if factor is None:
            factor = folder.at("CapacityFactor", slices, 1.0).max()
        most = (
            factor * plant["size"].item() * folder.at("CapacityToActivityUnit", plant, 1.0).item()
        )
        worst["bounds"] = max(worst["bounds"], np.max(rates[rows].sum(axis=0) - most) / scale)
    named, levels = columns("level", "REGION", "STORAGE")
    for (_, store), level in zip(named.merge(stores).iterrows(), levels, strict=True):
        places = modes.assign(STORAGE=store["STORAGE"])
        net = folder.at("TechnologyToStorage", places) - folder.at("TechnologyFromStorage", places)
        gained = (net * (modes["REGION"] == store["REGION"])).to_numpy() @ rates / 8760
        least = folder.at("MinStorageCharge", store.to_frame().T).item() * store["size"]
        beyond = max(level.max() - store["size"], least - level.min())
        slip = np.abs(level - np.roll(level, 1) - gained).mean()
        worst["levels"] = max(worst["levels"], max(beyond, slip) * 8760 / scale)
    return worst


def present_cost(folder: Folder, plants: pd.DataFrame, stores: pd.DataFrame) -> float:
    """By the equations of Howells et al. (2011), on the replay's activities."""
    at, first, last = folder.at, folder.years[0], folder.years[-1]

    def discount(places: pd.DataFrame, rate: np.ndarray, within: float) -> np.ndarray:
        return (1 + rate) ** (first - places["YEAR"].astype(int).to_numpy() - within)

    def capital(places: pd.DataFrame, cost: np.ndarray, rate: np.ndarray) -> float:
        left, life = last + 1 - places["YEAR"].astype(int).to_numpy(), places["life"].clip(lower=1)
        sinking = 1 - ((1 + rate) ** left - 1) / ((1 + rate) ** life - 1)
        share = np.where(at("DepreciationMethod", places, 1) == 2, 1 - left / life, sinking)
        salvage = share * (life > left) * (1 + rate) ** (first - last - 1)
        return float((cost * places["new"] * (discount(places, rate, 0) - salvage)).sum())

    def running(places: pd.DataFrame, name: str, amounts: pd.Series) -> float:
        weights = at(name, places) * discount(places, at("DiscountRate", places), 0.5)
        return float(weights @ amounts)

    financing = at("CapitalRecoveryFactor", plants, 1.0) * at("PvAnnuity", plants, 1.0)
    of_stores = "DiscountRateStorage" if folder.has("DiscountRateStorage") else "DiscountRate"
    emitted = folder.emissions()
    return (
        capital(plants, at("CapitalCost", plants) * financing, at("DiscountRate", plants))
        + capital(stores, at("CapitalCostStorage", stores), at(of_stores, stores))
        + running(plants, "FixedCost", plants["size"])
        + running(folder.activity, "VariableCost", folder.activity["VALUE"])
        + running(emitted, "EmissionsPenalty", emitted["VALUE"])
    )


def audit(path: Path) -> dict[str, float]:
    folder = Folder(path)
    plants = folder.standing("TECHNOLOGY", "NewCapacity", "OperationalLife", "ResidualCapacity")
    stores = folder.standing(
        "STORAGE", "NewStorageCapacity", "OperationalLifeStorage", "ResidualStorageCapacity"
    )
    worst = audit_years(folder, plants)
    for hours in sorted((path / "replay").glob("hours_*.csv")):
        found = audit_hours(folder, plants, stores, hours)
        worst |= {name: max(value, worst.get(name, 0.0)) for name, value in found.items()}
    stated = json.loads((path / "summary.json").read_bytes())["replayed_cost"]
    return worst | {"cost": abs(present_cost(folder, plants, stores) / stated - 1)}


if __name__ == "__main__":
    print(", ".join(f"{name} {value:.1e}" for name, value in audit(Path(sys.argv[1])).items()))
