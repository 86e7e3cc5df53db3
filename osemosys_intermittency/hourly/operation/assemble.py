"""One model year's operating limits, with every kind of row that the study asks for."""

from collections.abc import Iterable, Mapping

from ...joint_solver.problem import Term
from ...model.network.scope import RegionMember
from ..options import FormulationOptions
from .floors import add_floors
from .ramps import add_ramps
from .reserve import Draws, add_reserves
from .rows import Cluster, OperatingRows
from .starts import add_starts


def add_operation(
    rows: OperatingRows,
    alike: Iterable[list[RegionMember]],
    capacity: Mapping[RegionMember, Term],
    draws: Draws,
    options: FormulationOptions,
) -> None:
    """`alike` has the plants that are run as one."""
    limits, year = rows.limits, rows.year
    for places in alike:
        first = places[0]
        giving = (mode for mode in limits.modes.get(first, ()) if limits.power(mode, year))
        if modes := [mode for mode in giving if rows.part.activity(mode.key, year) is not None]:
            rows.clusters[first] = Cluster(
                places,
                modes,
                limits.of(first),
                tuple(capacity[place] for place in places if place in capacity),
                limits.find_best_power(first, year),
                options.share_in_service(first, year),
            )
    add_reserves(rows, capacity, draws)
    add_floors(rows)
    add_starts(rows, len(options.years))
    add_ramps(rows)
