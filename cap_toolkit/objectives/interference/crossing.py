"""The best child of two plans: each variable takes the choice of one parent or the other (Kolen 2007).

With x = 1 where a variable takes the second parent's choice, the child costs what the first parent does, and
Σ gain_i·x_i + Σ joint_ij·x_i·x_j more. The least of that is found in three steps:

1. Settle each variable for which one parent is better, whatever its neighbours do.
2. Order the others so that each has few neighbours left at its turn: its *scope*. Those then become neighbours.
3. In that order, work out each one's best x for every case of its scope (Bertelè and Brioschi 1972).

Where every scope would be too wide, the variable with most neighbours stays with the first parent.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...heuristics.inner.unsigned import unsigned
from ...model.network import Ints
from ...runtime.jit.kernels import helper, inline, kernel
from .lists import Lists

_OPEN, _ORDERED, _NONE = 2, 3, -1  # beside an x of 0 or 1


class Crossing(NamedTuple):
    """Room to work in. Each variable's neighbours are a chain: ``link = head[i]``, and then ``link = after[link]``.

    The tables of step 3 lie end to end in `least` and `best_x`, each from its variable's `start`.
    """

    widest: int
    x: Ints
    gain: Ints
    joint: Ints
    degree: Ints
    head: Ints
    after: Ints
    neighbour: Ints
    mark: Ints
    order: Ints
    turn: Ints
    scope: Ints
    start: Ints
    least: Ints
    best_x: Ints
    total: Ints
    entry: Ints


def room_to_cross(lists: Lists, widest: int) -> Crossing:
    """`widest` is the most variables in a scope."""
    count, arcs = len(lists.choices), len(lists.other)
    links = arcs + count * widest**2
    sizes = dict.fromkeys(Crossing._fields[1:], count) | {"joint": arcs, "after": links, "neighbour": links}
    sizes |= {"scope": count * widest, "least": count << widest, "best_x": count << widest}
    sizes |= {"total": 2 << widest, "entry": 2 << widest}
    return Crossing(widest, **{name: np.zeros(size, dtype=np.int64) for name, size in sizes.items()})


@helper
def _compare(lists: Lists, room: Crossing, first: Ints, second: Ints) -> None:
    padded, matrices = lists.padded, lists.matrices
    for variable in range(len(first)):
        old, new = first[variable], second[variable]
        room.x[variable] = 0 if old == new else _OPEN
        if old != new:
            gain = lists.own[variable * padded + new] - lists.own[variable * padded + old]
            for arc in range(lists.first[variable], lists.first[variable + 1]):
                row = (arc * padded + first[lists.other[arc]]) * padded
                new_row = (arc * padded + second[lists.other[arc]]) * padded
                alone = np.int64(matrices[row + new]) - matrices[row + old]
                room.joint[arc] = np.int64(matrices[new_row + new]) - matrices[new_row + old] - alone
                gain += alone
            room.gain[variable] = gain


@helper
def _settle(lists: Lists, room: Crossing) -> None:
    x, has_changed = room.x, True
    while has_changed:
        has_changed = False
        for variable in range(len(x)):
            if x[variable] == _OPEN:
                lowest = highest = room.gain[variable]
                for arc in range(lists.first[variable], lists.first[variable + 1]):
                    theirs, joint = x[lists.other[arc]], room.joint[arc]
                    lowest += joint * ((theirs == 1) | ((theirs == _OPEN) & (joint < 0)))
                    highest += joint * ((theirs == 1) | ((theirs == _OPEN) & (joint > 0)))
                if lowest >= 0 or highest <= 0:
                    x[variable], has_changed = lowest < 0, True


@inline
def _link(room: Crossing, variable: int, other: int, links: int) -> int:
    room.neighbour[links], room.after[links], room.head[variable] = other, room.head[variable], links
    room.degree[variable] += 1
    return links + 1


@inline
def _leave(room: Crossing, variable: int, state: int) -> None:
    """Take a variable out of the graph. One that is ordered writes down its scope, whose size is its degree."""
    room.x[variable], link, place = state, room.head[variable], variable * room.widest
    while link != _NONE:
        other, link = room.neighbour[link], room.after[link]
        if room.x[other] == _OPEN:
            room.degree[other] -= 1
            if state == _ORDERED:
                room.scope[place] = other
                place += 1


@inline
def _join_scope(room: Crossing, variable: int, links: int) -> int:
    start = variable * room.widest
    for place in range(start, start + room.degree[variable]):
        one = room.scope[place]
        link, room.mark[one] = room.head[one], place
        while link != _NONE:
            room.mark[room.neighbour[link]], link = place, room.after[link]
        for other_place in range(start, start + room.degree[variable]):
            if room.mark[room.scope[other_place]] != place:
                links = _link(room, one, room.scope[other_place], links)
    return links


@helper
def _order(lists: Lists, room: Crossing) -> int:
    """Returns how many variables have a turn."""
    x, degree, links, turns = room.x, room.degree, 0, 0
    for variable in range(len(x)):
        room.head[variable], room.mark[variable], degree[variable] = _NONE, _NONE, 0
        if x[variable] == _OPEN:
            for arc in range(lists.first[variable], lists.first[variable + 1]):
                if room.joint[arc] and x[lists.other[arc]] == _OPEN:
                    links = _link(room, variable, lists.other[arc], links)
    while True:
        fewest, busiest = len(x), _NONE
        for variable in range(len(x)):
            if x[variable] == _OPEN:
                fewest = min(fewest, degree[variable])
                if busiest == _NONE or degree[variable] > degree[busiest]:
                    busiest = variable
        if busiest == _NONE:
            return turns
        if fewest > room.widest:
            _leave(room, busiest, 0)
            continue
        for variable in range(len(x)):
            if x[variable] == _OPEN and degree[variable] <= fewest:
                _leave(room, variable, _ORDERED)
                links = _join_scope(room, variable, links)
                room.order[turns], room.turn[variable] = variable, turns
                turns += 1


@inline
def _sort_scope(room: Crossing, variable: int) -> int:
    """By turns, and without those that have since been left with the first parent. Returns its size."""
    scope, start, size = room.scope, variable * room.widest, 0
    for place in range(start, start + room.degree[variable]):
        other = scope[place]
        if room.x[other] == _ORDERED:
            gap = start + size
            while gap > start and room.turn[scope[gap - 1]] > room.turn[other]:
                scope[gap] = scope[gap - 1]
                gap -= 1
            scope[gap], size = other, size + 1
    room.degree[variable] = size
    return size


@inline
def _add_table(room: Crossing, variable: int, earlier: int) -> None:
    """Add an earlier variable's least costs. Its scope is this variable, and then a part of this one's scope."""
    entry, total, found = room.entry, room.total, 1
    entry[0], entry[1] = room.start[earlier], room.start[earlier] + 1
    for bit in range(room.degree[variable]):
        step, cases = 0, unsigned(2 << bit)
        other = room.scope[variable * room.widest + bit]
        if found < room.degree[earlier] and room.scope[earlier * room.widest + found] == other:
            step, found = 1 << found, found + 1
        for case in range(cases):
            entry[cases + case] = entry[case] + step
    for case in range(unsigned(2 << room.degree[variable])):
        total[case] += room.least[unsigned(entry[case])]


@helper
def _fill_tables(lists: Lists, room: Crossing, turns: int) -> None:
    """In `total`, bit 0 of a case is the variable's own x, and the next bits are those of its scope.

    The chains now hold the variables whose tables each has to add, and `mark` its joint costs.
    """
    total, used = room.total, 0
    for turn in range(turns):
        room.head[room.order[turn]] = _NONE
    for turn in range(turns):
        variable = room.order[turn]
        size, start = _sort_scope(room, variable), variable * room.widest
        for bit in range(size):
            room.mark[room.scope[start + bit]] = 0
        total[0], total[1] = 0, room.gain[variable]
        for arc in range(lists.first[variable], lists.first[variable + 1]):
            room.mark[lists.other[arc]] = room.joint[arc]
            total[1] += room.joint[arc] * (room.x[lists.other[arc]] == 1)
        for bit in range(size):
            joint, cases = room.mark[room.scope[start + bit]], 2 << bit
            for case in range(cases):
                total[unsigned(cases + case)] = total[unsigned(case)] + joint * (case & 1)
        earlier = room.head[variable]
        while earlier != _NONE:
            _add_table(room, variable, earlier)
            earlier = room.after[earlier]
        for case in range(1 << size):
            kept, taken = total[unsigned(2 * case)], total[unsigned(2 * case + 1)]
            room.least[unsigned(used + case)], room.best_x[unsigned(used + case)] = min(kept, taken), taken < kept
        room.start[variable], used = used, used + (1 << size)
        if size:
            room.after[variable], room.head[room.scope[start]] = room.head[room.scope[start]], variable


@kernel
def cross(lists: Lists, room: Crossing, first: Ints, second: Ints) -> None:
    """Turn the first plan into the child, which costs no more."""
    _compare(lists, room, first, second)
    _settle(lists, room)
    turns = _order(lists, room)
    _fill_tables(lists, room, turns)
    for turn in range(turns - 1, -1, -1):
        variable, case = room.order[turn], 0
        for bit in range(room.degree[variable]):
            case += room.x[room.scope[variable * room.widest + bit]] << bit
        room.x[variable] = room.best_x[room.start[variable] + case]
    for variable in range(len(first)):
        if room.x[variable]:
            first[variable] = second[variable]
