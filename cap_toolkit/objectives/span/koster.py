"""`koster`: the paper's integer program."""

from __future__ import annotations

from typing import Any

from ...bounds.quick import prove_quick_bounds
from ...heuristics.paper.fea import solve_fea
from ...runtime.run import Run
from .by_program import run_program


def solve(run: Run, solver: Any = None) -> None:
    """First fit only says how many channels the program needs. No bound is borrowed, so this can check them."""
    network = run.network
    horizon = min(network.span(solve_fea(run)), network.width)
    if network.free_calls:
        run_program(run, "koster", solver, horizon=horizon, floor=network.fixed_span, warm=False)
    else:
        prove_quick_bounds(run)
