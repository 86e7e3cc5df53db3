"""A model's plan replayed in each of its years."""

import numpy as np
import pandas as pd

from ...adequacy.adequacy import Adequacy, assess
from ...adequacy.credit import capacity_credits
from ...arrays import Ints
from ...conversions import MWH_PER_GWH
from ...dispatch.allowance import Allowance, allowance_of
from ...dispatch.metrics import Replay, measure
from ...dispatch.model.description import describe
from ...dispatch.model.totals import as_one_bus, excesses
from ...dispatch.network.dispatch import NetworkDispatch, dispatch_network
from ...dispatch.network.graph import Network
from ...errors import InputError
from ...model.sizes import Sizes
from ...study.patterns import unmatched
from ..stopwatch import Progress
from .inputs import ModelInputs
from .outcome import YearsReplay

FIGURES = ("unserved_share", "wasted_share", "lole_hours_per_year", "eue_mwh_per_year")


def target_of(inputs: ModelInputs, network: Network) -> Allowance:
    demand, goal = np.sum([node.demand for node in network.nodes], axis=0), inputs.study.reliability
    years = inputs.record.weather_year if goal and goal.each_year else None
    return allowance_of(goal.max_unserved_share if goal else 0.0, demand, years)


def replay_years(
    inputs: ModelInputs,
    sizes: Sizes,
    slice_of_hour: Ints | None,
    progress: Progress,
    with_credits: bool = True,
) -> YearsReplay:
    """`slice_of_hour` is None for a plan on the model's own slices."""
    networks, record, study = inputs.networks, inputs.record, inputs.study
    figures, nodes, systems, credits, passed = {}, {}, {}, {}, []
    worst: tuple[int, Replay, Adequacy | None] | None = None
    for place, year in enumerate(map(int, sizes.grid.dataset.sets["YEAR"])):
        progress(f"Replaying {year} on {len(record):,} hours")
        own = networks.of(place, sizes, slice_of_hour)
        if not any(node.demand.any() for node in own.network.nodes):
            continue
        result = dispatch_network(own.network, target_of(inputs, own.network))
        replay = measure(as_one_bus(own.network, result), record)
        figures[year] = {name: getattr(replay, name) for name in FIGURES}
        by_year = replay.by["weather_year"]
        adequacy = None
        if study.outages:
            adequacy = assess(own.network, record, study.outages, fresh=True)
            figures[year] |= adequacy.summary()
            by_year = adequacy.by_weather_year
        figures[year]["worst_weather_year_share"] = by_year["unserved_share"].max()
        if study.capacity_credit and with_credits:
            credits[year] = capacity_credits(
                own.network, record, study.outages, study.capacity_credit
            )
        nodes[year] = _by_node(own.network, result, record.years)
        systems[year] = describe(networks, own, sizes)
        passed += [(year, *excess) for excess in excesses(networks, own, result, sizes)]
        if worst is None or figures[year]["unserved_share"] >= figures[worst[0]]["unserved_share"]:
            worst = (year, replay, adequacy)
    if worst is None:
        raise InputError("model: no electricity fuel has any demand. Check `model.electricity`.")
    return YearsReplay(
        pd.DataFrame.from_dict(figures, orient="index").rename_axis("year"),
        pd.concat(nodes, names=["year"]),
        pd.concat(systems, names=["year"]).droplevel(1),
        pd.DataFrame(passed, columns=["year", "kind", "name", "allowed", "replayed"]),
        *worst,
        pd.concat(credits, names=["year"]) if credits else None,
    )


def check_names(inputs: ModelInputs) -> None:
    """Fail before the solve if the power system cannot be derived, or a pattern misses it."""
    study, layout = inputs.study, inputs.networks.layout
    arcs = [role for role in layout.roles if role.head and role.kind != "backstop"]
    names = list(dict.fromkeys(layout.technology_name(role.mode) for role in arcs))
    failing = study.outages.technologies if study.outages else ()
    problems = unmatched("capacity_credit", study.capacity_credit, names)
    if problems := problems + unmatched("outages.technologies", failing, names):
        raise InputError(*problems)


def _by_node(network: Network, result: NetworkDispatch, years: float) -> pd.DataFrame:
    rows = {
        node.name: {
            "demand_gwh_per_year": node.demand.sum() / years,
            "eue_mwh_per_year": unserved.sum() * MWH_PER_GWH / years,
            "unserved_share": unserved.sum() / node.demand.sum(),
        }
        for node, unserved in zip(network.nodes, result.unserved, strict=True)
        if node.demand.any()
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("node")
