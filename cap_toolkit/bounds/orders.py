"""Try every order of a subset's calls, and drop a partial one as soon as the prices show that it is too long.

The walk bound lets a flow stand for a walk. This search closes what that leaves open, where cells and calls are few.
A node is a state and the calls that are left. From it, any finish costs at least
(Σ price·left + the lightest walk from the state) / scale, and at least what each cell's own calls need.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..model.network import Ints
from ..runtime.kernels import kernel
from .states import StateGraph

FITS, REFUTED, GAVE_UP = range(3)


class Stack(NamedTuple):
    """By depth: the state, the cost so far and the next cell to try. `seen` hashes each node to its least cost."""

    state: Ints
    cost: Ints
    next_cell: Ints
    seen: Ints


@kernel
def _search(
    graph: StateGraph,
    cosite: Ints,
    prices: Ints,
    scale: int,
    least: Ints,
    left: Ints,
    radix: Ints,
    stack: Stack,
    span: int,
    nodes: int,
) -> int:
    """Depth first. A node's code is its state plus Σ radix·left."""
    cells, mask = graph.cells, len(stack.seen) // 2 - 1
    depth = owed = code = 0
    for i in range(cells):
        owed += prices[i] * left[i]
        code += radix[i] * left[i]
    while depth < len(stack.state) - 1:
        cell = stack.next_cell[depth]
        if cell == cells:
            if not depth:
                return REFUTED
            depth -= 1
            cell = stack.next_cell[depth] - 1
            left[cell], owed, code = left[cell] + 1, owed + prices[cell], code + radix[cell]
            continue
        stack.next_cell[depth] += 1
        arc = stack.state[depth] * cells + cell
        cost, state = stack.cost[depth] + graph.wait[arc], graph.target[arc]
        room = span - 1 - cost
        if not left[cell] or room < 0 or owed - prices[cell] + least[state] > scale * room:
            continue
        cramped = False
        for i in range(cells):
            calls = left[i] - (i == cell)
            cramped |= (calls > 0) & (graph.wait[state * cells + i] + cosite[i] * (calls - 1) > room)
        if cramped:
            continue
        key = code - radix[cell] + state + 1
        slot = ((key * 0x2545F4914F6CDD1D) >> 36) & mask
        while stack.seen[2 * slot] and stack.seen[2 * slot] != key:
            slot = (slot + 1) & mask
        if stack.seen[2 * slot] and stack.seen[2 * slot + 1] <= cost:
            continue
        nodes -= 1
        if nodes < 0:
            return GAVE_UP
        stack.seen[2 * slot], stack.seen[2 * slot + 1] = key, cost
        left[cell], owed, code = left[cell] - 1, owed - prices[cell], code - radix[cell]
        depth += 1
        stack.state[depth], stack.cost[depth], stack.next_cell[depth] = state, cost, 0
    return FITS


def try_orders(
    graph: StateGraph, cosite: Ints, demand: Ints, prices: Ints, scale: int, least: Ints, span: int, most_nodes: int
) -> int:
    """Whether some order FITS the span, all are REFUTED, or the search GAVE_UP. `least` holds the lightest walks."""
    nodes = len(least) * math.prod((demand + 1).tolist())
    if nodes >= 2**62 or demand.sum() > most_nodes:
        return GAVE_UP
    most_nodes = min(most_nodes, 4 * nodes)
    radix = len(least) * np.cumprod(np.concatenate(([1], demand[:-1] + 1)))
    state, cost, next_cell = np.zeros((3, demand.sum() + 1), dtype=np.int64)
    stack = Stack(state, cost, next_cell, np.zeros(2 << (most_nodes * 5 // 4).bit_length(), dtype=np.int64))
    return _search(graph, cosite.copy(), prices, scale, least, demand.copy(), radix, stack, span, most_nodes)
