"""How the bounds, the heuristics and the exact methods combine into each method of `solve`."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from .bounds.quick import prove_quick_bounds
from .bounds.subsets import Subsets
from .errors import InputError, SolverError
from .exact.integer import solve_program
from .exact.sat import Questions
from .exact.size import require_buildable
from .heuristics.annealing import Settings, solve_sa
from .heuristics.fea import solve_fea
from .heuristics.search import Search
from .run import Run
from .tasks import Task, finish, interleave

_WARM_UP_PER_PAIR, _LONGEST_WARM_UP = 1e-4, 0.5
_SAT_DELAY_SECONDS = 0.2
_MOST_CLAUSES_IN_AUTO, _MOST_CLAUSES = 2_000_000, 6_000_000


def _begin(run: Run) -> int:
    """A first plan and the quick bounds. Returns a span that holds an optimal plan, if any plan exists."""
    first_fit = run.network.span(solve_fea(run))
    prove_quick_bounds(run)
    return min(first_fit, run.span or run.network.width)


def _in_threads(run: Run, tasks: list[Task]) -> None:
    run.in_threads([partial(finish, run, task) for task in tasks])


def _warm_up(run: Run) -> None:
    """A short search, measured in work so that it repeats."""
    seconds = min(_LONGEST_WARM_UP, _WARM_UP_PER_PAIR * run.network.free_calls**2)
    finish(run, Search(run, 0).task(), seconds)


def fea(run: Run) -> None:
    _begin(run)


def sa(run: Run, **options: Any) -> None:
    settings = Settings(**options)
    _begin(run)
    if run.bound.value <= run.network.width:
        solve_sa(run, settings)


def search(run: Run) -> None:
    _begin(run)
    _in_threads(run, [Search(run, stream).task() for stream in range(run.workers)])


def auto(run: Run) -> None:
    """Every thread searches. The last also seeks the proof: walk bounds at once, and SAT if the gap stays open."""
    _begin(run)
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

    _in_threads(run, [*(each.task() for each in searches), proving()])


def bound(run: Run) -> None:
    """The bounds that have a certificate. A search runs beside them, since a plan that meets a bound ends the work."""
    _begin(run)
    bounding, _ = _bounding(run)

    def proving() -> Task:
        yield from bounding
        run.stop("finished")

    searching = Search(run, 0).task()
    _in_threads(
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


def sat(run: Run, warm_start: bool = True) -> None:
    _begin(run)
    if warm_start:
        _warm_up(run)
    questions = [Questions(run, _MOST_CLAUSES), Questions(run, _MOST_CLAUSES)]
    tasks = [questions[0].task(climbing=False), questions[1].task(climbing=True)]
    _in_threads(run, tasks if run.workers > 1 else [interleave(run, dict.fromkeys(tasks, lambda: 1.0))])
    if not run.proved and any(each.too_large for each in questions):
        run.note(f"The SAT encoding would pass {_MOST_CLAUSES:,} clauses. Use the method 'auto'.")


def koster(run: Run, solver: Any = None) -> None:
    """First fit only says how many channels the program needs. No bound is borrowed, so this can check them."""
    network = run.network
    horizon = min(network.span(solve_fea(run)), network.width)
    if network.free_calls:
        _program(run, "koster", solver, horizon=horizon, floor=network.fixed_span, warm=False)
    else:
        prove_quick_bounds(run)


def ip(run: Run, solver: Any = None, warm_start: bool = True) -> None:
    horizon = _begin(run)
    if not run.proved:
        require_buildable(run.network, "ip", horizon)
    if warm_start:
        _warm_up(run)
    if not run.over():
        _program(run, "ip", solver, horizon=run.span or horizon, floor=run.bound.value, warm=warm_start)


def _program(run: Run, formulation: str, solver: Any, **limits: Any) -> None:
    if solver is not None and not hasattr(solver, "actualSolve"):
        raise InputError("solver must be a PuLP solver, such as pulp.HiGHS(msg=False).")
    before = run.span
    try:
        solve_program(run, formulation, solver, **limits)
    except SolverError as error:
        run.solver_failed("The integer solver", error)
    if before is not None and run.span == before and not run.proved:
        run.note("The integer solver did not improve on the plan that set its range of channels.")
