"""A Dask client, on a cluster of our own or on the user's."""

import asyncio
import logging
import sys
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from time import monotonic, sleep
from typing import TYPE_CHECKING, NoReturn

from ...errors import InputError, listing
from ...files.temporary import temporary_folder
from ...stopwatch import Progress
from ...threads import POLL_SECONDS, ThreadPool
from .task import code_digest

if TYPE_CHECKING:
    from distributed import Client

LOOPBACK = "127.0.0.1"
CONNECT_SECONDS = 5
"""A scheduler answers at once, so a wrong address is reported without a long wait."""
WORKER_SECONDS = 60
"""Long enough for a worker that was started with the sweep to import its libraries and join."""
_SETTINGS = {
    "distributed.admin.large-graph-warning-threshold": "2 GB",
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
    "distributed.worker.profile.enabled": False,
    # Dask's own value makes the allocator give back, and fetch again, every large array.
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None,
}
_WORKER_SETUP = """
import signal, tempfile
from osemosys_intermittency.threads import PROCESS_ENDS

# Ctrl-C reaches the workers too, and it is the client that is to stop them.
signal.signal(signal.SIGINT, signal.SIG_IGN)
tempfile.tempdir = {folder!a}

def dask_teardown(worker):
    PROCESS_ENDS.set()
"""


def check_installed() -> None:
    """Refuse a sweep if Dask, which is an optional extra, is missing."""
    if find_spec("distributed") is None:
        raise InputError(
            "A sweep needs Dask, which is not installed. Install this package with its [sweep] "
            "extra, or run: python -m pip install distributed"
        )


@contextmanager
def open_local_client(workers: int | None, cases: int, progress: Progress) -> Iterator["Client"]:
    """Start a cluster on this machine, by default with a worker for each core.

    Nothing can reach it from another machine.
    """
    import dask.config
    from dask.system import CPU_COUNT
    from distributed import Client, LocalCluster

    count = min(workers or CPU_COUNT, cases)
    progress(f"Starting {count} worker{'s' * (count > 1)}")
    with ExitStack() as stack:
        # A worker is stopped in the middle of a case, so its files are removed from here.
        folder = str(stack.enter_context(temporary_folder()))
        stack.enter_context(dask.config.set({**_SETTINGS, "temporary-directory": folder}))
        stack.enter_context(_hide_main_script())
        cluster = LocalCluster(
            n_workers=count,
            threads_per_worker=1,
            host=LOOPBACK,
            dashboard_address=None,
            # Without a dashboard there is still an HTTP port, by default the same for every sweep.
            scheduler_kwargs={"dashboard_address": f"{LOOPBACK}:0"},
            # A worker that Dask pauses near a limit has nothing to spill, and would never go on.
            memory_limit=0,
            env={"NUMBA_NUM_THREADS": str(max(CPU_COUNT // count, 1))},
            preload=_WORKER_SETUP.format(folder=folder),
            silence_logs=logging.CRITICAL,
        )
        stack.enter_context(cluster)
        yield stack.enter_context(closing(Client(cluster, set_as_default=False)))


@contextmanager
def open_remote_client(address: str, progress: Progress) -> Iterator["Client"]:
    """Connect to the user's cluster, and check that it has this release. It is left running."""
    import dask.config
    from distributed import Client
    from distributed.utils import silence_logging_cmgr

    progress(f"Connecting to {address}")
    try:
        # In a thread of its own, because a notebook's thread has an event loop already.
        with ThreadPool(1) as thread:
            thread.start(asyncio.run, _probe_scheduler(address))()
    except Exception as error:
        reason = error if isinstance(error, ValueError) else "no scheduler answers there"
        raise InputError(
            f"The scheduler '{address}' cannot be reached: {reason}. Check that `dask scheduler` "
            "is running, and give the address that it prints, such as tcp://127.0.0.1:8786, not "
            "its dashboard's. Without one, the sweep runs on this machine."
        ) from None
    with (
        dask.config.set(_SETTINGS),
        silence_logging_cmgr(logging.CRITICAL),
        closing(Client(address, set_as_default=False)) as client,
    ):
        if not client.nthreads():
            wait_for_worker(client, progress)
        if others := list_other_releases(client):
            refuse_release(others)
        yield client


async def _probe_scheduler(address: str) -> None:
    """Check that a scheduler answers. A client would wait for ever on any other open port."""
    from distributed import Security, rpc

    security = Security().get_connection_args("client")
    async with asyncio.timeout(CONNECT_SECONDS), rpc(address, connection_args=security) as peer:
        await peer.identity()


def wait_for_worker(client: "Client", progress: Progress) -> None:
    """Say that there is no worker, and give up if none joins."""
    address = client.scheduler.address  # type: ignore[union-attr]
    progress(f"Waiting for a worker to join {address}")
    deadline = monotonic() + WORKER_SECONDS
    while not client.nthreads():  # Dask's own wait is deaf to Ctrl-C on Windows for 10 s at a time.
        if monotonic() > deadline:
            raise InputError(
                f"The scheduler '{address}' has had no worker for {WORKER_SECONDS} s. Start one "
                f"with: dask worker {address} --nthreads 1"
            )
        sleep(POLL_SECONDS)


def list_other_releases(client: "Client") -> str:
    """List the members of the cluster whose code differs from this machine's, if any."""
    try:
        scheduler = client.run_on_scheduler(code_digest)
        digests = {client.scheduler.address: scheduler, **client.run(code_digest)}  # type: ignore[union-attr]
    except Exception:  # Dask passes on a failed import as a bare Exception.
        return "the scheduler and every worker"
    return listing(name for name, digest in digests.items() if digest != code_digest())


def refuse_release(members: str) -> NoReturn:
    raise InputError(
        "The cluster needs the same release of osemosys-intermittency as this machine, since "
        f"another could give other results. Install it for {members}, and start them again."
    ) from None


@contextmanager
def _hide_main_script() -> Iterator[None]:
    """Keep workers from running the user's script again as they start.

    A spawned process runs its parent's script first, unless that is named `__main__`. Workers need
    nothing from the script, so users can do without `if __name__ == "__main__"`.
    """
    script = sys.modules["__main__"]
    own = getattr(script, "__spec__", None)
    script.__spec__ = ModuleSpec("__main__", None)
    try:
        yield
    finally:
        script.__spec__ = own
