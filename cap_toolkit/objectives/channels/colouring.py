"""The network as a graph to colour, which the span's methods do well. A bound on the colours bounds the channels.

A colouring is a plan too, if the band has room to spread its colours apart.
"""

from __future__ import annotations

import numpy as np

from ...checking.certificates.distinct_channels import to_colour
from ...checking.objectives.span import SpanChecker
from ...model.bound import Bound, make_bound
from ...model.network import Ints, Network
from ..runs import BandRun
from .run import ChannelsRun


class Colouring(BandRun):
    """A run for the span of that graph. It passes each plan, bound and note on to the outer run, and stops with it."""

    def __init__(self, outer: ChannelsRun) -> None:
        checker = SpanChecker(to_colour(outer.graph))
        limits = outer.started, outer.deadline, outer.seed, outer.iterations, outer.workers
        super().__init__(checker.graph, checker.network, *limits, checker=checker)
        self._outer, self.notes = outer, outer.notes

    @property
    def expired(self) -> bool:
        return super().expired or self._outer.over()

    def offer(self, channels: Ints, source: str, rank: int = 0) -> None:
        """`channels` has a colour for every call, fixed or not."""
        outer, is_better = self._outer, self.value_of(channels) <= self.target
        super().offer(channels, source, rank)
        if is_better and not outer.network.duplex:
            calls = self.network.arrays
            is_free = (
                np.arange(len(channels)) - calls.first_call[calls.cell_of] < outer.network.free_demand[calls.cell_of]
            )
            if not outer.unplaced(plan := spread(outer.network, channels[is_free])):
                outer.offer(plan, source)

    def prove(self, bound: Bound) -> None:
        super().prove(bound)
        outer = self._outer
        count, cells = outer.checker.spectrum.rounded_up(bound.value), list(bound.cells)
        if count > bound.value:  # their partners are to blame too
            number, network = outer.checker.spectrum.number, outer.network
            partners = (network.partners[number[cell]][0] for cell in cells if number[cell] in network.partners)
            cells = list(dict.fromkeys([*cells, *(network.labels[partner] for partner in partners)]))
        if bound.kind == "solver":
            outer.prove(make_bound("solver", count, cells, solver=bound.certificate["solver"]))
        else:
            outer.prove(make_bound("colours", count, cells, evidence=bound.certificate))

    prove_span = prove


def spread(network: Network, colours: Ints) -> Ints:
    """Give each colour in turn the lowest channel that its cells may use, clear of their neighbours' earlier ones."""
    arrays = network.arrays
    channels, lowest = np.zeros_like(colours), np.zeros(network.cells, dtype=np.int64)
    order = np.argsort(colours, kind="stable")
    for calls in np.split(order, np.flatnonzero(np.diff(colours[order])) + 1):
        cells = arrays.cell_of[calls]
        channel = int(lowest[cells].max(initial=0))
        bars = _joined_ranges(arrays.first_bar[cells], arrays.end_bar[cells])
        for low, high in sorted(
            {*zip(arrays.barred_low[bars].tolist(), arrays.barred_high[bars].tolist(), strict=True)}
        ):
            channel = high if low <= channel < high else channel
        channels[calls] = channel
        edges = _joined_ranges(arrays.first_edge[cells], arrays.first_edge[cells + 1])
        np.maximum.at(lowest, arrays.neighbour[edges], channel + arrays.separation[edges])
    return channels


def _joined_ranges(starts: Ints, ends: Ints) -> Ints:
    """
    >>> _joined_ranges(np.array([5, 0]), np.array([8, 2])).tolist()
    [5, 6, 7, 0, 1]
    """
    counts = ends - starts
    return np.repeat(ends - np.cumsum(counts), counts) + np.arange(counts.sum())
