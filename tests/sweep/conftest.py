"""A scheduler and two workers, started as a user starts them, on loopback alone."""

import json
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path

import pytest

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@dataclass
class Cluster:
    folder: Path
    address: str = ""
    processes: list = field(default_factory=list)

    def start(self, *arguments, env=None):
        command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
        command += ["--scheduler-file", "scheduler.json"]
        process = subprocess.Popen(command, cwd=self.folder, env=env, stderr=subprocess.DEVNULL)
        self.processes.append(process)

    def add_worker(self, env=None):
        self.start("worker", "--nthreads", "1", "--no-nanny", "--local-directory", ".", env=env)

    def wait_for(self, workers):
        from distributed import Client

        with Client(scheduler_file=str(self.folder / "scheduler.json"), timeout=60) as client:
            client.wait_for_workers(workers, timeout=60)
        self.address = json.loads((self.folder / "scheduler.json").read_bytes())["address"]


def running_cluster(folder, workers):
    pytest.importorskip("distributed")
    cluster = Cluster(folder)
    try:
        cluster.start("scheduler", "--port", "0")
        for _ in range(workers):
            cluster.add_worker()
        cluster.wait_for(workers)
        yield cluster
    finally:
        for process in cluster.processes:
            process.kill()
            process.wait()


@pytest.fixture(scope="session")
def cluster(tmp_path_factory):
    yield from running_cluster(tmp_path_factory.mktemp("cluster"), workers=2)


@pytest.fixture
def own_cluster(tmp_path_factory):
    """With one worker, for a test that spoils it."""
    yield from running_cluster(tmp_path_factory.mktemp("cluster"), workers=1)
