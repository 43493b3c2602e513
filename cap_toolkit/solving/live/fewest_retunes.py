"""The work of `replan`, in two stages: the fewest retunes, and then the least span that has no more."""

from __future__ import annotations

from typing import Any

from ...checking.counts.retunes import Today
from ...heuristics.keeping import first_plan
from ...heuristics.patching import PatchSearch
from ...model.network import Ints
from ...runtime.child import Child
from ...runtime.counting import RetuneRun
from ...runtime.tasks import Task, finish
from ..methods.first_steps import in_threads
from .parts import seek_least_span, sharing
from .retune_proof import RetuneProof

# The shares of a thread, and the delays in seconds, beside a search with a share of 1.
_PROOF_SHARE = 3.0
_EARLY_SHORTENING_SHARE, _EARLY_SHORTENING_DELAY = 0.15, 0.5  # in case the count is never proved
_SOLVE_SHARE, _SOLVE_DELAY = 1.0, 0.3


def find_fewest_retunes(run: RetuneRun, today: Today, method: str, solver: Any) -> None:
    start = first_plan(run.network, run.homes)
    run.offer(start, "first fit")
    active: set[int] = set()
    with Child() as child:
        count_proof = RetuneProof(run, today, solver, run.network.width, active)
        count_proof.post([])
        span_proof = _prove_least_span(run, today, solver, active, child)
        if method == "ip":
            finish(run, count_proof.task(child))
            run.shortening = run.count_proved
            if run.shortening:
                finish(run, span_proof)
            return
        searches = [PatchSearch(run, stream) for stream in range(run.workers)]
        _lower_the_count(run, searches, start, count_proof.task(child))
        run.shortening = run.count_proved
        if run.shortening:
            _lower_the_span(run, searches, start, span_proof)


def _lower_the_count(run: RetuneRun, searches: list[PatchSearch], start: Ints, proof: Task) -> None:
    """Every thread searches. The last also seeks the proof, and any plan at all if the searches have none."""
    threads = []
    for search in searches:
        shortening = search.lower_the_span(start)
        shares = {search.lower_the_count(start): 1.0, shortening: _EARLY_SHORTENING_SHARE}
        delays = {shortening: _EARLY_SHORTENING_DELAY}
        if search is searches[-1]:
            fitting = seek_least_span(run, is_wanted=lambda: run.channels is None)
            shares |= {proof: _PROOF_SHARE, fitting: _SOLVE_SHARE}
            delays |= {fitting: _SOLVE_DELAY}
        threads.append(sharing(run, search, shares, delays))
    in_threads(run, threads)


def _lower_the_span(run: RetuneRun, searches: list[PatchSearch], start: Ints, proof: Task) -> None:
    *others, last = searches
    bounding = seek_least_span(run, is_wanted=lambda: True)
    shares = {proof: _PROOF_SHARE, last.lower_the_span(start): 1.0, bounding: _SOLVE_SHARE}
    threads = [search.lower_the_span(start) for search in others]
    in_threads(run, [*threads, sharing(run, last, shares, {bounding: _SOLVE_DELAY})])


def _prove_least_span(run: RetuneRun, today: Today, solver: Any, active: set[int], child: Child) -> Task:
    """Ask whether one channel less would cost more retunes. If it would not, a shorter plan turns up: ask again."""
    while run.span is not None:
        span = run.span
        if span <= run.network.fixed_span:
            run.least_span = span
            return
        proof = RetuneProof(run, today, solver, span - 1, active)
        yield from proof.task(child)
        if run.span == span:
            if proof.is_done:
                run.least_span = span
            return
        yield 0.0
