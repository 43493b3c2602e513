"""Show, case by case, that some number of stable sets cannot cover the demand. docs/bounds.md has an example.

A *case* limits how often each set is used, and has its own prices. The cases form a tree, which is written root first:

    {"prices": [1, 0, 2]}                               No choice of sets within the limits earns enough.
    {"prices": [1, 1, 1], "set": [0, 2], "at_most": 1}  The sets that earn too little are dropped. Two cases follow:
                                                        one uses this set more than once, and the other does not.
"""

from __future__ import annotations

from operator import mul
from typing import Any

from .budget import Budget
from .evidence import Evidence, require, whole_number, whole_numbers

Members = tuple[int, ...]
Limits = dict[Members, tuple[int, int]]
"""How often each set is used, at least and at most. A set that is not here is not used."""

_SET_STEPS = 20  # in the budget's steps, to rank a set and copy its limits; each of its members is one more
_PRICE_STEPS = 10
_BYTES_PER_LIMIT = 120


def refute(cases: Any, sets: list[Members], demand: list[int], count: int, budget: Budget) -> None:
    """Refuse the certificate unless its cases show that no `count` of the sets, with repeats, cover the demand."""
    require(isinstance(cases, list), "its cases are not a list")
    open_cases: list[Limits] = [dict.fromkeys(sets, (0, count))]
    for case in cases:
        require(open_cases and isinstance(case, dict), "its cases do not form a tree")
        limits = open_cases.pop()
        budget.spend(_PRICE_STEPS * (1 + len(demand)) + _SET_STEPS * len(limits) + sum(map(len, limits)), "cases")
        budget.borrow(_BYTES_PER_LIMIT * (1 + len(sets)) * (len(open_cases) + 4), "cases")
        prices = whole_numbers(case.get("prices"), len(demand), "one of its cases lacks a whole price for each cell")
        worth = {members: sum(map(prices.__getitem__, members)) for members in limits}
        owed = sum(map(mul, prices, demand))
        if "set" in case:
            # If a set is used more often than it must be, then without one such use the rest keep to the limits too.
            least_worth = owed - _most_earned(limits, worth, count - 1)
            open_cases += _split(_without_poor_sets(limits, worth, least_worth), case)
        else:
            require(_most_earned(limits, worth, count) < owed, "the prices of one of its cases do not rule it out")
    require(not open_cases, "some of its cases are missing")


def _most_earned(limits: Limits, worth: dict[Members, int], count: int) -> int:
    """Take each set as often as the limits require, and fill up with the most valuable ones that they allow.

    The answer is −1 if they require more than `count` sets.
    """
    left = count - sum(least for least, _ in limits.values())
    if left < 0:
        return -1
    earned = sum(least * worth[members] for members, (least, _) in limits.items())
    for members in sorted(limits, key=worth.__getitem__, reverse=True):
        least, most = limits[members]
        copies = min(left, most - least)
        earned += copies * worth[members]
        left -= copies
        if not left:
            break
    return earned


def _without_poor_sets(limits: Limits, worth: dict[Members, int], least_worth: int) -> Limits:
    """A set that is worth less than `least_worth` is used only as often as it must be."""
    kept = {}
    for members, (least, most) in limits.items():
        if worth[members] >= least_worth:
            kept[members] = least, most
        elif least:
            kept[members] = least, least
    return kept


def _split(limits: Limits, case: Evidence) -> tuple[Limits, Limits]:
    wrong = "one of its cases does not split the uses of a set in two"
    require(isinstance(case["set"], list), wrong)
    members = tuple(whole_numbers(case["set"], len(case["set"]), wrong))
    require(members in limits, wrong)
    least, most = limits[members]
    at_most = whole_number(case.get("at_most"), wrong, least, most - 1)
    return limits | {members: (least, at_most)}, limits | {members: (at_most + 1, most)}
