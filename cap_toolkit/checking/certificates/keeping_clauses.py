"""The clauses that say "a plan uses these slots". The checker and the SAT solver both use them.

Only the *active* cells must place all their calls, by the clauses of span_clauses.py. Any other cell is seen only
through its slots. So each plan gives a solution: set each variable by what it says.

docs/replanning.md lists the clauses in their order. A proof names them by number, so that order must never change.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .budget import Budget, array_steps
from .clauses import FALSE, TRUE
from .span_clauses import NO_SYMMETRY, Cell, SpanClauses
from .subnetwork import Subnetwork

_STEPS_TO_BEGIN, _STEPS_PER_NEIGHBOUR = 500, 5


class KeepingClauses:
    """Each call adds clauses, and changes no earlier one. The `width` matters only once a cell is active."""

    def __init__(self, cells: Subnetwork, width: int, budget: Budget) -> None:
        budget.spend(_STEPS_TO_BEGIN + array_steps(width, operations=4), "channels")
        self._cells, self._budget = cells, budget
        self._fitting = SpanClauses(width, NO_SYMMETRY, budget)
        self.clauses = self._fitting.clauses
        self.active: dict[int, int] = {}
        """The place of each active cell in their order."""
        self.slots: dict[int, dict[int, int]] = {}
        """By cell and channel: the variable "a free call of this cell is on this channel"."""

    def ladders(self, cell: int) -> np.ndarray:
        """``[k, f]`` is the literal "call k of this active cell is on channel f or above"."""
        return self._fitting.at_least[self.active[cell]]

    def activate(self, cell: int) -> None:
        cells, near = self._cells, self._near(cell)
        gaps = {self.active[other]: gap for other, gap in near.items() if other in self.active}
        closed = cells.closed([cell])
        self._fitting.add_cell(Cell(cells.free_demand[cell], cells.cosite[cell], closed, gaps))
        self.active[cell] = len(self.active)
        for other in near:
            for channel in self.slots.get(other, ()):
                self._tie(other, channel, cell)

    def slot(self, cell: int, channel: int) -> int:
        """The slot's variable, which is made at the first call."""
        if channel not in self.slots.setdefault(cell, {}):
            near = self._near(cell)
            self._budget.spend(sum(len(self.slots.get(other, ())) for other in near), "slots")
            clashing = sorted(
                variable
                for other, gap in near.items()
                for theirs, variable in self.slots.get(other, {}).items()
                if abs(channel - theirs) < gap
            )
            own = self.slots[cell][channel] = int(self.clauses.new_variables(1)[0])
            self.clauses.add(np.full(len(clashing), -own), np.negative(clashing))
            for other in sorted(near.keys() & self.active.keys(), key=self.active.__getitem__):
                self._tie(cell, channel, other)
        return self.slots[cell][channel]

    def counter(self, members: Sequence[int]) -> list[int]:
        """For each m from 0 up, a literal that is true only if at least m of some literals are (Sinz 2005)."""
        before = np.array([TRUE])
        for member in members:
            counts = self.clauses.new_variables(len(before))
            self.clauses.add(-counts, before)
            self.clauses.add(-counts, np.append(before[1:], FALSE), np.full(len(counts), member))
            before = np.append(TRUE, counts)
        return before.tolist()

    def _near(self, cell: int) -> dict[int, int]:
        """The separation from each neighbour, and from the cell itself."""
        cells = self._cells
        self._budget.spend(_STEPS_PER_NEIGHBOUR * (1 + len(cells.graph.adj[cells.members[cell][0]])), "slots")
        return {**cells.neighbours[cell], cell: cells.cosite[cell]}

    def _tie(self, cell: int, channel: int, active: int) -> None:
        """Say what a slot means for the calls of an active cell: its own, or a neighbour."""
        unused, ladders = -self.slots[cell][channel], self.ladders(active)

        def at_least(lowest: int) -> np.ndarray:
            return ladders.take(lowest, axis=1, mode="clip")

        if active == cell:  # the first call that is not below the channel is on it, and there is such a call
            is_not_below, is_above = np.append(FALSE, at_least(channel)), np.append(at_least(channel + 1), TRUE)
            self.clauses.add(np.full(len(ladders) + 1, unused), is_not_below, -is_above)
        else:
            gap = self._cells.separation(cell, active)
            self.clauses.add(np.full(len(ladders), unused), -at_least(channel - gap + 1), at_least(channel + gap))
