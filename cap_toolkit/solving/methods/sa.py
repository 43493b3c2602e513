"""`sa`: the paper's annealer, with the quick bounds."""

from __future__ import annotations

from typing import Any

from ...heuristics.annealing import Settings, solve_sa
from ...runtime.run import Run
from .first_steps import begin


def solve(run: Run, **options: Any) -> None:
    settings = Settings(**options)
    begin(run)
    if run.bound.value <= run.network.width:
        solve_sa(run, settings)
