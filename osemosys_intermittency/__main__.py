"""`python -m osemosys_intermittency`, for when the command is not on the PATH."""

from .cli.main import main

main(prog_name="otoole-intermittency")
