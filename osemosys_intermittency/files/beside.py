"""Folders that belong to an output folder, such as `out.cases` and `out.unfinished`."""

import os
import shutil
from itertools import count
from pathlib import Path


def locate_beside(out: Path, suffix: str) -> Path:
    """The place of `out.suffix`. It is inside `out` if it cannot be beside it on the same disk.

    What is written beside a container's volume is lost with the container.
    """
    target = out.resolve()
    is_alone = os.path.ismount(target) or not os.access(target.parent, os.W_OK)
    return (target if is_alone and target.is_dir() else target.parent) / f"{target.name}.{suffix}"


def set_aside(folder: Path, out: Path, suffix: str) -> Path:
    """Move a folder to the first unused of `out.suffix`, `out.suffix2` and so on."""
    places = (locate_beside(out, f"{suffix}{n if n > 1 else ''}") for n in count(1))
    place = next(place for place in places if not os.path.lexists(place))
    shutil.move(folder, place)
    return place
