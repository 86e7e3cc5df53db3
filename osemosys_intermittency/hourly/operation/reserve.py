"""Upward reserve. With r the reserve of a plant and e the level of a store, in every hour:

    sum of r + missing >= demand x the area's demand
                          + wind_and_solar x what its wind and solar could give + largest_unit
    e >= hours x sum of r                over what draws on the store, for each store and each dam
    discharge + r <= StorageMaxDischargeRate

A plant's reserve counts for every area that it feeds, and what an area lacks for those around it.
"""

from collections.abc import Callable, Iterator, Mapping

from ...guessing.modes import Mode
from ...joint_solver.problem import Term
from ...model.network.operating import Need, Service
from ...model.network.scope import RegionMember
from .rows import OperatingRows, Quantity, scale_term

ROOM = 1e-7
"""A store backs this share of mean demand more than it holds, to give a tiny one an interior."""

Draws = Callable[[Mode], Iterator[tuple[int, int | None, float]]]
"""For each reservoir that a mode draws on: its number, the node of its rate, and the ratio."""


def add_reserves(rows: OperatingRows, capacity: Mapping[RegionMember, Term], draws: Draws) -> None:
    backing: dict[tuple[int, int, int], tuple[Mode, float]] = {}
    for need in (need for need in rows.limits.needs if need.service is Service.RESERVE):
        node = rows.add_need(need, list(_list_weather(rows, need, capacity)))
        for cluster, mode, power in rows.list_power(need):
            is_hollow = need.hours and any(_is_absent(rows, mode, s) for s in mode.from_storage)
            if cluster.limits.reserve_share and not is_hollow:
                rows.weigh(mode, Quantity.RESERVE, node, power)
                backing[mode.key] = mode, max(need.hours, backing.get(mode.key, (mode, 0.0))[1])
    for mode, hours in backing.values():
        for reservoir, rate, ratio in draws(mode):
            if hours and reservoir not in rows.backed:
                room = Term(rows.loads.flat, -ROOM * rows.loads.scale)
                rows.backed[reservoir] = rows.add_node([room])
            if hours:
                rows.weigh(mode, Quantity.RESERVE, rows.backed[reservoir], -hours * ratio)
            if rate is not None:
                rows.weigh(mode, Quantity.RESERVE, rate, -ratio)


def _is_absent(rows: OperatingRows, mode: Mode, store: int) -> bool:
    return not rows.part.find_most((mode.region, store), rows.year, "STORAGE")


def _list_weather(
    rows: OperatingRows, need: Need, capacity: Mapping[RegionMember, Term]
) -> Iterator[Term]:
    limits = rows.limits
    for place in sorted(limits.weather):
        powers = {m.key: limits.power(m, rows.year, need.nodes) for m in limits.modes[place]}
        if place in capacity:
            yield scale_term(capacity[place], need.of_weather * max(powers.values()))
        for key, power in powers.items():
            for term in rows.loads.followers.get(key, ()):
                yield scale_term(term, need.of_weather * power)
