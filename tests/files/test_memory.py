"""The memory that a process may use, in the layouts of control groups that are met."""

import psutil
import pytest

from osemosys_intermittency.files import memory

NO_LIMIT = 9223372036854771712


@pytest.mark.parametrize(
    ("own", "files", "expected"),
    [
        pytest.param("0::/", {"memory.max": 5000}, 5000, id="container"),
        pytest.param(
            "4:memory:/docker/abc\n3:cpu,cpuacct:/docker/abc",
            {"memory/memory.limit_in_bytes": 6000},
            6000,
            id="container-version-1",
        ),
        pytest.param(
            "0::/slurm/job_7/step_0",
            {"slurm/job_7/step_0/memory.max": "max", "slurm/job_7/memory.max": 7000}
            | {"slurm/memory.max": 9000, "slurm/job_8/memory.max": 10, "slurm/memory.low": 10},
            7000,
            id="batch-job",
        ),
        pytest.param("0::/user", {"user/memory.max": "max"}, None, id="no-limit"),
        pytest.param("4:memory:/", {"memory/memory.limit_in_bytes": NO_LIMIT}, None, id="huge"),
        pytest.param(None, {}, None, id="not-linux"),
    ],
)
def test_the_limit_is_the_least_that_applies(tmp_path, monkeypatch, own, files, expected):
    for name, content in (files | ({"own": own} if own else {})).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{content}\n", encoding="utf-8")
    monkeypatch.setattr(memory, "_OWN_GROUPS", tmp_path / "own")
    monkeypatch.setattr(memory, "_GROUPS", tmp_path)
    assert memory.find_memory_limit() == (expected or psutil.virtual_memory().total)
