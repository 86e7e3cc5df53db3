"""Text files in whatever encoding an editor or a spreadsheet gave them."""

import codecs
import json
import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..errors import InputError, suggestion

MEGABYTE = 2**20
MAX_FILE_BYTES = 500 * MEGABYTE
"""The largest file that is read, since all of it is held in memory."""

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Western text has no four accented letters in a row. Comments may hold anything.
_OTHER_SCRIPT = re.compile(r"^[^#\n]*?([^\x00-\x7f\xa0]{4}|[\x80-\x9f])", re.MULTILINE)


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
    content = read_bytes(path, limit)
    encoding = detect_encoding(content)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{path}, line {line}: not valid {encoding.removesuffix('-sig').upper()} text, as the "
            "rest of the file is. Type that line again, and save the file as UTF-8."
        ) from None
    if "\0" in text:
        raise InputError(f"{path}: not a text file. Save it as plain text or CSV, in UTF-8.")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if not encoding.startswith("utf") and (garbled := _OTHER_SCRIPT.search(text)):
        line = text.count("\n", 0, garbled.start()) + 1
        raise InputError(
            f"{path}, line {line}: the letters here cannot be read, because the file does not say "
            "which code page (set of characters, such as Cyrillic or Chinese) it uses. Save it as "
            "UTF-8 (in Excel: Save As, CSV UTF-8)."
        )
    return text


def detect_encoding(content: bytes) -> str:
    """The encoding that a byte-order mark names, else UTF-16, UTF-8 or Western Windows text."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:400]
    if head[1::2].count(0) > len(head) / 4:
        return "utf-16-le"
    if head[0::2].count(0) > len(head) / 4:
        return "utf-16-be"
    if content.isascii():
        return "utf-8"
    text = content.decode("utf-8", errors="ignore")
    invalid = len(content) - len(text.encode())
    valid = len(text) - len(text.encode("ascii", errors="ignore"))
    if valid >= invalid:  # UTF-8, perhaps with a stray byte. A code page is seldom so by chance.
        return "utf-8"
    return "latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", content) else "cp1252"


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 with `\\n`, so that the same inputs give the same bytes on every system."""
    path.write_text(text, encoding="utf-8", newline="\n")


def write_json(path: Path, content: Mapping[str, Any]) -> None:
    write_text(path, json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False) + "\n")
