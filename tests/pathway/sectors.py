"""Small pathway studies on made-up weather."""

from osemosys_intermittency.simulation.pathway.inputs import read_pathway
from osemosys_intermittency.simulation.pathway.job import build_operator
from osemosys_intermittency.simulation.pathway.simulation import simulate
from osemosys_intermittency.study.pathway import Scenario
from tests.studies import BATTERY, SOLAR, WIND, study

COAL = {"capital_cost": 2000, "fixed_cost": 40, "variable_cost": 20, "life": 40}
GAS = {"capital_cost": 1000, "fixed_cost": 20, "variable_cost": 45, "life": 30}
PEAKER = {"capital_cost": 500, "fixed_cost": 10, "variable_cost": 90, "life": 20}
MIXED = {"coal": COAL, "gas": GAS, "peaker": PEAKER, "wind": WIND, "solar": SOLAR}
EMITTING = {
    "coal": {"existing": 0.8, "emissions": 0.9, "construction_years": 4},
    "gas": {"existing": 0.3, "emissions": 0.4, "construction_years": 2},
    "peaker": {"existing": 0.4, "emissions": 0.6},
}
QUICK = {"last_year": 2040, "shares": [0, 0.1, 0.3, 0.6, 1, 2, 4], "scenarios": {"plain": {}}}


def keys(folder, plant=None, storage=None, table=None, **pathway):
    """By default, emitting plant with wind, solar and a battery, for 21 years."""
    if plant is None:
        plant, pathway = MIXED, {"generators": EMITTING} | pathway
        storage = {"battery": BATTERY} if storage is None else storage
    return study(folder, table, plant, storage or {}, pathway=QUICK | pathway)


def operator(study_keys, storage=True):
    inputs = read_pathway(study_keys)
    return build_operator(inputs.sector, inputs.shares, storage)


def run(study_keys, **scenario):
    return simulate(operator(study_keys, scenario.get("storage", True)), Scenario(**scenario))
