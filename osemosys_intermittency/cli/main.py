"""The command group, where failures become messages and exit codes."""

import io
import sys
import traceback
from typing import Any

import click

from ..errors import IntermittencyError
from .experiments import compare, diff, sweep
from .model_data import convert, inject, results, solve
from .passthrough import COMMANDS, passed_through
from .profiles import profiles
from .simulations import market, pathway
from .study_commands import init, replay, run, slice_command
from .verbosity import flags, is_verbose, with_verbosity

_COMMANDS = [
    init,
    profiles,
    run,
    replay,
    diff,
    slice_command,
    compare,
    sweep,
    market,
    pathway,
    solve,
    inject,
    convert,
    results,
    *map(passed_through, COMMANDS),
]


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        """In the order in which a new user needs them, and not by the alphabet."""
        return list(self.commands)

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
            advice = (
                "Close other programs, or give it less to hold: a smaller model or file, fewer "
                "time slices, or fewer weather years."
            )
            click.echo(f"Error: this computer ran out of memory. {advice}", err=True)
            ctx.exit(IntermittencyError.exit_code)


@click.group(
    cls=_Commands,
    commands=list(map(with_verbosity, _COMMANDS)),
    params=flags(),
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(None, "-V", "--version", package_name="osemosys-intermittency")
def main() -> None:
    """Check an OSeMOSYS plan in every hour of real weather, and repair it where it falls short.

    Most commands work on a study: a short text file that names your model, your hourly data and
    the reliability that you want. Put --help after a command to see its options and an example.

    \b
    To see it work on a bundled example:
      otoole-intermittency run --out out
    To start from your own model:
      otoole-intermittency init my-study --from MODEL --profiles hours.csv
      otoole-intermittency run my-study/study.yaml --out out

    For scripts, the exit code is 0 when all went well, 2 for bad input, 3 if no plan satisfies the
    model, 4 if the results were written but miss their target, and 5 if the solver failed.
    """
