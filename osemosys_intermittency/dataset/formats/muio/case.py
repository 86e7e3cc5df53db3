"""A case and one of its runs: a choice of scenarios, each laid over those before it."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ....errors import InputError, listing, suggestion
from .archive import GENERAL, RUNS, CaseFiles, read_case_files
from .layout import BASE, General, Names, read_names

MOST_MODES = 1000


@dataclass(frozen=True)
class MuioCase:
    """A MUIO case, with the run that was chosen.

    `run` is an entry of view/resData.json. A case without runs gets one of the base scenario.
    """

    files: CaseFiles
    general: General
    names: Names
    run: dict[str, Any]
    note: str
    runs: tuple[dict[str, Any], ...] = ()

    @property
    def scenarios(self) -> list[str]:
        """The ids of the run's scenarios, in their order."""
        return [one["ScenarioId"] for one in self.run["Scenarios"] if one["Active"]]


def open_case(path: Path, run_name: str | None) -> MuioCase:
    """Read a case and choose one of its runs, which need not be named if it is the only one."""
    files = read_case_files(path)
    general = files.load(GENERAL)
    with files.trusting(GENERAL):
        _check_general(files, general)
        names = read_names(general)
        scenarios = [
            one | {"Active": one["ScenarioId"] == BASE} for one in general["osy-scenarios"]
        ]
    _refuse_repeats(files, names)
    with files.trusting(RUNS):
        runs = {str(run["Case"]): run for run in files.load(RUNS).get("osy-cases", ())}
        if not runs and run_name is None:
            note = f"{path}: the case has no run, so its base scenario is read alone."
            return MuioCase(files, general, names, {"Case": "Base", "Scenarios": scenarios}, note)
        run = runs[_choose_run(path, list(runs), run_name)]
        active = {one["ScenarioId"]: one["Scenario"] for one in run["Scenarios"] if one["Active"]}
    note = f"{path}: the run {run['Case']}, with the scenarios {listing(active.values(), 99)}."
    return MuioCase(files, general, names, run, note, tuple(runs.values()))


def list_run_names(path: Path) -> list[str]:
    files = read_case_files(path)
    with files.trusting(RUNS):
        return [str(run["Case"]) for run in files.load(RUNS).get("osy-cases", ())]


def _check_general(files: CaseFiles, general: General) -> None:
    if "osy-ns" in general and "osy-ts" not in general:
        raise InputError(
            f"{files.path}: this case is from MUIO {general.get('osy-version', 4)}, and those of "
            "MUIO 5 are read. Restore it in MUIO 5, save it there, and make a new backup."
        )
    if (modes := int(general["osy-mo"])) > MOST_MODES:
        raise InputError(
            f"{files.where(GENERAL)}: {modes:,} modes, and the limit is {MOST_MODES:,}."
        )


def _refuse_repeats(files: CaseFiles, names: Names) -> None:
    if problems := [
        f"{files.where(GENERAL)}: {count} members of {name} are called {member}. Rename one."
        for name, members in names.items()
        for member, count in Counter(members.values()).items()
        if count > 1
    ]:
        raise InputError(*problems)


def _choose_run(path: Path, runs: list[str], wanted: str | None) -> str:
    if wanted is None and len(runs) > 1:
        raise InputError(
            f"{path}: the case has {len(runs)} runs: {listing(runs, 50)}. Choose one with "
            "--case-run NAME or, in a study, with model.case_run."
        )
    if wanted is None or wanted in runs:
        return runs[0] if wanted is None else wanted
    alike = [run for run in runs if run.casefold() == wanted.strip().casefold()]
    if len(alike) != 1:
        raise InputError(f"{path}: the case has no run '{wanted}'. {suggestion(wanted, runs)}")
    return alike[0]
