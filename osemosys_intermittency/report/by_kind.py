"""Figures by year and kind of plant, as the build schedule and `diff` draw them."""

from collections.abc import Mapping
from itertools import cycle

from .plan.kinds import COLOURS, HYDRO
from .plan.panels import Tables, draw_stacks
from .plan.units import DisplayUnit
from .plots import PALETTE, Figure, axis, bars, figure, labels

BAR_COLOURS = (COLOURS[HYDRO], *PALETTE)


def draw_by_kind(
    tables: Tables, colours: Mapping[str, str], unit: DisplayUnit, title: str
) -> Figure:
    """A stack for each year of each table or, if there is only one year, a bar for each kind."""
    if any(len(table) > 1 for table in tables.values()):
        return draw_stacks(tables, colours, unit, title)
    kinds = [kind for kind in colours if any(kind in table for table in tables.values())]
    traces = [
        bars(name, labels(kinds), table.sum().reindex(kinds) / unit.size, colour)
        for (name, table), colour in zip(tables.items(), cycle(BAR_COLOURS))
    ]
    return figure(traces, xaxis=axis(type="category"), yaxis=axis(title, tickformat=",~r"))
