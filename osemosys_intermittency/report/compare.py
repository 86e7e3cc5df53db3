"""The `compare` job from end to end: read, run, write the folder, and give the result back."""

import json
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from ..files.output import check_output_folder, output_folder
from ..files.tables import write_csv
from ..files.text import write_text
from ..planning.compare import Compared, compare_structures, other_studies
from ..planning.compare_runs import read_any
from ..planning.loop import Progress
from ..solvers.choose import check_available
from ..study.compare import Compare
from ..study.document import Document
from ..study.load import load_study
from .compare_page import compare_page
from .compare_tables import cost_table, failures, lead, plan_table, units, verdict
from .page import write_page
from .terminal import WIDTH, aligned

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Comparison:
    """The content of the output folder."""

    choice: str | None
    """The structure with the fewest slices that is within the tolerance in all its runs."""
    structures: pd.DataFrame = field(repr=False)
    """A row for each structure, by name."""
    runs: pd.DataFrame = field(repr=False)
    """A row for each structure, weather year and start hour. One that failed has a `problem`."""
    notes: tuple[str, ...]
    _text: str = field(repr=False)

    def __str__(self) -> str:
        """The verdict and the tables, as the command prints them."""
        return self._text


def publish_comparison(
    study: Path | Mapping[str, Any],
    out: Path | None,
    changes: Mapping[str, Any],
    solver: str,
    time_limit: float | None,
    progress: Progress | None,
) -> Comparison:
    """`changes` take the place of those keys under the study's `compare`."""
    check_available(solver)
    changed = load_study(Document(dict(changes)), Compare)
    inputs = read_any(study)
    settings = inputs.study.compare.model_copy(update={k: getattr(changed, k) for k in changes})
    read = [*inputs.files, *other_studies(settings)]
    if out:
        check_output_folder(out, read)
    compared = compare_structures(
        inputs, settings, solver, time_limit, progress or (lambda _: None)
    )
    if out:
        with output_folder(out, read) as folder:
            _write(compared, folder)
    notes = (*failures(compared), *compared.notes)
    return Comparison(compared.choice, compared.structures, compared.runs, notes, _text(compared))


def _write(compared: Compared, folder: Path) -> None:
    write_csv(folder / "structures.csv", compared.structures.reset_index())
    write_csv(folder / "runs.csv", compared.runs)
    summary = {
        "format_version": FORMAT_VERSION,
        "tolerance": compared.settings.tolerance,
        "choice": compared.choice,
        "structures": json.loads(compared.structures.to_json(orient="index", double_precision=15)),
    }
    write_text(folder / "summary.json", json.dumps(summary, indent=2, ensure_ascii=False) + "\n")
    write_page(compare_page(compared), folder / "report.html")


def _text(compared: Compared) -> str:
    opening = textwrap.fill(" ".join([verdict(compared), *lead(compared)]), WIDTH)
    tables = map(aligned, (cost_table(compared), plan_table(compared)))
    return "\n\n".join([opening, *tables, units(compared)])
