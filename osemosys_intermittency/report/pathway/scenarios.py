"""The page on each scenario: figures 8 to 10 of de Boer and van Vuuren, and the hours."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from ...pathway.result import PathwayResult
from ..page import Section
from ..plots import INK, SHORT, Figure, Trace, axis, colours, figure, line
from ..words import amount, percent

REPLAY_FIGURES = {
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
STORAGE = "storage"
BESIDE = {"traceorder": "reversed", "font": {"size": 11}}


def scenario_sections(result: PathwayResult) -> Iterator[Section]:
    years = dict(list(result.years.groupby("scenario", sort=False)))
    plots = [
        figure(
            [
                line(name, years[name]["year"].tolist(), years[name][column], colour)
                for name, colour in colours(years).items()
            ],
            yaxis=axis(title, rangemode="tozero", tickformat=written),
            showlegend=True,
        )
        for column, (title, written) in OVER_THE_YEARS.items()
        if result.years[column].any()
    ]
    if plots:
        yield Section("Wind and solar, emissions and tax, year by year", figures=plots)
    colour = colours(result.technologies["technology"].unique()) | {STORAGE: SHORT}
    for name, plants in result.technologies.groupby("scenario", sort=False):
        yield Section(
            f"Scenario: {name}",
            "Capacity, generation, and firm capacity against the peak. Firm capacity is capacity "
            "times its average credit, which for wind and solar includes the storage they bring.",
            figures=list(_stacks(plants, years[name].set_index("year"), colour)),
        )
        for year, fleets in result.summary["scenarios"][name]["replay_years"].items():
            yield Section(
                f"{name} in {year}, hour by hour",
                "The optimiser plans that year alone, with its costs and tax: a system from "
                "nothing, and a model from its committed plant and within its limits. Both fleets "
                "are priced as new. Hydro and must-run plant that investors leave alone are the "
                "same in both, and are left out.",
                [_fleet_table(fleets)],
            )


def _stacks(
    plants: pd.DataFrame, years: pd.DataFrame, colour: Mapping[str, str]
) -> Iterator[Figure]:
    x, names = years.index.tolist(), plants["technology"].unique()

    def wide(column: str) -> pd.DataFrame:
        return plants.pivot(index="year", columns="technology", values=column)[names]

    def stack(table: pd.DataFrame, store: pd.Series | None = None) -> list[Trace]:
        layers = [*table.items(), *([] if store is None else [(STORAGE, store)])]
        return [
            line(name, x, values, colour[name], 0, stackgroup="all", fillcolor=colour[name])
            for name, values in layers
            if values.max() > 1e-6
        ]

    capacity = wide("capacity_gw")
    firm = capacity * wide("average_credit")
    demand, peak = (
        line("Demand", x, years["demand_twh"], INK),
        line("Peak", x, years["peak_gw"], INK),
    )
    plots = {
        "Capacity, GW": stack(capacity, years["storage_gw"]),
        "Generation, TWh": [*stack(wide("generation_twh")), demand],
        "Firm capacity, GW": [*stack(firm, years["firm_gw"] - firm.sum(axis=1)), peak],
    }
    for title, traces in plots.items():
        yield figure(traces, 350, yaxis=axis(title), showlegend=True, legend=BESIDE)


def _fleet_table(fleets: Mapping[str, Mapping[str, Any]]) -> pd.DataFrame:
    names = list(fleets["simulated"]["capacity"])
    columns = {"": [*(f"{name}, GW" for name in names), *REPLAY_FIGURES]}
    for kind, fleet in fleets.items():
        columns[kind.capitalize()] = [
            *(amount(round(fleet["capacity"][name], 3)) for name in names),
            *(written(fleet[key]) for key, written in REPLAY_FIGURES.values()),
        ]
    return pd.DataFrame(columns)
