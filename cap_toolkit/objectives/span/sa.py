"""`sa`: the paper's annealer, with the quick bounds."""

from __future__ import annotations

from typing import Any

from ...heuristics.paper.annealing import solve_sa
from ...heuristics.paper.settings import Settings
from ...runtime.run import Run
from .first_steps import begin

_LEAST_USUAL_FACTOR = 0.8  # geometric schedules multiply by 0.8 to 0.999


def solve(run: Run, **options: Any) -> None:
    """Anneal, even if first fit is optimal already: a study of the annealer needs the span of every run."""
    settings = Settings(**options)
    if "schedule" not in options and _LEAST_USUAL_FACTOR <= (settings.cooling or 0) < 1:
        run.note(
            f"cooling={settings.cooling} is subtracted from the temperature at each step, as in the paper. "
            "To multiply by it, give schedule='geometric'."
        )
    begin(run)
    may_fit_the_spectrum = run.bound.value <= run.network.width
    if may_fit_the_spectrum:
        solve_sa(run, settings)
