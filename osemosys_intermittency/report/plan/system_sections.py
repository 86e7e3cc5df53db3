"""The power system that was derived from a model, as a diagram and as tables."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...conversions import HOURS_PER_YEAR
from ...errors import listing
from ...planning.years_replay import YearsReplay
from ..page import Section
from ..plots import GREY, INK, PALETTE, Figure, figure, labels, text
from ..words import amount, percent
from .units import PageUnits, find_largest


def show_system(
    replay: YearsReplay, left_out: Sequence[str], units: PageUnits
) -> Iterator[Section]:
    year = replay.worst_year
    arcs = replay.system.loc[[year]]
    arcs = arcs[arcs["gw"] != 0]
    gw, gwh = units.gw, units.gwh
    titles = ["Technology", "Role", "From", "To", "Efficiency", gw.title, f"{gwh.title} a year"]
    nodes = replay.nodes.loc[year]
    yearly = find_largest(nodes["demand_gwh_per_year"])
    mean = yearly / HOURS_PER_YEAR
    shown = arcs.assign(
        efficiency=arcs["efficiency"].map(lambda share: percent(share, 3)),
        gw=arcs["gw"].map(lambda size: "no limit" if size == np.inf else amount(size, 4, mean)),
        gwh_a_year=[amount(size, 4, yearly / gwh.size) for size in arcs["gwh_a_year"] / gwh.size],
    )
    by_node = {
        "Node": list(nodes.index),
        f"Demand, {gwh.name} a year": gwh.write_all(nodes["demand_gwh_per_year"]),
        "Unserved": nodes["unserved_share"].map(percent).tolist(),
    }
    yield Section(
        f"The power system in {year}",
        "This is how the model was read, less what is not built. If it is wrong, correct it with "
        "`model.electricity` and `model.treat_as`. Every year is in replay/power_system.csv.",
        [pd.DataFrame(by_node)],
        [_draw_diagram(arcs, nodes, units, mean)],
        folded={"Every plant, store and line": shown.set_axis([*titles, "Series"], axis=1)},
    )
    yield Section("What the replay leaves out", points=left_out)


def show_causes(replay: YearsReplay) -> Iterator[Section]:
    shares, exceeded = replay.causes.shares, replay.causes.excesses
    if shares.empty:
        return
    shown = shares.iloc[:, :3].map(percent).join(shares[["limits", "lines"]]).reset_index()
    titles = ["Year", "Unserved", "Without limits", "And unlimited lines", "Limits", "Lines"]
    yield Section(
        "What the shortage is due to",
        "Each year was replayed again without the model's limits on activity, fuel and emissions, "
        "and then with lines of any size too. What is still unserved is for lack of plant. The "
        "last two columns name the limits and the lines that were in the way."
        + " All these replays are without operating limits."
        * bool(replay.operation),
        [shown.astype({"year": str}).set_axis(titles, axis=1)],
    )
    if not exceeded.empty:
        excess = exceeded["replayed"] - exceeded["allowed"]
        worst = exceeded.loc[excess.groupby([exceeded["limit"], exceeded["name"]]).idxmax()]
        years = worst["year"].astype("string").fillna("all")
        figures = worst[["allowed", "replayed"]].map(lambda value: amount(value, scale=0))
        shown = worst[["limit", "name"]].join([years, figures])
        yield Section(
            "How far the limits would be exceeded if they were lifted",
            "The year of the largest excess for each, in the model's units. The replay itself "
            "keeps every one. All years are in replay/excesses.csv.",
            [shown.set_axis(["Limit", "On", "Year", "Allowed", "If lifted"], axis=1)],
        )


def _draw_diagram(
    arcs: pd.DataFrame, loads: pd.DataFrame, units: PageUnits, scale: float
) -> Figure:
    """Draw the nodes and lines. Nodes stand in a circle, so no arrow passes through one."""
    links = arcs[(arcs["from"] != "") & (arcs["to"] != "")]
    names = sorted({*arcs["from"], *arcs["to"], *loads.index} - {""}, key=lambda n: n[3:])
    angle = np.pi / 2 + 2 * np.pi * np.arange(len(names)) / len(names)
    x, y = np.cos(angle).tolist(), np.sin(angle).tolist()
    at = dict(zip(names, zip(x, y, strict=True), strict=True))
    plant = arcs[arcs["role"].str.contains("plant")].groupby("to")

    def caption(name: str) -> str:
        lines = [f"<b>{text(name)}</b>"]
        if name in plant.groups:
            own = plant.get_group(name).sort_values("gw", ascending=False)
            size = amount(own["gw"].sum(), 3, scale)
            lines.append(f"{size} {units.gw.name}: {text(listing(own['technology'], 1))}")
        if name in loads.index:
            size = amount(loads.at[name, "demand_gwh_per_year"] / units.gwh.size, 3, scale=0)
            lines.append(f"demand {size} {units.gwh.name}")
        return "<br>".join(lines)

    def arrow(tail: str, head: str) -> dict[str, Any]:
        ends = {"ax": at[tail][0], "ay": at[tail][1], "x": at[head][0], "y": at[head][1]}
        look = {"arrowhead": 2, "arrowcolor": GREY, "standoff": 12, "startstandoff": 12}
        return {"axref": "x", "ayref": "y", "text": "", **ends, **look}

    trace = {
        "mode": "markers+text",
        "x": x,
        "y": y,
        "text": list(map(caption, names)),
        "hovertext": labels(names),
        "hoverinfo": "text",
        "textposition": [
            f"{'top' if up > 0.1 else 'bottom' if up < -0.1 else 'middle'} "
            f"{'right' if across > 0.1 else 'left' if across < -0.1 else 'center'}"
            for across, up in at.values()
        ],
        "textfont": {"size": 11},
        "cliponaxis": False,
        "marker": {
            "size": 20,
            "color": [PALETTE[0] if name.endswith("(store)") else INK for name in names],
        },
    }
    pairs = dict.fromkeys(zip(links["from"], links["to"], strict=True))
    return figure(
        [trace],
        min(300 + 25 * len(names), 900),
        annotations=[arrow(*pair) for pair in pairs],
        xaxis={"visible": False, "range": [-2.6, 2.6]},
        yaxis={"visible": False, "range": [-1.4, 1.4]},
    )
