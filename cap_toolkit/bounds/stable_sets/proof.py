"""Prove that no stable set is worth more than a limit, by branch and bound under a weighted clique cover.

A stable set holds at most one cell of a clique. So if cliques with weights pay each candidate's price in full, no
stable set of candidates is worth more than the weights' sum. The search spends the room that is left under the limit
on such cliques. A set that passes the limit must then hold a cell that is still unpaid, so it branches on those
(Held, Cook and Sewell 2012).

The certificate's checker makes the same search, and counts its steps in the same way. So a proof that ends here within
`MOST_STEPS` is one that the checker accepts.
"""

from __future__ import annotations

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from ...model.network import Ints
from ...runtime.jit.instructions import leading_zeros, trailing_zeros
from ...runtime.jit.kernels import Words, helper, inline, kernel
from .pricing import Flags

MOST_STEPS = 12_000_000  # the checker takes a few seconds for these
_STEPS_PER_NODE = 3  # and each member of each clique is one more
_STEPS_PER_SLICE = 500_000
_SECONDS_PER_SLICE, SECONDS_PER_STEP = 3e-5, 1.2e-8
_DEPTH, _STEPS = range(2)  # the entries of `Tree.status`


class Tree(NamedTuple):
    """The path from the root to the present node. A set of cells is `words` 64-bit words, and each depth has one.

    At each depth: `candidates` could still join the set, `branches` are the unpaid ones not yet tried, `room` is the
    limit less the set's worth, and `chosen` is the branch being tried. The last three arrays are scratch space.
    """

    words: int
    neighbours: Words
    prices: Ints
    candidates: Words
    branches: Words
    room: Ints
    chosen: Ints
    status: Ints
    unpaid: Ints
    clique: Ints
    joinable: Words


class Answer(NamedTuple):
    """Either the limit is `proved`, or `better_set` passes it, or the search ran out of steps."""

    proved: bool
    better_set: Flags | None
    steps: int


def prove_limit(
    conflict: Flags, prices: Ints, limit: int, most_steps: int = MOST_STEPS
) -> Generator[float, None, Answer]:
    search = SetSearch(conflict, prices, limit, most_steps)
    better_set = yield from search.next_set()
    return Answer(proved=search.is_complete, better_set=better_set, steps=search.steps)


class SetSearch:
    """Goes through the stable sets of priced cells that are worth more than a limit. Some price must be positive."""

    def __init__(self, conflict: Flags, prices: Ints, limit: int, most_steps: int) -> None:
        priced = np.flatnonzero(prices)
        # Cliques are built from the front. Cells with few conflicts go first, while they have a choice of partners.
        self._cells = priced[np.argsort(conflict[priced][:, priced].sum(axis=1), kind="stable")]
        self._tree = _root(conflict[self._cells][:, self._cells], prices[self._cells], limit)
        self._size, self._most_steps = len(prices), most_steps

    @property
    def steps(self) -> int:
        return int(self._tree.status[_STEPS])

    @property
    def is_complete(self) -> bool:
        """Whether every such set has been returned, within the steps."""
        return bool(self._tree.status[_DEPTH] < 0 and self.steps <= self._most_steps)

    def next_set(self) -> Generator[float, None, Flags | None]:
        """Search in slices, and yield the estimated seconds of each. Returns None once sets or steps have run out."""
        tree = self._tree
        while not self.is_complete and (before := self.steps) <= self._most_steps:
            has_found = explore(tree, min(before + _STEPS_PER_SLICE, self._most_steps + 1))
            yield _SECONDS_PER_SLICE + (self.steps - before) * SECONDS_PER_STEP
            if has_found:
                found = np.zeros(self._size, dtype=bool)
                found[self._cells[tree.chosen[: tree.status[_DEPTH]]]] = True
                return found
        return None


def _root(conflict: Flags, prices: Ints, limit: int) -> Tree:
    size = len(prices)
    words = -(-size // 64)
    tree = Tree(
        words=words,
        neighbours=_packed(conflict, words),
        prices=prices,
        candidates=np.zeros((size + 1) * words, dtype=np.uint64),
        branches=np.zeros((size + 1) * words, dtype=np.uint64),
        room=np.full(size + 1, limit, dtype=np.int64),
        chosen=np.zeros(size + 1, dtype=np.int64),
        status=np.zeros(2, dtype=np.int64),
        unpaid=np.zeros(size, dtype=np.int64),
        clique=np.zeros(size, dtype=np.int64),
        joinable=np.zeros(words, dtype=np.uint64),
    )
    tree.candidates[:words] = _packed(np.ones((1, size), dtype=bool), words)
    return tree


def _packed(rows: Flags, words: int) -> Words:
    """Each row as a set of bits, with cell 0 in the lowest."""
    padded = np.zeros((len(rows), 64 * words), dtype=bool)
    padded[:, : rows.shape[1]] = rows
    return np.packbits(padded, axis=1, bitorder="little").view("<u8").astype(np.uint64).ravel()


@inline
def _first(cells: Words, start: int, words: int) -> int:
    """The lowest cell in the set at `start`, or -1."""
    for word in range(words):
        if cells[start + word]:
            return 64 * word + np.int64(trailing_zeros(cells[start + word]))  # type: ignore[return-value]
    return -1


@inline
def _last(cells: Words, start: int, words: int) -> int:
    """The highest cell in the set at `start`, or -1."""
    for word in range(words - 1, -1, -1):
        if cells[start + word]:
            return 64 * word + 63 - np.int64(leading_zeros(cells[start + word]))  # type: ignore[return-value]
    return -1


@inline
def _remove(cells: Words, start: int, cell: int) -> None:
    cells[start + (cell >> 6)] &= ~(np.uint64(1) << np.uint64(cell & 63))


@helper
def _cover(tree: Tree, depth: int) -> int:
    """Spend a node's room on greedy cliques, and leave the unpaid candidates as its branches. Returns the steps."""
    words, room, steps = tree.words, tree.room[depth], _STEPS_PER_NODE
    here = depth * words
    for word in range(words):
        bits = tree.branches[here + word] = tree.candidates[here + word]
        while bits:
            candidate = 64 * word + np.int64(trailing_zeros(bits))
            tree.unpaid[candidate] = tree.prices[candidate]
            bits &= bits - np.uint64(1)
    while room > 0:
        cell = _first(tree.branches, here, words)
        if cell < 0:
            break
        for word in range(words):
            tree.joinable[word] = tree.branches[here + word]
        size, weight = 0, room
        while cell >= 0:
            tree.clique[size] = cell
            size += 1
            weight = min(weight, tree.unpaid[cell])
            for word in range(words):
                tree.joinable[word] &= tree.neighbours[cell * words + word]
            cell = _first(tree.joinable, 0, words)
        for member in tree.clique[:size]:
            tree.unpaid[member] -= weight
            if tree.unpaid[member] == 0:
                _remove(tree.branches, here, member)
        room -= weight
        steps += size
    return steps


@kernel
def explore(tree: Tree, until_steps: int) -> bool:
    """Go on with the search. Returns True at a set that passes the limit; the depth is -1 once there are no more."""
    words, depth, steps = tree.words, tree.status[_DEPTH], tree.status[_STEPS]
    if steps == 0:
        steps = _cover(tree, depth)
    found = False
    while depth >= 0 and steps < until_steps and not found:
        here = depth * words
        cell = _last(tree.branches, here, words)
        if cell < 0:
            depth -= 1
            continue
        _remove(tree.branches, here, cell)
        _remove(tree.candidates, here, cell)  # the later branches go without it
        tree.chosen[depth] = cell
        for word in range(words):
            tree.candidates[here + words + word] = tree.candidates[here + word] & ~tree.neighbours[cell * words + word]
        tree.room[depth + 1] = tree.room[depth] - tree.prices[cell]
        depth += 1
        steps += _cover(tree, depth)
        found = tree.room[depth] < 0
    tree.status[_DEPTH], tree.status[_STEPS] = depth, steps
    return found
