"""The clauses that say "these cells have a plan with at most so many channels". The checker and the solver use them.

A cell has a variable for each channel that it may have, as Koster's x; and a channel has one for being in use, as his
y. So a cell with 40 allowed channels among 800 has 40 variables.

docs/channels.md lists the clauses in their order. A proof names them by number, so that order must never change.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from .budget import Budget, array_steps
from .clauses import FALSE, TRUE, Clauses, Literals
from .evidence import require
from .spectrum import Spectrum, channels_below

Channels = NDArray[np.int64]
_STEPS_PER_CELL, _STEPS_PER_PAIR = 500, 20
_BYTES_PER_CLASH = 50


class ChannelClauses:
    """Cells are added one by one, and a later cell changes no earlier clause.

    ``has[cell][k]`` is the literal "the cell has a call on ``channels[cell][k]``".
    """

    def __init__(self, spectrum: Spectrum, most: int, budget: Budget) -> None:
        self.spectrum, self.most, self._budget = spectrum, most - most % spectrum.step, budget
        self.clauses = Clauses(budget)
        self.has: dict[int, Literals] = {}
        self.channels: dict[int, Channels] = {}
        self.cliques: list[Sequence[int]] = []
        self._order: list[int] = []
        self.place: dict[int, int] = {}
        self._horizon = spectrum.horizon(self.most)
        self._all = np.array(channels_below(spectrum.usable_anywhere, self._horizon, budget), dtype=np.int64)
        # Twins are in use together, so they share the variable of the lower one.
        lower_twin = self._all - (spectrum.twin_distance or 0)
        counted, place = np.unique(np.where(np.isin(lower_twin, self._all), lower_twin, self._all), return_inverse=True)
        variables = self.clauses.new_variables(len(counted))
        self._in_use = variables[place]
        self.clauses.add(_on(self._all, self._in_use, np.array(sorted(spectrum.fixed), dtype=np.int64)))
        self._at_most(self.most // spectrum.step, variables)

    def add_cell(self, cell: int, cliques: Sequence[Sequence[int]] = ()) -> None:
        """`cliques` has those that the cell is last in, by the places of their cells in the order."""
        cells, add = self.spectrum.cells, self.clauses.add
        self._budget.spend(_STEPS_PER_CELL, "clauses")
        own = np.array(channels_below(self.spectrum.usable[cell], self._horizon, self._budget), dtype=np.int64)
        has = self.clauses.new_variables(len(own))
        self.channels[cell], self.has[cell] = own, has
        self.place[cell] = len(self._order)
        self._order.append(cell)
        add(_on(own, has, np.array(sorted(cells.fixed(cell)), dtype=np.int64)))
        add(-has, _on(self._all, self._in_use, own))
        self._at_least(cells.demand[cell], has)
        if cells.demand[cell] > 1:
            self._keep_apart(cell, own + 1, own + cells.cosite[cell], cell)
        earlier = [other for other in cells.neighbours[cell] if other in self.has]
        for other in sorted(earlier, key=self.place.__getitem__):
            gap = cells.neighbours[cell][other]
            self._keep_apart(cell, own - gap + 1, own + gap, other)
        partner, distance = self.spectrum.partners.get(cell, (None, 0))
        if partner is not None and partner in self.has:
            for one, two in ((cell, partner), (partner, cell)):
                ours = self.channels[one]
                add(-self.has[one], self._has(two, ours - distance), self._has(two, ours + distance))
        self.cliques += cliques
        for clique in cliques:
            self._leave_few_idle([self._order[place] for place in clique])

    def _has(self, cell: int, channels: Channels) -> Literals:
        return _on(self.channels[cell], self.has[cell], channels)

    def _keep_apart(self, cell: int, low: Channels, high: Channels, other: int) -> None:
        """If the cell has its k-th channel, the other has none from ``low[k]`` to ``high[k]`` − 1."""
        first, end = np.searchsorted(self.channels[other], (low, high))
        counts = end - first
        self._budget.spend(array_steps(len(low), operations=12), "clauses")
        self._budget.borrow(_BYTES_PER_CLASH * int(counts.sum()), "clauses")
        theirs = np.repeat(end - np.cumsum(counts), counts) + np.arange(counts.sum())
        self.clauses.add(-np.repeat(self.has[cell], counts), -self.has[other][theirs])

    def _leave_few_idle(self, clique: list[int]) -> None:
        """A clique with n calls is on n of the channels in use. So at most `most` − n of those are *idle* in it.

        That follows from the other clauses, but only by counting, which takes a SAT solver very long.
        """
        cells = self.spectrum.cells
        self._budget.spend(_STEPS_PER_PAIR * len(clique) ** 2 + array_steps(len(self._all), 8 * len(clique)), "cliques")
        self._budget.borrow(_BYTES_PER_CLASH * len(self._all) * len(clique), "cliques")
        require(all(one in cells.neighbours[two] for one, two in combinations(clique, 2)), "it has a false clique")
        idle = self.clauses.new_variables(len(self._all))
        self.clauses.add(-self._in_use, idle, *(self._has(cell, self._all) for cell in clique))
        self._at_most(self.most - sum(cells.demand[cell] for cell in clique), idle)

    def _at_most(self, count: int, literals: Literals) -> None:
        """Sinz's sequential counter. ``over[i, j]`` is true if at least j of the first i literals are."""
        if count < 0:
            self.clauses.add([FALSE])
        elif count < len(literals):
            over = self._counter(len(literals), count)
            self.clauses.add(-over[:-1, 1:-1], over[1:, 1:-1])
            self.clauses.add(-np.repeat(literals[:, None], count + 1, axis=1), -over[:-1, :-1], over[1:, 1:])

    def _at_least(self, count: int, literals: Literals) -> None:
        """The same counter the other way round: ``over[i, j]`` is true only if so many are."""
        if count == 1:
            self.clauses.add([FALSE], *literals[:, None])
        elif count > 1:
            over = self._counter(len(literals), count)[:, :-1]
            self.clauses.add(-over[1:, 1:], over[:-1, :-1])
            self.clauses.add(-over[1:, 1:], over[:-1, 1:], np.repeat(literals[:, None], count, axis=1))
            self.clauses.add(over[-1:, -1])

    def _counter(self, size: int, count: int) -> Literals:
        """Rows 0 to `size`, and columns 0 to `count` + 1. Column 0 is true; row 0 and the last column are false."""
        inner = self.clauses.new_variables(size * count).reshape(size, count)
        over = np.full((size + 1, count + 2), FALSE, dtype=np.int32)
        over[:, 0], over[1:, 1:-1] = TRUE, inner
        return over


def _on(channels: Channels, literals: Literals, wanted: Channels) -> Literals:
    """The literal of each wanted channel, among some that rise. It is false for any that is not among them."""
    place = np.searchsorted(channels, wanted)
    is_there = np.append(channels, -1)[place] == wanted
    return np.where(is_there, np.append(literals, FALSE)[place], FALSE).astype(np.int32)
