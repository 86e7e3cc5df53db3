"""A small MUIO case, written out as MUIO's own JSON, and MUIO's generator to check against."""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest

from osemosys_intermittency.dataset.formats.convert import read_dataset
from osemosys_intermittency.dataset.grid import DataGrid

YEARS = ["2030", "2031"]
SCENARIOS = {"SC_0": "Base", "SC_a": "DearGas", "SC_b": "CheapGas"}
RUNS = {"Base": ["SC_0"], "Dear": ["SC_0", "SC_b", "SC_a"], "Cheap": ["SC_0", "SC_a", "SC_b"]}
TECHNOLOGIES = {"T_g": "GAS", "T_s": "SOLAR"}


def general():
    lists = {key: [] for key in ("IAR", "EAR", "INCR", "ITCR", "TG")}
    return {
        "osy-version": "5.0",
        "osy-casename": "Isle",
        "osy-mo": "1",
        "osy-years": YEARS,
        "osy-tech": [
            {"TechId": k, "Tech": v, "OAR": ["C_e"], "CapUnitId": "GW", "ActUnitId": "PJ"} | lists
            for k, v in TECHNOLOGIES.items()
        ],
        "osy-comm": [{"CommId": "C_e", "Comm": "ELC"}],
        "osy-emis": [{"EmisId": "E_0", "Emis": "CO2"}],
        "osy-stg": [],
        "osy-constraints": [{"ConId": "U_0", "Con": "SOLAR_CAP", "Tag": 0, "CM": ["T_s"]}],
        "osy-ts": [
            {"TsId": "L_d", "Ts": "DAY", "SE": "SE_0", "DT": "DT_0", "DTB": "B_d"},
            {"TsId": "L_n", "Ts": "NIGHT", "SE": "SE_0", "DT": "DT_0", "DTB": "B_n"},
        ],
        "osy-se": [{"SeId": "SE_0", "Se": "1"}],
        "osy-dt": [{"DtId": "DT_0", "Dt": "1"}],
        "osy-dtb": [{"DtbId": "B_d", "Dtb": "1"}, {"DtbId": "B_n", "Dtb": "2"}],
        "osy-scenarios": [{"ScenarioId": k, "Scenario": v} for k, v in SCENARIOS.items()],
    }


def row(value, **ids):
    return ids | dict.fromkeys(YEARS, value)


def base_values():
    """A flat demand of 1 GW. Gas runs at 10, and solar gives 1 by day and is capped at 0.5 GW."""

    def each(gas, solar, **ids):
        return [row(gas, TechId="T_g", **ids), row(solar, TechId="T_s", **ids)]

    def across(value):
        return [dict.fromkeys(TECHNOLOGIES, value)]

    nothing = ("COTU", "TAL", "TAMinCI", "TAMinC", "RC", "FC")
    return {
        "R": {"DR": [{"value": 0.1}]},
        "RT": {
            **{"TMPAU": across(999999), "TMPAL": across(0), "OL": across(1)},
            **{"CAU": across(31.536), "DRI": across(0.1)},
        },
        "RE": {"MPEL": [{"E_0": 999999}]},
        "RS": {"SLS": [{}], "OLS": [{}]},
        "RTSM": {"TTS": [], "TFS": []},
        "RYTs": {"YS": [row(0.5, TsId=one) for one in ("L_d", "L_n")]},
        "RYDtb": {"DS": [row(0.00137, DtbId=one) for one in ("B_d", "B_n")]},
        "RYSeDt": {"DIDT": [row(1, SeId="SE_0", DtId="DT_0")]},
        "RYT": {code: each(0, 0) for code in nothing}
        | {code: each(999999, 999999) for code in ("TAU", "TAMaxCI", "TAMaxC")}
        | {"CC": each(50, 20), "AF": each(1, 1)},
        "RYTM": {code: each(0, 0, MoId=1) for code in ("TAIML", "TADML", "TAMLL")}
        | {"TAMUL": each(99999, 99999, MoId=1), "VC": each(10, 0, MoId=1)},
        "RYTC": {"ITCR": [], "INCR": []},
        # The input is of a fuel that the plant no longer lists, and so does not count.
        "RYTCM": {"OAR": each(1, 1, CommId="C_e", MoId=1), "IAR": each(3, 3, CommId="C_e", MoId=1)},
        "RYTEM": {"EAR": [], "EACR": []},
        "RYTTs": {"CF": each(1, 1, TsId="L_d") + each(1, 0, TsId="L_n")},
        "RYS": {"MSC": [], "RSC": [], "CCS": []},
        "RYC": {"SAD": [row(31.536, CommId="C_e")], "AAD": [row(0, CommId="C_e")]},
        "RYCTs": {"SDP": [row(0.5, CommId="C_e", TsId=one) for one in ("L_d", "L_n")]},
        "RYE": {"EP": [row(0, EmisId="E_0")], "AEL": [row(999999, EmisId="E_0")]},
        "RYCn": {"UCC": [row(0.5, ConId="U_0")]},
        "RYTCn": {
            code: [row(int(code == "CCM"), TechId="T_s", ConId="U_0")]
            for code in ("CAM", "CNCM", "CCM")
        },
    }


def case_files(runs=RUNS):
    """DearGas costs 20 in both years. CheapGas costs 5, but says so only for 2031."""

    def blank(rows):
        return [{k: v if k.endswith("Id") else None for k, v in one.items()} for one in rows]

    files = {
        f"{stem}.json": {
            code: {one: rows if one == "SC_0" else blank(rows) for one in SCENARIOS}
            for code, rows in tables.items()
        }
        for stem, tables in base_values().items()
    }
    costs = files["RYTM.json"]["VC"]
    costs["SC_a"][0] |= row(20)
    costs["SC_b"][0]["2031"] = 5
    cases = [
        {
            "Case": name,
            "Scenarios": [
                {"ScenarioId": one, "Scenario": SCENARIOS[one], "Active": one in active}
                for one in dict.fromkeys([*active, *SCENARIOS])
            ],
        }
        for name, active in runs.items()
    ]
    return files | {"genData.json": general(), "view/resData.json": {"osy-cases": cases}}


def as_zip(path, files=None, prefix="WebAPP/DataStorage/Isle/"):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in (files or case_files()).items():
            archive.writestr(prefix + name, json.dumps(content))
    return path


_GENERATE = """
import os, sys
from Classes.Case.DataFileClass import DataFile
case, run, out = sys.argv[1:]
folder = f"WebAPP/DataStorage/{case}/res/{run}"
os.makedirs(folder, exist_ok=True)
generator = DataFile(case)
generator.generateDatafile(run)
generator.preprocessData(folder + "/data.txt", out)
"""


def by_muio(backup, run, folder):
    """The data that MUIO's own generator writes for a run."""
    if not (source := os.environ.get("OSEMOSYS_MUIO")):
        pytest.skip("OSEMOSYS_MUIO does not name a checkout of MUIO 5.4")
    storage = folder / "WebAPP" / "DataStorage"
    shutil.copytree(Path(source, "WebAPP", "DataStorage"), storage, dirs_exist_ok=True)
    with zipfile.ZipFile(backup) as archive:
        first = Path(next(name for name in archive.namelist() if name.endswith("genData.json")))
        archive.extractall(folder if first.parts[0] == "WebAPP" else storage)
    command = [sys.executable, "-B", "-c", _GENERATE, first.parent.name, run, "muio.txt"]
    path = {"PYTHONPATH": str(Path(source, "API"))}
    subprocess.run(command, cwd=folder, env=os.environ | path, check=True)
    return read_dataset("datafile", folder / "muio.txt")


def assert_same_data(ours, theirs):
    assert {k: set(v) for k, v in ours.sets.items()} == {k: set(v) for k, v in theirs.sets.items()}
    assert ours.parameters.keys() == theirs.parameters.keys()
    one, other = DataGrid(ours), DataGrid(theirs.changed(sets=ours.sets))
    for name in ours.parameters:
        np.testing.assert_array_equal(one.dense(name), other.dense(name), name)
