"""Ask whether some literals can all be true, and if not, which few of them already cannot. Runs in a child.

The solver is Glucose, which is quick to answer many small questions about one formula. It gives no proof.
"""

from __future__ import annotations

import atexit
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from ..checking.certificates.clauses import Literals

NAME = "Glucose"
_CONFLICTS_TO_DROP_ONE = 50


class Answer(NamedTuple):
    """With neither a `solution` nor any `refuted` literals, the conflicts ran out first."""

    solution: NDArray[np.bool_] | None
    """The value of each variable."""
    refuted: list[int] | None
    """Some of the literals, which cannot all be true. With none, the clauses have no solution at all."""
    conflicts: int
    propagations: int


_solver: Any = None


@atexit.register
def _close() -> None:
    """python-sat cannot free a solver once Python has begun to shut down."""
    if _solver is not None:
        _solver.delete()


def solve(is_new: bool, blocks: list[Literals], variables: int, assumed: list[int], conflicts: int) -> Answer:
    """Add some clauses to a new formula or to the last one, and search for about so many conflicts."""
    from pysat.solvers import Glucose4

    global _solver
    if is_new:
        _solver = Glucose4()
    for block in blocks:
        _solver.append_formula(block.tolist())
    before, solution, refuted = _solver.accum_stats(), None, None
    can_hold = _can_hold(assumed, conflicts)
    if can_hold:
        solution = np.zeros(variables + 1, dtype=bool)
        solution[[literal for literal in _solver.get_model() if literal > 0]] = True
    elif can_hold is False:
        refuted = _fewest(_solver.get_core() or [])
    after = _solver.accum_stats()
    return Answer(solution, refuted, *(after[name] - before[name] for name in ("conflicts", "propagations")))


def _can_hold(assumed: list[int], conflicts: int) -> bool | None:
    _solver.conf_budget(conflicts)
    return _solver.solve_limited(assumed)


def _fewest(refuted: list[int]) -> list[int]:
    """Drop each literal without which the others are soon refuted too."""
    for literal in list(refuted):
        others = [other for other in refuted if other != literal]
        if 0 < len(others) < len(refuted) and _can_hold(others, _CONFLICTS_TO_DROP_ONE) is False:
            refuted = _solver.get_core() or []
    return refuted
