"""`replay` and `run` as a market or a pathway calls them, with no folder written."""

from ..planning.monitor import as_a_step
from ..planning.one_year import Commands
from .plan import publish_replay, publish_run

COMMANDS = Commands(
    replay=lambda study, results: publish_replay(study, None, results, None),
    run=as_a_step()(lambda study: publish_run(study, None, "highs", None, None)),
)
