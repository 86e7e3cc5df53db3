"""What was derived, and what the replay leaves out, for the user to check."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...errors import listing
from ...model.roles import Layout
from ...model.sizes import Sizes
from ...profiles.record import HOURS_PER_YEAR
from .networks import SCARCE_ENERGY, Networks, Wire, YearNetwork

COLUMNS = ["technology", "role", "from", "to", "efficiency", "gw", "gwh_a_year", "series"]
_LOOKS_LIKE_BACKSTOP = re.compile(r"(?i)back_?stop|bstop|^pwrbst|unserved|unmet")


def describe(networks: Networks, own: YearNetwork, sizes: Sizes) -> pd.DataFrame:
    """A row for each arc, demand and backstop. `gwh_a_year` is a limit, a demand or an inflow."""
    layout, nodes, mapped = networks.layout, own.network.nodes, networks.mapped
    rows = []
    for wire in own.wires:
        arc = wire.arc
        tail = "" if arc.tail is None else nodes[arc.tail].name
        efficiency = np.nan if arc.tail is None else arc.gives / arc.takes
        energy = np.nan if arc.yearly_energy is None else arc.yearly_energy * arc.gives
        if wire.role and wire.role.kind == "inflow":
            energy = arc.capacity * arc.availability.mean() * arc.gives * HOURS_PER_YEAR
        series = mapped.series_of_technology.get(wire.role.mode.key[:2], "") if wire.role else ""
        sizes_of = (efficiency, arc.capacity * arc.gives, energy)
        rows.append((arc.technology, _role(wire), tail, nodes[arc.head].name, *sizes_of, series))
    for role in layout.roles:
        energy = sizes.activity(role.mode.key)[own.year] * mapped.units.gwh
        name = layout.technology_name(role.mode)
        if role.kind == "demand" and role.tail and energy:
            where, amount = layout.place_name(role.tail), energy * role.takes[own.year]
            rows.append((name, "demand of another sector", where, "", np.nan, np.nan, amount, ""))
        elif role.kind == "backstop" and role.head:
            where, amount = layout.place_name(role.head), energy * role.gives[own.year]
            rows.append((name, "backstop", "", where, np.nan, np.nan, amount, ""))
    return pd.DataFrame(rows, columns=COLUMNS)


def left_out(networks: Networks) -> Iterator[str]:
    layout = networks.layout
    yield (
        "Limits on fuels that several plants share, and on emissions. The replay says where it "
        "passes them."
    )
    yield "Ramping, least stable output and reserves, and any constraint of a model's own making."
    share = networks.dense("AvailabilityFactor")
    maintained = [
        layout.technology_name(role.mode)
        for role in layout.roles
        if role.kind == "generator"
        and role.mode.key[:2] not in layout.mapped.series_of_technology
        and SCARCE_ENERGY <= share[role.mode.key[:2]].min() < 1
    ]
    if maintained:
        yield (
            f"The AvailabilityFactor of {listing(maintained, 6)}: it is taken as maintenance that "
            "fits in the slack hours. `outages` makes plant fail at random."
        )
    if chosen := _names(layout, "demand"):
        yield f"Any flexibility of {listing(chosen, 6)}, which take power in the plan's slices."
    lines = [role.mode.key for role in layout.roles if role.kind == "line"]
    paired = [layout.technology_name(m) for m in layout.modes if lines.count(m.key) > 1]
    if paired:
        yield f"That {listing(dict.fromkeys(paired), 6)} move two fuels in step: each is a line."
    if any(place.is_store for place in layout.places):
        yield "Energy carried between model years: each store ends the record as it began it."
    mapped = layout.mapped
    drawn = {(mode.region, store) for mode in layout.modes for store in mode.from_storage}
    if idle := [
        mapped.dataset.sets["STORAGE"][s]
        for r, s in sorted(drawn)
        if not mapped.working_stores[r, s]
    ]:
        yield f"{listing(idle)}: with a StorageMaxDischargeRate of 0, nothing can be drawn."
    ignored = [layout.technology_name(m) for m in layout.modes if layout.treatment(m) == "ignored"]
    if ignored:
        yield f"{listing(dict.fromkeys(ignored))}, as the study asks."


def unlisted_backstops(layout: Layout) -> Iterator[str]:
    """A backstop that is replayed as a plant hides the shortage that the replay looks for."""
    plants = [r.mode for r in layout.roles if r.kind == "generator"]
    names = [layout.technology_name(mode) for mode in plants if not layout.treatment(mode)]
    if suspects := list(filter(_LOOKS_LIKE_BACKSTOP.search, names)):
        yield (
            f"Warning: the replay takes {listing(suspects, 6)} for real plant. Put what stands "
            "for unserved demand in `model.backstops`, or the plan will look safer than it is."
        )


def _role(wire: Wire) -> str:
    arc = wire.arc
    if wire.role is None:
        return "trade route"
    if wire.role.kind != "generator":
        return wire.role.kind
    if arc.variable:
        return "variable plant"
    if arc.must_run:
        return "must-run plant"
    return "dispatchable plant" if arc.yearly_energy is None else "energy-limited plant"


def _names(layout: Layout, kind: str) -> list[str]:
    return list(
        dict.fromkeys(layout.technology_name(r.mode) for r in layout.roles if r.kind == kind)
    )
