"""otoole's own commands, so that ours can stand in for `otoole` in a script."""

import subprocess

import click

from ..jobs.otoole_commands import call_otoole
from .verbosity import is_quiet, is_verbose

COMMANDS = {
    "setup": "Write the files from which a new model starts (otoole's command).",
    "validate": "Check a model's names against a naming scheme (otoole's command).",
    "viz": "Draw the reference energy system (otoole's; needs Graphviz).",
}


def passed_through(name: str) -> click.Command:
    @click.command(
        name,
        help=COMMANDS[name],
        add_help_option=False,
        context_settings={"ignore_unknown_options": True},
    )
    @click.argument("arguments", nargs=-1, type=click.UNPROCESSED)
    def command(arguments: tuple[str, ...]) -> None:
        verbosity = ["--verbose"] * is_verbose()
        output = subprocess.DEVNULL if is_quiet() else None
        raise click.exceptions.Exit(call_otoole([*verbosity, name, *arguments], output).returncode)

    return command
