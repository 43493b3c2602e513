"""What the two integer programs share: a failed solver loses no plan."""

from __future__ import annotations

from typing import Any

from ...exact.integer import solve_program
from ...model.errors import InputError, SolverError
from ...runtime.run import Run


def run_program(run: Run, formulation: str, solver: Any, **limits: Any) -> None:
    if solver is not None and not hasattr(solver, "actualSolve"):
        raise InputError("solver must be a PuLP solver, such as pulp.HiGHS(msg=False).")
    before = run.span
    try:
        solve_program(run, formulation, solver, **limits)
    except SolverError as error:
        run.solver_failed("The integer solver", error)
    if before is not None and run.span == before and not run.proved:
        run.note("The integer solver did not improve on the plan that set its range of channels.")
