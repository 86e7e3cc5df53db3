"""otoole's own commands, in a process of their own, where its printing and warnings stay."""

import os
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from ..errors import InputError, IntermittencyError
from ..files.child import run_process
from ..files.output import output_file

DATA_FORMATS = ("csv", "datafile", "excel")
_MAIN = "import sys, otoole.cli; sys.argv[0] = 'otoole'; otoole.cli.main()"


def call_otoole(
    arguments: Sequence[str | Path], output: int | None = None, *, capture: bool = False
) -> subprocess.CompletedProcess[str]:
    """Run otoole with a command line. What it prints goes to `output`, or is captured."""
    # -P keeps a user's own files, in the working folder, from being imported as modules.
    command = [sys.executable, "-P", "-W", "ignore", "-c", _MAIN, *arguments]
    # A name that the locale has no letters for must not stop otoole's report.
    environment = {"PYTHONIOENCODING": ":backslashreplace", **os.environ}
    if not capture:
        return run_process(command, stdout=output, env=environment, text=True)
    environment["PYTHONIOENCODING"] = "utf-8:backslashreplace"
    pipe = subprocess.PIPE
    return run_process(command, stdout=pipe, stderr=pipe, env=environment, encoding="utf-8")


def check_names(format: str, data: Path, config: Path, scheme: Path | None) -> str:
    """otoole's report on the names in a data set."""
    arguments: list[str | Path] = ["validate", format, _find(data), _find(config)]
    if scheme:
        arguments += ["--validate_config", _find(scheme)]
    return _ask_otoole(arguments, about=data)


def draw_energy_system(format: str, data: Path, picture: Path, config: Path) -> None:
    inputs = _find(data), _find(config)
    graph = picture.with_suffix(".graphml")
    if picture.suffix in ("", graph.suffix):
        raise InputError(f"{picture}: end this name in .png, .svg or .pdf, to say what to draw.")
    if not shutil.which("dot"):
        raise IntermittencyError(
            "otoole draws with Graphviz, whose program `dot` is not on the PATH. Install it from "
            "graphviz.org."
        )
    with output_file(picture, inputs) as draft, output_file(graph, inputs) as graph_draft:
        _ask_otoole(["viz", "res", format, inputs[0], draft, inputs[1]], about=data)
        draft.with_suffix(graph.suffix).replace(graph_draft)


def write_blank(kind: str, path: Path, overwrite: bool) -> None:
    """Write otoole's config file, or its folder of empty CSV files."""
    if path.exists() and not overwrite:
        raise InputError(f"{path}: this exists already. Name another, or give overwrite=True.")
    _ask_otoole(["setup", kind, path.absolute(), "--overwrite"], about=path)


def _find(path: Path) -> Path:
    """The path in full, so that otoole never takes a name that begins with a dash for an option."""
    if not path.exists():
        raise InputError(f"{path}: there is no such file or folder.")
    return path.absolute()


def _ask_otoole(arguments: Sequence[str | Path], about: Path) -> str:
    """What otoole prints. Its failure, which it prints too, becomes an error about a file."""
    done = call_otoole(arguments, capture=True)
    if done.returncode:
        reason = (done.stdout + done.stderr).strip()
        raise InputError(f"{about}: otoole's `{arguments[0]}` failed. It says: {reason}")
    return done.stdout
