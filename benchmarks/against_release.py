"""Whole runs of this checkout beside those of another, such as the last release.

    python benchmarks/against_release.py OTHER_CHECKOUT STUDY...

The two take turns. Each figure is the median of three runs, after one that compiles the kernels.
"""

import json
import os
import statistics
import sys
import tempfile
from pathlib import Path

from measuring import measure

if __name__ == "__main__":
    other, *studies = (Path(name).resolve() for name in sys.argv[1:])
    print("| Study | Other | This | Time, as a ratio | Cost, as a ratio |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as name:
        for study in studies:
            seconds, costs = {other: [], Path(__file__).resolve().parents[1]: []}, {}
            for checkout in list(seconds) * 4:
                os.environ["PYTHONPATH"] = str(checkout)
                command = [sys.executable, "-P", "-m", "osemosys_intermittency", "run", study]
                seconds[checkout].append(measure([*command, "--out", name]).seconds)
                summary = json.loads(Path(name, "summary.json").read_bytes())
                costs[checkout] = summary["replayed_cost"]
            old, new = (statistics.median(own[1:]) for own in seconds.values())
            before, after = costs.values()
            cells = f"{old:.1f} s | {new:.1f} s | {new / old:.2f} | {after / before:.7f}"
            print(f"| `{study.stem}` | {cells} |", flush=True)
