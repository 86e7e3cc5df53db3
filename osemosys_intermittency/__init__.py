"""Intermittency-aware planning for OSeMOSYS.

The names in `__all__` are the public interface, and stay as they are from release to release.
Everything in the subpackages is internal. Each function's example follows this line:

    import osemosys_intermittency as oi
"""

from importlib import import_module

# This subpackage shares its name with a function. Importing it first lets the function keep the
# name, whenever the modules inside it are imported.
import_module(".profiles", __name__)

from .api import (  # noqa: E402
    compare,
    convert,
    diff,
    init,
    inject,
    market,
    pathway,
    profiles,
    replay,
    results,
    run,
    setup,
    slice,
    solve,
    sweep,
    validate,
    viz,
)
from .errors import InfeasibleError, InputError, IntermittencyError, SolverError  # noqa: E402

__all__ = [
    "InfeasibleError",
    "InputError",
    "IntermittencyError",
    "SolverError",
    "compare",
    "convert",
    "diff",
    "init",
    "inject",
    "market",
    "pathway",
    "profiles",
    "replay",
    "results",
    "run",
    "setup",
    "slice",
    "solve",
    "sweep",
    "validate",
    "viz",
]
