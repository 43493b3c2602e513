"""`auto`: the searches, the bounds and the SAT solver together."""

from __future__ import annotations

from collections.abc import Callable

from ...bounds.subsets import Subsets
from ...exact.sat import Questions
from ...heuristics.search import Search
from ...runtime.run import Run
from ...runtime.tasks import Task, interleave
from ..twins import with_twins_merged
from .first_steps import begin, in_threads

_SAT_DELAY_SECONDS = 0.2
_MOST_CLAUSES_IN_AUTO = 2_000_000


def solve(run: Run) -> None:
    """Every thread searches. The last also seeks the proof: walk bounds at once, and SAT if the gap stays open."""
    run = with_twins_merged(run)
    begin(run)
    *searches, last = (Search(run, stream) for stream in range(run.workers))
    searching, refuting = last.task(), Questions(run, _MOST_CLAUSES_IN_AUTO).task(climbing=True)
    bounding, eagerness = _bounding(run)
    sat_share = 1 / (1 + run.network.free_calls / 100)  # SAT is weak where calls are many
    shares = {bounding: eagerness, searching: lambda: 1.0 if searches else 3.0, refuting: lambda: sat_share}

    def proving() -> Task:
        for seconds in interleave(run, shares, {refuting: _SAT_DELAY_SECONDS}):
            if last.moves_left <= 0:
                return
            yield seconds

    in_threads(run, [*(each.task() for each in searches), proving()])


def seek_bound(run: Run) -> None:
    """The bounds that have a certificate. A search runs beside them, since a plan that meets a bound ends the work."""
    run = with_twins_merged(run)
    begin(run)
    bounding, _ = _bounding(run)

    def proving() -> Task:
        yield from bounding
        run.stop("finished")

    searching = Search(run, 0).task()
    in_threads(
        run,
        [proving(), searching]
        if run.workers > 1
        else [interleave(run, {proving(): lambda: 2.0, searching: lambda: 1.0})],
    )


def _bounding(run: Run) -> tuple[Task, Callable[[], float]]:
    """The search for a walk bound, and its share of time, which fades while it finds nothing."""
    fruitless = 0.0

    def task() -> Task:
        nonlocal fruitless
        best = 0
        for seconds in Subsets(run).task():
            fruitless = fruitless + seconds if run.checkable_bound.value == best else 0.0
            best = run.checkable_bound.value
            yield seconds

    return task(), lambda: 0.5 + 4 / (1 + (fruitless / 0.3) ** 2)
