"""The solution files of CBC, CPLEX, GLPK, Gurobi and HiGHS."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from xml.etree import ElementTree

from ..errors import InfeasibleError, InputError, SolverError
from ..files.text import read_text

_GLPK_STATUS = {"o": "optimal", "f": "feasible", "u": "undefined", "n": "infeasible"}
_HIGHS_BASIS = {"BS", "LB", "UB", "FX", "FR", "NB"}
# What glpsol calls a column whose name an LP or MPS file cannot hold.
_NUMBERED = re.compile(r"x_(\d+)|C(\d{7})")


@dataclass(frozen=True)
class SolutionFile:
    """What a solver's solution file says.

    `status` is in the solver's words, and `values` are by the name of the column.
    """

    status: str
    values: Mapping[str, float]
    is_feasible: bool = True

    @property
    def is_optimal(self) -> bool:
        return self.is_feasible and "optimal" in self.status.lower()


def read_solution(solver: str, path: Path, glpk_model: Path | None = None) -> SolutionFile:
    """A solution that holds a plan. `glpk_model` is from `glpsol --wglp`, and names the columns."""
    read, origin = _READERS[solver]
    text = read_text(path)
    try:
        solution = read(text)
    except (ElementTree.ParseError, IndexError, KeyError, StopIteration, ValueError):
        raise InputError(
            f"{path}: not a whole solution file of {solver}, as {origin} writes it."
        ) from None
    _require_plan(solution, path)
    return replace(solution, values=_name_columns(solution.values, path, glpk_model))


def _require_plan(solution: SolutionFile, path: Path) -> None:
    said, status = f"{path}: the solver's status is '{solution.status}'", solution.status.lower()
    if "infeasible" in status:
        raise InfeasibleError(
            f"{said}, so this file holds no plan. The solve command names the demands and limits "
            "that are in conflict."
        )
    if "unbounded" in status or not solution.is_feasible:
        raise SolverError(f"{said}, and this file holds no plan that meets the constraints.")


def _name_columns(
    values: Mapping[str, float], path: Path, glpk_model: Path | None
) -> dict[str, float]:
    """The values that are not zero, under their full names."""
    lines = re.findall(r"(?m)^n j (\d+) (.*)", read_text(glpk_model)) if glpk_model else []
    names, named = {int(number): name for number, name in lines}, {}
    for name, value in values.items():
        if value and (numbered := _NUMBERED.fullmatch(name)):
            if (number := int(numbered[1] or numbered[2])) not in names:
                raise InputError(
                    f"{path}: column {number} has no name. Write the problem with `glpsol --wglp "
                    "FILE` as well, and give that file as --glpk_model."
                )
            name = names[number]
        if value:
            named[name] = value
    return named


def _parse_cbc(text: str) -> SolutionFile:
    """Read CBC's solution.

    `Optimal - objective value 1`, then lines of number, name, value and reduced cost.
    """
    first, *lines = text.strip().splitlines()
    status, _ = first.split(" - objective value")
    rows = [line.lstrip("* ").split() for line in lines if line.strip()]
    is_broken = "no integer solution" in status or any(line.startswith("**") for line in lines)
    values = {name: float(value) for _, name, value, _ in rows}
    return SolutionFile(status, values, status.startswith("Optimal") or not is_broken)


def _parse_cplex(text: str) -> SolutionFile:
    root = ElementTree.fromstring(text)
    best = next(root.iter("CPLEXSolution"))
    header = next(best.iter("header")).attrib
    values = {one.attrib["name"]: float(one.attrib["value"]) for one in best.iter("variable")}
    return SolutionFile(header["solutionStatusString"], values, header.get("primalFeasible") != "0")


def _parse_gurobi(text: str) -> SolutionFile:
    """Read Gurobi's solution. It has no status, since Gurobi writes one only if it has a plan."""
    rows = [line.split() for line in text.splitlines() if line.strip() and line[0] != "#"]
    if not rows:
        raise ValueError
    return SolutionFile("", {name: float(value) for name, value in rows})


def _parse_glpk(text: str) -> SolutionFile:
    """Read glpsol's solution.

    Its lines are `s KIND ROWS COLUMNS STATUS...`, and `j N VALUE...` with a status before the value
    after a simplex solve.
    """
    rows = [line.split() for line in text.splitlines() if line.strip()]
    _, kind, _, size, primal, *rest = next(row for row in rows if row[0] == "s")
    values = {f"x_{row[1]}": float(row[2 + (kind == "bas")]) for row in rows if row[0] == "j"}
    if len(values) != int(size):
        raise ValueError
    if kind == "bas" and primal == "f":
        return SolutionFile({"f": "optimal", "n": "unbounded"}.get(rest[0], "feasible"), values)
    # With its presolver, which is the default, glpsol calls an infeasible problem undefined.
    status = "undefined, as for an infeasible problem" if primal == "u" else None
    return SolutionFile(status or _GLPK_STATUS.get(primal, "stopped"), values, primal in "of")


def _parse_highs(text: str) -> SolutionFile:
    status = next(re.finditer(r"Model status\s*:?\s*(.+)", text))[1].strip()
    lines = map(str.strip, text.splitlines())
    for line in lines:
        if line == "# Primal solution values":
            if next(lines) != "Feasible":
                return SolutionFile(status, {}, is_feasible=False)
            size = next(line for line in lines if line.startswith("# Columns")).split()[-1]
            rows = [next(lines).split() for _ in range(abs(int(size)))]  # negative if sparse
            return SolutionFile(status, {row[0]: float(row[1]) for row in rows})
        if line == "Columns":
            # Of a solve that was stopped, this style shows only whether integers were found.
            has_integers = "Type" in next(lines) and not re.search(
                r"Objective value\s*: -?inf", text
            )
            if status != "Optimal" and not has_integers:
                return SolutionFile(status, {}, is_feasible=False)
            return SolutionFile(status, dict(_parse_highs_table(lines)))
    raise ValueError


def _parse_highs_table(lines: Iterator[str]) -> Iterator[tuple[str, float]]:
    """Read the name and the value of each column from HiGHS's table.

    Index, status, lower, upper, primal, dual, type and name. Status and dual may be blank.
    """
    for line in lines:
        if line == "Rows":
            return
        cells = line.split()
        yield cells[-1], float(cells[4 if cells[1] in _HIGHS_BASIS else 3])


_READERS: dict[str, tuple[Callable[[str], SolutionFile], str]] = {
    "cbc": (_parse_cbc, "`cbc FILE solve -solu FILE`"),
    "cplex": (_parse_cplex, "`write FILE.sol`"),
    "glpk": (_parse_glpk, "`glpsol --write FILE`"),
    "gurobi": (_parse_gurobi, "`gurobi_cl ResultFile=FILE.sol`"),
    "highs": (_parse_highs, "HiGHS with write_solution_style 0 or 1"),
}
