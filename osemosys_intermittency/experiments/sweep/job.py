"""A sweep's stages: look up what is finished, run the rest, and make the table."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ...planning.monitor import Ending
from ...result import Result
from ...stopwatch import Stopwatch
from ..nested import format_value
from .cases import SweepInputs
from .cluster import open_local_client, open_remote_client
from .running import RUNNING, run_cases
from .store import CaseStore
from .task import DONE, FAILURES, CaseResult

SUCCESSES = (DONE, Ending.MET.value)

Counted = Callable[[int, int], None]
"""Is told how many cases are finished, and how many there are, to show progress."""


@dataclass(frozen=True, kw_only=True)
class SweepResult(Result):
    """What `sweep` returns: its `summary`, its `notes` and the table of cases."""

    table: pd.DataFrame = field(repr=False)
    """As in cases.csv: a row for each case, with its values, its status and its figures."""
    reused: int
    """How many of the cases an earlier sweep had finished."""


def run_sweep(
    inputs: SweepInputs,
    store: CaseStore | None,
    scheduler: str | None,
    workers: int | None,
    watch: Stopwatch,
    counted: Counted,
) -> SweepResult:
    """Run the cases that `store` does not hold yet, and make the table of all of them.

    Cases with the same inputs are run once, and each still has its own row.
    """
    rows = Counter(case.digest for case in inputs.cases)
    answers = {digest: found for digest in rows if store and (found := store.find(digest))}
    done = reused = sum(rows[digest] for digest in answers)
    if waiting := {case.digest: case for case in inputs.cases if case.digest not in answers}:
        cluster = (
            open_remote_client(scheduler, watch.progress)
            if scheduler
            else open_local_client(workers, len(waiting), watch.progress)
        )
        with cluster as client, watch.stage("cases", RUNNING):
            if store:
                store.prepare()
            counted(done, len(inputs.cases))
            finishing = run_cases(client, inputs.variants, waiting.values(), watch.progress)
            for case, answer in finishing:
                if store and answer.is_final:
                    store.keep(case.digest, answer)
                answers[case.digest] = answer
                done += rows[case.digest]
                counted(done, len(inputs.cases))
    in_order = [answers[case.digest] for case in inputs.cases]
    _check_any_figures(in_order)
    table, notes = _tabulate(inputs, in_order), tuple(_collect_notes(in_order))
    return SweepResult(
        summary=_summarise(inputs, in_order), table=table, reused=reused, notes=notes
    )


def _check_any_figures(answers: Sequence[CaseResult]) -> None:
    """Fail as the first case did if every case failed, since the fault is then the study's."""
    if all(answer.status in FAILURES for answer in answers):
        raise FAILURES[answers[0].status](f"Every case failed. The first: {answers[0].error}")


def _tabulate(inputs: SweepInputs, answers: Sequence[CaseResult]) -> pd.DataFrame:
    values = {
        key: _make_column([case.values[key] for case in inputs.cases])
        for key in inputs.variants.places
    }
    own = {"case": range(1, len(answers) + 1), **values, "status": [a.status for a in answers]}
    figures = pd.DataFrame([answer.figures for answer in answers])
    table = pd.DataFrame(own).join(figures.drop(columns=list(own), errors="ignore"))
    return table.assign(message=[a.error or " ".join(_list_warnings(a)) for a in answers])


def _make_column(values: list[Any]) -> pd.Series:
    """The values of a swept key as whole numbers if they all are, else as numbers, else as text."""
    texts = pd.Series(list(map(format_value, values)))
    try:
        return texts.astype(int)
    except (ValueError, OverflowError):
        pass
    try:
        return texts.astype(float)
    except ValueError:
        return texts


def _list_warnings(answer: CaseResult) -> list[str]:
    return [note for note in answer.notes if note.startswith("Warning:")]


def _collect_notes(answers: Sequence[CaseResult]) -> Iterator[str]:
    """The notes that all cases share, and a count of those that warned or did not succeed."""
    worked = [answer for answer in answers if answer.status not in FAILURES]
    common = [note for note in worked[0].notes if all(note in a.notes for a in worked)]
    yield from common
    of_all = f"of {len(answers):,} cases"
    if warned := sum(not set(_list_warnings(answer)) <= set(common) for answer in worked):
        yield f"Warning: the column `message` has a warning for {warned:,} {of_all}."
    statuses = [answer.status for answer in answers]
    for status, number in Counter(statuses).items():
        if status not in SUCCESSES:
            first = statuses.index(status)
            why = f"case {first + 1}. {answers[first].error}".strip()
            yield f"Warning: {number:,} {of_all} ended as '{status}'. The first is {why}"


def _summarise(inputs: SweepInputs, answers: Sequence[CaseResult]) -> dict[str, Any]:
    statuses = Counter(answer.status for answer in answers)
    return {
        "status": DONE if statuses.keys() <= set(SUCCESSES) else "incomplete",
        "command": inputs.variants.sweep.command,
        "keys": list(inputs.variants.places),
        "cases": len(answers),
        "cases_by_status": dict(statuses),
    }
