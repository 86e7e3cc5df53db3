"""The accounts of a run whose release kept no record. Its folder holds less, in other files."""

from pathlib import Path

import pandas as pd

from ...conversions import GWH_PER_TWH, HOURS_PER_YEAR, MWH_PER_GWH
from ...dataset.dataset import VALUE, Dataset
from ...dataset.grid import DataGrid
from ...dataset.results import read_results
from ...guessing.names import is_backstop
from ...model.earlier_plan import drop_unserved
from ...model.mapped import Mapped
from ...model.network.roles import lay_out_system
from ...model.network.scope import HourlyScope
from ...model.results.accounts import UNSERVED, draw_up_accounts
from ...model.results.sizes import Sizes
from ...model.units import Units, find_units
from ...profiles.record import Record
from ...study.model import ExistingModel
from .tables import ACCOUNTS, read_accounts, read_columns

UNKNOWN_UNITS = Units(1.0, physical=False, money=None)
"""Those of a replay, which has no data to tell them from."""

Tables = dict[str, pd.DataFrame]


def read_system(folder: Path, year: int, is_replayed: bool) -> Tables:
    plan = read_columns(
        folder / "plan.csv", "technology", "capacity_gw", "storage_twh", "output_twh"
    )
    plan = plan.assign(year=year, role="generator", gw=plan["capacity_gw"])
    flows = plan.assign(gwh=GWH_PER_TWH * plan["output_twh"])
    if is_replayed:
        totals = read_columns(folder / "replay" / "by_weather_year.csv", "hours", "unserved").sum()
        yearly = totals * HOURS_PER_YEAR / totals["hours"]
        flows["gwh"] = [yearly.get(f"output:{name}", 0.0) for name in plan["technology"]]
        short = {"year": [year], "role": UNSERVED, "gwh": yearly["unserved"]}
        flows = pd.concat([flows, pd.DataFrame(short)], ignore_index=True)
    stores = plan.assign(
        store=plan["technology"] + " (store)", gwh=GWH_PER_TWH * plan["storage_twh"]
    )
    return _add_investment(folder, {"electricity": flows, "storage": stores})


def read_model(folder: Path, data: Dataset | None, units: Units) -> Tables:
    """Those releases took any model to be in GW, and kept no accounts of one bus."""
    if (folder / "yearly").is_dir() and (data is None or (units.physical and units.gw == 1)):
        accounts = read_accounts(folder, ACCOUNTS.keys() - {"investment"})
        if data is None:  # The unit of an emission was inferred from that of energy.
            accounts["emissions"]["unit"] = ""
        return _add_investment(folder, accounts)
    return _redraw_accounts(folder, data, units) if data else {}


def infer_units(folder: Path, data: Dataset | None) -> Units:
    model = ExistingModel.model_construct(data=folder / "data.txt")
    return find_units(DataGrid(data), model) if data else UNKNOWN_UNITS


def _redraw_accounts(folder: Path, data: Dataset, units: Units) -> Tables:
    """The accounts that a folder lacks, from its data, its results and its replay."""
    system = read_columns(folder / "replay" / "power_system.csv", "technology", "role", "to")
    fuels = set(map(str, data.sets[data.fuel_set]))
    names = [str(name) for name in data.sets["TECHNOLOGY"]]
    model = ExistingModel.model_construct(
        data=folder / "data.txt",
        electricity=sorted(fuels & {node.partition(" in ")[0] for node in system["to"]}),
        backstops=[name for name in names if is_backstop(name)],
    )
    no_hours = Record(pd.DataFrame(index=pd.DatetimeIndex([])))
    layout = lay_out_system(HourlyScope(Mapped(DataGrid(data), model, no_hours, units)))
    results = read_results(folder / "results")
    if (path := folder / "replay" / "activity.csv").exists():
        activity = read_columns(path, "REGION", "TECHNOLOGY", "MODE_OF_OPERATION", "YEAR", VALUE)
        whole = {"MODE_OF_OPERATION": int, "YEAR": int}
        results["TotalAnnualTechnologyActivityByMode"] = activity.astype(whole)
    sizes, unserved = Sizes(layout.mapped.grid, drop_unserved(results)), {}
    if path.exists():
        nodes = read_columns(folder / "replay" / "by_node.csv", "year", "node", "eue_mwh_per_year")
        unserved = (nodes.set_index(["year", "node"])["eue_mwh_per_year"] / MWH_PER_GWH).to_dict()
    accounts = draw_up_accounts(layout, sizes, sizes.activity, unserved)
    return {name: getattr(accounts, name).reset_index() for name in ACCOUNTS}


def _add_investment(folder: Path, accounts: Tables) -> Tables:
    """What the results spend on the power system's plants, lines and stores. A replay has none."""
    flows, spent = accounts["electricity"], []
    own = flows["technology"][~flows["role"].isin(["demand", "backstop", UNSERVED])]
    for result, members, names in (
        ("CapitalInvestment", "TECHNOLOGY", own),
        ("CapitalInvestmentStorage", "STORAGE", accounts["storage"]["store"]),
    ):
        if (path := folder / "results" / f"{result}.csv").exists():
            rows = read_columns(path, "REGION", members, "YEAR", VALUE)
            known = {name.removesuffix(" (store)"): name for name in names}
            placed = zip(rows[members], rows["REGION"], strict=True)
            found = [known.get(f"{name} in {region}", known.get(name)) for name, region in placed]
            spent.append(rows.assign(name=found, year=rows["YEAR"], spent=rows[VALUE]))
    return accounts | ({"investment": pd.concat(spent).dropna(subset="name")} if spent else {})
