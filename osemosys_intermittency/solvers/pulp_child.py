"""One solve through PuLP, run as a script: `python pulp_child.py PROBLEM ANSWER`.

PuLP splits the command lines of CBC, Gurobi and others at every space, also inside a path. In a
process of its own it can work in the temporary folder, where its files need no path.
"""

import marshal
import sys
from pathlib import Path
from time import monotonic
from typing import Any

import pulp


def main(problem_file: str, answer_file: str) -> None:
    given = marshal.loads(Path(problem_file).read_bytes())
    problem, columns = _build_problem(given)
    solver = pulp.getSolver(given["interface"], msg=False, timeLimit=given["seconds"])
    # PuLP then uses the working folder, and its files stay to show whether the disk was full.
    solver.keepFiles = True
    start = monotonic()
    problem.solve(solver)
    answer = {
        "seconds": monotonic() - start,
        "status": problem.status,
        "solution_status": problem.sol_status,
        "values": [float(column.varValue or 0) for column in columns],
    }
    Path(answer_file).write_bytes(marshal.dumps(answer))


def _build_problem(given: dict[str, Any]) -> tuple[Any, list[Any]]:
    problem = pulp.LpProblem("osemosys", pulp.LpMaximize if given["maximise"] else pulp.LpMinimize)
    columns = [problem.add_variable(f"x{j}", *one) for j, one in enumerate(given["columns"])]
    problem += pulp.LpAffineExpression(zip(columns, given["cost"], strict=True))
    entries = [columns[place] for place in given["entry_columns"]]
    terms, starts = list(zip(entries, given["weights"], strict=True)), given["starts"]
    for row, (lower, upper) in enumerate(given["rows"]):
        total = pulp.LpAffineExpression(terms[starts[row] : starts[row + 1]])
        if lower is not None:
            problem += total == lower if lower == upper else total >= lower
        if upper is not None and upper != lower:
            problem += total <= upper
    return problem, columns


if __name__ == "__main__":
    main(*sys.argv[1:])
