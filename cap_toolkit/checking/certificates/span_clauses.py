"""The clauses that say "the free calls of these cells fit a span". The checker and the SAT solver both use them.

A call has a variable for each channel f, which says that the call is on f or above: the order encoding (Faber,
Jabrayilov and Mutzel 2024). So a call on channel 2 of a span of 4 has the values true, true, true, false.

Two calls are less than g apart exactly when some *window* of g channels in a row holds them both. So a cell has a
variable for each window that says "I have a call here", and two cells that are g apart never say so together.

docs/certificates.md lists the clauses in their order. A proof names them by number, so that order must never change.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.channels import Range, merged
from .budget import Budget, array_steps
from .clauses import FALSE, TRUE, Clauses, Literals
from .evidence import require

NO_SYMMETRY, MIRROR, COLOURS = SYMMETRIES = ("none", "mirror", "colours")
_STEPS_PER_CELL, _STEPS_PER_NEIGHBOUR, _STEPS_PER_RANGE = 200, 20, 10


class Cell(NamedTuple):
    """A cell's free calls, and the channels that are closed to them. `gaps` has its separation from each earlier
    cell that it interferes with, by that cell's place in the order. `cliques` has the full cliques that it is last in.
    `partner` is the place of an earlier duplex partner, and their distance. Only list_clauses.py reads it.
    """

    calls: int
    cosite: int
    closed: Sequence[Range]
    gaps: Mapping[int, int]
    cliques: Sequence[Sequence[int]] = ()
    partner: tuple[int, int] | None = None

    def allows(self, symmetry: str, span: int) -> bool:
        """Whether this cell's rules stay the same when the channels are changed by the symmetry."""
        if symmetry == NO_SYMMETRY:
            return True
        if any(low < span for low, _ in self.closed):
            return False
        is_plain = (self.cosite == 1 or self.calls <= 1) and all(gap == 1 for gap in self.gaps.values())
        return symmetry == MIRROR or is_plain


class SpanClauses:
    """Cells are added one by one, and a later cell changes no earlier clause.

    ``at_least[cell][k, f]`` is the literal "call k of the cell is on channel f or above", for f from 0 to the span.
    """

    def __init__(self, span: int, symmetry: str, budget: Budget) -> None:
        self.span, self.symmetry, self._budget = span, symmetry, budget
        self.clauses = Clauses(budget)
        self.at_least: list[Literals] = []
        self._cells: list[Cell] = []
        self._windows: dict[tuple[int, int], Literals] = {}
        budget.hold(64 * span, "channels")
        self._channels = np.arange(span)
        self._highest_so_far = np.full((1, span + 1), FALSE, dtype=np.int32)

    def add_cell(self, cell: Cell) -> None:
        require(cell.allows(self.symmetry, self.span), f"its cells do not have the symmetry {self.symmetry!r}")
        steps = _STEPS_PER_CELL + _STEPS_PER_NEIGHBOUR * len(cell.gaps) + _STEPS_PER_RANGE * len(cell.closed)
        self._budget.spend(steps + array_steps(self.span, operations=8), "clauses")
        add, f = self.clauses.add, self._channels
        calls = self._new_ladders(cell.calls)
        self.at_least.append(calls)
        self._cells.append(cell)
        add(-_at(calls, f + 1), _at(calls, f))
        add(-_at(calls[:-1], f), _at(calls[1:], f + cell.cosite))  # the calls of a cell rise
        if closed := merged((low, min(high, self.span)) for low, high in cell.closed):
            lows, highs = zip(*closed, strict=True)
            add(-_at(calls, lows), _at(calls, highs))  # a call that reaches a closed range lies beyond it
        if cell.gaps:
            self._keep_apart(len(self.at_least) - 1, cell.gaps)
        for clique in cell.cliques:
            self._fill_every_channel(clique)
        if self.symmetry == MIRROR and len(self.at_least) == 1:
            self._face_down(calls)
        if self.symmetry == COLOURS and cell.calls:
            self._number_by_first_use(calls)

    def placed(self, solution: NDArray[np.bool_]) -> list[list[int]]:
        """The channels of each cell's calls."""
        return [solution[calls[:, 1:-1]].sum(axis=1).tolist() for calls in self.at_least]

    def _new_ladders(self, count: int) -> Literals:
        """Rows of literals for "on f or above". That is true of channel 0, and false of the one past the span."""
        self._budget.hold(64 * count, "clauses")
        between = self.clauses.new_variables(count * (self.span - 1)).reshape(count, self.span - 1)
        ladders = np.empty((count, self.span + 1), dtype=np.int32)
        ladders[:, 0], ladders[:, 1:-1], ladders[:, -1] = TRUE, between, FALSE
        return ladders

    def _keep_apart(self, cell: int, gaps: Mapping[int, int]) -> None:
        pairs = [(self._occupied(cell, gaps[other]), self._occupied(other, gaps[other])) for other in sorted(gaps)]
        own, others = zip(*pairs, strict=True)
        self.clauses.add(-np.concatenate(own), -np.concatenate(others))

    def _occupied(self, cell: int, width: int) -> Literals:
        """For each window of a width, from the lowest up: a variable that is true if the cell has a call in it."""
        if (cell, width) not in self._windows:
            windows = self._windows[cell, width] = self.clauses.new_variables(max(1, self.span - width + 1))
            calls, f = self.at_least[cell], self._channels[: len(windows)]
            self.clauses.add(-_at(calls, f), _at(calls, f + width), np.tile(windows, (len(calls), 1)))
        return self._windows[cell, width]

    def _fill_every_channel(self, clique: Sequence[int]) -> None:
        """A clique is *full* if it has as many calls as the span has channels. So it has a call on each of them.

        That follows from the other clauses, but only by counting, which takes a SAT solver very long.
        """
        self._budget.spend(_STEPS_PER_NEIGHBOUR * len(clique) ** 2, "cliques")
        cells = self._cells
        is_clique = all(one in cells[two].gaps for one, two in combinations(clique, 2))  # so its places rise
        require(is_clique and sum(cells[k].calls for k in clique) == self.span, "one of its cliques is not full")
        self.clauses.add(*(self._occupied(cell, 1) for cell in clique))

    def _face_down(self, calls: Literals) -> None:
        """With no channel closed, a plan that is turned upside down is a plan too.

        In one of the two, the first cell has no more channels below its lowest call than above its highest.
        """
        f = self._channels
        self.clauses.add(-_at(calls[:1], f), -_at(calls[-1:], self.span - f))

    def _number_by_first_use(self, calls: Literals) -> None:
        """With no channel closed and every separation 1, the channels are mere colours, and may be renumbered.

        Number them as the cells first use them. Then no call is more than one above the highest of those before it.
        """
        f, highest = self._channels, self._new_ladders(len(calls))
        before = np.vstack((self._highest_so_far, highest[:-1]))
        self.clauses.add(-_at(calls, f + 1), _at(before, f))
        self.clauses.add(-_at(highest, f), _at(before, f), _at(calls, f))
        self._highest_so_far = highest[-1:]


def _at(ladders: Literals, channels: NDArray[np.integer] | Sequence[int]) -> Literals:
    """Each row's literals for some channels, which may lie past the span."""
    return ladders.take(channels, axis=1, mode="clip")
