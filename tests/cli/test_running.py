"""The command on machines as they are: stopped, short of room, or writing to a volume."""

import json
import os
import shlex
import shutil
import signal
import subprocess
import sys
import time

import psutil
import pytest
from click.testing import CliRunner

import osemosys_intermittency as oi
from osemosys_intermittency.cli.main import main
from osemosys_intermittency.files.child import run_child
from osemosys_intermittency.files.temporary import temporary_folder
from osemosys_intermittency.planning.monitor import Monitor
from osemosys_intermittency.threads import ThreadPool
from tests.studies import GAS, SOLAR, saved, study

pytestmark = pytest.mark.slow

COMMAND = [sys.executable, "-m", "osemosys_intermittency"]
OURS = shlex.join(COMMAND)
posix = pytest.mark.skipif(os.name != "posix", reason="it needs a shell and signals")


def small(folder, **keys):
    generators = {"solar": SOLAR, "gas": GAS}
    return study(folder, None, generators, {}, time={"method": "seasons"}, **keys)


def files(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def status(folder):
    return json.loads((folder / "summary.json").read_bytes())["status"]


def shell(script, folder, *prefix):
    command = [*prefix, "sh", "-ec", script]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


@pytest.fixture
def with_mounts(tmp_path):
    """Runs a script that may mount disks, which nothing else sees."""
    private = "unshare", "--map-root-user", "--mount"
    if not shutil.which("unshare") or shell("mount -t tmpfs x .", tmp_path, *private).returncode:
        pytest.skip("this system lets no test mount a disk")
    return lambda script: shell(script, tmp_path, *private)


@posix
def test_a_log_in_the_output_folder_is_whole(tmp_path):
    saved(tmp_path, small(tmp_path))
    run = f"{OURS} run study.yaml --out out > out/log.txt 2>&1"
    assert shell(f"mkdir out; {run}; cp out/log.txt first; {run}", tmp_path).returncode == 0
    for log in (tmp_path / "first", tmp_path / "out/log.txt"):
        assert log.read_bytes().startswith(b"Reading") and log.read_bytes().endswith(b"Excel.\n")


@pytest.mark.parametrize("place", ["weather.csv/out", "weather.csv/a/out", "x" * 300])
def test_a_place_that_cannot_be_written_is_refused_before_the_work(tmp_path, place):
    steps = []
    with pytest.raises(oi.InputError, match="cannot be written"):
        oi.run(small(tmp_path), tmp_path / place, progress=steps.append)
    assert steps == ["Reading the study"]


@pytest.mark.parametrize("place", ["disk", "disk/a/out"])
def test_a_read_only_disk_is_refused_before_the_work(tmp_path, with_mounts, place):
    saved(tmp_path, small(tmp_path))
    done = with_mounts(f"mkdir disk; mount -t tmpfs -o ro x disk; {OURS} run . --out {place}")
    assert done.returncode == 2
    assert done.stderr.startswith(f"Reading the study\nError: {place}: cannot be written")


def test_what_appears_in_a_new_folder_during_the_work_does_not_cost_it(tmp_path):
    def add_notes(step):
        if step == "Writing the results":
            (tmp_path / "out").mkdir()
            (tmp_path / "out/notes").touch()

    oi.run(small(tmp_path), tmp_path / "out", progress=add_notes)
    assert (tmp_path / "out/notes").exists() and (tmp_path / "out/report.html").exists()


def test_a_volume_in_a_read_only_container_takes_everything(tmp_path, with_mounts):
    pytest.importorskip("distributed")
    saved(tmp_path, small(tmp_path, sweep={"grid": {"system.year": [2030]}}))
    done = with_mounts(
        "mkdir box; mount -t tmpfs x box; mkdir box/out box/new; mount -t tmpfs x box/out; "
        "mount -t tmpfs x box/new; mount -o remount,ro box; "
        f"{OURS} init box/new -q; {OURS} sweep . --out box/out -q; "
        f"{OURS} sweep . --out box/out -q; ls -A box/out; ls box/new/study.yaml"
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert set(done.stdout.split()) == {
        *(".osemosys-intermittency", "cases.csv", "report.html", "results.xlsx", "summary.json"),
        *("out.cases", "box/new/study.yaml"),
    }


@pytest.mark.parametrize("limit", [{"max_iterations": 1}, {"time_limit": 1e-9}])
def test_an_unfinished_plan_is_put_beside_a_finished_one(tmp_path, limit):
    out, goal = tmp_path / "out", {"max_unserved_share": 0, "compare_targets": []}
    oi.run(study(tmp_path, reliability=goal), out)
    before, path = files(out), saved(tmp_path, study(tmp_path, reliability=goal | limit))
    for _ in range(2):
        result = CliRunner().invoke(main, ["run", str(path), "--out", str(out)])
        assert result.exit_code == 4 and files(out) == before
        assert f"Open {tmp_path / 'out.unfinished/report.html'}" in result.stdout
    assert status(tmp_path / "out.unfinished") in ("iteration_limit", "time_limit")


def test_ctrl_c_leaves_the_earlier_results(tmp_path):
    def interrupt(step):
        if step.startswith("Planning on every hour:") and not pressed:
            pressed.append(step)
            signal.raise_signal(signal.SIGINT)

    path, pressed = oi.init(tmp_path / "study", "model")[0], []
    oi.slice(path, out := tmp_path / "out")
    before, handler = files(out), signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        result = oi.run(path, out, progress=interrupt)
    finally:
        signal.signal(signal.SIGINT, handler)
    assert files(out) == before and status(tmp_path / "out.unfinished") == "interrupted"
    assert "out.unfinished" in result.notes[-1]


@pytest.mark.parametrize("job", [oi.compare, oi.pathway])
def test_ctrl_c_in_a_repair_ends_the_larger_job(tmp_path, monkeypatch, job):
    def interrupt(_):
        monkeypatch.undo()
        signal.raise_signal(signal.SIGINT)

    keys = study(tmp_path, reliability={"max_unserved_share": 0, "compare_targets": []})
    if job is oi.pathway:
        keys = oi.init(tmp_path / "starter", "pathway")[0]
    monkeypatch.setattr(Monitor, "may_go_on", interrupt)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            job(keys)
    finally:
        signal.signal(signal.SIGINT, handler)


@pytest.fixture
def endless(tmp_path):
    """An environment whose glpsol starts a process that never ends, and writes down both ids."""
    for name in ("bin", "temp"):
        (tmp_path / name).mkdir()
    script = f"""#!{sys.executable}
import os, pathlib, subprocess
child, part = subprocess.Popen(["sleep", "600"]), pathlib.Path({str(tmp_path / "part")!r})
part.write_text("%d %d" % (os.getpid(), child.pid))
part.rename(part.with_name("ids"))
child.wait()
"""
    (tmp_path / "bin/glpsol").write_text(script, encoding="utf-8")
    (tmp_path / "bin/glpsol").chmod(0o755)
    path = f"{tmp_path / 'bin'}{os.pathsep}{os.environ['PATH']}"
    return os.environ | {"PATH": path, "TMPDIR": str(tmp_path / "temp")}


def wait_for_solver(folder, is_running=lambda: True):
    while not (folder / "ids").exists():
        assert is_running()
        time.sleep(0.02)
    return [psutil.Process(int(pid)) for pid in (folder / "ids").read_bytes().split()]


def assert_ended(processes):
    def is_alive(process):
        try:
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    for _ in range(200):
        if not (left := list(filter(is_alive, processes))):
            return
        time.sleep(0.05)
    for process in left:
        process.kill()
    pytest.fail(f"still running: {left}")


RUN = [*COMMAND, "run", ".", "--out", "out", "--solver", "glpsol", "-q"]
SWEEP = [*COMMAND, "sweep", *RUN[4:]]
SCRIPT = "import osemosys_intermittency as oi; oi.run('.', 'out', solver='glpsol')"


@posix
@pytest.mark.parametrize(
    ("command", "name", "whole_group", "code"),
    [
        (RUN, "SIGTERM", False, 143),
        (RUN, "SIGHUP", False, 129),
        (RUN, "SIGINT", True, 1),
        ([sys.executable, "-c", SCRIPT], "SIGTERM", False, 143),
        (SWEEP, "SIGTERM", False, 143),
        (SWEEP, "SIGTERM", True, 143),
        (SWEEP, "SIGINT", True, 1),
    ],
)
def test_a_stopped_run_leaves_no_process_and_no_file(
    tmp_path, endless, command, name, whole_group, code
):
    def listen():  # The tests themselves may be running in the background, or under nohup.
        signal.signal(signal.Signals[name], signal.SIG_DFL)

    if command is SWEEP:
        pytest.importorskip("distributed")
    sweep = {"sweep": {"grid": {"system.year": [2030]}}} if command is SWEEP else {}
    saved(tmp_path, small(tmp_path, **sweep))
    options = {"start_new_session": True, "preexec_fn": listen, "stderr": subprocess.PIPE}
    with psutil.Popen(command, cwd=tmp_path, env=endless, **options) as run:
        wait_for_solver(tmp_path, lambda: run.poll() is None)
        started = run.children(recursive=True)
        (os.killpg if whole_group else os.kill)(run.pid, signal.Signals[name])
        assert b"Traceback" not in run.communicate()[1] and run.returncode == code
    assert_ended(started)
    assert list((tmp_path / "temp").iterdir()) == [] and not (tmp_path / "out").exists()


@posix
def test_a_child_in_the_background_outlives_ctrl_c_but_not_its_pool(tmp_path, endless):
    with temporary_folder() as folder, ThreadPool(1) as pool:
        pool.start(run_child, [str(tmp_path / "bin/glpsol")], folder)
        solver = wait_for_solver(tmp_path)
        script = "import signal; signal.raise_signal(signal.SIGINT); print('on')"
        assert run_child([sys.executable, "-c", script], folder).stdout == "on\n"
    assert_ended(solver)


def assert_names_the_temporary_folder(done, folder):
    assert done.returncode == 1 and done.stderr.count("\n") == 1
    assert f"{folder} has no room" in done.stderr and "TMPDIR" in done.stderr


@posix
def test_a_limit_on_the_size_of_files_names_the_temporary_folder(tmp_path):
    saved(tmp_path, small(tmp_path))
    done = shell(f'ulimit -f 8; TMPDIR="$PWD" {OURS} run . --out out -q', tmp_path)
    assert_names_the_temporary_folder(done, tmp_path)


def test_a_full_temporary_folder_is_named(tmp_path, with_mounts):
    saved(tmp_path, small(tmp_path))
    mount = "mkdir temp; mount -t tmpfs -o size=16k x temp"
    done = with_mounts(f'{mount}; TMPDIR="$PWD/temp" {OURS} run . --out out -q')
    assert_names_the_temporary_folder(done, tmp_path / "temp")


@pytest.mark.parametrize(
    ("full", "words"), [("temp", "The temporary folder"), ("disk", "disk/a.xlsx: cannot be")]
)
def test_a_workbook_names_the_disk_that_is_full(tmp_path, with_mounts, full, words):
    oi.slice(study(tmp_path, time={"method": "hourly"}), tmp_path / "out")
    mount = f"mkdir temp disk; mount -t tmpfs -o size=8k x {full}"
    done = with_mounts(f'{mount}; TMPDIR="$PWD/temp" {OURS} convert csv excel out/data disk/a.xlsx')
    assert done.stderr.startswith(f"Error: {words}") and "Traceback" not in done.stderr


def test_an_answer_that_a_full_disk_has_cut_short_is_not_read(tmp_path, with_mounts):
    script = (
        "from osemosys_intermittency.files.child import run_child\n"
        "from osemosys_intermittency.files.temporary import temporary_folder\n"
        "with temporary_folder() as folder:\n"
        "    run_child(['sh', '-c', 'head -c 99999 /dev/zero > answer; exit 0'], folder)"
    )
    mount = "mkdir temp; mount -t tmpfs -o size=16k x temp"
    done = with_mounts(f'{mount}; TMPDIR="$PWD/temp" {shlex.join([sys.executable, "-c", script])}')
    assert "IntermittencyError: The temporary folder" in done.stderr
