"""MathProg files read as GLPK reads them, so that lines keep their numbers and their endings."""

from pathlib import Path

from ..errors import InputError
from ..files.text import MAX_FILE_BYTES, detect_encoding, read_bytes


def read_source(path: Path, limit: int = MAX_FILE_BYTES) -> tuple[str, str]:
    """Read a MathProg file: its text, and an encoding to write it in (its own, if GLPK reads that).

    To GLPK a stray carriage return is a space. Taken for a line break, it would end a comment.
    """
    content = read_bytes(path, limit)
    encoding = detect_encoding(content)
    try:
        text = content.decode(encoding)
    except UnicodeError:
        raise InputError(f"{path}: not valid {encoding} text. Save it as UTF-8.") from None
    if "\0" in text:
        raise InputError(f"{path}: not a text file. MathProg is plain text.")
    lines = text if "\n" in text else text.replace("\r", "\n")
    return lines, "utf-8" if encoding.startswith("utf") else encoding
