"""A plan's accounts added up by kind, as tables with a row for each year."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from ...conversions import MWH_PER_GWH
from ...guessing.modes import find_reachable
from ...model.plant_kinds import BACKSTOP
from ...model.results import accounts
from ...model.results.accounts import Accounts, draw_up_accounts
from ...planning.outcome import Outcome
from .kinds import GRID, INTERCONNECTORS, STORAGE, UNSERVED, Kinds
from .units import PageUnits

THIS_PLAN, ORIGINAL = "This plan", "Original plan"
NOTICEABLE = 1e-3
"""A smaller change, as a share of all capacity or of the cost, is within the solver's gap."""
NEGLIGIBLE = 1e-5
"""What never reaches this share of the largest of its table is a solver's rounding."""


@dataclass(frozen=True)
class Totals:
    accounts: Accounts
    kinds: Kinds
    units: PageUnits

    @cached_property
    def years(self) -> pd.Index:
        return self.accounts.costs.index

    @cached_property
    def plants(self) -> pd.DataFrame:
        """By year: each plant, with its `kind`, `gw`, `new_gw` and `gwh`."""
        rows = self._select("generator", "discharging", "backstop")
        by_name = rows.groupby(["year", "technology"])
        table = by_name[["gw", "new_gw"]].max().join(by_name["gwh"].sum()).reset_index("technology")
        return table.assign(kind=table["technology"].map(self.kinds.of))

    @cached_property
    def generation(self) -> pd.DataFrame:
        """GWh. Stores have what they give back."""
        unserved = self._select(accounts.UNSERVED).assign(kind=UNSERVED)
        return self._sum_by_kind(pd.concat([self.plants, unserved]), "gwh")

    @property
    def unserved(self) -> float:
        """GWh over all years."""
        return float(self._select(accounts.UNSERVED)["gwh"].sum())

    @property
    def supplied(self) -> float:
        """GWh over all years."""
        return float(self._select("generator")["gwh"].sum())

    @cached_property
    def charging(self) -> pd.DataFrame:
        return self._sum_by_kind(self._label_stores(self._select("charging"), "to"), "gwh")

    @cached_property
    def capacity(self) -> pd.DataFrame:
        return self._sum_by_kind(self.plants[self.plants["kind"] != BACKSTOP], "gw")

    @cached_property
    def built(self) -> pd.DataFrame:
        return self._sum_by_kind(self.sizes, "new_gw")

    @cached_property
    def built_storage(self) -> pd.DataFrame:
        return self._sum_by_kind(self._label_stores(self.accounts.storage, "store"), "new_gwh")

    @cached_property
    def kind_of(self) -> dict[str, str]:
        """By the name of each plant, store and line."""
        links, names = set(self.links["technology"]), self.accounts.investment["name"].unique()
        return {n: self.kinds.of.get(n, INTERCONNECTORS if n in links else GRID) for n in names}

    @cached_property
    def investment(self) -> pd.DataFrame:
        """In the model's money, as it is spent."""
        rows = self.accounts.investment
        return self._sum_by_kind(rows.assign(kind=rows["name"].map(self.kind_of)), "spent")

    @cached_property
    def storage(self) -> pd.DataFrame:
        """The GWh that stores can hold."""
        return self._sum_by_kind(self._label_stores(self.accounts.storage, "store"), "gwh")

    @cached_property
    def links(self) -> pd.DataFrame:
        """By year: each direction of the lines that run both ways, which is how zones are joined.

        `from` is where the opposite direction ends, so that a zone has one name.
        """
        lines = self._select("line")
        arcs = set(zip(lines["technology"], lines["from"], lines["to"], strict=True))
        pairs = {arc[1:] for arc in arcs}
        sources = {}
        for name, tail, head in arcs:
            back = sorted(h for n, t, h in arcs if n == name and t != tail and h != head)
            if (head, tail) in pairs and head != tail:
                sources[name, tail, head] = tail
            elif len(back) == 1 and tail in find_reachable({head}, pairs):
                sources[name, tail, head] = back[0]
        keys = zip(lines["technology"], lines["from"], lines["to"], strict=True)
        return lines.assign(**{"from": [sources.get(key) for key in keys]}).dropna(subset="from")

    @cached_property
    def sizes(self) -> pd.DataFrame:
        """By year: the `gw`, `new_gw` and `kind` of each plant and interconnector."""
        by_name = self.links.groupby(["year", "technology"])
        links = by_name[["gw", "new_gw"]].max().reset_index("technology")
        links["kind"] = [self.kinds.of.get(name, INTERCONNECTORS) for name in links["technology"]]
        both = pd.concat([self.plants[self.plants["kind"] != BACKSTOP], links])
        return both[["technology", "kind", "gw", "new_gw"]].dropna()

    @cached_property
    def standing(self) -> pd.DataFrame:
        return self._sum_by_kind(self.sizes, "gw")

    def spread(self, rows: pd.DataFrame, by: str, figure: str) -> pd.DataFrame:
        """A column for each value of `by`, less those that hold nothing."""
        table = rows.groupby(["year", by])[figure].sum().unstack(fill_value=0.0)
        largest = table.abs().max()
        return table.loc[:, largest > NEGLIGIBLE * largest.max()].reindex(
            self.years, fill_value=0.0
        )

    def _sum_by_kind(self, rows: pd.DataFrame, figure: str) -> pd.DataFrame:
        table = self.spread(rows, "kind", figure)
        return table[self.kinds.order(table.columns)]

    def _select(self, *roles: str) -> pd.DataFrame:
        return self.accounts.electricity[self.accounts.electricity["role"].isin(roles)]

    def _label_stores(self, rows: pd.DataFrame, column: str) -> pd.DataFrame:
        return rows.assign(kind=[self.kinds.of.get(name, STORAGE) for name in rows[column]])


Plans = Mapping[str, Totals]
"""`THIS_PLAN` and, if it was solved, the `ORIGINAL`."""


def add_up_plans(outcome: Outcome, kinds: Kinds, units: PageUnits) -> Plans:
    """Both plans as they were replayed, so that like is compared with like."""
    if outcome.replay is None:
        return {}
    both = {THIS_PLAN: outcome.accounts}
    if (original := outcome.original) and (replay := original.replay):
        unserved = (replay.nodes["eue_mwh_per_year"] / MWH_PER_GWH).to_dict()
        layout, starts = outcome.inputs.layout, replay.start_costs
        both[ORIGINAL] = draw_up_accounts(layout, original.sizes, replay.activity, unserved, starts)
    return {title: Totals(accounts, kinds, units) for title, accounts in both.items()}


def subtract(plans: Plans, figure: str) -> pd.DataFrame:
    """One of this plan's tables by year and kind, less the original's if there is one."""
    ours = getattr(plans[THIS_PLAN], figure)
    return ours.sub(getattr(plans[ORIGINAL], figure), fill_value=0.0) if ORIGINAL in plans else ours
