"""Large neighbourhood search: free the cells around a hot spot, hold the rest, and solve that piece by elastic repair.

In a large network the last few channels hang on a few crowded places. Elastic repair is the stronger search there,
but each of its moves reads every call. On a piece of a few hundred calls it is quick again.
"""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Generator

import numpy as np

from ...model.channels import merged
from ...model.network import Arrays, Ints, Network, freeze
from ...runtime.tasks import Share, Task
from ..inner.costs import START_WEIGHT
from ..searcher import LEADING_SHARE, Searcher
from . import driver as elastic

NAME = "elastic repair on pieces"
_CALLS_IN_PIECE = (250, 375, 500)
_PATIENCE = 100  # in moves per call, for a piece on which repair is stuck
_PATIENCE_ALONE = 3  # for a piece that nothing has worked on, which is probably easy
_PATIENCE_GROWTH = 1.3
_REST_PER_FAILURE = 0.25  # as a share of the time that the last piece took
_MOST_REST = 4
_SECONDS_PER_EDGE_CUT = 3e-6


def start(searcher: Searcher) -> Share | None:
    """Table repair calls on the pieces by itself."""
    is_wanted = suits(searcher.network) and "table repair" not in searcher.started
    return Share(task(searcher), LEADING_SHARE) if is_wanted else None


def suits(network: Network) -> bool:
    """Whether a piece is much less than the whole, and has room for more than a few cells."""
    calls = network.free_calls
    return calls > 2 * _CALLS_IN_PIECE[0] and network.free_demand.max() < _CALLS_IN_PIECE[0] // 4


def cells_around(network: Network, centre: int, most_calls: int) -> Ints:
    """Grow a piece from one cell, always by the cell whose calls are most tightly tied to those already in it."""
    free = network.free_demand
    piece: set[int] = set()
    tie_to_piece = {centre: 0}
    frontier, calls = [(0, centre)], 0
    while frontier and calls < most_calls:
        _, cell = heapq.heappop(frontier)
        if cell in piece:
            continue
        piece.add(cell)
        calls += int(free[cell])
        for other, separation in network.neighbours(cell).items():
            if other not in piece and free[other]:
                tie_to_piece[other] = tie_to_piece.get(other, 0) + separation * int(free[cell])
                heapq.heappush(frontier, (-tie_to_piece[other], other))
    return np.array(sorted(piece), dtype=np.int64)


def cut_out(network: Network, cells: Ints, channels: Ints) -> tuple[Network, Ints]:
    """Some cells as a network of their own, and the numbers that their calls have in the whole.

    The other cells keep their `channels`, which bar the channels near them. A negative channel bars nothing.
    """
    first_call = network.arrays.first_call
    number = {cell: k for k, cell in enumerate(cells.tolist())}
    first_edge, neighbour, separation = [0], [], []
    first_bar, bars = [0], []
    for cell, own_number in number.items():
        neighbour.append(own_number)
        separation.append(int(network.cosite[cell]))
        barred = network.barred(cell)
        for other, gap in network.neighbours(cell).items():
            if other in number:
                neighbour.append(number[other])
                separation.append(gap)
            else:
                held = channels[first_call[other] : first_call[other + 1]].tolist()
                barred += [(max(0, channel - gap + 1), channel + gap) for channel in held if channel >= 0]
        bars += merged(barred)
        first_edge.append(len(neighbour))
        first_bar.append(len(bars))
    demand = network.free_demand[cells]
    barred_low, barred_high = np.array(bars, dtype=np.int64).reshape(-1, 2).T
    arrays = Arrays(
        first_call=np.concatenate(([0], np.cumsum(demand))),
        cell_of=np.repeat(np.arange(len(cells)), demand),
        first_edge=np.array(first_edge),
        neighbour=np.array(neighbour),
        separation=np.array(separation),
        first_bar=np.array(first_bar[:-1]),
        end_bar=np.array(first_bar[1:]),
        barred_low=barred_low,
        barred_high=barred_high,
    )
    piece = Network(
        labels=tuple(number), demand=demand, fixed={}, first_channel=0, width=network.width, arrays=freeze(arrays)
    )
    return piece, np.concatenate([np.arange(first_call[cell], first_call[cell + 1]) for cell in number])


class _PieceSearcher(Searcher):
    """Keeps the plans of a piece for itself. Its moves and random numbers are those of the whole."""

    def __init__(self, whole: Searcher, piece: Network, span: int) -> None:
        super().__init__(whole.run, whole.stream)
        self.whole, self.network, self.random, self.span = whole, piece, whole.random, span
        self.found: Ints | None = None
        self.seconds_spent = 0.0

    @property
    def target(self) -> int:
        return self.span

    def take_moves(self, seconds_each: float, most: float = np.inf) -> int:
        moves = self.whole.take_moves(seconds_each, most)
        self.seconds_spent += moves * seconds_each
        return moves

    def offer(self, channels: Ints, source: str) -> None:
        self.found = channels.copy()

    def came_near(self, unplaced: int) -> None:
        """A piece says nothing about how near the whole came."""


class HotSpots:
    """Solves one piece after another. Each failure in a row brings another size, another style and more patience."""

    def __init__(self, searcher: Searcher, patience: float = _PATIENCE) -> None:
        self.searcher = searcher
        self.patience = patience
        self.failures = 0
        self.seconds_to_rest = 0.0
        """How long a caller should do other work before the next piece. It grows while pieces fail."""
        self._styles = itertools.islice(itertools.cycle(elastic.STYLES), searcher.stream, None)

    def solve(self, channels: Ints, centre: int, span: int) -> Generator[float, None, Ints | None]:
        """Try to fit all the calls around a cell into the span. Returns the whole network's channels then, or None.

        Once they fit, the search goes on towards the bound, which spares it the same work at the next span.
        """
        network = self.searcher.network
        most_calls = _CALLS_IN_PIECE[self.failures % len(_CALLS_IN_PIECE)]
        piece, calls = cut_out(network, cells_around(network, centre, most_calls), channels)
        yield _SECONDS_PER_EDGE_CUT * len(piece.arrays.neighbour)
        inner = _PieceSearcher(self.searcher, piece, span)
        yield from elastic.attempt(
            inner,
            start=np.where(channels[calls] < 0, span, channels[calls]),
            span=span,
            weight=np.full(piece.cells, START_WEIGHT, dtype=np.int64),
            style=next(self._styles),
            patience=self.patience * _PATIENCE_GROWTH**self.failures,
        )
        if inner.found is None:
            self.failures += 1
            self.seconds_to_rest = inner.seconds_spent * min(_MOST_REST, _REST_PER_FAILURE * self.failures)
            return None
        self.failures //= 2
        self.seconds_to_rest = 0.0
        channels = channels.copy()
        channels[calls] = inner.found
        return channels


def task(searcher: Searcher) -> Task:
    """Lower the piece around the highest call, again and again. No step here takes longer as the span grows."""
    network, hot_spots = searcher.network, HotSpots(searcher, patience=_PATIENCE_ALONE)
    channels = searcher.best_plan()
    while True:
        if searcher.target < channels.max() and searcher.run.channels is not None:
            channels = searcher.best_plan()  # another search is ahead
        highest = int(channels.argmax())
        lowered = yield from hot_spots.solve(channels, int(network.arrays.cell_of[highest]), int(channels[highest]))
        if lowered is not None:
            channels = lowered
            searcher.offer(channels, NAME)
