"""The orders bound: follow every order of the calls that could still fit a span one below the claim, and find none.

1. The walk bound's prices give the lightest walk m(s) from each state s.
2. A partial order is its state, the calls that are left, and its cost so far. Extend each by one call, in every way.
3. Drop it if the prices, or one cell's own calls, show that the rest cannot finish in the room that is left.
4. Of two partial orders with the same state and calls left, keep the cheaper.
"""

from __future__ import annotations

import math
from operator import mul
from typing import NamedTuple

import numpy as np

from .budget import Budget, array_steps
from .evidence import LARGEST_TOTAL, Evidence, Refused, claimed_bound, require
from .states import Numbers
from .subnetwork import Subnetwork
from .walk import PricedWalks, priced_walks

_ENTRIES_PER_BLOCK = 1 << 20
_BYTES_PER_ORDER = 100  # its three numbers, and their copies while they are sorted
_STEPS_TO_SORT_ONE = 3


class Orders(NamedTuple):
    """Partial orders. `left` has the calls that are left in each cell as its digits; `room` is the cost to spare."""

    state: Numbers
    left: Numbers
    room: Numbers


def check(cells: Subnetwork, evidence: Evidence, budget: Budget) -> int:
    claim = claimed_bound(evidence)
    walks = priced_walks(cells, evidence, budget)
    bases = [demand + 1 for demand in cells.demand]
    require(math.prod(bases) < 2**62, "it has too many orders to recheck")
    require(
        max(sum(map(mul, walks.prices, cells.demand)), walks.scale * claim) <= LARGEST_TOTAL,
        "its numbers are too large to recheck",
    )
    everything = math.prod(bases) - 1  # each digit is as high as it goes
    # A span of claim − 1 allows a walk that costs claim − 2.
    orders = Orders(state=np.array([0]), left=np.array([everything]), room=np.array([claim - 2]))
    for _ in range(sum(cells.demand)):
        orders = _with_one_more_call(orders, walks, np.array(bases), budget)
        if not len(orders.state):
            return claim
    raise Refused(f"its cells fit a span of {claim - 1}")


def _with_one_more_call(orders: Orders, walks: PricedWalks, bases: Numbers, budget: Budget) -> Orders:
    """Steps 2 to 4, a block at a time so that the memory stays small."""
    blocks, found = [], 0
    block_size = 1 + _ENTRIES_PER_BLOCK // len(bases) ** 2
    for start in range(0, len(orders.state), block_size):
        block = Orders(*(column[start : start + block_size] for column in orders))
        blocks.append(_extended(block, walks, bases, budget))
        found += len(blocks[-1].state)
        budget.borrow(_BYTES_PER_ORDER * (len(orders.state) + found), "orders")
    budget.spend(_STEPS_TO_SORT_ONE * found + array_steps(0, operations=20), "orders")
    return _cheapest(Orders(*map(np.concatenate, zip(*blocks, strict=True))))


def _extended(orders: Orders, walks: PricedWalks, bases: Numbers, budget: Budget) -> Orders:
    """Steps 2 and 3."""
    budget.spend(array_steps(len(orders.state) * len(bases), operations=15), "orders")
    place_value = np.cumprod(bases) // bases
    prices = np.array(walks.prices)
    left = orders.left[:, None] // place_value % bases  # these four have a row for each order, a column for each cell
    room = orders.room[:, None] - walks.graph.wait[orders.state]
    state = walks.graph.target[orders.state]
    owed = (left @ prices)[:, None] - prices
    order, cell = np.nonzero((left > 0) & (room >= 0) & (owed + walks.lightest[state] <= walks.scale * room))

    budget.spend(array_steps(len(order) * len(bases), operations=8), "orders")
    longer = Orders(state[order, cell], orders.left[order] - place_value[cell], room[order, cell])
    left = left[order]
    left[np.arange(len(order)), cell] -= 1
    own_calls_need = walks.graph.wait[longer.state] + walks.gaps.diagonal() * (left - 1)
    cramped = ((left > 0) & (own_calls_need > longer.room[:, None])).any(axis=1)
    return Orders(*(column[~cramped] for column in longer))


def _cheapest(orders: Orders) -> Orders:
    """Step 4."""
    ranking = np.lexsort((-orders.room, orders.state, orders.left))
    state, left, room = (column[ranking] for column in orders)
    is_first = np.ones(len(ranking), dtype=bool)
    is_first[1:] = (state[1:] != state[:-1]) | (left[1:] != left[:-1])
    return Orders(state[is_first], left[is_first], room[is_first])
