"""The clauses that say "the free calls of these cells fit a span", for duplex pairs and for short lists of channels.

They are those of span_clauses.py in spirit, but a call has a variable only for each channel that is open to it. So a
cell with 40 frequencies among 800 costs what 40 channels cost.

docs/certificates.md lists the clauses in their order. A proof names them by number, so that order must never change.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ...model.channels import merged
from ...model.network import Ints
from .budget import Budget, array_steps
from .clauses import FALSE, TRUE, Clauses, Literals
from .span_clauses import Cell

LISTS = "lists"
"""The value of a certificate's `encoding`."""
_STEPS_PER_CELL, _STEPS_PER_NEIGHBOUR, _STEPS_PER_RANGE = 500, 300, 10


class ListClauses:
    """Cells are added one by one, and a later cell changes no earlier clause.

    ``at_least[cell][k, i]`` is the literal "call k of the cell is on ``channels[cell][i]`` or above". The last column,
    past the open channels, is false.
    """

    def __init__(self, span: int, budget: Budget) -> None:
        self.span, self._budget = span, budget
        self.clauses = Clauses(budget)
        self.channels: list[Ints] = []
        self.at_least: list[Literals] = []

    def add_cell(self, cell: Cell) -> None:
        steps = _STEPS_PER_CELL + _STEPS_PER_NEIGHBOUR * len(cell.gaps) + _STEPS_PER_RANGE * len(cell.closed)
        self._budget.spend(steps, "clauses")
        add, place, own = self.clauses.add, len(self.at_least), self._open_channels(cell)
        if cell.calls and not len(own):
            add([FALSE])
        calls = self._new_ladders(cell.calls if len(own) else 0, len(own))
        self.channels.append(own)
        self.at_least.append(calls)
        if not len(calls):
            return
        add(-calls[:, 1:], calls[:, :-1])
        add(-calls[:-1, :-1], self._at(place, own + cell.cosite)[1:])  # the calls of a cell rise
        for other in sorted(cell.gaps):
            if len(self.at_least[other]):
                self._keep_apart(place, other, cell.gaps[other])
        if cell.partner and len(self.at_least[cell.partner[0]]):
            self._keep_at_distance(place, *cell.partner)

    def placed(self, solution: NDArray[np.bool_]) -> list[list[int]]:
        """The channels of each cell's calls."""
        steps_up = (solution[calls[:, 1:-1]].sum(axis=1) for calls in self.at_least)
        return [own[steps].tolist() for own, steps in zip(self.channels, steps_up, strict=True)]

    def _open_channels(self, cell: Cell) -> Ints:
        closed = merged((low, min(high, self.span)) for low, high in cell.closed)
        ends = [0, *(end for both in closed for end in both), self.span]
        stretches = list(zip(ends[::2], ends[1::2], strict=True))
        count = sum(high - low for low, high in stretches)
        self._budget.hold(64 * count, "channels")
        self._budget.spend(count, "channels")
        return np.array([channel for low, high in stretches for channel in range(low, high)], dtype=np.int64)

    def _new_ladders(self, count: int, channels: int) -> Literals:
        self._budget.hold(64 * count, "clauses")
        rungs = max(0, channels - 1)
        between = self.clauses.new_variables(count * rungs).reshape(count, rungs)
        ladders = np.empty((count, channels + 1), dtype=np.int32)
        ladders[:, 0], ladders[:, 1:-1], ladders[:, -1] = TRUE, between, FALSE
        return ladders

    def _at(self, cell: int, channels: Ints) -> Literals:
        """For each call of the cell, the literals "on this channel or above". The channels need not be open."""
        return self.at_least[cell][:, np.searchsorted(self.channels[cell], channels)]

    def _keep_apart(self, one: int, two: int, gap: int) -> None:
        """If two calls are too near, the window of `gap` channels that starts at the lower one holds them both."""
        self._budget.spend(array_steps(len(self.channels[one]) + len(self.channels[two]), operations=100), "clauses")
        starts = np.union1d(self.channels[one], self.channels[two])
        self.clauses.add(*self._none_within(one, starts, gap), *self._none_within(two, starts, gap))

    def _none_within(self, cell: int, starts: Ints, width: int) -> list[Literals]:
        """For each window, literals of which one can be true only if the cell has no call in it."""
        self._budget.borrow(32 * len(self.at_least[cell]) * len(starts), "clauses")
        below, above = -self._at(cell, starts), self._at(cell, starts + width)
        if len(below) == 1:
            return [below[0], above[0]]
        occupied = self.clauses.new_variables(len(starts))
        self.clauses.add(below, above, np.tile(occupied, (len(below), 1)))
        return [-occupied]

    def _keep_at_distance(self, one: int, two: int, distance: int) -> None:
        """Each cell of a duplex pair has one call. If that is on f, the other's is on f − distance or f + distance."""
        is_on = {cell: self._exactly(cell) for cell in (one, two)}
        for cell, other in ((one, two), (two, one)):
            theirs = dict(zip(self.channels[other].tolist(), is_on[other].tolist(), strict=True))
            self._budget.spend(10 * (len(theirs) + len(is_on[cell])), "clauses")
            own = self.channels[cell].tolist()
            self.clauses.add(
                -is_on[cell], *([theirs.get(f + step, FALSE) for f in own] for step in (-distance, distance))
            )

    def _exactly(self, cell: int) -> Literals:
        """For each open channel, a variable that says that the cell's one call is on it."""
        (ladder,), is_on = self.at_least[cell], self.clauses.new_variables(len(self.channels[cell]))
        self.clauses.add(-is_on, ladder[:-1])
        self.clauses.add(-is_on, -ladder[1:])
        self.clauses.add(is_on, -ladder[:-1], ladder[1:])
        return is_on
