"""Where the command starts. `python -m osemosys_intermittency` is the same command."""

import atexit
import gc

from .cli.main import main
from .files.stopping import unwinding_on_signals


def start() -> None:
    # Importing pandas and numba makes millions of objects that live to the end. Left as it is, the
    # garbage collector spends a quarter of a short run on going through them.
    gc.set_threshold(500_000, 20, 20)
    atexit.register(gc.freeze)
    with unwinding_on_signals():
        main(prog_name="otoole-intermittency")


if __name__ == "__main__":
    start()
