"""Text files in whatever encoding an editor or a spreadsheet gave them."""

import json
import logging
import math
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..errors import InputError, suggestion

MEGABYTE = 2**20
MAX_FILE_BYTES = 500 * MEGABYTE
"""The largest file that is read, since all of it is held in memory."""

_ENCODINGS = (
    *("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"),
    *("cp1252", "latin-1"),
)
"""Among more code pages, the few accents in a table of numbers are taken for other scripts."""

log = logging.getLogger(__name__)


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    """The content of a user's file, or a message that says why it cannot be had."""
    try:
        if path.is_dir():
            raise InputError(f"{path}: this is a folder, and a file is needed.")
        with path.open("rb") as file:
            size = path.stat().st_size  # 0 for a pipe, whose size is not known
            too_large = size > limit
            content = b"" if too_large else file.read((size or limit) + 1)
    except FileNotFoundError:
        alike = sorted(other.name for other in path.parent.glob("*") if other.suffix == path.suffix)
        hint = suggestion(path.name, alike) if alike else "Check the path."
        raise InputError(f"{path}: there is no such file. {hint}") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None
    if too_large or len(content) > limit:
        known = f"{format_megabytes(size)}, " if too_large else ""
        raise InputError(f"{path}: {known}larger than the limit of {format_megabytes(limit)}.")
    return content


def format_megabytes(size: int) -> str:
    """A size for a message, rounded up so that one past a limit never reads as the limit."""
    return f"{math.ceil(100 * size / MEGABYTE) / 100:,.10g} MB"


def read_text(path: Path, limit: int = MAX_FILE_BYTES) -> str:
    """The text of a user's file, with every line ending as `\\n`."""
    text = decode_aloud(read_bytes(path, limit), path)
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def detect_encoding(content: bytes) -> str | None:
    """Python's name for the encoding of these bytes, or None if they are no text."""
    import chardet

    return chardet.detect(
        content,
        max_bytes=len(content) + 1,
        include_encodings=_ENCODINGS,
        no_match_encoding="latin-1",
        compat_names=False,
    )["encoding"]


def decode(content: bytes, where: Path | str) -> tuple[str, str]:
    """The text in these bytes, and its encoding."""
    encoding = detect_encoding(content)
    with suppress(UnicodeError):
        if encoding and "\0" not in (text := content.decode(encoding)):
            return text, encoding
    raise InputError(f"{where}: not a text file. Save it as plain text or CSV, in UTF-8.")


def decode_aloud(content: bytes, where: Path | str) -> str:
    """The text in these bytes, with a warning if it is not Unicode: a code page is a guess."""
    text, encoding = decode(content, where)
    if not encoding.startswith(("ascii", "utf")) and (
        found := re.search(r"[^\0-\x7f].{,30}", text)
    ):
        log.warning(
            "Warning: %s is not in UTF-8, so its code page (set of characters) is taken to be "
            "Western European, and line %d has %r. If that is garbled, save the file as UTF-8 (in "
            "Excel: Save As, CSV UTF-8).",
            where,
            text.count("\n", 0, found.start()) + 1,
            text[max(found.start() - 10, 0) : found.end()].rpartition("\n")[2].strip(),
        )
    return text


def parse_json(text: str, where: Path | str) -> Any:
    """The content of a JSON file, or None if it is too deep or has a number that is too long."""
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{where}, line {error.lineno}: not valid JSON ({error.msg}).") from None
    except (RecursionError, ValueError):
        return None


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 with `\\n`, so that the same inputs give the same bytes on every system."""
    path.write_text(text, encoding="utf-8", newline="\n")


def write_json(path: Path, content: Mapping[str, Any]) -> None:
    write_text(path, json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False) + "\n")
