"""The cuts that a plan fails in each model year, for as few hourly programmes as will do."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from ...adequacy.sampling import sampled_networks
from ...arrays import Ints
from ...dataset.cut_data import CutRow
from ...dispatch.allowance import Allowance
from ...dispatch.model.cuts import cut_row
from ...dispatch.model.networks import YearNetwork
from ...dispatch.network.cuts import NetworkCut, network_cut
from ...dispatch.network.graph import Network
from ...model.sizes import Sizes
from ...study.outages import Outages
from ..loop import LEAST_MARGIN
from ..master import PER_MILLION
from .inputs import ModelInputs
from .replaying import target_of

MARGIN = 0.02
"""Cuts aim this share of the allowance inside it. A wider one than a `system` has saves rounds."""
OUTAGE_MARGIN = 0.4
OUTAGE_SAMPLES = 30
"""Each sample takes a linear programme, so a plan is made on few and checked on many."""
AS_BADLY = 0.5
"""A year that fails another's cut by this share of what that one does needs none of its own."""


@dataclass(frozen=True)
class DatedCut:
    row: CutRow
    droughts: Ints


@dataclass
class CutFinder:
    inputs: ModelInputs
    slice_of_hour: Ints | None
    _adequate: set[bytes] = field(default_factory=set)

    def cuts(self, sizes: Sizes) -> Iterator[DatedCut]:
        """A drought that is found in one year is tried on the others first."""
        learnt: list[tuple[NetworkCut, float]] = []
        for year in reversed(range(sizes.capacity.shape[-1])):
            own = self.inputs.networks.of(year, sizes, self.slice_of_hour)
            network, mark = own.network, _fingerprint(own.network)
            if mark in self._adequate or not any(node.demand.any() for node in network.nodes):
                continue
            allowance = self._allowance(network, 0.5)
            if outages := self.inputs.study.outages:
                found = _in_samples(network, outages, allowance)
                cuts = [self._dated(own, found, sizes, OUTAGE_SAMPLES)] if found else []
            else:
                chosen = _borrowed_or_own(network, allowance, learnt)
                cuts = [self._dated(own, [(cut, network)], sizes, 1) for cut in chosen]
            if not cuts:
                self._adequate.add(mark)
            yield from cuts

    def _allowance(self, network: Network, of_margin: float) -> Allowance:
        target = target_of(self.inputs, network)
        margin = (OUTAGE_MARGIN if self.inputs.study.outages else MARGIN) * target.share
        return replace(target, share=target.share - of_margin * max(margin, LEAST_MARGIN))

    def _dated(
        self, own: YearNetwork, found: list[tuple[NetworkCut, Network]], sizes: Sizes, samples: int
    ) -> DatedCut:
        aim, first = self._allowance(own.network, 1.0), found[0][0]
        allowed = aim.energy.sum() * samples if samples > 1 else first.shed_prices @ aim.energy
        slices = self.slice_of_hour
        if slices is None:
            slices = self.inputs.mapped.old.known("Demand")
        scale = PER_MILLION / aim.demand.sum() / samples
        row = cut_row(self.inputs.networks, own, found, sizes, slices, float(allowed), scale)
        return DatedCut(row, np.concatenate([cut.droughts for cut, _ in found]))


def _borrowed_or_own(
    network: Network, allowance: Allowance, learnt: list[tuple[NetworkCut, float]]
) -> list[NetworkCut]:
    """`learnt` has other years' cuts, and the share of demand by which each was failed there."""
    allowance = replace(allowance, share=max(allowance.share, 0))

    def failed_by(cut: NetworkCut) -> float:
        short = cut.terms(network).left_by(network) - cut.shed_prices @ allowance.energy
        return float(short / allowance.demand.sum())

    tried = [(failed_by(cut), there, cut) for cut, there in learnt]
    failed = sorted((one for one in tried if one[0] > LEAST_MARGIN), key=lambda one: -one[0])[:2]
    cuts = [cut for _, _, cut in failed]
    if any(here >= AS_BADLY * there for here, there, _ in failed):
        return cuts
    if own := network_cut(network, allowance):
        learnt.append((own, failed_by(own)))
        return [own, *cuts]
    return []


def _in_samples(
    network: Network, outages: Outages, allowance: Allowance
) -> list[tuple[NetworkCut, Network]]:
    """Expected shortage is the mean over samples, so any sample's shortage counts."""
    nothing = Allowance(0.0, allowance.starts[:1], allowance.demand.sum(keepdims=True))
    samples = sampled_networks(network, outages, outages.seed, OUTAGE_SAMPLES)
    found = [(cut, sample) for sample in samples if (cut := network_cut(sample, nothing))]
    expected = sum(cut.terms(sample).left_by(sample) for cut, sample in found) / OUTAGE_SAMPLES
    return found if expected > max(allowance.energy.sum(), 0) else []


def _fingerprint(network: Network) -> bytes:
    """It stays the same while a year's plan does, but for a solver's last digits."""
    hours = np.arange(len(network.nodes[0].demand))
    series = [node.demand for node in network.nodes] + [arc.availability for arc in network.arcs]
    figures = [
        *(node.holds or 0.0 for node in network.nodes),
        *(size for arc in network.arcs for size in (arc.capacity, arc.yearly_energy or 0.0)),
        *(np.einsum("i,i", one, hours) for one in series),
    ]
    return np.array(figures, dtype=np.float32).tobytes()
