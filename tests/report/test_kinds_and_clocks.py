from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest

import osemosys_intermittency as oi
from osemosys_intermittency.model.plant_kinds import name_plant
from osemosys_intermittency.model.read import read_inputs
from osemosys_intermittency.profiles.clock import Clock
from osemosys_intermittency.profiles.record import Record
from osemosys_intermittency.report.plan.kinds import find_kinds
from osemosys_intermittency.report.plan.local_time import find_local_time
from tests.planning.model.models import model_study
from tests.studies import study, weather

PLANTS = {
    "Coal": ["PWRCCSTHACE01 COATHA", "SECOCSPN2 SECO", "PWRCOA001NGA", "Lignite"],
    "Gas": ["NGCC GAS", "PWRCCGSOM01", "SENGCSPN2 SENG", "PWRNGS001 PWRWAT NGS"],
    "Oil": ["OCGT DIESEL", "PWROHC002 HFO", "PPFOB001", "SEHFCCPH2 SEHF", "GENSET GASOLINE"],
    "Hydrogen": ["CCGT H2", "TURBINE HYDROGEN"],
    "Nuclear": ["SENUG2PH3 SEUR", "PWRURNTHACE01 URNINT"],
    "Biomass and waste": ["SEBMCSPN2 SEBM", "PWRBIO001CEN PEL", "ENGINE BIOGAS", "SEWSCHPH2"],
    "Geothermal": ["PPGEO001 E1GEO", "SEGOCVPH2 SEGO"],
    "Hydro": ["PPHDAM001 E1WAT", "SEHYDMPH2", "PWRHYDGEOXX01 HYDGEOXX", "HYDRO"],
    "Solar": ["PPPVD002 E1SOL", "SESOUTPH2", "PWRCSP002 SOL", "PWRSPVGEOXX01 SPVGEOXX"],
    "Wind": ["PWRWONTHACE01 WONTHACE", "PPWNT001 E1WIN", "SEWIONPH3"],
    "Offshore wind": ["PWRWOFTHACE01 WOFTHACE", "SEWIOFPN2", "PWRWND002 WND"],
    "Imports": ["PWRTRNIMP"],
    "Backstop": ["PWRBST000NOR"],
    None: ["PWRCOGTHACE01 COGTHA", "X1"],
}


@pytest.mark.parametrize("kind", PLANTS)
def test_a_plant_is_told_by_its_fuel_and_its_name(kind):
    found = {given: name_plant(given.split()[0], given.split()[1:]) for given in PLANTS[kind]}
    assert found == dict.fromkeys(PLANTS[kind], kind)


def test_a_dam_is_no_battery(tmp_path):
    assert find_kinds(read_inputs(model_study(tmp_path))).of == {
        "CCGT": "Gas",
        "WIND": "Wind",
        "PV": "Solar",
        "TURBINE": "Reservoir hydro",
        "DAM (store)": "Reservoir hydro",
        "RIVER": "Reservoir hydro",
        "BACKSTOP": "Backstop",
    }


def sunny(noon, clock=None):
    time = pd.date_range("2021-07-01", periods=48, freq="h")
    sun = np.cos(2 * np.pi * (time.hour.to_numpy() + 0.5 - noon) / 24).clip(min=0)
    return Record(pd.DataFrame({"solar": sun}, time), clock=clock)


@pytest.mark.parametrize(
    ("record", "hours_ahead"),
    [
        (sunny(12), 0),
        (sunny(13), 0),
        (sunny(5), 7),
        (sunny(20, Clock("UTC")), -8),
        (sunny(0), 12),
        (sunny(12, Clock("Europe/Madrid", ZoneInfo("Europe/Madrid"))), 2),
    ],
)
def test_local_time_is_the_files_own_or_else_the_suns(record, hours_ahead):
    ahead = find_local_time(record).convert(record.time) - record.time
    assert set(ahead) == {pd.Timedelta(hours=hours_ahead)}


def test_a_shortage_is_dated_as_the_file_dates_it(tmp_path):
    """02:00 on 2 January in Bangkok is the evening of the 1st in UTC."""
    table = weather(days=4, start="2021-01-01").assign(demand=1000.0, wind=1.0)
    table.loc["2021-01-02 02:00", "wind"] = 0
    keys = study(tmp_path, table, {"wind": {"profile": "wind", "capacity": 1.0}}, {})
    oi.replay(keys | {"profiles": {"file": keys["profiles"], "zone": "UTC+7"}}, tmp_path / "out")
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "<td>2 January 2021</td>" in page
    assert "Hours are in local time, UTC+7." in page
