"""The time of each what-if, beside that of a replay of the same plan.

    python benchmarks/what_if.py STUDY RESULTS

RESULTS is the folder of a finished run. Times are CPU seconds in one process, without reading the
study or writing a report. The what-ifs are the study's own or, if it has none, those below.
"""

import argparse
from dataclasses import replace
from pathlib import Path
from time import process_time

from osemosys_intermittency.model.read import read_inputs
from osemosys_intermittency.planning.monitor import Monitor
from osemosys_intermittency.planning.stages import replay_study
from osemosys_intermittency.planning.what_if import replay_what_if
from osemosys_intermittency.solvers.problem import SolverChoice
from osemosys_intermittency.stopwatch import Stopwatch
from osemosys_intermittency.study.changes import Change

WHAT_IFS = {
    "high demand": {"parameter": "SpecifiedAnnualDemand", "times": 1.1},
    "dear fuel": {"parameter": "VariableCost", "times": 1.5},
    "no wind in July": {"unavailable": "*[Ww]*[Nn]*", "from": "07-01", "to": "07-31"},
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", type=Path)
    parser.add_argument("results", type=Path)
    options, watch = parser.parse_args(), Stopwatch()
    inputs = read_inputs(options.study)
    usual = {name: [Change.model_validate(change)] for name, change in WHAT_IFS.items()}
    asked = inputs.study.model_copy(update={"what_if": inputs.study.what_if or usual})
    for _ in range(2):  # The first replay also loads the solver.
        start = process_time()
        outcome = replay_study(inputs.with_keys(), options.results, watch)
        replay = process_time() - start
    print(f"replay: {replay:.3g} s")
    outcome = replace(outcome, inputs=replace(outcome.inputs, study=asked))
    for name in asked.what_if:
        start = process_time()
        found = replay_what_if(outcome, name, SolverChoice(), Monitor(watch.progress))
        seconds = process_time() - start
        share = f"{found.replay.short_shares.max():.3%} unserved" if found.replay else found.notes
        print(f"{name}: {seconds:.3g} s, {seconds / replay:.2f} replays, {share}")


if __name__ == "__main__":
    main()
