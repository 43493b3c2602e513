"""The order encoding (Faber, Jabrayilov and Mutzel 2024), solved by CaDiCaL. Runs in a child.

A variable says that a call's channel is at least f. The calls of a cell rise. Cells can be added
between solves, and CaDiCaL keeps what it has learnt.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from pysat.solvers import Solver

Literals = NDArray[np.int64]
_TRUE = 1


class Encoding:
    """``calls[cell][k][f]`` is the literal "call k of the cell is on channel f or above", for f from 0 to the span."""

    def __init__(self, span: int, mirrored: bool) -> None:
        self.span, self.mirrored = span, mirrored
        self.calls: dict[int, list[Literals]] = {}
        self.solver = Solver(name="cadical195", bootstrap_with=[[_TRUE]])
        self._variables = 1

    def add_cell(
        self, cell: int, demand: int, cosite: int, barred: list[tuple[int, int]], gaps: dict[int, int]
    ) -> None:
        f = np.arange(self.span)
        if cosite * (demand - 1) >= self.span:
            self.solver.add_clause([-_TRUE])
            return
        own = [self._new_call(k * cosite, self.span - 1 - (demand - 1 - k) * cosite) for k in range(demand)]
        low, high = np.array(barred, dtype=np.int64).reshape(-1, 2).T
        for k, call in enumerate(own):
            self._require(-call[1:], call[:-1])
            self._require(-self._from(call, low), self._from(call, high))
            if k:
                self._require(-own[k - 1][f], self._from(call, f + cosite))
            for other, gap in gaps.items():
                for theirs in self.calls.get(other, ()):
                    self._require(-call[f], call[f + 1], -self._from(theirs, f - gap + 1), self._from(theirs, f + gap))
        if self.mirrored and not self.calls:  # a plan turned upside down is a plan, so one of the two will do
            self._require(-own[0][f], -own[-1][self.span - f])
        self.calls[cell] = own

    def plan(self) -> dict[int, list[int]]:
        holds = np.zeros(self._variables + 1, dtype=bool)
        holds[[literal for literal in self.solver.get_model() if literal > 0]] = True
        return {cell: [int(holds[call[call > 0]].sum()) - 1 for call in own] for cell, own in self.calls.items()}

    def _new_call(self, lowest: int, highest: int) -> Literals:
        literals = np.where(np.arange(self.span + 1) <= lowest, _TRUE, -_TRUE)
        literals[lowest + 1 : highest + 1] = np.arange(highest - lowest) + self._variables + 1
        self._variables += highest - lowest
        return literals

    def _from(self, call: Literals, channels: Literals) -> Literals:
        return call[channels.clip(0, self.span)]

    def _require(self, *columns: Literals) -> None:
        """One clause for each row of the columns, unless it is already true."""
        clauses = np.column_stack(columns)
        self.solver.append_formula(clauses[(clauses != _TRUE).all(axis=1)].tolist())


_current: list[Encoding] = []


def step(
    fresh: tuple[int, bool] | None, cells: list[tuple], conflicts: int
) -> tuple[bool | None, dict[int, list[int]], int]:
    """Start a `fresh` encoding or go on with the last. Returns whether it fits, if known; a plan; and the work."""
    if fresh:
        while _current:
            _current.pop().solver.delete()
        _current.append(Encoding(*fresh))
    encoding = _current[0]
    for cell in cells:
        encoding.add_cell(*cell)
    before = encoding.solver.accum_stats()["propagations"]
    encoding.solver.conf_budget(conflicts)
    fits = encoding.solver.solve_limited()
    return fits, encoding.plan() if fits else {}, encoding.solver.accum_stats()["propagations"] - before
