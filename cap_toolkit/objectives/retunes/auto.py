"""The methods for retunes, in two stages: the fewest retunes, and then the least span that has no more."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from ...heuristics.keeping import first_plan
from ...heuristics.patches import PatchSearch
from ...heuristics.patches.driver import NAME as PATCH_SEARCH
from ...heuristics.repairs.links import NAME as LINK_REPAIR
from ...heuristics.searcher import Searcher
from ...model.bound import make_bound
from ...runtime.process.child import Child
from ...runtime.tasks import Share, Task, finish, interleave
from ..threads import search_and_prove, seek_least_span, split_searches
from . import pairs
from .goal import Goal
from .proof import RetuneProof
from .refuting import Refuter
from .run import RetuneRun

# The span is worked on a little from the start, in case the count is never proved.
_EARLY_SHORTENING_SHARE, _EARLY_SHORTENING_DELAY_SECONDS = 0.15, 0.5
# The SAT solver's shares are beside the linear program's 1. Its delay spares most small changes a new process.
_SAT_SHARE_IF_AHEAD, _SAT_SHARE_IF_BEHIND, _SAT_DELAY_SECONDS = 10.0, 0.3, 0.3
_SAT_TRIAL = 3_000  # conflicts, during which it counts as ahead
# Where cells have many calls, the linear program is as a rule the quicker, so it has a long start.
_MANY_CALLS_PER_CELL, _SAT_DELAY_SECONDS_IF_MANY_CALLS = 1.5, 5.0
_SAT_PATIENCE = 40_000  # conflicts with no gain, or behind the linear program; then the integer solver has a turn
_INTEGER_SHARE_IF_SAT_IS_AHEAD = 0.25  # of the time that is left


def solve(run: RetuneRun, solver: Any = None, searches: object = None) -> None:
    has_patches, for_span = split_searches(run, searches, own=PATCH_SEARCH)
    if run.network.duplex:
        _solve_with_pairs(run, solver, for_span)
        return
    streams = range(run.workers if has_patches else 0)
    patches = [PatchSearch(run, stream, run.homes, anneals=False) for stream in streams]
    run.offer(start := first_plan(run.network, run.homes), "first fit")
    active: set[int] = set()  # each program starts from the cells that the last one needed

    def count_tasks(search: PatchSearch) -> list[Share]:
        early = Share(search.lower_the_span(start), _EARLY_SHORTENING_SHARE, _EARLY_SHORTENING_DELAY_SECONDS)
        return [Share(search.lower_the_count(start)), early]

    with Child() as for_programs, Child() as for_sat:

        def prove(goal: Goal) -> Task:
            return _by_all_means(RetuneProof(goal, solver, for_programs, active), Refuter(goal, for_sat))

        tasks = {search: count_tasks(search) for search in patches}
        fitting = seek_least_span(run, lambda: run.channels is None, for_span)
        search_and_prove(run, tasks, prove(Goal(run, run.network.width)), fitting)
        run.shortening = True
        if run.retunes_proved:
            tasks = {search: [Share(search.lower_the_span(start))] for search in patches}
            search_and_prove(run, tasks, _prove_least_span(run, prove), seek_least_span(run, lambda: True, for_span))


def _solve_with_pairs(run: RetuneRun, solver: Any, searches: list[str] | None) -> None:
    """The patch search and the proofs by pieces move one call at a time, so they would break a duplex pair."""
    run.offer(start := pairs.first_plan(run), "first fit")
    searchers = [Searcher(run, 0)] if searches is None or LINK_REPAIR in searches else []
    with Child() as child:
        prove = partial(pairs.prove, solver=solver, child=child, is_alone=False)
        tasks = {searcher: [Share(pairs.repairs(run, searcher, start))] for searcher in searchers}
        fitting = seek_least_span(run, lambda: run.channels is None, searches)
        search_and_prove(run, tasks, prove(Goal(run, run.network.width)), fitting)
        run.shortening = True
        if run.retunes_proved:
            search_and_prove(run, {}, _prove_least_span(run, prove), seek_least_span(run, lambda: True, searches))


def solve_by_program(run: RetuneRun, solver: Any = None) -> None:
    run.offer(pairs.first_plan(run) if run.network.duplex else first_plan(run.network, run.homes), "first fit")
    active: set[int] = set()
    with Child() as child:

        def prove(goal: Goal) -> Task:
            if run.network.duplex:
                return pairs.prove(goal, solver, child, is_alone=True)
            return RetuneProof(goal, solver, child, active).task()

        finish(run, prove(Goal(run, run.network.width)))
        run.shortening = True
        if run.retunes_proved:
            finish(run, _prove_least_span(run, prove))


def _by_all_means(programs: RetuneProof, sat: Refuter) -> Task:
    """The two ways that give a certificate go first, and the one that is ahead gets most of the time."""

    def sat_share() -> float:
        is_promising = sat.gain > programs.gain or sat.conflicts < _SAT_TRIAL
        return _SAT_SHARE_IF_AHEAD if is_promising else _SAT_SHARE_IF_BEHIND

    def is_patient() -> bool:
        return sat.conflicts - (sat.conflicts_at_last_gain if sat.gain >= programs.gain else 0) < _SAT_PATIENCE

    has_many_calls = sat.network.free_calls > _MANY_CALLS_PER_CELL * int((sat.network.free_demand > 0).sum())
    delay = _SAT_DELAY_SECONDS_IF_MANY_CALLS if has_many_calls else _SAT_DELAY_SECONDS
    linear = Share(programs.task(solver_share=0))
    yield from interleave(sat.run, linear, Share(sat.task(is_patient), sat_share, delay))
    yield from programs.task(_INTEGER_SHARE_IF_SAT_IS_AHEAD if sat.gain > programs.gain else 1)
    yield from sat.task()


def _prove_least_span(run: RetuneRun, prove: Callable[[Goal], Task]) -> Task:
    """Ask whether one channel less would cost more retunes. If it would not, a shorter plan turns up: ask again."""
    if fixed := run.network.fixed:
        highest = max(fixed, key=lambda cell: fixed[cell][-1])
        run.prove_span(make_bound("fixed", run.network.fixed_span, [run.network.labels[highest]]))
    while (span := run.span) is not None and not run.span_proved:
        yield from prove(Goal(run, span - 1))
        if run.span == span:
            return
        yield 0.0
