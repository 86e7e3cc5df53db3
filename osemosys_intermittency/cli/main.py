"""The command group, where failures become messages and exit codes."""

import io
import sys
import traceback
from typing import Any

import click

from ..errors import IntermittencyError
from .compare import compare
from .convert import convert
from .inject import inject
from .market import market
from .passthrough import COMMANDS, passed_through
from .pathway import pathway
from .profiles import profiles
from .results import results
from .solve import solve
from .study_commands import init, replay, run, slice_command
from .sweep import sweep
from .verbosity import flags, is_verbose, with_verbosity

_COMMANDS = [
    init,
    run,
    slice_command,
    replay,
    compare,
    sweep,
    market,
    pathway,
    solve,
    inject,
    convert,
    results,
    profiles,
    *map(passed_through, COMMANDS),
]


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        if isinstance(sys.stdout, io.TextIOWrapper):
            # A Windows pipe may have a code page that lacks the letters of a user's names.
            sys.stdout.reconfigure(errors="backslashreplace")
        try:
            return super().invoke(ctx)
        except IntermittencyError as error:
            if is_verbose():
                traceback.print_exc()
            click.echo(f"Error: {error}", err=True)
            ctx.exit(error.exit_code)
        except MemoryError:
            click.echo("Error: out of memory. Use fewer slices or weather years.", err=True)
            ctx.exit(IntermittencyError.exit_code)


@click.group(
    cls=_Commands,
    commands=list(map(with_verbosity, _COMMANDS)),
    params=flags(),
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(None, "-V", "--version", package_name="osemosys-intermittency")
def main() -> None:
    """Plans from OSeMOSYS that hold in real weather.

    To see it work: otoole-intermittency run --out out

    Exit codes: 2 bad input, 3 infeasible, 4 target missed, 5 solver failed.
    """
