"""The walk bound: a plan, read by rising channel, is a walk among states, and prices show that every walk is long.

1. Placing cell i costs s_i channels, and leads from the state s to s'_j = max(s_j − s_i, c_ij).
2. Weigh each arc as scale·cost − price. If no cycle is negative, let m be the weight of the lightest walk.
3. A plan's walk weighs scale·cost − Σ price·demand, which is at least m. Its span is at least its cost plus one.
"""

from __future__ import annotations

from operator import mul
from typing import NamedTuple

import numpy as np

from .budget import Budget, array_steps
from .evidence import Evidence, prices_of, require, whole_number
from .states import Numbers, StateNumbers, Waits, separations
from .subnetwork import Subnetwork


class StateGraph(NamedTuple):
    """From state s, placing cell i costs ``wait[s, i]`` and leads to ``target[s, i]``.

    `blocks` divides the states into runs that were found together.
    """

    wait: Waits
    target: Numbers
    blocks: list[slice]


class PricedWalks(NamedTuple):
    """A certificate's evidence, and what steps 1 and 2 make of it. ``lightest[s]`` is m for walks from state s."""

    gaps: Waits
    prices: list[int]
    scale: int
    graph: StateGraph
    lightest: Numbers


def check(cells: Subnetwork, evidence: Evidence, budget: Budget) -> int:
    walks = priced_walks(cells, evidence, budget)
    least_scaled_cost = sum(map(mul, walks.prices, cells.demand)) + int(walks.lightest[0])
    least_cost = -(-least_scaled_cost // walks.scale)  # rounded up
    return least_cost + 1


def priced_walks(cells: Subnetwork, evidence: Evidence, budget: Budget) -> PricedWalks:
    prices = prices_of(evidence, cells.size)
    scale = whole_number(evidence.get("scale"), "its scale is not a positive integer of at most 2**40", least=1)
    require(any(cells.demand), "its cells have no calls")
    gaps = separations(cells, evidence, cells.demand)
    graph = _state_graph(gaps, budget)
    weight = scale * graph.wait.astype(np.int64) - np.array(prices)
    return PricedWalks(gaps, prices, scale, graph, _lightest_walks(graph, weight, budget))


def _state_graph(gaps: Waits, budget: Budget) -> StateGraph:
    """Step 1: every state that can be reached from the start."""
    size = len(gaps)
    numbers = StateNumbers(size, budget)
    waits, targets, blocks, done = [], [], [], 0
    for block in numbers.unexplored():
        after = np.maximum(block[:, None, :] - block[:, :, None], gaps)  # by state, cell placed, and cell waiting
        budget.hold(500, "states")  # the block's own arrays
        waits.append(block)
        targets.append(numbers.of(after.reshape(-1, size)).reshape(-1, size))
        blocks.append(slice(done, done + len(block)))
        done += len(block)
    return StateGraph(np.concatenate(waits), np.concatenate(targets), blocks)


def _lightest_walks(graph: StateGraph, weight: Numbers, budget: Budget) -> Numbers:
    """Step 2, by Bellman–Ford: start from the empty walks, and put an arc in front of a walk while that helps.

    A weight falls by at most one price for each block, and the budget allows under 2**21 blocks: none overflows.
    """
    states = len(weight)
    lightest = np.zeros(states, dtype=np.int64)
    next_state = np.full(states, -1)  # along the lightest walk, or −1 where it ends
    settled = False
    while not settled:
        settled = True
        for block in reversed(graph.blocks):
            budget.spend(array_steps(weight[block].size, operations=3) + array_steps(0, operations=9), "states")
            through = weight[block] + lightest[graph.target[block]]
            cell = through.argmin(axis=1)
            best = through[np.arange(len(cell)), cell]
            better = np.flatnonzero(best < lightest[block])
            lightest[block][better] = best[better]
            next_state[block][better] = graph.target[block][better, cell[better]]
            settled = settled and not len(better)
        budget.spend(array_steps(states, operations=states.bit_length()), "states")
        require(not _has_cycle(next_state), "its prices are too high: some cycle of calls costs less than it earns")
    return lightest


def _has_cycle(next_state: Numbers) -> bool:
    """Bellman–Ford's walks close a cycle, sooner or later, exactly when there is a negative one."""
    ahead = np.append(next_state, -1)  # so that −1, the end, leads to itself
    for _ in range(len(next_state).bit_length()):
        ahead = ahead[ahead]  # twice as many steps ahead
    return bool((ahead >= 0).any())
