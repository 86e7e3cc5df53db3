"""Which sets a statement runs over, told from its dummy indices where it has sets of its own."""

from .statements import Statement

SET_OF_DUMMY = {
    "r": "REGION", "t": "TECHNOLOGY", "f": "FUEL", "l": "TIMESLICE", "y": "YEAR",
    "m": "MODE_OF_OPERATION", "e": "EMISSION", "s": "STORAGE",
}  # fmt: skip


def sets_of(statement: Statement) -> list[str]:
    """Sparse models run over sets of their own. Their dummy indices are still the usual letters."""
    names = (("FUEL" if name == "COMMODITY" else name, dummy) for dummy, name in statement.indexing)
    return [n if n in SET_OF_DUMMY.values() else SET_OF_DUMMY.get(d, n or d) for n, d in names]
