"""Find stable sets that are worth much at given prices, by tabu search. It is quick, and proves nothing.

A set of cells is a row of flags, and `conflict[i, j]` says that cells i and j cannot be in one set.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.network import Ints
from ...runtime.jit.kernels import Int32s, Words, helper, kernel, random_below

Flags = NDArray[np.bool_]

_TENURE = 3  # an evicted cell stays out for between this many moves and twice as many
_NO_GAIN = -(1 << 30)


class Scratch(NamedTuple):
    """The search's present set. `gain[i]` is cell i's price less those of the members that conflict with it."""

    member: Flags
    gain: Int32s
    tabu_until: Int32s


def improved_sets(conflict: Flags, prices: Ints, starts: Flags, moves: int, random: Words) -> Flags:
    """For each row of `starts`, the best other set that a search of so many moves meets."""
    priced = np.flatnonzero(prices)
    size = len(priced)
    found = np.ascontiguousarray(starts[:, priced])
    if size:
        scratch = Scratch(np.zeros(size, dtype=bool), np.zeros(size, dtype=np.int32), np.zeros(size, dtype=np.int32))
        among_priced = conflict[priced][:, priced].ravel()
        tabu_search(among_priced, prices[priced].astype(np.int32), found.ravel(), moves, random, scratch)
    sets = np.zeros(starts.shape, dtype=bool)
    sets[:, priced] = found
    return sets


def maximal_sets(conflict: Flags, sets: Flags, wanted: Flags, random: Words) -> Flags:
    """Each of the sets, with wanted cells added until no more fit."""
    filled = sets.flatten()
    fill_sets(conflict.ravel(), filled, wanted, random, np.zeros(len(conflict), dtype=bool))
    return filled.reshape(sets.shape)


@helper
def _toggle(conflict: Flags, prices: Int32s, scratch: Scratch, cell: int) -> int:
    """Move a cell into the set or out of it. Returns the change in the set's worth."""
    size = len(prices)
    change = -prices[cell] if scratch.member[cell] else prices[cell]
    scratch.member[cell] = not scratch.member[cell]
    row = conflict[cell * size : (cell + 1) * size]
    for other in range(size):
        scratch.gain[other] -= change * row[other]
    return change


@helper
def _best_entrant(scratch: Scratch, move: int) -> int:
    """The outside cell that gains most by entering and is not tabu, or -1."""
    best, best_gain = -1, _NO_GAIN
    for cell in range(len(scratch.gain)):
        if scratch.gain[cell] > best_gain and not scratch.member[cell] and scratch.tabu_until[cell] <= move:
            best, best_gain = cell, scratch.gain[cell]
    return best


@kernel
def tabu_search(conflict: Flags, prices: Int32s, sets: Flags, moves: int, random: Words, scratch: Scratch) -> None:
    """Search from each set in turn, and put the best set after any move in its place.

    A move pushes a cell into the set and evicts its neighbours (Zhou, Hao and Goëffon 2017), so the set stays stable.
    The first move is random, and the others take the best gain that is not tabu.
    """
    size = len(prices)
    for start in range(0, len(sets), size):
        worth, best_worth = 0, 0
        for cell in range(size):
            scratch.member[cell], scratch.gain[cell], scratch.tabu_until[cell] = False, prices[cell], 0
        for cell in range(size):
            if sets[start + cell]:
                worth += _toggle(conflict, prices, scratch, cell)
        for move in range(moves):
            cell = _best_entrant(scratch, move) if move else random_below(random, size)
            if cell < 0 or scratch.member[cell]:
                continue
            for other in range(size):
                if scratch.member[other] and conflict[cell * size + other]:
                    worth += _toggle(conflict, prices, scratch, other)
                    scratch.tabu_until[other] = move + _TENURE + random_below(random, _TENURE + 1)
            worth += _toggle(conflict, prices, scratch, cell)
            if worth > best_worth:
                best_worth = worth
                for other in range(size):
                    sets[start + other] = scratch.member[other]


@kernel
def fill_sets(conflict: Flags, sets: Flags, wanted: Flags, random: Words, shut_out: Flags) -> None:
    """Complete each set by first fit, going round the cells from a random one."""
    size = len(shut_out)
    for start in range(0, len(sets), size):
        for cell in range(size):
            shut_out[cell] = not wanted[cell]
        first = random_below(random, size)
        for turn in range(2 * size):
            cell = (first + turn) % size
            if turn >= size:  # the first round only shuts out the neighbours of the members
                sets[start + cell] |= not shut_out[cell]
            if sets[start + cell]:
                row = conflict[cell * size : (cell + 1) * size]
                for other in range(size):
                    shut_out[other] |= row[other]
