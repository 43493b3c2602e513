"""`sat`: ask the SAT solver about spans, from above and from below."""

from __future__ import annotations

from ...exact.sat import Questions
from ...runtime.run import Run
from ...runtime.tasks import interleave
from .first_steps import begin, in_threads
from .search import warm_up

_MOST_CLAUSES = 6_000_000


def solve(run: Run, warm_start: bool = True) -> None:
    begin(run)
    if warm_start:
        warm_up(run)
    questions = [Questions(run, _MOST_CLAUSES), Questions(run, _MOST_CLAUSES)]
    tasks = [questions[0].task(climbing=False), questions[1].task(climbing=True)]
    in_threads(run, tasks if run.workers > 1 else [interleave(run, dict.fromkeys(tasks, lambda: 1.0))])
    if not run.proved and any(each.too_large for each in questions):
        run.note(f"The SAT encoding would pass {_MOST_CLAUSES:,} clauses. Use the method 'auto'.")
