"""Ask whether ever wider spans fit. A tree that closes is a bound, and one that does not holds a plan."""

from __future__ import annotations

import threading
import time
from itertools import islice
from typing import NamedTuple

import numpy as np

from ...checking.certificates.budget import MOST_PROOF_STEPS, SECONDS_PER_STEP, Budget
from ...checking.certificates.evidence import Refused
from ...checking.certificates.splits import LARGEST_SPAN, MOST_CALLS, calls_within, follow, packed
from ...model.network import Ints, Network
from ...model.packed_text import PackedText
from ...model.restricted_bounds import restricted_bound
from ...model.rules import SEPARATIONS_AND_BARS, can_take
from ...runtime.run import Run
from ...runtime.tasks import Task
from ..cell_order import by_load, outward_from
from ..reductions import fit, joined, peel
from ..rungs import next_rung
from .tree import Tree

NAME = "splitting"
_HONOURS = SEPARATIONS_AND_BARS
_FIRST_RUNG, _LEAST_STRIDE = 0.8, 0.02  # as shares of the bound
_FEW_SPLITS = 10  # the sizes of smaller trees say little about the next
_SPLITS_TO_TRY, _TOO_HARD = 100_000, 20  # a tree past both, the second in multiples of the last, was a stride too far
_NAP_SECONDS = 0.002
_MOST_SPLITS = 1_500_000  # no larger tree fits the checker's budget


def suits(network: Network) -> bool:
    """Where every separation is 1, half of the channels is no more than half of the colours, which says little."""
    return network.free_calls <= MOST_CALLS and network.widest_separation > 1 and can_take(network, _HONOURS)


class _Question(NamedTuple):
    """Do the `cells` fit the span? If so, the `peeled` ones fit beside them. `calls` has the network's numbers."""

    span: int
    cells: list[int]
    peeled: list[int]
    calls: Ints
    tree: Tree


class Climb:
    """Each thread may run a `task`. They all work on the same question. An iteration budget limits its splits."""

    def __init__(self, run: Run) -> None:
        self.run, self.network = run, run.network
        self._failures = np.ones(run.network.free_calls, dtype=np.int64)
        self._question: _Question | None = None
        self._work_to_refute: dict[int, float] = {}
        self._most_splits = min(_MOST_SPLITS, run.iterations or _MOST_SPLITS)
        self._has_given_up = False
        self._lock = threading.Lock()

    @property
    def seconds(self) -> float:
        """An estimate of the work on the question in hand so far."""
        question = self._question
        return question.tree.seconds if question else 0.0

    @property
    def is_behind(self) -> bool:
        """Whether the question in hand has been answered by another bound."""
        question = self._question
        return question is not None and question.span < self.run.checkable_bound.value

    @property
    def is_leading(self) -> bool:
        """Whether the best bound is its own, or will be once a proof is checked."""
        bound = self.run.checkable_bound
        return bound.kind == "splits" or max(self._work_to_refute.copy(), default=0) >= bound.value

    def task(self) -> Task:
        while not self.run.over() and not self._has_given_up:
            question = self._open_question()
            if question is None or (case := question.tree.take()) is None:  # another thread has all the work
                time.sleep(_NAP_SECONDS)
                yield _NAP_SECONDS
                continue
            tree = question.tree
            seconds, is_closed = tree.explore(case)
            if tree.channels is not None:
                self._post_plan(question, tree.channels)
            elif is_closed:
                self._work_to_refute[question.span] = tree.splits + _FEW_SPLITS
                if question.span >= self.run.checkable_bound.value:
                    yield from self._post_bound(question)
            elif tree.splits > self._most_splits:
                self._has_given_up = True
            yield seconds

    def _open_question(self) -> _Question | None:
        """The one in hand, unless it has been answered or is too hard. None if there is nothing to ask."""
        with self._lock:
            run, question, refuted = self.run, self._question, dict(self._work_to_refute)
            span = self._next_rung(refuted)
            if question and max(refuted, default=0) < question.span <= run.target:
                lowest = max(run.checkable_bound.value, max(refuted, default=0) + 1)
                is_too_hard = question.tree.splits > max(_SPLITS_TO_TRY, _TOO_HARD * max(refuted.values(), default=0))
                if not (is_too_hard and question.span > lowest):
                    return question
                span = (lowest + question.span) // 2
            if question:
                self._failures[question.calls] = question.tree.failures
            span = min(span, run.target)
            self._has_given_up |= span > LARGEST_SPAN
            self._question = self._ask(span) if max(refuted, default=0) < span <= LARGEST_SPAN else None
            return self._question

    def _next_rung(self, refuted: dict[int, float]) -> int:
        """The climb starts well below the bound. Those trees are small, and their failures lead the later ones."""
        bound = self.run.checkable_bound.value
        if not refuted:
            return max(1, int(_FIRST_RUNG * bound))
        return max(next_rung(refuted), min(bound, max(refuted) + int(_LEAST_STRIDE * bound)))

    def _ask(self, span: int) -> _Question:
        network, first_call = self.network, self.network.arrays.first_call
        kept, peeled = peel(network, span)
        if not kept:
            kept, peeled = set(peeled), []
        cells = self._in_order(kept)
        numbers = np.concatenate([np.arange(first_call[cell], first_call[cell + 1]) for cell in cells])
        closed = [network.barred(cell) for cell in cells]
        calls = calls_within(span, network.free_demand[cells].tolist(), network.matrix(cells), closed)
        return _Question(span, cells, peeled, numbers, Tree(calls, self._failures[numbers]))

    def _in_order(self, cells: set[int]) -> list[int]:
        """Each component, outward from the cell that has failed most. The very first one breaks the mirror symmetry."""
        failures = np.split(self._failures, self.network.arrays.first_call[1:])
        ordered: dict[int, object] = {}
        for seed in sorted(by_load(self.network, cells, cells), key=lambda cell: -failures[cell].mean()):
            if seed not in ordered:
                ordered.update(outward_from(self.network, [seed], cells))
        return list(ordered)

    def _post_plan(self, question: _Question, channels: list[int]) -> None:
        network, in_turn = self.network, iter(channels)
        placed = {cell: list(islice(in_turn, network.free_demand[cell])) for cell in question.cells}
        for cell in question.peeled:
            placed[cell] = fit(network, cell, placed)
        self.run.offer(joined(placed), NAME)

    def _post_bound(self, question: _Question) -> Task:
        """A run keeps a proof only once the checker has accepted it."""
        run, splits, budget = self.run, question.tree.proof(), Budget(MOST_PROOF_STEPS)
        steps_left = budget.steps_left
        try:
            for _ in follow(question.tree.calls, splits, budget):
                yield (steps_left - budget.steps_left) * SECONDS_PER_STEP
                steps_left = budget.steps_left
                if run.checkable_bound.value > question.span:
                    return
        except Refused:  # it is too large, and the next would be larger
            self._has_given_up = True
            return
        proof = PackedText(packed(splits))
        run.prove(restricted_bound(run.graph, self.network, "splits", question.span + 1, question.cells, proof=proof))
