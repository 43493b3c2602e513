"""What the two integer programs share: a failed solver loses no plan."""

from __future__ import annotations

from typing import Any

from ...exact.integer import solve_program
from ...model.errors import SolverError
from ...runtime.run import Run


def run_program(run: Run, formulation: str, solver: Any, *, horizon: int, floor: int, warm: bool) -> None:
    """Solve a program as `solve_program` does, and tell the user in a note if that failed or found nothing."""
    span_before = run.span
    try:
        solve_program(run, formulation, solver, horizon=horizon, floor=floor, warm=warm)
    except SolverError as error:
        run.solver_failed("The integer solver", error)
    if span_before is not None and run.span == span_before and not run.proved:
        run.note("The integer solver did not improve on the plan that set its range of channels.")
