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

    def start(self, *arguments):
        command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
        command += ["--scheduler-file", "scheduler.json"]
        self.processes.append(subprocess.Popen(command, cwd=self.folder, stderr=subprocess.DEVNULL))

    def add_worker(self):
        self.start("worker", "--nthreads", "1", "--no-nanny", "--local-directory", ".")

    def wait_for(self, workers):
        from distributed import Client

        with Client(scheduler_file=str(self.folder / "scheduler.json"), timeout=60) as client:
            client.wait_for_workers(workers, timeout=60)
        self.address = json.loads((self.folder / "scheduler.json").read_bytes())["address"]


@pytest.fixture(scope="session")
def cluster(tmp_path_factory):
    pytest.importorskip("distributed")
    cluster = Cluster(tmp_path_factory.mktemp("cluster"))
    try:
        cluster.start("scheduler", "--port", "0")
        cluster.add_worker()
        cluster.add_worker()
        cluster.wait_for(2)
        yield cluster
    finally:
        for process in cluster.processes:
            process.kill()
            process.wait()
