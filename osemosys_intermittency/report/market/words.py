"""A market study in plain words and tables of text, for the terminal and the page alike."""

from collections.abc import Iterator

import pandas as pd

from ...errors import listing
from ...simulation.market.job import MarketOutcome
from ..limits import name_breaches
from ..plan.kinds import Kinds
from ..terminal import align_table, wrap_text
from ..words import percent
from .comparison import describe_comparison, tabulate_comparison
from .figures import format_amount, format_range
from .history import describe_accuracy

AUTHORS = "Parrado-Hernando and others (2024)"


def write_verdict(outcome: MarketOutcome) -> str:
    """The headline: the last scenario's renewable share, curtailment and any shortage."""
    if outcome.unconverged:
        return f"The calibration did not converge for {listing(outcome.unconverged)}."
    name, rows = list(outcome.scenarios.endings.items())[-1]
    inputs = outcome.inputs
    subject = f"In {rows['year'].iloc[0]}, '{name}'" if inputs.study.scenarios else "This fleet"
    if inputs.plan:
        subject = f"In a market, the plan's fleet of {inputs.plan.date}"
    claims = [
        f"is {format_range(rows['primary_renewable_share'])} renewable",
        f"curtails {format_range(rows['curtailed_share'])} of its wind and solar",
    ]
    if rows["unserved_hours"].any():
        claims.append(f"leaves {format_range(rows['unserved_share'], percent)} of demand unserved")
    unlimited = inputs.market.stores and not inputs.market.follow_reservoir
    caveat = ", if its stores never fill or empty" if unlimited else ""
    if inputs.record.stand_in:
        caveat += ", on stand-in weather"
    if inputs.record.built:
        caveat += ", on demand built from typical days"
    exceeded = outcome.comparison.exceeded if outcome.comparison else ()
    caveat += "".join(f", but {clause}" for clause in name_breaches(exceeded))
    return f"{subject} {', '.join(claims[:-1])}, and {claims[-1]}{caveat}."


def write_lead(outcome: MarketOutcome) -> list[str]:
    """The sentences under the verdict."""
    inputs = outcome.inputs
    years = listing(year.year for year in inputs.years)
    lines = ["Do not rely on these figures."] if outcome.unconverged else []
    if outcome.comparison and inputs.plan:
        lines += describe_comparison(outcome.comparison, inputs.plan)
    if inputs.generated:
        lines.append("The weather and any history are generated, not measured.")
    if len(inputs.years) > 1:
        lines.append(f"Ranges are over the conditions of {years}: their weather, water and demand.")
    lines += [*_describe_other_definitions(outcome), *describe_shortages(outcome)]
    if inputs.changes_prices:
        lines.append(
            f"Prices shift the priorities, by 1 for each {inputs.study.cost_per_priority:g} "
            f"USD/MWh. That is assumed, not fitted, and goes beyond {AUTHORS}."
        )
    return lines + (describe_accuracy(outcome.validation) if outcome.validation else [])


def _describe_other_definitions(outcome: MarketOutcome) -> Iterator[str]:
    """The verdict's figures as Parrado-Hernando et al. define them, if stores make them differ."""
    if not outcome.inputs.market.stores:
        return
    both = outcome.scenarios.reservoir
    both = both[both["scenario"] == list(outcome.scenarios.endings)[-1]]
    ignored, followed = (both[both["reservoir"] == way] for way in ("ignored", "followed"))
    if not outcome.inputs.market.follow_reservoir:
        yield (
            "With stores held to their hours, it is "
            f"{format_range(followed['primary_renewable_share'])} renewable and curtails "
            f"{format_range(followed['curtailed_share'])}."
        )
    yield (
        f"As {AUTHORS} define them, with stores of unlimited size whose output counts as not "
        f"renewable, the share is {format_range(ignored['renewable_share'])} and curtailment "
        f"{format_range(ignored['curtailed_share'])}."
    )


def describe_shortages(outcome: MarketOutcome) -> list[str]:
    """A sentence on the worst year of each scenario that leaves demand unserved."""
    figures = outcome.scenarios.indicators
    short = figures[figures["unserved_hours"] > 0].sort_values("unserved_share", kind="stable")
    return [
        f"Shortage: in {row.year}, under the conditions of {row.conditions}, the offers of "
        f"'{row.scenario}' leave {percent(row.unserved_share)} of demand unserved, in "
        f"{row.unserved_hours:,.0f} of the year's hours."
        for row in short.drop_duplicates("scenario", keep="last").itertuples()
    ]


def tabulate_endings(outcome: MarketOutcome) -> pd.DataFrame:
    return pd.DataFrame(
        {"Scenario": name, "Year": str(rows["year"].iloc[0]), **_format_ranges(rows)}
        for name, rows in outcome.scenarios.endings.items()
    )


def tabulate_reservoirs(outcome: MarketOutcome) -> pd.DataFrame:
    groups = outcome.scenarios.reservoir.groupby(["scenario", "reservoir"], sort=False)
    return pd.DataFrame(
        {
            "Scenario": name,
            "Reservoir": way,
            **_format_ranges(rows),
            "Renewable, of all output": format_range(rows["renewable_share"]),
            "Stores give, TWh": format_range(rows["storage_output_twh"], format_amount),
        }
        for (name, way), rows in groups
    )


def tabulate_generation(outcome: MarketOutcome, kinds: Kinds) -> pd.DataFrame:
    """TWh in each scenario's last year, then the largest ramps of the competing plant."""
    generation, columns, order = outcome.scenarios.generation, {}, kinds.order(kinds.of.values())
    for name, ending in outcome.scenarios.endings.items():
        year = ending["year"].iloc[0]
        rows = generation[(generation["scenario"] == name) & (generation["year"] == year)]
        energy = rows.groupby([rows["technology"].map(kinds.of), "conditions"])["output_twh"].sum()
        columns[f"{name}, {year}"] = [
            *(format_range(energy[kind], format_amount) for kind in order),
            *(format_amount(ending[f"ramp_{way}_gw"].max()) for way in ("up", "down")),
        ]
    labels = [*order, "Largest rise, GW/h", "Largest fall, GW/h"]
    return pd.DataFrame({"TWh": labels, **columns})


def write_market_text(outcome: MarketOutcome) -> str:
    text = wrap_text([write_verdict(outcome), *write_lead(outcome)])
    table = (
        tabulate_comparison(outcome.comparison) if outcome.comparison else tabulate_endings(outcome)
    )
    return f"{text}\n\n{align_table(table)}"


def _format_ranges(rows: pd.DataFrame) -> dict[str, str]:
    return {
        "Renewable": format_range(rows["primary_renewable_share"]),
        "Curtailed": format_range(rows["curtailed_share"]),
        "Hours curtailed": format_range(rows["curtailed_hours"], "{:,.0f}".format),
        "Unserved": format_range(rows["unserved_share"], percent),
    }
