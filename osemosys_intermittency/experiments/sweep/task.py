"""One case, as a worker gets it and answers it."""

import hashlib
import json
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

from ...errors import InfeasibleError, InputError, IntermittencyError, SolverError
from ...files.bundled import find_bundled
from ...files.clutter import is_clutter
from ...files.temporary import temporary_folder
from ...threads import raise_if_cancelled
from ..nested import change_leaves, flatten
from .parcels import FileRef, unpack

DONE, INFEASIBLE, CRASHED = "done", "infeasible", "crashed"
FAILURES: dict[str, type[IntermittencyError]] = {
    "bad_input": InputError,
    INFEASIBLE: InfeasibleError,
    "solver_failed": SolverError,
    CRASHED: IntermittencyError,
}


@dataclass(frozen=True)
class Task:
    """All that a worker needs to run one case, apart from the packed files."""

    job: Callable[..., Any]
    """A public function, such as `run`."""
    arguments: Mapping[str, Any]
    """Its study and options, with a `FileRef` in the place of each path."""
    refs: tuple[FileRef, ...]

    @property
    def digest(self) -> str:
        """A digest of all that decides the result. The order of names counts: it can break a
        tie.
        """
        text = json.dumps([code_digest(), self.job.__name__, self.arguments], default=asdict)
        return hashlib.sha256(text.encode()).hexdigest()


@dataclass(frozen=True)
class CaseResult:
    """How a case ended, and its figures."""

    status: str
    error: str = ""
    figures: Mapping[str, Any] = field(default_factory=dict)
    """The job's summary, with dots between the levels of its keys, and each list as JSON."""
    notes: tuple[str, ...] = ()
    code: str = ""
    """The `code_digest` of the worker. A release that does not state it is another release."""

    @property
    def is_final(self) -> bool:
        """Whether another try would give the same, so that the result may be kept."""
        return self.status == INFEASIBLE or self.status not in (*FAILURES, "time_limit")


@cache
def code_digest() -> str:
    """A digest of this package's files. Its version would not tell two commits apart."""
    files = [*Path(__file__).parents[2].rglob("*.py"), *find_bundled("model_files").rglob("*.txt")]
    files += find_bundled("templates").glob("weather/*.json")
    files = [file for file in files if not is_clutter(file)]
    each = (hashlib.sha256(file.read_bytes().replace(b"\r", b"")).digest() for file in files)
    return hashlib.sha256(b"".join(sorted(each))).hexdigest()


def run_case(task: Task, *archives: bytes) -> CaseResult:
    """Run one case on a worker. A failure is returned as a result too, and never raised.

    `archives` are the packed files, in the order of the task's `refs`.
    """
    return replace(_run(task, archives), code=code_digest())


def _run(task: Task, archives: Sequence[bytes]) -> CaseResult:
    paths: dict[FileRef, Path] = {}

    def strip_scratch(text: str) -> str:
        for path in paths.values():
            text = text.replace(f"{path.parent}{os.sep}", "")
        return text

    try:
        with temporary_folder() as scratch:
            paths |= {ref: scratch / str(n) / ref.name for n, ref in enumerate(task.refs)}
            for path, archive in zip(paths.values(), archives, strict=True):
                unpack(archive, path.parent)
            result = task.job(**change_leaves(task.arguments, FileRef, paths.__getitem__))
        raise_if_cancelled()  # A worker that closes cuts a replay short, and its figures are wrong.
    except IntermittencyError as error:
        status = next(name for name, kind in FAILURES.items() if isinstance(error, kind))
        return CaseResult(status, strip_scratch(str(error)))
    except Exception as error:
        return CaseResult(CRASHED, strip_scratch(f"{type(error).__name__}: {error}"))
    figures = {
        key: json.dumps(value, ensure_ascii=False) if isinstance(value, list | tuple) else value
        for key, value in flatten(result.summary)
        if key != "format_version" and value != {}
    }
    notes = tuple(map(strip_scratch, result.notes))
    return CaseResult(figures.pop("status", DONE), "", figures, notes)
