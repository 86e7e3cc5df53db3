"""otoole's own commands, so that ours can stand in for `otoole` in a script."""

import os
import subprocess
import sys

import click

from .verbosity import is_quiet, is_verbose

COMMANDS = {
    "setup": "Write otoole's template files (otoole's command).",
    "validate": "Check the names in a data set (otoole's command).",
    "viz": "Draw the reference energy system (otoole's command).",
}
_OTOOLE = "import sys, otoole.cli; sys.argv[0] = 'otoole'; otoole.cli.main()"


def passed_through(name: str) -> click.Command:
    @click.command(
        name,
        help=COMMANDS[name],
        add_help_option=False,
        context_settings={"ignore_unknown_options": True},
    )
    @click.argument("arguments", nargs=-1, type=click.UNPROCESSED)
    def command(arguments: tuple[str, ...]) -> None:
        # -P keeps a user's own files, in the working folder, from being imported as modules.
        otoole = [sys.executable, "-P", "-W", "ignore", "-c", _OTOOLE]
        otoole += ["--verbose"] * is_verbose()
        output = subprocess.DEVNULL if is_quiet() else None
        # A name that the locale has no letters for must not stop otoole's report.
        environment = {"PYTHONIOENCODING": ":backslashreplace", **os.environ}
        code = subprocess.call([*otoole, name, *arguments], stdout=output, env=environment)
        raise click.exceptions.Exit(code)

    return command
