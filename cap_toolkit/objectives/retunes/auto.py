"""The methods for retunes, in two stages: the fewest retunes, and then the least span that has no more."""

from __future__ import annotations

from typing import Any

from ...heuristics.keeping import first_plan
from ...heuristics.patches import PatchSearch
from ...model.bound import make_bound
from ...model.network import Ints
from ...runtime.process.child import Child
from ...runtime.tasks import Share, Task, finish
from ..threads import search_and_prove, seek_least_span
from .goal import Goal
from .proof import RetuneProof
from .run import RetuneRun

# The span is worked on a little from the start, in case the count is never proved.
_EARLY_SHORTENING_SHARE, _EARLY_SHORTENING_DELAY_SECONDS = 0.15, 0.5


def solve(run: RetuneRun, solver: Any = None) -> None:
    _both_stages(run, solver, [PatchSearch(run, stream, run.homes, anneals=False) for stream in range(run.workers)])


def solve_by_program(run: RetuneRun, solver: Any = None) -> None:
    _both_stages(run, solver, searches=[])


def _both_stages(run: RetuneRun, solver: Any, searches: list[PatchSearch]) -> None:
    start = first_plan(run.network, run.homes)
    run.offer(start, "first fit")
    active: set[int] = set()  # the second proof starts from the cells that the first one needed
    with Child() as child:
        count_proof = RetuneProof(Goal(run, run.network.width), solver, child, active)
        _lower_the_count(run, searches, start, count_proof.task())
        run.shortening = True
        if run.retunes_proved:
            _lower_the_span(run, searches, start, _prove_least_span(run, solver, child, active))


def _lower_the_count(run: RetuneRun, searches: list[PatchSearch], start: Ints, proof: Task) -> None:
    def tasks_of(search: PatchSearch) -> list[Share]:
        return [
            Share(search.lower_the_count(start)),
            Share(search.lower_the_span(start), _EARLY_SHORTENING_SHARE, _EARLY_SHORTENING_DELAY_SECONDS),
        ]

    if searches:
        fitting = seek_least_span(run, is_wanted=lambda: run.channels is None)
        search_and_prove(run, {search: tasks_of(search) for search in searches}, proof, fitting)
    else:
        finish(run, proof)


def _lower_the_span(run: RetuneRun, searches: list[PatchSearch], start: Ints, proof: Task) -> None:
    if searches:
        bounding = seek_least_span(run, is_wanted=lambda: True)
        search_and_prove(run, {search: [Share(search.lower_the_span(start))] for search in searches}, proof, bounding)
    else:
        finish(run, proof)


def _prove_least_span(run: RetuneRun, solver: Any, child: Child, active: set[int]) -> Task:
    """Ask whether one channel less would cost more retunes. If it would not, a shorter plan turns up: ask again."""
    if fixed := run.network.fixed:
        highest = max(fixed, key=lambda cell: fixed[cell][-1])
        run.prove_span(make_bound("fixed", run.network.fixed_span, [run.network.labels[highest]]))
    while (span := run.span) is not None and not run.span_proved:
        yield from RetuneProof(Goal(run, span - 1), solver, child, active).task()
        if run.span == span:
            return
        yield 0.0
