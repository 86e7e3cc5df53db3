"""The public functions, one for each command. Each imports what it needs when it is called."""

from .hourly_data import profiles
from .model_data import convert, inject, results, solve
from .otoole_commands import setup, validate, viz
from .studies import compare, diff, init, market, pathway, replay, run, slice, sweep

__all__ = [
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
