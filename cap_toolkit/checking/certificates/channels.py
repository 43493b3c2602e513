"""The walk bound, channel by channel: within too small a span, no plan earns the price of all its free calls.

1. From a state s, a cell i with s_i = 0 may take the present channel, which leads to s'_j = max(s_j, c_ij).
   Going on to the next channel lowers every wait by one.
2. A call earns its cell's price, and may take only a channel that is open to its cell.
   One pass over the channels gives the most that any plan can earn on the first K of them.
3. A whole plan earns Σ price·(free calls). So its span is at least the first K at which that much can be earned.
"""

from __future__ import annotations

from collections.abc import Iterator
from operator import mul
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .budget import Budget, array_steps
from .evidence import Evidence, claimed_bound, prices_of, require
from .states import Numbers, StateNumbers, Waits, separations
from .subnetwork import Subnetwork

# The budget allows under 2**22 placements, each worth at most 2**40. So no earnings bring this up to 0, or overflow.
_UNREACHED = -(1 << 62)


class Arcs(NamedTuple):
    """The arcs of one kind, each from ``source[k]`` to ``target[k]``."""

    source: Numbers
    target: Numbers


def check(cells: Subnetwork, evidence: Evidence, budget: Budget) -> int:
    claim, prices = claimed_bound(evidence), prices_of(evidence, cells.size)
    owed = sum(map(mul, prices, cells.free_demand))
    require(owed > 0, "none of its free calls has a price")
    for span, most in enumerate(most_earned(cells, evidence, max(0, claim - 1), budget), start=1):
        if most >= owed:
            return span
    return claim


def most_earned(cells: Subnetwork, evidence: Evidence, channels: int, budget: Budget) -> Iterator[int]:
    """Step 2: the most that the free calls can earn within a span of 1, of 2, and so on up to `channels`."""
    prices = prices_of(evidence, cells.size)
    moving_on, placing = _arcs(separations(cells, evidence, cells.free_demand), budget)
    steps_per_channel = sum(array_steps(len(arcs.source), operations=3) for arcs in (moving_on, *placing))
    budget.spend(channels * steps_per_channel, "channels and states")
    is_open = _open_channels(cells, channels, budget)

    earned = np.full(len(moving_on.source), _UNREACHED)  # the most that a plan in each state has earned so far
    earned[0] = 0
    for channel in range(channels):
        # The cells that share a channel may be placed in any order, so one turn for each cell finds them all.
        for cell in np.flatnonzero(is_open[channel]).tolist():
            np.maximum.at(earned, placing[cell].target, earned[placing[cell].source] + prices[cell])
        yield int(earned.max())
        before, earned = earned, np.full(len(earned), _UNREACHED)
        np.maximum.at(earned, moving_on.target, before)


def _arcs(gaps: Waits, budget: Budget) -> tuple[Arcs, list[Arcs]]:
    """Step 1: the arcs that go on to the next channel, and for each cell the arcs that place it."""
    require((gaps == gaps.T).all(), "its separations are not symmetric")
    require(gaps.diagonal().all(), "it lowers a co-site separation to 0")
    numbers = StateNumbers(len(gaps), budget)
    next_channel, placements, done = [], [], 0
    for block in numbers.unexplored():
        budget.hold(500, "states")  # the block's own arrays
        next_channel.append(numbers.of(np.maximum(block - 1, 0)))
        state, cell = np.nonzero(block == 0)
        placements.append(np.stack((cell, done + state, numbers.of(np.maximum(block[state], gaps[cell])))))
        done += len(block)
    cell, source, target = np.concatenate(placements, axis=1)
    budget.spend(array_steps(len(cell), operations=len(gaps)), "states")
    placing = [Arcs(source[cell == each], target[cell == each]) for each in range(len(gaps))]
    return Arcs(np.arange(done), np.concatenate(next_channel)), placing


def _open_channels(cells: Subnetwork, channels: int, budget: Budget) -> NDArray[np.bool_]:
    """Whether each channel is open to the free calls of each cell."""
    budget.hold(channels * cells.size, "channels")
    is_open = np.ones((channels, cells.size), dtype=bool)
    for low, high in cells.blocked_everywhere:
        is_open[low:high] = False
    for cell in range(cells.size):
        for low, high in cells.closed_locally([cell]):
            is_open[low:high, cell] = False
    return is_open
