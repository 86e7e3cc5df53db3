"""Finished cases, in a file each that is named after the content of the case's inputs."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

from ...errors import InputError
from ...files.output import output_file
from ...files.text import write_text
from .task import Answer

FORMAT_VERSION = 1


def store_of(out: Path) -> Path:
    """Beside the output and not in it, because that appears only when it is whole."""
    target = out.resolve()
    return target.parent / f"{target.name}.cases"


@dataclass(frozen=True)
class Store:
    folder: Path

    def prepare(self) -> None:
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"{self.folder}: finished cases cannot be kept here ({error.strerror}). Name "
                "another output folder."
            ) from None

    def find(self, digest: str) -> Answer | None:
        """A file that is damaged, or in another format, counts as absent."""
        try:
            saved = json.loads((self.folder / f"{digest}.json").read_bytes())
            if saved["format_version"] != FORMAT_VERSION:
                return None
            figures, notes = dict(saved["figures"]), tuple(saved["notes"])
            return Answer(saved["status"], saved["error"], figures, notes)
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def keep(self, digest: str, answer: Answer) -> None:
        with output_file(self.folder / f"{digest}.json") as draft:
            write_text(draft, json.dumps({"format_version": FORMAT_VERSION, **asdict(answer)}))
