"""The files that a system or an office program puts in a folder without being asked."""

import re
from pathlib import Path

_CLUTTER = re.compile(
    r"\.DS_Store|\._.*|\.localized|Icon\r|__MACOSX|\.AppleDouble"  # macOS
    r"|desktop\.ini|(eh)?thumbs(_vista)?\.db|.*:Zone\.Identifier"  # Windows
    r"|\.directory|\.nfs[0-9a-f]+|@eaDir|\.dropbox(\.attr)?"  # Linux and shared disks
    r"|lost\+found|System Volume Information|\$RECYCLE\.BIN"  # At the top of a disk
    r"|\.Trash(es|-\d+)|\.fseventsd|\.Spotlight-V100|\.TemporaryItems"
    r"|~\$.*|\.~lock\..*#",  # Excel and LibreOffice, while a file is open
    re.IGNORECASE,
)


def is_clutter(path: Path) -> bool:
    return _CLUTTER.fullmatch(path.name) is not None
