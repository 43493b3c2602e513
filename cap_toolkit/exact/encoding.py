"""The order encoding (Faber, Jabrayilov and Mutzel 2024), solved by CaDiCaL. Runs in a child.

A variable says that a call's channel is at least f. So a call on channel 2 of a span of 4 has the values true, true,
true, false for f = 0, 1, 2, 3. The calls of a cell rise. Cells can be added between solves, and CaDiCaL keeps what it
has learnt.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from pysat.solvers import Solver

Literals = NDArray[np.int64]
_TRUE = 1  # a variable that is always true, so that constants need no special case
_FALSE = -_TRUE


class Encoding:
    """``calls[cell][k][f]`` is the literal "call k of the cell is on channel f or above", for f from 0 to the span.

    With `mirrored`, no channel is barred, so a plan turned upside down is a plan too.
    """

    def __init__(self, span: int, mirrored: bool) -> None:
        self.span = span
        self.mirrored = mirrored
        self.calls: dict[int, list[Literals]] = {}
        self.solver = Solver(name="cadical195", bootstrap_with=[[_TRUE]])
        self._variables = 1
        self._channels = np.arange(span)

    def add_cell(
        self, cell: int, demand: int, cosite: int, barred: list[tuple[int, int]], gaps: dict[int, int]
    ) -> None:
        """Add a cell's calls, and keep them apart from each other and from those of the cells added before."""
        if cosite * (demand - 1) >= self.span:
            self.solver.add_clause([_FALSE])
            return
        own = []
        for calls_below in range(demand):
            calls_above = demand - 1 - calls_below
            own.append(self._new_call(lowest=calls_below * cosite, highest=self.span - 1 - calls_above * cosite))
        for k, call in enumerate(own):
            self._require(-call[1:], call[:-1])  # at least f + 1 implies at least f
            if barred:
                self._keep_out_of(call, barred)
            if k > 0:
                self._keep_above(call, own[k - 1], cosite)
            for other, gap in gaps.items():
                for other_call in self.calls.get(other, ()):
                    self._keep_apart(call, other_call, gap)
        if self.mirrored and not self.calls:
            self._break_symmetry(first_call=own[0], last_call=own[-1])
        self.calls[cell] = own

    def plan(self) -> dict[int, list[int]]:
        """The channels in the solver's model. A call on channel f has f + 1 true literals."""
        true_variables = {literal for literal in self.solver.get_model() if literal > 0}
        return {
            cell: [sum(literal in true_variables for literal in call.tolist()) - 1 for call in own]
            for cell, own in self.calls.items()
        }

    def _new_call(self, lowest: int, highest: int) -> Literals:
        """The literals of a call on one of the channels from `lowest` to `highest`. The others are constants."""
        literals = np.full(self.span + 1, _FALSE)
        literals[: lowest + 1] = _TRUE
        literals[lowest + 1 : highest + 1] = self._variables + 1 + np.arange(highest - lowest)
        self._variables += highest - lowest
        return literals

    def _keep_out_of(self, call: Literals, barred: list[tuple[int, int]]) -> None:
        """A call that reaches the start of a barred range lies beyond its end."""
        starts, ends = np.array(barred, dtype=np.int64).T
        self._require(-self._at_least(call, starts), self._at_least(call, ends))

    def _keep_above(self, call: Literals, lower_call: Literals, gap: int) -> None:
        """If the lower call is on f or above, this one is on f + gap or above."""
        self._require(-lower_call[:-1], self._at_least(call, self._channels + gap))

    def _keep_apart(self, call: Literals, other_call: Literals, gap: int) -> None:
        """For each f: this call is below f or above it, or the other is at least `gap` below f or above it."""
        other_is_below = -self._at_least(other_call, self._channels - gap + 1)
        other_is_above = self._at_least(other_call, self._channels + gap)
        self._require(-call[:-1], call[1:], other_is_below, other_is_above)

    def _break_symmetry(self, first_call: Literals, last_call: Literals) -> None:
        """Of a plan and its mirror image, keep the one in which this cell is no nearer the top than the bottom."""
        self._require(-first_call[:-1], -last_call[self.span - self._channels])

    def _at_least(self, call: Literals, channels: Literals) -> Literals:
        """The call's literals for some channels, which may lie outside the span."""
        return call.take(channels, mode="clip")

    def _require(self, *columns: Literals) -> None:
        """One clause for each row of the columns, unless it is already true."""
        clauses = np.array(columns).T
        self.solver.append_formula(clauses[(clauses != _TRUE).all(axis=1)].tolist())


_current: Encoding | None = None


def step(
    fresh: tuple[int, bool] | None, cells: list[tuple], conflicts: int
) -> tuple[bool | None, dict[int, list[int]], int]:
    """Add some cells, and solve for at most so many conflicts.

    `fresh` holds the arguments of a new `Encoding`, or is None to go on with the last one.
    Returns whether the cells fit, if that is known; their plan; and the work done, in propagations.
    """
    global _current
    if fresh is not None:
        if _current is not None:
            _current.solver.delete()
        _current = Encoding(*fresh)
    assert _current is not None
    for cell in cells:
        _current.add_cell(*cell)
    solver = _current.solver
    propagations_before = solver.accum_stats()["propagations"]
    solver.conf_budget(conflicts)
    fits = solver.solve_limited()
    plan = _current.plan() if fits else {}
    return fits, plan, solver.accum_stats()["propagations"] - propagations_before
