"""The stable-set bound, for one channel at a time ("stable") or for a window of several ("window").

The cells on one channel form a stable set. Suppose that no stable set is worth more than `scale` at the certificate's
prices. Then calls that are worth T in all need at least T / scale channels. On a 5-cycle with every price 1, no stable
set is worth more than 2, so the five calls need three channels.

That no set is worth more is not taken on trust: a branch and bound shows it again. A set is an integer, with a bit for
each member.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple

from .budget import Budget
from .evidence import Evidence, prices_of, require, whole_number, whole_numbers
from .subnetwork import Subnetwork

MOST_SLOTS = 1500  # keeps the integers short, so that every step of the search costs about the same
WIDEST_WINDOW = 64
# In the budget's steps: to compare two slots, to add a member to a clique, and to visit a node of the search.
_PAIR_STEPS, _MEMBER_STEPS, _NODE_STEPS = 8, 6, 18


class Slot(NamedTuple):
    """A cell at one offset in the window; or, with no cell, the offsets that hang over an end of the span."""

    cell: int | None
    offsets: range
    price: int


def check(cells: Subnetwork, evidence: Evidence, budget: Budget) -> int:
    """Each open channel earns at most `scale`, and blocked ones earn nothing."""
    prices = prices_of(evidence, cells.size)
    slots = [Slot(cell, range(1), price) for cell, price in enumerate(prices)]
    span = _sets_needed(cells, slots, evidence, budget)
    for low, high in cells.blocked_everywhere:
        if low < span:
            span += high - low
    return span


def check_window(cells: Subnetwork, evidence: Evidence, budget: Budget) -> int:
    """Slide a window over a span of K, through all K + window − 1 places where the two meet.

    Each call passes each offset once. Each overhang, from 1 to window − 1, occurs once at each end.
    """
    window = whole_number(evidence.get("window"), "its window is not from 1 to 64 channels", 1, WIDEST_WINDOW)
    wrong = "its prices are not one whole number for each slot and each overhang, from 0 to 2**40"
    ends = whole_numbers(evidence.get("ends"), window - 1, wrong)
    rows = evidence.get("slots")
    require(isinstance(rows, list) and len(rows) == cells.size, wrong)
    require(cells.size <= MOST_SLOTS, "it has too many cells to recheck")

    slots = [Slot(None, range(overhang), price) for overhang, price in enumerate(ends, 1)]
    slots += [Slot(None, range(window - overhang, window), price) for overhang, price in enumerate(ends, 1)]
    for cell, row in enumerate(evidence["slots"]):
        prices = whole_numbers(row, window, wrong)
        slots += [Slot(cell, range(offset, offset + 1), price) for offset, price in enumerate(prices)]
    span = _sets_needed(cells, slots, evidence, budget) - (window - 1)
    # No window may hang over both ends, so the argument takes K ≥ window − 1. A shorter plan fits that span too.
    return span if span >= window else 0


def _sets_needed(cells: Subnetwork, slots: list[Slot], evidence: Evidence, budget: Budget) -> int:
    """What all the slots must earn, over the most that one stable set of them can, rounded up."""
    scale = whole_number(evidence.get("scale"), "its scale is not a positive integer", least=1)
    priced = [slot for slot in slots if slot.price]
    require(len(priced) <= MOST_SLOTS, "it has too many cells to recheck")
    budget.spend(_PAIR_STEPS * len(priced) ** 2, "cells")
    order, neighbours = _conflict_graph(len(priced), lambda one, two: _conflict(cells, priced[one], priced[two]))
    _require_none_above(scale, [priced[k].price for k in order], neighbours, budget)
    total = sum(slot.price * (1 if slot.cell is None else cells.demand[slot.cell]) for slot in priced)
    return -(-total // scale)


def _conflict(cells: Subnetwork, one: Slot, two: Slot) -> bool:
    """Whether two different slots are never filled in the same window."""
    if one.cell is None and two.cell is None:
        return True
    if one.cell is None:
        return two.offsets.start in one.offsets
    if two.cell is None:
        return one.offsets.start in two.offsets
    if one.cell == two.cell and cells.demand[one.cell] <= 1:
        return True
    return abs(one.offsets.start - two.offsets.start) < cells.separation(one.cell, two.cell)


def _conflict_graph(size: int, conflict: Callable[[int, int], bool]) -> tuple[list[int], list[int]]:
    """The slots in rising order of their conflicts, which shortens the search, and their neighbours in that order."""
    others: list[list[int]] = [[] for _ in range(size)]
    for one, two in combinations(range(size), 2):
        if conflict(one, two):
            others[one].append(two)
            others[two].append(one)
    order = sorted(range(size), key=lambda slot: len(others[slot]))
    bit = {slot: 1 << place for place, slot in enumerate(order)}
    return order, [sum(bit[other] for other in others[slot]) for slot in order]


def _require_none_above(limit: int, prices: list[int], neighbours: list[int], budget: Budget) -> None:
    """Search every stable set that could be worth more than the limit.

    A node has chosen some members. `room` is the limit less their prices, and `candidates` conflict with none of
    them. A set that passes the limit must hold one of the `unpaid` candidates, so each is tried in turn.
    """
    everyone = (1 << len(prices)) - 1
    stack = [(everyone, _left_unpaid(everyone, limit, prices, neighbours, budget), limit)]
    while stack:
        candidates, unpaid, room = stack.pop()
        if not unpaid:
            continue
        slot = unpaid.bit_length() - 1
        candidates ^= 1 << slot
        stack.append((candidates, unpaid ^ (1 << slot), room))  # the sets without this slot

        candidates &= ~neighbours[slot]  # and those with it
        room -= prices[slot]
        require(room >= 0, "its prices are too high: some cells that can share channels are worth more than its scale")
        stack.append((candidates, _left_unpaid(candidates, room, prices, neighbours, budget), room))


def _left_unpaid(candidates: int, room: int, prices: list[int], neighbours: list[int], budget: Budget) -> int:
    """Spend `room` on cliques, and return the candidates whose price is not paid in full.

    A payment to a clique counts towards the price of each member. A stable set has at most one member in each clique,
    so a set of fully paid candidates is worth no more than was spent.
    """
    owed: dict[int, int] = {}
    unpaid, members = candidates, 0
    while unpaid and room:
        clique, joinable, payment = [], unpaid, room
        while joinable:
            slot = (joinable & -joinable).bit_length() - 1
            clique.append(slot)
            joinable &= neighbours[slot]
            if owed.setdefault(slot, prices[slot]) < payment:
                payment = owed[slot]
        for slot in clique:
            owed[slot] -= payment
            if not owed[slot]:
                unpaid ^= 1 << slot
        room -= payment
        members += len(clique)
    budget.spend(_NODE_STEPS + _MEMBER_STEPS * members, "stable sets")
    return unpaid
