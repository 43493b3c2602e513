"""Beam search, guided by the strongest prices of the bounds. It runs while the bound is nearly tight."""

from __future__ import annotations

from collections.abc import Callable, Generator
from operator import mul

import numpy as np

from ...bounds.channels import channel_pass
from ...heuristics.beams import bottleneck
from ...heuristics.beams.beam import Guide
from ...heuristics.searcher import Searcher
from ...model.prices import BestPrices, Prices
from ...runtime.tasks import Share, Task, interleave

NAME = bottleneck.NAME
_FIRST_SHARE = 2.0
_SECONDS_TO_HALVE_SHARE = 1.0
_SECONDS_PER_TRY = 0.02
_FIRST_SECONDS = 0.5  # most networks are proved by then
_WIDEST_GAP = 0.02  # the prices of a looser bound say little about the plan
_WIDEST_RESTRICTED_GAP = 0.1  # the other searches do less well there, and one closed stretch can make a wide gap
_WORTH_A_NEW_START = 0.25  # channels by which new prices beat those in use
_MOST_CALLS = 2000  # each plan for the bottleneck is completed from nothing
_MOST_SEPARATION = 64
_MOST_TABLE_ENTRIES = 20_000_000
_MOST_STATES = 200_000
_MOST_OWED = 1 << 24  # prices are scaled down to this, so that the table's 32 bits are ample


def start(searcher: Searcher) -> Share | None:
    network = searcher.network
    is_small = network.free_calls <= _MOST_CALLS and network.arrays.separation.max() <= _MOST_SEPARATION
    if searcher.best_prices is None or not is_small:
        return None
    search = GuidedSearch(searcher, searcher.best_prices)
    return Share(search.task(), search.share)


class GuidedSearch:
    def __init__(self, searcher: Searcher, best_prices: BestPrices) -> None:
        self.searcher, self.network, self._best_prices = searcher, searcher.network, best_prices
        self._is_alone = not searcher.started
        self._prices: Prices | None = None
        self._fruitless = 0.0
        """The seconds that the search has had since it got those prices, or since its aim was met."""

    def share(self) -> float:
        """It rests until the local searches have come near the bound, and prices have too."""
        searcher, bound = self.searcher, self.searcher.run.checkable_bound.value
        widest_gap = _WIDEST_RESTRICTED_GAP if self.network.restricted else _WIDEST_GAP
        is_near = searcher.seconds > _FIRST_SECONDS and searcher.target - bound <= widest_gap * bound
        prices = self._best_prices.best() if is_near or self._is_alone else None
        if prices is None or prices.value + 1 < (1 - _WIDEST_GAP) * bound:  # a bound is rounded up
            return 0.0
        if prices is not self._prices:
            self._prices, self._fruitless = prices, 0.0
        return _FIRST_SHARE / (1 + self._fruitless / _SECONDS_TO_HALVE_SHARE)

    def task(self) -> Task:
        """One beam aims at the bound itself. The other shortens the plan, in case the bound is out of reach."""
        beams = Share(self._tries_at(self._bound_itself)), Share(self._tries_at(self._shorter_span))
        for seconds in interleave(self.searcher.run, *beams):
            self._fruitless += seconds
            yield seconds

    def _bound_itself(self, failures: int) -> int | None:
        return self.searcher.goal

    def _shorter_span(self, failures: int) -> int | None:
        """Half way to the bound, and less far after each failure."""
        target, goal = self.searcher.target, self.searcher.goal
        span = target - ((target - goal) >> (1 + failures))
        return span if span > goal else None

    def _tries_at(self, aim: Callable[[int], int | None]) -> Task:
        """Run one beam search after another. `aim` gives the span for each, from the failures in a row."""
        failures = 0
        while (span := aim(failures)) is not None:
            prices = self._prices
            assert prices is not None
            guided = yield from self._guide(prices, span)
            if guided is None:
                self._best_prices.discard(prices)
            for seconds in bottleneck.task(self.searcher, *guided, span) if guided else ():
                yield seconds
                if self._prices and self._prices.value > prices.value + _WORTH_A_NEW_START:
                    break
            if span <= self.searcher.target:
                failures += 1
            else:
                failures, self._fruitless = 0, 0.0
            yield _SECONDS_PER_TRY

    def _guide(self, given: Prices, span: int) -> Generator[float, None, tuple[list[int], Guide] | None]:
        """The cells that have a price and a free call, and their table; or None if there can be no table."""
        network, cells, separations = self.network, np.array(given.cells), given.separations
        owed = sum(map(mul, given.amounts, network.free_demand[cells].tolist()))
        prices = np.array([price * min(owed, _MOST_OWED) // max(1, owed) for price in given.amounts])
        kept = np.flatnonzero((prices > 0) & (network.free_demand[cells] > 0))
        if not len(kept):
            return None
        priced, prices = cells[kept].tolist(), prices[kept].astype(np.int64)
        most_states = min(_MOST_STATES, _MOST_TABLE_ENTRIES // span)
        graph = yield from channel_pass.build(separations[np.ix_(kept, kept)], most_states)
        if graph is None:
            return None
        table = channel_pass.ChannelPass(graph, span)
        most = table.most_earned(network.open_channels(priced, span) * prices)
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
