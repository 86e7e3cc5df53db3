"""The command group, where failures become messages and exit codes."""

import io
import sys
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
from .solve import solve
from .study_commands import init, replay, run, slice_command


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        if isinstance(sys.stdout, io.TextIOWrapper):
            # A Windows pipe may have a code page that lacks the letters of a user's names.
            sys.stdout.reconfigure(errors="backslashreplace")
        try:
            return super().invoke(ctx)
        except IntermittencyError as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(error.exit_code)
        except MemoryError:
            click.echo("Error: out of memory. Use fewer slices or weather years.", err=True)
            ctx.exit(IntermittencyError.exit_code)


@click.group(
    cls=_Commands,
    commands=[
        init,
        run,
        slice_command,
        replay,
        compare,
        market,
        pathway,
        solve,
        inject,
        convert,
        profiles,
        *map(passed_through, COMMANDS),
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(None, "-V", "--version", package_name="osemosys-intermittency")
def main() -> None:
    """Plans from OSeMOSYS that hold in real weather.

    To see it work: otoole-intermittency run --out out
    """
