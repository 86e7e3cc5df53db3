"""Small market studies over a few hours, whose answers can be worked by hand."""

import pandas as pd

import osemosys_intermittency as oi

TWH_PER_GW = 8.76


def study_of(folder, series, generators, storage=None, start="2020-01-01", **keys):
    """`series` has MW, or capacity factors, by the hour."""
    table = pd.DataFrame(series)
    table.insert(0, "time", pd.date_range(start, periods=len(table), freq="h"))
    table.to_csv(folder / "hours.csv", index=False)
    system = {"demand": {"profile": "demand"}, "generators": generators, "storage": storage or {}}
    return {"profiles": folder / "hours.csv", "system": system | keys.pop("system", {}), **keys}


def hours_of(study):
    return oi.market(study).tables["hourly"]
