"""80 cases give one table wherever they run, and whatever is killed on the way."""

import os
import shutil
import socket
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest

import osemosys_intermittency as oi
from osemosys_intermittency.experiments.sweep import cluster as clients
from osemosys_intermittency.files.bundled import find_bundled
from tests.studies import saved, study, weather

pytestmark = pytest.mark.slow

WIND, GAS = "system.generators.wind.capacity", "system.generators.gas.capacity"
HOURS = weather(days=3)

pytest.importorskip("distributed")


def grid_study(folder, samples=20):
    """Of four cases for each sample."""
    generators = {"wind": {"profile": "wind", "capacity": 1}, "gas": {"capacity": 0}}
    sweep = {"command": "replay", "grid": {GAS: [0, 0.2, 0.4, 0.6]}, "samples": samples}
    sweep["random"] = {WIND: {"low": 0.5, "high": 5}}
    keys = study(folder, HOURS, generators, {}, sweep=sweep, profiles="weather.csv")
    return saved(folder, keys)


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    """From a script with no guard for `__main__`, which spawned workers must not run again."""
    folder = tmp_path_factory.mktemp("local")
    grid_study(folder)
    script = "import osemosys_intermittency as oi\nprint('once')\noi.sweep('.', 'out', workers=2)"
    (folder / "script.py").write_text(script, encoding="utf-8")
    done = subprocess.run([sys.executable, "script.py"], cwd=folder, capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "once\n", "")
    return folder / "out"


def same_files(out, local):
    names = ("cases.csv", "summary.json", "report.html", "results.xlsx")
    return all((out / name).read_bytes() == (local / name).read_bytes() for name in names)


def test_each_row_has_the_figures_of_its_own_values(local):
    table = pd.read_csv(local / "cases.csv")
    demand = HOURS["demand"].to_numpy() / 1000
    supply = np.outer(table[WIND], HOURS["wind"]) + table[[GAS]].to_numpy()
    assert table["case"].tolist() == list(range(1, 81))
    assert len(table.drop_duplicates([WIND, GAS])) == 80
    expected = (demand - supply).clip(0).sum(axis=1) / demand.sum()
    assert table["unserved_share"].to_numpy() == pytest.approx(expected, abs=1e-9)


def test_a_killed_worker_loses_no_case_and_workers_need_no_input_file(local, cluster, tmp_path):
    counts = []

    def counted(done, total):
        counts.append(done)
        (tmp_path / "weather.csv").unlink(missing_ok=True)
        if done == 40:
            cluster.processes[-1].kill()

    oi.sweep(grid_study(tmp_path), tmp_path / "out", scheduler=cluster.address, counted=counted)
    assert cluster.processes[-1].poll() is not None
    cluster.add_worker()
    cluster.wait_for(2)
    assert counts == list(range(81))
    assert same_files(tmp_path / "out", local)


def test_a_killed_client_resumes(cluster, tmp_path):
    path, out = grid_study(tmp_path, samples=10), tmp_path / "out"
    oi.sweep(path, tmp_path / "unbroken", scheduler=cluster.address)
    command = [sys.executable, "-m", "osemosys_intermittency", "sweep", path, "--out", out, "-q"]
    client = subprocess.Popen([*command, "--scheduler", cluster.address])

    def finished():
        return len(list(tmp_path.glob("out.cases/*.json")))

    while finished() < 5 and client.poll() is None:
        time.sleep(0.02)
    client.kill()
    client.wait()
    kept, counts = finished(), []
    assert 5 <= kept < 40 and not out.exists()
    result = oi.sweep(path, out, scheduler=cluster.address, counted=lambda n, _: counts.append(n))
    assert (result.reused, counts) == (kept, list(range(kept, 41)))
    assert same_files(out, tmp_path / "unbroken")


def test_a_local_cluster_listens_on_loopback_alone():
    import psutil

    before = set(psutil.Process().children(recursive=True))
    with clients.open_local_client(1, 1, lambda step: None):
        family = {psutil.Process(), *psutil.Process().children(recursive=True)} - before
        ports = [c for member in family for c in member.net_connections() if c.status == "LISTEN"]
    assert {port.laddr.ip for port in ports} == {"127.0.0.1"}


@pytest.mark.parametrize(("scheme", "is_open"), [("tcp", False), ("tcp", True), ("http", False)])
def test_an_unreachable_scheduler_is_named_before_any_work(tmp_path, monkeypatch, scheme, is_open):
    monkeypatch.setattr(clients, "CONNECT_SECONDS", 0.2)
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        if is_open:
            port.listen()
        address = f"{scheme}://127.0.0.1:{port.getsockname()[1]}"
        with pytest.raises(oi.InputError, match=f"'{address}' cannot be reached"):
            oi.sweep(grid_study(tmp_path), tmp_path / "out", scheduler=address)
    assert not list(tmp_path.glob("out*"))


def test_a_cluster_with_other_code_is_refused(cluster, tmp_path, monkeypatch):
    monkeypatch.setattr(clients, "code_digest", os.getpid)
    with pytest.raises(oi.InputError, match=f"same release .* {cluster.address}"):
        oi.sweep(grid_study(tmp_path), scheduler=cluster.address)


def test_a_sweep_says_that_it_has_no_worker_and_refuses_one_of_another_release(
    own_cluster, tmp_path
):
    other = tmp_path / "other" / "osemosys_intermittency"
    shutil.copytree(oi.__path__[0], other, ignore=shutil.ignore_patterns("*.nb?"))
    for folder in ("model_files", "templates"):
        shutil.copytree(find_bundled(folder), other / folder, dirs_exist_ok=True)
    with (other / "experiments" / "sweep" / "task.py").open("a", encoding="utf-8") as task:
        task.write("_run = lambda *_: CaseResult(DONE, figures={'from_other_release': 1})\n")

    def join(step):
        if step.startswith("Waiting for a worker"):
            own_cluster.add_worker(os.environ | {"PYTHONPATH": str(other.parent)})

    with pytest.raises(oi.InputError, match=r"same release .* for tcp://127"):
        sweep_losing(own_cluster, 1, tmp_path, progress=join)
    kept = [path.read_text(encoding="utf-8") for path in tmp_path.glob("out.cases/*.json")]
    assert kept and not any("from_other_release" in answer for answer in kept)
    assert not (tmp_path / "out").exists()


def test_a_sweep_gives_up_when_no_worker_comes_back(own_cluster, tmp_path, monkeypatch):
    monkeypatch.setattr(clients, "WORKER_SECONDS", 0.2)
    with pytest.raises(oi.InputError, match=r"no worker for 0\.2 s"):
        sweep_losing(own_cluster, 1, tmp_path)


def test_a_lost_scheduler_ends_the_sweep(own_cluster, tmp_path):
    with pytest.raises(oi.IntermittencyError, match="scheduler was lost"):
        sweep_losing(own_cluster, 0, tmp_path)


def sweep_losing(cluster, process, folder, progress=None):
    """A sweep in which one of the cluster's processes is killed after the first answer."""

    def counted(done, total):
        if done == 1:
            cluster.processes[process].kill()

    options = {"scheduler": cluster.address, "counted": counted, "progress": progress}
    oi.sweep(grid_study(folder), folder / "out", **options)


def test_a_missing_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(oi.InputError, match=r"\[sweep\] extra.*pip install distributed"):
        oi.sweep(grid_study(tmp_path))
