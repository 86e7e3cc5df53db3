"""Day types, which combine a level of each resource, and the orders they can come in."""

from itertools import product

from ..errors import InputError, listing
from ..study.time import SeasonalDays
from .structure import Link

MAX_DAY_TYPES = 1000

DayType = tuple[int, ...]
"""A level for each resource, where 0 is the poorest."""

# As Ferreira-Martinez and Lopez-Aguera (2024) list them, with wind first and solar second.
_PUBLISHED_ALTERNATING = [(2, 2), (1, 1), (0, 0), (2, 1), (0, 1), (1, 2), (1, 0), (0, 2), (2, 0)]


def name_levels(levels: int) -> list[str]:
    named = {1: ["medium"], 2: ["low", "high"], 3: ["low", "medium", "high"]}
    return named.get(levels, [str(level) for level in range(1, levels + 1)])


def order_day_types(
    resources: list[str], levels: int, order: str | list[str] | None
) -> dict[str, DayType]:
    """Every day type under its label, such as W+S-, in the order asked for."""
    if levels ** len(resources) > MAX_DAY_TYPES:
        raise InputError(
            f"time: {len(resources)} resources at {levels} levels make "
            f"{levels ** len(resources):,} day types, and the limit is {MAX_DAY_TYPES:,}. "
            "Name fewer in `resources`, or use clustered-days."
        )
    day_types = _order_staggered(len(resources), levels)
    if order == "alternating":
        day_types = _order_alternating(day_types)
    labelled = {_label_day_type(day_type, resources, levels): day_type for day_type in day_types}
    return _order_as_listed(labelled, order) if isinstance(order, list) else labelled


def choose_link(time: SeasonalDays) -> Link:
    """How stores pass energy between slices, as the study's `order` asks."""
    if time.order == "none":
        return "year"
    if time.order == "calendar" or (time.order is None and time.table is None):
        return "calendar"
    return "cycle"


def _order_staggered(resources: int, levels: int) -> list[DayType]:
    """The day types from the richest in resources to the poorest.

    Equally rich types run to and fro, which gives the order of Ferreira-Martinez and Lopez-Aguera
    (2024).
    """

    def rank(day_type: DayType) -> tuple[int, list[int]]:
        direction = -1 if sum(day_type) % 2 else 1
        return -sum(day_type), [direction * level for level in day_type]

    return sorted(product(range(levels), repeat=resources), key=rank)


def _order_alternating(staggered: list[DayType]) -> list[DayType]:
    """The richest and the poorest of those left, in turn."""
    if set(staggered) == set(_PUBLISHED_ALTERNATING):
        return list(_PUBLISHED_ALTERNATING)
    return [staggered[~(n // 2) if n % 2 else n // 2] for n in range(len(staggered))]


def _label_day_type(day_type: DayType, resources: list[str], levels: int) -> str:
    initials = [name[0].upper() for name in resources]
    distinct = len(set(initials)) == len(initials)
    marks = {1: "0", 2: "-+", 3: "-0+"}.get(levels, "123456789")
    parts = zip(initials if distinct else resources, day_type, strict=True)
    return ("" if distinct else " ").join(name + marks[level] for name, level in parts) or "all"


def _order_as_listed(labelled: dict[str, DayType], order: list[str]) -> dict[str, DayType]:
    def plain(label: str) -> str:
        """A label without case or spaces. Ferreira-Martinez and Lopez-Aguera write W0 as Wo."""
        return label.lower().replace(" ", "").replace("o", "0")

    labels = {plain(label): label for label in labelled}
    if sorted(map(plain, order)) != sorted(labels):
        raise InputError(
            f"time.order is [{listing(order)}], and should have each of these day types once: "
            f"{listing(labelled, most=30)}."
        )
    return {labels[plain(given)]: labelled[labels[plain(given)]] for given in order}
