"""A sweep's stages: look up what is finished, run the rest, and make the table."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ..loop import Ending
from ..result import Result
from ..stopwatch import Stopwatch
from .cases import SweepInputs
from .cluster import local_client, remote_client
from .running import RUNNING, run_cases
from .store import Store
from .task import DONE, FAILURES, Answer
from .values import written

SUCCESSES = (DONE, Ending.MET.value)

Counted = Callable[[int, int], None]


@dataclass(frozen=True, kw_only=True)
class SweepResult(Result):
    table: pd.DataFrame = field(repr=False)
    """As in cases.csv: a row for each case, with its values, its status and its figures."""
    reused: int
    """How many of the cases an earlier sweep had finished."""


def run_sweep(
    inputs: SweepInputs,
    store: Store | None,
    scheduler: str | None,
    workers: int | None,
    watch: Stopwatch,
    counted: Counted,
) -> SweepResult:
    """Cases with the same content are run once, and each has its row."""
    rows = Counter(case.digest for case in inputs.cases)
    answers = {digest: found for digest in rows if store and (found := store.find(digest))}
    done = reused = sum(rows[digest] for digest in answers)
    if waiting := {case.digest: case for case in inputs.cases if case.digest not in answers}:
        cluster = (
            remote_client(scheduler, watch.progress)
            if scheduler
            else local_client(workers, len(waiting), watch.progress)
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
    table, notes = _table(inputs, in_order), tuple(_notes(in_order))
    return SweepResult(summary=_summary(inputs, in_order), table=table, reused=reused, notes=notes)


def _check_any_figures(answers: Sequence[Answer]) -> None:
    """If nothing worked, the fault is the study's, and the sweep fails as its first case did."""
    if all(answer.status in FAILURES for answer in answers):
        raise FAILURES[answers[0].status](f"Every case failed. The first: {answers[0].error}")


def _table(inputs: SweepInputs, answers: Sequence[Answer]) -> pd.DataFrame:
    values = {
        key: _column([case.values[key] for case in inputs.cases]) for key in inputs.variants.places
    }
    own = {"case": range(1, len(answers) + 1), **values, "status": [a.status for a in answers]}
    figures = pd.DataFrame([answer.figures for answer in answers])
    table = pd.DataFrame(own).join(figures.drop(columns=list(own), errors="ignore"))
    return table.assign(message=[a.error or " ".join(_warnings(a)) for a in answers])


def _column(values: list[Any]) -> pd.Series:
    texts = pd.Series(list(map(written, values)))
    try:
        return texts.astype(int)
    except (ValueError, OverflowError):
        pass
    try:
        return texts.astype(float)
    except ValueError:
        return texts


def _warnings(answer: Answer) -> list[str]:
    return [note for note in answer.notes if note.startswith("Warning:")]


def _notes(answers: Sequence[Answer]) -> Iterator[str]:
    worked = [answer for answer in answers if answer.status not in FAILURES]
    common = [note for note in worked[0].notes if all(note in a.notes for a in worked)]
    yield from common
    of_all = f"of {len(answers):,} cases"
    if warned := sum(not set(_warnings(answer)) <= set(common) for answer in worked):
        yield f"Warning: the column `message` has a warning for {warned:,} {of_all}."
    statuses = [answer.status for answer in answers]
    for status, number in Counter(statuses).items():
        if status not in SUCCESSES:
            first = statuses.index(status)
            why = f"case {first + 1}. {answers[first].error}".strip()
            yield f"Warning: {number:,} {of_all} ended as '{status}'. The first is {why}"


def _summary(inputs: SweepInputs, answers: Sequence[Answer]) -> dict[str, Any]:
    statuses = Counter(answer.status for answer in answers)
    return {
        "status": DONE if statuses.keys() <= set(SUCCESSES) else "incomplete",
        "command": inputs.variants.sweep.command,
        "keys": list(inputs.variants.places),
        "cases": len(answers),
        "cases_by_status": dict(statuses),
    }
