"""Repeat a short cyclic plan, where the demands are nearly multiples of one number.

If every cell needs 20 channels, a plan with one channel each on a *ring* of 12, where the highest channel is next to
the lowest, can be repeated 20 times to fit a span of 240. The ring is far smaller than the network, and so is easy.
"""

from __future__ import annotations

import itertools
from collections.abc import Generator

import numpy as np

from ...model.network import Arrays, Ints, Network, freeze
from ...runtime.tasks import Share, Task
from ..searcher import Searcher
from . import plain
from .driver import MOST_PLAIN_SPAN, plain_slice

NAME = "rings"
_SHARE = 1.0
_MOST_CALLS_PER_PERIOD = 64  # of the cell with the highest demand
_MOST_WASTE = 1.08  # rounding the demands up may add 8% to the calls
_MOST_CHOICES = 4
_FIRST_PATIENCE = 16  # in moves per call of the ring; it doubles after each round


def start(searcher: Searcher) -> Share | None:
    return Share(task(searcher), _SHARE) if repeat_counts(searcher.network) else None


def repeat_counts(network: Network) -> list[int]:
    """The numbers of repeats that round the demands up least, the largest first."""
    demands, cells = np.unique(network.free_demand, return_counts=True)
    highest = int(demands[-1])
    counts = {-(-highest // per_period) for per_period in range(1, _MOST_CALLS_PER_PERIOD + 1)} - {1}

    def waste(count: int) -> float:
        rounded_up = -(-demands // count) * count
        return int(rounded_up @ cells) / network.free_calls

    return [count for count in sorted(counts, reverse=True) if waste(count) <= _MOST_WASTE][:_MOST_CHOICES]


def one_period(network: Network, repeats: int) -> Arrays:
    """The network with each demand divided by the number of repeats, and rounded up."""
    demand = -(-network.free_demand // repeats)
    first_call = np.concatenate(([0], np.cumsum(demand)))
    return freeze(network.arrays._replace(first_call=first_call, cell_of=np.repeat(np.arange(network.cells), demand)))


def repeated(network: Network, ring: Arrays, channels: Ints, period: int) -> Ints:
    """Each cell takes the channels of the cyclic plan in rising order, period after period, until it has enough."""
    cell = network.arrays.cell_of
    rising = channels[np.lexsort((channels, ring.cell_of))]
    number_in_cell = np.arange(len(cell)) - network.arrays.first_call[cell]
    turn, number_in_period = np.divmod(number_in_cell, np.diff(ring.first_call)[cell])
    return rising[ring.first_call[cell] + number_in_period] + turn * period


def task(searcher: Searcher) -> Task:
    """Seek a cyclic plan whose repeats would beat the best plan, for each number of repeats in turn."""
    network = searcher.network
    choices, widest = repeat_counts(network), int(network.arrays.separation.max())
    for round_number in itertools.count():
        choices = [repeats for repeats in choices if widest <= searcher.target // repeats <= MOST_PLAIN_SPAN]
        if not choices:
            return
        for repeats in choices:
            ring = one_period(network, repeats)
            while (period := searcher.target // repeats) >= widest:
                channels = yield from _fill_ring(searcher, ring, period, _FIRST_PATIENCE * 2**round_number)
                if channels is None:
                    break
                searcher.offer(repeated(network, ring, channels, period), NAME)


def _fill_ring(searcher: Searcher, ring: Arrays, period: int, patience: int) -> Generator[float, None, Ints | None]:
    calls = len(ring.cell_of)
    state = plain.make_repair(np.full(calls, period), period, searcher.random)
    while state.status[plain.WAITING]:
        moves_left = patience * calls - int(state.status[plain.MOVES])
        if moves_left <= 0:
            return None
        yield plain_slice(searcher, ring, state, period, ring=True, most=moves_left)
    return state.channel
