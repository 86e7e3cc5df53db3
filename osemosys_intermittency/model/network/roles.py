"""The part that each technology plays in the power system, whatever the year and the plan."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ...arrays import Floats
from ...guessing.modes import Mode, find_running_costs
from ...study.patterns import matches_any
from ..mapped import Mapped
from .scope import OWN_USE, HourlyScope

SCARCE_ENERGY = 0.7
"""A lower AvailabilityFactor is a limit on energy, as for hydro. A higher one is maintenance."""

RoleKind = Literal["generator", "line", "charging", "discharging", "inflow", "demand", "backstop"]


@dataclass(frozen=True)
class Node:
    """A point at which energy balances: an electricity fuel or a store, in a region."""

    region: int
    member: int
    is_store: bool = False


@dataclass(frozen=True)
class Role:
    """What a mode does in the power system.

    A unit of activity `takes` from `tail` and `gives` to `head`, at a `cost`, year by year.
    """

    kind: RoleKind
    mode: Mode
    tail: Node | None
    head: Node | None
    takes: Floats
    gives: Floats
    cost: Floats
    other_modes: tuple[Mode, ...] = ()
    """Those of a generator that make the same electricity from other fuels."""


@dataclass(frozen=True)
class SystemLayout:
    """A model's power system as people describe it: its nodes, and the role of each technology.

    Reports, the market and the pathway read this. The hourly problem needs only the `scope`.
    """

    scope: HourlyScope
    nodes: tuple[Node, ...]
    roles: tuple[Role, ...]

    @property
    def mapped(self) -> Mapped:
        return self.scope.mapped

    @property
    def modes(self) -> list[Mode]:
        return self.scope.all_modes

    def name_node(self, node: Node) -> str:
        name = self.mapped.name("STORAGE" if node.is_store else "FUEL", (node.region, node.member))
        return f"{name} (store)" if node.is_store else name

    def technology_name(self, mode: Mode) -> str:
        return self.mapped.name("TECHNOLOGY", mode.key[:2])

    def treatment(self, mode: Mode) -> str | None:
        return self.mapped.get_treatment(mode.technology)


def lay_out_system(scope: HourlyScope) -> SystemLayout:
    """Give each mode that touches electricity its role."""
    mapped, modes = scope.mapped, scope.all_modes
    fuels, (regions,) = scope.electricity, mapped.grid.shape(["REGION"])
    costs = find_running_costs(mapped.grid, modes, {(r, f) for r in range(regions) for f in fuels})
    working = {mode.key[:2] for mode in modes if mode.outputs}

    def counts(mode: Mode) -> bool:
        # Data sets often repeat a technology's inputs in modes in which it makes nothing.
        is_barren = mode.key[:2] in working and not (mode.outputs or mode.to_storage)
        is_ignored = scope.treatment(mode.technology) == "ignored"
        if is_ignored or (is_barren and costs[mode.key].min() >= 0):
            return False
        return bool(mapped.working_stores[mode.region, list(mode.from_storage)].all())

    counted = list(filter(counts, modes))
    stores = {
        Node(mode.region, store, is_store=True)
        for mode in counted
        for store in mode.from_storage
        if fuels & mode.outputs.keys()
    }
    roles = [r for m in counted for r in _assign_roles(mapped, m, fuels, stores, costs[m.key])]
    nodes = [Node(region, fuel) for region in range(regions) for fuel in sorted(fuels)]
    nodes += sorted(stores, key=lambda node: (node.region, node.member))
    return SystemLayout(scope, tuple(nodes), tuple(_merge_generator_modes(roles)))


def _assign_roles(
    mapped: Mapped, mode: Mode, fuels: set[int], stores: set[Node], cost: Floats
) -> Iterator[Role]:
    def among(ratios: dict[int, Floats], is_store: bool) -> list[tuple[Node, Floats]]:
        """The largest first, and equal ones in the order of their names."""
        names = mapped.dataset.sets.get("STORAGE" if is_store else "FUEL", ())
        order = sorted(ratios, key=lambda member: (-ratios[member].max(), str(names[member])))
        found = [(Node(mode.region, member, is_store), ratios[member]) for member in order]
        return [
            (p, ratio) for p, ratio in found if (p in stores if is_store else p.member in fuels)
        ]

    taken, given = among(mode.inputs, False), among(mode.outputs, False)
    filled, drawn = among(mode.to_storage, True), among(mode.from_storage, True)
    nothing = (None, np.ones_like(cost))

    def role(
        kind: RoleKind, tail: tuple[Node | None, Floats], head: tuple[Node | None, Floats]
    ) -> Role:
        return Role(kind, mode, tail[0], head[0], tail[1], head[1], cost)

    name = mapped.dataset.sets["TECHNOLOGY"][mode.technology]
    if mapped.get_treatment(mode.technology) == "demand":
        given, filled = [], []
    if given and matches_any(mapped.model.backstops, name):
        yield role("backstop", nothing, given[0])
    elif given and drawn:
        yield role("discharging", drawn[0], given[0])
    elif filled:
        yield role("charging" if taken else "inflow", taken[0] if taken else nothing, filled[0])
    elif given and taken and taken[0][1].max() >= OWN_USE * given[0][1].max():
        yield from (role("line", tail, head) for tail, head in zip(taken, given, strict=False))
    else:
        yield from (role("generator", nothing, head) for head in given[:1])
        yield from (role("demand", tail, nothing) for tail in taken)


def _merge_generator_modes(roles: list[Role]) -> Iterator[Role]:
    """The roles, with one for each generator.

    A plant's modes share its capacity, so it is replayed in the one that gives the most.
    """
    plants: dict[tuple[int, int], list[Role]] = {}
    for role in roles:
        if role.kind == "generator":
            plants.setdefault(role.mode.key[:2], []).append(role)
    for modes in plants.values():
        best, *others = sorted(modes, key=lambda role: (-role.gives.max(), role.cost.mean()))
        yield replace(best, other_modes=tuple(role.mode for role in others))
    yield from (role for role in roles if role.kind != "generator")
