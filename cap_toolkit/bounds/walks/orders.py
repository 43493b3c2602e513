"""Try every order of a subset's calls, and drop a partial one as soon as the prices show that it is too long.

The walk bound lets a flow stand for a walk. This search closes what that leaves open, where cells and calls are few.
A node is a state and the calls that are left. From it, any finish costs at least
(Σ price·left + the lightest walk from the state) / scale, and at least what each cell's own calls need.
"""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from ...model.network import Ints
from ...runtime.jit.kernels import inline, kernel
from .states import HASH_FACTOR, StateGraph, lightest_walks

FITS, REFUTED, GAVE_UP = range(3)

_MOST_CALLS = 50_000  # the checker takes a turn for each call
_NODES_PER_SLICE = 50_000
_SECONDS_PER_NODE, _SECONDS_PER_SEARCH = 2.5e-7, 1e-3
_STRIDES_PER_SEPARATION = 20  # so the first stride is one channel, unless separations are wide


class Limits(NamedTuple):
    """What shows that a partial order cannot finish. ``lightest[s]`` is the lightest walk from state s."""

    cosite: Ints
    prices: Ints
    lightest: Ints
    scale: int


class Stack(NamedTuple):
    """By depth: the state, the cost so far and the next cell to try.

    `left` holds the calls that each cell has left. A node's code is its state plus Σ place_value·left, and `seen` is a
    hash table of pairs: a code plus one, and the least cost at which that node was met.
    """

    state: Ints
    cost: Ints
    next_cell: Ints
    left: Ints
    place_value: Ints
    seen: Ints


class Answer(NamedTuple):
    """Whether some order FITS, all are REFUTED, or the search GAVE_UP. `span` is that of the order that fits."""

    verdict: int
    span: int


class OrderSearch:
    """The orders of one subset's calls, under one set of prices."""

    def __init__(self, graph: StateGraph, cosite: Ints, demand: Ints, prices: Ints, scale: int) -> None:
        self.graph, self.demand = graph, demand
        self.all_nodes = graph.size * math.prod((demand + 1).tolist())
        can_be_coded = self.all_nodes < 2**62 and demand.sum() <= _MOST_CALLS
        lightest = lightest_walks(graph, prices, scale) if can_be_coded else None
        self.limits = None if lightest is None else Limits(cosite.copy(), prices, lightest, scale)
        self.gave_up = self.limits is None
        """Whether the orders were too many to tell the least span that fits."""

    def refute_spans(self, lowest: int, most_nodes: int) -> Iterator[tuple[float, int | None]]:
        """Find the highest span that can be refuted, from `lowest` up: by growing strides, and then by bisection.

        Yields the seconds of each slice of work, and the span if one was refuted by it.
        """
        if self.limits is None:
            return
        precision = max(1, int(self.limits.cosite.max()) // _STRIDES_PER_SEPARATION)
        span, stride, too_high = lowest, precision, math.inf
        while True:
            answer = yield from self._ask(span, most_nodes)
            if answer.verdict == REFUTED:
                yield 0.0, span
                lowest = span + 1
            else:
                too_high, self.gave_up = answer.span, answer.verdict == GAVE_UP
            # A search that gives up is costly, so the last few channels are not worth another.
            if too_high - lowest < (precision if self.gave_up else 1):
                return
            span = int(min(lowest + stride - 1, (lowest + too_high - 1) / 2))
            stride *= 2

    def _ask(self, span: int, most_nodes: int) -> Generator[tuple[float, None], None, Answer]:
        assert self.limits is not None
        most_nodes = min(most_nodes, 4 * self.all_nodes + 1)  # a node is met again only at a lower cost, which is rare
        state, cost, next_cell = np.zeros((3, self.demand.sum() + 1), dtype=np.int64)
        stack = Stack(
            state=state,
            cost=cost,
            next_cell=next_cell,
            left=self.demand.copy(),
            place_value=self.graph.size * np.cumprod(np.concatenate(([1], self.demand[:-1] + 1))),
            seen=np.zeros(2 << (most_nodes * 5 // 4 + 1).bit_length(), dtype=np.int64),
        )
        yield _SECONDS_PER_SEARCH, None
        verdict, depth = GAVE_UP, 0
        while verdict == GAVE_UP and most_nodes > 0:
            verdict, depth, nodes = _search(
                self.graph, self.limits, stack, span, depth, min(most_nodes, _NODES_PER_SLICE)
            )
            most_nodes -= nodes
            yield nodes * _SECONDS_PER_NODE, None
        return Answer(verdict, int(cost[-1]) + 1 if verdict == FITS else span)


@inline
def _is_cramped(graph: StateGraph, limits: Limits, left: Ints, placed: int, state: int, room: int) -> bool:
    """Whether some cell's own calls need more than the room that is left, once a call of `placed` is placed."""
    cramped = False
    for cell in range(graph.cells):
        calls = left[cell] - (cell == placed)
        cramped |= (calls > 0) & (graph.wait[state * graph.cells + cell] + limits.cosite[cell] * (calls - 1) > room)
    return cramped


@inline
def _is_cheapest_yet(seen: Ints, code: int, cost: int) -> bool:
    """Whether a node has not been met at this cost or less. If so, the table takes note of it."""
    key, mask = code + 1, len(seen) // 2 - 1
    bucket = ((key * HASH_FACTOR) >> 36) & mask
    while seen[2 * bucket] and seen[2 * bucket] != key:
        bucket = (bucket + 1) & mask
    if seen[2 * bucket] and seen[2 * bucket + 1] <= cost:
        return False
    seen[2 * bucket], seen[2 * bucket + 1] = key, cost
    return True


@kernel
def _search(
    graph: StateGraph, limits: Limits, stack: Stack, span: int, depth: int, most_nodes: int
) -> tuple[int, int, int]:
    """Depth first. Returns the verdict, the depth from which to go on after it GAVE_UP, and the nodes visited.

    `owed` is Σ price·left, and `code` is Σ place_value·left.
    """
    cells, left, prices = graph.cells, stack.left, limits.prices
    owed = code = nodes = 0
    for cell in range(cells):
        owed += prices[cell] * left[cell]
        code += stack.place_value[cell] * left[cell]
    while depth < len(stack.state) - 1:
        if nodes == most_nodes:
            return GAVE_UP, depth, nodes
        cell = stack.next_cell[depth]
        if cell == cells:  # every cell was tried here, so take the last call back
            if depth == 0:
                return REFUTED, depth, nodes
            depth -= 1
            cell = stack.next_cell[depth] - 1
            left[cell] += 1
            owed += prices[cell]
            code += stack.place_value[cell]
            continue
        stack.next_cell[depth] += 1
        arc = stack.state[depth] * cells + cell
        cost, state = stack.cost[depth] + graph.wait[arc], graph.target[arc]
        room = span - 1 - cost
        if left[cell] == 0 or room < 0 or owed - prices[cell] + limits.lightest[state] > limits.scale * room:
            continue
        if _is_cramped(graph, limits, left, cell, state, room):
            continue
        if not _is_cheapest_yet(stack.seen, code - stack.place_value[cell] + state, cost):
            continue
        nodes += 1
        left[cell] -= 1
        owed -= prices[cell]
        code -= stack.place_value[cell]
        depth += 1
        stack.state[depth], stack.cost[depth], stack.next_cell[depth] = state, cost, 0
    return FITS, depth, nodes
