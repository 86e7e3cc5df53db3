"""Finished cases, in a file each that is named after the content of the case's inputs."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path

from ...errors import InputError
from ...files.beside import locate_beside
from ...files.output import CASES
from ...files.text import write_text
from .task import CaseResult

FORMAT_VERSION = 1


def locate_store(out: Path) -> Path:
    """The folder in which finished cases are kept, apart from the results of a whole sweep."""
    return locate_beside(out, CASES)


@dataclass(frozen=True)
class CaseStore:
    """The finished cases on disk, from which an interrupted sweep goes on."""

    folder: Path

    def prepare(self) -> None:
        with self._writing():
            self.folder.mkdir(parents=True, exist_ok=True)

    def find(self, digest: str) -> CaseResult | None:
        """The result of a finished case, or None. A damaged file or another format counts as
        absent.
        """
        try:
            saved = json.loads((self.folder / f"{digest}.json").read_bytes())
            if saved["format_version"] != FORMAT_VERSION:
                return None
            figures, notes = dict(saved["figures"]), tuple(saved["notes"])
            return CaseResult(saved["status"], saved["error"], figures, notes)
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def keep(self, digest: str, answer: CaseResult) -> None:
        """Save a case's result. It needs no draft, since a file that is cut short counts as
        absent.
        """
        content = {"format_version": FORMAT_VERSION, **asdict(answer)}
        self.prepare()
        with self._writing():
            write_text(self.folder / f"{digest}.json", json.dumps(content))

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(
                f"{self.folder}: finished cases cannot be kept here ({error.strerror}). Name "
                "another output folder."
            ) from None
