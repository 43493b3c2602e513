"""What a call would evict on each channel, kept as steps: the cost of channel f is ``sum(steps[: f + 1])``.

So a cost of 5 on channels 1 and 2 is the steps [0, 5, 0, −5], and charging a range takes two additions, however wide.
"""

from __future__ import annotations

from ...model.network import Arrays, Ints
from ...runtime.jit.kernels import Words, helper, inline, random_below
from .unsigned import unsigned

START_WEIGHT = 10
TABU = 1 << 32
"""The cost of evicting a call that has only just been placed. It is more than any sum of weights."""
_BARRED = 1 << 60
_END = -1  # stands after the last channel's cost, and equals none


@inline
def charge(steps: Ints, low: int, high: int, cost: int) -> None:
    """Add a cost to the channels `low` to `high` − 1."""
    steps[unsigned(low)] += cost
    steps[unsigned(high)] -= cost


@helper
def cheapest_channel(arrays: Arrays, cell: int, steps: Ints, span: int, widest: bool, random: Words) -> int:
    """A channel of least cost, or −1 if all are barred. Clears the steps.

    Ties go to the longest run of equal cost if `widest`, since that leaves the call most room, and then to chance.
    """
    for bar in range(arrays.first_bar[cell], arrays.end_bar[cell]):
        if arrays.barred_low[bar] < span:
            charge(steps, arrays.barred_low[bar], min(span, arrays.barred_high[bar]), _BARRED)
    least = _add_up(steps, span)
    chosen = _choose_among_cheapest(steps, span, least, widest, random) if least < _BARRED else -1
    for channel in range(unsigned(span + 1)):
        steps[channel] = 0
    return chosen


@inline
def _add_up(steps: Ints, span: int) -> int:
    """Turn the steps into the cost of each channel, in place, and return the least."""
    cost, least = 0, _BARRED
    for channel in range(unsigned(span)):
        cost += steps[channel]
        steps[channel] = cost
        least = min(least, cost)
    steps[span] = _END
    return least


@inline
def _choose_among_cheapest(costs: Ints, span: int, least: int, widest: bool, random: Words) -> int:
    """Go through the runs of channels that cost `least`. Each channel seen so far is equally likely to be held."""
    chosen, longest, ties, channel = -1, 0, 0, 0
    while channel < span:
        start = channel
        while costs[unsigned(channel)] == least:
            channel += 1
        length = channel - start
        if widest and length > longest:
            longest, ties = length, 0
        if length and length >= longest:
            ties += length
            draw = random_below(random, ties)
            if draw < length:
                chosen = start + draw
        channel += 1
    return chosen


@helper
def halve(weight: Ints) -> None:
    """Let old evictions fade."""
    for k in range(len(weight)):
        weight[k] = weight[k] // 2 + 1
