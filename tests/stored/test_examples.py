"""The examples that the docs showed at commit 7ed671a keep working, just as they were written."""

import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest
import yaml
from click.testing import CliRunner
from pydantic import ValidationError

import osemosys_intermittency as oi
from osemosys_intermittency.cli.main import main
from osemosys_intermittency.study.market import MarketStudy
from osemosys_intermittency.study.pathway import PathwayStudy
from osemosys_intermittency.study.schema import ModelStudy, Study
from osemosys_intermittency.study.sweep import SweepKey
from tests.dataset.muio.cases import as_zip, case_files
from tests.studies import weather
from tests.sweep.conftest import running_cluster

STORED = Path(__file__).with_name("7ed671a")
MODEL = Path(__file__).with_name("version_1") / "model"

EXAMPLES = {
    "readme": {"run --out out": "out/report.html"},
    "tutorial": {
        "init example --template model": "example/study.yaml",
        "solve datafile example/data.txt --out original": "original/results/NewCapacity.csv",
        "replay example/study.yaml --results original --out checked": "checked/replay/by_year.csv",
        "run example/study.yaml --out repaired": "repaired/report.html",
        "init my-study --from example/data.txt --profiles example/hours.csv": "my-study/study.yaml",
    },
    "model files": {
        "solve datafile data.txt --model-file my_model.txt --out out": "out/results/Demand.csv",
        "inject my_model.txt model.txt": "model.txt",
    },
    "muio": {
        "convert muio csv case.zip converted --case-run Baseline": "converted/CapitalCost.csv",
        "solve muio case.zip --case-run Baseline --out out": "out/summary.json",
    },
    "time structures": {"compare study.yaml --out compared": "compared/structures.csv"},
    "paper": {
        "init paper --template paper": "paper/study.yaml",
        "run paper/int_scl.yaml --out staggered": "staggered/plan.csv",
    },
    "hourly data": {
        "profiles load.csv wind.csv pv.csv --out hours.csv --plot hours.html": "hours.html",
        "profiles hours.csv --generate 40 --seed 1 --save-parameters model.json "
        "--out generated.csv": "model.json",
    },
    "weather": {
        "profiles load.csv weather.csv --capacity-factors --out hours.csv "
        "--plot hours.html": "hours.csv"
    },
    "market": {
        "init my-market --template market": "my-market/study.yaml",
        "market my-market/study.yaml --out out": "out/generation.csv",
    },
    "pathway": {
        "init my-pathway --template pathway": "my-pathway/study.yaml",
        "pathway my-pathway --out out": "out/years.csv",
    },
    "simulations of a model": {
        "init my-model --template model": "my-model/study.yaml",
        "run my-model --out plan": "plan/plan.csv",
        "market my-model --results plan --year 2030 --out out": "out/generation.csv",
        "pathway my-model --out out": "out/years.csv",
    },
    "sweep": {
        "init my-sweep --template sweep": "my-sweep/study.yaml",
        "sweep my-sweep/study.yaml --out out --scheduler SCHEDULER": "out/cases.csv",
    },
    "workflow": {"init my-workflow --template snakemake": "my-workflow/Snakefile"},
    "cbc": {"results cbc csv cbc.sol results datafile data.txt config.yaml": "results/Demand.csv"},
    "glpk": {
        "results glpk csv glpk.sol results csv data config.yaml --glpk_model model.glp "
        "--write_defaults": "results/Demand.csv"
    },
    "otoole": {
        "validate csv data config.yaml --validate_config names.yaml": "data",
        "setup csv blank --overwrite": "blank/YearSplit.csv",
    },
    "graphviz": {
        "convert csv excel data data.xlsx config.yaml": "data.xlsx",
        "viz res excel data.xlsx system.png config.yaml": "system.png",
    },
}
"""Each page's commands, and a file that each writes. Only the names of inputs differ."""
NEEDS = {"cbc": ["glpsol", "cbc"], "glpk": ["glpsol"], "graphviz": ["dot"]}

SMALLER = {
    "my-market": lambda keys: keys["sensitivity"].update(draws=4),
    "my-pathway": lambda keys: keys["pathway"].update(scenarios={"tax": {"carbon_tax": 30}}),
    "my-sweep": lambda keys: keys["sweep"].update(grid={"profiles.generated.seed": [1, 2]}),
}


def write_inputs(example):
    shutil.copy(MODEL / "data.txt", "data.txt")
    shutil.copy(MODEL / "out" / "model.txt", "my_model.txt")
    oi.convert("datafile", "csv", "data.txt", "data")
    shutil.copy("data/config.yaml", "config.yaml")
    Path("names.yaml").write_text("codes: {}\nschema: {}\n", encoding="utf-8")
    as_zip(Path("case.zip"), case_files({"Baseline": ["SC_0"]}))
    study = yaml.safe_load((STORED / "system" / "study.yaml").read_bytes())
    study |= {"profiles": str(MODEL / "hours.csv"), "compare": {"structures": ["seasons"]}}
    Path("study.yaml").write_text(yaml.safe_dump(study), encoding="utf-8")
    if example in ("hourly data", "weather"):
        write_downloads()
    if example in ("cbc", "glpk"):
        oi.solve("datafile", "data.txt", out="solved")
        files = "-m solved/model.txt -d solved/data.txt --wlp model.lp --wglp model.glp -w glpk.sol"
        subprocess.run(["glpsol", *files.split()], check=True)
    if example == "cbc":
        subprocess.run(["cbc", "model.lp", "solve", "-solu", "cbc.sol"], check=True)


def write_downloads():
    hours = weather(days=365)
    for name, column in (("load", "demand"), ("wind", "wind"), ("pv", "solar")):
        hours[column].to_csv(f"{name}.csv")
    light, speed = 800 * hours["solar"], 3 + 8 * hours["wind"]
    table = pd.DataFrame({"shortwave_radiation (W/m²)": light, "wind_speed_100m (m/s)": speed})
    place = "latitude,longitude,elevation,utc_offset_seconds,timezone\n0,0,10,0,GMT\n\n"
    Path("weather.csv").write_text(place + table.to_csv(lineterminator="\n"), encoding="utf-8")


def shrink(folder):
    """A smaller model, or fewer cases, stand in for a template's."""
    if folder in ("example", "my-model"):
        for name in ("study.yaml", "data.txt", "hours.csv"):
            shutil.copy(MODEL / name, folder)
    elif folder in SMALLER:
        study = Path(folder, "study.yaml")
        SMALLER[folder](keys := yaml.safe_load(study.read_bytes()))
        study.write_text(yaml.safe_dump(keys), encoding="utf-8")


@pytest.fixture
def scheduler(tmp_path_factory):
    for cluster in running_cluster(tmp_path_factory.mktemp("cluster"), workers=1):
        yield cluster.address


@pytest.mark.slow
@pytest.mark.parametrize("example", EXAMPLES)
def test_the_commands(example, tmp_path, monkeypatch, request):
    if absent := [program for program in NEEDS.get(example, ()) if not shutil.which(program)]:
        pytest.skip(f"{absent[0]} is not installed")
    monkeypatch.chdir(tmp_path)
    write_inputs(example)
    for line, written in EXAMPLES[example].items():
        words = [
            request.getfixturevalue("scheduler") if w == "SCHEDULER" else w for w in line.split()
        ]
        result = CliRunner().invoke(main, words, catch_exceptions=False)
        assert (result.exit_code, Path(written).exists()) == (0, True), f"{line}\n{result.output}"
        if words[0] == "init":
            shrink(words[1])


@pytest.mark.slow
def test_the_python_example(tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.chdir(tmp_path)
    names = {}
    exec((STORED / "examples" / "python.txt").read_text(encoding="utf-8"), names)
    assert names["repaired"].summary["status"] == "target_met"
    assert len(names["swept"].table) == 3 and names["problems"]


def test_the_keys_of_a_study_are_still_known():
    """Each example is a part of a study, so keys may be missing. None may be unknown or wrong."""

    def list_faults(schema, part):
        try:
            schema.model_validate(part, context={"folder": STORED})
        except ValidationError as failure:
            return [one for one in failure.errors() if one["type"] != "missing"]
        return []

    parts = list(yaml.safe_load_all((STORED / "examples" / "keys.yaml").read_bytes()))
    schemas = Study, ModelStudy, MarketStudy, PathwayStudy, SweepKey
    assert len(parts) > 20
    for part in parts:
        assert min((list_faults(schema, part) for schema in schemas), key=len) == []
