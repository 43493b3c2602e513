"""`sat`: ask the SAT solver about spans, from above and from below."""

from __future__ import annotations

from ...exact.sat import Questions
from ...runtime.run import Run
from ...runtime.tasks import Share, interleave
from .first_steps import begin, in_threads
from .search import warm_up
from .twins import with_twins_merged

_MOST_CLAUSES = 6_000_000


def solve(run: Run, warm_start: bool = True) -> None:
    """One series of questions shortens the plan, and another raises the bound. A `warm_start` is a short search."""
    run = with_twins_merged(run)
    begin(run)
    if warm_start:
        warm_up(run)
    from_above, from_below = Questions(run, _MOST_CLAUSES), Questions(run, _MOST_CLAUSES)
    tasks = [from_above.task(climbing=False), from_below.task(climbing=True)]
    if run.workers == 1:
        tasks = [interleave(run, *map(Share, tasks))]
    in_threads(run, tasks)
    if not run.proved and (from_above.too_large or from_below.too_large):
        run.note(f"The SAT encoding would need more than {_MOST_CLAUSES:,} clauses. Use the method 'auto'.")
