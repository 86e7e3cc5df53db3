"""--quiet and --verbose, which every command gets without naming them."""

import io
import logging
import platform
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, redirect_stdout
from typing import Any

import click

_FLAGS = {
    "quiet": "Show only warnings and errors.",
    "verbose": "Also show versions, each step's time, the solver's log, and where an error arose.",
}
_LIBRARIES = ("osemosys-intermittency", "otoole", "highspy", "swiglpk", "numpy", "pandas", "numba")


def is_quiet() -> bool:
    return click.get_current_context().meta.get(__name__) == "quiet"


def is_verbose() -> bool:
    return click.get_current_context().meta.get(__name__) == "verbose"


def flags() -> list[click.Parameter]:
    return [
        click.Option(
            [f"-{name[0]}", f"--{name}"], is_flag=True, expose_value=False, callback=_set, help=text
        )
        for name, text in _FLAGS.items()
    ]


def with_verbosity(command: click.Command) -> click.Command:
    work = command.callback
    assert work is not None

    def callback(**arguments: Any) -> None:
        if is_verbose():
            click.echo(_versions(), err=True)
        quiet = redirect_stdout(io.StringIO()) if is_quiet() else nullcontext()
        with quiet, _showing_log() if is_verbose() else nullcontext():
            work(**arguments)

    command.params += flags()
    command.callback = callback
    return command


@contextmanager
def _showing_log() -> Iterator[None]:
    log, handler = logging.getLogger("osemosys_intermittency"), logging.StreamHandler()
    level = log.level
    log.addHandler(handler)
    log.setLevel(logging.DEBUG)
    try:
        yield
    finally:
        log.setLevel(level)
        log.removeHandler(handler)


def _set(context: click.Context, flag: click.Parameter, given: bool) -> None:
    """A group and its command share `meta`, so a flag may stand before or after the name."""
    if given and context.meta.setdefault(__name__, flag.name) != flag.name:
        raise click.UsageError("Give --quiet or --verbose, not both.", context)


def _versions() -> str:
    from importlib.metadata import distributions

    libraries = ", ".join(
        f"{n} {found.version}" for n in _LIBRARIES for found in distributions(name=n)
    )
    return f"{libraries}, Python {platform.python_version()} on {platform.system()}"
