"""The search of `auto`: the usual kinds, and a beam search that the prices of the best bound guide."""

from __future__ import annotations

import math
from collections.abc import Generator

import numpy as np

from ...bounds import channel_pass
from ...heuristics import cores
from ...heuristics.beam import Guide
from ...heuristics.search import Search
from ...model.bound import Bound
from ...runtime.run import Run
from ...runtime.tasks import Task

_FIRST_SHARE = 1.0
_TRIES_TO_HALVE_SHARE = 4
_SECONDS_PER_TRY = 0.02
_PRICED_KINDS = ("walk", "orders", "channels")
_FIRST_SECONDS = 0.5  # most networks are proved by then
_WIDEST_GAP = 0.02  # the prices of a looser bound say little about the plan
_MOST_CALLS = 2000  # each plan for the core is completed from nothing
_MOST_SEPARATION = 64
_MOST_TABLE_ENTRIES = 20_000_000
_MOST_STATES = 200_000
_MOST_OWED = 1 << 24  # prices are scaled down to this, so that the table's 32 bits are ample


class GuidedSearch(Search):
    """The first thread gives part of its time to the beam search, while the bound is nearly tight."""

    def __init__(self, run: Run, stream: int) -> None:
        super().__init__(run, stream)
        self._guiding_bound: Bound | None = None
        self._tries = 0.0
        """How often the beam search has failed with that bound; infinite if the bound gives no guide."""

    def task(self) -> Task:
        beam_searches, seconds_due = self._beam_searches(), 0.0
        for seconds in super().task():
            yield seconds
            seconds_due += seconds * self._beam_share()
            while seconds_due > 0 and not self.run.over():
                spent = next(beam_searches)
                seconds_due -= spent
                yield spent

    def _beam_share(self) -> float:
        """The beam search's time, for each second of the other searches."""
        network, bound = self.network, self.run.checkable_bound
        is_promising = (
            self.stream == 0
            and self.seconds > _FIRST_SECONDS
            and network.free_calls <= _MOST_CALLS
            and bound.kind in _PRICED_KINDS
            and self.target - bound.value <= _WIDEST_GAP * bound.value
        )
        if not is_promising:
            return 0.0
        if bound is not self._guiding_bound:
            self._guiding_bound, self._tries = bound, 0
        return _FIRST_SHARE / (1 + self._tries / _TRIES_TO_HALVE_SHARE)

    def _beam_searches(self) -> Task:
        """Aim at the bound itself and at the next better span, by turns."""
        while (bound := self._guiding_bound) is not None:
            span = self.target if self._tries % 2 == 1 else self.goal
            guided = yield from self._guide(bound, span)
            if guided is not None:
                yield from cores.task(self, *guided, span)
            if bound is self._guiding_bound:
                self._tries += math.inf if guided is None else 1
            yield _SECONDS_PER_TRY

    def _guide(self, bound: Bound, span: int) -> Generator[float, None, tuple[list[int], Guide] | None]:
        """The cells that have a price and a free call, and their table; or None if there can be no table."""
        network, certificate = self.network, bound.certificate
        number = {label: cell for cell, label in enumerate(network.labels)}
        if "groups" in certificate or any(label not in number for label in bound.cells):
            return None  # its prices are for cells that were merged in another way
        if network.arrays.separation.max() > _MOST_SEPARATION:
            return None
        cells = np.array([number[label] for label in bound.cells[: len(certificate["prices"])]])  # no fixed neighbours
        owed = sum(p * d for p, d in zip(certificate["prices"], network.free_demand[cells].tolist(), strict=True))
        prices = np.array([price * min(owed, _MOST_OWED) // max(1, owed) for price in certificate["prices"]])
        kept = np.flatnonzero((prices > 0) & (network.free_demand[cells] > 0))
        if not len(kept):
            return None
        separations = np.array(certificate.get("separations") or network.matrix(cells.tolist()), dtype=np.int64)
        priced, prices = cells[kept].tolist(), prices[kept].astype(np.int64)
        most_states = min(_MOST_STATES, _MOST_TABLE_ENTRIES // span)
        graph = yield from channel_pass.build(separations[np.ix_(kept, kept)], most_states)
        if graph is None:
            return None
        table = channel_pass.ChannelPass(graph, span)
        most = table.most_earned(channel_pass.open_channels(network, priced, span) * prices)
        yield table.seconds(span)
        placed = np.zeros((graph.states, len(priced)), dtype=np.int32)
        placed[graph.source, np.repeat(np.arange(len(priced)), np.diff(graph.first_arc))] = graph.target
        guide = Guide(
            prices=prices,
            moved_on=graph.moved_on.astype(np.int32),
            placed=placed.ravel(),
            most=table.table,
            per_channel=max(1, int(most[-1])) / span,
        )
        return priced, guide
