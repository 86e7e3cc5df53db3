import os
import subprocess
import sys
import sysconfig

import pandas as pd
import pytest

import osemosys_intermittency as oi


@pytest.mark.slow
def test_the_workflow_gives_what_run_gives_and_repeats_nothing(tmp_path):
    pytest.importorskip("snakemake")
    folder = tmp_path / "mon étude"
    (study,) = oi.init(folder, "snakemake")
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    environment = os.environ | {"PATH": path, "XDG_CACHE_HOME": str(tmp_path / "cache")}

    def snakemake():
        command = [sys.executable, "-m", "snakemake", "-s", folder / "Snakefile", "--cores", "1"]
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True)
        assert done.returncode == 0, done.stderr.decode(errors="replace")
        return done.stdout + done.stderr

    snakemake()
    report = pd.read_csv(folder / "results" / "report.csv", index_col="study").loc["study"]
    summary = oi.run(study).summary
    # The replay burns gas that the slices did not foresee.
    assert report.pop("annual_cost") > summary["annual_cost"]
    assert report.to_dict() == pytest.approx({name: summary[name] for name in report.index})
    assert (folder / "results" / "study" / "replayed" / "report.html").exists()
    assert b"Nothing to be done" in snakemake()
