"""How much memory this process may use.

psutil gives the host's memory even in a container. The limit of a container or of a batch job is
that of a Linux control group, and may be set on any group above the process's own.
"""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

_OWN_GROUPS, _GROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")
_LIMIT_FILES = {"": "memory.max", "memory": "memory.limit_in_bytes"}
"""By controller. Version 2 of control groups has a single tree, with no name."""


def find_memory_limit() -> int:
    """In bytes: the machine's memory, or a container's or a batch job's limit if that is less."""
    import psutil

    return min([psutil.virtual_memory().total, *_read_group_limits()])


def _read_group_limits() -> Iterator[int]:
    with suppress(OSError):
        for line in _OWN_GROUPS.read_text(encoding="utf-8", errors="replace").splitlines():
            _, controllers, path = line.split(":", 2)
            group = PurePosixPath(path.lstrip("/"))
            for controller in _LIMIT_FILES.keys() & controllers.split(","):
                for level in (group, *group.parents):
                    # A container sees only some of the levels, and "max" stands for no limit.
                    with suppress(OSError, ValueError):
                        file = _GROUPS / controllers / level / _LIMIT_FILES[controller]
                        yield int(file.read_bytes())
