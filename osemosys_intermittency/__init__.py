"""Intermittency-aware planning for OSeMOSYS.

The names in `__all__` are the public interface, and stay as they are from release to release.
Everything in the subpackages is internal. Each function's example follows this line:

    import osemosys_intermittency as oi
"""

from importlib import import_module

# These subpackages share their names with functions. Importing them first lets the functions
# keep the names, whenever the modules inside them are imported.
import_module(".market", __name__)
import_module(".pathway", __name__)
import_module(".profiles", __name__)

from .api import (  # noqa: E402
    compare,
    convert,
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
