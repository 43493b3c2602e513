"""`search`: every thread works on the plan."""

from __future__ import annotations

from ...heuristics.search import Search
from ...runtime.run import Run
from ...runtime.tasks import finish
from .first_steps import begin, in_threads

_WARM_UP_PER_PAIR, _LONGEST_WARM_UP = 1e-4, 0.5


def solve(run: Run) -> None:
    begin(run)
    in_threads(run, [Search(run, stream).task() for stream in range(run.workers)])


def warm_up(run: Run) -> None:
    """A short search, measured in work so that it repeats."""
    seconds = min(_LONGEST_WARM_UP, _WARM_UP_PER_PAIR * run.network.free_calls**2)
    finish(run, Search(run, 0).task(), seconds)
