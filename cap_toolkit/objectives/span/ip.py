"""`ip`: the tighter integer program, started from a short search."""

from __future__ import annotations

from typing import Any

from ...exact.size import require_buildable
from ...runtime.run import Run
from .by_program import run_program
from .first_steps import begin
from .search import warm_up


def solve(run: Run, solver: Any = None, warm_start: bool = True) -> None:
    """The program covers the spans from the quick bound to the best plan. If those meet, no solver is needed."""
    horizon = begin(run)
    if not run.proved:
        require_buildable(run.network, "ip", horizon)  # refuse before any time is spent
    if warm_start:
        warm_up(run)
    if not run.over():
        run_program(run, "ip", solver, horizon=run.span or horizon, floor=run.bound.value, warm=warm_start)
