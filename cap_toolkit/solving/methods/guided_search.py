"""The search of `auto`: the usual kinds, and a beam search that the prices of the best bound guide."""

from __future__ import annotations

from collections.abc import Generator

import numpy as np

from ...bounds import channel_pass
from ...heuristics import cores
from ...heuristics.beam import Guide
from ...heuristics.search import Kind, Search
from ...model.bound import Bound
from ...runtime.tasks import Task

_SHARE = 15.0
_PRICED_KINDS = ("walk", "orders", "channels")
_FIRST_SECONDS = 0.5  # most networks are proved by then
_WIDEST_GAP = 0.02  # the prices of a looser bound say little about the plan
_MOST_CALLS = 2000  # each plan for the core is completed from nothing
_MOST_SEPARATION = 64
_MOST_TABLE_ENTRIES = 20_000_000
_MOST_STATES = 200_000
_MOST_OWED = 1 << 24  # prices are scaled down to this, so that the table's 32 bits are ample

# With nothing to work on, the task only looks at the bound now and then.
_INTEREST_WHILE_WAITING = 1e-4
_SECONDS_PER_LOOK = 5e-6


class GuidedSearch(Search):
    """Only the first thread runs the beam search."""

    _interest = _INTEREST_WHILE_WAITING

    def kinds(self) -> list[Kind]:
        network, kinds = self.network, super().kinds()
        is_small = network.free_calls <= _MOST_CALLS and network.arrays.separation.max() <= _MOST_SEPARATION
        if self.stream == 0 and is_small:
            kinds.append(Kind(cores.NAME, lambda _: self._beam_searches(), _SHARE, lambda: self._interest))
        return kinds

    def _beam_searches(self) -> Task:
        """Aim at the bound and at the next better span by turns. Interest fades with each try on the same bound."""
        tried: Bound | None = None
        tries, is_usable = 0, True
        while True:
            bound = self.run.checkable_bound
            if bound is not tried:
                tried, tries, is_usable = bound, 0, True
            if not (is_usable and self._is_promising(bound)):
                self._interest = _INTEREST_WHILE_WAITING
                yield _SECONDS_PER_LOOK
                continue
            self._interest = 2 / (2 + tries)
            span = self.target if tries % 2 else self.goal
            guided = yield from self._guide(bound, span)
            is_usable = guided is not None
            if guided is not None:
                yield from cores.task(self, *guided, span)
            tries += 1
            yield _SECONDS_PER_LOOK

    def _is_promising(self, bound: Bound) -> bool:
        return (
            self.seconds > _FIRST_SECONDS
            and bound.kind in _PRICED_KINDS
            and "groups" not in bound.certificate  # its prices are for merged cells
            and self.target - bound.value <= _WIDEST_GAP * bound.value
        )

    def _guide(self, bound: Bound, span: int) -> Generator[float, None, tuple[list[int], Guide] | None]:
        """The cells that have a price and a free call, and their table; or None if the table would be too large."""
        network, certificate = self.network, bound.certificate
        number = {label: cell for cell, label in enumerate(network.labels)}
        if any(label not in number for label in bound.cells):
            return None  # the bound came with the start, before twins were merged
        cells = np.array([number[label] for label in bound.cells])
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
