"""A MUIO case's battery in two technologies, on the way back to MUIO."""

import pytest

import osemosys_intermittency as oi
from osemosys_intermittency.dataset.formats.convert import read_dataset
from tests.dataset.muio.cases import as_zip, case_files, row
from tests.planning.guesses.models import TARGET, assert_optimal, assert_short, study_of

SOLAR = 1 + 1 / 0.9
LEAST_COST = (20 * SOLAR + 1 / 0.9 + 30) * (1 + 1 / 1.1)
"""Each plant lasts a year, and is built in both. Solar gives all it can by day."""
MAPPED = {
    "capacity_factor": {"SOLAR": "solar"},
    "storage_hours": {"BAT_OUT": 12},
    "compare_original": False,
}
TOO_DEAR = {"fuel": "ELC", "hours": 12, "capital_cost": 1e4, "energy_cost": 500, "life": 15}


def paired_case(path):
    """BAT_IN costs 1 a GW and BAT_OUT 30. Only out <= 0.9 x in says that they are a battery."""
    files = case_files({"Base": ["SC_0"]})
    general = files["genData.json"]

    def base(file, code):
        return files[f"{file}.json"][code]["SC_0"]

    general["osy-constraints"][0] |= {"Con": "BATTERY", "CM": ["T_i", "T_o"]}
    base("RYCn", "UCC")[:] = [row(0, ConId="U_0")]
    for key, name, side, capital, weight in (
        ("T_i", "BAT_IN", "IAR", 1, -0.9),
        ("T_o", "BAT_OUT", "OAR", 30, 1),
    ):
        own = {"TechId": key, "Tech": name, "OAR": [], side: ["C_e"]}
        general["osy-tech"].append(general["osy-tech"][0] | own)
        for code in files["RT.json"]:
            base("RT", code)[0][key] = base("RT", code)[0]["T_g"]
        base("RYT", "CC").append(row(capital, TechId=key))
        base("RYTCM", side).append(row(1, TechId=key, CommId="C_e", MoId=1))
        base("RYTCn", "CAM").append(row(weight, TechId=key, ConId="U_0"))
    return as_zip(path, files)


@pytest.mark.slow
@pytest.mark.parametrize("added", [{}, {"FLOW": TOO_DEAR}], ids=["alone", "beside a new store"])
def test_a_paired_battery_survives_the_repaired_case(tmp_path, added):
    case = paired_case(tmp_path / "case.zip")
    result = oi.run(study_of(case, add_storage=added, **MAPPED), tmp_path / "out")
    assert_optimal(result, LEAST_COST, SOLAR=SOLAR, BAT_OUT=1, GAS=0)

    repaired = (tmp_path / "out" / "Isle_repaired.zip").rename(tmp_path / "repaired.zip")
    before = read_dataset("muio", case)
    after = read_dataset("muio", repaired, case_run="Base_repaired")
    assert after.sets["TECHNOLOGY"] == (*before.sets["TECHNOLOGY"], *added)
    assert tuple(after.sets.get("STORAGE", ())) == tuple(added)
    weights = (one.parameters["UDCMultiplierActivity"].rows for one in (before, after))
    assert next(weights).equals(next(weights))

    solved = oi.solve("muio", repaired, case_run="Base_repaired", out=tmp_path / "solved")
    assert solved.objective == pytest.approx(LEAST_COST, rel=1.5e-3)
    study = study_of(repaired, case_run="Base_repaired", **MAPPED)
    replayed = oi.replay(study, results=tmp_path / "solved" / "results")
    assert replayed.summary["capacity"].get("GAS", 0) < 1e-3
    assert_short(replayed, 0, within=2 * TARGET)
    assert_optimal(oi.run(study), LEAST_COST, SOLAR=SOLAR, BAT_OUT=1, GAS=0)
