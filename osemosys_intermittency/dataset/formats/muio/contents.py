"""A case's files in memory, within limits that bound what reading them takes."""

import zlib
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from ....errors import InputError

MOST_VALUES, MOST_ROWS = 30_000_000, 3_000_000
"""Memory follows these, not the size of the text: a row of 3 bytes takes 70 once it is parsed."""
ADVICE = "Delete the scenarios that you do not need."


class ArchiveContents(Mapping[str, bytes]):
    """The bytes of each file. They stay compressed, since only one is needed at a time."""

    def __init__(self, case: Path, files: Iterable[tuple[str, bytes]]) -> None:
        self._packed: dict[str, bytes] = {}
        values = rows = 0
        for name, content in files:
            if name.endswith(".json"):
                values += content.count(b",")
                rows += content.count(b"{") + content.count(b"[")
            for kind, count, most in (("values", values, MOST_VALUES), ("rows", rows, MOST_ROWS)):
                if count > most:
                    raise InputError(
                        f"{case}, {name}: with this file the case has {count:,} {kind}, and the "
                        f"limit is {most:,}. {ADVICE}"
                    )
            self._packed[name] = zlib.compress(content, level=1)

    def __getitem__(self, name: str) -> bytes:
        return zlib.decompress(self._packed[name])

    def __contains__(self, name: object) -> bool:
        return name in self._packed

    def __iter__(self) -> Iterator[str]:
        return iter(self._packed)

    def __len__(self) -> int:
        return len(self._packed)
