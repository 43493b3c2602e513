"""Hand any clauses to CaDiCaL, which runs in a child process since it cannot be interrupted."""

from __future__ import annotations

from collections.abc import Callable

from ..checking.certificates.budget import Budget
from ..checking.certificates.clauses import Clauses
from ..model.packed_text import PackedText
from ..runtime.process.child import Child
from . import cadical
from .cadical import Answer

NAME = "CaDiCaL"


class SatSolver:
    """The solver of one formula, which may gain clauses between calls. A child serves one formula after another.

    Once `cancelled` is true, the child is killed, and the answer is None.

    >>> clauses = Clauses(Budget())
    >>> a = clauses.new_variables(1)
    >>> clauses.add(a)
    >>> with Child() as child:
    ...     solver = SatSolver(child, clauses)
    ...     print(solver.solve(conflicts=100).solution[a])
    ...     clauses.add(-a)
    ...     print(solver.solve(conflicts=100).has_solution, solver.proof(Budget()) is not None)
    [ True]
    False True
    """

    def __init__(self, child: Child, clauses: Clauses, cancelled: Callable[[], bool] = lambda: False) -> None:
        self._child, self._clauses, self._cancelled = child, clauses, cancelled
        self._blocks_sent = 0

    def solve(self, conflicts: int) -> Answer | None:
        """Search for at most so many more conflicts."""
        clauses, sent = self._clauses, self._blocks_sent
        self._blocks_sent = len(clauses.blocks)
        job = (sent == 0, clauses.blocks[sent:], clauses.variables, conflicts)
        return self._child.call(f"{cadical.__name__}:solve", *job, cancelled=self._cancelled)

    def proof(self, budget: Budget) -> PackedText | None:
        """After the answer "no solution": a proof that the checker has accepted within the budget, if there is one.

        The budget is charged the checker's steps.
        """
        job = (self._clauses, budget.steps_left, budget.bytes_left)
        text, steps = self._child.call(f"{cadical.__name__}:proof", *job, cancelled=self._cancelled) or ("", 0)
        budget.steps_left -= steps
        return PackedText(text) if text else None
