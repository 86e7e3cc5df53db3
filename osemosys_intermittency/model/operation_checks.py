"""The faults of a study's `operation`, which are found before any solve."""

from collections.abc import Iterator

from ..errors import InputError, listing
from ..study.operation import PlantLimits
from ..study.patterns import find_unmatched_in_regions, look_up_in_region
from .network.operating import Need, OperatingLimits, Service

_CURES = {
    Service.RESERVE: ("can hold reserve", "a `reserve_share` above 0"),
    Service.SYNCHRONOUS: ("is synchronous", "`synchronous: true`"),
    Service.INERTIA: ("has inertia", "an `inertia` in seconds"),
}


def check_operation(limits: OperatingLimits) -> None:
    units, given = limits.scope.mapped.units, limits.given
    if any(one.start_cost for one in given.plants.values()):
        units.require("operation.plants has start costs in USD a MW")
    for need in (need for need in limits.needs if need.fixed):
        units.require(f"{need.key} is in GW", money=False)
    problems = list(_check_patterns(limits))
    problems = problems or [fault for need in limits.needs for fault in _check_need(limits, need)]
    if problems:
        raise InputError(*problems)


def _check_patterns(limits: OperatingLimits) -> Iterator[str]:
    sets, given = limits.scope.mapped.dataset.sets, limits.given
    named = {p: (sets["TECHNOLOGY"][p[1]], sets["REGION"][p[0]]) for p in limits.modes}
    plants, kind = [name for name, _ in named.values()], "plant or store that gives electricity"
    yield from find_unmatched_in_regions(
        "operation.plants", given.plants, plants, sets["REGION"], kind
    )
    for pattern, own in given.plants.items():
        found = [p for p, names in named.items() if look_up_in_region({pattern: True}, *names)]
        if found and limits.dispatchable.isdisjoint(found) and (keys := _list_unusable(own)):
            names = listing(limits.scope.name("TECHNOLOGY", place) for place in found)
            yield (
                f"operation.plants: '{pattern}' has {listing(keys)}, but {names} follows a series "
                "or must run. Such plant takes only `synchronous` and `inertia`."
            )
    fuels = [sets["FUEL"][fuel] for fuel in sorted(limits.scope.counted)]
    for name, area in given.areas.items():
        yield from find_unmatched_in_regions(
            f"operation.areas.{name}.nodes", area.nodes, fuels, sets["REGION"], "electricity fuel"
        )


def _list_unusable(own: PlantLimits) -> list[str]:
    keys = own.model_fields_set - {"synchronous", "inertia"}
    return [f"`{key}`" for key in sorted(keys) if getattr(own, key)]


def _check_need(limits: OperatingLimits, need: Need) -> Iterator[str]:
    scope, years = limits.scope, range(len(limits.scope.discounts))
    inside = [
        limits.of(place)
        for place, modes in limits.modes.items()
        if any(limits.power(mode, year, need.nodes) for mode in modes for year in years)
    ]
    names = listing(dict.fromkeys(scope.name("FUEL", node) for node in sorted(need.nodes)), 6)
    key = "reserve_share" if need.service is Service.RESERVE else need.service.value
    if not inside:
        yield f"{need.key}: no plant feeds {names}. Add the fuels that the area's plant gives."
    elif not any(getattr(one, key) for one in inside):
        lacks, cure = _CURES[need.service]
        is_free = need.service is Service.RESERVE and any(scope.costless[p] for p in limits.modes)
        where = f" that feeds {names}" * bool(need.area)
        yield (
            f"{need.key} cannot be met, since no plant{where} {lacks}. Give some plant {cure} in "
            "`operation.plants`, or remove the key."
            + " Plant whose capacity is free and unlimited holds none by default."
            * is_free
        )
    taken = {(m.region, f) for modes in scope.followers.values() for m in modes for f in m.inputs}
    is_demanded = any(scope.mapped.demanded[node].any() or node in taken for node in need.nodes)
    if need.area and need.of_demand and not is_demanded:
        yield (
            f"{need.key} is a share of demand, and there is none at {names}. Add the fuels that "
            "the area's demand takes."
        )
