"""The optimum of a tiny network, by trying every order of its calls. It needs no kernel, process or solver.

Take an optimal plan in which no call can move down, and list its calls by channel, and on one channel by cell. Each
call then has the lowest channel that the calls before it leave: if it had a higher one it could move down, which only
takes it further from the calls after it. So it is enough to try the orders in which that rule gives rising channels.

A call of a duplex pair cannot move down alone. So a network with pairs has each channel tried for each call instead.
"""

from __future__ import annotations

from itertools import count
from typing import NamedTuple

import numpy as np

from ..model.network import Ints, Network
from ..model.pair_fit import first_fit_with_pairs

_MOST_CALLS = 24
_MOST_CELLS = 24
_MOST_NODES = 50_000  # about half a second
_MOST_NODES_WITH_PAIRS, _WIDEST_WITH_PAIRS = 20_000, 5_000


class Optimum(NamedTuple):
    """The least span, and a channel for each free call. If no plan fits the spectrum, the span is over its width."""

    span: int
    channels: Ints


class _TooManyOrders(Exception):
    pass


def exhaustive_optimum(network: Network) -> Optimum | None:
    """The optimum, or None if the network is not tiny enough.

    >>> from cap_toolkit import load
    >>> from cap_toolkit.model.compiling import compile_graph
    >>> exhaustive_optimum(compile_graph(load("six-cell"))).span
    12
    """
    if network.free_calls > _MOST_CALLS or network.cells > _MOST_CELLS:
        return None
    if network.duplex:
        return _optimum_with_pairs(network)
    search = _Search(network)
    lowest = tuple(search.allowed_from(cell, 0) for cell in range(network.cells))
    try:
        search.extend(tuple(network.free_demand.tolist()), lowest, last_call=(0, 0))
    except _TooManyOrders:
        return None
    by_cell = sorted(search.best_calls, key=lambda call: call[1])
    channels = np.array([channel for channel, _ in by_cell], dtype=np.int64)
    return Optimum(network.span(channels), channels)


def _optimum_with_pairs(network: Network) -> Optimum | None:
    """Seek a plan that is shorter than the last, until there is none. A set of channels is the bits of an integer."""
    cells, best = network.arrays.cell_of.tolist(), first_fit_with_pairs(network)
    gaps = network.matrix(cells).tolist()
    nodes = count()

    def left_for(other: int, call: int, channel: int) -> int:
        """The channels that one call leaves to another. The calls of a cell rise."""
        partner, distance = network.partners.get(cells[call], (None, 0))
        if partner == cells[other]:
            return 1 << channel + distance | 1 << channel >> distance
        gap, is_same_cell = gaps[call][other], cells[call] == cells[other]
        below = 0 if is_same_cell and other > call else (1 << max(0, channel - gap + 1)) - 1
        return below | (0 if is_same_cell and other < call else -1 << channel + gap)

    def plan_from(choices: dict[int, int]) -> dict[int, int] | None:
        if not choices:
            return {}
        call = min(choices, key=lambda call: choices[call].bit_count())
        for channel in (f for f in range(choices[call].bit_length()) if choices[call] >> f & 1):
            if next(nodes) > _MOST_NODES_WITH_PAIRS:
                raise _TooManyOrders
            rest = {other: own & left_for(other, call, channel) for other, own in choices.items() if other != call}
            if (plan := plan_from(rest)) is not None:
                return plan | {call: channel}
        return None

    while (span := min(network.span(best) - 1, network.width)) >= max(1, network.fixed_span):
        if span > _WIDEST_WITH_PAIRS:
            return None
        try:
            plan = plan_from(
                {call: sum(1 << f for f in network.allowed(cell, span)) for call, cell in enumerate(cells)}
            )
        except _TooManyOrders:
            return None
        if plan is None:
            break
        best = np.array([plan[call] for call in range(len(cells))], dtype=np.int64)
    return Optimum(network.span(best), best)


class _Search:
    """Depth first, with the best plan so far as the limit. A call is a pair (channel, cell)."""

    def __init__(self, network: Network) -> None:
        cells = range(network.cells)
        self._cosite = network.cosite.tolist()
        self._separations = [[(cell, self._cosite[cell]), *network.neighbours(cell).items()] for cell in cells]
        self._barred = [network.barred(cell) for cell in cells]
        self._calls: list[tuple[int, int]] = []
        self._seen: set[tuple[object, ...]] = set()
        self._best_channel = float("inf")  # the highest of the best plan
        self.best_calls: list[tuple[int, int]] = []

    def allowed_from(self, cell: int, channel: int) -> int:
        for start, end in self._barred[cell]:
            if start <= channel < end:
                return end  # the ranges do not touch
        return channel

    def extend(self, left: tuple[int, ...], lowest: tuple[int, ...], last_call: tuple[int, int]) -> None:
        """Try each next call. `left` has each cell's calls still to place, and `lowest` the channel for its next."""
        waiting = sorted((lowest[cell], cell) for cell, calls in enumerate(left) if calls)
        if not waiting:
            if last_call[0] < self._best_channel:
                self._best_channel, self.best_calls = last_call[0], list(self._calls)
            return
        # However the rest is ordered, some cell's own calls reach this channel.
        reach = max(max(channel, last_call[0]) + (left[cell] - 1) * self._cosite[cell] for channel, cell in waiting)
        state = (left, last_call, *waiting)
        if reach >= self._best_channel or state in self._seen:
            return
        self._seen.add(state)
        if len(self._seen) > _MOST_NODES:
            raise _TooManyOrders
        # A next call this high would leave a hole below it, into which another waiting call could move down.
        too_high = min(channel + self._widest_separation(cell, left) for channel, cell in waiting)
        for call in waiting:
            if call >= last_call and call[0] < too_high and reach < self._best_channel:
                self._place(call, list(left), list(lowest))

    def _widest_separation(self, cell: int, left: tuple[int, ...]) -> int:
        """The most that a cell's next call must keep from any other call still to place."""
        widest = 1
        for other, separation in self._separations[cell]:
            if separation > widest and left[other] > (1 if other == cell else 0):
                widest = separation
        return widest

    def _place(self, call: tuple[int, int], left: list[int], lowest: list[int]) -> None:
        channel, cell = call
        left[cell] -= 1
        for other, separation in self._separations[cell]:
            if lowest[other] < channel + separation:
                lowest[other] = self.allowed_from(other, channel + separation)
        self._calls.append(call)
        self.extend(tuple(left), tuple(lowest), last_call=call)
        self._calls.pop()
