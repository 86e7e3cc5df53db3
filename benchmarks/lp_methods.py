"""HiGHS's simplex against its interior-point method, on national models with few and many slices.

    python benchmarks/lp_methods.py STUDY... [--slices 8 16] [--limit SECONDS]

Each model's own slices are merged to at most that many. Both methods start cold, on one core, and
end at a vertex.
"""

import argparse
from pathlib import Path
from time import process_time

from osemosys_intermittency.model.read import read_inputs
from osemosys_intermittency.model.reslicing.own_slices import reduce_slices
from osemosys_intermittency.model.reslicing.reslice import reslice
from osemosys_intermittency.solvers.base import SolverStatus
from osemosys_intermittency.solvers.highs import Highs
from osemosys_intermittency.solvers.problem import Problem

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="+", type=Path)
    parser.add_argument("--slices", nargs="+", type=int, default=[16])
    parser.add_argument("--limit", type=float, default=400)
    options = parser.parse_args()
    print("| Study | Slices | Rows | Simplex | Interior point |\n|---|---|---|---|---|")
    for study in options.studies:
        inputs = read_inputs(study)
        for most in options.slices:
            slices = reduce_slices(inputs.mapped, most)
            data = reslice(inputs.mapped, slices).with_fuel_set(inputs.original.fuel_set)
            matrix = Problem(data, inputs.equations).matrix
            cells = [f"`{study.stem}`", str(len(slices)), f"{len(matrix.row_lower):,}"]
            for interior_point in (False, True):
                start = process_time()
                found = Highs(matrix, options.limit, interior_point=interior_point).solve()
                ending = "" if found.status is SolverStatus.OPTIMAL else f", {found.status.value}"
                cells.append(f"{process_time() - start:.0f} s{ending}")
            print(f"| {' | '.join(cells)} |", flush=True)
