"""What a call would evict on each channel, kept as steps: the cost of channel f is ``sum(steps[: f + 1])``."""

from __future__ import annotations

import numpy as np

from ..model.network import Arrays, Ints
from ..runtime.kernels import Words, helper, inline, random_below

START_WEIGHT = 10
TABU = 1 << 32
_BARRED = 1 << 60


@inline
def charge(steps: Ints, low: int, high: int, cost: int) -> None:
    """Add a cost to the channels `low` to `high` − 1."""
    steps[np.uint64(low)] += cost
    steps[np.uint64(high)] -= cost


@helper
def cheapest_channel(arrays: Arrays, cell: int, steps: Ints, span: int, widest: bool, random: Words) -> int:
    """A channel of least cost, or −1 if all are barred. Clears the steps.

    Ties go to the longest run of equal cost if `widest`, since that leaves the call most room, and then to chance.
    """
    for bar in range(arrays.first_bar[cell], arrays.end_bar[cell]):
        if arrays.barred_low[bar] < span:
            charge(steps, arrays.barred_low[bar], min(span, arrays.barred_high[bar]), _BARRED)
    cost, least = 0, _BARRED
    for k in range(np.uint64(span)):
        cost += steps[k]
        steps[k] = cost
        least = min(least, cost)
    steps[span] = -1
    chosen, longest, ties, channel = -1, 0, 0, 0
    while channel < span and least < _BARRED:
        start = channel
        while steps[np.uint64(channel)] == least:
            channel += 1
        length = channel - start
        if length:
            if widest and length > longest:
                longest, ties = length, 0
            if length >= longest:
                ties += length
                draw = random_below(random, ties)
                if draw < length:
                    chosen = start + draw
        channel += 1
    for k in range(np.uint64(span + 1)):
        steps[k] = 0
    return chosen


@helper
def halve(weight: Ints) -> None:
    """Let old evictions fade."""
    for k in range(len(weight)):
        weight[k] = weight[k] // 2 + 1
