"""The examples that the docs showed at commit 7ed671a keep working, just as they were written."""

import shlex
import shutil
from pathlib import Path

import pytest
import yaml
from click.testing import CliRunner
from pydantic import ValidationError

from osemosys_intermittency.cli.main import main
from osemosys_intermittency.study.market import MarketStudy
from osemosys_intermittency.study.pathway import PathwayStudy
from osemosys_intermittency.study.schema import ModelStudy, Study
from osemosys_intermittency.study.sweep import SweepKey
from tests.dataset.muio.cases import as_zip, case_files
from tests.studies import weather

STORED = Path(__file__).with_name("7ed671a")
MODEL = Path(__file__).with_name("version_1") / "model"

RUN = {
    "init example --template model": "example/study.yaml",
    "solve datafile example/data.txt --out original": "original/results/NewCapacity.csv",
    "replay example/study.yaml --results original --out checked": "checked/replay/by_year.csv",
    "run example/study.yaml --out repaired": "repaired/report.html",
    "init my-study --from example/data.txt --profiles example/hours.csv": "my-study/study.yaml",
    "solve datafile Baseline.txt --model-file my_model.txt --out out": "out/results/Demand.csv",
    "inject my_model.txt model.txt": "model.txt",
    "convert muio csv case.zip data --case-run Baseline": "data/CapitalCost.csv",
    "solve muio case.zip --case-run Baseline --out out": "out/summary.json",
    "compare study.yaml --out compared": "compared/structures.csv",
    "profiles load.csv ninja_wind.csv ninja_pv.csv --out hours.csv --plot hours.html": "hours.html",
    "init my-market --template market": "my-market/study.yaml",
    "init my-pathway --template pathway": "my-pathway/study.yaml",
    "init my-sweep --template sweep": "my-sweep/study.yaml",
    "init my-workflow --template snakemake": "my-workflow/Snakefile",
    "init paper --template paper": "paper/int_scl.yaml",
}
"""Each command, and a file that it writes."""

TAKEN = [
    "run --out out",
    "market my-market/study.yaml --out out",
    "market my-model --results plan --year 2030 --out out",
    "pathway my-pathway --out out",
    "sweep my-sweep/study.yaml --out out --scheduler tcp://127.0.0.1:8786",
    "profiles hours.csv --generate 40 --seed 1 --save-parameters model.json --out generated.csv",
    "profiles load.csv weather.csv --capacity-factors --out hours.csv --plot hours.html",
    "results cbc csv model.sol results datafile data.txt config.yaml",
    "results glpk csv model.sol results csv data config.yaml --glpk_model m --write_defaults",
    "validate csv data config.yaml --validate_config names.yaml",
    "viz res excel data.xlsx system.png config.yaml",
    "setup csv data --overwrite",
]
"""These are slow or need other programs, and their own tests run them. Here they are only read."""


def test_the_python_example(tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.chdir(tmp_path)
    names = {}
    exec((STORED / "examples" / "python.txt").read_text(encoding="utf-8"), names)
    assert names["repaired"].summary["status"] == "target_met"
    assert len(names["swept"].table) == 3 and names["problems"]


def test_the_commands(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(MODEL / "data.txt", "Baseline.txt")
    shutil.copy(MODEL / "out" / "model.txt", "my_model.txt")
    as_zip(tmp_path / "case.zip", case_files({"Baseline": ["SC_0"]}))
    for name, column in (("load", "demand"), ("ninja_wind", "wind"), ("ninja_pv", "solar")):
        weather(days=4)[column].to_csv(f"{name}.csv")
    study = yaml.safe_load((STORED / "system" / "study.yaml").read_bytes())
    study |= {"profiles": str(MODEL / "hours.csv"), "compare": {"structures": ["seasons"]}}
    Path("study.yaml").write_text(yaml.safe_dump(study), encoding="utf-8")

    for line, written in RUN.items():
        result = CliRunner().invoke(main, shlex.split(line), catch_exceptions=False)
        assert (result.exit_code, Path(written).exists()) == (0, True), f"{line}\n{result.output}"
        if line.startswith("init example"):  # A smaller model stands in, for speed.
            for name in ("study.yaml", "data.txt", "hours.csv"):
                shutil.copy(MODEL / name, "example")


@pytest.mark.parametrize("line", TAKEN)
def test_the_other_commands_are_still_taken(line):
    name, *arguments = line.split()
    with main.commands[name].make_context(name, arguments) as context:
        assert context.params and not context.args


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
