"""How much longer the first run after installing takes than the next, as it compiles the kernels.

python benchmarks/first_run.py [STUDY]

With no study, it runs the tutorial's model. With NUMBA_NUM_THREADS=1, one process compiles all.
"""

import os
import sys
import tempfile
from pathlib import Path

from measuring import measure

import osemosys_intermittency as oi

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        oi.init(folder / "tutorial", template="model")
        study = sys.argv[1] if sys.argv[1:] else folder / "tutorial" / "study.yaml"
        os.environ["NUMBA_CACHE_DIR"] = str(folder / "kernels")
        command = [sys.executable, "-m", "osemosys_intermittency", "run", study, "--out"]
        first, second = (measure([*command, folder / out]) for out in ("first", "second"))
    for title, run in (("First", first), ("Second", second)):
        print(f"{title} run: {run.seconds:.1f} s, {run.cpu_seconds:.1f} CPU s")
    print(f"The first takes {first.seconds - second.seconds:.1f} s longer.")
