"""CaDiCaL, in a child process: clauses in; a solution or a proof out. `SatSolver` is the parent's side."""

from __future__ import annotations

import ctypes
import os
import sys
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import trimming

if TYPE_CHECKING:
    from ..checking.certificates.clauses import Clauses, Literals

_MOST_LOG_BYTES = 150_000_000  # the proof in a longer log would not fit the checker's budget


class Answer(NamedTuple):
    """`has_solution` is None if the conflicts ran out first. ``solution[v]`` is the value of variable v."""

    has_solution: bool | None
    solution: NDArray[np.bool_] | None
    propagations: int


class _Solver:
    """It keeps what it has learnt when more clauses are added."""

    def __init__(self) -> None:
        from pysat.solvers import Cadical195

        os.environ["CADICAL_LRAT"] = "1"  # log each lemma's hints too; python-sat starts the log before any option
        self.cadical = Cadical195(with_proof=True)
        self.is_log_whole = True

    def solve(self, blocks: list[Literals], variables: int, conflicts: int) -> Answer:
        cadical = self.cadical
        for block in blocks:
            cadical.append_formula(block.tolist())
        before = cadical.accum_stats()["propagations"]
        cadical.conf_budget(conflicts)
        has_solution, solution = cadical.solve_limited(), None
        if has_solution:
            solution = np.zeros(variables + 1, dtype=bool)
            solution[[literal for literal in cadical.get_model() if literal > 0]] = True
        self._limit_the_log()
        return Answer(has_solution, solution, cadical.accum_stats()["propagations"] - before)

    def log(self) -> bytes:
        """CaDiCaL writes through a buffer of the C library, which most versions of python-sat never flush."""
        ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush(None)
        self.cadical.prfile.seek(0)
        return self.cadical.prfile.read() if self.is_log_whole else b""

    def _limit_the_log(self) -> None:
        """The log cannot be turned off, so one that has grown too long is emptied, time and again."""
        descriptor = self.cadical.prfile.fileno()
        if os.fstat(descriptor).st_size > _MOST_LOG_BYTES:
            self.is_log_whole = False
            os.ftruncate(descriptor, 0)
            os.lseek(descriptor, 0, os.SEEK_SET)


_current: _Solver | None = None


def solve(is_new: bool, blocks: list[Literals], variables: int, conflicts: int) -> Answer:
    """Add some clauses to a new formula or to the last one, and search for at most so many conflicts."""
    global _current
    if is_new or _current is None:
        _current = _Solver()
    return _current.solve(blocks, variables, conflicts)


def proof(clauses: Clauses, steps: int, memory: int) -> tuple[str, int]:
    """The proof that the last formula has no solution, and the checker's steps; or "" if those are over a budget."""
    from ..checking.certificates.budget import Budget
    from ..checking.certificates.evidence import Refused
    from ..checking.certificates.refutation import MOST_NUMBERS, refute

    numbers = trimming.trimmed(_current.log(), clauses.count) if _current else None
    if numbers is None or len(numbers) > MOST_NUMBERS:
        return "", 0
    text, budget = trimming.packed(numbers), Budget(steps, memory)
    try:
        refute(clauses, text, budget)
    except Refused:
        return "", 0
    return text, steps - budget.steps_left
