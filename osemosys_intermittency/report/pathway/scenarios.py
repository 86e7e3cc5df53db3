"""The page on each scenario: figures 8 to 10 of de Boer and van Vuuren (2017), and replays."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import pandas as pd

from ...model.network.roles import SystemLayout
from ...simulation.pathway.result import PathwayResult
from ..page import Section
from ..plan.kinds import COLOURS, STORAGE, Kinds, group_fleet
from ..plots import INK, Figure, Trace, axis, colours, figure, line
from ..words import amount, percent

REPLAY_FIGURES: dict[str, tuple[str, Callable[[float], str]]] = {
    "Cost, MUSD a year": ("annual_cost", amount),
    "Demand unserved": ("unserved_share", percent),
    "Hours short a year": ("lole_hours_per_year", amount),
    "Wind and solar, of generation": ("variable_share", percent),
    "Wind and solar curtailed": ("wasted_share", percent),
}
OVER_THE_YEARS = {
    "variable_share": ("Wind and solar, of generation", ".0%"),
    "emissions_mt": ("Mt CO2 a year", ""),
    "carbon_tax": ("Carbon tax, USD a tonne", ""),
}
LEGEND = {"traceorder": "reversed", "font": {"size": 11}}


def build_scenario_sections(
    result: PathwayResult, layout: SystemLayout | None
) -> Iterator[Section]:
    years = dict(list(result.years.groupby("scenario", sort=False)))
    plots = [
        figure(
            [
                line(name, years[name]["year"].tolist(), years[name][column], colour)
                for name, colour in colours(years).items()
            ],
            yaxis=axis(title, rangemode="tozero", tickformat=style),
            showlegend=True,
        )
        for column, (title, style) in OVER_THE_YEARS.items()
        if result.years[column].any()
    ]
    if plots:
        yield Section("Wind and solar, emissions and tax, year by year", figures=plots)
    kinds = group_fleet(result.technologies["technology"].unique(), layout)
    for name, plants in result.technologies.groupby("scenario", sort=False):
        yield Section(
            f"Scenario: {name}",
            "The plots show capacity, generation, and firm capacity against peak demand. Firm "
            "capacity is the part that can be counted on at the peak: capacity times its average "
            "capacity credit. For wind and solar, that includes the storage that is built with "
            "them.",
            figures=list(_plot_stacks(plants, years[name].set_index("year"), kinds)),
        )
        for year, fleets in result.summary["scenarios"][name]["replay_years"].items():
            yield Section(
                f"{name} in {year}, hour by hour",
                "The fleet that investors built is run through every hour, beside the cheapest "
                "fleet that an optimiser finds for that year alone, at the same costs and tax. For "
                "a `system`, the optimiser starts from nothing. For a model, it starts from the "
                "plant that exists or is committed, and keeps the model's limits. Both fleets are "
                "priced as if new. Hydro and must-run plant that investors do not choose are the "
                "same in both, and are left out.",
                [_tabulate_fleets(fleets, layout)],
            )


def _plot_stacks(plants: pd.DataFrame, years: pd.DataFrame, kinds: Kinds) -> Iterator[Figure]:
    x, colour = years.index.tolist(), {**kinds.colours, STORAGE: COLOURS[STORAGE]}
    plants = plants.assign(
        kind=plants["technology"].map(kinds.of),
        firm_gw=plants["capacity_gw"] * plants["average_credit"],
    )

    def pivot(column: str) -> pd.DataFrame:
        return plants.pivot_table(column, "year", "kind", "sum")[kinds.order(plants["kind"])]

    def stack(table: pd.DataFrame, store: pd.Series | None = None) -> list[Trace]:
        layers = [*table.items(), *([] if store is None else [(STORAGE, store)])]
        return [
            line(name, x, values, colour[name], 0, stackgroup="all", fillcolor=colour[name])
            for name, values in layers
            if values.max() > 1e-6
        ]

    capacity, firm = pivot("capacity_gw"), pivot("firm_gw")
    demand = line("Demand", x, years["demand_twh"], INK)
    peak = line("Peak", x, years["peak_gw"], INK)
    plots = {
        "Capacity, GW": stack(capacity, years["storage_gw"]),
        "Generation, TWh": [*stack(pivot("generation_twh")), demand],
        "Firm capacity, GW": [*stack(firm, years["firm_gw"] - firm.sum(axis=1)), peak],
    }
    for title, traces in plots.items():
        yield figure(traces, 350, yaxis=axis(title), showlegend=True, legend=LEGEND)


def _tabulate_fleets(
    fleets: Mapping[str, Mapping[str, Any]], layout: SystemLayout | None
) -> pd.DataFrame:
    kinds = group_fleet(fleets["simulated"]["capacity"], layout)
    names = kinds.order(kinds.of.values())
    columns = {"": [*(f"{name}, GW" for name in names), *REPLAY_FIGURES]}
    for origin, fleet in fleets.items():
        gw = pd.Series(fleet["capacity"]).groupby(dict(kinds.of)).sum()
        columns[origin.capitalize()] = [
            *(amount(round(gw[name], 3)) for name in names),
            *(style(fleet[key]) for key, style in REPLAY_FIGURES.values()),
        ]
    return pd.DataFrame(columns)
