"""One model year's nodes, and the demand at each of them in every hour."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from scipy.sparse.csgraph import connected_components

from ..arrays import Floats, Ints
from ..guessing.modes import Mode
from ..joint_solver.problem import Series, Term
from ..model.network.end_uses import EndUses
from ..model.network.scope import RegionMember
from .own_rows import ModeKey
from .yearly_part import YearlyBuilder


class Loads:
    """`groups` has the yearly part's slice for each of the model's own."""

    def __init__(self, end_uses: EndUses, part: YearlyBuilder, groups: Ints, year: int) -> None:
        self.scope, self.year, self.flat = end_uses.scope, year, end_uses.scope.flat
        self._end_uses, self._part, self._groups = end_uses, part, groups
        self.node = self._find_nodes()
        """The row of each fuel in each region. Regions that trade a fuel share one."""
        self.loads: list[list[Term]] = [[] for _ in set(self.node.values())]
        self.demand: dict[RegionMember, list[Term]] = defaultdict(list)
        """What cannot choose its hours: final demand, and what followers take."""
        self.followers: dict[ModeKey, Series] = {}
        self.by_slice: dict[ModeKey, Series] = {}
        """For followers whose slices are chosen, their rates on the model's own slices."""
        self.consumers: dict[RegionMember, dict[ModeKey, Term]] = defaultdict(dict)
        """What plants take for other sectors. Its shape is only that in which it can be shed."""
        self._add_final_demand()
        self._add_followers()
        self._add_consumers()
        counted = (own for (_, fuel), own in self.demand.items() if fuel in self.scope.counted)
        fixed = sum(
            t.scale * float(t.shape.mean()) for own in counted for t in own if t.column is None
        )
        self.scale = max(fixed, float(end_uses.likely_take[year]) / (2 if fixed else 1))
        """About the mean demand for electricity. Exports, heat and travel have no part in it."""

    def net(self, mode: Mode) -> dict[RegionMember, float]:
        """What a unit of activity gives of each hourly fuel, less what it takes."""
        net: dict[RegionMember, float] = defaultdict(float)
        for sign, ratios in ((1, mode.outputs), (-1, mode.inputs)):
            for fuel in ratios.keys() & self.scope.hourly_fuels:
                net[mode.region, fuel] += sign * float(ratios[fuel][self.year])
        return {place: value for place, value in sorted(net.items()) if value}

    def list_sheddable(self) -> Iterator[tuple[RegionMember, Series]]:
        """What can go unserved of each fuel."""
        for place in {**self.demand, **self.consumers}:
            yield place, (*self.demand.get(place, ()), *self.consumers.get(place, {}).values())

    def _find_nodes(self) -> dict[RegionMember, int]:
        routes, rows = self.scope.dense("TradeRoute")[..., self.year], dict[RegionMember, int]()
        for fuel in sorted(self.scope.hourly_fuels):
            taken = len(set(rows.values()))
            groups = range(len(routes))
            if routes[:, :, fuel].any():
                groups = connected_components(routes[:, :, fuel], directed=False)[1].tolist()
            rows |= {(region, fuel): taken + group for region, group in enumerate(groups)}
        return rows

    def _add_final_demand(self) -> None:
        scope, year = self.scope, self.year
        for place, row in self.node.items():
            terms = []
            if specified := scope.dense("SpecifiedAnnualDemand")[*place, year]:
                terms.append(Term(scope.mapped.hourly_demand(*place, year), specified))
            # OSeMOSYS counts what meets a specified demand towards an accumulated one too.
            rest = scope.dense("AccumulatedAnnualDemand")[*place, year] - specified
            if rest > 0 and place[1] in scope.electricity:
                terms.append(Term(self._end_uses.shape_demand(*place, year), rest))
            if terms:
                self.demand[place] += terms
                self.loads[row] += terms

    def _add_followers(self) -> None:
        rates = self._part.translated.columns("RateOfActivity")[..., self.year]
        for place, modes in self.scope.followers.items():
            split = self._end_uses.split_by_slice(place, self.year, self._groups)
            for mode in modes:
                column = self._part.activity(mode.key, self.year)
                if column is None or not self.net(mode):
                    continue
                if split is None:
                    series: Series = (Term(self._end_uses.shape(place, self.year), 1.0, column),)
                else:
                    pairs = list(
                        zip(split, rates[place[0], :, place[1], mode.mode].tolist(), strict=True)
                    )
                    series = tuple(Term(shapes[1], 1.0, j) for shapes, j in pairs if j >= 0)
                    self.by_slice[mode.key] = tuple(
                        Term(shapes[0], 1.0, j) for shapes, j in pairs if j >= 0
                    )
                self.followers[mode.key] = series
                for node, value in self.net(mode).items():
                    terms = [Term(term.shape, -value, term.column) for term in series]
                    self.loads[self.node[node]] += terms
                    if value < 0:
                        self.demand[node] += terms

    def _add_consumers(self) -> None:
        for place, modes in self.scope.consumers.items():
            for mode in modes:
                column = self._part.activity(mode.key, self.year)
                for node, value in self.net(mode).items():
                    if column is not None and value < 0 and node[1] in self.scope.counted:
                        shape = self._end_uses.shape(place, self.year)
                        self.consumers[node][mode.key] = Term(shape, -value, column)


def average_term(term: Term, span: slice) -> Floats:
    return term.scale * np.mean(term.shape[span])
