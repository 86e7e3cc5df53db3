"""The power system that was derived from a model, as a diagram and as tables."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...errors import listing
from ...planning.years_replay import YearsReplay
from ..page import Section
from ..plots import GREY, INK, PALETTE, Figure, figure, labels, text
from ..words import amount, percent

_TITLES = ["Technology", "Role", "From", "To", "Efficiency", "GW", "GWh a year", "Series"]


def show_system(replay: YearsReplay, left_out: Sequence[str]) -> Iterator[Section]:
    year = replay.worst_year
    arcs = replay.system.loc[[year]]
    arcs = arcs[arcs["gw"] != 0]
    shown = arcs.assign(
        efficiency=arcs["efficiency"].map(lambda share: percent(share, 3)),
        gw=arcs["gw"].map(lambda gw: "no limit" if gw == np.inf else amount(gw)),
        gwh_a_year=arcs["gwh_a_year"].map(amount),
    )
    nodes = replay.nodes.loc[year]
    by_node = {
        "Node": list(nodes.index),
        "Demand, GWh a year": nodes["demand_gwh_per_year"].map(amount).tolist(),
        "Unserved": nodes["unserved_share"].map(percent).tolist(),
    }
    yield Section(
        f"The power system in {year}",
        "This is how the model was read, less what is not built. If it is wrong, correct it with "
        "`model.electricity` and `model.treat_as`. Every year is in replay/power_system.csv.",
        [pd.DataFrame(by_node)],
        [_draw_diagram(arcs, nodes)],
        folded={"Every plant, store and line": shown.set_axis(_TITLES, axis=1)},
    )
    yield Section("What the replay leaves out", points=left_out)


def show_causes(replay: YearsReplay) -> Iterator[Section]:
    shares, passed = replay.causes.shares, replay.causes.excesses
    if shares.empty:
        return
    shown = shares.iloc[:, :3].map(percent).join(shares[["limits", "lines"]]).reset_index()
    titles = ["Year", "Unserved", "Without limits", "And unlimited lines", "Limits", "Lines"]
    yield Section(
        "What the shortage is due to",
        "Each year was replayed again without the model's limits on activity, fuel and emissions, "
        "and then with lines of any size too. What is still unserved is for lack of plant. The "
        "last two columns name the limits and the lines that were in the way.",
        [shown.astype({"year": str}).set_axis(titles, axis=1)],
    )
    if not passed.empty:
        excess = passed["replayed"] - passed["allowed"]
        worst = passed.loc[excess.groupby([passed["limit"], passed["name"]]).idxmax()]
        years = worst["year"].astype("string").fillna("all")
        shown = worst[["limit", "name"]].join([years, worst[["allowed", "replayed"]].map(amount)])
        yield Section(
            "How far the limits would be exceeded if they were lifted",
            "The year of the largest excess for each, in the model's units. The replay itself "
            "keeps every one. All years are in replay/excesses.csv.",
            [shown.set_axis(["Limit", "On", "Year", "Allowed", "If lifted"], axis=1)],
        )


def _draw_diagram(arcs: pd.DataFrame, loads: pd.DataFrame) -> Figure:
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
            lines.append(f"{amount(own['gw'].sum(), 3)} GW: {text(listing(own['technology'], 1))}")
        if name in loads.index:
            lines.append(f"demand {amount(loads.at[name, 'demand_gwh_per_year'], 3)} GWh")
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
