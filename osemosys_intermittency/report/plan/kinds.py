"""The kind of each power plant and store, such as coal or battery, and its customary colour.

Kinds are told from fuels and names. `report.names` overrules them. They group what a page shows,
and decide nothing else.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import cycle

import pandas as pd

from ...dispatch.metrics import Replay
from ...model.inputs import Inputs
from ...model.network.roles import Role, SystemLayout
from ...model.plant_kinds import BACKSTOP, HYDRO, IMPORTS, OFFSHORE, SOLAR, WIND, name_kind
from ...planning.outcome import Overview
from .. import plots
from ..plots import INK, PALETTE, SHORT

BATTERY, PUMPED, RESERVOIR, STORAGE = "Battery", "Pumped hydro", "Reservoir hydro", "Storage"
OTHER, UNSERVED, INTERCONNECTORS, GRID = "Other plant", "Unserved", "Interconnectors", "Grid"

COLOURS = {
    "Nuclear": "#b5549c", "Coal": "#3b3b3b", "Oil": "#8c564b", "Gas": "#9aa5b1",
    "Hydrogen": "#f4a6c8", "Biomass and waste": "#4c9a2a", "Geothermal": "#c8691c",
    HYDRO: "#1f5fa8", RESERVOIR: "#123c6e", "Marine": "#0b7a75", OFFSHORE: "#2aa7a1",
    WIND: "#7cc4ee", SOLAR: "#f5b800", OTHER: "#d5c9b1", IMPORTS: "#a3a86b",
    PUMPED: "#5a6fd6", BATTERY: "#8e6bbf", STORAGE: "#c3b1e1", INTERCONNECTORS: INK,
    GRID: "#cbd2d9", BACKSTOP: "#7b1e14", UNSERVED: SHORT,
}  # fmt: skip
"""In the order of a stack, from the bottom."""
MOST_UNNAMED = 4
"""So many plants of no known kind keep their own names. More are drawn as one."""

_MORE_COLOURS = ("#3b2f2f", "#f4a582", "#b2df8a", "#542788", "#d9c89e", "#004d40")


@dataclass(frozen=True)
class Kinds:
    of: Mapping[str, str]
    """By the name of a plant or a store, or of a line that the study names."""
    usual: Mapping[str, str]
    """The same, before the study renames any."""
    colours: Mapping[str, str]
    """Of every kind, in the order of a stack."""

    def order(self, kinds: Iterable[str]) -> list[str]:
        given = set(kinds)
        return [kind for kind in self.colours if kind in given]


def find_kinds(inputs: Inputs) -> Kinds:
    """One bus is small enough for each of its technologies to be a kind of its own."""
    layout, rename = inputs.layout, inputs.study.report.rename
    is_whole = inputs.bus or inputs.is_system
    usual = {} if is_whole else _classify(layout)
    of, plants, stores = dict(usual), set(), set()
    for role in (role for role in layout.roles if role.kind not in ("demand", "backstop")):
        name = layout.technology_name(role.mode)
        given = rename(layout.mapped.dataset.sets["TECHNOLOGY"][role.mode.technology])
        held = [layout.name_node(end) for end in (role.tail, role.head) if end and end.is_store]
        if role.kind == "discharging":
            stores.update([name, *held])
            kind = given or usual.get(name, name)
            of |= dict.fromkeys([name, *held], kind) if given or is_whole else {}
        elif given or is_whole:
            of[name] = given or name
        elif held:
            of.setdefault(name, usual.get(held[0], STORAGE))
        if role.kind == "generator":
            plants.add(name)
    # What a store gives has been counted once already, so it is not added to a plant's output.
    shared = {of[name] for name in plants - stores}
    of |= {name: f"{of[name]} (storage)" for name in stores - plants if of[name] in shared}
    if is_whole:
        own = plots.colours(dict.fromkeys(of.values()))
        return Kinds(of, of, own | {kind: one for kind, one in COLOURS.items() if kind not in own})
    return Kinds(of, usual, _choose_colours(of, usual))


def group_fleet(technologies: Iterable[str], layout: SystemLayout | None) -> Kinds:
    """The kinds of a market's or a pathway's plants. Those of a `system` are each their own."""
    if layout is None:
        of = {name: name for name in technologies}
        colours, spare = dict[str, str](), cycle(_MORE_COLOURS)
        for name, usual in plots.colours(of).items():
            colours[name] = next(spare) if usual in colours.values() else usual
        return Kinds(of, of, colours)
    found = _classify(layout)
    of = {name: found.get(name, OTHER) for name in technologies}
    return Kinds(of, of, _choose_colours(of, of))


def _choose_colours(of: Mapping[str, str], usual: Mapping[str, str]) -> dict[str, str]:
    """A kind of the user's stands beside its members' usual kind, and has its colour if free."""
    like = {kind: usual.get(name, GRID) for name, kind in of.items() if kind not in COLOURS}
    colours, spare = {}, cycle(PALETTE[4:] + PALETTE[:4])
    for kind, colour in COLOURS.items():
        is_free = kind not in {*of.values(), OTHER, GRID}
        for own in sorted(
            n for n, one in like.items() if kind == (one if one in COLOURS else OTHER)
        ):
            colours[own], is_free = colour if is_free else next(spare), False
        colours[kind] = colour
    return colours


def _classify(layout: SystemLayout) -> dict[str, str]:
    found: dict[str, str | None] = {}
    for role in layout.roles:
        name = layout.technology_name(role.mode)
        if role.kind == "backstop":
            found[name] = BACKSTOP
        elif role.kind == "generator":
            found[name] = name_kind(layout, role)
        elif role.kind == "discharging" and role.tail:
            kind = found[layout.name_node(role.tail)] = _classify_store(layout, role)
            found.setdefault(name, kind)
    are_few = list(found.values()).count(None) <= MOST_UNNAMED
    return {name: kind or (name if are_few else OTHER) for name, kind in found.items()}


def group_hours(replay: Replay, kinds: Kinds) -> Replay:
    """The replay with one plant or store of each kind, less idle stores. `by` is left as it is."""
    stores, members = replay.storage_cycles_per_year, defaultdict(list)
    for name in (name for name in replay.supply_shares if stores.get(name) != 0):
        kind = kinds.of.get(name, STORAGE if name in stores else OTHER)
        members[kind, name in stores].append(name)
    columns = dict(replay.hourly[["demand", "unserved", "wasted"]].items())
    shares, cycles = {}, {}
    for kind, is_store in sorted(members, key=lambda key: list(kinds.colours).index(key[0])):
        own = members[kind, is_store]
        for prefix in ("flow", "level") if is_store else ("output",):
            columns[f"{prefix}:{kind}"] = sum(replay.hourly[f"{prefix}:{name}"] for name in own)
        shares[kind] = sum(replay.supply_shares[name] for name in own)
        if is_store:
            sizes = {name: replay.hourly[f"level:{name}"].max() for name in own}
            cycled = sum(stores[name] * gwh for name, gwh in sizes.items())
            cycles[kind] = cycled / (sum(sizes.values()) or 1.0)
    return replace(
        replay, hourly=pd.DataFrame(columns), supply_shares=shares, storage_cycles_per_year=cycles
    )


def group_overview(overview: Overview, kinds: Kinds) -> Overview:
    """The overview with one technology of each kind."""

    def rename(label: str) -> str:
        return kinds.of.get(label, label)

    def rename_column(column: str) -> str:
        figure, colon, name = column.partition(":")
        return figure + colon + rename(name) if colon else column

    costs, by_slice, shares = overview.costs, overview.by_slice, overview.supply_shares
    return Overview(
        costs.groupby(rename, sort=False).sum(min_count=1),
        None if by_slice is None else by_slice.T.groupby(rename_column, sort=False).sum().T,
        None if shares is None else pd.Series(shares).groupby(rename).sum().to_dict(),
    )


def _classify_store(layout: SystemLayout, role: Role) -> str:
    assert role.tail is not None, "what discharges has a store"
    fillers = {other.kind for other in layout.roles if other.head == role.tail}
    words = f"{layout.technology_name(role.mode)} {layout.name_node(role.tail)}".upper()
    if re.search("BAT|BESS|LITH|LI.?ION", words):
        return BATTERY
    is_water = re.search("PUMP|PHS|PSH|HPS|HYD(?!ROGEN)|DAM|RESERV", words)
    if not is_water:
        return STORAGE
    return RESERVOIR if "inflow" in fillers else PUMPED
