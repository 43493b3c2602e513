"""`sa`: the paper's annealer, with the quick bounds."""

from __future__ import annotations

from typing import Any

from ...heuristics.paper.annealing import Settings, solve_sa
from ...runtime.run import Run
from .first_steps import begin


def solve(run: Run, **options: Any) -> None:
    """Anneal, even if first fit is optimal already: a study of the annealer needs the span of every run."""
    settings = Settings(**options)
    begin(run)
    may_fit_the_spectrum = run.bound.value <= run.network.width
    if may_fit_the_spectrum:
        solve_sa(run, settings)
