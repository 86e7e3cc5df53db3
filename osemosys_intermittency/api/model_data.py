"""The public functions that work on OSeMOSYS data and model files, with no study."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from .arguments import AnyPath, as_path, check_choice

if TYPE_CHECKING:
    from ..jobs.solve import SolveResult

SOLUTION_FORMATS = ("cbc", "cplex", "glpk", "gurobi", "highs")
RESULT_FORMATS = ("csv", "excel")


def solve(
    format: str,
    data: AnyPath,
    config: AnyPath | None = None,
    *,
    out: AnyPath | None = None,
    model_file: AnyPath | None = None,
    solver: str = "highs",
    time_limit: float | None = None,
    case_run: str | None = None,
) -> SolveResult:
    """Solve an OSeMOSYS model as it is, on its own time slices.

    Args:
        format: That of the data: csv, datafile, datapackage, excel or muio.
        data: The file or folder of the data.
        config: otoole's config file for the data, if it has one.
        out: The folder for the result files. Without it, nothing is written.
        model_file: Your own OSeMOSYS equations. Default: the bundled model file.
        solver: highs, glpsol, cbc, gurobi, cplex or another solver that PuLP knows.
        time_limit: The seconds after which the solver gives up, with a `SolverError`.
        case_run: Which run of a MUIO case to take, if it has several.

    Returns:
        A result with the `objective`, each technology's `capacity` in the last year, and in
        `results` otoole's result tables by name. It has a `summary` and `notes` too.

    Example:
        >>> oi.solve("datafile", "utopia.txt").results["NewCapacity"]
    """
    from ..jobs.solve import solve_dataset

    return solve_dataset(
        format,
        Path(data),
        as_path(config),
        out=as_path(out),
        model_file=as_path(model_file),
        solver=solver,
        time_limit=time_limit,
        case_run=case_run,
    )


def convert(
    from_format: str,
    to_format: str,
    from_path: AnyPath,
    to_path: AnyPath,
    config: AnyPath | None = None,
    *,
    model_file: AnyPath | None = None,
    write_defaults: bool = False,
    case_run: str | None = None,
) -> tuple[str, ...]:
    """Write OSeMOSYS data in another format.

    Args:
        from_format: csv, datafile, datapackage, excel or muio.
        to_format: csv, datafile, datapackage or excel.
        from_path: The file or folder to read.
        to_path: The file or folder to write.
        config: otoole's config file for the data, if it has one.
        model_file: Your own OSeMOSYS equations. Like `config`, it tells the indices of parameters
            that are not standard.
        write_defaults: Write a row for each value that is left at its default too.
        case_run: Which run of a MUIO case to take, if it has several.

    Returns:
        Notes on what was assumed.

    Example:
        >>> oi.convert("datafile", "excel", "utopia.txt", "utopia.xlsx")
    """
    from ..dataset.formats.convert import convert as convert_data
    from ..mathprog.model import load_model

    model = as_path(model_file)
    return convert_data(
        from_format,
        to_format,
        Path(from_path),
        Path(to_path),
        as_path(config),
        load_model(model).declared if model else None,
        write_defaults=write_defaults,
        also_read=model,
        case_run=case_run,
    )


def results(
    from_format: str,
    to_format: str,
    from_path: AnyPath,
    to_path: AnyPath,
    input_format: str,
    input_path: AnyPath,
    config: AnyPath | None = None,
    *,
    glpk_model: AnyPath | None = None,
    model_file: AnyPath | None = None,
    write_defaults: bool = False,
    case_run: str | None = None,
) -> tuple[str, ...]:
    """Turn the solution file of a solver that you ran yourself into otoole's result files.

    Args:
        from_format: The solver that wrote the file: cbc, cplex, glpk, gurobi or highs.
        to_format: csv for a folder of files, or excel for one workbook.
        from_path: The solution file.
        to_path: The folder or workbook to write.
        input_format: That of the data that was solved: csv, datafile, datapackage, excel or muio.
        input_path: The file or folder of that data.
        config: otoole's config file. If it lists results, only those are written.
        glpk_model: For glpk, the file that `glpsol --wglp` wrote, which names the variables.
        model_file: Your own OSeMOSYS equations, if the data has parameters that are not standard.
        write_defaults: Write a row for each zero too.
        case_run: Which run of a MUIO case was solved, if it has several.

    Returns:
        Notes on what was assumed, and a warning if the solution is not optimal.

    Example:
        >>> oi.results("cbc", "csv", "model.sol", "results", "datafile", "data.txt")
    """
    from ..jobs.results import convert_solution

    check_choice("from_format", from_format, SOLUTION_FORMATS)
    check_choice("to_format", to_format, RESULT_FORMATS)
    return convert_solution(
        from_format,
        to_format,
        Path(from_path),
        Path(to_path),
        input_format,
        Path(input_path),
        as_path(config),
        glpk_model=as_path(glpk_model),
        model_file=as_path(model_file),
        case_run=case_run,
        write_defaults=write_defaults,
    )


def inject(model_file: AnyPath, out_file: AnyPath) -> tuple[str, ...]:
    """Write a copy of your OSeMOSYS model file that has this package's constraints too.

    The copy can solve the data that `slice` and `run` write. Other data is solved as before.

    Args:
        model_file: Your OSeMOSYS equations, in GNU MathProg. This file is not changed.
        out_file: The copy to write.

    Returns:
        Notes, and a warning for each known fault that your file has.

    Example:
        >>> oi.inject("osemosys_fast.txt", "model.txt")
    """
    from ..jobs.solve import inject_file

    return inject_file(Path(model_file), Path(out_file))
