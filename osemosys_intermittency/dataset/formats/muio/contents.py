"""A case's files in memory, within limits that bound what reading them takes."""

import zlib
from collections import UserDict
from collections.abc import Iterable
from pathlib import Path

from ....errors import InputError

MOST_VALUES, MOST_ROWS = 30_000_000, 3_000_000
"""Memory follows these, not the size of the text: a row of 3 bytes takes 70 once it is parsed."""
ADVICE = "Delete the scenarios that you do not need."


class ArchiveContents(UserDict[str, bytes]):
    """The bytes of each file. They stay compressed, since only one is needed at a time."""

    def __init__(self, case: Path, files: Iterable[tuple[str, bytes]]) -> None:
        super().__init__()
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
            self.data[name] = zlib.compress(content, level=1)

    def __getitem__(self, name: str) -> bytes:
        return zlib.decompress(self.data[name])
