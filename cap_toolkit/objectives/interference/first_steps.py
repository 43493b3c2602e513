"""What every method for interference does first: find a plan that keeps the hard rules, or show that none does."""

from __future__ import annotations

from ...heuristics.paper.fea import solve_fea
from ...model.network import Ints
from ...runtime.tasks import Task
from ..threads import seek_least_span
from .run import InterferenceRun


def begin(run: InterferenceRun) -> Ints:
    """Offer first fit, which looks at no cost. Returns its channels, some of which may lie beyond the band."""
    return solve_fea(run)


def fit_the_band(run: InterferenceRun) -> Task:
    """While there is no plan, let the span's methods seek one, or the proof that there is none."""
    return seek_least_span(run, is_wanted=lambda: run.channels is None)
