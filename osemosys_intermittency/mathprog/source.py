"""MathProg files read as GLPK reads them, so that lines keep their numbers and their endings."""

from pathlib import Path

from ..files.text import MAX_FILE_BYTES, decode, read_bytes


def read_source(path: Path, limit: int = MAX_FILE_BYTES) -> tuple[str, str]:
    """Read a MathProg file: its text, and an encoding to write it in (its own, if GLPK reads that).

    To GLPK a stray carriage return is a space. Taken for a line break, it would end a comment.
    """
    text, encoding = decode(read_bytes(path, limit), path)
    lines = text if "\n" in text else text.replace("\r", "\n")
    return lines, "utf-8" if encoding.startswith("utf") else encoding
