"""The stable-set bound, for one channel at a time ("stable") or for a window of several ("window").

The cells on one channel form a stable set. Suppose that no stable set is worth more than `scale` at the certificate's
prices. Then calls that are worth T in all need at least T / scale channels. On a 5-cycle with every price 1, no stable
set is worth more than 2, so the five calls need three channels.

That no set is worth more is not taken on trust: a branch and bound shows it again. A certificate with "cases" goes on
to rule out that very number of channels, and so proves one more.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable
from functools import cache, reduce
from itertools import combinations, pairwise
from operator import itemgetter, or_
from typing import Any, NamedTuple

from ...model.channels import Range
from . import cases
from .budget import Budget
from .evidence import Evidence, prices_of, require, whole_number, whole_numbers
from .set_search import MEMBER_STEPS, members_of, sets_above
from .subnetwork import Subnetwork

MOST_SLOTS = 1500  # keeps the integers short, so that every step of the search costs about the same
WIDEST_WINDOW = 64
_PAIR_STEPS = 8  # in the budget's steps, to compare two slots
_BYTES_PER_SET, _BYTES_PER_MEMBER = 500, 60
_TOO_HIGH = "its prices are too high: some cells that can share channels are worth more than its scale"


class Slot(NamedTuple):
    """What a stable set is made of. A plan fills it so many `times`, and earns its price each time.

    For one channel at a time, it is a cell, or else a stretch of `channels`. For a window, `channels` are offsets in
    it: the one that a cell takes, or else those that hang over an end of the span.
    """

    cell: int | None
    channels: range
    price: int
    times: int


def check(cells: Subnetwork, evidence: Evidence, budget: Budget) -> int:
    """Each open channel earns at most `scale`, and those that are blocked everywhere earn nothing.

    With "stretches", only the free calls count. Each channel of a stretch then earns the stretch's price too, beside
    the prices of its cells, which are not closed to that stretch.
    """
    has_stretches = "stretches" in evidence
    slots = _stretch_slots(cells, evidence["stretches"]) if has_stretches else []
    end_of_stretches = max((slot.channels.stop for slot in slots), default=0)
    calls = cells.free_demand if has_stretches else cells.demand
    slots += [Slot(cell, range(0), price, calls[cell]) for cell, price in enumerate(prices_of(evidence, cells.size))]
    closed_to = cache(lambda cell: cells.closed_locally([cell]))

    def conflict(one: Slot, two: Slot) -> bool:
        if two.cell is None:
            return True  # a channel is in only one stretch
        if one.cell is None:
            return _is_within(one.channels, closed_to(two.cell))
        return cells.separation(one.cell, two.cell) > 0

    span = _sets_needed(cells, slots, conflict, evidence, budget)
    for low, high in cells.blocked_everywhere:
        if low < span:
            span += high - low
    # The argument takes a span that holds all the stretches. A shorter plan fits that span too.
    return span if span > end_of_stretches else 0


def _stretch_slots(cells: Subnetwork, rows: Any) -> list[Slot]:
    wrong = "its stretches are not a short list of [lowest channel, length, price]"
    require(isinstance(rows, list) and len(rows) <= MOST_SLOTS, wrong)
    stretches = [whole_numbers(row, 3, wrong) for row in rows]
    ranges = sorted([*((low, low + length) for low, length, _ in stretches), *cells.blocked_everywhere])
    are_apart = all(high <= next_low for (_, high), (next_low, _) in pairwise(ranges))
    require(are_apart, "its stretches overlap each other, or channels that are blocked everywhere")
    return [Slot(None, range(low, low + length), price, length) for low, length, price in stretches]


def _is_within(channels: range, ranges: list[Range]) -> bool:
    """Whether one of the ranges, which rise, holds all the channels."""
    starting_no_higher = bisect_right(ranges, channels.start, key=itemgetter(0))
    return starting_no_higher > 0 and channels.stop <= ranges[starting_no_higher - 1][1]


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

    slots = [Slot(None, range(overhang), price, 1) for overhang, price in enumerate(ends, 1)]
    slots += [Slot(None, range(window - overhang, window), price, 1) for overhang, price in enumerate(ends, 1)]
    for cell, row in enumerate(evidence["slots"]):
        for offset, price in enumerate(whole_numbers(row, window, wrong)):
            slots.append(Slot(cell, range(offset, offset + 1), price, cells.demand[cell]))

    def conflict(one: Slot, two: Slot) -> bool:
        if two.cell is None:
            return True  # a window hangs over only one end, and by only one amount
        if one.cell is None:
            return two.channels.start in one.channels
        if one.cell == two.cell and one.times <= 1:
            return True  # one call is at only one offset
        return abs(one.channels.start - two.channels.start) < cells.separation(one.cell, two.cell)

    span = _sets_needed(cells, slots, conflict, evidence, budget) - (window - 1)
    # No window may hang over both ends, so the argument takes K ≥ window − 1. A shorter plan fits that span too.
    return span if span >= window else 0


def _sets_needed(
    cells: Subnetwork, slots: list[Slot], conflict: Callable[[Slot, Slot], bool], evidence: Evidence, budget: Budget
) -> int:
    """What all the slots must earn, over the most that one stable set of them can, rounded up; or one more, by cases.

    `conflict` says whether two slots are never filled together. It gets them in the list's order, with the cells last.
    """
    scale = whole_number(evidence.get("scale"), "its scale is not a positive integer", least=1)
    priced = [slot for slot in slots if slot.price]
    require(len(priced) <= MOST_SLOTS, "it has too many cells to recheck")
    budget.spend(_PAIR_STEPS * len(priced) ** 2, "cells")
    order, neighbours = _conflict_graph(len(priced), lambda one, two: conflict(priced[one], priced[two]))
    prices = [priced[k].price for k in order]
    total = sum(slot.price * slot.times for slot in priced)
    count = -(-total // scale)
    if "cases" not in evidence:
        require(not any(sets_above(scale, prices, neighbours, budget)), _TOO_HIGH)
        return count

    # If `count` sets earn the total, each earns at least what the others cannot. Any of them may be made maximal.
    require(count > 0, "none of its calls has a price")
    usable = _maximal_sets_worth(total - (count - 1) * scale, prices, neighbours, budget)
    require(all(sum(prices[member] for member in members) <= scale for members in usable), _TOO_HIGH)
    sets = [tuple(sorted(order[member] for member in members)) for members in usable]
    cases.refute(evidence["cases"], sets, [slot.times for slot in priced], count, budget)
    return count + 1


def _maximal_sets_worth(least: int, prices: list[int], neighbours: list[int], budget: Budget) -> list[list[int]]:
    everyone, sets = (1 << len(prices)) - 1, []
    for chosen in sets_above(least - 1, prices, neighbours, budget):
        members = members_of(chosen)
        budget.spend(MEMBER_STEPS * len(members), "stable sets")
        if reduce(or_, (neighbours[member] for member in members), chosen) == everyone:
            budget.hold(_BYTES_PER_SET + _BYTES_PER_MEMBER * len(members), "stable sets")
            sets.append(members)
    return sets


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
