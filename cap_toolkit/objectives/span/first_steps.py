"""What nearly every method does first: one plan by first fit, and the quick bounds."""

from __future__ import annotations

from functools import partial
from typing import Any

from ...bounds.quick import prove_quick_bounds
from ...heuristics.paper.fea import solve_fea
from ...runtime.run import Run
from ...runtime.tasks import Share, Task, finish, interleave


def begin(run: Run) -> int:
    """A first plan and the quick bounds. Returns a span that holds an optimal plan, if any plan exists."""
    first_fit = run.network.span(solve_fea(run))
    prove_quick_bounds(run)
    return min(first_fit, run.span or run.network.width)


def while_moves_last(run: Run, search: Any, shares: list[Share]) -> Task:
    """Share a thread among some tasks. Under an iteration budget, they all end when its search has made its moves."""
    for seconds in interleave(run, *shares):
        if search.moves_left <= 0:
            return
        yield seconds


def in_threads(run: Run, tasks: list[Task]) -> None:
    run.in_threads([partial(finish, run, task) for task in tasks])
