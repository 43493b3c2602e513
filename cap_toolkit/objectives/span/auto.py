"""`auto`: the searches, the bounds and the SAT solver together."""

from __future__ import annotations

from ...exact.sat import Questions
from ...heuristics.search import Search
from ...runtime.run import Run
from ...runtime.tasks import Task, interleave
from . import rounding
from .bounding import Bounding
from .first_steps import begin, in_threads
from .guided_search import GuidedSearch
from .twins import with_twins_merged

_SAT_DELAY_SECONDS = 0.2
_CALLS_TO_HALVE_SAT_SHARE, _GAP_TO_HALVE_SAT_SHARE, _LEAST_SAT_HOPE = 100, 10, 0.1
_MOST_CLAUSES_IN_AUTO = 2_000_000


def solve(run: Run) -> None:
    """Every thread searches. The last also seeks the proof: the bounds at once, and SAT if the gap stays open."""
    run = with_twins_merged(run)
    begin(run)
    bounding = Bounding(run)
    searchers = [GuidedSearch(run, stream, bounding.best_prices) for stream in range(run.workers)]
    first, *others = searchers
    *searches, searching = [rounding.beside(first, first.task()), *(each.task() for each in others)]
    refuting = Questions(run, _MOST_CLAUSES_IN_AUTO).task(climbing=True)
    shares = {
        bounding.task(): bounding.share,
        searching: lambda: 1.0 if searches else 3.0,
        refuting: lambda: _sat_share(run),
    }

    def proving() -> Task:
        for seconds in interleave(run, shares, {refuting: _SAT_DELAY_SECONDS}):
            if searchers[-1].moves_left <= 0:
                return
            yield seconds

    in_threads(run, [*searches, proving()])


def _sat_share(run: Run) -> float:
    """SAT is weak where calls are many, and where the gap is many channels wide."""
    gap = max(0, run.target - run.bound.value)
    hope = max(_LEAST_SAT_HOPE, 1 / (1 + (gap / _GAP_TO_HALVE_SAT_SHARE) ** 2))
    return hope / (1 + run.network.free_calls / _CALLS_TO_HALVE_SAT_SHARE)


def seek_bound(run: Run) -> None:
    """The bounds that have a certificate. A search runs beside them, since a plan that meets a bound ends the work."""
    run = with_twins_merged(run)
    begin(run)

    def proving() -> Task:
        yield from Bounding(run).task()
        run.stop("finished")

    searching = Search(run, 0).task()
    in_threads(
        run,
        [proving(), searching]
        if run.workers > 1
        else [interleave(run, {proving(): lambda: 2.0, searching: lambda: 1.0})],
    )
