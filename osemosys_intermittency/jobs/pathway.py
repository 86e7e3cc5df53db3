"""The `pathway` job from study to folder."""

from dataclasses import replace
from pathlib import Path

from ..report.pathway.page import build_pathway_page
from ..report.pathway.words import write_pathway_text
from ..report.writing import write_report
from ..simulation.pathway.inputs import PathwayInputs, read_pathway
from ..simulation.pathway.job import find_pathways
from ..simulation.pathway.result import PathwayResult, build_result, write_result
from ..stopwatch import Progress, Stopwatch
from ..study.load import Source
from .publish import Findings, publish


def publish_pathway(study: Source, out: Path | None, progress: Progress | None) -> PathwayResult:
    return publish(lambda: read_pathway(study), _work, out, progress)


def _work(inputs: PathwayInputs, watch: Stopwatch) -> Findings[PathwayResult]:
    found = find_pathways(inputs, watch)
    with watch.stage("results", "Working out the results"):
        result = build_result(found)

    def write(folder: Path) -> None:
        write_result(result, folder)
        write_report(build_pathway_page(found, result), folder)

    return Findings(replace(result, _text=write_pathway_text(found, result)), write)
