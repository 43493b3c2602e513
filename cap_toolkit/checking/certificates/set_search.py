"""List the stable sets that are worth more than a limit, by branch and bound.

The members are numbered from 0. A set is an integer with a bit for each member, and so is ``neighbours[k]``, the
members that conflict with k.
"""

from __future__ import annotations

from collections.abc import Iterator

from .budget import Budget

# In the budget's steps: to add a member to a clique, and to visit a node of the search.
MEMBER_STEPS, _NODE_STEPS = 6, 18


def sets_above(limit: int, prices: list[int], neighbours: list[int], budget: Budget) -> Iterator[int]:
    """Each stable set, but for the empty one, that is worth more than the limit.

    A node has `chosen` some members. `room` is the limit less their prices, and `candidates` conflict with none of
    them. A larger set that passes the limit must hold one of the `unpaid` candidates, so each is tried in turn.
    """
    everyone = (1 << len(prices)) - 1
    stack = [(0, everyone, _left_unpaid(everyone, limit, prices, neighbours, budget), limit)]
    while stack:
        chosen, candidates, unpaid, room = stack.pop()
        if not unpaid:
            continue
        member = unpaid.bit_length() - 1
        candidates ^= 1 << member
        stack.append((chosen, candidates, unpaid ^ (1 << member), room))  # the sets without this member

        chosen |= 1 << member  # and those with it
        candidates &= ~neighbours[member]
        room -= prices[member]
        stack.append((chosen, candidates, _left_unpaid(candidates, room, prices, neighbours, budget), room))
        if room < 0:
            yield chosen


def members_of(chosen: int) -> list[int]:
    """The members of a set, from the highest down.

    >>> members_of(0b1011)
    [3, 1, 0]
    """
    members = []
    while chosen:
        members.append(chosen.bit_length() - 1)
        chosen ^= 1 << members[-1]
    return members


def _left_unpaid(candidates: int, room: int, prices: list[int], neighbours: list[int], budget: Budget) -> int:
    """Spend `room` on cliques, and return the candidates whose price is not paid in full.

    A payment to a clique counts towards the price of each member. A stable set has at most one member in each clique,
    so a set of fully paid candidates is worth no more than was spent.
    """
    owed: dict[int, int] = {}
    unpaid, members = candidates, 0
    while unpaid and room > 0:
        clique, joinable, payment = [], unpaid, room
        while joinable:
            member = (joinable & -joinable).bit_length() - 1  # the lowest
            clique.append(member)
            joinable &= neighbours[member]
            if owed.setdefault(member, prices[member]) < payment:
                payment = owed[member]
        for member in clique:
            owed[member] -= payment
            if not owed[member]:
                unpaid ^= 1 << member
        room -= payment
        members += len(clique)
    budget.spend(_NODE_STEPS + MEMBER_STEPS * members, "stable sets")
    return unpaid
